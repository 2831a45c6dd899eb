//! The decoder's inner loop, which works on several streams side by side.
//!
//! A *lane* decodes one stream at a time. It copies the stream into a buffer of a fixed size, and
//! writes to another. In those buffers, an index that is taken modulo the size needs no bounds
//! check, and reading or writing a little too far does no harm.
//!
//! The lanes work in *rounds*. In a round, each lane loads one 64-bit word of its stream, and then
//! makes several look-ups from that word.

use super::table::{BITS_USED, DECODED_LEN, ENTRY_SIZE, LOOK_UP_BITS, Table};
use crate::cpu::with_fast_shifts;

pub(super) const LANE_COUNT: usize = 4;
/// The bytes of the stream that a lane loads in each round.
pub(super) const WORD_SIZE: usize = 8;
/// A lane sets this bit in each word that it loads. As the word is shifted down, the zeros above
/// the mark count the bits that have been used.
const END_MARK: u64 = 1 << 63;
/// The fewest new bits in a loaded word. The end mark takes 1, and up to 7 were used before.
const USABLE_BITS: usize = 56;
const LOOK_UPS_PER_ROUND: usize = USABLE_BITS / LOOK_UP_BITS;

const INPUT_SIZE: usize = 1 << 12;
const OUTPUT_SIZE: usize = 1 << 14;
/// The most that one round could write if an entry's count could be any `u8`. The compiler must
/// assume that it can, and drops the bounds checks only if the buffer has this much to spare.
const MAX_ROUND_OUTPUT: usize = LOOK_UPS_PER_ROUND * u8::MAX as usize + ENTRY_SIZE;

/// A stream for one lane to decode from its first bit.
///
/// The lane stops at the end of the round in which it reaches either goal, so it may go a little
/// further than it was asked to.
pub(super) struct Job<'a> {
    pub stream: &'a [u8],
    pub bits_to_read: usize,
    pub bytes_to_write: usize,
}

impl Job<'_> {
    pub const MAX_BYTES_TO_WRITE: usize = OUTPUT_SIZE;

    /// Whether a lane's buffers can hold `stream` and the bytes that it decodes to.
    pub fn fits(stream: &[u8], decoded_len: usize) -> bool {
        stream.len() <= INPUT_SIZE && decoded_len <= OUTPUT_SIZE
    }
}

/// What a lane has made of one job.
pub(super) struct FinishedJob<'a> {
    /// The number that the job was given with.
    pub number: usize,
    pub decoded: &'a [u8],
    pub bits_read: usize,
}

/// How far a lane has come in its job, or how far it must come.
#[derive(Clone, Copy, Default)]
struct Progress {
    bits_read: usize,
    bytes_written: usize,
}

impl Progress {
    /// The goal of a lane that has no job.
    const NEVER_REACHED: Self = Self { bits_read: usize::MAX, bytes_written: usize::MAX };

    #[inline(always)]
    fn has_reached(self, goal: Self) -> bool {
        self.bits_read >= goal.bits_read || self.bytes_written >= goal.bytes_written
    }
}

/// The memory of one lane.
struct Buffers {
    input: [u8; INPUT_SIZE + WORD_SIZE],
    output: [u8; OUTPUT_SIZE + MAX_ROUND_OUTPUT],
}

/// The memory of all lanes. It can be used for any number of [`run`](Self::run)s.
pub(super) struct Lanes(Box<[Buffers; LANE_COUNT]>);

impl Lanes {
    pub fn new() -> Self {
        Self(Box::new([const { Buffers { input: [0; _], output: [0; _] } }; LANE_COUNT]))
    }

