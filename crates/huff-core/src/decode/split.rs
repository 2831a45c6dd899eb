//! Decodes one long stream by splitting it into parts, which the lanes decode side by side.
//!
//! A part may start in the middle of a code. Its lane then gives wrong bytes at first, but Huffman
//! codes fall back into step within a few symbols. From the first bit at which one of the lane's
//! codes starts at the same place as a true code, all the lane's output is right.

use std::cmp::Ordering;
use std::ops::Range;

use super::Output;
use super::lanes::{Job, LANE_COUNT, Lanes, WORD_SIZE};
use super::table::Table;

/// The fewest stream bytes in a part. Joining shorter parts costs more than the lanes gain.
const MIN_PART_LEN: usize = 64;
/// The most stream bytes in a part. If all its codes have one bit, it just fills a lane's output.
const MAX_PART_LEN: usize = Job::MAX_BYTES_TO_WRITE / 8;
/// The most parts that are decoded before they are joined. So few keep their output in the cache.
const PARTS_IN_BATCH: usize = 8 * LANE_COUNT;
/// The bytes that the longest code, of 255 bits, takes.
const MAX_CODE_SIZE: usize = 32;
/// How many bytes of the next part a lane is given too. Its last round may run a word and a longest
/// code past the end of its own part, and one more word is to spare.
const OVERLAP: usize = WORD_SIZE + MAX_CODE_SIZE + WORD_SIZE;

/// Where the output of one part is kept until it is joined.
#[derive(Default)]
struct DecodedPart {
    /// The part's range in the output of its whole batch.
    output_range: Range<usize>,
    bits_read: usize,
}

/// Whether a stream and its output are long enough to gain from [`decode_in_parts`].
pub(super) fn is_worth_splitting(stream: &[u8], decoded_len: usize) -> bool {
    stream.len().min(decoded_len) >= LANE_COUNT * MIN_PART_LEN
}

/// Fills `output` from `stream`, until the rest is too short to be worth splitting.
pub(super) fn decode_in_parts(
    table: &Table,
    lanes: &mut Lanes,
    stream: &[u8],
    output: &mut Output<'_>,
) {
    let mut batch_output = Vec::new();
    loop {
        // Parts start on whole bytes. Codes that all have 8 bits never fall into step, but this
        // way they start in step.
        let batch_start = output.bits_read / 8;
        let rest = stream.get(batch_start..).unwrap_or_default();
        let missing_len = output.missing_len();
        if !is_worth_splitting(rest, missing_len) {
            return;
        }

        // Every lane gets the same number of parts.
        let batch_len = rest.len().min(missing_len).min(PARTS_IN_BATCH * MAX_PART_LEN);
        let part_count = batch_len.div_ceil(MAX_PART_LEN).next_multiple_of(LANE_COUNT);
        let part_len = batch_len.div_ceil(part_count);
        let part_starts = (0..batch_len).step_by(part_len);
        let jobs = part_starts.clone().map(|start| Job {
            stream: &rest[start..rest.len().min(start + part_len + OVERLAP)],
            bits_to_read: 8 * part_len.min(batch_len - start),
            bytes_to_write: Job::MAX_BYTES_TO_WRITE,
        });

        let mut parts: [DecodedPart; PARTS_IN_BATCH] = Default::default();
        batch_output.clear();
        batch_output.reserve(missing_len.min(8 * batch_len));
        lanes.run(table, jobs.enumerate(), |job| {
            let output_range = batch_output.len()..batch_output.len() + job.decoded.len();
            parts[job.number] = DecodedPart { output_range, bits_read: job.bits_read };
            batch_output.extend_from_slice(job.decoded);
        });

        for (start, part) in part_starts.zip(parts) {
            let first_bit = 8 * (batch_start + start);
            let part_bits = first_bit..first_bit + part.bits_read;
            join_part(table, stream, &batch_output[part.output_range], part_bits, output);
        }
    }
}

/// Appends the output of a part to `output`, from the first code at which the two are in step.
///
/// A lane has decoded `part_output` from the range `part_bits` of `stream`. Whichever of the two
/// is behind in the stream moves on by one code, until they meet.
fn join_part(
    table: &Table,
    stream: &[u8],
    mut part_output: &[u8],
    part_bits: Range<usize>,
    output: &mut Output<'_>,
) {
    let mut part_position = part_bits.start;
    while output.missing_len() > 0 {
        match part_position.cmp(&output.bits_read) {
            Ordering::Equal => {
                output.append(table, part_output, part_bits.end);
                return;
            }
            Ordering::Greater => output.decode_one(table, stream),
            Ordering::Less => {
                let Some((skipped_byte, rest)) = part_output.split_at_checked(1) else {
                    // The part never fell into step, and the careful path has decoded all of it.
                    return;
                };
                part_position += table.bit_len(skipped_byte);
                part_output = rest;
            }
        }
    }
}
