//! The look-up table, and the inner loop that every fast path runs.

use crate::dictionary::ROOT;
use crate::nodes::{self, Link, Node};
use crate::{Coded, Dictionary};

/// Bits in one look-up. The table is 8 bytes an entry and should stay in the first-level cache.
const BITS: usize = 11;
const SIZE: usize = 1 << BITS;
/// Look-ups served by one load, which yields at least 57 bits.
const STEPS: usize = 57 / BITS;
/// The most bytes that one look-up gives.
const SYMBOLS: usize = 6;
/// Room that a lane's output needs past its goal, since every look-up writes a whole entry.
pub(super) const MARGIN: usize = 8 * STEPS + 8;

/// The decoded bytes, then how many they are, then the bits they took.
/// For a code longer than [`BITS`] both figures are 0, and the first byte is the node reached.
type Entry = [u8; 8];
const COUNT: usize = SYMBOLS;
const USED: usize = SYMBOLS + 1;

#[derive(Debug, Clone)]
pub(super) struct Table {
    entries: Box<[Entry; SIZE]>,
    nodes: Vec<Node>,
    code_lens: [u8; 256],
    /// No byte has two codes, so a position in the stream follows from the output.
    unambiguous: bool,
}

/// One stream, or part of one, on its way through the inner loop.
#[derive(Default)]
pub(super) struct Lane<'a> {
    pub stream: &'a [u8],
    pub position: usize,
    /// The lane stops at or a little after this bit, or once `out` is down to its margin.
    pub end: usize,
    pub out: Vec<u8>,
    pub done: usize,
}

impl<'a> Lane<'a> {
    /// A lane that continues `out` to `len` bytes or a few more.
    pub fn resume(stream: &'a [u8], len: usize, out: Coded) -> Self {
        let Coded { bytes: mut out, bit_len: position } = out;
        let done = out.len();
        out.resize(done.max(len + MARGIN - 1), 0);
        Self { stream, position, end: stream.len() * 8, out, done }
    }

    pub fn into_output(mut self) -> Coded {
        self.out.truncate(self.done);
        Coded { bytes: self.out, bit_len: self.position }
    }
}

impl Table {
    pub fn new(dictionary: &Dictionary) -> Self {
        let nodes = dictionary.nodes.clone();
        let mut entries = Box::new([[0; 8]; SIZE]);
        fill(&mut entries, &nodes, ROOT, 0, 0, [0; 8]);
        let code_lens = std::array::from_fn(|byte| {
            dictionary.code(byte as u8).map_or(0, |code| code.bits().len() as u8)
        });
        let mut depths = [None; 255];
        let unambiguous = has_one_depth(&nodes, ROOT, 1, &code_lens, &mut depths);
        Self { entries, nodes, code_lens, unambiguous }
    }

    /// Whether [`advance`](Self::advance) may be used on `stream`.
    pub fn suits_lanes(&self, stream: &[u8]) -> bool {
        self.unambiguous && stream.len() >= 8
    }

    pub fn code_len(&self, byte: u8) -> usize {
        self.code_lens[usize::from(byte)].into()
    }

    /// The careful path: one byte, bit by bit.
    pub fn decode_one(&self, stream: &[u8], position: &mut usize) -> u8 {
        nodes::walk(&self.nodes, ROOT, stream, position) as u8
    }

    /// Makes [`STEPS`] look-ups, or returns false if the lane has reached its end.
    #[inline(always)]
    pub fn advance(&self, lane: &mut Lane<'_>) -> bool {
        let room = lane.out.get_mut(lane.done..).and_then(<[u8]>::first_chunk_mut::<MARGIN>);
        // Near the end the load moves back, and the shift brings in zeros.
        let start = (lane.position / 8).min(lane.stream.len().wrapping_sub(8));
        let word = lane.stream.get(start..).and_then(<[u8]>::first_chunk::<8>);
        let (Some(room), Some(word), true) = (room, word, lane.position < lane.end) else {
            return false;
        };
        let mut bits = u64::from_le_bytes(*word) >> (lane.position - start * 8);
        let (mut written, mut used) = (0, 0);
        let mut entry = &[0; 8];
        for _ in 0..STEPS {
            entry = &self.entries[bits as usize % SIZE];
            room[written..written + 8].copy_from_slice(entry);
            // The mask shows the compiler that `room` is long enough.
            written += usize::from(entry[COUNT] & 7);
            used += usize::from(entry[USED]);
            bits >>= entry[USED];
        }
        lane.position += used;
        // A long code takes no bits, so the loop above has stood still on it and needs no branch.
        if entry[COUNT] == 0 {
            lane.position += BITS;
            let byte = nodes::walk(&self.nodes, entry[0].into(), lane.stream, &mut lane.position);
            room[written] = byte as u8;
            written += 1;
        }
        lane.done += written;
        true
    }
}

/// Fills every entry whose low `depth` bits are `prefix`. Those bits led to `node` and gave `entry`.
fn fill(
    entries: &mut [Entry; SIZE],
    nodes: &[Node],
    node: usize,
    prefix: usize,
    depth: usize,
    mut entry: Entry,
) {
    if depth == BITS || usize::from(entry[COUNT]) == SYMBOLS {
        if entry[COUNT] == 0 {
            entry[0] = node as u8;
        }
        entries[prefix..].iter_mut().step_by(1 << depth).for_each(|slot| *slot = entry);
        return;
    }
    for (bit, link) in nodes[node].into_iter().enumerate() {
        let (mut entry, mut next) = (entry, ROOT);
        match link {
            Link::Node(node) => next = node,
            Link::Leaf(byte) => {
                entry[usize::from(entry[COUNT])] = byte as u8;
                entry[COUNT] += 1;
                entry[USED] = depth as u8 + 1;
            }
        }
        fill(entries, nodes, next, prefix | bit << depth, depth + 1, entry);
    }
}

/// Whether every path below `node` meets its byte at the length in `code_lens`.
fn has_one_depth(
    nodes: &[Node],
    node: usize,
    depth: usize,
    code_lens: &[u8; 256],
    depths: &mut [Option<usize>; 255],
) -> bool {
    if let Some(earlier) = depths[node].replace(depth) {
        return earlier == depth;
    }
    nodes[node].into_iter().all(|link| match link {
        Link::Leaf(byte) => usize::from(code_lens[byte]) == depth,
        Link::Node(next) => has_one_depth(nodes, next, depth + 1, code_lens, depths),
    })
}
