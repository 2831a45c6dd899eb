//! Codes and bit streams. Inside this crate, the low bit of a byte always comes first.

use std::fmt;

/// Which bit of each byte in a stream is read first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum BitOrder {
    /// The low bit comes first. This is id's order, which this crate always reads and writes.
    #[default]
    LowFirst,
    /// The high bit comes first, as in most textbooks and in some other games.
    HighFirst,
}

impl BitOrder {
    /// Converts a stream between this order and [`LowFirst`](Self::LowFirst), in either direction.
    ///
    /// Call this on a stream before you decode it, or after you have encoded it.
    pub fn convert(self, stream: &mut [u8]) {
        if self == Self::HighFirst {
            for byte in stream {
                *byte = byte.reverse_bits();
            }
        }
    }
}

/// The bits that stand for one symbol: the path from a tree's root to that symbol's leaf.
///
/// A code is displayed as its digits, such as `0110`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Code(pub(crate) Vec<bool>);

impl Code {
    /// The bits in the order in which they are read, from the root down.
    pub fn bits(&self) -> &[bool] {
        &self.0
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.0.iter().map(|&bit| if bit { '1' } else { '0' });
        f.pad(&digits.collect::<String>())
    }
}

/// The bytes that encoding or decoding gave, and the exact length of the stream in bits.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Coded {
    pub(crate) bytes: Vec<u8>,
    pub(crate) bit_len: usize,
}

impl Coded {
    /// The compressed stream if this came from encoding, or the plain bytes if from decoding.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Takes the [`bytes`](Self::bytes) without copying them.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// How many bits of the stream were written or read. The last byte's padding does not count.
    pub fn bit_len(&self) -> usize {
        self.bit_len
    }

    /// Appends `code` to a stream that is being encoded, one bit at a time.
    pub(crate) fn push_code(&mut self, code: &Code) {
        for &bit in code.bits() {
            if self.bit_len.is_multiple_of(8) {
                self.bytes.push(0);
            }
            self.bytes[self.bit_len / 8] |= u8::from(bit) << (self.bit_len % 8);
            self.bit_len += 1;
        }
    }
}

/// Reads the bit at `position` in `stream`.
///
/// Every bit past the end reads as 0, so a caller can read a whole code and then check the position
/// once.
pub(crate) fn bit_at(stream: &[u8], position: usize) -> bool {
    stream.get(position / 8).is_some_and(|byte| (byte >> (position % 8)) & 1 == 1)
}
