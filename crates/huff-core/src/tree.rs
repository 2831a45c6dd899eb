use std::collections::BTreeMap;

use crate::nodes::{self, Node};
use crate::{Code, Coded, Error};

/// An optimal Huffman tree over any ordered symbol type. The same counts always give the same tree.
///
/// ```
/// use huff_core::Tree;
///
/// let tree = Tree::from_counts([(0xABCD_u16, 5), (7, 2), (300, 1)]);
/// let stream = tree.encode(&[7, 0xABCD, 300])?;
/// assert_eq!(tree.decode(stream.bytes(), 3)?, [7, 0xABCD, 300]);
/// # Ok::<(), huff_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree<S> {
    symbols: Vec<S>,
    codes: Vec<Option<Code>>,
    nodes: Vec<Node>,
}

impl<S: Ord + Clone> Tree<S> {
    /// Builds the tree that suits `data`.
    pub fn of(data: &[S]) -> Self {
        Self::from_counts(data.iter().map(|symbol| (symbol.clone(), 1)))
    }

    /// Builds the tree from a frequency table in any order. A symbol counted 0 times gets no code.
    pub fn from_counts(counts: impl IntoIterator<Item = (S, u64)>) -> Self {
        let mut totals: BTreeMap<S, u64> = BTreeMap::new();
        for (symbol, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
            let total = totals.entry(symbol).or_default();
            *total = total.saturating_add(count);
        }
        let nodes = nodes::build(totals.values().copied().enumerate());
        let codes = match nodes.len().checked_sub(1) {
            Some(root) => nodes::codes(&nodes, root, totals.len()),
            None => Vec::new(),
        };
        Self { symbols: totals.into_keys().collect(), codes, nodes }
    }

    /// The code of `symbol`, if it has one.
    pub fn code(&self, symbol: &S) -> Option<&Code> {
        self.codes[self.symbols.binary_search(symbol).ok()?].as_ref()
    }

    /// Encodes `data`, low bit first.
    pub fn encode(&self, data: &[S]) -> Result<Coded, Error> {
        let mut stream = Coded::default();
        for (position, symbol) in data.iter().enumerate() {
            let code = self.code(symbol).ok_or(Error::UnknownSymbol { position })?;
            code.bits().iter().for_each(|&bit| stream.push_bit(bit));
        }
        Ok(stream)
    }

    /// Decodes the first `len` symbols of `stream`.
    pub fn decode(&self, stream: &[u8], len: usize) -> Result<Vec<S>, Error> {
        let mut position = 0;
        let mut next = || {
            let root = self.nodes.len().checked_sub(1)?;
            let leaf = nodes::walk(&self.nodes, root, stream, &mut position);
            (position <= stream.len() * 8).then(|| self.symbols[leaf].clone())
        };
        let symbols: Option<Vec<S>> = (0..len).map(|_| next()).collect();
        symbols.ok_or(Error::EndsEarly { stream_len: stream.len(), expected: len })
    }
}
