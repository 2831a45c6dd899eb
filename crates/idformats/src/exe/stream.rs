//! What LZEXE's and PKLITE's streams share.

use crate::Result;
use crate::bytes::Reader;

/// All that a real-mode program can address.
pub(super) const MAX_IMAGE: usize = 1 << 20;

/// Control bits, low bit first, in words between the data bytes.
pub(super) struct Bits<'a> {
    pub input: Reader<'a>,
    /// The bits left, below a 1 that marks their end.
    word: usize,
}

impl<'a> Bits<'a> {
    pub fn new(mut input: Reader<'a>) -> Result<Self> {
        Ok(Self { word: input.number(2)? | 1 << 16, input })
    }

    /// How many bits of the present word are left, from 1 to 16.
    pub fn left(&self) -> u8 {
        self.word.ilog2() as u8
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<usize> {
        let bit = self.word & 1;
        self.word >>= 1;
        // The next word comes at once, before any data byte of the present item.
        if self.word == 1 {
            self.word = self.input.number(2)? | 1 << 16;
        }
        Ok(bit)
    }
}

/// Appends `len` bytes from `distance` back. `None` if there is no such place.
pub(super) fn repeat(image: &mut Vec<u8>, distance: usize, len: usize) -> Option<()> {
    let from = image.len().checked_sub(distance).filter(|_| distance > 0)?;
    if let Some(&block) = image[from..].first_chunk::<16>().filter(|block| len <= block.len()) {
        // Most are short, and a copy of a fixed size needs no call.
        image.extend_from_slice(&block);
        image.truncate(from + distance + len);
    } else if distance >= len {
        image.extend_from_within(from..from + len);
    } else {
        (from..from + len).for_each(|i| image.push(image[i]));
    }
    Some(())
}
