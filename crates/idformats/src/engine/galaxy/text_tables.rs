//! Finds the tables of pointers through which the game reaches its levels' names and messages.
//!
//! Keen 4 to 6 have two tables of far pointers, `levelnames` and `levelenter`. Each string there
//! has a segment of its own, so it is padded to a whole paragraph. Keen Dreams has only names,
//! which follow each other in the data segment, and one table of near pointers to them.

use std::ops::Range;

use super::episode::Episode;
use crate::corrections::Corrections;
use crate::engine::segments::data_segment;
use crate::engine::texts::is_printable;
use crate::exe::{Memory, Patch};

/// The fewest entries that a table of levels has. No other table of far strings has so many.
const MIN_LEVELS: usize = 12;
/// The fewest characters that the strings of a table of far pointers have on average.
const MIN_FAR_TEXT_LEN: usize = 4;
/// The fewest bytes that the strings of a table of near pointers take on average.
const MIN_NEAR_TEXT_LEN: usize = 8;
/// Keen Dreams' table is looked for in this many bytes at the start of the data segment.
const NEAR_SEARCH_LEN: usize = 0x2000;

const PARAGRAPH: usize = 16;
const NEAR_POINTER_LEN: usize = 2;
const FAR_POINTER_LEN: usize = 4;

/// A table with a pointer to one text for each level.
#[derive(Clone, Copy)]
pub(super) struct PointerTable {
    /// The offset of the first pointer in the image.
    pub start: usize,
    /// The segment that near pointers count from. This is `None` if the pointers are far ones.
    near_segment: Option<usize>,
}

impl PointerTable {
    fn is_near(self) -> bool {
        self.near_segment.is_some()
    }

    /// The offset in the image of the pointer for `level`.
    pub fn entry(self, level: usize) -> usize {
        let pointer_len = if self.is_near() { NEAR_POINTER_LEN } else { FAR_POINTER_LEN };
        self.start + pointer_len * level
    }

    /// The offset in the image that the pointer for `level` points to.
    pub fn target(self, memory: &Memory, level: usize) -> Option<usize> {
        match self.near_segment {
            Some(segment) => Some(segment + memory.word(self.entry(level))?),
            None => memory.far_pointer(self.entry(level)),
        }
    }

    /// A patch that makes the pointer for `level` point to `target`.
    pub fn point_to(self, level: usize, target: usize) -> Patch {
        match self.near_segment {
            Some(segment) => {
                let pointer = (target - segment) as u16;
                Patch::new(self.entry(level), pointer.to_le_bytes().into())
            }
            None => Patch::far_pointer(self.entry(level), target),
        }
    }
}

/// A table of pointers, and the room for its texts in the stock EXE.
pub(super) struct TextTable {
    pub pointers: PointerTable,
    /// The bytes of each level's text, with its closing 0 and any padding.
    pub slots: Vec<Range<usize>>,
}

/// A far pointer that leads to a text.
struct TextPointer {
    offset: usize,
    target: usize,
}

/// Finds the table of names and then, if the game has one, the table of entry messages.
pub(super) fn find(stock: &Memory, corrections: Corrections, episode: &Episode) -> Vec<TextTable> {
    let search = TableSearch { memory: stock, corrections };
    match data_segment(stock) {
        Some(segment) if episode.is_dreams => search.near_table(segment).into_iter().collect(),
        _ => search.far_tables(),
    }
}

/// The stock EXE, and the corrections that decide what counts as a text in it.
struct TableSearch<'a> {
    memory: &'a Memory,
    corrections: Corrections,
}

