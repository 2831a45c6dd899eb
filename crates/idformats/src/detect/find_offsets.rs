//! Finds the offset tables that suit an archive's length. Decoding later proves one of them.

use std::cmp::Reverse;

use huff_core::Decoder;

use super::blame;
use super::names::{DataFile, Role};
use super::probe::{Probe, Score};
use super::sources::{Candidate, DictionaryCandidate, Sources};
use crate::archive::chunked::MAX_STORED_CHUNK_LEN;
use crate::archive::offsets::{self, MAX_TAIL, OffsetTable};
use crate::bytes::{Reader, number};
use crate::error::figure;
use crate::exe::{self, FoundOffsets};
use crate::{Error, ErrorKind, Place, Result, TableKind};

/// The most tables of one width in one EXE that are kept although they close before a tail.
const MAX_TABLES_BEFORE_TAIL: usize = 8;
/// The number of entries that are read from a table's last entry on, to see if the table goes on.
const ENTRIES_READ_AHEAD: usize = 64;
/// The most tables, and the most dictionaries, that are tried only to explain a failure.
const MAX_TRIED_FOR_ERROR: usize = 16;
/// The number of chunks at the start of a file that show that a table was made for such a file.
const FIRST_CHUNKS_TESTED: usize = 3;

/// How hard to look for tables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    /// A table in an EXE must close with the file's exact length.
    Quick,
    /// A table in an EXE may also close a little earlier, before a tail.
    Thorough,
}

/// An offset table that suits the archive's length.
pub(super) struct OffsetsCandidate<'a> {
    pub source: Candidate<'a>,
    pub table: OffsetTable,
}

/// The result of a search for an archive's offset table.
#[derive(Default)]
pub(super) struct Findings<'a> {
    /// The tables that suit the archive's length, with the likeliest first.
    pub candidates: Vec<OffsetsCandidate<'a>>,
    /// Why a table that was meant for the archive does not suit its length. If no candidate decodes
    /// the archive, this is the best explanation.
    pub misfit: Option<Error>,
}

/// Finds every table that suits the length of `data`, the bytes of `file`. Fails if there is none.
pub(super) fn find<'a>(
    sources: &Sources<'a>,
    file: &DataFile,
    data: &[u8],
    search: Search,
) -> Result<Findings<'a>> {
    let widths = entry_widths(file.role, sources.options.offset_width)?;
    let mut findings = Findings::default();
    for source in sources.loose_tables(file, TableKind::Offsets)? {
        findings.add_loose_table(sources, file, &source, &widths, data.len());
    }

    // Any small numbers in an EXE may seem to close before a tail. Such a find means less than a
    // loose table that was meant for this file, even one that does not fit.
    let search = if findings.misfit.is_some() { Search::Quick } else { search };
    for program in sources.programs {
        let Some(executable) = program.readable() else { continue };
        let image = executable.image();
        for found in tables_in_image(image, data.len(), &widths, search) {
            findings.candidates.extend(parse_found_table(&program.name, image, found));
        }
    }

    if findings.candidates.is_empty() {
        let error = findings.misfit.or_else(|| other_length_error(sources, file, data));
        return Err(
            error.unwrap_or_else(|| blame::missing_table(sources, file, TableKind::Offsets))
        );
    }

    // Tables that close with the file's length come first, and those that never close come last.
    findings.candidates.sort_by_key(|OffsetsCandidate { table, .. }| {
        Reverse((table.closes_at(data.len()), table.has_closing_entry))
    });
    if findings.candidates[0].table.closes_at(data.len()) {
        findings.misfit = None;
    }
    Ok(findings)
}

/// The sizes of an entry to try, with the usual size first.
fn entry_widths(role: Role, requested_width: Option<usize>) -> Result<Vec<usize>> {
    if role != Role::Graphics {
        return Ok(vec![4, 3]);
    }
    match requested_width {
        None => Ok(vec![3, 4]),
        Some(width @ (3 | 4)) => Ok(vec![width]),
        Some(_) => Err(Error::unsupported("the width of an offset must be 3 or 4 bytes")),
    }
}

impl<'a> Findings<'a> {
    /// Reads a loose table with each of `widths`, and adds every reading that suits `data_len`.
    fn add_loose_table(
        &mut self,
        sources: &Sources<'_>,
        file: &DataFile,
        source: &Candidate<'a>,
        widths: &[usize],
        data_len: usize,
    ) {
        // At the wrong width a table gives absurd figures, which an error should not quote.
        let likeliest_width =
            widths.iter().copied().max_by_key(|&width| count_plausible_steps(source.bytes, width));

        for &width in widths {
            if sources.options.corrections().tables_may_close_early
                && let Some(table) = OffsetTable::parse_before_tail(source.bytes, width, data_len)
            {
                self.candidates.push(OffsetsCandidate { source: source.clone(), table });
            }

            let error = match OffsetTable::parse(source.bytes, width, data_len) {
                Ok(table) => {
                    self.candidates.push(OffsetsCandidate { source: source.clone(), table });
                    continue;
                }
                Err(error) => error,
            };
            if self.misfit.is_none()
                && Some(width) == likeliest_width
                && blame::is_meant_as(sources, file, TableKind::Offsets, source)
            {
                let message =
                    format!("the table in {} does not fit: {}", source.place, error.message());
                self.misfit = Some(Error::new(error.kind(), message));
            }
        }
    }
}

