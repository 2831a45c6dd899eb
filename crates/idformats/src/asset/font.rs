//! A font: u16 height, 256 u16 glyph offsets, 256 byte widths, then the glyphs, with each row
//! padded to whole bytes. EGA fonts have a bit a pixel, CGA fonts one or two, VGA fonts a byte.
//!
//! The number of bits a pixel is called the *depth*. The chunk does not state it.

use super::planar::{Transparency, check_pixels, pack_pixels};
use super::{Image, Pixel};
use crate::bytes::{Put, Reader};
use crate::error::check_at_most;
use crate::{Error, Result};

const GLYPH_COUNT: usize = 256;
const HEADER_SIZE: usize = 2 + 3 * GLYPH_COUNT;
const MAX_HEIGHT: usize = 200;

/// A font whose glyphs may differ in width.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Font {
    /// One glyph for each of the 256 bytes, all of the same height. Colour 0 is the background. If
    /// the font lacks a character, its glyph has width 0.
    pub glyphs: Vec<Image>,
}

struct Header {
    height: usize,
    glyphs: Vec<StoredGlyph>,
}

/// The header's entry for one glyph.
#[derive(Clone, Copy)]
struct StoredGlyph {
    /// Where the glyph's rows start in the chunk. It means nothing if the width is 0.
    offset: usize,
    width: usize,
}

impl Header {
    fn parse(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let height = reader.number(2)?;
        let offsets = reader.numbers(2, GLYPH_COUNT)?;
        let widths = reader.numbers(1, GLYPH_COUNT)?;
        let glyphs =
            offsets.into_iter().zip(widths).map(|(offset, width)| StoredGlyph { offset, width });
        let header = Self { height, glyphs: glyphs.collect() };

        let has_glyph_in_header = header.present_glyphs().any(|glyph| glyph.offset < HEADER_SIZE);
        if !(1..=MAX_HEIGHT).contains(&height) || has_glyph_in_header {
            return Err(Error::damaged("the data does not start with a valid font header"));
        }
        Ok(header)
    }

    fn present_glyphs(&self) -> impl Iterator<Item = &StoredGlyph> {
        self.glyphs.iter().filter(|glyph| glyph.width > 0)
    }

    /// Whether every glyph ends within a chunk of `chunk_len` bytes, if the font has this depth.
    fn glyphs_fit(&self, chunk_len: usize, depth: usize) -> bool {
        self.present_glyphs()
            .all(|glyph| glyph.offset + glyph.row_size(depth) * self.height <= chunk_len)
    }
}

impl StoredGlyph {
    /// The bytes in one row of the glyph.
    fn row_size(self, depth: usize) -> usize {
        (self.width * depth).div_ceil(8)
    }

    fn decode(self, chunk: &[u8], height: usize, depth: usize) -> Result<Image> {
        if self.width == 0 {
            return Ok(Image::filled(0, height, Pixel::default()));
        }
        let row_size = self.row_size(depth);
        let rows = Reader::at(chunk, self.offset).take(row_size * height)?;
        Ok(Image::from_fn(self.width, height, |x, y| {
            let first_bit = x * depth;
            let byte = rows[y * row_size + first_bit / 8];
            Pixel::opaque((byte << (first_bit % 8)) >> (8 - depth))
        }))
    }
}

impl Font {
    /// Gives the first of `depths` at which all glyphs lie inside the chunk. Returns `None` if
    /// there is no such depth, or if the chunk is not a font.
    pub(crate) fn detect_depth(chunk: &[u8], depths: &[usize]) -> Option<usize> {
        let header = Header::parse(chunk).ok()?;
        depths.iter().copied().find(|&depth| header.glyphs_fit(chunk.len(), depth))
    }

    /// Decodes a font that has `depth` bits a pixel.
    pub(crate) fn decode(chunk: &[u8], depth: usize) -> Result<Self> {
        let header = Header::parse(chunk)?;
        let glyphs = header.glyphs.iter().map(|glyph| glyph.decode(chunk, header.height, depth));
        Ok(Self { glyphs: glyphs.collect::<Result<_>>()? })
    }

    /// Encodes the font with `depth` bits a pixel. The last glyph ends exactly at the chunk's end,
    /// which ECWolf needs.
    pub(crate) fn encode(&self, depth: usize) -> Result<Vec<u8>> {
        let height = self.checked_height()?;

        let mut offsets = Vec::new();
        let mut widths = Vec::new();
        let mut rows = Vec::new();
        for glyph in &self.glyphs {
            let width = glyph.width();
            check_pixels(glyph, 1 << depth, Transparency::Refused)?;
            check_at_most(width, u8::MAX.into(), "columns in a glyph", "Make the glyph narrower")?;

            widths.put(1, width)?;
            if width == 0 {
                offsets.put(2, 0)?;
                continue;
            }
            offsets.put(2, HEADER_SIZE + rows.len())?;
            for row in glyph.pixels().chunks(width) {
                rows.extend(pack_pixels(row, depth, |pixel| pixel.color));
            }
        }

        let mut chunk = Vec::new();
        chunk.put(2, height)?;
        chunk.extend(offsets);
        chunk.extend(widths);
        chunk.extend(rows);
        Ok(chunk)
    }

    /// The height that all glyphs share. Fails unless there are 256 glyphs of one allowed height.
    fn checked_height(&self) -> Result<usize> {
        let height = self.glyphs.first().map_or(0, Image::height);
        let has_one_height = self.glyphs.iter().all(|glyph| glyph.height() == height);
        if self.glyphs.len() != GLYPH_COUNT || height == 0 || !has_one_height {
            return Err(Error::invalid("a font needs 256 glyphs that all have the same height"));
        }
        check_at_most(height, MAX_HEIGHT, "rows in a glyph", "Make the font smaller")?;
        Ok(height)
    }
}
