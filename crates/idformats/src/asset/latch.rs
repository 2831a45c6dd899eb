//! The graphics header of Keen 1 to 3 and Dave 2, which says where each image lies in the *latch*:
//! four EGA planes that hold the font, the tiles and the pictures.
//!
//! The header has two u32 plane sizes, the u32 positions of the picture and sprite tables, and a
//! u16 count with a u32 start for each kind of image.
//!
//! A picture's record is u16 width in bytes, u16 height, u32 offset and an 8-byte name.

use std::ops::Range;

use super::planar::Video;
use crate::bytes::Reader;
use crate::{Result, cp437};

/// The size of a picture's record.
pub(crate) const PICTURE_RECORD_SIZE: usize = 16;
const NAME_SIZE: usize = 8;
/// The offset of the header's field that holds the position of the picture table.
const PICTURE_TABLE_FIELD: usize = 8;

/// What the header says about one kind of image.
pub(crate) struct Section {
    /// How many images of the kind there are.
    pub count: usize,
    /// Where the first of them starts within a plane.
    pub start: usize,
}

impl Section {
    /// Reads the section's two fields, which lie at `offset` in `header`.
    pub fn parse(header: &[u8], offset: usize) -> Result<Self> {
        let mut reader = Reader::at(header, offset);
        Ok(Self { count: reader.number(2)?, start: reader.number(4)? })
    }
}

/// What the picture table says about one picture.
pub(crate) struct PictureRecord {
    pub name: String,
    /// The width in pixels.
    pub width: usize,
    pub height: usize,
    /// Where the picture's bytes lie within each plane.
    pub rows: Range<usize>,
}

impl PictureRecord {
    /// Reads the next record of `table`. A record's offset counts from `pictures_start`.
    fn read(table: &mut Reader<'_>, pictures_start: usize) -> Result<Self> {
        let width_in_bytes = table.number(2)?;
        let height = table.number(2)?;
        let start = pictures_start.saturating_add(table.number(4)?);
        let name = cp437::decode_name(table.take(NAME_SIZE)?);

        let rows = start..start.saturating_add(width_in_bytes * height);
        Ok(Self { name, width: width_in_bytes * Video::Ega.table_unit(), height, rows })
    }
}

/// Reads the picture table. `section_offset` is where the header has the pictures' [`Section`],
/// which differs between Keen and Dave 2.
pub(crate) fn picture_records(header: &[u8], section_offset: usize) -> Result<Vec<PictureRecord>> {
    let pictures = Section::parse(header, section_offset)?;
    let table_offset = Reader::at(header, PICTURE_TABLE_FIELD).number(4)?;
    let mut table = Reader::at(header, table_offset);
    (0..pictures.count).map(|_| PictureRecord::read(&mut table, pictures.start)).collect()
}