/// Counts the entries that rise above the previous entry by a length that a chunk can have.
fn count_plausible_steps(table: &[u8], width: usize) -> usize {
    let entries = table.chunks_exact(width).map(number);
    let next_entries = entries.clone().skip(1);
    entries
        .zip(next_entries)
        .filter(|&(start, next)| start < next && next - start <= MAX_STORED_CHUNK_LEN)
        .count()
}

/// Finds the places in an EXE's image that are shaped like a table for a file of `data_len` bytes.
fn tables_in_image(
    image: &[u8],
    data_len: usize,
    widths: &[usize],
    search: Search,
) -> Vec<FoundOffsets> {
    let mut tables = Vec::new();
    for &width in widths {
        tables.extend(exe::tables_ending_at(image, data_len, width));
    }
    if search == Search::Thorough {
        for &width in widths {
            tables.extend(tables_closing_before_tail(image, data_len, width));
        }
    }
    tables
}

/// The longest tables in an image that close a little before the end of the data file.
fn tables_closing_before_tail(image: &[u8], data_len: usize, width: usize) -> Vec<FoundOffsets> {
    let near_end = data_len.saturating_sub(MAX_TAIL)..data_len;
    let mut tables = exe::tables_ending_within(image, near_end, width);
    tables.retain(|table| !continues_after_last_entry(image, table));
    tables.sort_by_key(|table| Reverse(table.entries));
    tables.truncate(MAX_TABLES_BEFORE_TAIL);
    tables
}

fn continues_after_last_entry(image: &[u8], table: &FoundOffsets) -> bool {
    let last_entry_offset = table.offset + (table.entries - 1) * table.width;
    match Reader::at(image, last_entry_offset).numbers(table.width, ENTRIES_READ_AHEAD) {
        Ok(entries) => offsets::has_later_chunk(&entries, table.width),
        // The table lies at the very end of the image.
        Err(_) => false,
    }
}

/// Reads a table that a search found in the executable `program_name`. Returns `None` if the bytes
/// only had the shape of a table.
fn parse_found_table<'a>(
    program_name: &str,
    image: &'a [u8],
    found: FoundOffsets,
) -> Option<OffsetsCandidate<'a>> {
    let bytes = &image[found.offset..][..found.entries * found.width];
    let table = OffsetTable::parse(bytes, found.width, found.data_len).ok()?;
    let place = Place { file: program_name.into(), offset: found.offset, in_executable: true };
    Some(OffsetsCandidate { source: Candidate { place, bytes }, table })
}

/// Looks for a table in an EXE that fits the start of `data` but not its length, and returns the
/// error that says so.
fn other_length_error(sources: &Sources<'_>, file: &DataFile, data: &[u8]) -> Option<Error> {
    // Without a dictionary nothing can be tested, and the caller reports the table as missing.
    let dictionaries = sources.dictionaries(file).ok()?;
    for program in sources.programs {
        let Some(executable) = program.readable() else { continue };
        for found in executable.offset_tables(&[]).into_iter().take(MAX_TRIED_FOR_ERROR) {
            if let Some(candidate) = parse_found_table(&program.name, executable.image(), found)
                && first_chunks_decode(data, &candidate.table, &dictionaries)
            {
                let message = format!(
                    "the table in {} does not fit: it is for a file of {} bytes, and this one has \
                     {}. Unless the file is cut short, the EXE is another version",
                    program.name,
                    figure(found.data_len),
                    figure(data.len())
                );
                return Some(Error::new(ErrorKind::Mismatch, message));
            }
        }
    }
    None
}

/// Whether the first chunks of `data` decode exactly with `table` and one of `dictionaries`.
fn first_chunks_decode(
    data: &[u8],
    table: &OffsetTable,
    dictionaries: &[DictionaryCandidate<'_>],
) -> bool {
    for candidate in dictionaries.iter().take(MAX_TRIED_FOR_ERROR) {
        let probe = Probe { data, table, decoder: &Decoder::new(&candidate.dictionary) };
        // No archive starts with tiles, so the chunks are scored as audio, which has none.
        if (0..FIRST_CHUNKS_TESTED).all(|index| probe.score(index, Role::Audio) == Score::Exact) {
            return true;
        }
    }
    false
}
