//! Softdisk's LZ with adaptive Huffman coding (the LZHUF scheme), high bit first.
//!
//! A symbol below 256 is a byte. Any other is a match of 3 to 30 bytes, followed by its distance
//! less one: a fixed prefix code for the top 6 bits, then the low 6 bits as they are.

use super::adaptive_huffman::AdaptiveTree;
use super::lz::{self, MIN_MATCH, Token};
use crate::error::figure;
use crate::{Error, Result};

const MAX_MATCH: usize = 30;
const SYMBOLS: usize = 256 + MAX_MATCH - MIN_MATCH + 1;
/// The canonical code for a distance's top bits: each length, and how many codes have it.
const DISTANCE_CODES: [(usize, usize); 6] = [(3, 1), (4, 3), (5, 8), (6, 12), (7, 24), (8, 16)];

/// Expands `packed` to `len` bytes.
pub fn decode(packed: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut tree = AdaptiveTree::new(SYMBOLS);
    let mut bits = BitReader { bytes: packed, position: 0 };
    lz::expand(len, |done| {
        let token = match tree.read(|| bits.take(1)) {
            byte @ 0..256 => Token::Byte(byte as u8),
            symbol => {
                let distance = 1 + (read_top_bits(&mut bits) << 6 | bits.take(6));
                Token::Match { distance, len: symbol - 256 + MIN_MATCH }
            }
        };
        if bits.position > packed.len() * 8 {
            let done = figure(done);
            let len = figure(len);
            return Err(Error::damaged(format!("the LZH data ends after {done} of {len} bytes")));
        }
        Ok(token)
    })
}

/// Compresses `data`.
pub fn encode(data: &[u8]) -> Vec<u8> {
    let mut tree = AdaptiveTree::new(SYMBOLS);
    let mut bits = BitWriter::default();
    for token in lz::tokens(data, MAX_MATCH) {
        match token {
            Token::Byte(byte) => bits.put(tree.write(byte.into())),
            Token::Match { distance, len } => {
                bits.put(tree.write(256 + len - MIN_MATCH));
                bits.put(top_bits_code((distance - 1) >> 6));
                bits.put(((distance - 1) & 63, 6));
            }
        }
    }
    bits.bytes
}

fn read_top_bits(bits: &mut BitReader<'_>) -> usize {
    // `code` counts from the first code of the present length.
    let mut code = bits.take(DISTANCE_CODES[0].0 - 1);
    let mut passed = 0;
    for (_, count) in DISTANCE_CODES {
        code = code * 2 + bits.take(1);
        if code < count {
            break;
        }
        code -= count;
        passed += count;
    }
    passed + code
}

fn top_bits_code(mut top: usize) -> (usize, usize) {
    let mut first = 0;
    let mut len = 0;
    for (this_len, count) in DISTANCE_CODES {
        len = this_len;
        if top < count {
            break;
        }
        top -= count;
        first = (first + count) * 2;
    }
    (first + top, len)
}

struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl BitReader<'_> {
    /// Past the end the bits are 0; the caller checks the position.
    fn take(&mut self, len: usize) -> usize {
        (0..len).fold(0, |value, _| {
            let byte = self.bytes.get(self.position / 8).copied().unwrap_or(0);
            let bit = byte >> (7 - self.position % 8) & 1;
            self.position += 1;
            value << 1 | usize::from(bit)
        })
    }
}

#[derive(Default)]
struct BitWriter {
    bytes: Vec<u8>,
    position: usize,
}

impl BitWriter {
    fn put(&mut self, (value, len): (usize, usize)) {
        for shift in (0..len).rev() {
            self.bytes.resize(self.position / 8 + 1, 0);
            self.bytes[self.position / 8] |=
                ((value >> shift & 1) as u8) << (7 - self.position % 8);
            self.position += 1;
        }
    }
}
