//! Softdisk's LZSS. A flag byte, low bit first, announces 8 items: 1 is a byte, 0 a match of two
//! bytes. Those hold a 12-bit place in a ring of 4096 bytes, and the length less 3 in the low 4
//! bits of the second.

use super::lz::{self, MIN_MATCH, Token, WINDOW};
use crate::Result;
use crate::bytes::Reader;

const MAX_MATCH: usize = 18;
/// Where in the ring the output starts.
const RING_START: usize = WINDOW - MAX_MATCH;

/// Expands `packed` to `len` bytes.
pub fn decode(packed: &[u8], len: usize) -> Result<Vec<u8>> {
    let mut packed = Reader::new(packed);
    // The flags left, below a 1 that marks their end.
    let mut flags = 1;
    lz::expand(len, |done| {
        if flags == 1 {
            flags = packed.number(1)? | 0x100;
        }
        let is_byte = flags & 1 == 1;
        flags >>= 1;
        if is_byte {
            return packed.u8().map(Token::Byte);
        }
        let low = packed.number(1)?;
        let high = packed.number(1)?;
        let place = low | (high >> 4) << 8;
        let distance = (RING_START + done + WINDOW - 1 - place) % WINDOW + 1;
        Ok(Token::Match { distance, len: (high & 15) + MIN_MATCH })
    })
}

/// Compresses `data`.
pub fn encode(data: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    let mut position = RING_START;
    for group in lz::tokens(data, MAX_MATCH).chunks(8) {
        packed.push(
            group
                .iter()
                .rfold(0, |flags, token| flags << 1 | u8::from(matches!(token, Token::Byte(_)))),
        );
        for token in group {
            position += match *token {
                Token::Byte(byte) => {
                    packed.push(byte);
                    1
                }
                Token::Match { distance, len } => {
                    let place = (position - distance) % WINDOW;
                    packed.extend([place as u8, ((place >> 8) << 4 | (len - MIN_MATCH)) as u8]);
                    len
                }
            };
        }
    }
    packed
}
