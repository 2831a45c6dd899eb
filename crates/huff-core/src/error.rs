/// Why a dictionary, a stream or an input was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bytes are too few or too many for a dictionary.
    #[error("a dictionary has 1020 or 1024 bytes, not {len}")]
    DictionarySize {
        /// The number of bytes given.
        len: usize,
    },
    /// A link names neither a byte nor a node.
    #[error("dictionary node {node} holds the link {link}, and the highest is 510")]
    LinkOutOfRange {
        /// The node that holds the link.
        node: u8,
        /// The link's value.
        link: u16,
    },
    /// Following links leads back to a node already passed.
    #[error("the dictionary's links run in a circle through node {node}")]
    Cycle {
        /// A node on the circle.
        node: u8,
    },
    /// The input holds a byte that the dictionary lacks.
    #[error("byte 0x{byte:02X} at offset {position} has no code in the dictionary")]
    NoCode {
        /// The byte.
        byte: u8,
        /// Where it first stands in the input.
        position: usize,
    },
    /// The input holds a symbol that the [`Tree`](crate::Tree) lacks.
    #[error("the symbol at position {position} has no code in the tree")]
    UnknownSymbol {
        /// Where it first stands in the input.
        position: usize,
    },
    /// The stream holds fewer symbols than were asked for.
    #[error("the stream ends early: its {stream_len} bytes do not hold the {expected} expected")]
    EndsEarly {
        /// The stream's length in bytes.
        stream_len: usize,
        /// The number of symbols asked for.
        expected: usize,
    },
}
