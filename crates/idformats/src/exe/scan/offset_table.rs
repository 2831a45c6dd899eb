//! Finds places that are shaped like an archive's offset table.
//!
//! Such a table has an entry of 3 or 4 bytes for each chunk, and the first is 0. The last entry,
//! the *closing* one, is the length of the archive. An entry with all bits set is *sparse*: it has
//! no chunk.
//!
//! There are two searches. The search *by length* looks for a known closing entry, and reads back
//! to a 0. The search *by shape* needs no length: it starts at each 0, and reads on for as long as
//! the entries rise as an archive's do.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use memchr::memmem;

use super::MAX_CANDIDATES;
use crate::bytes::{all_ones, number};
use crate::limits;

const ENTRY_WIDTHS: [usize; 2] = [3, 4];
/// The fewest entries in a table that is found by its closing entry.
const MIN_ENTRIES: usize = 4;
/// The fewest chunks in a table that is found by its shape. Fewer could be any rising numbers.
const MIN_CHUNKS_BY_SHAPE: usize = 16;
/// The sizes that a stored chunk can have.
const STORED_CHUNK_SIZES: RangeInclusive<usize> = 4..=0xFFFF;

/// A place that is shaped like an offset table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct FoundOffsets {
    /// Where the table starts in the image.
    pub offset: usize,
    /// How many bytes an entry has: 3 or 4.
    pub width: usize,
    /// How many entries the table has: one for each chunk, and a closing one.
    pub entries: usize,
    /// The value of the closing entry, which is the length of the table's archive.
    pub data_len: usize,
}

/// Finds every table that closes with one of `data_lens`, or that has the shape of a table. The
/// results do not overlap, and are in the order of their offsets.
pub(crate) fn offset_tables(image: &[u8], data_lens: &[usize]) -> Vec<FoundOffsets> {
    let mut by_length = Vec::new();
    let mut by_shape = Vec::new();
    for width in ENTRY_WIDTHS {
        for &data_len in data_lens {
            by_length.extend(tables_ending_at(image, data_len, width));
        }
        let rising = (0..image.len()).filter_map(|offset| rising_table_at(image, offset, width));
        by_shape.extend(rising.take(MAX_CANDIDATES));
    }
    by_length.retain(|table| table.entries >= MIN_ENTRIES);

    // Candidates that overlap are readings of the same bytes, such as a table that is read a byte
    // too early, whose start still rises. So the best candidates go first, and keep out the others:
    // those found by length before those found by shape, and longer ones before shorter ones.
    by_length.sort_by_key(|table| Reverse(table.entries));
    by_shape.sort_by_key(|table| (Reverse(table.entries), table.data_len));
    let mut tables: Vec<FoundOffsets> = Vec::new();
    for candidate in by_length.into_iter().chain(by_shape) {
        if !tables.iter().any(|table| tables_overlap(table, &candidate)) {
            tables.push(candidate);
        }
    }
    tables.sort_unstable();
    tables
}

/// Whether two tables share a byte.
fn tables_overlap(first: &FoundOffsets, second: &FoundOffsets) -> bool {
    let end_of = |table: &FoundOffsets| table.offset + table.entries * table.width;
    first.offset < end_of(second) && second.offset < end_of(first)
}

/// Finds the tables that run from an entry of 0 to a closing entry of `data_len`. The entries
/// between need not rise.
pub(crate) fn tables_ending_at(image: &[u8], data_len: usize, width: usize) -> Vec<FoundOffsets> {
    if data_len == 0 || data_len >= all_ones(width) {
        return Vec::new();
    }
    let closing_entry = &data_len.to_le_bytes()[..width];
    memmem::find_iter(image, closing_entry)
        .map(|offset| offset + width)
        // Empty chunks at the end repeat the closing entry, and the table ends after the last one.
        .filter(|&end| !image[end..].starts_with(closing_entry))
        .take(MAX_CANDIDATES)
        .filter_map(|end| table_before(image, end, data_len, width))
        .collect()
}

/// Finds tables as [`tables_ending_at`] does, but takes any closing entry in `data_lens`.
pub(crate) fn tables_ending_within(
    image: &[u8],
    data_lens: Range<usize>,
    width: usize,
) -> Vec<FoundOffsets> {
    /// A range has more false hits than one length, so more places get a closer look.
    const MAX_CLOSING_ENTRIES: usize = 16 * MAX_CANDIDATES;

    let entries = image.windows(width).map(number).enumerate();
    entries
        .filter(|&(offset, entry)| {
            data_lens.contains(&entry) && follows_chunks(image, offset, width)
        })
        .take(MAX_CLOSING_ENTRIES)
        .filter_map(|(offset, data_len)| table_before(image, offset + width, data_len, width))
        .collect()
}

