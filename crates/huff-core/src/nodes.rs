//! The tree that the byte path and the generic path share. Leaves are plain numbers here.

use std::collections::VecDeque;

use crate::bits::{Code, bit_at};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    Leaf(usize),
    Node(usize),
}

/// The links for bit 0 and bit 1.
pub(crate) type Node = [Link; 2];

/// Builds an optimal tree over `(leaf, weight)` pairs. The root is the last node.
///
/// Ties go to the lower leaf, and to leaves before nodes. That fixes the result, and keeps leaves
/// of weight 0 in a balanced subtree instead of a chain.
pub(crate) fn build(weights: impl Iterator<Item = (usize, u64)>) -> Vec<Node> {
    let mut sorted: Vec<(u64, usize)> = weights.map(|(leaf, weight)| (weight, leaf)).collect();
    sorted.sort_unstable();
    let mut leaves: VecDeque<(u128, Link)> =
        sorted.into_iter().map(|(weight, leaf)| (weight.into(), Link::Leaf(leaf))).collect();
    let mut joined: VecDeque<(u128, Link)> = VecDeque::new();
    let mut nodes = Vec::new();
    loop {
        let mut lightest = || match (leaves.front(), joined.front()) {
            (Some(leaf), Some(node)) if node.0 < leaf.0 => joined.pop_front(),
            _ => leaves.pop_front().or_else(|| joined.pop_front()),
        };
        match (lightest(), lightest()) {
            (Some(zero), Some(one)) => {
                joined.push_back((zero.0 + one.0, Link::Node(nodes.len())));
                nodes.push([zero.1, one.1]);
            }
            // A lone symbol still costs a bit, since the root is always a node.
            (Some((_, leaf @ Link::Leaf(_))), None) => return vec![[leaf, leaf]],
            _ => return nodes,
        }
    }
}

/// The shortest code of each leaf below `root`, indexed by leaf.
pub(crate) fn codes(nodes: &[Node], root: usize, leaf_count: usize) -> Vec<Option<Code>> {
    let mut codes = vec![None; leaf_count];
    let mut seen = vec![false; nodes.len()];
    let mut queue = VecDeque::from([(root, Vec::new())]);
    while let Some((node, path)) = queue.pop_front() {
        for (link, bit) in nodes[node].into_iter().zip([false, true]) {
            let path = [&path[..], &[bit]].concat();
            match link {
                Link::Leaf(leaf) if codes[leaf].is_none() => codes[leaf] = Some(Code(path)),
                Link::Node(next) if !seen[next] => {
                    seen[next] = true;
                    queue.push_back((next, path));
                }
                _ => {}
            }
        }
    }
    codes
}

/// Follows `stream` from `node` to a leaf, one bit at a time.
pub(crate) fn walk(nodes: &[Node], mut node: usize, stream: &[u8], position: &mut usize) -> usize {
    loop {
        let link = nodes[node][usize::from(bit_at(stream, *position))];
        *position += 1;
        match link {
            Link::Leaf(leaf) => return leaf,
            Link::Node(next) => node = next,
        }
    }
}
