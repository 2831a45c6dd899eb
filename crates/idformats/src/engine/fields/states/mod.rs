//! Finds the actors' states in an EXE. A state says what an actor shows and does, and for how long.
//!
//! Each state is a record in the data segment:
//!
//! | Part | Holds |
//! | --- | --- |
//! | Some words | Figures, such as the sprite and the duration |
//! | Some far pointers | The functions that act for the actor. Each may be null |
//! | One word | The offset of the next state in the data segment, or 0 |
//!
//! No table lists the states, so they are recognised by this shape. This file reads one record,
//! `search` decides which records are real states, and `names` names them.

mod names;
mod search;

use std::collections::BTreeSet;

use memchr::memmem;

use self::names::Namer;
use super::{Code, Figure, Unit};
use crate::bytes::to_words;
use crate::engine::region::Program;
use crate::exe::Memory;

/// `push bp; mov bp, sp`, with which the compiler starts a function.
const FUNCTION_PROLOGUE: &[u8] = b"\x55\x8B\xEC";
/// The opcode of `mov word [offset], n`, which stores a constant in the data segment.
const STORE_CONSTANT: &[u8] = b"\xC7\x06";

const WORD_SIZE: usize = 2;
/// A far pointer is an offset and then a segment.
const FAR_POINTER_SIZE: usize = 2 * WORD_SIZE;

/// The shape of a state's record in one family.
pub(crate) struct Layout {
    /// How many words of figures the record starts with.
    pub word_count: usize,
    /// How many pointers to functions follow the figures.
    pub function_count: usize,
    /// Tells whether the figures are in the range that real states have.
    pub is_plausible: fn(&[i16]) -> bool,
    /// The index of the figure that holds the sprite after which the state is named.
    pub sprite_word: usize,
    /// The chunk of the sprite that is stored as 0.
    pub first_sprite: usize,
}

/// A state that was found.
pub(crate) struct State {
    /// The name of the state's section in `states.toml`.
    pub name: String,
    /// The address of the state's record.
    pub address: usize,
    /// The state's figures, with the patches of the mod's script.
    pub words: Vec<i16>,
}

impl State {
    /// The figure at `index` among the state's words.
    pub fn figure(&self, memory: &Memory, index: usize) -> Option<Figure> {
        Figure::word(memory, self.address + WORD_SIZE * index)
    }

    /// The unit of the state's duration, which is the word at `index`. A duration of 0 means for
    /// ever, and is allowed only in a state that already has it.
    pub fn tics_unit(&self, index: usize) -> Unit {
        if self.words[index] == 0 {
            Unit::count(0, i16::MAX.into(), "tics (70 tics are one second); 0 means for ever")
        } else {
            Unit::count(1, i16::MAX.into(), "tics (70 tics are one second)")
        }
    }
}

/// Bytes that have the shape of a state.
struct Record {
    /// The figures with which the record starts.
    words: Vec<i16>,
    /// Whether any of the pointers to functions is not null.
    has_function: bool,
    /// The offset of the next state in the data segment.
    next_offset: Option<usize>,
}

/// What a record's pointers must lead to.
#[derive(Clone, Copy, PartialEq)]
enum PointerTarget {
    /// The start of a compiled function.
    Function,
    /// Any address in the image, since a script's code need not start as the compiler's does.
    Anywhere,
}

impl Layout {
    /// Finds the states of the stock game, in the order of their addresses. A state is left out if
    /// the mod's script has overwritten it with something that is no state.
    pub fn find_states(&self, program: &Program<'_>, code: &Code<'_>) -> Vec<State> {
        let records = search::find_records(self, program.stock, code.data_start);
        let mut namer = Namer::new(program);

        let mut states = Vec::new();
        for (address, stock) in records {
            // Names come from the stock game alone, so that a script's patches change none.
            let name = namer.next_name(self.sprite_chunk(&stock));
            if let Some(patched) =
                self.read_record(program.patched, address, PointerTarget::Anywhere)
            {
                states.push(State { name, address, words: patched.words });
            }
        }
        states
    }

    /// The number of bytes in a record: its figures, its pointers, and the next state's offset.
    fn record_len(&self) -> usize {
        WORD_SIZE * self.word_count + FAR_POINTER_SIZE * self.function_count + WORD_SIZE
    }

    /// The offset within a record of each pointer to a function.
    fn pointer_offsets(&self) -> impl Iterator<Item = usize> {
        (WORD_SIZE * self.word_count..).step_by(FAR_POINTER_SIZE).take(self.function_count)
    }

    /// The chunk of the sprite that a state is named after, if it shows one.
    fn sprite_chunk(&self, record: &Record) -> Option<usize> {
        let stored = record.words[self.sprite_word];
        if stored > 0 { Some(self.first_sprite + stored as usize) } else { None }
    }

    /// Reads the record at `address`. Returns `None` if the bytes do not have a state's shape.
    fn read_record(
        &self,
        memory: &Memory,
        address: usize,
        required_target: PointerTarget,
    ) -> Option<Record> {
        let bytes = memory.bytes.get(address..address + self.record_len())?;

        let mut has_function = false;
        for offset in self.pointer_offsets() {
            let is_null = bytes[offset..offset + FAR_POINTER_SIZE] == [0; FAR_POINTER_SIZE];
            if is_null {
                continue;
            }
            let target = memory.bytes.get(memory.far_pointer(address + offset)?..)?;
            if required_target == PointerTarget::Function && !target.starts_with(FUNCTION_PROLOGUE)
            {
                return None;
            }
            has_function = true;
        }

        let words: Vec<i16> = to_words(&bytes[..WORD_SIZE * self.word_count])
            .into_iter()
            .map(u16::cast_signed)
            .collect();
        if !(self.is_plausible)(&words) || bytes.iter().all(|&byte| byte == 0) {
            return None;
        }

        let next_offset = match memory.word(address + self.record_len() - WORD_SIZE)? {
            0 => None,
            offset => Some(offset),
        };
        Some(Record { words, has_function, next_offset })
    }
}

/// The addresses of the words that the code stores constants in. An edit there would not last.
pub(crate) fn overwritten_words(code: &Code<'_>) -> BTreeSet<usize> {
    let mut addresses = BTreeSet::new();
    for instruction in memmem::find_iter(&code.memory.bytes[..code.data_start], STORE_CONSTANT) {
        if let Some(offset) = code.memory.word(instruction + STORE_CONSTANT.len()) {
            addresses.insert(code.data_start + offset);
        }
    }
    addresses
}