    /// Decodes numbered jobs, and calls `on_finished` for each. Jobs may finish in any order.
    pub fn run<'a>(
        &mut self,
        table: &Table,
        mut jobs: impl Iterator<Item = (usize, Job<'a>)>,
        mut on_finished: impl FnMut(FinishedJob<'_>),
    ) {
        let mut job_numbers = [None; LANE_COUNT];
        let mut progress = [Progress::default(); LANE_COUNT];
        let mut goals = [Progress::default(); LANE_COUNT];
        loop {
            // Each lane that has reached its goal hands in its output, and takes the next job.
            for (lane, buffers) in self.0.iter_mut().enumerate() {
                while progress[lane].has_reached(goals[lane]) {
                    if let Some(number) = job_numbers[lane].take() {
                        let Progress { bits_read, bytes_written } = progress[lane];
                        let decoded = &buffers.output[..bytes_written];
                        on_finished(FinishedJob { number, decoded, bits_read });
                    }

                    // A lane with no job runs on over its old input. That costs less than a test
                    // for idle lanes in the inner loop.
                    progress[lane] = Progress::default();
                    goals[lane] = Progress::NEVER_REACHED;
                    if let Some((number, job)) = jobs.next() {
                        buffers.input[..job.stream.len()].copy_from_slice(job.stream);
                        job_numbers[lane] = Some(number);
                        goals[lane] = Progress {
                            bits_read: job.bits_to_read,
                            bytes_written: job.bytes_to_write,
                        };
                    }
                }
            }
            if job_numbers == [None; LANE_COUNT] {
                return;
            }

            progress = with_fast_shifts(
                #[inline(always)]
                || decode_until_a_goal_is_reached(table, &mut self.0, progress, &goals),
            );
        }
    }
}

/// Runs rounds in all lanes until one lane reaches its goal. Returns how far each lane has come.
///
/// The lanes take turns at every look-up. If each ran its whole round alone, they would be no
/// faster than one lane on a processor that may not move a load ahead of a store, and most virtual
/// machines are set up that way.
#[inline(always)]
fn decode_until_a_goal_is_reached(
    table: &Table,
    buffers: &mut [Buffers; LANE_COUNT],
    mut progress: [Progress; LANE_COUNT],
    goals: &[Progress; LANE_COUNT],
) -> [Progress; LANE_COUNT] {
    let find_entry = table.entry_finder();
    loop {
        let mut words: [u64; LANE_COUNT] =
            std::array::from_fn(|lane| load_word(&buffers[lane], progress[lane].bits_read));
        let mut output_lens = progress.map(|progress| progress.bytes_written % OUTPUT_SIZE);

        // The whole entry is copied. What follows its decoded bytes is overwritten by the next.
        for _ in 0..LOOK_UPS_PER_ROUND {
            for lane in 0..LANE_COUNT {
                let entry = find_entry(words[lane]);
                words[lane] >>= entry[BITS_USED];
                let decoded_len = usize::from(entry[DECODED_LEN]);
                buffers[lane].output[output_lens[lane]..][..ENTRY_SIZE].copy_from_slice(entry);
                output_lens[lane] += decoded_len;
            }
        }

        let mut is_a_goal_reached = false;
        for (lane, progress) in progress.iter_mut().enumerate() {
            let bits_read_before = progress.bits_read;
            let word_start = bits_read_before & !7;
            *progress = Progress {
                bits_read: word_start + words[lane].leading_zeros() as usize,
                bytes_written: output_lens[lane],
            };

            // The entry of a long code uses no bits. So the look-ups above need no branch for
            // such a code: they stand still on it, and it is decoded here.
            if progress.bits_read == bits_read_before {
                let Buffers { input, output } = &mut buffers[lane];
                let (byte, code_end) = table.decode_long_code(input, bits_read_before, words[lane]);
                output[progress.bytes_written] = byte;
                progress.bits_read = code_end;
                progress.bytes_written += 1;
            }
            is_a_goal_reached |= progress.has_reached(goals[lane]);
        }
        if is_a_goal_reached {
            return progress;
        }
    }
}

/// Loads the bits of a lane's input from bit `position` on, with the [`END_MARK`] above them.
#[inline(always)]
fn load_word(buffers: &Buffers, position: usize) -> u64 {
    let first_byte = position / 8 % INPUT_SIZE;
    let word = u64::from_le_bytes(std::array::from_fn(|i| buffers.input[first_byte + i]));
    (word | END_MARK) >> (position % 8)
}
