//! Offset tables, which say where each chunk of a graphics or audio archive starts.
//!
//! A table has an entry of 3 or 4 bytes for each chunk, then a closing entry that equals the data
//! file's length. An entry with all bits set is sparse: there is no such chunk. Mod tools may pad
//! the table, or leave out the closing entry.
//!
//! Some data files go on after the place that the closing entry gives, with a marker or a copy
//! program's signature. Such bytes are called the tail.

use std::ops::Range;

use crate::bytes::{Put, Reader, all_ones};
use crate::error::{check_at_most, figure};
use crate::{Error, ErrorKind, Result, limits};

/// The most bytes after a file's content that count as a tail. This allows padding to a disk
/// sector.
pub(crate) const MAX_TAIL: usize = 512;
/// How many later entries [`has_later_chunk`] looks at, without counting sparse ones.
const LOOKAHEAD_ENTRIES: usize = 8;
/// The furthest that the next chunk can start after a chunk which the engines can read.
const MAX_STEP: usize = 0xFFFF;

/// What one entry of an offset table means.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Slot {
    /// The entry has all bits set.
    Sparse,
    /// The slot is unused: its chunk has no length, or its entry only repeats a filler value.
    Empty,
    /// The chunk's place in the file, which reaches up to the start of the next chunk there.
    Span(Range<usize>),
    /// The entry's offset lies past the end of the file.
    Outside(usize),
}

/// An offset table, as it applies to one data file.
#[derive(Debug, Clone)]
pub(crate) struct OffsetTable {
    /// The number of bytes in an entry.
    pub width: usize,
    /// The slot of each chunk, by chunk number.
    pub slots: Vec<Slot>,
    pub has_closing_entry: bool,
    /// Where the last chunk ends in the data file.
    pub end: usize,
}

impl OffsetTable {
    /// Reads a table whose entries have `width` bytes, for a data file of `data_len` bytes.
    pub fn parse(table: &[u8], width: usize, data_len: usize) -> Result<Self> {
        let entry_count = table.len() / width;
        limits::check(entry_count, limits::CHUNK_COUNT, "table entries")?;
        let mut entries = Reader::new(table).numbers(width, entry_count)?;
        let sparse = all_ones(width);

        let closing_index = entries.iter().rposition(|&entry| entry == data_len);
        let last_offset_index = closing_index
            .or_else(|| entries.iter().rposition(|&entry| entry != 0 && entry != sparse));
        let last_offset = match last_offset_index {
            None | Some(0) => return Err(Error::new(ErrorKind::Mismatch, "it lists no chunks")),
            Some(index) => entries[index],
        };
        if last_offset > data_len {
            let expected = figure(last_offset);
            let found = figure(data_len);
            let message = format!("it is for a file of {expected} bytes, and this one has {found}");
            return Err(Error::new(ErrorKind::Mismatch, message));
        }

        if let Some(closing_index) = closing_index {
            entries.truncate(closing_index);
        } else {
            // Zeros at the end are padding, but sparse entries there are chunks.
            while entries.last() == Some(&0) {
                entries.pop();
            }
        }
        let slots = slots_from_entries(&entries, sparse, data_len);
        Ok(Self { width, slots, has_closing_entry: closing_index.is_some(), end: data_len })
    }

    /// Reads a table that closes a little before the data file ends, or returns `None` if `table`
    /// is no such table. Other bytes may follow the closing entry.
    pub fn parse_before_tail(table: &[u8], width: usize, data_len: usize) -> Option<Self> {
        let entry_count = (table.len() / width).min(limits::CHUNK_COUNT);
        let entries = Reader::new(table).numbers(width, entry_count).ok()?;

        let near_end = data_len.saturating_sub(MAX_TAIL).max(1)..data_len;
        let closing_index = (0..entry_count).rfind(|&index| {
            near_end.contains(&entries[index]) && !has_later_chunk(&entries[index..], width)
        })?;
        Self::parse(&table[..(closing_index + 1) * width], width, entries[closing_index]).ok()
    }

    /// Makes a table whose only chunk is the tail, so that the tail can be tested like a chunk.
    pub fn tail_as_chunk(&self, data_len: usize) -> Self {
        let slots = vec![Slot::Span(self.end..data_len)];
        Self { slots, has_closing_entry: true, end: data_len, width: self.width }
    }

