//! Dangerous Dave 2's single files: `HUFF`, a u32 decoded size, a 1020-byte dictionary, the stream.
//! Any bytes may follow.

use huff_core::{Decoder, Dictionary, Encoder, Frequencies};

use crate::bytes::{Put, Reader};
use crate::{Error, Result, limits};

const SIGNATURE: &[u8] = b"HUFF";

/// A decoded `HUFF` file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HuffFile {
    /// The decoded content.
    pub data: Vec<u8>,
    /// The Huffman tree that the content is stored with.
    pub dictionary: Dictionary,
    /// The bytes that follow the stream in the file.
    pub trailer: Vec<u8>,
}

impl HuffFile {
    /// Whether `bytes` starts like a `HUFF` file.
    pub fn has_signature(bytes: &[u8]) -> bool {
        bytes.starts_with(SIGNATURE)
    }

    /// Makes a file for `data`, with the best tree that the game can read.
    pub fn new(data: Vec<u8>) -> Self {
        let dictionary = Dictionary::optimal_complete(&Frequencies::of(&data));
        Self { data, dictionary, trailer: Vec::new() }
    }

    /// Decodes a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        if !Self::has_signature(bytes) {
            return Err(Error::unsupported("it does not start with HUFF"));
        }

        let mut reader = Reader::at(bytes, SIGNATURE.len());
        let decoded_len = reader.number(4)?;
        let dictionary = Dictionary::from_bytes(reader.take(Dictionary::SIZE)?)?;
        limits::check_chunk(decoded_len)?;

        let decoded = Decoder::new(&dictionary).decode(reader.rest(), decoded_len)?;
        let _stream = reader.take(decoded.bit_len().div_ceil(8))?;
        Ok(Self { data: decoded.into_bytes(), dictionary, trailer: reader.rest().to_vec() })
    }

    /// Encodes the file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        limits::check_chunk(self.data.len())?;
        let mut bytes = SIGNATURE.to_vec();
        bytes.put(4, self.data.len())?;
        bytes.extend(self.dictionary.to_bytes());
        bytes.extend(Encoder::new(&self.dictionary).encode(&self.data)?.bytes());
        bytes.extend(&self.trailer);
        Ok(bytes)
    }
}
