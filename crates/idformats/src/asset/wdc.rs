//! The files in which Wolfenstein's modders pass levels around: WDC's `.map` and ECWolf's `.wad`.
//!
//! A `.map` file starts with six characters that give its version, and the u32 number of maps.
//!
//! | Version | Then | Planes | Bytes in a name |
//! | --- | --- | --- | --- |
//! | `WDC3.1` | u16 planes, u16 bytes in a name | As stated | As stated |
//! | `WDC3.0` | u16 planes | As stated | 16 |
//! | `WDC2.0`, `WDC2.1` | | 3 | 16 |
//!
//! Each map is its name, u16 width, u16 height, and each plane's u16 cells by rows.
//!
//! A WAD starts with `PWAD`, the u32 number of *lumps* and the u32 offset of their directory. That has
//! a u32 offset, a u32 size and a name of 8 bytes for each lump. A level is two lumps: an empty one
//! with a name such as `MAP01`, and then `PLANES`, which is a `.map` file with one map.

use super::Level;
use crate::archive::maps::{NAME_SIZE, PLANES};
use crate::bytes::{Put, Reader, from_words};
use crate::error::{check_at_most, figure};
use crate::{Error, Result, cp437};

const MAP_SIGNATURE: &[u8] = b"WDC";
const CURRENT_VERSION: &[u8] = b"WDC3.1";
/// A name that consists of this byte leaves the slot's name as it is.
const KEEP_NAME: u8 = 0xFF;

const WAD_SIGNATURES: [&[u8]; 2] = [b"PWAD", b"IWAD"];
const WAD_HEADER_LEN: usize = 12;
const LUMP_NAME_LEN: usize = 8;
const PLANES_LUMP: &str = "PLANES";
/// The lump of a level in ECWolf's text format.
const TEXT_LUMP: &str = "TEXTMAP";

/// No game has more slots for levels.
const MAX_MAPS: usize = 100;
/// No engine takes a level with more cells.
const MAX_CELLS: usize = 32_767;
/// WDC offers a few more planes than the games store.
const MAX_PLANES: usize = 16;

/// One level of a `.map` file or a WAD.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Map {
    /// The level, with as many planes as the file has.
    pub level: Level,
    /// Whether the file asks that the level gets the name of the one that it replaces.
    pub keeps_name: bool,
    /// The slot that a WAD gives the level, by a name such as `MAP01`.
    pub slot: Option<usize>,
}

/// Whether `file` starts like a `.map` file or a WAD.
pub fn is_map_file(file: &[u8]) -> bool {
    file.starts_with(MAP_SIGNATURE) || is_wad(file)
}

fn is_wad(file: &[u8]) -> bool {
    WAD_SIGNATURES.iter().any(|signature| file.starts_with(signature))
}

/// Reads the levels of a `.map` file or a WAD. There is at least one.
pub fn read(file: &[u8]) -> Result<Vec<Map>> {
    let maps = if is_wad(file) { read_wad(file)? } else { read_maps(file, None)? };
    if maps.is_empty() {
        return Err(Error::damaged("it holds no level of Wolfenstein"));
    }
    Ok(maps)
}

/// What a `.map` file says of all its maps.
struct Header {
    map_count: usize,
    plane_count: usize,
    name_len: usize,
}

impl Header {
    fn parse(reader: &mut Reader<'_>) -> Result<Self> {
        let version = reader.take(CURRENT_VERSION.len())?;
        let map_count = reader.number(4)?;
        let (plane_count, name_len) = match version {
            CURRENT_VERSION => (reader.number(2)?, reader.number(2)?),
            b"WDC3.0" => (reader.number(2)?, NAME_SIZE),
            b"WDC2.0" | b"WDC2.1" => (PLANES, NAME_SIZE),
            _ => {
                return Err(Error::unsupported(format!(
                    "it starts with \"{}\", and only WDC's formats 2.0, 2.1, 3.0 and 3.1 are read",
                    version.escape_ascii()
                )));
            }
        };
        if !(1..=MAX_PLANES).contains(&plane_count) {
            return Err(Error::damaged(format!(
                "it says that a level has {} planes, but it must have from 1 to {MAX_PLANES}",
                figure(plane_count)
            )));
        }
        Ok(Self { map_count, plane_count, name_len })
    }
}

/// Reads a `.map` file. With `known_count`, the number of maps in its header is ignored.
fn read_maps(file: &[u8], known_count: Option<usize>) -> Result<Vec<Map>> {
    let mut reader = Reader::new(file);
    let header = Header::parse(&mut reader)?;
    let map_count = known_count.unwrap_or(header.map_count);
    check_map_count(map_count)?;

    let mut maps = Vec::new();
    for _ in 0..map_count {
        maps.push(read_map(&mut reader, &header)?);
    }
    if !reader.rest().is_empty() {
        return Err(Error::damaged(format!(
            "the data is too long: it has {} bytes, but its levels end after {}",
            figure(file.len()),
            figure(reader.position())
        )));
    }
    Ok(maps)
}

