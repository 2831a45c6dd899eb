//! The shape of a state's record in one family, and how one record is read.

use super::search;
use crate::bytes::to_words;
use crate::engine::fields::Figure;
use crate::exe::Memory;

pub(super) const WORD_SIZE: usize = 2;

/// The shape of a state's record in one family.
pub(crate) struct Layout {
    /// How many words of figures the record starts with.
    pub word_count: usize,
    /// The role of each routine that follows the figures, which is its key in `states.toml`.
    pub roles: &'static [&'static str],
    pub pointer: Pointer,
    /// Tells whether the figures are in the range that real states have.
    pub is_plausible: fn(&[i16]) -> bool,
    /// The index of the figure that holds the sprite after which the state is named.
    pub sprite_word: usize,
    /// Tells from the figures whether the next state ever follows by itself.
    pub runs_out: fn(&[i16]) -> bool,
}

/// The form of the pointers to routines.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pointer {
    /// An offset from the start of the image, in a program that has one segment of code.
    Near,
    /// An offset and then a segment. The segment has a relocation unless the pointer is null.
    Far,
}

impl Pointer {
    fn size(self) -> usize {
        match self {
            Self::Near => WORD_SIZE,
            Self::Far => 2 * WORD_SIZE,
        }
    }

    /// The address that the pointer at `address` leads to. Returns `None` if it is no pointer.
    fn target(self, memory: &Memory, address: usize) -> Option<usize> {
        match self {
            Self::Near => memory.word(address),
            Self::Far => memory.far_pointer(address),
        }
    }
}

/// Bytes that have the shape of a state.
pub(super) struct Record {
    /// The figures with which the record starts.
    pub words: Vec<i16>,
    /// The address of the routine in each role.
    pub routines: Vec<Option<usize>>,
    /// The offset of the next state in the data segment.
    pub next_offset: Option<usize>,
}

impl Layout {
    /// The addresses of the states in the data segment at `data_start`, in ascending order.
    ///
    /// The search starts from the relocations, so it finds only records with far pointers.
    pub fn find_addresses(&self, memory: &Memory, data_start: usize) -> Vec<usize> {
        search::find_records(self, memory, data_start).into_keys().collect()
    }

    /// The number of bytes in a record: its figures, its pointers, and the next state's offset.
    pub fn record_len(&self) -> usize {
        self.next_offset() + WORD_SIZE
    }

    /// The offset within a record of the pointer to the routine in `role`.
    pub(super) fn pointer_offset(&self, role: usize) -> usize {
        WORD_SIZE * self.word_count + self.pointer.size() * role
    }

    /// The offset within a record of the word that leads to the next state.
    pub(super) fn next_offset(&self) -> usize {
        self.pointer_offset(self.roles.len())
    }

    /// The pointer in `role` of the record at `address`, as a figure that can be edited.
    pub(super) fn pointer_figure(
        &self,
        memory: &Memory,
        address: usize,
        role: usize,
    ) -> Option<Figure> {
        let address = address + self.pointer_offset(role);
        match self.pointer {
            Pointer::Near => Figure::word(memory, address),
            Pointer::Far => Figure::far_pointer(memory, address),
        }
    }

    /// The stored number of the sprite that a state is named after, if it shows one.
    pub(super) fn sprite(&self, words: &[i16]) -> Option<usize> {
        let stored = words[self.sprite_word];
        if stored > 0 { Some(stored as usize) } else { None }
    }

    /// Reads the record at `address`. Returns `None` if the bytes do not have a state's shape.
    pub(super) fn read_record(&self, memory: &Memory, address: usize) -> Option<Record> {
        let bytes = memory.bytes.get(address..address + self.record_len())?;
        let words: Vec<i16> = to_words(&bytes[..WORD_SIZE * self.word_count])
            .into_iter()
            .map(u16::cast_signed)
            .collect();
        if !(self.is_plausible)(&words) {
            return None;
        }

        let mut routines = Vec::new();
        for role in 0..self.roles.len() {
            let offset = self.pointer_offset(role);
            if bytes[offset..offset + self.pointer.size()].iter().all(|&byte| byte == 0) {
                routines.push(None);
                continue;
            }
            let target = self.pointer.target(memory, address + offset)?;
            if target >= memory.bytes.len() {
                return None;
            }
            routines.push(Some(target));
        }

        let next_offset = match memory.word(address + self.next_offset())? {
            0 => None,
            offset => Some(offset),
        };
        Some(Record { words, routines, next_offset })
    }
}
