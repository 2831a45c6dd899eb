//! The crate's error type.

/// Why a dictionary, a stream or an input was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A stored dictionary has the wrong size.
    #[error("a dictionary must have 1020 or 1024 bytes, but this one has {len}")]
    DictionarySize {
        /// The number of bytes given.
        len: usize,
    },
    /// A link in a stored dictionary names neither a byte nor a node.
    #[error("dictionary node {node} holds the link {link}, but the highest valid link is 510")]
    LinkOutOfRange {
        /// The node that holds the link.
        node: u8,
        /// The link's value.
        link: u16,
    },
    /// The links in a stored dictionary lead from a node back to the same node.
    #[error("the dictionary's links run in a circle through node {node}")]
    Cycle {
        /// A node that is part of the cycle.
        node: u8,
    },
    /// The data to encode holds a byte that has no code in the dictionary.
    #[error("byte 0x{byte:02X} at offset {position} has no code in the dictionary")]
    NoCode {
        /// The byte that has no code.
        byte: u8,
        /// The index at which the byte first occurs in the data.
        position: usize,
    },
    /// The data to encode holds a symbol that has no code in the [`Tree`](crate::Tree).
    #[error("the symbol at position {position} has no code in the tree")]
    UnknownSymbol {
        /// The index at which the symbol first occurs in the data.
        position: usize,
    },
    /// The stream holds fewer symbols than were asked for.
    #[error("the stream ends early: its {stream_len} bytes hold fewer than {expected} codes")]
    EndsEarly {
        /// The stream's length in bytes.
        stream_len: usize,
        /// The number of symbols asked for.
        expected: usize,
    },
}
