//! The look-up table, which turns the next few bits of a stream into the bytes that they encode.
//!
//! This module also has the careful path, which decodes one byte at a time from any position.

use crate::Dictionary;
use crate::dictionary::{BYTE_COUNT, NODE_COUNT, ROOT};
use crate::nodes::{self, Link, Node};

/// How many bits of the stream one look-up sees. More bits would give more bytes each time, but
/// the larger table would miss the first-level cache more often.
pub(super) const LOOK_UP_BITS: usize = 12;
const ENTRY_COUNT: usize = 1 << LOOK_UP_BITS;
/// The most decoded bytes that one look-up gives.
const MAX_BYTES_IN_ENTRY: usize = 6;

/// The result of one look-up. It is a plain array, so that a lane can copy it to its output with
/// one store.
///
/// | Index | Holds |
/// | --- | --- |
/// | 0 to 5 | The decoded bytes |
/// | [`DECODED_LEN`] | How many bytes were decoded |
/// | [`BITS_USED`] | How many bits their codes took |
///
/// If the first code is longer than [`LOOK_UP_BITS`], both counts are 0, and index
/// [`NODE_REACHED`] holds the node that the bits lead to.
type Entry = [u8; ENTRY_SIZE];
pub(super) const ENTRY_SIZE: usize = 8;
pub(super) const DECODED_LEN: usize = MAX_BYTES_IN_ENTRY;
pub(super) const BITS_USED: usize = MAX_BYTES_IN_ENTRY + 1;
const NODE_REACHED: usize = 0;

/// A dictionary, prepared for decoding.
#[derive(Debug, Clone)]
pub(super) struct Table {
    /// The entry for each value that the stream's next [`LOOK_UP_BITS`] bits can have.
    entries: Box<[Entry; ENTRY_COUNT]>,
    nodes: Vec<Node>,
    /// The length of each byte's shortest code, or 0 if the byte has no code.
    code_lens: [u8; BYTE_COUNT],
    /// Whether it is certain that no byte has codes of two different lengths. Only then do decoded
    /// bytes tell how many bits they took, which the lanes rely on.
    pub has_unique_code_lens: bool,
}

impl Table {
    pub fn new(dictionary: &Dictionary) -> Self {
        let nodes = dictionary.nodes.clone();

        let mut entries = Box::new([Entry::default(); ENTRY_COUNT]);
        let empty_prefix = Prefix { bits: 0, len: 0, node: ROOT, entry: Entry::default() };
        fill_entries(&mut entries, &nodes, empty_prefix);

        let code_lens = std::array::from_fn(|byte| {
            dictionary.code(byte as u8).map_or(0, |code| code.bits().len() as u8)
        });
        let has_unique_code_lens =
            paths_match_code_lens(&nodes, ROOT, 1, &code_lens, &mut [None; NODE_COUNT]);
        Self { entries, nodes, code_lens, has_unique_code_lens }
    }

    /// Gives a function that finds the entry for the low bits of a word.
    ///
    /// The function holds a reference to the entries. A plain method would load the box's pointer
    /// for each look-up, as the compiler cannot tell that a lane's stores leave the pointer alone.
    #[inline(always)]
    pub fn entry_finder<'a>(&'a self) -> impl Fn(u64) -> &'a Entry {
        let entries = &*self.entries;
        move |word| &entries[word as usize % ENTRY_COUNT]
    }

    /// How many bits of the stream the codes of `decoded` took.
    pub fn bit_len(&self, decoded: &[u8]) -> usize {
        decoded.iter().map(|&byte| usize::from(self.code_lens[usize::from(byte)])).sum()
    }

    /// Decodes the one byte whose code starts at bit `position`, and moves `position` past it.
    ///
    /// The code may run past the end of the stream, so the caller must check `position` afterwards.
    #[inline]
    pub fn decode_one(&self, stream: &[u8], position: &mut usize) -> u8 {
        if let Some(next_bytes) = stream.get(*position / 8..).and_then(<[u8]>::first_chunk) {
            let word = u32::from_le_bytes(*next_bytes) >> (*position % 8);
            let entry = self.entry_finder()(word.into());
            if entry[DECODED_LEN] > 0 && self.has_unique_code_lens {
                *position += self.bit_len(&entry[..1]);
                return entry[0];
            }
        }
        nodes::walk_to_leaf(&self.nodes, ROOT, stream, position) as u8
    }

    /// Decodes a code that is longer than one look-up. Returns its byte, and the position after it.
    ///
    /// The code starts at bit `position` of `stream`, and `word` holds its first bits.
    #[cold]
    #[inline(never)]
    pub fn decode_long_code(&self, stream: &[u8], position: usize, word: u64) -> (u8, usize) {
        let node = self.entry_finder()(word)[NODE_REACHED];
        let mut position = position + LOOK_UP_BITS;
        let byte = nodes::walk_to_leaf(&self.nodes, node.into(), stream, &mut position);
        (byte as u8, position)
    }
}

/// The first bits of a look-up, and what they decode to.
#[derive(Clone, Copy)]
struct Prefix {
    /// The bits, with the first one lowest.
    bits: usize,
    len: usize,
    /// The node that the bits after the last whole code lead to.
    node: usize,
    /// The bytes of the whole codes.
    entry: Entry,
}

impl Prefix {
    /// Gives the prefix that has `bit` as one more bit.
    fn followed_by(mut self, bit: usize, nodes: &[Node]) -> Self {
        self.bits |= bit << self.len;
        self.len += 1;
        match nodes[self.node][bit] {
            Link::Node(child) => self.node = child,
            Link::Leaf(byte) => {
                self.entry[usize::from(self.entry[DECODED_LEN])] = byte as u8;
                self.entry[DECODED_LEN] += 1;
                self.entry[BITS_USED] = self.len as u8;
                self.node = ROOT;
            }
        }
        self
    }
}

/// Fills every entry whose index has the bits of `prefix` as its low bits.
fn fill_entries(entries: &mut [Entry; ENTRY_COUNT], nodes: &[Node], prefix: Prefix) {
    let mut entry = prefix.entry;
    let has_room = usize::from(entry[DECODED_LEN]) < MAX_BYTES_IN_ENTRY;
    if prefix.len < LOOK_UP_BITS && has_room {
        fill_entries(entries, nodes, prefix.followed_by(0, nodes));
        fill_entries(entries, nodes, prefix.followed_by(1, nodes));
        return;
    }

    if entry[DECODED_LEN] == 0 {
        entry[NODE_REACHED] = prefix.node as u8;
    }
    for slot in entries[prefix.bits..].iter_mut().step_by(1 << prefix.len) {
        *slot = entry;
    }
}

/// Whether every path through `node` reaches its byte with just the length in `code_lens`.
///
/// `depth` is the length of the paths that end at one of this node's two links. `known_depths`
/// records it for each node, so that a node with several parents is searched only once.
fn paths_match_code_lens(
    nodes: &[Node],
    node: usize,
    depth: usize,
    code_lens: &[u8; BYTE_COUNT],
    known_depths: &mut [Option<usize>; NODE_COUNT],
) -> bool {
    if let Some(known_depth) = known_depths[node].replace(depth) {
        return known_depth == depth;
    }
    nodes[node].into_iter().all(|link| match link {
        Link::Leaf(byte) => usize::from(code_lens[byte]) == depth,
        Link::Node(child) => {
            paths_match_code_lens(nodes, child, depth + 1, code_lens, known_depths)
        }
    })
}
