//! Divides a program's code into functions by their prologues alone.
//!
//! Borland's compilers start most functions with the same two instructions. A function that starts
//! otherwise counts here as a part of the one before it. That is coarser than
//! [`Functions`](super::Functions), but finds one function without a search of the whole program.

use std::collections::BTreeSet;

use memchr::memmem;

use super::{Function, Instruction};
use crate::engine::fields::Code;

/// `push bp; mov bp, sp`, with which the compiler opens a function.
pub(crate) const PROLOGUE: &[u8] = b"\x55\x8B\xEC";

/// The addresses of each function in the code.
pub(crate) fn all_functions(code: &Code<'_>) -> Vec<Function> {
    let bytes = &code.memory.bytes[..code.data_start];
    let mut bounds = vec![0];
    bounds.extend(memmem::find_iter(bytes, PROLOGUE));
    bounds.push(code.data_start);
    bounds.array_windows().map(|&[start, end]| start..end).collect()
}

/// The addresses of the function that holds the byte at `address`.
pub(crate) fn function_around(code: &Code<'_>, address: usize) -> Option<Function> {
    let bytes = &code.memory.bytes[..code.data_start];
    let start = memmem::rfind(bytes.get(..address + PROLOGUE.len())?, PROLOGUE)?;
    let body = start + PROLOGUE.len();
    let end = memmem::find(&bytes[body..], PROLOGUE).map_or(bytes.len(), |len| body + len);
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
pub(crate) fn instructions_of(code: &Code<'_>, function: &Function) -> Vec<Instruction> {
    let instructions = Instruction::all_from(code.memory, function.start);
    instructions.take_while(|instruction| instruction.span.end <= function.end).collect()
}
