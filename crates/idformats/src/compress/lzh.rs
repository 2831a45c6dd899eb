//! Softdisk's LZ with adaptive Huffman coding (the LZHUF scheme), high bit first.
//!
//! A symbol below 256 is a byte. Any other is a match of 3 to 30 bytes, followed by its distance
//! less one: a fixed prefix code for the top 6 bits, then the low 6 bits as they are.

use super::adaptive_huffman::{AdaptiveTree, Code};
use super::lz::{self, MIN_MATCH_LEN, Token};
use crate::error::figure;
use crate::{Error, Result};

const MAX_MATCH_LEN: usize = 30;
/// The symbol for the shortest match. Every lower symbol is a byte.
const FIRST_MATCH_SYMBOL: usize = 256;
const SYMBOL_COUNT: usize = FIRST_MATCH_SYMBOL + MAX_MATCH_LEN - MIN_MATCH_LEN + 1;

/// How many of a distance's bits are stored as they are.
const LOW_BITS: usize = 6;
/// The length of the shortest code for a distance's top bits.
const SHORTEST_TOP_CODE_LEN: usize = 3;
/// How many codes for a distance's top bits have 3 bits, how many have 4, and so on.
///
/// The code is canonical: the values from 0 to 63 get their codes in rising order, and the first
/// code of each length follows from the last code of the length before.
const TOP_CODE_COUNTS: [usize; 6] = [1, 3, 8, 12, 24, 16];

/// Expands `packed` to `len` bytes.
///
/// # Errors
///
/// Fails if the data ends early, or if `len` is over [`CHUNK_SIZE`](crate::limits::CHUNK_SIZE).
pub fn decode(packed: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut tree = AdaptiveTree::new(SYMBOL_COUNT);
    let mut reader = BitReader { bytes: packed, position: 0 };
    lz::expand(len, |expanded_len| {
        let token = read_token(&mut reader, &mut tree);
        if reader.is_past_the_end() {
            let done = figure(expanded_len);
            let len = figure(len);
            return Err(Error::damaged(format!("the LZH data ends after {done} of {len} bytes")));
        }
        Ok(token)
    })
}

/// Compresses `data`. Its length is not stored, so the caller must keep that for [`decode`].
pub fn encode(data: &[u8]) -> Vec<u8> {
    let mut tree = AdaptiveTree::new(SYMBOL_COUNT);
    let mut writer = BitWriter::default();
    for token in lz::tokenize(data, MAX_MATCH_LEN) {
        write_token(&mut writer, &mut tree, token);
    }
    writer.bytes
}

fn read_token(reader: &mut BitReader<'_>, tree: &mut AdaptiveTree) -> Token {
    let symbol = tree.decode_symbol(|| reader.read(1));
    if symbol < FIRST_MATCH_SYMBOL {
        return Token::Literal(symbol as u8);
    }
    let top_bits = read_top_bits(reader);
    let low_bits = reader.read(LOW_BITS);
    Token::Match {
        distance: 1 + (top_bits << LOW_BITS | low_bits),
        len: symbol - FIRST_MATCH_SYMBOL + MIN_MATCH_LEN,
    }
}

fn write_token(writer: &mut BitWriter, tree: &mut AdaptiveTree, token: Token) {
    match token {
        Token::Literal(byte) => writer.write(tree.encode_symbol(byte.into())),
        Token::Match { distance, len } => {
            writer.write(tree.encode_symbol(FIRST_MATCH_SYMBOL + len - MIN_MATCH_LEN));
            let stored_distance = distance - 1;
            writer.write(code_for_top_bits(stored_distance >> LOW_BITS));
            writer.write(Code { bits: stored_distance % (1 << LOW_BITS), len: LOW_BITS });
        }
    }
}

/// Reads the prefix code that stands for the top bits of a distance, and gives those bits.
fn read_top_bits(reader: &mut BitReader<'_>) -> usize {
    // `rank` is how far the bits read so far lie above the first code of their length.
    let mut rank = reader.read(SHORTEST_TOP_CODE_LEN - 1);
    let mut shorter_code_count = 0;
    for count in TOP_CODE_COUNTS {
        rank = rank * 2 + reader.read(1);
        if rank < count {
            break;
        }
        rank -= count;
        shorter_code_count += count;
    }
    shorter_code_count + rank
}

/// The prefix code for the top bits of a distance, which must be below 64.
fn code_for_top_bits(top_bits: usize) -> Code {
    let mut first_code = Code { bits: 0, len: SHORTEST_TOP_CODE_LEN };
    let mut rank = top_bits;
    for count in TOP_CODE_COUNTS {
        if rank < count {
            break;
        }
        rank -= count;
        first_code = Code { bits: (first_code.bits + count) * 2, len: first_code.len + 1 };
    }
    Code { bits: first_code.bits + rank, len: first_code.len }
}

/// Reads bits, from the high bit of each byte down.
struct BitReader<'a> {
    bytes: &'a [u8],
    /// How many bits have been read.
    position: usize,
}

impl BitReader<'_> {
    /// Reads a number of `len` bits. Every bit past the end reads as 0, so the caller must ask
    /// [`is_past_the_end`](Self::is_past_the_end) afterwards.
    fn read(&mut self, len: usize) -> usize {
        let mut value = 0;
        for _ in 0..len {
            let byte = self.bytes.get(self.position / 8).copied().unwrap_or(0);
            let bit = (byte >> (7 - self.position % 8)) & 1;
            value = value << 1 | usize::from(bit);
            self.position += 1;
        }
        value
    }

    fn is_past_the_end(&self) -> bool {
        self.position > self.bytes.len() * 8
    }
}

/// Writes bits, from the high bit of each byte down.
#[derive(Default)]
struct BitWriter {
    bytes: Vec<u8>,
    /// How many bits have been written.
    position: usize,
}

impl BitWriter {
    fn write(&mut self, code: Code) {
        for shift in (0..code.len).rev() {
            if self.position.is_multiple_of(8) {
                self.bytes.push(0);
            }
            let bit = ((code.bits >> shift) & 1) as u8;
            self.bytes[self.position / 8] |= bit << (7 - self.position % 8);
            self.position += 1;
        }
    }
}
