//! An offset table: an entry of 3 or 4 bytes for each chunk, then a closing one equal to the data
//! file's length. All bits set means sparse. Mod tools may pad it, or leave out the closing entry.
//! Some files go on after the closing entry, with a marker or a copy program's signature.

use std::ops::Range;

use crate::bytes::{Put, Reader, all_ones};
use crate::error::figure;
use crate::{Error, ErrorKind, Result, limits};

/// The most bytes after a file's content that are taken for a tail: padding to a disk's sector.
pub(crate) const MAX_TAIL: usize = 512;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Slot {
    Sparse,
    /// Unused: it has no length, or it only repeats a filler value.
    Empty,
    /// Everything up to the next chunk in the file.
    Span(Range<usize>),
    /// An offset past the end of the file.
    Outside(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct OffsetTable {
    pub width: usize,
    pub slots: Vec<Slot>,
    pub has_closing_entry: bool,
    /// Where the last chunk ends.
    pub end: usize,
}

impl OffsetTable {
    pub fn parse(table: &[u8], width: usize, data_len: usize) -> Result<Self> {
        limits::check(table.len() / width, limits::CHUNK_COUNT, "table entries")?;
        let mut entries = Reader::new(table).numbers(width, table.len() / width)?;
        let sparse = all_ones(width);
        let closing = entries.iter().rposition(|&entry| entry == data_len);
        let last = closing.or_else(|| entries.iter().rposition(|&e| e != 0 && e != sparse));
        let last = last.filter(|&last| last > 0).ok_or_else(|| mismatch("it lists no chunks"))?;
        if entries[last] > data_len {
            let expected = figure(entries[last]);
            let found = figure(data_len);
            return Err(mismatch(&format!(
                "it is for a file of {expected} bytes, and this one has {found}"
            )));
        }
        match closing {
            Some(closing) => entries.truncate(closing),
            // Zeros at the end are padding, but sparse entries there are chunks.
            None => entries.truncate(entries.iter().rposition(|&e| e != 0).map_or(0, |i| i + 1)),
        }

        let mut slots = vec![Slot::Sparse; entries.len()];
        let mut starts = Vec::new();
        let listed: Vec<usize> = (0..entries.len()).filter(|&i| entries[i] != sparse).collect();
        for (n, &i) in listed.iter().enumerate() {
            let start = entries[i];
            let next = listed.get(n + 1).map_or(data_len, |&next| entries[next]);
            let repeats = n > 0 && entries[listed[n - 1]] == start;
            if start == next || (repeats && next < start) {
                slots[i] = Slot::Empty;
            } else if start >= data_len {
                slots[i] = Slot::Outside(start);
            } else {
                starts.push((start, i));
            }
        }
        starts.sort_unstable();
        let mut end = data_len;
        for sharing in starts.chunk_by(|a, b| a.0 == b.0).rev() {
            sharing.iter().for_each(|&(start, i)| slots[i] = Slot::Span(start..end));
            end = sharing[0].0;
        }
        Ok(Self { width, slots, has_closing_entry: closing.is_some(), end: data_len })
    }

    /// Reads a table that closes a little before the file ends. `table` may run on past its end.
    pub fn parse_before_tail(table: &[u8], width: usize, data_len: usize) -> Option<Self> {
        let count = (table.len() / width).min(limits::CHUNK_COUNT);
        let entries = Reader::new(table).numbers(width, count).ok()?;
        let near_end = data_len.saturating_sub(MAX_TAIL).max(1)..data_len;
        let closes = |&i: &usize| near_end.contains(&entries[i]) && !goes_on(&entries[i..], width);
        let closing = (0..count).rfind(closes)?;
        Self::parse(&table[..(closing + 1) * width], width, entries[closing]).ok()
    }

    /// A table whose only chunk is what follows this one's last.
    pub fn of_tail(&self, data_len: usize) -> Self {
        let slots = vec![Slot::Span(self.end..data_len)];
        Self { slots, has_closing_entry: true, end: data_len, width: self.width }
    }

    /// Every chunk that has bytes, with its number.
    pub fn spans(&self) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
        self.slots.iter().enumerate().filter_map(|(index, slot)| match slot {
            Slot::Span(span) => Some((index, span.clone())),
            _ => None,
        })
    }

    /// Lowers a percentage for the `present` chunks by the entries that point past the file.
    pub fn discount(&self, percent: usize, present: usize) -> usize {
        let outside = self.slots.iter().filter(|slot| matches!(slot, Slot::Outside(_))).count();
        (percent * present).checked_div(present + outside).unwrap_or(0)
    }

    /// The stored bytes of a chunk, which are none if it has no span.
    pub fn stored<'a>(&self, index: usize, data: &'a [u8]) -> &'a [u8] {
        match self.slots.get(index) {
            Some(Slot::Span(span)) => data.get(span.clone()).unwrap_or_default(),
            _ => &[],
        }
    }

    /// The bytes of the table itself, without padding.
    pub fn byte_len(&self) -> usize {
        (self.slots.len() + usize::from(self.has_closing_entry)) * self.width
    }

    /// Writes a table of the same shape. `starts` has `None` for a sparse chunk.
    pub fn write(&self, starts: &[Option<usize>], data_len: usize) -> Result<Vec<u8>> {
        let sparse = all_ones(self.width);
        let remedy = "Make some chunks smaller";
        crate::error::at_most(data_len, sparse - 1, "bytes in the archive", remedy)?;
        let closing = self.has_closing_entry.then_some(data_len);
        let mut table = Vec::with_capacity(self.byte_len());
        for entry in starts.iter().map(|start| start.unwrap_or(sparse)).chain(closing) {
            table.put(self.width, entry)?;
        }
        Ok(table)
    }
}

/// Whether another chunk's entry follows the first, as it does where a file was cut short.
pub(crate) fn goes_on(entries: &[usize], width: usize) -> bool {
    let later = entries.iter().skip(1).filter(|&&entry| entry != all_ones(width)).take(8);
    // After unused slots, an audio table steps back before it rises again.
    let mut near = later.take_while(|entry| (1..=entries[0] + 0xFFFF).contains(entry));
    near.any(|&entry| entry >= entries[0])
}

fn mismatch(message: &str) -> Error {
    Error::new(ErrorKind::Mismatch, message)
}
