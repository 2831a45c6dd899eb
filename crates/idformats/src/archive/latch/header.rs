//! `EGAHEAD` of Keen 1 to 3, which says where each image lies in the planes of the other two files.
//!
//! | Offset | Holds |
//! | --- | --- |
//! | 0, 4 | The u32 plane sizes of `EGALATCH` and `EGASPRIT` |
//! | 8, 12 | The u32 positions, in this file, of the picture table and the sprite table |
//! | 16, 22, 28, 34, 40 | A u16 count and a u32 start in a plane, for font cells, 32x32 tiles, 16x16 tiles, pictures and sprites |
//! | 46 | A u16 flag, which is not 0 if both files are compressed with LZW |
//!
//! The records in the two tables are described in [`latch`] and [`dave`](crate::asset::dave).
//!
//! In this file, `head` is the bytes of `EGAHEAD`, and a name that ends in `_at` is an offset in
//! them.

use std::ops::Range;

use super::PlaneFile;
use crate::Result;
use crate::asset::dave::{RECORD_SIZE, SPRITE_STRIDE, SpriteRecord};
use crate::asset::latch::{self, PICTURE_RECORD_SIZE, Section};
use crate::bytes::{Reader, from_words, set_number};
use crate::error::check_at_most;

// The positions of the header's fields.
const LATCH_PLANE_SIZE_AT: usize = 0;
const SPRITE_PLANE_SIZE_AT: usize = 4;
const PICTURE_TABLE_AT: usize = 8;
const SPRITE_TABLE_AT: usize = 12;
const FONT_SECTION_AT: usize = 16;
const TILE_SECTION_AT: usize = 28;
const PICTURE_SECTION_AT: usize = 34;
const SPRITE_SECTION_AT: usize = 40;
pub(super) const COMPRESSION_FLAG_AT: usize = 46;

/// The position of a section's start, after its count.
const SECTION_START_AT: usize = 2;

// The positions of the fields in an image's record, after its width. Only sprites have a hitbox.
const RECORD_HEIGHT_AT: usize = 2;
const RECORD_START_AT: usize = 4;
const RECORD_HITBOX_AT: usize = 8;

/// The bytes that a 16x16 tile has in each plane.
const TILE_PLANE_LEN: usize = 32;
/// The bytes that an 8x8 font cell has in each plane.
const FONT_CELL_PLANE_LEN: usize = 8;
/// The unit of DOS segment addresses. Plane sizes and the starts of sections are multiples of it.
const PARAGRAPH: usize = 16;
/// The number of records for each sprite: one for the sprite, and one for each of the three shifted
/// copies that the game builds. A shifted copy is one byte wider.
const SPRITE_SHIFTS: usize = 4;

/// The most bytes that the game takes in a plane of `EGALATCH`.
const MAX_LATCH_PLANE: usize = 36_864;
/// The most bytes that the game takes in a plane of all sprites with their shifted copies.
const MAX_SHIFTED_SPRITE_PLANE: usize = 65_535;

/// What `EGAHEAD` says about one of the two files.
pub(super) struct Header {
    /// The number of bytes in each plane.
    pub plane_size: usize,
    /// The place of each chunk, by chunk number.
    pub places: Vec<ChunkPlace>,
}

/// Where the pixels of one chunk lie.
pub(super) struct ChunkPlace {
    pub name: String,
    pub kind: ChunkKind,
    /// The chunk's bytes within each plane.
    pub span: Range<usize>,
}

/// Whether a chunk is one image, or many cells of one size.
pub(super) enum ChunkKind {
    /// A picture or a sprite.
    Image(ImageShape),
    /// All the tiles, or all the cells of the font.
    Sheet {
        /// The position of the sheet's count and start in `EGAHEAD`.
        section_at: usize,
        /// The bytes that one cell has in each plane.
        cell_len: usize,
    },
}

/// An image's size and hitbox. They are stored in its record in `EGAHEAD`, and are copied to the
/// start of its chunk so that they can be edited with the pixels.
pub(super) struct ImageShape {
    width_in_bytes: u16,
    height: u16,
    /// The four edges of a sprite's hitbox, as they are stored. A picture has none.
    hitbox: Vec<u16>,
}