    /// Whether the table has a closing entry that equals the data file's length.
    pub fn closes_at(&self, data_len: usize) -> bool {
        self.has_closing_entry && self.end == data_len
    }

    /// The number and the place of every chunk that has bytes.
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| match slot {
            Slot::Span(span) => Some((index, span.clone())),
            _ => None,
        })
    }

    /// Lowers a success rate, which was measured on `present_count` chunks, by counting every entry
    /// that points past the file as a failure.
    pub fn percent_with_outside_entries(&self, percent: usize, present_count: usize) -> usize {
        let outside_count =
            self.slots.iter().filter(|slot| matches!(slot, Slot::Outside(_))).count();
        (percent * present_count).checked_div(present_count + outside_count).unwrap_or(0)
    }

    /// The stored bytes of a chunk. They are empty if the chunk has no place inside `data`.
    pub fn stored<'a>(&self, index: usize, data: &'a [u8]) -> &'a [u8] {
        match self.slots.get(index) {
            Some(Slot::Span(span)) => data.get(span.clone()).unwrap_or_default(),
            _ => &[],
        }
    }

    /// The number of bytes in the table itself, without padding.
    pub fn byte_len(&self) -> usize {
        (self.slots.len() + usize::from(self.has_closing_entry)) * self.width
    }

    /// Encodes new offsets with this table's width, and with a closing entry if this table has one.
    /// `starts` has `None` for a sparse chunk.
    pub fn encode(&self, starts: &[Option<usize>], data_len: usize) -> Result<Vec<u8>> {
        let sparse = all_ones(self.width);
        let remedy = "Make some of its images or sounds smaller";
        check_at_most(data_len, sparse - 1, "bytes in the archive", remedy)?;

        let mut table = Vec::with_capacity(self.byte_len());
        for start in starts {
            table.put(self.width, start.unwrap_or(sparse))?;
        }
        if self.has_closing_entry {
            table.put(self.width, data_len)?;
        }
        Ok(table)
    }
}

/// Works out each chunk's place from a table's entries, without the closing entry and padding.
fn slots_from_entries(entries: &[usize], sparse: usize, data_len: usize) -> Vec<Slot> {
    let mut slots = vec![Slot::Sparse; entries.len()];
    let mut used_indices = Vec::new();

    let mut listed = entries.iter().enumerate().filter(|&(_, &entry)| entry != sparse).peekable();
    let mut previous_start = None;
    while let Some((index, &start)) = listed.next() {
        let next_start = listed.peek().map_or(data_len, |&(_, &entry)| entry);
        // Unused audio slots all hold one value, after the last of which the table steps back.
        let is_last_filler = previous_start == Some(start) && next_start < start;
        if start == next_start || is_last_filler {
            slots[index] = Slot::Empty;
        } else if start >= data_len {
            slots[index] = Slot::Outside(start);
        } else {
            used_indices.push(index);
        }
        previous_start = Some(start);
    }

    // Entries need not rise, so a chunk ends where the next one in the file starts. Chunks that
    // share an offset get the same span.
    used_indices.sort_unstable_by_key(|&index| entries[index]);
    let mut end = data_len;
    for sharing_indices in used_indices.chunk_by(|&a, &b| entries[a] == entries[b]).rev() {
        let start = entries[sharing_indices[0]];
        for &index in sharing_indices {
            slots[index] = Slot::Span(start..end);
        }
        end = start;
    }
    slots
}

/// Whether another chunk's entry follows the first of `entries`.
///
/// If one does, the first is not a closing entry, even if it lies near the end of the data file.
/// That happens where the file was cut short.
pub(crate) fn has_later_chunk(entries: &[usize], width: usize) -> bool {
    let Some((&first, later)) = entries.split_first() else {
        return false;
    };
    // After unused slots an audio table steps back, so a lower entry does not end the search.
    later
        .iter()
        .filter(|&&entry| entry != all_ones(width))
        .take(LOOKAHEAD_ENTRIES)
        .take_while(|entry| (1..=first + MAX_STEP).contains(entry))
        .any(|&entry| entry >= first)
}
