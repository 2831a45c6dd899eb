//! Divides an EXE's code into functions, and lists the instructions of each.
//!
//! Borland's compilers start each function that has parameters or local variables in the same way.
//! A function without any counts as a part of the one before it.

use std::collections::BTreeSet;
use std::ops::Range;

use memchr::memmem;

use crate::engine::fields::Code;
use crate::engine::machine_code::Instruction;

/// `push bp` and `mov bp, sp`.
const FUNCTION_START: &[u8] = b"\x55\x8B\xEC";

/// The addresses of each function in the code.
pub(super) fn all_functions(code: &Code<'_>) -> Vec<Range<usize>> {
    let bytes = &code.memory.bytes[..code.data_start];
    let mut bounds = vec![0];
    bounds.extend(memmem::find_iter(bytes, FUNCTION_START));
    bounds.push(code.data_start);
    bounds.array_windows().map(|&[start, end]| start..end).collect()
}

/// The addresses of the function that holds the byte at `address`.
pub(crate) fn function_around(code: &Code<'_>, address: usize) -> Option<Range<usize>> {
    let bytes = &code.memory.bytes[..code.data_start];
    let start = memmem::rfind(bytes.get(..address + FUNCTION_START.len())?, FUNCTION_START)?;
    let body = start + FUNCTION_START.len();
    let end = memmem::find(&bytes[body..], FUNCTION_START).map_or(bytes.len(), |len| body + len);
    Some(start..end)
}

/// The start of each function in which `pattern` matches.
pub(crate) fn functions_with(code: &Code<'_>, pattern: &'static str) -> BTreeSet<usize> {
    let matches = code.all_matches(pattern);
    let functions = matches.iter().filter_map(|found| function_around(code, found.end - 1));
    functions.map(|function| function.start).collect()
}

/// Decodes a function from its start to its end. A table after its last instruction is decoded too,
/// and gives nonsense that nothing jumps to.
pub(super) fn instructions(code: &Code<'_>, function: Range<usize>) -> Vec<Instruction> {
    let mut instructions = Vec::new();
    let mut address = function.start;
    while let Some(instruction) = Instruction::at(code.memory, address)
        && instruction.span.end <= function.end
    {
        address = instruction.span.end;
        instructions.push(instruction);
    }
    instructions
}
