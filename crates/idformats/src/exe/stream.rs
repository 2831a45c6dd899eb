//! What the compressed streams of LZEXE and PKLITE have in common.
//!
//! Both are a list of items, each a literal byte or a copy of earlier output. An item has some
//! control bits and some whole bytes. The control bits are gathered in 16-bit words, which stand
//! between the bytes wherever the next word is needed.

use crate::Result;
use crate::bytes::Reader;

/// The most bytes that a real-mode program can address.
pub(super) const MAX_IMAGE_LEN: usize = 1 << 20;

/// This bit is set above each control word, to mark where its bits end.
const END_MARK: usize = 1 << 16;

/// Reads the control bits of a stream, low bit first.
pub(super) struct StreamReader<'a> {
    /// The stream. Its whole bytes are read straight from here.
    pub input: Reader<'a>,
    /// The bits of the present control word that have not been read, below the [`END_MARK`].
    control_bits: usize,
}

impl<'a> StreamReader<'a> {
    /// Starts on a stream by reading its first control word.
    pub fn new(mut input: Reader<'a>) -> Result<Self> {
        let control_bits = input.number(2)? | END_MARK;
        Ok(Self { input, control_bits })
    }

    /// How many bits of the present control word are left, from 1 to 16.
    pub fn bits_left(&self) -> u8 {
        self.control_bits.ilog2() as u8
    }

    /// Reads one control bit, which is 0 or 1.
    #[inline(always)]
    pub fn read_bit(&mut self) -> Result<usize> {
        let bit = self.control_bits & 1;
        self.control_bits >>= 1;
        // When only the mark is left, the next word follows at once, before any byte of the item.
        if self.control_bits == 1 {
            self.control_bits = self.input.number(2)? | END_MARK;
        }
        Ok(bit)
    }
}

/// Appends a copy of `len` bytes from `distance` bytes back. Returns `None` if the image has no
/// such place.
pub(super) fn append_copy(image: &mut Vec<u8>, distance: usize, len: usize) -> Option<()> {
    const SHORT_COPY_LEN: usize = 16;

    if distance == 0 {
        return None;
    }
    let source = image.len().checked_sub(distance)?;
    if len <= SHORT_COPY_LEN
        && let Some(&block) = image[source..].first_chunk::<SHORT_COPY_LEN>()
    {
        // Most copies are short. To copy a block of a fixed size and cut it needs no function call.
        let end = image.len() + len;
        image.extend_from_slice(&block);
        image.truncate(end);
    } else if distance >= len {
        image.extend_from_within(source..source + len);
    } else {
        // The copy overlaps its own output.
        for index in source..source + len {
            image.push(image[index]);
        }
    }
    Some(())
}
