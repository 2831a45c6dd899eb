//! The look-up table, and the careful path.

use crate::Dictionary;
use crate::dictionary::ROOT;
use crate::nodes::{self, Link, Node};

/// Bits in one look-up. More give more bytes each time, but miss the first-level cache more often.
pub(super) const BITS: usize = 12;
const SIZE: usize = 1 << BITS;
/// The most bytes that one look-up gives.
const SYMBOLS: usize = 6;

/// The decoded bytes, then how many they are, then the bits they took.
/// For a code longer than [`BITS`] both figures are 0, and the first byte is the node reached.
type Entry = [u8; 8];
pub(super) const COUNT: usize = SYMBOLS;
pub(super) const USED: usize = SYMBOLS + 1;

#[derive(Debug, Clone)]
pub(super) struct Table {
    entries: Box<[Entry; SIZE]>,
    nodes: Vec<Node>,
    code_lens: [u8; 256],
    /// No byte has codes of two lengths, so a position in the stream follows from the output.
    /// The lanes rely on that.
    pub unambiguous: bool,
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

    #[inline(always)]
    pub fn look_up<'a>(&'a self) -> impl Fn(u64) -> &'a Entry {
        // Borrowed once: the compiler cannot tell that a lane's stores leave the box alone.
        let entries = &*self.entries;
        move |bits| &entries[bits as usize % SIZE]
    }

    /// The bits that `bytes` took.
    pub fn bit_len(&self, bytes: &[u8]) -> usize {
        bytes.iter().map(|&byte| usize::from(self.code_lens[usize::from(byte)])).sum()
    }

    /// The careful path: one byte.
    #[inline]
    pub fn decode_one(&self, stream: &[u8], position: &mut usize) -> u8 {
        if let Some(word) = stream.get(*position / 8..).and_then(<[u8]>::first_chunk)
            && let entry = self.look_up()((u32::from_le_bytes(*word) >> (*position % 8)).into())
            && entry[COUNT] > 0
            && self.unambiguous
        {
            *position += self.bit_len(&entry[..1]);
            return entry[0];
        }
        nodes::walk(&self.nodes, ROOT, stream, position) as u8
    }

    /// The byte whose code is longer than a look-up, and the position after it.
    #[cold]
    #[inline(never)]
    pub fn long_code(&self, stream: &[u8], position: usize, bits: u64) -> (u8, usize) {
        let mut position = position + BITS;
        let byte = nodes::walk(&self.nodes, self.look_up()(bits)[0].into(), stream, &mut position);
        (byte as u8, position)
    }
}

/// Fills every entry whose low `depth` bits are `prefix`. Those bits led to `node` and gave
/// `entry`.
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
        let mut entry = entry;
        let mut next = ROOT;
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
