//! The sprites of Dave 2. Keen 1 to 3 have the same table.
//!
//! - A sprite file: a u16 plane size, then four colour planes and the mask, each with all sprites.
//! - The EXE's sprite table: four 32-byte records a sprite, one for each shift. The first locates
//!   the pixels, and the engine takes the hitbox from whichever it draws. A record is
//!   u16 width in bytes, height, byte offset and paragraph offset; four i16 hitbox edges; a 12-byte
//!   name; two i16.

use std::ops::Range;

use crate::asset::Sprite;
use crate::asset::planar::{Mask, Planar, Video, check_size};
use crate::bytes::{Reader, from_words, overwrite};
use crate::{Error, Result, cp437};

pub(crate) const RECORD_SIZE: usize = 32;
/// The bytes in the table from one sprite's first record to the next sprite's.
pub(crate) const SPRITE_STRIDE: usize = 4 * RECORD_SIZE;
/// Where the hitbox lies in a record.
const HITBOX_OFFSET: usize = 8;
/// Where the name lies in a record.
pub(crate) const NAME_OFFSET: usize = 16;
const NAME_SIZE: usize = 12;
const PARAGRAPH: usize = 16;

/// The way in which a sprite's pixels are stored.
pub(crate) const SPRITE_PLANES: Planar = Planar { video: Video::Ega, mask: Mask::Last };
const PLANE_COUNT: usize = 5;
/// The size of the word before a sprite file's planes.
const FILE_HEADER_SIZE: usize = 2;

/// What the first of a sprite's four records says.
pub(crate) struct SpriteRecord {
    pub name: String,
    /// Where the sprite's bytes lie within each plane.
    pub rows: Range<usize>,
    /// The width in pixels.
    pub width: usize,
    pub height: usize,
    /// The left, top, right and bottom edge.
    pub hitbox: [i16; 4],
}

impl SpriteRecord {
    /// Reads the first record of sprite `number` from the sprite table.
    pub fn parse(table: &[u8], number: usize) -> Result<Self> {
        let records = Reader::at(table, number * SPRITE_STRIDE).take(SPRITE_STRIDE)?;
        let mut reader = Reader::new(records);
        let width_in_bytes = reader.number(2)?;
        let height = reader.number(2)?;
        let byte_offset = reader.number(2)?;
        let paragraph_offset = reader.number(2)?;
        let hitbox = [reader.i16()?, reader.i16()?, reader.i16()?, reader.i16()?];
        let name = cp437::decode_name(reader.take(NAME_SIZE)?);

        let start = paragraph_offset * PARAGRAPH + byte_offset;
        let rows = start..start.saturating_add(width_in_bytes * height);
        Ok(Self { name, rows, width: width_in_bytes * Video::Ega.table_unit(), height, hitbox })
    }

    /// Decodes this sprite from the sprite file that holds its pixels.
    pub fn decode(&self, file: &[u8]) -> Result<Sprite> {
        let planes = self.ranges_in(file)?.map(|range| &file[range]).concat();
        let image = SPRITE_PLANES.decode(&planes, self.width, self.height)?;
        Ok(Sprite { hitbox: Some(self.hitbox), ..Sprite::new(image) })
    }

    /// Replaces sprite `number`, which must keep its size. The pixels go into the sprite `file`,
    /// and a changed hitbox goes into all four of the sprite's records in `table`.
    pub fn encode(sprite: &Sprite, number: usize, file: &mut [u8], table: &mut [u8]) -> Result<()> {
        let record = Self::parse(table, number)?;
        check_size(&sprite.image, record.width, record.height)?;

        let planes = SPRITE_PLANES.encode(&sprite.image)?;
        let ranges = record.ranges_in(file)?;
        for (range, plane) in ranges.into_iter().zip(planes.chunks(record.rows.len())) {
            overwrite(file, range.start, plane)?;
        }

        if let Some(hitbox) = sprite.hitbox
            && hitbox != record.hitbox
        {
            let hitbox = from_words(&hitbox.map(i16::cast_unsigned));
            for record_offset in (0..SPRITE_STRIDE).step_by(RECORD_SIZE) {
                overwrite(table, number * SPRITE_STRIDE + record_offset + HITBOX_OFFSET, &hitbox)?;
            }
        }
        Ok(())
    }

    /// Where this sprite's bytes lie in a sprite file, for each plane. Fails unless all the ranges
    /// lie within the file.
    fn ranges_in(&self, file: &[u8]) -> Result<[Range<usize>; PLANE_COUNT]> {
        let mut reader = Reader::new(file);
        let plane_size = reader.number(FILE_HEADER_SIZE)?;
        reader.take(PLANE_COUNT * plane_size)?;
        if self.rows.end > plane_size {
            return Err(Error::damaged(format!(
                "the sprite table places sprite {} outside the pixels of its file",
                self.name
            )));
        }

        Ok(std::array::from_fn(|plane| {
            let plane_start = FILE_HEADER_SIZE + plane * plane_size;
            plane_start + self.rows.start..plane_start + self.rows.end
        }))
    }
}
