//! ARJ archives: a header for the archive, a header and data for each member, and an empty header.
//!
//! | Bytes | A header |
//! | --- | --- |
//! | 2, 2 | `60 EA`, and the size of the body |
//! | size, 4 | The body, and its CRC-32 |
//! | 2, size, 4 | Extensions of the same shape, until a size of 0 |
//!
//! | At | A body |
//! | --- | --- |
//! | 0 | Where the name starts. It ends in 0, and a comment follows |
//! | 4, 5, 6 | Flags, method and type |
//! | 12, 16, 20 | The packed size, the plain size and the CRC-32 of the plain data, as u32 |
//!
//! Methods 1 to 3 are LHA's `-lh7-` with a smaller window, so `delharc` decodes them. The ARJ
//! crates do the same; `unarj-rs` is retired, and its successor brings dozens of other formats.
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use delharc::decode::{Decoder, Lh7Decoder};
use rayon::prelude::*;

use super::member::{self, DOWNLOAD_AGAIN, Member, u16_at, u32_at};
use crate::disk;
use crate::source::allowance::Allowance;

/// The bytes that every header starts with.
pub const SIGNATURE: &[u8] = &[0x60, 0xEA];

/// The flag of an archive or a member that needs a password.
const ENCRYPTED: u8 = 0x01;
/// The flag of an archive or a member that goes on in the next volume.
const CONTINUES_IN_NEXT_VOLUME: u8 = 0x04;
/// The flag of a member whose start lies in the volume before. In the archive's own header, this
/// bit only says that data for repairs follows the archive.
const BEGAN_IN_EARLIER_VOLUME: u8 = 0x08;

/// The types of binary files and text files. The other types are folders, labels and comments.
const FILE_TYPES: [u8; 2] = [0, 1];

/// The method of a member that is not compressed.
const METHOD_STORED: u8 = 0;
const METHOD_FASTEST: u8 = 4;

/// The remedy for an archive that uses a feature which is not supported here.
const USE_ANOTHER_TOOL: &str =
    "Unpack the archive with arj or 7-Zip, and run the command on the unpacked folder";

/// The fields at the start of a header's body.
struct Header {
    /// Where the name starts in the body.
    name_offset: usize,
    flags: u8,
    method: u8,
    file_type: u8,
    packed_size: usize,
    plain_size: usize,
    /// The CRC-32 of the plain data.
    crc: usize,
}

impl Header {
    /// Gives `None` if `body` is too short to hold the fields.
    fn parse(body: &[u8]) -> Option<Self> {
        Some(Self {
            name_offset: usize::from(*body.first()?),
            flags: *body.get(4)?,
            method: *body.get(5)?,
            file_type: *body.get(6)?,
            packed_size: u32_at(body, 12)?,
            plain_size: u32_at(body, 16)?,
            crc: u32_at(body, 20)?,
        })
    }

    /// Refuses an archive that has a password, or is split into volumes. `split_flags` are the
    /// flags that mark a split archive in this kind of header.
    fn check_flags(&self, split_flags: u8) -> Result<()> {
        ensure!(
            self.flags & ENCRYPTED == 0,
            "it is an ARJ archive with a password. {USE_ANOTHER_TOOL}"
        );
        ensure!(
            self.flags & split_flags == 0,
            "it is one volume of a split ARJ archive. {USE_ANOTHER_TOOL}"
        );
        Ok(())
    }
}

/// A file in the archive, before it is decoded.
struct PackedMember<'a> {
    name: String,
    header: Header,
    data: &'a [u8],
}

/// Finds the archive in a self-extractor. `appended` is the part of `file` after its program.
pub fn find_in_self_extractor<'a>(file: &[u8], appended: &'a [u8]) -> Option<&'a [u8]> {
    /// Later versions of the self-extractor leave a few bytes between program and archive.
    const GAP_LIMIT: usize = 32;
    /// The bytes by which a self-extractor names itself in its program's header.
    const MARK: &[u8] = b"RJSX";
    const MARK_AT: usize = 0x1C;

    for gap in 0..GAP_LIMIT {
        let Some(archive) = appended.get(gap..) else { break };
        let mut rest = archive;
        if take_header_body(&mut rest).is_some_and(|body| !body.is_empty()) {
            return Some(archive);
        }
    }
    // A self-extractor whose first header is damaged must not pass for a plain program.
    let has_mark = file.get(MARK_AT..MARK_AT + MARK.len()) == Some(MARK);
    has_mark.then_some(appended)
}

/// Unpacks every file of the archive.
pub fn members(archive: &[u8], allowance: &Allowance) -> Result<Vec<Member>> {
    let packed = list_members(archive, allowance)?;
    // The first error in the file is the one reported, whichever thread meets it.
    let decoded: Vec<Result<Member>> = packed.into_par_iter().map(decode).collect();
    decoded.into_iter().collect()
}