impl ImageShape {
    /// The size of the width and the height together.
    pub const DIMENSIONS_SIZE: usize = 4;

    /// The number of bytes that the shape takes at the start of a chunk.
    fn byte_len(&self) -> usize {
        Self::DIMENSIONS_SIZE + 2 * self.hitbox.len()
    }

    fn to_bytes(&self) -> Vec<u8> {
        let mut words = vec![self.width_in_bytes, self.height];
        words.extend(&self.hitbox);
        from_words(&words)
    }

    /// Reads the new shape at the start of an edited `chunk`. The old shape, `self`, tells whether
    /// the image has a hitbox.
    pub fn parse_edited(&self, chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(Reader::new(chunk).take(self.byte_len())?);
        Ok(Self {
            width_in_bytes: reader.u16()?,
            height: reader.u16()?,
            hitbox: reader.words(self.hitbox.len())?,
        })
    }
}

impl ChunkPlace {
    /// The bytes that stand before the pixels in the chunk. A sheet has none.
    pub fn chunk_prefix(&self) -> Vec<u8> {
        match &self.kind {
            ChunkKind::Image(shape) => shape.to_bytes(),
            ChunkKind::Sheet { .. } => Vec::new(),
        }
    }

    /// The bytes that one cell has in each plane, and never 0. An image is a single cell.
    pub fn cell_len(&self) -> usize {
        match self.kind {
            ChunkKind::Image(_) => self.span.len().max(1),
            ChunkKind::Sheet { cell_len, .. } => cell_len,
        }
    }
}

impl Header {
    /// Reads what the bytes of `EGAHEAD` say about `file`.
    pub fn parse(head: &[u8], file: PlaneFile) -> Result<Self> {
        let places = match file {
            PlaneFile::Latch => latch_places(head)?,
            PlaneFile::Sprites => sprite_places(head)?,
        };
        let plane_size = Reader::at(head, plane_size_at(file)).number(4)?;
        Ok(Self { plane_size, places })
    }
}

/// Whether the flag in `EGAHEAD` says that both files are compressed.
pub(super) fn has_compression_flag(head: &[u8]) -> Result<bool> {
    Ok(Reader::at(head, COMPRESSION_FLAG_AT).number(2)? != 0)
}

/// The position in `EGAHEAD` of the plane size of `file`.
fn plane_size_at(file: PlaneFile) -> usize {
    match file {
        PlaneFile::Latch => LATCH_PLANE_SIZE_AT,
        PlaneFile::Sprites => SPRITE_PLANE_SIZE_AT,
    }
}

/// The position in `EGAHEAD` of the first record of picture or sprite number `image`.
fn record_at(head: &[u8], file: PlaneFile, image: usize) -> Result<usize> {
    let (table_at, stride) = match file {
        PlaneFile::Latch => (PICTURE_TABLE_AT, PICTURE_RECORD_SIZE),
        PlaneFile::Sprites => (SPRITE_TABLE_AT, SPRITE_STRIDE),
    };
    Ok(Reader::at(head, table_at).number(4)? + image * stride)
}

/// The places of the pictures, then of the tiles, then of the font.
fn latch_places(head: &[u8]) -> Result<Vec<ChunkPlace>> {
    let mut places = Vec::new();
    for picture in latch::picture_records(head, PICTURE_SECTION_AT)? {
        let shape = ImageShape {
            width_in_bytes: (picture.width / 8) as u16,
            height: picture.height as u16,
            hitbox: Vec::new(),
        };
        let kind = ChunkKind::Image(shape);
        places.push(ChunkPlace { name: picture.name, kind, span: picture.rows });
    }
    places.push(sheet_place(head, "tiles", TILE_SECTION_AT, TILE_PLANE_LEN)?);
    places.push(sheet_place(head, "font", FONT_SECTION_AT, FONT_CELL_PLANE_LEN)?);
    Ok(places)
}

/// The place of the tiles or of the font, whose section is at `section_at` in `EGAHEAD`.
fn sheet_place(head: &[u8], name: &str, section_at: usize, cell_len: usize) -> Result<ChunkPlace> {
    let Section { count: cell_count, start } = Section::parse(head, section_at)?;
    Ok(ChunkPlace {
        name: name.into(),
        kind: ChunkKind::Sheet { section_at, cell_len },
        span: start..start.saturating_add(cell_count * cell_len),
    })
}

