//! The files in which an Omnispeak mod states its layout. Every field is a u16.
//!
//! - `GFXINFOE`, or `GFXINFOC` for CGA: the counts of 8x8, masked 8x8, 16x16, masked 16x16, 32x32
//!   and masked 32x32 tiles; their first chunks; the counts of pictures, masked pictures and
//!   sprites; their first chunks; the three size tables' chunks; the count and first chunk of other
//!   data.
//! - `AUDINFOE`: the counts of songs, sounds and chunks, and the first chunk of each of the four
//!   sections.

use std::ops::Range;

use super::AddedChunk;
use crate::bytes::{Put, Reader, set_number};
use crate::files::split_name;
use crate::{Files, Kind, Result};

/// The position of the count of 8x8 tiles in a GFXINFO file.
const TILE8_COUNT_AT: usize = 0;
/// The position of the count of masked 8x8 tiles in a GFXINFO file.
const MASKED_TILE8_COUNT_AT: usize = 2;
/// The positions of the counts of background tiles and of foreground tiles in a GFXINFO file.
const TILE16_COUNTS_AT: [usize; 2] = [4, 6];
/// The position of the count of pictures in a GFXINFO file.
const PICTURE_COUNT_AT: usize = 24;
/// The position of the count of sprites in a GFXINFO file.
const SPRITE_COUNT_AT: usize = 28;
/// The position of each section's first chunk in a GFXINFO file.
const FIRST_CHUNKS_AT: [usize; 10] = [12, 14, 16, 18, 20, 22, 30, 32, 34, 44];
/// The position of the count of songs in an AUDINFO file.
const SONG_COUNT_AT: usize = 0;

/// The chunk numbers that a GFXINFO file gives to each section of the graphics.
#[derive(Default)]
pub(crate) struct GraphicsInfo<'a> {
    /// The name of the GFXINFO file.
    pub file: &'a str,
    pub background_tiles: Range<usize>,
    pub foreground_tiles: Range<usize>,
    pub pictures: Range<usize>,
    pub masked_pictures: Range<usize>,
    pub sprites: Range<usize>,
}

impl<'a> GraphicsInfo<'a> {
    /// Reads every GFXINFO file of the game whose extension is `id`.
    ///
    /// A file that is cut short gets empty sections. It then agrees with no archive, and detection
    /// warns of that.
    pub fn all(files: &'a Files, id: &str) -> Vec<Self> {
        info_files(files, "GFXINFO", id)
            .map(|(file, bytes)| {
                Self::parse(file, bytes).unwrap_or(Self { file, ..Self::default() })
            })
            .collect()
    }

    fn parse(file: &'a str, bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let [_tiles8, _masked_tiles8, background_tiles, foreground_tiles, _tiles32, _masked32] =
            read_sections(&mut reader)?;
        let [pictures, masked_pictures, sprites] = read_sections(&mut reader)?;
        Ok(Self { file, background_tiles, foreground_tiles, pictures, masked_pictures, sprites })
    }

    /// Sets the count of 8x8 tiles, plain or `masked`, in the bytes of a GFXINFO file.
    pub fn set_small_tile_count(bytes: &mut [u8], masked: bool, count: usize) -> Result<()> {
        let position = if masked { MASKED_TILE8_COUNT_AT } else { TILE8_COUNT_AT };
        set_number(bytes, position, 2, count)
    }

    /// Makes the bytes of a GFXINFO file describe the archive once it has gained the `added` chunks.
    pub fn grow(bytes: &mut [u8], added: &[AddedChunk]) -> Result<()> {
        let read = |bytes: &[u8], position: usize| Reader::at(bytes, position).number(2);
        let added_up_to = |chunk: usize| added.iter().filter(|added| added.before <= chunk).count();

        for (position, kind) in [(PICTURE_COUNT_AT, Kind::Picture), (SPRITE_COUNT_AT, Kind::Sprite)]
        {
            let gained = added.iter().filter(|added| added.kind == kind).count();
            set_number(bytes, position, 2, read(bytes, position)? + gained)?;
        }
        for position in FIRST_CHUNKS_AT {
            let first_chunk = read(bytes, position)?;
            set_number(bytes, position, 2, first_chunk + added_up_to(first_chunk))?;
        }
        Ok(())
    }

    /// Sets the count of background tiles, or of `masked` ones, in the bytes of a GFXINFO file.
    pub fn set_level_tile_count(bytes: &mut [u8], masked: bool, count: usize) -> Result<()> {
        set_number(bytes, TILE16_COUNTS_AT[usize::from(masked)], 2, count)
    }
}

/// Reads the counts of `N` sections and then their first chunks, and returns their chunk numbers.
fn read_sections<const N: usize>(reader: &mut Reader<'_>) -> Result<[Range<usize>; N]> {
    let counts = reader.numbers(2, N)?;
    let starts = reader.numbers(2, N)?;
    Ok(std::array::from_fn(|section| starts[section]..starts[section] + counts[section]))
}

/// The figures that an AUDINFO file gives for the audio archive.
#[derive(Default)]
pub(crate) struct AudioInfo<'a> {
    /// The name of the AUDINFO file.
    pub file: &'a str,
    /// The number of songs.
    pub song_count: usize,
    pub chunk_count: usize,
    pub first_pc_sound: usize,
    pub first_adlib_sound: usize,
    pub first_digital_sound: usize,
    pub first_song: usize,
}

impl<'a> AudioInfo<'a> {
    /// Reads every AUDINFO file of the game whose extension is `id`.
    ///
    /// A file that is cut short gets 0 for every figure. It then agrees with no archive, and
    /// detection warns of that.
    pub fn all(files: &'a Files, id: &str) -> Vec<Self> {
        info_files(files, "AUDINFO", id)
            .map(|(file, bytes)| {
                Self::parse(file, bytes).unwrap_or(Self { file, ..Self::default() })
            })
            .collect()
    }

    fn parse(file: &'a str, bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let song_count = reader.number(2)?;
        let _sound_count = reader.number(2)?;
        Ok(Self {
            file,
            song_count,
            chunk_count: reader.number(2)?,
            first_pc_sound: reader.number(2)?,
            first_adlib_sound: reader.number(2)?,
            first_digital_sound: reader.number(2)?,
            first_song: reader.number(2)?,
        })
    }

    /// The bytes of an AUDINFO file with these figures.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let sound_count = self.first_adlib_sound - self.first_pc_sound;
        let mut bytes = Vec::new();
        for figure in [
            self.song_count,
            sound_count,
            self.chunk_count,
            self.first_pc_sound,
            self.first_adlib_sound,
            self.first_digital_sound,
            self.first_song,
        ] {
            bytes.put(2, figure)?;
        }
        Ok(bytes)
    }

    /// Sets the count of songs in the bytes of an AUDINFO file.
    pub fn set_song_count(bytes: &mut [u8], count: usize) -> Result<()> {
        set_number(bytes, SONG_COUNT_AT, 2, count)
    }
}

/// The name and bytes of each file that is called `prefix`, one more letter, and the extension
/// `id`.
fn info_files<'a>(
    files: &'a Files,
    prefix: &str,
    id: &str,
) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    files.top_level().filter(move |(name, _)| {
        let (stem, extension) = split_name(name);
        extension == id && stem.starts_with(prefix) && stem.len() == prefix.len() + 1
    })
}
