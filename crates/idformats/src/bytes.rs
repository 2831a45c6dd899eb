//! Reading and writing little-endian numbers, with every bound checked.
//!
//! All input goes through [`Reader`], so data that is cut short gives an error and never a panic.
//! Output goes through [`Put`], so a number that is too large for its field is never cut off.

use byteorder::{ByteOrder, LittleEndian};

use crate::error::figure;
use crate::{Error, Result};

/// A position in some bytes, which moves on with each read. A read past the end fails, and leaves
/// the position as it was.
#[derive(Clone)]
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// Starts to read at `position`. If that lies past the end, the first read fails.
    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    /// The offset of the next read, from the start of all the bytes.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The bytes that have not been read. There are none if the position lies past the end.
    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    /// Reads the next `len` bytes.
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let end = self.position.saturating_add(len);
        let taken = self.bytes.get(self.position..end).ok_or_else(|| self.cut_short_error(end))?;
        self.position = end;
        Ok(taken)
    }

    #[cold]
    fn cut_short_error(&self, needed_len: usize) -> Error {
        let len = figure(self.bytes.len());
        let needed_len = figure(needed_len);
        Error::damaged(format!(
            "the data is cut short: it has {len} bytes and needs at least {needed_len}"
        ))
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    #[inline]
    pub fn u16(&mut self) -> Result<u16> {
        self.take(2).map(LittleEndian::read_u16)
    }

    pub fn i16(&mut self) -> Result<i16> {
        self.take(2).map(LittleEndian::read_i16)
    }

    /// Reads an unsigned number that is `width` bytes wide, from 1 to 4. Sizes, counts and offsets
    /// are read this way, since they are used as `usize`.
    #[inline]
    pub fn number(&mut self, width: usize) -> Result<usize> {
        self.take(width).map(number)
    }

    /// Reads `count` unsigned numbers that are each `width` bytes wide.
    pub fn numbers(&mut self, width: usize, count: usize) -> Result<Vec<usize>> {
        let bytes = self.take(width.saturating_mul(count))?;
        Ok(bytes.chunks_exact(width).map(number).collect())
    }

    /// Reads `count` 16-bit words.
    pub fn words(&mut self, count: usize) -> Result<Vec<u16>> {
        self.take(count.saturating_mul(2)).map(to_words)
    }
}

/// The unsigned number that 1 to 4 bytes hold.
#[inline]
pub(crate) fn number(bytes: &[u8]) -> usize {
    LittleEndian::read_uint(bytes, bytes.len()) as usize
}

/// Joins each two bytes into a 16-bit word. An odd byte at the end is dropped.
pub(crate) fn to_words(bytes: &[u8]) -> Vec<u16> {
    let (pairs, _) = bytes.as_chunks();
    pairs.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}

/// Splits each 16-bit word into its two bytes.
pub(crate) fn from_words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The writing counterpart of [`Reader::number`].
pub(crate) trait Put {
    /// Appends `value` as a number that is `width` bytes wide, from 1 to 4. Fails if it does not
    /// fit.
    fn put(&mut self, width: usize, value: usize) -> Result<()>;
}

impl Put for Vec<u8> {
    fn put(&mut self, width: usize, value: usize) -> Result<()> {
        let allowed = all_ones(width);
        if value > allowed {
            let message = format!(
                "a size or offset would be {}, but the file format allows at most {}. Make the \
                 content smaller",
                figure(value),
                figure(allowed)
            );
            return Err(Error::engine_limit(value, allowed, message));
        }
        self.extend_from_slice(&value.to_le_bytes()[..width]);
        Ok(())
    }
}

/// The highest number that `width` bytes can hold, in which every bit is set.
pub(crate) fn all_ones(width: usize) -> usize {
    (u32::MAX >> (32 - 8 * width)) as usize
}

/// Writes `new_bytes` over `bytes` from `offset` on. Fails, and changes nothing, if they do not
/// fit.
pub(crate) fn overwrite(bytes: &mut [u8], offset: usize, new_bytes: &[u8]) -> Result<()> {
    // Reading the old bytes checks the bounds.
    Reader::at(bytes, offset).take(new_bytes.len())?;
    bytes[offset..offset + new_bytes.len()].copy_from_slice(new_bytes);
    Ok(())
}

/// Replaces the number at `offset`, which is `width` bytes wide, with `value`.
pub(crate) fn set_number(
    bytes: &mut [u8],
    offset: usize,
    width: usize,
    value: usize,
) -> Result<()> {
    let mut field = Vec::new();
    field.put(width, value)?;
    overwrite(bytes, offset, &field)
}
