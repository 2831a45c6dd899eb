//! Softdisk's LZSS.
//!
//! The data is in groups of a flag byte and 8 items. Each flag, from the low bit up, tells the kind
//! of one item: 1 is a literal byte, and 0 is a match of two bytes.
//!
//! A match copies from a 12-bit place in a ring of 4096 bytes, which holds the latest output. Its
//! first byte has the place's low 8 bits. Its second byte has the place's other bits in its high
//! half, and the length less 3 in its low half.

use super::lz::{self, MIN_MATCH_LEN, Token, WINDOW_SIZE};
use crate::Result;
use crate::bytes::Reader;

const MAX_MATCH_LEN: usize = 18;
const ITEMS_IN_GROUP: usize = 8;
/// The place in the ring of the first output byte.
const RING_START: usize = WINDOW_SIZE - MAX_MATCH_LEN;

/// Expands `packed` to `len` bytes.
///
/// # Errors
///
/// Fails if the data ends early, or if `len` is over [`CHUNK_SIZE`](crate::limits::CHUNK_SIZE).
pub fn decode(packed: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut tokens = TokenReader { input: Reader::new(packed), flags: 0, flags_left: 0 };
    lz::expand(len, |expanded_len| tokens.read(expanded_len))
}

struct TokenReader<'a> {
    input: Reader<'a>,
    /// The unused flags of the present group, with the next one lowest.
    flags: u8,
    flags_left: usize,
}

impl TokenReader<'_> {
    /// Reads the token that follows the first `expanded_len` bytes of the output.
    fn read(&mut self, expanded_len: usize) -> Result<Token> {
        if self.flags_left == 0 {
            self.flags = self.input.u8()?;
            self.flags_left = ITEMS_IN_GROUP;
        }
        let is_literal = self.flags & 1 == 1;
        self.flags >>= 1;
        self.flags_left -= 1;
        if is_literal {
            return Ok(Token::Literal(self.input.u8()?));
        }

        let first = self.input.number(1)?;
        let second = self.input.number(1)?;
        let source = (second >> 4) << 8 | first;
        // A source at the very place of the next output byte lies a whole ring back.
        let position = RING_START + expanded_len;
        let distance = (position + WINDOW_SIZE - 1 - source) % WINDOW_SIZE + 1;
        Ok(Token::Match { distance, len: (second & 0x0F) + MIN_MATCH_LEN })
    }
}

/// Compresses `data`. Its length is not stored, so the caller must keep that for [`decode`].
pub fn encode(data: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut position = RING_START;
    for group in lz::tokenize(data, MAX_MATCH_LEN).chunks(ITEMS_IN_GROUP) {
        packed.push(flag_byte(group));
        for &token in group {
            match token {
                Token::Literal(byte) => packed.push(byte),
                Token::Match { distance, len } => {
                    let source = (position - distance) % WINDOW_SIZE;
                    let second = (source >> 8) << 4 | (len - MIN_MATCH_LEN);
                    packed.extend([source as u8, second as u8]);
                }
            }
            position += token.expanded_len();
        }
    }
    packed
}

/// The byte that has a 1 for each literal in `group`.
fn flag_byte(group: &[Token]) -> u8 {
    let mut flags = 0;
    for (index, token) in group.iter().enumerate() {
        if let Token::Literal(_) = token {
            flags |= 1 << index;
        }
    }
    flags
}
