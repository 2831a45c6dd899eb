//! Huffman coding of symbols other than bytes.

use std::collections::BTreeMap;

use crate::nodes::{self, Node};
use crate::{Code, Coded, Error};

/// An optimal Huffman tree over any ordered symbol type.
///
/// The same counts always give the same tree, so a format need only store the counts. For bytes,
/// [`Encoder`](crate::Encoder) and [`Decoder`](crate::Decoder) are faster.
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
    /// The symbols in ascending order. A leaf of the tree is an index into this list.
    symbols: Vec<S>,
    /// The code of each symbol, in the order of `symbols`.
    codes: Vec<Option<Code>>,
    /// The nodes, with the root last. There are none if there are no symbols.
    nodes: Vec<Node>,
}

impl<S: Ord + Clone> Tree<S> {
    /// Counts the symbols in `data`, and builds the tree that gives the shortest stream for them.
    pub fn of(data: &[S]) -> Self {
        Self::from_counts(data.iter().map(|symbol| (symbol.clone(), 1)))
    }

    /// Builds the tree from pairs of a symbol and its count, in any order.
    ///
    /// The counts of a symbol that is listed twice are added. A symbol with count 0 gets no code.
    pub fn from_counts(counts: impl IntoIterator<Item = (S, u64)>) -> Self {
        let mut totals: BTreeMap<S, u64> = BTreeMap::new();
        for (symbol, count) in counts {
            if count > 0 {
                let total = totals.entry(symbol).or_default();
                *total = total.saturating_add(count);
            }
        }

        let nodes = nodes::build(totals.values().copied().enumerate());
        let codes = match nodes.len().checked_sub(1) {
            Some(root) => nodes::shortest_codes(&nodes, root, totals.len()),
            None => Vec::new(),
        };
        Self { symbols: totals.into_keys().collect(), codes, nodes }
    }

    /// The code of `symbol`, if it has one.
    pub fn code(&self, symbol: &S) -> Option<&Code> {
        let Ok(leaf) = self.symbols.binary_search(symbol) else { return None };
        self.codes[leaf].as_ref()
    }

    /// Compresses `data` into a stream that fills each byte from its low bit.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::UnknownSymbol`] if `data` holds a symbol that has no code.
    pub fn encode(&self, data: &[S]) -> Result<Coded, Error> {
        let mut stream = Coded::default();
        for (position, symbol) in data.iter().enumerate() {
            let code = self.code(symbol).ok_or(Error::UnknownSymbol { position })?;
            stream.push_code(code);
        }
        Ok(stream)
    }

    /// Decodes `len` symbols from the start of `stream`. The rest of the stream is ignored.
    ///
    /// # Errors
    ///
    /// Fails with [`Error::EndsEarly`] if the stream holds fewer than `len` codes.
    pub fn decode(&self, stream: &[u8], len: usize) -> Result<Vec<S>, Error> {
        let mut symbols = Vec::new();
        let mut position = 0;
        while symbols.len() < len {
            let Some(symbol) = self.decode_one(stream, &mut position) else {
                return Err(Error::EndsEarly { stream_len: stream.len(), expected: len });
            };
            symbols.push(symbol.clone());
        }
        Ok(symbols)
    }

    /// Decodes the symbol whose code starts at bit `position`, and moves `position` past it.
    /// Returns `None` if the stream ends first, or if the tree has no symbols.
    fn decode_one(&self, stream: &[u8], position: &mut usize) -> Option<&S> {
        let root = self.nodes.len().checked_sub(1)?;
        let leaf = nodes::walk_to_leaf(&self.nodes, root, stream, position);
        if *position > stream.len() * 8 {
            return None;
        }
        Some(&self.symbols[leaf])
    }
}
