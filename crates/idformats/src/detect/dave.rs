//! Tells Dangerous Dave 2's files apart, and finds each sprite file's part of the EXE's sprite
//! table.

use std::ops::Range;

use memchr::memmem;

use super::content::{Content, OpenedArchive, SingleContent};
use super::sources::{self, Candidate, Sources};
use crate::archive::huff_file::HuffFile;
use crate::archive::single::SingleFormat;
use crate::asset::dave::{NAME_OFFSET, PICTURE_SIGNATURE, SPRITE_STRIDE, SpriteRecord};
use crate::corrections::Corrections;
use crate::engine::dave::{FIRST_SPRITE, SPRITE_FILES};
use crate::files::split_name;
use crate::limits::Allowance;
use crate::{Result, TableKind};

/// The number of bytes in one tile.
const TILE_LEN: usize = 128;
/// The most places in one EXE that are tried as the sprite table.
const MAX_TABLE_CANDIDATES: usize = 16;

/// Tells how a file is stored, or returns `None` if it holds no asset.
pub(super) fn storage_format(
    name: &str,
    stored: &[u8],
    corrections: Corrections,
) -> Option<SingleFormat> {
    if HuffFile::has_signature(stored) {
        return Some(SingleFormat::Huff);
    }
    match identify_content(name, stored, corrections) {
        SingleContent::Unknown => None,
        SingleContent::Intro => Some(SingleFormat::ByteRuns),
        SingleContent::Level => Some(SingleFormat::WordRuns),
        SingleContent::Picture | SingleContent::Tiles { .. } | SingleContent::Sprites { .. } => {
            Some(SingleFormat::Plain)
        }
    }
}

/// Opens a file with one chunk, and tells what the chunk is.
pub(super) fn open(
    sources: &Sources<'_>,
    name: &str,
    stored: &[u8],
    format: SingleFormat,
    allowance: &Allowance,
) -> Result<OpenedArchive> {
    let archive = format.open(name, stored, allowance)?;
    // A damaged file has no decoded bytes, and is told by its name alone.
    let decoded = archive.chunk(0).unwrap_or_default();
    let content = identify_content(name, decoded, sources.options.corrections());
    Ok(OpenedArchive { archive, content: Content::Single(content) })
}

/// Tells what a file holds. A picture is known by its signature, and all else by the file's name.
fn identify_content(name: &str, data: &[u8], corrections: Corrections) -> SingleContent {
    if data.starts_with(PICTURE_SIGNATURE) {
        return SingleContent::Picture;
    }
    let (stem, extension) = split_name(name);
    if extension != "DD2" {
        return SingleContent::Unknown;
    }

    if stem == "INTRO" {
        SingleContent::Intro
    } else if stem == "EGATILES" {
        let is_whole_tiles = data.len().is_multiple_of(TILE_LEN);
        SingleContent::Tiles { has_tail: corrections.dave_tiles_may_have_tail && !is_whole_tiles }
    } else if stem.starts_with("LEVEL") {
        SingleContent::Level
    } else if let Some(position) = SPRITE_FILES.iter().position(|&file| file == stem) {
        SingleContent::Sprites { position, numbers: 0..0 }
    } else {
        SingleContent::Unknown
    }
}

/// Gives each sprite file the sprite table, and the numbers of its sprites. Returns a warning if no
/// table fits some of the files.
pub(super) fn attach_sprite_table(
    sources: &Sources<'_>,
    archives: &mut [OpenedArchive],
) -> Option<String> {
    let candidates = sources.search_programs(sprite_table_offsets);
    let longest_table =
        candidates.iter().map(SpriteTable::read).max_by_key(SpriteTable::sprite_count);

    let mut files_without_table = Vec::new();
    for OpenedArchive { archive, content } in archives {
        let Content::Single(SingleContent::Sprites { position, numbers }) = content else {
            continue;
        };
        // A damaged file has no decoded bytes, so no table fits it.
        let planes = archive.chunk(0).unwrap_or_default();
        match &longest_table {
            Some(table) if table.fits_file(*position, planes) => {
                *numbers = table.numbers_by_file[*position].clone();
                let bytes = &table.bytes[..table.sprite_count() * SPRITE_STRIDE];
                archive.tables.push(sources::locate_table(TableKind::Sprites, bytes, &candidates));
            }
            _ => files_without_table.push(archive.file.as_str()),
        }
    }

    if files_without_table.is_empty() {
        return None;
    }
    Some(missing_table_warning(sources, &files_without_table))
}

fn missing_table_warning(sources: &Sources<'_>, sprite_files: &[&str]) -> String {
    let exe_error = sources.programs.iter().find_map(|program| program.executable.as_ref().err());
    let advice = match exe_error {
        Some(error) => error.to_string(),
        None => "Put the EXE of the same version beside these files".into(),
    };
    format!(
        "the sprites in {} stay raw, because no EXE has a sprite table that fits them. {advice}",
        sprite_files.join(", ")
    )
}

/// The places in an EXE's image where the sprite table may start, judged by its first sprite's
/// name.
fn sprite_table_offsets(image: &[u8]) -> Vec<usize> {
    memmem::find_iter(image, FIRST_SPRITE)
        .take(MAX_TABLE_CANDIDATES)
        .filter_map(|name_offset| name_offset.checked_sub(NAME_OFFSET))
        .collect()
}

/// A candidate for the sprite table, with its records divided among the sprite files.
struct SpriteTable<'a> {
    /// The bytes from the start of the table to the end of the EXE's image.
    bytes: &'a [u8],
    /// The numbers of each file's sprites, in the order of [`SPRITE_FILES`].
    numbers_by_file: Vec<Range<usize>>,
}

impl<'a> SpriteTable<'a> {
    /// Reads records for as long as they make sense, since nothing states the table's length.
    ///
    /// The sprites of one file follow each other without gaps. The next file begins with a sprite
    /// whose position is 0 again.
    fn read(candidate: &Candidate<'a>) -> Self {
        let mut numbers_by_file: Vec<Range<usize>> = Vec::new();
        let mut previous_end = 0;
        for number in 0.. {
            let Ok(SpriteRecord { rows, .. }) = SpriteRecord::parse(candidate.bytes, number) else {
                break;
            };
            if rows.is_empty() || rows.end > u16::MAX.into() {
                break;
            }

            if rows.start == 0 && numbers_by_file.len() < SPRITE_FILES.len() {
                numbers_by_file.push(number..number + 1);
            } else if rows.start == previous_end
                && let Some(numbers) = numbers_by_file.last_mut()
            {
                numbers.end += 1;
            } else {
                break;
            }
            previous_end = rows.end;
        }
        Self { bytes: candidate.bytes, numbers_by_file }
    }

    fn sprite_count(&self) -> usize {
        self.numbers_by_file.last().map_or(0, |numbers| numbers.end)
    }

    /// Whether all sprites of the file at `position` in [`SPRITE_FILES`] decode from its `planes`.
    fn fits_file(&self, position: usize, planes: &[u8]) -> bool {
        let Some(numbers) = self.numbers_by_file.get(position) else {
            return false;
        };
        numbers.clone().all(|number| self.sprite_decodes(number, planes))
    }

    fn sprite_decodes(&self, number: usize, planes: &[u8]) -> bool {
        SpriteRecord::parse(self.bytes, number).is_ok_and(|record| record.decode(planes).is_ok())
    }
}