impl TableSearch<'_> {
    /// The string at `offset`, if it holds nothing but characters that the game can show.
    fn text_at(&self, offset: usize) -> Option<&[u8]> {
        let string = self.memory.string(offset)?;
        let is_text = if self.corrections.finds_accents_and_tails {
            string.iter().all(|&byte| byte == b'\n' || byte >= b' ')
        } else {
            string.iter().all(is_printable)
        };
        is_text.then_some(string)
    }

    /// The length of the string at `offset`, without its closing 0.
    fn string_len(&self, offset: usize) -> usize {
        self.memory.string(offset).map_or(0, <[u8]>::len)
    }

    /// Finds the names and the messages of Keen 4 to 6. Either both tables are found, or none.
    fn far_tables(&self) -> Vec<TextTable> {
        let relocations = self.memory.relocations.iter();
        let pointers: Vec<TextPointer> =
            relocations.filter_map(|&relocation| self.text_pointer(relocation)).collect();
        let candidates: Vec<&[TextPointer]> = pointers
            .chunk_by(|first, next| first.offset + FAR_POINTER_LEN == next.offset)
            .filter(|table| table.len() >= MIN_LEVELS)
            .filter(|table| self.character_count(table) >= MIN_FAR_TEXT_LEN * table.len())
            .collect();

        let mut tables = match candidates[..] {
            [first, second] => [first, second],
            // Two tables that follow each other look like one.
            [both] if both.len() >= 2 * MIN_LEVELS && both.len().is_multiple_of(2) => {
                both.split_at(both.len() / 2).into()
            }
            _ => return Vec::new(),
        };
        // Names are shorter than messages.
        tables.sort_by_key(|table| self.character_count(table));
        tables.into_iter().map(|table| self.far_table(table)).collect()
    }

    /// The far pointer whose segment is the word at `relocation`, if it leads to a text.
    fn text_pointer(&self, relocation: usize) -> Option<TextPointer> {
        let offset = relocation.checked_sub(2)?;
        let target = self.memory.far_pointer(offset)?;
        self.text_at(target)?;
        Some(TextPointer { offset, target })
    }

    fn character_count(&self, table: &[TextPointer]) -> usize {
        table.iter().map(|pointer| self.string_len(pointer.target)).sum()
    }

    /// Measures the slot of each text in `table`, with the zeros that pad it to a paragraph.
    fn far_table(&self, table: &[TextPointer]) -> TextTable {
        let starts: Vec<usize> = table.iter().map(|pointer| pointer.target).collect();
        let mut slots = Vec::new();
        for &start in &starts {
            let mut end = start + self.string_len(start) + 1;
            while !end.is_multiple_of(PARAGRAPH)
                && self.memory.bytes.get(end) == Some(&0)
                && !starts.contains(&end)
            {
                end += 1;
            }
            slots.push(start..end);
        }
        TextTable { pointers: PointerTable { start: table[0].offset, near_segment: None }, slots }
    }

    /// Finds the names of Keen Dreams, in the first table whose strings follow each other.
    fn near_table(&self, data_segment: usize) -> Option<TextTable> {
        let search_end = self.memory.bytes.len().min(data_segment + NEAR_SEARCH_LEN);
        (data_segment..search_end).find_map(|start| {
            self.try_near_table(PointerTable { start, near_segment: Some(data_segment) })
        })
    }

    /// Follows `pointers` for as long as each leads to the string after the last one.
    fn try_near_table(&self, pointers: PointerTable) -> Option<TextTable> {
        let texts_start = pointers.target(self.memory, 0)?;
        let mut texts_end = texts_start;
        let mut slots = Vec::new();
        while let Some(start) = pointers.target(self.memory, slots.len()) {
            // Once the table is long enough to be sure of, a pointer may lead back into its texts.
            let leads_back = slots.len() >= MIN_LEVELS && (texts_start..texts_end).contains(&start);
            if start != texts_end && !leads_back {
                break;
            }
            let Some(text) = self.text_at(start) else { break };
            let end = start + text.len() + 1;
            texts_end = texts_end.max(end);
            slots.push(start..end);
        }

        let is_long_enough =
            slots.len() >= MIN_LEVELS && texts_end - texts_start >= MIN_NEAR_TEXT_LEN * slots.len();
        is_long_enough.then_some(TextTable { pointers, slots })
    }
}
