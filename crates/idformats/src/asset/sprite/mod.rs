//! Sprites, and Wolfenstein's walls.
//!
//! - Keen's sprite table has 9 i16 for each: width in bytes, height, origin x and y, hitbox left,
//!   top, right and bottom, shifts.
//! - A wall is 64x64 bytes, column by column.
//! - A VSWAP sprite is its u16 left and right column and a u16 offset for each column. There stand
//!   posts of three words (end row x 2, pixel offset less the start row, start row x 2) up to a 0.

use super::planar::{Planar, Video, check_pixels, check_size};
use super::{Image, Pixel};
use crate::bytes::{Put, Reader, from_words};
use crate::{Error, Result};

pub(crate) const RECORD_SIZE: usize = 18;
const CANVAS: usize = 64;

/// A masked image, with the figures that its game stores for it.
///
/// A figure that is `None` does not exist in that game, or, in an edit, stays as it was.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sprite {
    /// The pixels.
    pub image: Image,
    /// Where the image is drawn from the actor's position: x and y, in 1/16 pixel.
    pub origin: Option<[i16; 2]>,
    /// Left, top, right and bottom, in 1/16 pixel.
    pub hitbox: Option<[i16; 4]>,
    /// How many shifted copies the engine keeps for smooth movement: 1, 2 or 4.
    pub shifts: Option<u16>,
}

impl Sprite {
    /// A sprite with pixels only.
    pub fn new(image: Image) -> Self {
        Self { image, origin: None, hitbox: None, shifts: None }
    }

    pub(crate) fn decode_keen(record: &[u8], chunk: &[u8], video: Video) -> Result<Self> {
        let mut record = Reader::new(record);
        let (width, height) = (record.number(2)? * video.table_unit(), record.number(2)?);
        Ok(Self {
            image: Planar::masked(video).decode(chunk, width, height)?,
            origin: Some([record.i16()?, record.i16()?]),
            hitbox: Some([record.i16()?, record.i16()?, record.i16()?, record.i16()?]),
            shifts: Some(record.u16()?),
        })
    }

    /// Gives the new record and the chunk.
    pub(crate) fn encode_keen(
        &self,
        old_record: &[u8],
        video: Video,
    ) -> Result<(Vec<u8>, Vec<u8>)> {
        let chunk = Planar::masked(video).encode(&self.image)?;
        let old = Reader::new(old_record).words(RECORD_SIZE / 2)?;
        let (width, height) = (self.image.width() / video.table_unit(), self.image.height());
        let shifts = self.shifts.unwrap_or(old[8]);
        let mut record = Vec::new();
        record.put(2, width)?;
        record.put(2, height)?;
        record.extend(from_words(
            &self.origin.map_or([old[2], old[3]], |o| o.map(i16::cast_unsigned)),
        ));
        let old_hitbox = [old[4], old[5], old[6], old[7]];
        record.extend(from_words(&self.hitbox.map_or(old_hitbox, |h| h.map(i16::cast_unsigned))));
        record.extend(shifts.to_le_bytes());
        Ok((record, chunk))
    }
}

pub(crate) fn decode_wall(page: &[u8]) -> Result<Image> {
    if page.len() != CANVAS * CANVAS {
        return Err(Error::damaged(format!("its {} bytes are no wall of 64x64", page.len())));
    }
    Ok(Image::from_fn(CANVAS, CANVAS, |x, y| Pixel::opaque(page[x * CANVAS + y])))
}

pub(crate) fn encode_wall(image: &Image) -> Result<Vec<u8>> {
    check_size(image, CANVAS, CANVAS)?;
    check_pixels(image, 256, false)?;
    Ok((0..CANVAS * CANVAS).map(|i| image.pixel(i / CANVAS, i % CANVAS).color).collect())
}

pub(crate) fn decode_posts(page: &[u8]) -> Result<Image> {
    let outside = || Error::damaged("it does not lie on the 64x64 canvas");
    let mut header = Reader::new(page);
    let left = header.number(2)?;
    let right = header.number(2)?;
    if left > right || right >= CANVAS {
        return Err(outside());
    }
    let mut image = Image::filled(CANVAS, CANVAS, Pixel::CLEAR);
    for x in left..=right {
        let mut posts = Reader::at(page, header.number(2)?);
        // A column has no room for more posts than rows.
        for _ in 0..CANVAS {
            let end @ 1.. = posts.number(2)? else { break };
            let offset = posts.u16()?;
            let start = posts.number(2)? / 2;
            let end = end / 2;
            if start > end || end > CANVAS {
                return Err(outside());
            }
            let colors =
                Reader::at(page, offset.wrapping_add(start as u16).into()).take(end - start)?;
            for (y, &color) in (start..end).zip(colors) {
                image.pixels_mut()[y * CANVAS + x] = Pixel::opaque(color);
            }
        }
    }
    Ok(image)
}

pub(crate) fn encode_posts(image: &Image) -> Result<Vec<u8>> {
    check_size(image, CANVAS, CANVAS)?;
    let column = |x: usize| -> Vec<Pixel> { (0..CANVAS).map(|y| image.pixel(x, y)).collect() };
    let mut drawn = (0..CANVAS).filter(|&x| column(x).iter().any(|pixel| !pixel.transparent));
    // The engine draws outwards from the middle. It reads past the table if the sprite ends before
    // column 31, and moves it to the middle if it starts after column 30.
    let first = drawn.next().unwrap_or(31);
    let left = first.min(30);
    let right = drawn.next_back().unwrap_or(first).max(31);

    let pixels_start = 4 + 2 * (right - left + 1);
    let mut colors = Vec::new();
    let mut posts = Vec::new();
    let mut column_starts = Vec::new();
    for x in left..=right {
        column_starts.push(2 * posts.len());
        let mut y = 0;
        for run in column(x).chunk_by(|a, b| a.transparent == b.transparent) {
            if !run[0].transparent {
                let offset = (pixels_start + colors.len()).wrapping_sub(y);
                posts.extend([2 * (y + run.len()), offset, 2 * y].map(|field| field as u16));
                colors.extend(run.iter().map(|pixel| pixel.color));
            }
            y += run.len();
        }
        posts.push(0);
    }
    colors.resize(colors.len().next_multiple_of(2), 0);
    let mut page = from_words(&[left as u16, right as u16]);
    column_starts.iter().try_for_each(|start| page.put(2, pixels_start + colors.len() + start))?;
    Ok([page, colors, from_words(&posts)].concat())
}
