//! The inner loop. Each lane copies its job into buffers of a fixed size, where masked indices
//! need no bounds checks, and where reading or writing a little too far does no harm.

use super::table::{BITS, COUNT, Table, USED};
use crate::cpu::with_fast_shifts;

pub(super) const LANES: usize = 4;
/// Look-ups served by one load, which yields at least 56 bits.
const STEPS: usize = 56 / BITS;
const INPUT: usize = 1 << 12;
const OUTPUT: usize = 1 << 14;
/// All that one round could write, going by the types alone.
const ROUND: usize = STEPS * 255 + 8;

/// The start of a stream. The lane stops soon after `bits` bits or `len` bytes, whichever is first.
pub(super) struct Job<'a> {
    pub stream: &'a [u8],
    pub bits: usize,
    pub len: usize,
}

impl Job<'_> {
    pub const MAX_LEN: usize = OUTPUT;

    pub fn fits(stream: &[u8], len: usize) -> bool {
        stream.len() <= INPUT && len <= OUTPUT
    }
}

struct Buffers {
    input: [u8; INPUT + 8],
    output: [u8; OUTPUT + ROUND],
}

pub(super) struct Lanes(Box<[Buffers; LANES]>);

/// A count of bits read and of bytes written.
#[derive(Clone, Copy, Default)]
struct Progress {
    bits: usize,
    len: usize,
}

impl Progress {
    const NEVER: Self = Self { bits: usize::MAX, len: usize::MAX };

    #[inline(always)]
    fn reached(self, goal: Self) -> bool {
        self.bits >= goal.bits || self.len >= goal.len
    }
}

impl Lanes {
    pub fn new() -> Self {
        Self(Box::new(
            [const { Buffers { input: [0; INPUT + 8], output: [0; OUTPUT + ROUND] } }; LANES],
        ))
    }

    /// Runs numbered jobs. `done` gets each number, in any order, with the output and the bits
    /// read.
    pub fn run<'a>(
        &mut self,
        table: &Table,
        mut jobs: impl Iterator<Item = (usize, Job<'a>)>,
        mut done: impl FnMut(usize, &[u8], usize),
    ) {
        let mut numbers = [None; LANES];
        let mut progress = [Progress::default(); LANES];
        let mut goals = [Progress::default(); LANES];
        loop {
            for (i, buffers) in self.0.iter_mut().enumerate() {
                while progress[i].reached(goals[i]) {
                    if let Some(number) = numbers[i].take() {
                        done(number, &buffers.output[..progress[i].len], progress[i].bits);
                    }
                    // A lane with no job runs on over its old input, which costs less than a test.
                    progress[i] = Progress::default();
                    goals[i] = Progress::NEVER;
                    if let Some((number, Job { stream, bits, len })) = jobs.next() {
                        buffers.input[..stream.len()].copy_from_slice(stream);
                        numbers[i] = Some(number);
                        goals[i] = Progress { bits, len };
                    }
                }
            }
            if numbers == [None; LANES] {
                return;
            }
            progress = with_fast_shifts(
                #[inline(always)]
                || until_one_is_done(table, &mut self.0, progress, &goals),
            );
        }
    }
}

/// The lanes take each step side by side. One after the other they would be no faster where the
/// processor may not move a load ahead of a store, which is how most virtual machines are set.
#[inline(always)]
fn until_one_is_done(
    table: &Table,
    buffers: &mut [Buffers; LANES],
    mut progress: [Progress; LANES],
    goals: &[Progress; LANES],
) -> [Progress; LANES] {
    let look_up = table.look_up();
    loop {
        let mut words: [u64; LANES] = std::array::from_fn(|lane| {
            let input = &buffers[lane].input;
            let position = progress[lane].bits;
            let word = u64::from_le_bytes(std::array::from_fn(|i| input[position / 8 % INPUT + i]));
            // The top bit marks the end, so the zeros shifted in above it count the bits taken.
            (word | 1 << 63) >> (position % 8)
        });
        let mut lens = progress.map(|at| at.len % OUTPUT);
        for _ in 0..STEPS {
            for lane in 0..LANES {
                let entry = look_up(words[lane]);
                words[lane] >>= entry[USED];
                let count = usize::from(entry[COUNT]);
                buffers[lane].output[lens[lane]..][..8].copy_from_slice(entry);
                lens[lane] += count;
            }
        }
        let mut finished = false;
        for (lane, at) in progress.iter_mut().enumerate() {
            let old = at.bits;
            *at = Progress {
                bits: (at.bits & !7) + words[lane].leading_zeros() as usize,
                len: lens[lane],
            };
            // A long code takes no bits, so the steps above stand still on it and need no branch.
            if at.bits == old {
                let Buffers { input, output } = &mut buffers[lane];
                (output[at.len], at.bits) = table.long_code(input, at.bits, words[lane]);
                at.len += 1;
            }
            finished |= at.reached(goals[lane]);
        }
        if finished {
            return progress;
        }
    }
}
