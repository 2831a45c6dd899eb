//! Finds dictionaries and offset tables in any bytes, in time linear in their length.

use std::cmp::Reverse;
use std::ops::Range;

use huff_core::Dictionary;
use memchr::memmem;

use crate::bytes::{all_ones, number};
use crate::limits;

/// The root of a dictionary in which byte 0 has a code of one bit.
const CLASSIC_ROOT: [u8; 4] = [0x00, 0x00, 0xFD, 0x01];
const LINKS: usize = Dictionary::SIZE / 2;
/// Places that get a closer look, for each kind of search. It bounds the time on crafted input.
const MAX_CANDIDATES: usize = 256;
/// Fewer entries than this could be any rising numbers.
const MIN_ENTRIES: usize = 16;

/// A place that is shaped like a dictionary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct FoundDictionary {
    /// Where it starts in the image.
    pub offset: usize,
    /// Whether it ends in `00 00 FD 01`. Otherwise only its structure gave it away.
    pub classic_root: bool,
}

/// A place that is shaped like an offset table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct FoundOffsets {
    /// Where it starts in the image.
    pub offset: usize,
    /// Bytes in an entry: 3 or 4.
    pub width: usize,
    /// Entries, with the closing one.
    pub entries: usize,
    /// The closing entry: the length of the data file it belongs to.
    pub data_len: usize,
}

pub(crate) fn dictionaries(image: &[u8]) -> Vec<FoundDictionary> {
    let ends = memmem::find_iter(image, &CLASSIC_ROOT).map(|at| at + CLASSIC_ROOT.len());
    let by_root = ends.filter_map(|end| end.checked_sub(Dictionary::SIZE)).take(MAX_CANDIDATES);
    let by_structure = (0..2).flat_map(|parity| distinct_links(image, parity));
    let mut offsets: Vec<usize> = by_root.chain(by_structure).collect();
    offsets.sort_unstable();
    offsets.dedup();
    let check = |offset: usize| {
        let bytes = &image[offset..offset + Dictionary::SIZE];
        let dictionary = Dictionary::from_bytes(bytes).ok()?;
        let classic_root = bytes.ends_with(&CLASSIC_ROOT);
        // With the classic root, a tree that leaves out unused bytes is believed too.
        let needed = if classic_root { 16 } else { 256 };
        let coded = (0..=255).filter(|&byte| dictionary.code(byte).is_some()).count();
        (coded >= needed).then_some(FoundDictionary { offset, classic_root })
    };
    offsets.into_iter().filter_map(check).collect()
}

/// Offsets of 510 words in a row that are all possible links, and all different.
fn distinct_links(image: &[u8], parity: usize) -> Vec<usize> {
    let (words, _) = image.get(parity..).unwrap_or_default().as_chunks::<2>();
    let link = |i: usize| usize::from(u16::from_le_bytes(words[i]));
    let mut found = Vec::new();
    let mut after_last_use = [0; LINKS + 1];
    let mut start = 0;
    let mut next = 0;
    while start + LINKS <= words.len() && found.len() < MAX_CANDIDATES {
        // In program code the window's last word is rarely a link, which skips the whole window.
        if link(start + LINKS - 1) > LINKS {
            start += LINKS;
            next = start;
            continue;
        }
        start = match after_last_use.get_mut(link(next)) {
            Some(after) => start.max(std::mem::replace(after, next + 1)),
            None => next + 1,
        };
        next += 1;
        if next - start == LINKS {
            found.push(parity + 2 * start);
            start += 1;
        }
    }
    found
}

/// Tables that run from an entry of 0 to a closing entry of `data_len`, rising or not.
pub(crate) fn tables_ending_at(image: &[u8], data_len: usize, width: usize) -> Vec<FoundOffsets> {
    if data_len == 0 || data_len >= all_ones(width) {
        return Vec::new();
    }
    let closing = &data_len.to_le_bytes()[..width];
    // Empty chunks at the end repeat the closing entry.
    let ends = memmem::find_iter(image, closing).map(|at| at + width);
    let ends = ends.filter(|&end| !image[end..].starts_with(closing));
    ends.take(MAX_CANDIDATES).filter_map(|end| table_before(image, end, data_len, width)).collect()
}

