//! Checks the links of a stored dictionary, and finds its root.
//!
//! The engines always start at node 254, but some dictionary files have their root elsewhere.

use crate::Error;
use crate::dictionary::{BYTE_COUNT, FIRST_NODE_LINK, NODE_COUNT, ROOT};

/// A dictionary's nodes as they are stored. Their links may be out of range, or form a cycle.
pub(crate) type StoredNodes = [[u16; 2]; NODE_COUNT];

/// The lowest link that names neither a byte nor a node.
const FIRST_INVALID_LINK: usize = FIRST_NODE_LINK + NODE_COUNT;

/// How far the depth-first search has come with one node.
#[derive(Clone, Copy, PartialEq)]
enum Visit {
    NotStarted,
    /// The search is below this node now, so a link to the node closes a cycle.
    InProgress,
    Done,
}

/// The nodes and bytes below one node. All their links are in range, and form no cycle.
pub(crate) struct CheckedTree {
    pub root: usize,
    visits: [Visit; NODE_COUNT],
    has_byte: [bool; BYTE_COUNT],
}

impl CheckedTree {
    /// Follows and checks every link below `root`.
    fn below(root: usize, nodes: &StoredNodes) -> Result<Self, Error> {
        let mut tree =
            Self { root, visits: [Visit::NotStarted; NODE_COUNT], has_byte: [false; BYTE_COUNT] };
        tree.visit(root, nodes)?;
        Ok(tree)
    }

    fn visit(&mut self, node: usize, nodes: &StoredNodes) -> Result<(), Error> {
        match self.visits[node] {
            Visit::Done => return Ok(()),
            Visit::InProgress => return Err(Error::Cycle { node: node as u8 }),
            Visit::NotStarted => self.visits[node] = Visit::InProgress,
        }
        for link in nodes[node] {
            match usize::from(link) {
                byte @ ..FIRST_NODE_LINK => self.has_byte[byte] = true,
                node_link @ FIRST_NODE_LINK..FIRST_INVALID_LINK => {
                    self.visit(node_link - FIRST_NODE_LINK, nodes)?;
                }
                _ => return Err(Error::LinkOutOfRange { node: node as u8, link }),
            }
        }
        self.visits[node] = Visit::Done;
        Ok(())
    }

    pub fn has_node(&self, node: usize) -> bool {
        self.visits[node] == Visit::Done
    }

    /// How many different bytes have a code in this tree.
    fn byte_count(&self) -> usize {
        self.has_byte.iter().filter(|&&has_byte| has_byte).count()
    }

    fn is_complete(&self) -> bool {
        self.byte_count() == BYTE_COUNT
    }
}

/// Finds the tree that a stored dictionary is meant to hold.
///
/// The root is node 254, with two exceptions. If node 254 does not reach all 256 bytes and another
/// node does, the other node is the root. If node 254 is only padding, the root is the node that
/// reaches the most bytes.
pub(crate) fn find_tree(nodes: &StoredNodes) -> Result<CheckedTree, Error> {
    let usual_tree = CheckedTree::below(ROOT, nodes);
    if usual_tree.as_ref().is_ok_and(CheckedTree::is_complete) {
        return usual_tree;
    }
    match largest_other_tree(nodes)? {
        Some(other_tree) if other_tree.is_complete() || is_padding(nodes[ROOT]) => Ok(other_tree),
        _ => usual_tree,
    }
}

/// Tries each node but 254 as the root, and gives the first tree that has the most bytes.
fn largest_other_tree(nodes: &StoredNodes) -> Result<Option<CheckedTree>, Error> {
    let mut largest: Option<CheckedTree> = None;
    for node in 0..ROOT {
        if is_padding(nodes[node]) {
            continue;
        }
        let tree = match CheckedTree::below(node, nodes) {
            Ok(tree) => tree,
            // When node 254 is not the root, the broken node may be the real one.
            Err(error) if is_padding(nodes[ROOT]) => return Err(error),
            Err(_) => continue,
        };
        if largest.as_ref().is_none_or(|largest| tree.byte_count() > largest.byte_count()) {
            largest = Some(tree);
        }
    }
    Ok(largest)
}

/// Whether a node only fills an unused place. Such a node leads to the same link for both bits.
fn is_padding([for_bit_0, for_bit_1]: [u16; 2]) -> bool {
    for_bit_0 == for_bit_1
}
