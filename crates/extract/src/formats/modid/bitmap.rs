//! Reads the colour indices of a BMP file.
//!
//! ModId ignores a file's colours. It even exports Wolfenstein's pictures with a palette that is not
//! the game's, unless it is given one.

use anyhow::{Context, Result};
use idformats::asset::{Image, Palette, Pixel};
use idformats::limits;
use image::RgbaImage;
use rustc_hash::FxHashMap;

use crate::formats::allowance::Account;
use crate::formats::media::{self, Format};

type Rgb = [u8; 3];

const EGA_COLORS: [Rgb; 16] = [
    [0x00, 0x00, 0x00],
    [0x00, 0x00, 0xAA],
    [0x00, 0xAA, 0x00],
    [0x00, 0xAA, 0xAA],
    [0xAA, 0x00, 0x00],
    [0xAA, 0x00, 0xAA],
    [0xAA, 0x55, 0x00],
    [0xAA, 0xAA, 0xAA],
    [0x55, 0x55, 0x55],
    [0x55, 0x55, 0xFF],
    [0x55, 0xFF, 0x55],
    [0x55, 0xFF, 0xFF],
    [0xFF, 0x55, 0x55],
    [0xFF, 0x55, 0xFF],
    [0xFF, 0xFF, 0x55],
    [0xFF, 0xFF, 0xFF],
];
/// In EGA art, the index of a transparent pixel is its colour plus this.
pub const MASKED: u8 = 16;
/// The colour that ModId gives the index [`MASKED`].
const ORANGE: Rgb = [0xFF, 0xCC, 0x00];
/// The colour that other tools give that index.
const PALE_GREEN: Rgb = [0xCC, 0xFF, 0xCC];
/// Programs widen a colour's 6 bits to 8 in different ways, which differ by at most this.
const SHADE_TOLERANCE: u8 = 3;

/// The content of a BMP file.
pub struct Bitmap {
    /// An opaque image whose colours are the file's indices.
    pub indices: Image,
    /// The bits a pixel in the file.
    pub depth: usize,
    /// Whether the file has the palette of 256 colours that only ModId writes.
    pub has_modid_palette: bool,
}

impl Bitmap {
    /// Reads a file by its indices, as ModId does. A file without indices is read by its colours,
    /// which must be those of the game's `palette`.
    pub fn read(bytes: &[u8], palette: &Palette, account: Account<'_>) -> Result<Self> {
        if let Some(table) = ColorTable::find(bytes) {
            return Self::by_index(bytes, &table, account);
        }
        Self::by_color(bytes, palette, account)?.context(
            "it has colours that the game lacks. Save it with the palette that ModId gave it",
        )
    }

    /// Reads a file that may come from any program, so that its indices count only if its palette
    /// is ModId's or the game's. Gives `None` if it has colours that no export has.
    pub fn read_if_plausible(
        bytes: &[u8],
        palette: &Palette,
        account: Account<'_>,
    ) -> Result<Option<Self>> {
        if let Some(table) = ColorTable::find(bytes)
            && (table.is_modids() || table.starts_with(exported_colors(palette)))
        {
            return Self::by_index(bytes, &table, account).map(Some);
        }
        Self::by_color(bytes, palette, account)
    }

    fn by_index(bytes: &[u8], table: &ColorTable, account: Account<'_>) -> Result<Self> {
        // The decoder gives only colours. With a ramp of greys as the palette, those are the indices.
        let mut in_greys = bytes.to_vec();
        let entries = in_greys[table.start..].chunks_exact_mut(table.entry_size);
        for (entry, index) in entries.take(table.colors.len()).zip(0..=u8::MAX) {
            entry[..3].fill(index);
        }
        let greys = decode(&in_greys, account)?;
        let indices = Image::from_fn(greys.width() as usize, greys.height() as usize, |x, y| {
            Pixel::opaque(greys.get_pixel(x as u32, y as u32)[0])
        });
        Ok(Self { indices, depth: table.depth, has_modid_palette: table.is_modids() })
    }

