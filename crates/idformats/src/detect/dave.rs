//! Tells Dangerous Dave 2's files apart, and shares out the EXE's sprite table among them.

use std::ops::Range;

use memchr::memmem;

use super::content::{Content, SingleContent};
use super::sources::{self, Candidate, Sources};
use crate::archive::huff_file::HuffFile;
use crate::archive::single::Single;
use crate::asset::dave::{NAME_OFFSET, PICTURE_SIGNATURE, SPRITE_STRIDE, SpriteRecord};
use crate::corrections::Corrections;
use crate::engine::dave::{FIRST_SPRITE, SPRITE_FILES};
use crate::files::split_name;
use crate::limits::Allowance;
use crate::{Archive, Result, TableKind};

const TILE_LEN: usize = 128;

fn content_of(name: &str, data: &[u8], corrections: Corrections) -> SingleContent {
    let (stem, extension) = split_name(name);
    let sprite_file = SPRITE_FILES.iter().position(|&file| file == stem);
    match stem.as_str() {
        _ if data.starts_with(PICTURE_SIGNATURE) => SingleContent::Picture,
        _ if extension != "DD2" => SingleContent::Unknown,
        "INTRO" => SingleContent::Intro,
        "EGATILES" => {
            let is_whole = data.len().is_multiple_of(TILE_LEN);
            SingleContent::Tiles { has_tail: corrections.dave_tiles_may_have_tail && !is_whole }
        }
        _ if stem.starts_with("LEVEL") => SingleContent::Level,
        _ => sprite_file
            .map_or(SingleContent::Unknown, |position| SingleContent::Sprites(position, 0..0)),
    }
}

/// How a file is stored, or `None` if it is no asset.
pub(super) fn stored_as(name: &str, stored: &[u8], corrections: Corrections) -> Option<Single> {
    match content_of(name, stored, corrections) {
        _ if HuffFile::has_signature(stored) => Some(Single::Huff),
        SingleContent::Unknown => None,
        SingleContent::Intro => Some(Single::ByteRuns),
        SingleContent::Level => Some(Single::WordRuns),
        _ => Some(Single::Plain),
    }
}

pub(super) fn open(
    sources: &Sources<'_>,
    name: &str,
    single: Single,
    allowance: &Allowance,
) -> Result<(Archive, Content)> {
    let data = sources.files.get(name).unwrap_or_default();
    let archive = single.open(name, data, allowance)?;
    let decoded = archive.chunk(0).unwrap_or_default();
    let content = content_of(name, decoded, sources.options.corrections());
    Ok((archive, Content::Single(content)))
}

/// The sprite numbers of each file. Sprites follow each other without gaps, and a new file begins
/// where the position returns to 0.
fn groups(table: &[u8]) -> Vec<Range<usize>> {
    let mut groups: Vec<Range<usize>> = Vec::new();
    let mut position = 0;
    for number in 0.. {
        let Ok(record) = SpriteRecord::parse(table, number) else { break };
        let full = groups.len() == SPRITE_FILES.len();
        match groups.last_mut() {
            _ if record.rows.is_empty() || record.rows.end > u16::MAX.into() => break,
            _ if record.rows.start == 0 && !full => groups.push(number..number + 1),
            Some(group) if record.rows.start == position => group.end += 1,
            _ => break,
        }
        position = record.rows.end;
    }
    groups
}

/// Gives each sprite file its sprites. Returns a warning if the table is not to be had.
pub(crate) fn attach_sprite_table(
    sources: &Sources<'_>,
    archives: &mut [(Archive, Content)],
) -> Option<String> {
    let candidates = sources.in_programs(|image| {
        memmem::find_iter(image, FIRST_SPRITE)
            .take(16)
            .filter_map(|at| at.checked_sub(NAME_OFFSET))
            .collect()
    });
    let best = candidates.iter().map(|candidate| (groups(candidate.bytes), candidate));
    let best = best.max_by_key(|(groups, _)| groups.last().map(|group| group.end));
    let mut raw = Vec::new();
    for (archive, content) in archives {
        let Content::Single(SingleContent::Sprites(position, numbers)) = content else { continue };
        let fits = |table: &[u8], number| {
            SpriteRecord::parse(table, number)
                .is_ok_and(|record| record.decode(archive.chunk(0).unwrap_or_default()).is_ok())
        };
        let all_fit = |(groups, candidate): &&(Vec<Range<usize>>, &Candidate<'_>)| {
            groups
                .get(*position)
                .is_some_and(|group| group.clone().all(|number| fits(candidate.bytes, number)))
        };
        match best.as_ref().filter(all_fit) {
            Some((groups, candidate)) => {
                *numbers = groups[*position].clone();
                let bytes = &candidate.bytes[..groups[groups.len() - 1].end * SPRITE_STRIDE];
                archive.tables.push(sources::table(TableKind::Sprites, bytes, &candidates));
            }
            None => raw.push(archive.file.as_str()),
        }
    }
    let fault = sources.programs.iter().find_map(|program| program.executable.as_ref().err());
    let remedy =
        fault.map_or("Put the EXE of the same version beside them".into(), ToString::to_string);
    (!raw.is_empty()).then(|| {
        format!(
            "the sprites in {} stay raw, since no EXE has a table that fits them. {remedy}",
            raw.join(", ")
        )
    })
}
