//! Decodes one long stream in several lanes.
//!
//! A lane that starts in the middle of a code gives wrong bytes at first, but Huffman codes fall
//! back into step within a few symbols. From the first bit where its codes start at the same place
//! as the true ones, all its output is right.

use std::cmp::Ordering;
use std::ops::Range;

use super::Output;
use super::lanes::{Job, LANES, Lanes};
use super::table::Table;

/// Stream bytes in a part. Below the minimum, joining costs more than the lanes gain. At the
/// maximum, codes of one bit just fill a lane's output.
const MIN_PART: usize = 64;
const MAX_PART: usize = Job::MAX_LEN / 8;
/// Parts decoded before they are joined, which keeps their output in the cache.
const PARTS: usize = 8 * LANES;
/// A lane's last round may run this far into the next part: a load, and a code of 255 bits.
const OVERLAP: usize = 8 + 32 + 8;

/// Whether a stream is long enough for [`decode`] to take it on.
pub(super) fn pays(stream: &[u8], len: usize) -> bool {
    stream.len().min(len) >= LANES * MIN_PART
}

/// Fills most of `out`.
pub(super) fn decode(table: &Table, lanes: &mut Lanes, stream: &[u8], out: &mut Output<'_>) {
    let mut guessed = Vec::new();
    loop {
        // Parts start on whole bytes, so that 8-bit codes, which never fall into step, start in
        // step.
        let first = out.position / 8;
        let rest = stream.get(first..).unwrap_or_default();
        let missing = out.missing();
        if !pays(rest, missing) {
            return;
        }
        let rest_len = rest.len().min(missing).min(PARTS * MAX_PART);
        let part = rest_len.div_ceil(rest_len.div_ceil(MAX_PART).next_multiple_of(LANES));
        let job = |start: usize| {
            let stream = &rest[start..rest.len().min(start + part + OVERLAP)];
            Job { stream, bits: 8 * part.min(rest_len - start), len: Job::MAX_LEN }
        };
        let mut results: [(Range<usize>, usize); PARTS] = Default::default();
        guessed.clear();
        guessed.reserve(missing.min(8 * rest_len));
        lanes.run(table, (0..rest_len).step_by(part).map(job).enumerate(), |i, bytes, bits| {
            results[i] = (guessed.len()..guessed.len() + bytes.len(), bits);
            guessed.extend_from_slice(bytes);
        });
        for (start, (bytes, bits)) in (first..first + rest_len).step_by(part).zip(results) {
            join(table, stream, &guessed[bytes], 8 * start..8 * start + bits, out);
        }
    }
}

/// Appends as much of the output from the bits in `span` as is in step with `out`.
fn join(
    table: &Table,
    stream: &[u8],
    mut guessed: &[u8],
    span: Range<usize>,
    out: &mut Output<'_>,
) {
    let mut position = span.start;
    while out.missing() > 0 {
        match (position.cmp(&out.position), guessed.split_at_checked(1)) {
            (Ordering::Equal, _) => return out.extend(table, guessed, span.end),
            (Ordering::Greater, _) => out.decode_one(table, stream),
            (Ordering::Less, Some((byte, rest))) => {
                (position, guessed) = (position + table.bit_len(byte), rest)
            }
            // It never fell into step, and the careful path has covered its part.
            (Ordering::Less, None) => return,
        }
    }
}