fn check_map_count(count: usize) -> Result<()> {
    check_at_most(count, MAX_MAPS, "levels", "Export fewer at a time")
}

fn read_map(reader: &mut Reader<'_>, header: &Header) -> Result<Map> {
    let name_field = reader.take(header.name_len)?;
    let keeps_name = name_field.iter().all(|&byte| byte == KEEP_NAME);
    let name = if keeps_name { String::new() } else { cp437::decode_name(name_field) };

    let width = reader.number(2)?;
    let height = reader.number(2)?;
    if !(1..=MAX_CELLS).contains(&(width * height)) {
        return Err(Error::damaged(format!(
            "it has a level of {width}x{height}, but a level has from 1 to {} cells",
            figure(MAX_CELLS)
        )));
    }
    let mut planes = Vec::new();
    for _ in 0..header.plane_count {
        planes.push(Some(reader.words(width * height)?));
    }
    Ok(Map { level: Level::new(&name, width, height, planes)?, keeps_name, slot: None })
}

/// Writes `levels` as a `.map` file. Each gets three planes, without which ECWolf draws no floor.
pub fn write_maps(levels: &[&Level]) -> Result<Vec<u8>> {
    let mut file = CURRENT_VERSION.to_vec();
    file.put(4, levels.len())?;
    file.put(2, PLANES)?;
    file.put(2, NAME_SIZE)?;
    for level in levels {
        let mut name = cp437::encode_name(level.name())?;
        name.resize(NAME_SIZE, 0);
        file.extend(name);
        file.put(2, level.width())?;
        file.put(2, level.height())?;
        let empty_plane = vec![0; level.width() * level.height()];
        for plane in 0..PLANES {
            file.extend(from_words(level.plane(plane).unwrap_or(&empty_plane)));
        }
    }
    Ok(file)
}

/// The name by which ECWolf knows the level in `slot`.
pub fn map_name(slot: usize) -> String {
    format!("MAP{:02}", slot + 1)
}

/// The slot that a name such as `MAP01` stands for.
fn slot_named(name: &str) -> Option<usize> {
    name.strip_prefix("MAP")?.parse::<usize>().ok()?.checked_sub(1)
}

/// Reads the levels of a WAD, and passes over its other lumps.
fn read_wad(file: &[u8]) -> Result<Vec<Map>> {
    let mut header = Reader::at(file, WAD_SIGNATURES[0].len());
    let lump_count = header.number(4)?;
    let mut directory = Reader::at(file, header.number(4)?);

    let mut maps = Vec::new();
    let mut previous_name = String::new();
    for _ in 0..lump_count {
        let offset = directory.number(4)?;
        let len = directory.number(4)?;
        let name = cp437::decode_name(directory.take(LUMP_NAME_LEN)?).to_ascii_uppercase();
        if name == TEXT_LUMP {
            return Err(Error::unsupported(
                "it has a level in ECWolf's text format, which does not consist of planes",
            ));
        }
        if name == PLANES_LUMP {
            check_map_count(maps.len() + 1)?;
            // ECWolf reads one map here, whatever number the lump states.
            for map in read_maps(Reader::at(file, offset).take(len)?, Some(1))? {
                maps.push(Map { slot: slot_named(&previous_name), ..map });
            }
        }
        previous_name = name;
    }
    Ok(maps)
}

/// Writes a WAD with these levels, each of which comes with its slot.
pub fn write_wad(levels: &[(usize, &Level)]) -> Result<Vec<u8>> {
    let mut lumps = Vec::new();
    for &(slot, level) in levels {
        lumps.push((map_name(slot), Vec::new()));
        lumps.push((PLANES_LUMP.into(), write_maps(&[level])?));
    }

    let mut contents = Vec::new();
    let mut directory = Vec::new();
    for (name, bytes) in &lumps {
        directory.put(4, WAD_HEADER_LEN + contents.len())?;
        directory.put(4, bytes.len())?;
        directory.extend(name.bytes().chain(std::iter::repeat(0)).take(LUMP_NAME_LEN));
        contents.extend(bytes);
    }

    let mut file = WAD_SIGNATURES[0].to_vec();
    file.put(4, lumps.len())?;
    file.put(4, WAD_HEADER_LEN + contents.len())?;
    Ok([file, contents, directory].concat())
}
