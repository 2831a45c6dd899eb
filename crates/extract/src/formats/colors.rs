//! Decides which colours of a PNG file stand for which of the game's pixels.

use idformats::asset::{Image, Palette, Pixel};

/// The most colours that a PNG's palette holds.
const MAX_PALETTE_LEN: usize = 256;

/// The colour of the transparent copy of index 0. Each further index has one more blue.
///
/// No game's palette has these pale greens, so a file that was saved without its transparency is
/// still read correctly.
const PALE_GREEN: [u8; 3] = [204, 255, 204];

/// A colour in an image file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rgba {
    pub rgb: [u8; 3],
    pub alpha: u8,
}

impl Rgba {
    pub const CLEAR_ALPHA: u8 = 0;
    pub const OPAQUE_ALPHA: u8 = 255;

    pub const fn opaque(rgb: [u8; 3]) -> Self {
        Self { rgb, alpha: Self::OPAQUE_ALPHA }
    }

    pub fn is_opaque(self) -> bool {
        self.alpha == Self::OPAQUE_ALPHA
    }

    /// Whether the colour is fully transparent.
    pub fn is_clear(self) -> bool {
        self.alpha == Self::CLEAR_ALPHA
    }
}

/// How the game's pixels map to the colours of one PNG file.
pub struct Colors {
    /// The palette that the file is written in.
    pub(super) palette: Palette,
    pub(super) transparency: Transparency,
    /// The modder's colours for the same indices. A file that is read may use them too.
    pub(super) edited: Option<Palette>,
}

/// How a PNG file stores transparent pixels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transparency {
    /// The art has no transparent pixels.
    Never,
    /// A transparent copy of each colour follows the palette, to keep what lies under the mask.
    DoubledPalette,
    /// The palette is too long to double, so an index that the image does not use is transparent.
    FreeIndex(u8),
    /// The image uses all 256 indices, so the file is RGBA.
    AlphaChannel,
}

/// One entry in a PNG's palette.
pub(super) struct PaletteEntry {
    pub color: Rgba,
    /// The game's pixel that the entry stands for.
    pub pixel: Pixel,
}

impl Colors {
    /// The colours for art in `palette`.
    ///
    /// `written` is the art that the file is written from. It decides which index is free to
    /// stand for transparency.
    pub fn new<'a>(
        palette: Palette,
        has_transparency: bool,
        written: impl IntoIterator<Item = &'a Image>,
    ) -> Self {
        let transparency = if !has_transparency {
            Transparency::Never
        } else if 2 * palette.colors().len() <= MAX_PALETTE_LEN {
            Transparency::DoubledPalette
        } else if let Some(index) = last_free_index(written) {
            Transparency::FreeIndex(index)
        } else {
            Transparency::AlphaChannel
        };
        Self { palette, transparency, edited: None }
    }

    /// Also accepts the colours of the `edited` palette when a file is read.
    pub fn with_edited_palette(self, edited: Option<&Palette>) -> Self {
        Self { edited: edited.cloned(), ..self }
    }

    /// Whether the art may have transparent pixels.
    pub(super) fn allow_transparency(&self) -> bool {
        self.transparency != Transparency::Never
    }

    /// The palette of the PNG file that is written.
    pub(super) fn png_palette(&self) -> Vec<PaletteEntry> {
        png_palette(&self.palette, self.transparency)
    }

    /// The palette that the PNG file would have in the edited colours, if there are any.
    pub(super) fn edited_png_palette(&self) -> Option<Vec<PaletteEntry>> {
        Some(png_palette(self.edited.as_ref()?, self.transparency))
    }

    /// The colour at an index. An index past the end of the palette is black.
    pub(super) fn rgb(&self, index: u8) -> [u8; 3] {
        self.palette.colors().get(usize::from(index)).copied().unwrap_or_default()
    }

    /// The index of the colour that is nearest to `rgb`. Where several are, the first is taken.
    pub(super) fn nearest_index(&self, rgb: [u8; 3]) -> u8 {
        let candidates = self.palette.colors().iter().zip(0..=u8::MAX);
        let nearest = candidates.min_by_key(|&(&color, _)| squared_distance(color, rgb));
        nearest.map_or(0, |(_, index)| index)
    }

    /// Whether one colour in a file may stand for more than one of the game's pixels.
    pub(super) fn are_ambiguous(&self) -> bool {
        self.allow_transparency() || self.edited.is_some() || has_repeated_color(&self.palette)
    }

    /// Whether two pixels look the same in the packed game, which also draws colour under a mask.
    pub(super) fn look_alike(&self, first: Pixel, second: Pixel) -> bool {
        let shown = self.edited.as_ref().unwrap_or(&self.palette).colors();
        let look = |pixel: Pixel| (shown.get(usize::from(pixel.color)), pixel.transparent);
        first == second || look(first) == look(second)
    }
}

/// A measure of how much two colours differ: the square of their distance in RGB.
pub(super) fn squared_distance(first: [u8; 3], second: [u8; 3]) -> u32 {
    first.into_iter().zip(second).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}

fn has_repeated_color(palette: &Palette) -> bool {
    let colors = palette.colors();
    (0..colors.len()).any(|index| colors[..index].contains(&colors[index]))
}

/// The highest index that no opaque pixel of `images` has.
fn last_free_index<'a>(images: impl IntoIterator<Item = &'a Image>) -> Option<u8> {
    let mut is_used = [false; MAX_PALETTE_LEN];
    for pixel in images.into_iter().flat_map(Image::pixels) {
        if !pixel.transparent {
            is_used[usize::from(pixel.color)] = true;
        }
    }
    (0..=u8::MAX).rfind(|&index| !is_used[usize::from(index)])
}

/// The palette of a PNG file that has the game's `palette` and stores transparency in this way.
fn png_palette(palette: &Palette, transparency: Transparency) -> Vec<PaletteEntry> {
    let mut entries = Vec::with_capacity(MAX_PALETTE_LEN);
    for (&rgb, index) in palette.colors().iter().zip(0..=u8::MAX) {
        entries.push(PaletteEntry { color: Rgba::opaque(rgb), pixel: Pixel::opaque(index) });
    }

    match transparency {
        Transparency::DoubledPalette => {
            let [red, green, blue] = PALE_GREEN;
            for index in (0..=u8::MAX).take(palette.colors().len()) {
                entries.push(PaletteEntry {
                    color: Rgba { rgb: [red, green, blue + index], alpha: Rgba::CLEAR_ALPHA },
                    pixel: Pixel { color: index, transparent: true },
                });
            }
        }
        Transparency::FreeIndex(index) => {
            let entry = &mut entries[usize::from(index)];
            entry.color.alpha = Rgba::CLEAR_ALPHA;
            entry.pixel = Pixel::CLEAR;
        }
        Transparency::Never | Transparency::AlphaChannel => {}
    }
    entries
}
