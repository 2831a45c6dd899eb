//! Finds the offset tables that an archive's length allows.

use huff_core::{Decoder, Dictionary};

use super::names::{DataFile, Role};
use super::probe::Probe;
use super::sources::{Candidate, Sources};
use crate::archive::chunked::MAX_STORED;
use crate::archive::offsets::{self, MAX_TAIL, OffsetTable};
use crate::bytes::{Reader, number};
use crate::error::figure;
use crate::{Error, ErrorKind, Place, Result, TableKind, exe};

/// Tables that close before a tail and get a closer look, in one EXE.
const MAX_BEFORE_TAIL: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    Quick,
    /// It also finds a table in an EXE that closes before a tail.
    Thorough,
}

pub(super) struct Offsets<'a> {
    pub candidate: Candidate<'a>,
    pub table: OffsetTable,
}

/// Every table that the file's length allows; it fails if there is none. The error beside them is
/// the better explanation should none of them decode.
pub(super) fn find<'a>(
    sources: &Sources<'a>,
    file: &DataFile,
    data: &[u8],
    search: Search,
) -> Result<(Vec<Offsets<'a>>, Option<Error>)> {
    let widths = match (file.role, sources.options.offset_width) {
        (Role::Graphics, Some(width @ 3..=4)) => vec![width],
        (Role::Graphics, Some(_)) => return Err(Error::unsupported("offsets have 3 or 4 bytes")),
        (Role::Graphics, None) => vec![3, 4],
        _ => vec![4, 3],
    };
    let mut found = Vec::new();
    let mut misfit = None;
    for candidate in sources.loose(file, TableKind::Offsets)? {
        // Read at the wrong width, a table gives absurd figures; the error should quote the right
        // ones.
        let rises = |width: usize| {
            let entries = candidate.bytes.chunks_exact(width).map(number);
            entries
                .clone()
                .zip(entries.skip(1))
                .filter(|(a, b)| a < b && b - a <= MAX_STORED)
                .count()
        };
        let likeliest = widths.iter().max_by_key(|&&width| rises(width));
        for width in &widths {
            let before_tail = OffsetTable::parse_before_tail(candidate.bytes, *width, data.len());
            let before_tail =
                before_tail.filter(|_| sources.options.corrections().tables_may_close_early);
            found.extend(before_tail.map(|table| Offsets { candidate: candidate.clone(), table }));
            match OffsetTable::parse(candidate.bytes, *width, data.len()) {
                Ok(table) => found.push(Offsets { candidate: candidate.clone(), table }),
                Err(error)
                    if Some(width) == likeliest
                        && sources.is_likely(file, TableKind::Offsets, &candidate) =>
                {
                    let message = format!(
                        "the table in {} does not fit: {}",
                        candidate.place,
                        error.message()
                    );
                    misfit.get_or_insert(Error::new(error.kind(), message));
                }
                Err(_) => {}
            }
        }
    }

    for program in sources.programs {
        let Ok(image) = program.executable.as_ref().map(exe::Executable::image) else { continue };
        let exact =
            widths.iter().flat_map(|&width| exe::tables_ending_at(image, data.len(), width));
        let mut tables: Vec<exe::FoundOffsets> = exact.collect();
        // Any small numbers may close before a tail, which says less than a table that is meant for
        // the file.
        if search == Search::Thorough && misfit.is_none() {
            tables.extend(widths.iter().flat_map(|&width| before_tail(image, data.len(), width)));
        }
        for table in tables {
            let bytes = &image[table.offset..][..table.entries * table.width];
            let place =
                Place { file: program.name.clone(), offset: table.offset, in_executable: true };
            let parsed = OffsetTable::parse(bytes, table.width, table.data_len);
            found.extend(
                parsed.map(|table| Offsets { candidate: Candidate { place, bytes }, table }),
            );
        }
    }
    if found.is_empty() {
        let error = misfit.or_else(|| other_length(sources, file, data));
        return Err(error.unwrap_or_else(|| sources.missing(file, TableKind::Offsets)));
    }
    let is_exact = |table: &OffsetTable| table.has_closing_entry && table.end == data.len();
    found.sort_by_key(|offsets| (!is_exact(&offsets.table), !offsets.table.has_closing_entry));
    let misfit = misfit.filter(|_| !is_exact(&found[0].table));
    Ok((found, misfit))
}

/// The longest tables in an image that close a little before the file's end.
fn before_tail(image: &[u8], data_len: usize, width: usize) -> Vec<exe::FoundOffsets> {
    let closes = |table: &exe::FoundOffsets| {
        let mut from_last = Reader::at(image, table.offset + (table.entries - 1) * width);
        !offsets::goes_on(&from_last.numbers(width, 64).unwrap_or_default(), width)
    };
    let ends = data_len.saturating_sub(MAX_TAIL)..data_len;
    let mut tables = exe::tables_ending_within(image, ends, width);
    tables.retain(closes);
    tables.sort_by_key(|table| std::cmp::Reverse(table.entries));
    tables.truncate(MAX_BEFORE_TAIL);
    tables
}

/// Looks for a table in an EXE that fits the file's start but not its length.
fn other_length(sources: &Sources<'_>, file: &DataFile, data: &[u8]) -> Option<Error> {
    let dictionaries = sources.dictionaries(file).ok()?;
    for program in sources.programs {
        let Ok(executable) = &program.executable else { continue };
        for found in executable.offset_tables(&[]).into_iter().take(16) {
            let bytes = &executable.image()[found.offset..][..found.entries * found.width];
            let Ok(table) = OffsetTable::parse(bytes, found.width, found.data_len) else {
                continue;
            };
            let starts_well = |(_, dictionary): &(_, Dictionary)| {
                let probe = Probe { data, table: &table, decoder: &Decoder::new(dictionary) };
                (0..3).all(|index| probe.points(index, Role::Audio) == 2)
            };
            if dictionaries.iter().take(16).any(starts_well) {
                let expected = figure(found.data_len);
                let len = figure(data.len());
                let message = format!(
                    "the table in {} does not fit: it is for a file of {expected} bytes, and \
                     this one has {len}",
                    program.name
                );
                let message =
                    message + ". Unless the file is cut short, the EXE is another version";
                return Some(Error::new(ErrorKind::Mismatch, message));
            }
        }
    }
    None
}
