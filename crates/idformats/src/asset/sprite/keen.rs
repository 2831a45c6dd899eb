//! A sprite in one of Keen's graphics archives: a masked image in a chunk of its own, and a record
//! in the sprite table.
//!
//! A record is 9 i16: width in bytes, height, origin x and y, hitbox left, top, right and bottom,
//! shifts.

use super::Sprite;
use crate::Result;
use crate::asset::Image;
use crate::asset::planar::{Planar, Video};
use crate::bytes::{Put, Reader, from_words};

pub(crate) const RECORD_SIZE: usize = 18;
/// Where the [`Placement`] starts in a record.
const PLACEMENT_OFFSET: usize = 4;

/// How many of the units in which a record gives positions make one pixel.
const UNITS_PER_PIXEL: usize = 16;
/// The number of shifted copies with which a sprite moves most smoothly.
const MOST_SHIFTS: u16 = 4;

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

    /// The placement that suits an image: it is drawn at the actor's position, and collides where
    /// it has pixels.
    fn around(image: &Image) -> Self {
        let is_painted = |x: usize, y: usize| !image.pixel(x, y).transparent;
        let columns =
            || (0..image.width()).filter(|&x| (0..image.height()).any(|y| is_painted(x, y)));
        let rows = || (0..image.height()).filter(|&y| (0..image.width()).any(|x| is_painted(x, y)));
        let edges = [columns().next(), rows().next(), columns().next_back(), rows().next_back()];

        let to_units = |edge: Option<usize>| {
            i16::try_from(edge.unwrap_or(0) * UNITS_PER_PIXEL).unwrap_or(i16::MAX)
        };
        Self { origin: [0, 0], hitbox: edges.map(to_units), shifts: MOST_SHIFTS }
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
        let old = Placement::parse(Reader::new(old_record).take(RECORD_SIZE)?)?;
        self.encode_with_fallback(&old, video)
    }

    /// Encodes a sprite that has no record yet. A field that it lacks is made to suit its image.
    pub(crate) fn encode_added_keen(&self, video: Video) -> Result<EncodedSprite> {
        self.encode_with_fallback(&Placement::around(&self.image), video)
    }

    fn encode_with_fallback(&self, old: &Placement, video: Video) -> Result<EncodedSprite> {
        let chunk = Planar::masked(video).encode(&self.image)?;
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
