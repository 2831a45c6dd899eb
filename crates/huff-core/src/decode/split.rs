//! Decodes one long stream in several lanes.
//!
//! A lane that starts in the middle of a code gives wrong bytes at first, but Huffman codes fall
//! back into step within a few symbols. From the first bit where its codes start at the same place
//! as the true ones, all its output is right.

use super::LANES;
use super::table::{Lane, MARGIN, Table};
use crate::Coded;

/// Stream bytes for each lane. Below the minimum, joining costs more than the lanes gain.
const MIN_PART: usize = 128;
const MAX_PART: usize = 4096;

/// Whether a stream is long enough for [`decode`] to take it on.
pub(super) fn pays(stream: &[u8], len: usize) -> bool {
    stream.len().min(len) >= LANES * MIN_PART
}

/// Continues `out` towards `len` bytes. It may stop short or run over.
pub(super) fn decode(table: &Table, stream: &[u8], len: usize, out: &mut Coded) {
    let mut lanes: [Lane<'_>; LANES] = Default::default();
    loop {
        let rest = stream.get(out.bit_len / 8..).unwrap_or_default();
        let missing = len.saturating_sub(out.bytes.len());
        if !pays(rest, missing) {
            return;
        }
        let part = (rest.len().min(missing) / LANES).min(MAX_PART);
        // Whole bytes apart, so that 8-bit codes, which never fall into step, start in step.
        let starts: [usize; LANES] = std::array::from_fn(|i| out.bit_len + i * part * 8);
        for (lane, start) in lanes.iter_mut().zip(starts) {
            // Enough for a code of one bit throughout.
            lane.out.resize(lane.out.len().max(part * 8 + MARGIN), 0);
            (lane.stream, lane.position, lane.done) = (stream, start, 0);
            lane.end = (start + part * 8).min(stream.len() * 8);
        }
        while lanes.iter_mut().fold(false, |busy, lane| table.advance(lane) | busy) {}
        for (lane, start) in lanes.iter().zip(starts) {
            join(table, lane, start, out);
        }
    }
}

/// Appends the part of the lane's output that is in step with `out`.
fn join(table: &Table, lane: &Lane<'_>, start: usize, out: &mut Coded) {
    let mut guessed = &lane.out[..lane.done];
    let mut position = start;
    while position != out.bit_len {
        if position > out.bit_len {
            out.bytes.push(table.decode_one(lane.stream, &mut out.bit_len));
        } else if let [byte, rest @ ..] = guessed {
            position += table.code_len(*byte);
            guessed = rest;
        } else {
            // It never fell into step, and the careful path has covered its part.
            return;
        }
    }
    out.bytes.extend_from_slice(guessed);
    out.bit_len = lane.position;
}