/// The places of the sprites, in their order.
fn sprite_places(head: &[u8]) -> Result<Vec<ChunkPlace>> {
    let table = Reader::at(head, record_at(head, PlaneFile::Sprites, 0)?).rest();
    let sprite_count = Section::parse(head, SPRITE_SECTION_AT)?.count;

    let mut places = Vec::new();
    for number in 0..sprite_count {
        let sprite = SpriteRecord::parse(table, number)?;
        let shape = ImageShape {
            width_in_bytes: sprite.width as u16 / 8,
            height: sprite.height as u16,
            hitbox: sprite.hitbox.map(i16::cast_unsigned).to_vec(),
        };
        let kind = ChunkKind::Image(shape);
        places.push(ChunkPlace { name: sprite.name, kind, span: sprite.rows });
    }
    Ok(places)
}

/// Writes `shape` into every record of picture or sprite number `image`. The records are found
/// through the `original` header.
pub(super) fn set_image_shape(
    head: &mut [u8],
    original: &[u8],
    file: PlaneFile,
    image: usize,
    shape: &ImageShape,
) -> Result<()> {
    let first_record = record_at(original, file, image)?;
    let record_count = match file {
        PlaneFile::Latch => 1,
        PlaneFile::Sprites => SPRITE_SHIFTS,
    };
    for shift in 0..record_count {
        let record = first_record + shift * RECORD_SIZE;
        let extra_width = if shift == 0 { 0 } else { 1 };
        set_number(head, record, 2, usize::from(shape.width_in_bytes) + extra_width)?;
        set_number(head, record + RECORD_HEIGHT_AT, 2, shape.height.into())?;
        for (index, &edge) in shape.hitbox.iter().enumerate() {
            set_number(head, record + RECORD_HITBOX_AT + 2 * index, 2, edge.into())?;
        }
    }
    Ok(())
}

/// Gives every chunk of `file` a new place: first the font, then the tiles, and then the images in
/// their order. Fails if the planes become too large for the game.
pub(super) fn lay_out_again(head: &mut [u8], file: PlaneFile) -> Result<()> {
    let places = Header::parse(head, file)?.places;

    // The font is the last chunk and the tiles come before it, so going backwards puts the font
    // first.
    let mut end = 0_usize;
    for place in places.iter().rev() {
        if let ChunkKind::Sheet { section_at, .. } = place.kind {
            set_number(head, section_at + SECTION_START_AT, 4, end)?;
            end = (end + place.span.len()).next_multiple_of(PARAGRAPH);
        }
    }

    let images_start = end;
    let mut total_height = 0;
    for (image, place) in places.iter().enumerate() {
        let ChunkKind::Image(shape) = &place.kind else { continue };
        // A picture's start counts from the first picture, and a sprite's from the plane's start.
        let stored_start = match file {
            PlaneFile::Latch => end - images_start,
            PlaneFile::Sprites => far_pointer(end),
        };
        set_number(head, record_at(head, file, image)? + RECORD_START_AT, 4, stored_start)?;
        end += place.span.len();
        total_height += usize::from(shape.height);
    }

    let plane_size = end.next_multiple_of(PARAGRAPH);
    match file {
        PlaneFile::Latch => {
            let unit = "bytes in each plane of the font, tiles and pictures";
            check_at_most(plane_size, MAX_LATCH_PLANE, unit, "Make a picture smaller")?;
            set_number(head, PICTURE_SECTION_AT + SECTION_START_AT, 4, images_start)?;
        }
        PlaneFile::Sprites => {
            // Each shifted copy has one more byte in every row.
            let shifted_size = SPRITE_SHIFTS * end + (SPRITE_SHIFTS - 1) * total_height;
            let unit = "bytes in each plane of all sprites with their shifted copies";
            check_at_most(shifted_size, MAX_SHIFTED_SPRITE_PLANE, unit, "Make a sprite smaller")?;
        }
    }
    set_number(head, plane_size_at(file), 4, plane_size)
}

/// Splits a position into a byte offset in the low word and a paragraph in the high word.
fn far_pointer(position: usize) -> usize {
    ((position / PARAGRAPH) << 16) + position % PARAGRAPH
}