    /// Gives `None` if a pixel is not opaque, or has a colour that no export has.
    fn by_color(bytes: &[u8], palette: &Palette, account: Account<'_>) -> Result<Option<Self>> {
        const DEPTH_OF_DIRECT_COLORS: usize = 24;

        let file = decode(bytes, account)?;
        let mut indices =
            Image::filled(file.width() as usize, file.height() as usize, Pixel::CLEAR);
        let mut known: FxHashMap<Rgb, u8> = FxHashMap::default();
        for (pixel, &image::Rgba([red, green, blue, alpha])) in
            indices.pixels_mut().iter_mut().zip(file.pixels())
        {
            let color = [red, green, blue];
            if alpha != u8::MAX {
                return Ok(None);
            }
            let index = known.get(&color).copied().or_else(|| index_of(color, palette));
            let Some(index) = index else { return Ok(None) };
            known.insert(color, index);
            *pixel = Pixel::opaque(index);
        }
        let has_modid_palette = known.contains_key(&ORANGE) && !is_vga(palette);
        Ok(Some(Self { indices, depth: DEPTH_OF_DIRECT_COLORS, has_modid_palette }))
    }
}

/// Whether art in this palette has 256 colours, and so no room for masked ones.
pub fn is_vga(palette: &Palette) -> bool {
    palette.colors().len() > EGA_COLORS.len()
}

/// The colours in which art of this `palette` is exported. Even black and white fonts get EGA's.
fn exported_colors(palette: &Palette) -> &[Rgb] {
    if is_vga(palette) { palette.colors() } else { &EGA_COLORS }
}

fn index_of(color: Rgb, palette: &Palette) -> Option<u8> {
    if !is_vga(palette) && [ORANGE, PALE_GREEN].contains(&color) {
        return Some(MASKED);
    }
    let index = exported_colors(palette).iter().position(|&known| are_alike(known, color))?;
    u8::try_from(index).ok()
}

fn are_alike(first: Rgb, second: Rgb) -> bool {
    first.into_iter().zip(second).all(|(a, b)| a.abs_diff(b) <= SHADE_TOLERANCE)
}

fn decode(bytes: &[u8], account: Account<'_>) -> Result<RgbaImage> {
    media::read_image(bytes, Format::Bmp, |(width, height)| {
        media::check_pixels((width, height), limits::PIXELS)?;
        account.spend(width * height)
    })
}

/// The palette in a BMP file. Each entry is blue, green, red, and usually a spare byte.
struct ColorTable {
    /// Where the first entry lies in the file.
    start: usize,
    entry_size: usize,
    colors: Vec<Rgb>,
    depth: usize,
}

impl ColorTable {
    /// Gives `None` if the pixels are not indices, or if the header is damaged. Decoding the file
    /// reports the latter.
    fn find(bytes: &[u8]) -> Option<Self> {
        const PIXELS_START_AT: usize = 10;
        /// The header of the image follows that of the file, and starts with its own size.
        const IMAGE_HEADER_AT: usize = 14;
        /// OS/2's header of this size has shorter fields, and its entries have no spare byte.
        const OS2_HEADER_SIZE: usize = 12;
        const OS2_DEPTH_AT: usize = 24;
        const DEPTH_AT: usize = 28;

        let word = |at: usize| Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
        let long = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
        let header_size = long(IMAGE_HEADER_AT)?;
        let is_os2 = header_size == OS2_HEADER_SIZE;
        let entry_size = if is_os2 { 3 } else { 4 };
        let depth = word(if is_os2 { OS2_DEPTH_AT } else { DEPTH_AT })?;
        if !(1..=8).contains(&depth) {
            return None;
        }

        let start = IMAGE_HEADER_AT.checked_add(header_size)?;
        let entries = bytes.get(start..long(PIXELS_START_AT)?)?.chunks_exact(entry_size);
        let colors = entries.take(1 << depth).map(|entry| [entry[2], entry[1], entry[0]]).collect();
        Some(Self { start, entry_size, colors, depth })
    }

    fn starts_with(&self, colors: &[Rgb]) -> bool {
        self.colors.len() >= colors.len()
            && self.colors.iter().zip(colors).all(|(&found, &wanted)| are_alike(found, wanted))
    }

    fn is_modids(&self) -> bool {
        self.starts_with(&EGA_COLORS) && self.colors.get(usize::from(MASKED)) == Some(&ORANGE)
    }
}
