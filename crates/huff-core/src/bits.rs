//! Codes and bit streams. Inside this crate a byte's low bit always comes first.

use std::fmt;

/// Which end of a stream's bytes is read first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum BitOrder {
    /// id's order, which every coder in this crate reads and writes.
    #[default]
    LowFirst,
    /// The order of most textbooks and of some other games.
    HighFirst,
}

impl BitOrder {
    /// Turns a stream in this order into a low-bit-first one, or back.
    pub fn convert(self, stream: &mut [u8]) {
        if self == Self::HighFirst {
            stream.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }
}

/// The path from a tree's root to one symbol. It prints as `0110`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Code(pub(crate) Vec<bool>);

impl Code {
    /// The bits, from the root down.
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

/// The result of encoding or decoding, with the exact length of the stream involved.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Coded {
    pub(crate) bytes: Vec<u8>,
    pub(crate) bit_len: usize,
}

impl Coded {
    /// The stream after encoding, or the plain bytes after decoding.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Gives up [`bytes`](Self::bytes) without copying.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The bits of stream written or read, without the last byte's padding.
    pub fn bit_len(&self) -> usize {
        self.bit_len
    }

    pub(crate) fn push_bit(&mut self, bit: bool) {
        if self.bit_len.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.bit_len / 8] |= u8::from(bit) << (self.bit_len % 8);
        self.bit_len += 1;
    }
}

/// Bit `position` of `stream`. Past the end it is 0, so callers check the position once,
/// afterwards.
pub(crate) fn bit_at(stream: &[u8], position: usize) -> bool {
    stream.get(position / 8).is_some_and(|byte| byte >> (position % 8) & 1 == 1)
}
