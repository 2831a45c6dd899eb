//! A sprite in one of Keen's graphics archives: a masked image in a chunk of its own, and a record
//! in the sprite table.
//!
//! A record is 9 i16: width in bytes, height, origin x and y, hitbox left, top, right and bottom,
//! shifts.

use super::Sprite;
use crate::Result;
use crate::asset::planar::{Planar, Video};
use crate::bytes::{Put, Reader, from_words};

pub(crate) const RECORD_SIZE: usize = 18;
/// Where the [`Placement`] starts in a record.
const PLACEMENT_OFFSET: usize = 4;

/// The fields of a record that follow the width and the height.
struct Placement {
    origin: [i16; 2],
    hitbox: [i16; 4],
    shifts: u16,
}

impl Placement {
    fn parse(record: &[u8]) -> Result<Self> {
        let mut reader = Reader::at(record, PLACEMENT_OFFSET);
        Ok(Self {
            origin: [reader.i16()?, reader.i16()?],
            hitbox: [reader.i16()?, reader.i16()?, reader.i16()?, reader.i16()?],
            shifts: reader.u16()?,
        })
    }

    fn append_to(&self, record: &mut Vec<u8>) {
        record.extend(from_words(&self.origin.map(i16::cast_unsigned)));
        record.extend(from_words(&self.hitbox.map(i16::cast_unsigned)));
        record.extend(self.shifts.to_le_bytes());
    }
}

/// The two parts in which a sprite is stored.
pub(crate) struct EncodedSprite {
    /// The sprite's record in the sprite table.
    pub record: Vec<u8>,
    /// The planes of the sprite's masked image.
    pub chunk: Vec<u8>,
}

impl Sprite {
    /// Decodes a sprite from its record in the sprite table and its chunk.
    pub(crate) fn decode_keen(record: &[u8], chunk: &[u8], video: Video) -> Result<Self> {
        let mut reader = Reader::new(record);
        let width = reader.number(2)? * video.table_unit();
        let height = reader.number(2)?;
        let image = Planar::masked(video).decode(chunk, width, height)?;

        let Placement { origin, hitbox, shifts } = Placement::parse(record)?;
        Ok(Self { image, origin: Some(origin), hitbox: Some(hitbox), shifts: Some(shifts) })
    }

    /// Encodes the sprite. A field that the sprite lacks is taken from `old_record`.
    pub(crate) fn encode_keen(&self, old_record: &[u8], video: Video) -> Result<EncodedSprite> {
        let chunk = Planar::masked(video).encode(&self.image)?;

        let old = Placement::parse(Reader::new(old_record).take(RECORD_SIZE)?)?;
        let placement = Placement {
            origin: self.origin.unwrap_or(old.origin),
            hitbox: self.hitbox.unwrap_or(old.hitbox),
            shifts: self.shifts.unwrap_or(old.shifts),
        };

        let mut record = Vec::new();
        record.put(2, self.image.width() / video.table_unit())?;
        record.put(2, self.image.height())?;
        placement.append_to(&mut record);
        Ok(EncodedSprite { record, chunk })
    }
}