/// Like [`tables_ending_at`], for any length in `lens`.
pub(crate) fn tables_ending_within(
    image: &[u8],
    lens: Range<usize>,
    width: usize,
) -> Vec<FoundOffsets> {
    let entries = image.windows(width).map(number).enumerate();
    // Small numbers are everywhere, but a closing entry follows a chunk's.
    let follows_a_chunk = |at: usize| {
        let mut earlier = image[..at].rchunks_exact(width).map(number).take(4);
        earlier.all(|entry| entry > 0)
    };
    let closing = entries.filter(|&(at, len)| lens.contains(&len) && follows_a_chunk(at));
    let tables = closing.take(16 * MAX_CANDIDATES);
    tables.filter_map(|(at, len)| table_before(image, at + width, len, width)).collect()
}

/// The table whose closing entry, `data_len`, stands just before `end`.
fn table_before(image: &[u8], end: usize, data_len: usize, width: usize) -> Option<FoundOffsets> {
    // Unused audio slots hold an uncompressed length, which lies past the end but not far.
    let plausible = |entry: usize| entry == all_ones(width) || entry <= 8 * data_len.max(0x2000);
    let backwards = image[..end].rchunks_exact(width).map(number).take(limits::CHUNK_COUNT);
    let entries = 1 + backwards.take_while(|&entry| plausible(entry)).position(|e| e == 0)?;
    Some(FoundOffsets { offset: end - entries * width, width, entries, data_len })
}

pub(crate) fn offset_tables(image: &[u8], data_lens: &[usize]) -> Vec<FoundOffsets> {
    let by_length =
        |width| data_lens.iter().flat_map(move |&len| tables_ending_at(image, len, width));
    let by_shape = |width| {
        (0..image.len()).filter_map(move |at| rising_table(image, at, width)).take(MAX_CANDIDATES)
    };
    let mut proven: Vec<_> =
        [3, 4].into_iter().flat_map(by_length).filter(|table| table.entries >= 4).collect();
    let mut guessed: Vec<_> = [3, 4].into_iter().flat_map(by_shape).collect();
    // Read a byte too early, the start of a table still rises. The longest reading is the right
    // one.
    proven.sort_by_key(|table| Reverse(table.entries));
    guessed.sort_by_key(|table| (Reverse(table.entries), table.data_len));
    let end = |table: &FoundOffsets| table.offset + table.entries * table.width;
    let mut found: Vec<FoundOffsets> = Vec::new();
    for table in proven.into_iter().chain(guessed) {
        if found.iter().all(|other| end(other) <= table.offset || end(&table) <= other.offset) {
            found.push(table);
        }
    }
    found.sort_unstable();
    found
}

/// A table by shape alone: 0, then entries that rise by uneven steps of a chunk's size.
/// A run ends at the next 0, so the runs of one width and alignment never overlap.
fn rising_table(image: &[u8], offset: usize, width: usize) -> Option<FoundOffsets> {
    let mut entries = image[offset..].chunks_exact(width).map(number).enumerate();
    entries.next().filter(|&(_, first)| first == 0)?;
    let mut count = 0;
    let mut last = 0;
    let mut before_last = 0;
    let mut repeated = false;
    let mut rises = 0;
    let mut turns = 0;
    let mut last_step = 0;
    let mut growing = false;
    for (i, entry) in entries.take(limits::CHUNK_COUNT) {
        if entry == all_ones(width) && rises > 0 {
            continue;
        }
        // After a run of unused slots, the table may step back to the next real chunk.
        let from = if repeated && entry < last { before_last } else { last };
        repeated = entry == last && rises > 0;
        if !repeated {
            let Some(step @ 4..=0xFFFF) = entry.checked_sub(from) else { break };
            turns += usize::from(step.abs_diff(last_step) > 2 && (step > last_step) != growing);
            rises += 1;
            growing = step > last_step;
            last_step = step;
            before_last = from;
            last = entry;
        }
        count = i + 1;
    }
    let table = FoundOffsets { offset, width, entries: count, data_len: last };
    (rises >= MIN_ENTRIES && turns * 8 >= rises).then_some(table)
}
