//! The sizes of the letters that a text is printed in.

use crate::Kind;
use crate::asset::{Font, Image};
use crate::engine::{Assets, Slot};

/// The width in pixels of what is drawn for each byte.
type Widths = [usize; 256];

/// A font, or pictures that serve as one.
pub(crate) struct Letters {
    pub line_height: usize,
    /// A byte for which nothing is drawn has the width 0.
    pub widths: Widths,
    /// The font that a modder may have edited.
    pub font: Option<FontOrigin>,
    /// The characters that the routine for printing can draw, if it cannot draw all.
    pub alphabet: Option<Alphabet>,
    /// The codes that the routine for printing obeys instead of drawing them.
    pub control_codes: &'static [ControlCode],
}

/// Some bytes in a text that take no room, such as those that choose a colour.
pub(crate) struct ControlCode {
    pub first_byte: u8,
    pub len: usize,
}

/// Where a font is stored, and its measures before any edit.
pub(crate) struct FontOrigin {
    pub slot: Slot,
    pub line_height: usize,
    pub widths: Widths,
}

/// A limited set of characters.
#[derive(Clone, Copy)]
pub(crate) struct Alphabet {
    /// The characters that the set has besides the letters from A to Z in both cases, and the space.
    pub signs: &'static str,
    /// What the game does with any other character, such as "draws rubbish".
    pub otherwise: &'static str,
}

impl Alphabet {
    pub fn contains(self, byte: u8) -> bool {
        byte.is_ascii_alphabetic() || byte == b' ' || self.signs.as_bytes().contains(&byte)
    }
}

impl Letters {
    /// Letters of a fixed size, whose widths `width_of` gives.
    pub fn new(line_height: usize, width_of: impl Fn(u8) -> usize) -> Self {
        let widths = std::array::from_fn(|byte| width_of(byte as u8));
        Self { line_height, widths, font: None, alphabet: None, control_codes: &[] }
    }

    /// The letters of `font`. `glyph_for` tells which glyph the game draws for a byte.
    pub fn from_font(font: &Font, glyph_for: fn(u8) -> u8) -> Self {
        let height = font.glyphs.first().map_or(0, Image::height);
        Self::new(height, |byte| {
            font.glyphs.get(usize::from(glyph_for(byte))).map_or(0, Image::width)
        })
    }

    /// The letters of the font with this number in the game's graphics, counted from 0. Returns
    /// `None` if there is no such font, or if it cannot be decoded.
    pub fn load(assets: &dyn Assets, number: usize, glyph_for: fn(u8) -> u8) -> Option<Self> {
        let slot = assets.slot_at(Kind::Font, Some(number))?;
        let Self { line_height, widths, .. } =
            Self::from_font(&assets.original().font(slot)?, glyph_for);
        let font = Some(FontOrigin { slot, line_height, widths });
        Some(Self { font, ..Self::from_font(&assets.font(slot)?, glyph_for) })
    }

    pub(super) fn without_control_codes(&self, text: &[u8]) -> Vec<u8> {
        let mut drawn = Vec::new();
        let mut position = 0;
        while let Some(&byte) = text.get(position) {
            if let Some(code) = self.control_codes.iter().find(|code| code.first_byte == byte) {
                position += code.len;
            } else {
                drawn.push(byte);
                position += 1;
            }
        }
        drawn
    }
}

/// The pixels that `line` takes in letters of these widths.
pub(super) fn line_width(widths: &Widths, line: &[u8]) -> usize {
    line.iter().map(|&byte| widths[usize::from(byte)]).sum()
}
