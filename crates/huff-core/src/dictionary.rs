//! id's dictionary: 255 nodes of two u16 links, for bit 0 and bit 1, then 0 or 4 spare bytes.
//! A link below 256 is a byte; any other is 256 + a node number. The engines start at node 254.

use crate::nodes::{self, Link, Node};
use crate::root_search::{self, StoredNodes};
use crate::{Code, Error, Frequencies, NodeLayout};

/// How many different bytes there are.
pub(crate) const BYTE_COUNT: usize = 256;
pub(crate) const NODE_COUNT: usize = BYTE_COUNT - 1;
/// The node at which the engines start to decode each byte.
pub(crate) const ROOT: usize = NODE_COUNT - 1;
/// The stored link that leads to node 0. Every lower link is a byte.
pub(crate) const FIRST_NODE_LINK: usize = 256;

const LINK_SIZE: usize = 2;
const NODE_SIZE: usize = 2 * LINK_SIZE;
/// How many spare bytes may follow the nodes in a file.
const SPARE_BYTES: usize = 4;
/// The content of every node that the root does not reach.
const UNUSED_NODE: Node = [Link::Leaf(0); 2];

/// A Huffman tree over bytes, in the form that id's games store.
///
/// Every `Dictionary` is valid: its root is node 254, and each path from there ends at a byte.
/// Some bytes may have no code; see [`is_complete`](Self::is_complete).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dictionary {
    pub(crate) nodes: Vec<Node>,
    /// The shortest code of each byte, indexed by byte.
    codes: Vec<Option<Code>>,
}

impl Dictionary {
    /// The stored size of the nodes in bytes, which is 1020. Files often add 4 zero bytes.
    pub const SIZE: usize = NODE_COUNT * NODE_SIZE;

    /// Builds the dictionary that gives the shortest stream for data with these counts.
    ///
    /// Bytes that never occur get no code. For a game, use
    /// [`optimal_complete`](Self::optimal_complete).
    pub fn optimal(frequencies: &Frequencies) -> Self {
        Self::from_weights(byte_weights(frequencies).filter(|&(_, count)| count > 0))
    }

    /// Builds the best dictionary that has a code for all 256 bytes, as a game's dictionary must.
    ///
    /// If some bytes never occur, the rarest byte that does occur takes one bit more than under
    /// [`optimal`](Self::optimal).
    pub fn optimal_complete(frequencies: &Frequencies) -> Self {
        Self::from_weights(byte_weights(frequencies))
    }

    /// Builds the dictionary under which every byte encodes as itself.
    pub fn trivial() -> Self {
        // The nodes form a balanced tree, with the leaves first. A stream is read from the low
        // bit, so the path to leaf number n spells n with its bits reversed.
        let link = |number: usize| match u8::try_from(number) {
            Ok(leaf_number) => Link::Leaf(leaf_number.reverse_bits().into()),
            Err(_) => Link::Node(number - FIRST_NODE_LINK),
        };
        let nodes = (0..NODE_COUNT).map(|node| [link(2 * node), link(2 * node + 1)]).collect();
        Self::from_nodes(nodes, ROOT)
    }

    /// Reads a stored dictionary, such as the content of a `VGADICT` file.
    ///
    /// The root need not be node 254: if it is elsewhere, it is found and moved there.
    ///
    /// # Errors
    ///
    /// Fails if there are not 1020 or 1024 bytes, if a link in the tree is out of range, or if the
    /// links form a cycle.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes_in(bytes, NodeLayout::default())
    }

    /// Reads a dictionary like [`from_bytes`](Self::from_bytes), but with its links in `layout`.
    pub fn from_bytes_in(bytes: &[u8], layout: NodeLayout) -> Result<Self, Error> {
        if bytes.len() != Self::SIZE && bytes.len() != Self::SIZE + SPARE_BYTES {
            return Err(Error::DictionarySize { len: bytes.len() });
        }
        let (links, _) = bytes.as_chunks::<LINK_SIZE>();
        let stored_nodes: StoredNodes = std::array::from_fn(|node| {
            [layout.read_link(links[2 * node]), layout.read_link(links[2 * node + 1])]
        });
        let tree = root_search::find_tree(&stored_nodes)?;

        // Nodes that the root does not reach may hold anything, so they are dropped.
        let mut nodes = vec![UNUSED_NODE; NODE_COUNT];
        for node in (0..NODE_COUNT).filter(|&node| tree.has_node(node)) {
            nodes[node] = stored_nodes[node].map(parse_link);
        }
        Ok(Self::from_nodes(nodes, tree.root))
    }

    /// Writes the dictionary as id's games store it, without the 4 spare bytes.
    pub fn to_bytes(&self) -> [u8; Self::SIZE] {
        self.to_bytes_in(NodeLayout::default())
    }

    /// Writes the dictionary like [`to_bytes`](Self::to_bytes), but with its links in `layout`.
    pub fn to_bytes_in(&self, layout: NodeLayout) -> [u8; Self::SIZE] {
        let mut bytes = [0; Self::SIZE];
        let (stored_links, _) = bytes.as_chunks_mut::<LINK_SIZE>();
        for (stored_link, &link) in stored_links.iter_mut().zip(self.nodes.as_flattened()) {
            *stored_link = layout.write_link(link);
        }
        bytes
    }

    /// The code of `byte`, if it has one. If the byte has several codes, this is the shortest.
    pub fn code(&self, byte: u8) -> Option<&Code> {
        self.codes[usize::from(byte)].as_ref()
    }

    /// Whether all 256 bytes have a code, so that any data can be encoded.
    pub fn is_complete(&self) -> bool {
        self.codes.iter().all(Option::is_some)
    }

    /// Works out how many bits data with these counts would take, without encoding it.
    ///
    /// Returns `None` if a byte that occurs has no code.
    pub fn bit_len(&self, frequencies: &Frequencies) -> Option<u64> {
        let mut total: u64 = 0;
        for byte in 0..=u8::MAX {
            let count = frequencies.count(byte);
            if count > 0 {
                let code_len = self.code(byte)?.bits().len() as u64;
                total = total.saturating_add(count.saturating_mul(code_len));
            }
        }
        Some(total)
    }

    /// Builds the optimal dictionary for `(byte, weight)` pairs.
    fn from_weights(weights: impl Iterator<Item = (usize, u64)>) -> Self {
        let mut nodes = nodes::build(weights);
        let root = nodes.len().saturating_sub(1);
        nodes.resize(NODE_COUNT, UNUSED_NODE);
        Self::from_nodes(nodes, root)
    }

    /// Takes 255 valid nodes, and moves `root` to node 254, the only place where the engines look.
    fn from_nodes(mut nodes: Vec<Node>, root: usize) -> Self {
        nodes.swap(root, ROOT);
        // The node that was at 254 now stands where the root was.
        for link in nodes.as_flattened_mut() {
            if *link == Link::Node(ROOT) {
                *link = Link::Node(root);
            }
        }
        let codes = nodes::shortest_codes(&nodes, ROOT, BYTE_COUNT);
        Self { nodes, codes }
    }
}

/// Pairs each of the 256 bytes with its count.
fn byte_weights(frequencies: &Frequencies) -> impl Iterator<Item = (usize, u64)> {
    (0..=u8::MAX).map(|byte| (usize::from(byte), frequencies.count(byte)))
}

/// Tells what a stored link leads to. The link must be in range.
fn parse_link(stored_link: u16) -> Link {
    match usize::from(stored_link) {
        byte @ ..FIRST_NODE_LINK => Link::Leaf(byte),
        node_link => Link::Node(node_link - FIRST_NODE_LINK),
    }
}
