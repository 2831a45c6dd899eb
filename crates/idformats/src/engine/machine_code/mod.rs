//! Divides a program's machine code into functions, and tells which of them call which.
//!
//! An EXE has no list of its functions. One starts wherever a far call leads, and wherever the
//! instructions stand with which the compiler opens a function. It lasts until the next one starts.

mod decoder;
mod instruction;
mod prologues;

use std::collections::BTreeSet;
use std::ops::Range;

use memchr::memmem;

pub(super) use instruction::{AX, Action, BX, DX, Instruction, Operand, REGISTER_COUNT, Target};
pub(super) use prologues::{
    PROLOGUE, all_functions, function_around, functions_with, instructions_of,
};

use super::segments::{SEGMENT_SIZE, data_segment, segment_bytes, segment_starts};
use crate::exe::Memory;

/// `retf; enter`: a function ends, and the next one opens as the 80286 can.
const RETURN_AND_ENTER: &[u8] = b"\xCB\xC8";
/// The opcode of a far call. An offset and a segment follow it.
const FAR_CALL: u8 = 0x9A;
/// The opcodes of `mov ax, n` and `push n`, with which code passes the address of a text.
const PASS_ADDRESS: [u8; 2] = [0xB8, 0x68];

/// The bytes of one function.
pub(super) type Function = Range<usize>;

/// The functions of a program.
pub(super) struct Functions<'a> {
    memory: &'a Memory,
    starts: BTreeSet<usize>,
    /// Where the code ends. Tables and texts in segments of their own may follow.
    pub code_end: usize,
    /// The address of the data segment.
    pub data_start: usize,
}

impl<'a> Functions<'a> {
    /// Returns `None` if the program's data segment cannot be found.
    pub fn find(memory: &'a Memory) -> Option<Self> {
        let data_start = data_segment(memory)?;
        let mut starts = BTreeSet::from([0]);

        let mut last_code_segment = 0;
        for &segment_word in memory.relocations.range(..data_start) {
            let Some(call) = segment_word.checked_sub(3) else { continue };
            if memory.bytes.get(call) == Some(&FAR_CALL)
                && let Some(segment) = memory.segment(segment_word)
                && let Some(target) = memory.far_pointer(call + 1)
                && target < data_start
            {
                starts.insert(target);
                last_code_segment = last_code_segment.max(segment);
            }
        }
        let segments = segment_starts(memory);
        let next_segment = segments.range(last_code_segment + 1..).next();
        let code_end = next_segment.map_or(data_start, |&start| start.min(data_start));

        let code = &memory.bytes[..code_end];
        starts.extend(memmem::find_iter(code, PROLOGUE));
        starts.extend(memmem::find_iter(code, RETURN_AND_ENTER).map(|address| address + 1));
        starts.retain(|&start| start < code_end);
        Some(Self { memory, starts, code_end, data_start })
    }

    /// Every function, in the order of their addresses.
    pub fn all(&self) -> impl Iterator<Item = Function> {
        self.starts.iter().filter_map(|&start| self.containing(start))
    }

    /// The function that holds the byte at `address`, if that is code.
    pub fn containing(&self, address: usize) -> Option<Function> {
        if address >= self.code_end {
            return None;
        }
        let start = *self.starts.range(..=address).next_back()?;
        let end = self.starts.range(address + 1..).next().copied().unwrap_or(self.code_end);
        Some(start..end)
    }

    /// The instructions in `span`, one after another. A switch's table of jumps follows its
    /// function, and is read as instructions too.
    pub fn instructions(&self, span: Range<usize>) -> impl Iterator<Item = Instruction> {
        Instruction::all_from(self.memory, span.start)
            .take_while(move |instruction| instruction.span.start < span.end)
    }

    /// The address that `instruction` leads to with its `target`, unless that is computed.
    pub fn resolve(&self, instruction: &Instruction, target: Target) -> Option<usize> {
        let distance = match target {
            Target::Far(address) => return Some(address),
            Target::Near(distance) => isize::from(distance),
            Target::Indirect => return None,
        };
        // A distance wraps round at the ends of the segment.
        let from = instruction.span.end;
        Some(match from.checked_add_signed(distance) {
            None => (from + SEGMENT_SIZE).wrapping_add_signed(distance),
            Some(address) if address >= self.code_end => address % SEGMENT_SIZE,
            Some(address) => address,
        })
    }

    /// The functions that `function` calls by their addresses.
    pub fn called_by(&self, function: &Function) -> Vec<Function> {
        let mut called = Vec::new();
        for instruction in self.instructions(function.clone()) {
            if let Action::Call(target) = instruction.action
                && let Some(address) = self.resolve(&instruction, target)
            {
                called.extend(self.containing(address));
            }
        }
        called
    }

    /// The functions that pass on a text of the data segment which starts with `words`.
    pub fn saying(&self, words: &str) -> Vec<Function> {
        let code = &self.memory.bytes[..self.code_end];
        let data = segment_bytes(self.memory, self.data_start);
        // Where a text is stored twice, both copies belong to one function.
        let Some(offset) = memmem::find(data, words.as_bytes()) else { return Vec::new() };
        let [low, high] = (offset as u16).to_le_bytes();

        let mut functions = Vec::new();
        for opcode in PASS_ADDRESS {
            let instruction = [opcode, low, high];
            let uses = memmem::find_iter(code, &instruction);
            functions.extend(uses.filter_map(|address| self.containing(address)));
        }
        functions.dedup();
        functions
    }
}
