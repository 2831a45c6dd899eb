//! The binary tree behind both [`Dictionary`](crate::Dictionary) and [`Tree`](crate::Tree).
//!
//! A tree is a list of nodes that link to each other by index. A leaf is a plain number: a byte in
//! a `Dictionary`, and the index of a symbol in a `Tree`.

use std::collections::VecDeque;

use crate::bits::{Code, bit_at};

/// Where one bit leads from a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    Leaf(usize),
    Node(usize),
}

/// A node's two links, indexed by the bit that is read.
pub(crate) type Node = [Link; 2];

/// A part of the tree that has no parent yet.
struct Subtree {
    /// The sum of the leaves' weights. It is wider than one weight, so that it cannot overflow.
    weight: u128,
    top: Link,
}

/// The subtrees that wait for a parent, in two queues that are each sorted by rising weight.
struct Forest {
    leaves: VecDeque<Subtree>,
    joined: VecDeque<Subtree>,
}

impl Forest {
    /// Takes out the lightest subtree. If a leaf and a node weigh the same, the leaf is taken.
    fn take_lightest(&mut self) -> Option<Subtree> {
        match (self.leaves.front(), self.joined.front()) {
            (Some(leaf), Some(node)) if node.weight < leaf.weight => self.joined.pop_front(),
            (Some(_), _) => self.leaves.pop_front(),
            (None, _) => self.joined.pop_front(),
        }
    }
}

/// Builds an optimal tree over `(leaf, weight)` pairs. The root is the last node, and without any
/// leaves there are no nodes.
///
/// Ties go to the lower leaf, and to leaves before nodes. So the same weights always give the same
/// tree, and leaves of weight 0 form a balanced subtree instead of a long chain.
pub(crate) fn build(weights: impl Iterator<Item = (usize, u64)>) -> Vec<Node> {
    let mut weights: Vec<(usize, u64)> = weights.collect();
    weights.sort_unstable_by_key(|&(leaf, weight)| (weight, leaf));
    let leaves = weights
        .into_iter()
        .map(|(leaf, weight)| Subtree { weight: weight.into(), top: Link::Leaf(leaf) })
        .collect();

    let mut forest = Forest { leaves, joined: VecDeque::new() };
    let mut nodes = Vec::new();
    while let Some(lightest) = forest.take_lightest() {
        let Some(second) = forest.take_lightest() else {
            // A lone symbol still costs a bit, since the root is always a node.
            if let Link::Leaf(_) = lightest.top {
                nodes.push([lightest.top, lightest.top]);
            }
            break;
        };
        let weight = lightest.weight + second.weight;
        forest.joined.push_back(Subtree { weight, top: Link::Node(nodes.len()) });
        nodes.push([lightest.top, second.top]);
    }
    nodes
}

/// Finds the shortest code of each leaf. The result is indexed by leaf, and holds `None` for a
/// leaf that `root` does not reach.
pub(crate) fn shortest_codes(nodes: &[Node], root: usize, leaf_count: usize) -> Vec<Option<Code>> {
    let mut codes = vec![None; leaf_count];
    let mut is_queued = vec![false; nodes.len()];

    // The search is breadth first, so the first path to a leaf is the shortest.
    let mut queue = VecDeque::from([(root, Vec::new())]);
    while let Some((node, path_to_node)) = queue.pop_front() {
        for bit in [false, true] {
            let path = [&path_to_node[..], &[bit]].concat();
            match nodes[node][usize::from(bit)] {
                Link::Leaf(leaf) if codes[leaf].is_none() => codes[leaf] = Some(Code(path)),
                Link::Node(child) if !is_queued[child] => {
                    is_queued[child] = true;
                    queue.push_back((child, path));
                }
                _ => {}
            }
        }
    }
    codes
}

/// Follows the bits of `stream` from `node` down to a leaf, and moves `position` past them.
///
/// The walk may run past the end of the stream, so the caller must check `position` afterwards.
pub(crate) fn walk_to_leaf(
    nodes: &[Node],
    mut node: usize,
    stream: &[u8],
    position: &mut usize,
) -> usize {
    loop {
        let link = nodes[node][usize::from(bit_at(stream, *position))];
        *position += 1;
        match link {
            Link::Leaf(leaf) => return leaf,
            Link::Node(child) => node = child,
        }
    }
}