/// Whether the few entries before `offset` could be those of chunks, because none is 0.
///
/// Small numbers are everywhere in a program, and this quick test rules out most of them.
fn follows_chunks(image: &[u8], offset: usize, width: usize) -> bool {
    const TESTED_ENTRIES: usize = 4;

    entries_backwards(image, offset, width).take(TESTED_ENTRIES).all(|entry| entry > 0)
}

/// Reads the entries that stand before `end`, from the last one back.
fn entries_backwards(image: &[u8], end: usize, width: usize) -> impl Iterator<Item = usize> {
    image[..end].rchunks_exact(width).map(number)
}

/// Finds the table whose closing entry, `data_len`, stands just before `end`, by reading back to
/// an entry of 0. Returns `None` if a number on the way cannot be an entry.
fn table_before(image: &[u8], end: usize, data_len: usize, width: usize) -> Option<FoundOffsets> {
    /// Unused audio slots hold an uncompressed length, so an entry may lie past the archive's end.
    /// It is taken to be at most this many times the archive's length.
    const MAX_EXPANSION: usize = 8;
    /// An entry up to this is allowed however short the archive is.
    const ALWAYS_ALLOWED: usize = 0x1_0000;

    let highest_entry = (MAX_EXPANSION * data_len).max(ALWAYS_ALLOWED);
    let sparse_entry = all_ones(width);

    for (index, entry) in entries_backwards(image, end, width).take(limits::CHUNK_COUNT).enumerate()
    {
        if entry == 0 {
            let entries = index + 1;
            return Some(FoundOffsets { offset: end - entries * width, width, entries, data_len });
        }
        if entry > highest_entry && entry != sparse_entry {
            return None;
        }
    }
    None
}

/// Recognises a table at `offset` by its shape alone: a 0, and then entries that rise by uneven
/// steps of a chunk's size.
///
/// The next 0 ends a table. So the tables of one width and alignment never overlap, and trying
/// every offset takes linear time.
fn rising_table_at(image: &[u8], offset: usize, width: usize) -> Option<FoundOffsets> {
    let mut entries = image[offset..].chunks_exact(width).map(number);
    if entries.next()? != 0 {
        return None;
    }

    let mut sizes = ChunkSizes::default();
    let mut entry_count = 0;
    // These are the offsets of the latest two chunks.
    let mut last_offset = 0;
    let mut offset_before_last = 0;
    let mut is_repeating = false;
    for (index, entry) in (1..=limits::CHUNK_COUNT).zip(entries) {
        let has_chunks = sizes.count > 0;
        if has_chunks && entry == all_ones(width) {
            continue;
        }

        // Unused slots repeat one value, which may be higher than the offset of the next real
        // chunk. That chunk's step is then measured from the last real chunk before them.
        let steps_back = is_repeating && entry < last_offset;
        let chunk_start = if steps_back { offset_before_last } else { last_offset };
        is_repeating = has_chunks && entry == last_offset;
        if !is_repeating {
            match entry.checked_sub(chunk_start) {
                Some(size) if STORED_CHUNK_SIZES.contains(&size) => sizes.add(size),
                _ => break,
            }
            offset_before_last = chunk_start;
            last_offset = entry;
        }
        entry_count = index + 1;
    }

    if !sizes.are_like_an_archive() {
        return None;
    }
    Some(FoundOffsets { offset, width, entries: entry_count, data_len: last_offset })
}

/// Measures how uneven a series of chunk sizes is. Real sizes go up and down all the time, while
/// the steps in other rising tables are even, or change smoothly.
#[derive(Default)]
struct ChunkSizes {
    count: usize,
    /// How often the sizes have changed between growing and shrinking.
    turns: usize,
    last_size: usize,
    /// Whether the last size was greater than the one before it.
    were_growing: bool,
}

impl ChunkSizes {
    fn add(&mut self, size: usize) {
        /// A difference up to this is too small to count as a turn.
        const JITTER: usize = 2;

        let are_growing = size > self.last_size;
        if are_growing != self.were_growing && size.abs_diff(self.last_size) > JITTER {
            self.turns += 1;
        }
        self.count += 1;
        self.last_size = size;
        self.were_growing = are_growing;
    }

    /// Whether there are enough sizes, and they turn often enough, to be those of real chunks.
    fn are_like_an_archive(&self) -> bool {
        const MAX_CHUNKS_PER_TURN: usize = 8;

        self.count >= MIN_CHUNKS_BY_SHAPE && self.count <= self.turns * MAX_CHUNKS_PER_TURN
    }
}
