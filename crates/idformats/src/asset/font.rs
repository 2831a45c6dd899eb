//! A font: u16 height, 256 u16 glyph offsets, 256 byte widths, then the glyphs, with each row
//! padded to whole bytes. EGA fonts have a bit a pixel, CGA fonts one or two, VGA fonts a byte.

use super::planar::{check_pixels, pack};
use super::{Image, Pixel};
use crate::bytes::{Put, Reader};
use crate::error::at_most;
use crate::{Error, Result};

const GLYPHS: usize = 256;
const HEADER_SIZE: usize = 2 + 3 * GLYPHS;
const MAX_HEIGHT: usize = 200;

/// A proportional font.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Font {
    /// A glyph for each byte, all equally high. Colour 0 is the paper. A missing one is 0 wide.
    pub glyphs: Vec<Image>,
}

/// The height, and each glyph's offset and width.
fn header(chunk: &[u8]) -> Result<(usize, Vec<(usize, usize)>)> {
    let mut reader = Reader::new(chunk);
    let height = reader.number(2)?;
    let glyphs: Vec<_> =
        reader.numbers(2, GLYPHS)?.into_iter().zip(reader.numbers(1, GLYPHS)?).collect();
    let in_header = glyphs.iter().any(|&(offset, width)| width > 0 && offset < HEADER_SIZE);
    if !(1..=MAX_HEIGHT).contains(&height) || in_header {
        return Err(Error::damaged("its header is not a font's"));
    }
    Ok((height, glyphs))
}

impl Font {
    /// The first of `depths` at which all glyphs lie inside the chunk.
    pub(crate) fn depth_of(chunk: &[u8], depths: &[usize]) -> Option<usize> {
        let (height, glyphs) = header(chunk).ok()?;
        depths.iter().copied().find(|depth| {
            let mut drawn = glyphs.iter().filter(|&&(_, width)| width > 0);
            drawn
                .all(|(offset, width)| offset + (width * depth).div_ceil(8) * height <= chunk.len())
        })
    }

    pub(crate) fn decode(chunk: &[u8], depth: usize) -> Result<Self> {
        let (height, glyphs) = header(chunk)?;
        let glyph = |(offset, width): (usize, usize)| {
            let stride = (width * depth).div_ceil(8);
            let rows =
                Reader::at(chunk, if width > 0 { offset } else { 0 }).take(stride * height)?;
            Ok(Image::from_fn(width, height, |x, y| {
                Pixel::opaque(rows[y * stride + x * depth / 8] << (x * depth % 8) >> (8 - depth))
            }))
        };
        Ok(Self { glyphs: glyphs.into_iter().map(glyph).collect::<Result<_>>()? })
    }

    /// The last glyph ends exactly at the chunk's end, which ECWolf needs.
    pub(crate) fn encode(&self, depth: usize) -> Result<Vec<u8>> {
        let height = self.glyphs.first().map_or(0, Image::height);
        if self.glyphs.len() != GLYPHS
            || height == 0
            || self.glyphs.iter().any(|g| g.height() != height)
        {
            return Err(Error::invalid("a font needs 256 glyphs of one height"));
        }
        at_most(height, MAX_HEIGHT, "rows in a glyph", "Make the font smaller")?;
        let mut chunk = Vec::new();
        let mut widths = Vec::new();
        let mut rows = Vec::new();
        chunk.put(2, height)?;
        for glyph in &self.glyphs {
            check_pixels(glyph, 1 << depth, false)?;
            at_most(glyph.width(), u8::MAX.into(), "columns in a glyph", "Make it narrower")?;
            chunk.put(2, if glyph.width() > 0 { HEADER_SIZE + rows.len() } else { 0 })?;
            widths.put(1, glyph.width())?;
            for row in glyph.pixels().chunks(glyph.width().max(1)) {
                rows.extend(pack(row, depth, |pixel| pixel.color));
            }
        }
        Ok([chunk, widths, rows].concat())
    }
}
