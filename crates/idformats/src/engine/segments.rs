//! Finds the segments of a program that one of Borland's compilers has built.

use std::collections::BTreeSet;

use memchr::memmem;

use crate::exe::Memory;

/// Every segment starts at a multiple of this many bytes.
pub(super) const PARAGRAPH: usize = 16;
/// The most bytes that a segment holds.
pub(super) const SEGMENT_SIZE: usize = 1 << 16;

/// The opcode of `mov dx, n`. The start-up code begins by loading the data segment that way.
const MOV_DX: u8 = 0xBA;
/// Where in the image the operand of that first instruction lies.
pub(super) const DATA_SEGMENT_OPERAND: usize = 1;

/// How each compiler's copyright notice begins.
const NOTICES: [&[u8]; 3] = [b"Borland C++ - ", b"Turbo C++ - ", b"Turbo-C - "];
/// Where in the data segment the notice lies.
pub(super) const NOTICE_OFFSET: usize = 4;

/// The address of the data segment, which is also where the code ends.
pub(crate) fn data_segment(memory: &Memory) -> Option<usize> {
    let start = data_segment_by_code(memory).or_else(|| data_segment_by_notice(memory))?;
    (start < memory.bytes.len()).then_some(start)
}

/// The segment that the program's first instruction loads.
fn data_segment_by_code(memory: &Memory) -> Option<usize> {
    if memory.bytes.first() != Some(&MOV_DX) {
        return None;
    }
    memory.segment(DATA_SEGMENT_OPERAND)
}

/// The segment that opens with the compiler's notice.
fn data_segment_by_notice(memory: &Memory) -> Option<usize> {
    NOTICES
        .iter()
        .find_map(|notice| memmem::find(&memory.bytes, notice)?.checked_sub(NOTICE_OFFSET))
}

/// The address of every segment that the program refers to.
pub(super) fn segment_starts(memory: &Memory) -> BTreeSet<usize> {
    memory.relocations.iter().filter_map(|&address| memory.segment(address)).collect()
}

/// The bytes that 16-bit offsets can reach in the segment at `start`, which lies in the image.
pub(super) fn segment_bytes(memory: &Memory, start: usize) -> &[u8] {
    let end = memory.bytes.len().min(start + SEGMENT_SIZE);
    &memory.bytes[start..end]
}
