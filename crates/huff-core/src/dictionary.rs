//! id's dictionary: 255 nodes of two u16 links, for bit 0 and bit 1, then 0 or 4 spare bytes.
//! A link below 256 is a byte; any other is 256 + a node number. The engines start at node 254.

use crate::nodes::{self, Link, Node};
use crate::{Code, Error, Frequencies};

const NODE_COUNT: usize = 255;
pub(crate) const ROOT: usize = NODE_COUNT - 1;
const UNUSED: Node = [Link::Leaf(0); 2];

type RawNodes = [[u16; 2]; NODE_COUNT];

/// How the two bytes of a link are stored. The default is id's: the value, then 1 for a node.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct NodeLayout {
    flag_first: bool,
    reversed_flag: bool,
}

impl NodeLayout {
    /// Whether the flag byte stands before the value byte.
    #[must_use]
    pub fn flag_first(self, flag_first: bool) -> Self {
        Self { flag_first, ..self }
    }

    /// Whether flag 1 marks a byte and flag 0 a node.
    #[must_use]
    pub fn reversed_flag(self, reversed_flag: bool) -> Self {
        Self { reversed_flag, ..self }
    }

    fn read(self, [a, b]: [u8; 2]) -> u16 {
        let (value, flag) = if self.flag_first { (b, a) } else { (a, b) };
        u16::from_le_bytes([value, flag ^ u8::from(self.reversed_flag)])
    }

    fn write(self, link: Link) -> [u8; 2] {
        let (value, is_node) = match link {
            Link::Leaf(byte) => (byte as u8, false),
            Link::Node(node) => (node as u8, true),
        };
        let flag = u8::from(is_node != self.reversed_flag);
        if self.flag_first { [flag, value] } else { [value, flag] }
    }
}

/// A checked Huffman tree over bytes, with its root at node 254.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Dictionary {
    pub(crate) nodes: Vec<Node>,
    codes: Vec<Option<Code>>,
}

impl Dictionary {
    /// The stored size of the nodes. Files often add 4 zero bytes.
    pub const SIZE: usize = NODE_COUNT * 4;

    /// The smallest code for these counts. Bytes that never occur get none.
    pub fn optimal(frequencies: &Frequencies) -> Self {
        Self::build(frequencies, |count| count > 0)
    }

    /// The smallest code that covers all 256 bytes, as a game's dictionary must.
    ///
    /// If some bytes never occur, the rarest one that does costs a bit more than under
    /// [`optimal`](Self::optimal).
    pub fn optimal_complete(frequencies: &Frequencies) -> Self {
        Self::build(frequencies, |_| true)
    }

    /// The dictionary under which every byte encodes as itself.
    pub fn trivial() -> Self {
        let link = |i: usize| match u8::try_from(i) {
            Ok(byte) => Link::Leaf(byte.reverse_bits().into()),
            Err(_) => Link::Node(i - 256),
        };
        Self::new((0..NODE_COUNT).map(|n| [link(2 * n), link(2 * n + 1)]).collect(), ROOT)
    }