/// Reads all headers, and counts the files and their plain sizes against `allowance`.
fn list_members<'a>(archive: &'a [u8], allowance: &Allowance) -> Result<Vec<PackedMember<'a>>> {
    let mut rest = archive;
    let archive_header = take_header_body(&mut rest)
        .and_then(Header::parse)
        .with_context(|| damage_message("at its start"))?;
    archive_header.check_flags(CONTINUES_IN_NEXT_VOLUME)?;

    let mut members = Vec::new();
    let mut position = "before its first file".to_owned();
    loop {
        let body = take_header_body(&mut rest).with_context(|| damage_message(&position))?;
        if body.is_empty() {
            return Ok(members);
        }
        let header = Header::parse(body).with_context(|| damage_message(&position))?;
        let name = body.get(header.name_offset..).with_context(|| damage_message(&position))?;
        header.check_flags(CONTINUES_IN_NEXT_VOLUME | BEGAN_IN_EARLIER_VOLUME)?;
        allowance.spend_files(1)?;

        let data = rest.split_off(..header.packed_size);
        if !FILE_TYPES.contains(&header.file_type) {
            continue;
        }
        let name = member::safe_dos_path(name)?;
        let data = data.with_context(|| damage_message(&format!("in {name}")))?;
        disk::check_size(header.plain_size as u64).with_context(|| name.clone())?;
        allowance.spend_bytes(header.plain_size)?;
        position = format!("after {name}");
        members.push(PackedMember { name, header, data });
    }
}

/// The error for an archive that is damaged at `position`, such as "at its start".
fn damage_message(position: &str) -> String {
    format!("it is cut short or damaged {position}. {DOWNLOAD_AGAIN}")
}

/// Takes a header off the front of `rest`, and gives its body, or `None` if the header is damaged.
/// The header that ends the archive has an empty body.
fn take_header_body<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    *rest = rest.strip_prefix(SIGNATURE)?;
    let body = take_block(rest)?;
    if body.is_empty() {
        return Some(body);
    }
    loop {
        let extension = take_block(rest)?;
        if extension.is_empty() {
            return Some(body);
        }
    }
}

/// Takes a size, that many bytes and their CRC-32 off the front of `rest`, and gives the bytes if
/// the CRC is right. An empty block has no CRC.
fn take_block<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let size = u16_at(rest.split_off(..2)?, 0)?;
    let block = rest.split_off(..size)?;
    if block.is_empty() {
        return Some(block);
    }
    let stated_crc = u32_at(rest.split_off(..4)?, 0)?;
    (stated_crc == crc32(block)).then_some(block)
}

fn crc32(bytes: &[u8]) -> usize {
    crc32fast::hash(bytes) as usize
}

/// Decodes a member, and checks its size and its CRC.
fn decode(packed: PackedMember<'_>) -> Result<Member> {
    let PackedMember { name, header, data } = packed;
    let decoded = match header.method {
        METHOD_STORED => Some(data.to_vec()),
        1..=3 => decode_lh7(data, header.plain_size),
        METHOD_FASTEST => decode_fastest(data, header.plain_size),
        method => {
            bail!(
                "{name} is packed with method {method}, which extract cannot unpack. \
                 {USE_ANOTHER_TOOL}"
            )
        }
    };
    match decoded {
        Some(bytes) if bytes.len() == header.plain_size && crc32(&bytes) == header.crc => {
            Ok(Member { name, bytes })
        }
        _ => bail!("the checksum of {name} is wrong, so the archive is damaged. {DOWNLOAD_AGAIN}"),
    }
}

/// Decodes methods 1 to 3. Gives `None` if the data is damaged.
fn decode_lh7(data: &[u8], plain_size: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; plain_size];
    Lh7Decoder::new(data).fill_buffer(&mut bytes).ok()?;
    Some(bytes)
}

/// Decodes method 4. Gives `None` if the data is damaged.
///
/// Each step starts with a length code. After a code of 0 comes one literal byte. Any other code is
/// the length of a copy less 2, and the copy's distance less 1 follows.
fn decode_fastest(data: &[u8], plain_size: usize) -> Option<Vec<u8>> {
    const LENGTH_WIDTHS: RangeInclusive<u32> = 0..=7;
    const DISTANCE_WIDTHS: RangeInclusive<u32> = 9..=13;

    let mut bits = BitReader { data, position: 0 };
    let mut bytes = Vec::with_capacity(plain_size);
    while bytes.len() < plain_size {
        let length_code = bits.read_variable_width(LENGTH_WIDTHS)?;
        if length_code == 0 {
            bytes.push(bits.read(u8::BITS)? as u8);
            continue;
        }
        let length = length_code + 2;
        let distance = bits.read_variable_width(DISTANCE_WIDTHS)? + 1;
        let start = bytes.len().checked_sub(distance)?;
        // A copy may run into the bytes that it writes, so it goes byte by byte.
        for index in start..start + length {
            bytes.push(bytes[index]);
        }
    }
    Some(bytes)
}

/// Reads bits, starting with the highest bit of each byte.
struct BitReader<'a> {
    data: &'a [u8],
    /// The number of bits that have been read.
    position: usize,
}

impl BitReader<'_> {
    /// Reads a number of `width` bits. Gives `None` at the end of the data.
    fn read(&mut self, width: u32) -> Option<usize> {
        let mut number = 0;
        for _ in 0..width {
            let byte = self.data.get(self.position / 8)?;
            let bit = (byte >> (7 - self.position % 8)) & 1;
            number = (number << 1) | usize::from(bit);
            self.position += 1;
        }
        Some(number)
    }

    /// Reads a number whose width is one of `widths`.
    ///
    /// The width starts at the smallest. Each leading 1 bit skips all numbers of the current width,
    /// and widens it by one. A 0 bit ends this prefix, and so does reaching the largest width.
    fn read_variable_width(&mut self, widths: RangeInclusive<u32>) -> Option<usize> {
        let mut width = *widths.start();
        let mut skipped = 0;
        while width < *widths.end() && self.read(1)? == 1 {
            skipped += 1 << width;
            width += 1;
        }
        Some(skipped + self.read(width)?)
    }
}
