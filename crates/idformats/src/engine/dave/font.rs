//! Finds the font in Dave 2's EXE, and writes an edited one back.
//!
//! The font is laid out like Keen 4's, but each glyph has two bitmaps: a fat outline, and then the
//! letter. So it is read as a font of twice the height, whose glyphs have the outline on top.
//!
//! A modder sees one glyph with two bits a pixel. Bit 0 is the outline, and bit 1 is the letter.

use memchr::memmem;

use crate::asset::{Asset, Font, Image, Pixel};
use crate::bytes::from_words;
use crate::engine::region::{Region, RegionAsset, wrong_asset};
use crate::exe::Memory;
use crate::{Error, Kind, Result};

/// The height of every glyph. The game's code is written for this one.
const HEIGHT: usize = 10;
/// The font has no glyphs for the characters before the space.
const FIRST_CHARACTER: usize = 32;
/// The bytes of the font's header, which is also the offset of its first glyph.
const HEADER_SIZE: u16 = 770;
/// The glyphs' offsets are words, so no more bytes than this are read.
const MAX_SIZE: usize = 0xFFFF;

/// The bits in a pixel of each bitmap that the EXE holds.
const STORED_DEPTH: usize = 1;
/// The bits in a pixel of the font that a modder sees.
const SHOWN_DEPTH: usize = 2;

/// Makes the region for the font. Returns `None` if the EXE has no readable font.
pub(super) fn find(memory: &Memory) -> Option<Region> {
    let start = memmem::find(&memory.bytes, &opening_bytes())?;
    let end = memory.bytes.len().min(start + MAX_SIZE);

    let mut bytes = memory.bytes[start..end].to_vec();
    set_height(&mut bytes, 2 * HEIGHT);
    let stacked = Font::decode(&bytes, STORED_DEPTH).ok()?;
    // Nothing states the font's size, so its room is what the same glyphs take when written again.
    let room = stacked.encode(STORED_DEPTH).ok()?.len();

    let font = Font { glyphs: stacked.glyphs.iter().map(merge_bitmaps).collect() };
    let item = RegionAsset {
        depth: Some(SHOWN_DEPTH),
        ..RegionAsset::new("font", Kind::Font, Asset::Font(font))
    };
    Some(Region::at(start, item, move |asset| encode(asset, room)))
}

/// Decodes the font, if the EXE has a readable one.
pub(super) fn read(memory: &Memory) -> Option<Font> {
    match find(memory)?.items.pop()?.asset {
        Asset::Font(font) => Some(font),
        _ => None,
    }
}

/// How the font starts: its height, an offset of 0 for each character without a glyph, and the
/// offset of the first glyph.
fn opening_bytes() -> Vec<u8> {
    let mut words = vec![HEIGHT as u16];
    words.extend([0; FIRST_CHARACTER]);
    words.push(HEADER_SIZE);
    from_words(&words)
}

/// Changes the height that a font's header states. Every height here fits the first byte.
fn set_height(font_bytes: &mut [u8], height: usize) {
    font_bytes[0] = height as u8;
}

/// Encodes an edited font. Fails if it would take more than `room` bytes.
fn encode(asset: &Asset, room: usize) -> Result<Vec<u8>> {
    let Asset::Font(font) = asset else { return Err(wrong_asset()) };
    let stacked = Font { glyphs: font.glyphs.iter().map(stack_bitmaps).collect::<Result<_>>()? };
    let mut bytes = stacked.encode(STORED_DEPTH)?;
    set_height(&mut bytes, HEIGHT);

    let len = bytes.len();
    if len > room {
        let message = format!(
            "the font takes {len} bytes, and the EXE has room for {room}. Erase a character that \
             you do not need, or make a wide one at most 8 pixels wide"
        );
        return Err(Error::engine_limit(len, room, message));
    }
    Ok(bytes)
}

/// Turns a glyph's two bitmaps, one above the other, into one image with two bits a pixel.
fn merge_bitmaps(stacked: &Image) -> Image {
    Image::from_fn(stacked.width(), HEIGHT, |x, y| {
        let outline = stacked.pixel(x, y).color;
        let letter = stacked.pixel(x, HEIGHT + y).color;
        Pixel::opaque(outline | (letter << 1))
    })
}

/// The reverse of [`merge_bitmaps`]. Fails if the glyph has another height than the game's.
fn stack_bitmaps(glyph: &Image) -> Result<Image> {
    let height = glyph.height();
    if height != HEIGHT {
        return Err(Error::invalid(format!(
            "the font's characters are {height} pixels high, but in this game they must be \
             {HEIGHT}. Give the image its original size again"
        )));
    }

    Ok(Image::from_fn(glyph.width(), 2 * HEIGHT, |x, y| {
        let bitmap = y / HEIGHT;
        let color = glyph.pixel(x, y % HEIGHT).color;
        Pixel::opaque((color >> bitmap) & 1)
    }))
}