    /// Reads a dictionary of 1020 or 1024 bytes, wherever its root is.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes_in(bytes, NodeLayout::default())
    }

    /// Like [`from_bytes`](Self::from_bytes), for another layout of the links.
    pub fn from_bytes_in(bytes: &[u8], layout: NodeLayout) -> Result<Self, Error> {
        if bytes.len() != Self::SIZE && bytes.len() != Self::SIZE + 4 {
            return Err(Error::DictionarySize { len: bytes.len() });
        }
        let (links, _) = bytes.as_chunks::<2>();
        let raw: RawNodes =
            std::array::from_fn(|n| [layout.read(links[2 * n]), layout.read(links[2 * n + 1])]);
        let (root, reach) = find_root(&raw)?;
        let link = |link: u16| match usize::from(link) {
            byte @ 0..256 => Link::Leaf(byte),
            node => Link::Node(node - 256),
        };
        // Nodes that the root does not reach may hold anything, so they are dropped.
        let node = |n: usize| if reach.nodes[n] == Visit::Done { raw[n].map(link) } else { UNUSED };
        Ok(Self::new((0..NODE_COUNT).map(node).collect(), root))
    }

    /// The nodes in id's layout.
    pub fn to_bytes(&self) -> [u8; Self::SIZE] {
        self.to_bytes_in(NodeLayout::default())
    }

    /// The nodes in another layout.
    pub fn to_bytes_in(&self, layout: NodeLayout) -> [u8; Self::SIZE] {
        std::array::from_fn(|i| layout.write(self.nodes[i / 4][i / 2 % 2])[i % 2])
    }

    /// The code of `byte`; the shortest, if it has several.
    pub fn code(&self, byte: u8) -> Option<&Code> {
        self.codes[usize::from(byte)].as_ref()
    }

    /// Whether all 256 bytes have a code.
    pub fn is_complete(&self) -> bool {
        self.codes.iter().all(Option::is_some)
    }

    /// The bits that data with these counts takes, or `None` if one of its bytes has no code.
    pub fn bit_len(&self, frequencies: &Frequencies) -> Option<u64> {
        (0..=255).filter(|&byte| frequencies.count(byte) > 0).try_fold(0_u64, |sum, byte| {
            let len = self.code(byte)?.bits().len() as u64;
            Some(sum.saturating_add(frequencies.count(byte).saturating_mul(len)))
        })
    }

    fn build(frequencies: &Frequencies, keep: fn(u64) -> bool) -> Self {
        let weights = (0..=255).map(|byte| (usize::from(byte), frequencies.count(byte)));
        let mut nodes = nodes::build(weights.filter(|&(_, count)| keep(count)));
        let root = nodes.len().saturating_sub(1);
        nodes.resize(NODE_COUNT, UNUSED);
        Self::new(nodes, root)
    }

    /// Moves `root` to node 254, the only place where the engines look.
    fn new(mut nodes: Vec<Node>, root: usize) -> Self {
        nodes.swap(root, ROOT);
        for link in nodes.iter_mut().flatten().filter(|link| **link == Link::Node(ROOT)) {
            *link = Link::Node(root);
        }
        let codes = nodes::codes(&nodes, ROOT, 256);
        Self { nodes, codes }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    Never,
    Open,
    Done,
}

/// What lies below one node.
struct Reach {
    nodes: [Visit; NODE_COUNT],
    bytes: [bool; 256],
}

impl Reach {
    fn from(raw: &RawNodes, root: usize) -> Result<Self, Error> {
        let mut reach = Self { nodes: [Visit::Never; NODE_COUNT], bytes: [false; 256] };
        reach.visit(raw, root)?;
        Ok(reach)
    }

    fn visit(&mut self, raw: &RawNodes, node: usize) -> Result<(), Error> {
        match self.nodes[node] {
            Visit::Done => return Ok(()),
            Visit::Open => return Err(Error::Cycle { node: node as u8 }),
            Visit::Never => self.nodes[node] = Visit::Open,
        }
        for link in raw[node] {
            match usize::from(link) {
                byte @ 0..256 => self.bytes[byte] = true,
                next @ 256..511 => self.visit(raw, next - 256)?,
                _ => return Err(Error::LinkOutOfRange { node: node as u8, link }),
            }
        }
        self.nodes[node] = Visit::Done;
        Ok(())
    }

    fn byte_count(&self) -> usize {
        self.bytes.iter().filter(|&&reached| reached).count()
    }
}

/// Node 254 is the root, unless another reaches all 256 bytes or node 254 is mere filling.
fn find_root(raw: &RawNodes) -> Result<(usize, Reach), Error> {
    let usual = Reach::from(raw, ROOT);
    let usual_count = usual.as_ref().map_or(0, Reach::byte_count);
    if usual_count < 256 {
        let filling = |node: usize| raw[node][0] == raw[node][1];
        let mut best: Option<(usize, Reach)> = None;
        for node in (0..ROOT).filter(|&node| !filling(node)) {
            let reach = match Reach::from(raw, node) {
                Ok(reach) => reach,
                // With no root at 254, a broken node may be the real one.
                Err(error) if filling(ROOT) => return Err(error),
                Err(_) => continue,
            };
            if best.as_ref().is_none_or(|(_, best)| reach.byte_count() > best.byte_count()) {
                best = Some((node, reach));
            }
        }
        if let Some(best) = best.filter(|(_, reach)| filling(ROOT) || reach.byte_count() == 256) {
            return Ok(best);
        }
    }
    Ok((ROOT, usual?))
}
