//! The Huffman codec of id Software's early DOS games, such as Commander Keen and Wolfenstein 3D.
//!
//! This crate turns bytes into bits and back. It does no I/O, and knows nothing about archives; the
//! `idformats` crate builds on it to open whole games.
//!
//! Huffman coding gives each byte a *code*: a few bits for a common byte, and more for a rare one.
//! A [`Dictionary`] holds the codes. An [`Encoder`] uses it to compress data into a *stream*, and a
//! [`Decoder`] uses it to expand the stream again.
//!
//! # Building a dictionary
//!
//! Count the bytes of your data with [`Frequencies`], and build the dictionary that suits them.
//!
//! ```
//! use huff_core::{Decoder, Dictionary, Encoder, Frequencies};
//!
//! let text = b"this is a test";
//! let dictionary = Dictionary::optimal(&Frequencies::of(text));
//!
//! // "t" is common and gets a short code. "z" does not occur, and gets none.
//! assert_eq!(dictionary.code(b't').unwrap().bits().len(), 2);
//! assert_eq!(dictionary.code(b'z'), None);
//!
//! let stream = Encoder::new(&dictionary).encode(text)?;
//! assert_eq!(stream.bit_len(), 38);
//!
//! // A stream has no end mark, so the decoder must be told how many bytes to expand.
//! let decoded = Decoder::new(&dictionary).decode(stream.bytes(), text.len())?;
//! assert_eq!(decoded.bytes(), text);
//! # Ok::<(), huff_core::Error>(())
//! ```
//!
//! # Reading a game's dictionary
//!
//! A game has one dictionary for all chunks of an archive. It takes 1020 or 1024 bytes, in the EXE
//! or in a file such as `VGADICT.WL1`. Here, `dictionary_file` holds the bytes of such a file.
//!
//! ```
//! # use huff_core::{Dictionary, Encoder, Frequencies};
//! # let counts = Frequencies::of(b"Welcome to Gnosticus IV");
//! # let made_up = Dictionary::optimal_complete(&counts);
//! # let dictionary_file = [&made_up.to_bytes()[..], &[0; 4]].concat();
//! let dictionary = Dictionary::from_bytes(&dictionary_file)?;
//!
//! // This one has a code for every byte, so it can compress any data.
//! assert!(dictionary.is_complete());
//! assert_eq!(dictionary.to_bytes(), dictionary_file[..Dictionary::SIZE]);
//!
//! // A dictionary is checked as it is read, so a damaged one gives an error.
//! assert!(Dictionary::from_bytes(&dictionary_file[..1000]).is_err());
//! # Ok::<(), huff_core::Error>(())
//! ```
//!
//! # Expanding a chunk
//!
//! Most chunks in an archive such as `VGAGRAPH.WL1` start with their expanded length, as a
//! little-endian `u32`. The stream follows. Here, `chunk` holds the stored bytes of a short text.
//!
//! ```
//! # use huff_core::{Dictionary, Encoder, Frequencies};
//! # let counts = Frequencies::of(b"Welcome to Gnosticus IV");
//! # let made_up = Dictionary::optimal_complete(&counts);
//! # let stream = Encoder::new(&made_up).encode(b"Welcome to Gnosticus IV")?;
//! # let chunk = [&23_u32.to_le_bytes(), stream.bytes()].concat();
//! # let dictionary = made_up;
//! use huff_core::Decoder;
//!
//! let (header, stream) = chunk.split_first_chunk::<4>().ok_or("the chunk is too short")?;
//! let len = u32::from_le_bytes(*header) as usize;
//!
//! // Making a decoder builds a table, so keep it for all chunks of the archive.
//! let decoder = Decoder::new(&dictionary);
//! let text = decoder.decode(stream, len)?.into_bytes();
//! assert_eq!(text, b"Welcome to Gnosticus IV");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! To expand many small chunks, [`Decoder::decode_batch`] is faster.
//!
//! # Editing a chunk and compressing it again
//!
//! Compress the changed bytes with the game's own dictionary, so that its other chunks stay valid.
//!
//! ```
//! # use huff_core::{Dictionary, Encoder, Frequencies};
//! # let counts = Frequencies::of(b"Welcome to Gnosticus IV");
//! # let made_up = Dictionary::optimal_complete(&counts);
//! # let dictionary = made_up;
//! # let decoder = huff_core::Decoder::new(&dictionary);
//! # let mut text = b"Welcome to Gnosticus IV".to_vec();
//! text.extend(b", Keen!");
//!
//! let stream = Encoder::new(&dictionary).encode(&text)?;
//! let mut new_chunk = u32::try_from(text.len())?.to_le_bytes().to_vec();
//! new_chunk.extend(stream.bytes());
//!
//! let expanded = decoder.decode(&new_chunk[4..], text.len())?;
//! assert_eq!(expanded.bytes(), b"Welcome to Gnosticus IV, Keen!");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! If the new chunk has another length, the archive's table of offsets must change too.
//!
//! After large edits, a new dictionary may compress better. Count all chunks with
//! [`Frequencies::add`], build it with [`Dictionary::optimal_complete`], and compress every chunk
//! again. [`Dictionary::to_bytes`] gives the bytes to store.
//!
//! # Other games
//!
//! - [`BitOrder`] converts streams that have the high bit of each byte first.
//! - [`NodeLayout`] reads and writes dictionaries whose links are stored in another way.
//! - [`Tree`] codes symbols of any type, such as 16-bit words.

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
