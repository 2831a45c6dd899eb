//! Dangerous Dave 2's decoded files. Keen 1 to 3 have the same levels and sprite records.
//!
//! - A screen: `PIC\0`, u16 width in bytes, u16 height, four EGA planes.
//! - A sprite file: a u16 plane size, then four colour planes and the mask, each with all sprites.
//! - The EXE's sprite table: four 32-byte records a sprite, one for each shift. The first locates
//!   the pixels, and the engine takes the hitbox from whichever it draws. A record is
//!   u16 width in bytes, height, byte offset and paragraph offset; four i16 hitbox edges; a 12-byte
//!   name; two i16.
//! - A level: a 32-byte header (width at 0, height at 2, plane count at 4, plane size at 14), then
//!   the planes, each padded to 16 bytes.

use std::ops::Range;

use super::planar::{Mask, Planar, Video, check_size};
use super::{Image, Level, Sprite};
use crate::bytes::{Put, Reader, from_words, overwrite};
use crate::{Error, Result, cp437};

pub(crate) const PICTURE_SIGNATURE: &[u8] = b"PIC\0";
pub(crate) const RECORD_SIZE: usize = 32;
pub(crate) const SPRITE_STRIDE: usize = 4 * RECORD_SIZE;
pub(crate) const NAME_OFFSET: usize = 16;
pub(crate) const HITBOX_OFFSET: usize = 8;
pub(crate) const LEVEL_HEADER: usize = 32;
pub(crate) const SPRITE_PLANES: Planar = Planar { video: Video::Ega, mask: Mask::Last };

pub(crate) fn decode_picture(data: &[u8]) -> Result<Image> {
    let mut reader = Reader::at(data, PICTURE_SIGNATURE.len());
    let (width, height) = (reader.number(2)? * 8, reader.number(2)?);
    let format = Planar::opaque(Video::Ega);
    format.decode(reader.take(format.byte_len(width, height))?, width, height)
}

pub(crate) fn encode_picture(image: &Image, old: &[u8]) -> Result<Vec<u8>> {
    let old_image = decode_picture(old)?;
    check_size(image, old_image.width(), old_image.height())?;
    let mut data = old.to_vec();
    overwrite(&mut data, PICTURE_SIGNATURE.len() + 4, &Planar::opaque(Video::Ega).encode(image)?)?;
    Ok(data)
}

pub(crate) struct SpriteRecord {
    pub name: String,
    /// Its bytes in each plane.
    pub rows: Range<usize>,
    pub width: usize,
    pub height: usize,
    pub hitbox: [i16; 4],
}

impl SpriteRecord {
    pub fn parse(table: &[u8], number: usize) -> Result<Self> {
        let mut reader =
            Reader::new(Reader::at(table, number * SPRITE_STRIDE).take(SPRITE_STRIDE)?);
        let (width, height) = (reader.number(2)?, reader.number(2)?);
        let start = reader.number(2)? + 16 * reader.number(2)?;
        let hitbox = [reader.i16()?, reader.i16()?, reader.i16()?, reader.i16()?];
        let name = cp437::decode_name(reader.take(12)?);
        Ok(Self {
            name,
            rows: start..start.saturating_add(width * height),
            width: width * 8,
            height,
            hitbox,
        })
    }

    /// Where the sprite lies in each of the file's five planes.
    fn spans(&self, data: &[u8]) -> Result<[Range<usize>; 5]> {
        let size = Reader::new(data).number(2)?;
        Reader::new(data).take(2 + 5 * size)?;
        if self.rows.end > size {
            return Err(Error::damaged(format!("sprite {} lies outside its plane", self.name)));
        }
        Ok(std::array::from_fn(|plane| {
            2 + plane * size + self.rows.start..2 + plane * size + self.rows.end
        }))
    }

    pub fn decode(&self, data: &[u8]) -> Result<Sprite> {
        let planes = self.spans(data)?.map(|span| &data[span]).concat();
        let image = SPRITE_PLANES.decode(&planes, self.width, self.height)?;
        Ok(Sprite { hitbox: Some(self.hitbox), ..Sprite::new(image) })
    }

    /// Writes sprite `number` into its file's `data` and into the `table`.
    pub fn encode(sprite: &Sprite, number: usize, data: &mut [u8], table: &mut [u8]) -> Result<()> {
        let record = Self::parse(table, number)?;
        check_size(&sprite.image, record.width, record.height)?;
        let planes = SPRITE_PLANES.encode(&sprite.image)?;
        for (span, plane) in record.spans(data)?.into_iter().zip(planes.chunks(record.rows.len())) {
            overwrite(data, span.start, plane)?;
        }
        if let Some(hitbox) = sprite.hitbox.filter(|&hitbox| hitbox != record.hitbox) {
            for shift in (0..SPRITE_STRIDE).step_by(RECORD_SIZE) {
                let at = number * SPRITE_STRIDE + shift + HITBOX_OFFSET;
                overwrite(table, at, &from_words(&hitbox.map(i16::cast_unsigned)))?;
            }
        }
        Ok(())
    }
}

/// The width, the height, the number of planes and the bytes from one plane to the next.
fn level_shape(data: &[u8]) -> Result<(usize, usize, usize, usize)> {
    let fields = Reader::new(data).numbers(2, LEVEL_HEADER / 2)?;
    let width = fields[0];
    let height = fields[1];
    let planes = fields[2];
    let stride = fields[7];
    if planes != 2 || width * height == 0 || stride / 2 < width * height {
        return Err(Error::damaged("its header is not a level's"));
    }
    Ok((width, height, planes, stride))
}

/// The bytes up to the last cell of the level that has this header.
pub(crate) fn level_len(header: &[u8]) -> Result<usize> {
    let (width, height, planes, stride) = level_shape(header)?;
    Ok(LEVEL_HEADER + (planes - 1) * stride + 2 * width * height)
}

pub(crate) fn decode_level(data: &[u8]) -> Result<Level> {
    let (width, height, planes, stride) = level_shape(data)?;
    let plane = |i| Reader::at(data, LEVEL_HEADER + i * stride).words(width * height).map(Some);
    Level::new("", width, height, (0..planes).map(plane).collect::<Result<_>>()?)
}

pub(crate) fn encode_level(level: &Level, old: &[u8]) -> Result<Vec<u8>> {
    if level.width() * level.height() == 0 {
        return Err(Error::engine(0, 1, "it has no cells. Give it at least one"));
    }
    let blank = from_words(&[&[1, 1, 2, 0, 0, 0, 0, 16][..], &[0; 24]].concat());
    let old = if old.is_empty() { &blank } else { old };
    let (width, height, planes, mut stride) = level_shape(old)?;
    let mut data = old.to_vec();
    if (width, height) != (level.width(), level.height()) {
        let rest = Reader::at(old, LEVEL_HEADER + planes * stride).rest();
        stride = (2 * level.width() * level.height()).next_multiple_of(16);
        data.clear();
        data.put(2, level.width())?;
        data.put(2, level.height())?;
        data.extend(&old[4..14]);
        data.put(2, stride)?;
        data.extend(&old[16..LEVEL_HEADER]);
        data.resize(LEVEL_HEADER + planes * stride, 0);
        data.extend(rest);
    }
    for i in 0..planes {
        let plane =
            level.plane(i).ok_or_else(|| Error::invalid(format!("plane {i} is missing")))?;
        overwrite(&mut data, LEVEL_HEADER + i * stride, &from_words(plane))?;
    }
    Ok(data)
}
