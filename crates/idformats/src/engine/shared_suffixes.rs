//! Finds the texts in an EXE that are stored as the last words of another text.
//!
//! If one string is the end of another, the compiler may store only the longer one, and point into
//! it for the shorter. An edit to either text then changes both.
//!
//! Any two bytes may look like a pointer to such a suffix. A real one is recognised by the table
//! that it lies in. The compiler stores a menu's strings in their order, so the neighbouring
//! pointers lead to strings that follow each other.
//!
//! For example, if one item of a menu says `NEW GAME` and another says `GAME`, the second may point
//! to the fifth byte of the first.

use std::collections::BTreeSet;
use std::ops::Range;

use super::segments::{SEGMENT_SIZE, segment_bytes};
use crate::exe::Memory;

/// The place of one text in an EXE. Slots are sorted by their addresses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TextSlot {
    pub address: usize,
    /// How many characters fit, without the closing 0.
    pub room: usize,
}

impl TextSlot {
    /// The addresses of the slot's bytes, with the closing 0.
    pub fn bytes(self) -> Range<usize> {
        self.address..self.address + self.room + 1
    }
}

/// The size in bytes of the largest menu item that is looked for.
const MAX_ITEM_SIZE: usize = 20;
/// How many items are looked at on each side of a pointer.
const ITEMS_EACH_SIDE: usize = 6;
/// A suffix lies less than this many bytes from the other strings of its menu.
const MAX_DISTANCE: usize = 1024;
/// How many of a menu's strings must directly follow the string of the item before.
const MIN_ADJOINING_STRINGS: usize = 2;
/// Anything shorter is not taken for a menu's string.
const MIN_STRING_LEN: usize = 2;

/// Finds the suffixes of `texts` that a menu points to. `data_start` is the data segment's address.
pub(super) fn find(memory: &Memory, data_start: usize, texts: &[TextSlot]) -> BTreeSet<TextSlot> {
    let search = Search::new(memory, data_start, texts);
    let data_end = data_start + search.data.len();

    // A menu may lie in a segment of its own, so the search starts before the data segment.
    let mut suffixes = BTreeSet::new();
    for (address, &word) in memory.bytes.array_windows().enumerate().take(data_end) {
        let target = usize::from(u16::from_le_bytes(word));
        let room = search.suffix_rooms[target];
        if room > 0 && search.is_in_menu(address, target) {
            suffixes.insert(TextSlot { address: data_start + target, room });
        }
    }
    suffixes
}

/// What the search knows of a program. An address counts from the start of the image, and an offset
/// or a pointer's target from the start of the data segment.
struct Search<'a> {
    memory: &'a Memory,
    data_start: usize,
    data: &'a [u8],
    /// For each offset, the room that a suffix would have there. It is 0 unless a text's second or
    /// later word starts at that offset.
    suffix_rooms: Vec<usize>,
}

impl<'a> Search<'a> {
    /// Notes each place in `texts` at which a suffix could start.
    fn new(memory: &'a Memory, data_start: usize, texts: &[TextSlot]) -> Self {
        let data = segment_bytes(memory, data_start);
        let mut suffix_rooms = vec![0; SEGMENT_SIZE];
        for &TextSlot { address, room } in texts {
            let Some(start) = address.checked_sub(data_start) else { continue };
            let end = start + room;
            if end >= data.len() {
                continue;
            }
            for offset in start + 1..end {
                let starts_a_word = data[offset - 1] == b' ' && data[offset] > b' ';
                if starts_a_word {
                    suffix_rooms[offset] = end - offset;
                }
            }
        }
        Self { memory, data_start, data, suffix_rooms }
    }

    /// Whether the pointer at `address`, which leads to `target`, is part of a menu's item. The
    /// size of an item is not known, so every even size is tried.
    fn is_in_menu(&self, address: usize, target: usize) -> bool {
        let mut item_sizes = (2..=MAX_ITEM_SIZE).step_by(2);
        item_sizes.any(|item_size| self.is_among_items(address, target, item_size))
    }

    /// Whether the words around `address`, `item_size` bytes apart, look like a menu's pointers.
    ///
    /// Each of them that points near `target` must point to a string or to a suffix. Enough of the
    /// strings must start just where the string of the item before has ended.
    fn is_among_items(&self, address: usize, target: usize, item_size: usize) -> bool {
        let mut adjoining_strings = 0;
        let mut previous_end = None;

        for item in 0..=2 * ITEMS_EACH_SIDE {
            // The middle item is the one at `address`. Earlier ones may lie before the image.
            let pointer = (address + item * item_size).checked_sub(ITEMS_EACH_SIDE * item_size);
            let Some(pointer) = pointer else { continue };
            let Some(offset) = self.pointer_target(pointer) else { continue };
            if offset.abs_diff(target) >= MAX_DISTANCE {
                continue;
            }

            if let Some(end) = self.string_end(offset) {
                if previous_end == Some(offset) {
                    adjoining_strings += 1;
                }
                previous_end = Some(end);
            } else if self.suffix_rooms[offset] == 0 {
                return false;
            }
        }
        adjoining_strings >= MIN_ADJOINING_STRINGS
    }

    /// The offset that the word at `address` points to, unless it is null or past the data.
    fn pointer_target(&self, address: usize) -> Option<usize> {
        self.memory.word(address).filter(|offset| (1..self.data.len()).contains(offset))
    }

    /// The offset just after the closing 0, if a whole string of ASCII starts at `offset`.
    fn string_end(&self, offset: usize) -> Option<usize> {
        if !self.data[..offset].ends_with(&[0]) {
            return None;
        }
        let string = self.memory.string(self.data_start + offset)?;
        let is_text =
            string.len() >= MIN_STRING_LEN && string.iter().all(|byte| matches!(byte, b' '..=b'~'));
        is_text.then_some(offset + string.len() + 1)
    }
}
