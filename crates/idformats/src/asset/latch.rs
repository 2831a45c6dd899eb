//! The graphics header of Keen 1 to 3 and Dave 2: two u32 plane sizes, the u32 positions of the
//! picture and sprite tables, and a u16 count with a u32 start for each kind of image.
//!
//! A picture's record is u16 width in bytes, u16 height, u32 offset and an 8-byte name.

use std::ops::Range;

use crate::bytes::Reader;
use crate::{Result, cp437};

pub(crate) const PICTURE_RECORD: usize = 16;

/// The count and start at `at` in a header.
pub(crate) fn pair(header: &[u8], at: usize) -> Result<(usize, usize)> {
    let mut reader = Reader::at(header, at);
    Ok((reader.number(2)?, reader.number(4)?))
}

pub(crate) struct PictureRecord {
    pub name: String,
    pub width: usize,
    pub height: usize,
    /// Its bytes in each plane.
    pub rows: Range<usize>,
}

/// The pictures whose count and start are at `at`.
pub(crate) fn pictures(header: &[u8], at: usize) -> Result<Vec<PictureRecord>> {
    let (count, start) = pair(header, at)?;
    let mut table = Reader::at(header, Reader::at(header, 8).number(4)?);
    let record = |_| {
        let (width, height) = (table.number(2)?, table.number(2)?);
        let first = start.saturating_add(table.number(4)?);
        let rows = first..first.saturating_add(width * height);
        Ok(PictureRecord {
            name: cp437::decode_name(table.take(8)?),
            width: 8 * width,
            height,
            rows,
        })
    };
    (0..count).map(record).collect()
}
