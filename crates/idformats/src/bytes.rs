//! The checked reader that all input goes through, and its counterpart for output.

use byteorder::{ByteOrder, LittleEndian};

use crate::error::figure;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        Self { bytes, position }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.position..).unwrap_or_default()
    }

    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let end = self.position.saturating_add(len);
        let taken = self.bytes.get(self.position..end).ok_or_else(|| self.cut_short(end))?;
        self.position = end;
        Ok(taken)
    }

    #[cold]
    fn cut_short(&self, end: usize) -> Error {
        let len = figure(self.bytes.len());
        let end = figure(end);
        Error::damaged(format!(
            "the data is cut short: it has {len} bytes and needs at least {end}"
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

    /// A size, count or offset of 1 to 4 bytes.
    #[inline]
    pub fn number(&mut self, width: usize) -> Result<usize> {
        self.take(width).map(number)
    }

    pub fn numbers(&mut self, width: usize, count: usize) -> Result<Vec<usize>> {
        Ok(self.take(width.saturating_mul(count))?.chunks_exact(width).map(number).collect())
    }

    pub fn words(&mut self, count: usize) -> Result<Vec<u16>> {
        self.take(count.saturating_mul(2)).map(to_words)
    }
}

#[inline]
pub(crate) fn number(bytes: &[u8]) -> usize {
    LittleEndian::read_uint(bytes, bytes.len()) as usize
}

pub(crate) fn to_words(bytes: &[u8]) -> Vec<u16> {
    bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}

pub(crate) fn from_words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub(crate) trait Put {
    /// Appends a number of 1 to 4 bytes, and refuses one that does not fit them.
    fn put(&mut self, width: usize, value: usize) -> Result<()>;
}

impl Put for Vec<u8> {
    fn put(&mut self, width: usize, value: usize) -> Result<()> {
        let allowed = all_ones(width);
        if value > allowed {
            let a = figure(value);
            let b = figure(allowed);
            let message = format!(
                "a size or offset would be {a}; the format holds at most {b}. Make it smaller"
            );
            return Err(Error::engine(value, allowed, message));
        }
        self.extend_from_slice(&value.to_le_bytes()[..width]);
        Ok(())
    }
}

/// The highest number of `width` bytes.
pub(crate) fn all_ones(width: usize) -> usize {
    (u32::MAX >> (32 - 8 * width)) as usize
}

/// Writes `new` over `bytes` from `offset` on.
pub(crate) fn overwrite(bytes: &mut [u8], offset: usize, new: &[u8]) -> Result<()> {
    Reader::at(bytes, offset).take(new.len())?;
    bytes[offset..offset + new.len()].copy_from_slice(new);
    Ok(())
}

/// Writes a number of 1 to 4 bytes over those at `offset`.
pub(crate) fn set_number(
    bytes: &mut [u8],
    offset: usize,
    width: usize,
    value: usize,
) -> Result<()> {
    let mut new = Vec::new();
    new.put(width, value)?;
    overwrite(bytes, offset, &new)
}
