//! The Huffman codec of id Software's early DOS games: bytes to bits and back, with no I/O.
//!
//! - [`Frequencies`] counts bytes.
//! - [`Dictionary`] is a tree in id's layout, built from counts or read from a game.
//! - [`Encoder`] and [`Decoder`] hold the look-up tables for one dictionary.
//! - [`Tree`] codes symbols of any type, and [`BitOrder`] and [`NodeLayout`] cover other games' conventions.
//!
//! ```
//! use huff_core::{Decoder, Dictionary, Encoder, Frequencies};
//!
//! let text = b"this is a test";
//! let dictionary = Dictionary::optimal(&Frequencies::of(text));
//! let stream = Encoder::new(&dictionary).encode(text)?;
//! assert_eq!(stream.bit_len(), 38);
//!
//! let decoded = Decoder::new(&dictionary).decode(stream.bytes(), text.len())?;
//! assert_eq!(decoded.bytes(), text);
//! # Ok::<(), huff_core::Error>(())
//! ```

mod bits;
mod cpu;
mod decode;
mod dictionary;
mod encode;
mod error;
mod frequencies;
mod node_layout;
mod nodes;
mod root_search;
mod tree;

pub use bits::{BitOrder, Code, Coded};
pub use decode::Decoder;
pub use dictionary::Dictionary;
pub use encode::Encoder;
pub use error::Error;
pub use frequencies::Frequencies;
pub use node_layout::NodeLayout;
pub use tree::Tree;
