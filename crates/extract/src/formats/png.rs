//! Writes PNG files whose palette indices are the game's.

use anyhow::Result;
use idformats::asset::{Image, Pixel};
use png::{ColorType, DeflateCompression, Filter};

use super::colors::{Colors, Rgba, Transparency};

/// An image of up to this many pixels is compressed only lightly. Starting the real compressor
/// costs more than writing a sprite does, and so small a file fills one disk block either way.
const MAX_SMALL_IMAGE_PIXELS: usize = 2500;

/// How many pixels [`palette_indices`] converts at a time.
const BLOCK_PIXELS: usize = 4096;

/// Encodes an image as a PNG file. The file is indexed, unless no index is free for transparency.
pub fn write(image: &Image, colors: &Colors) -> Result<Vec<u8>> {
    let pixels = image.pixels();
    let mut file = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut file, image.width().try_into()?, image.height().try_into()?);

    // For these games' art, a low level with no filter is both quick and small.
    encoder.set_deflate_compression(if pixels.len() <= MAX_SMALL_IMAGE_PIXELS {
        DeflateCompression::FdeflateUltraFast
    } else {
        DeflateCompression::Level(1)
    });
    encoder.set_filter(Filter::NoFilter);

    if colors.transparency == Transparency::AlphaChannel {
        encoder.set_color(ColorType::Rgba);
    } else {
        let entries = colors.png_palette();
        let rgb: Vec<u8> = entries.iter().flat_map(|entry| entry.color.rgb).collect();
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette(rgb);
        if colors.allow_transparency() {
            let alphas: Vec<u8> = entries.iter().map(|entry| entry.color.alpha).collect();
            encoder.set_trns(alphas);
        }
    }

    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image_data(pixels, colors))?;
    writer.finish()?;
    Ok(file)
}

/// The bytes that the PNG stores for the pixels: an index for each, or four channels.
fn image_data(pixels: &[Pixel], colors: &Colors) -> Vec<u8> {
    match colors.transparency {
        Transparency::Never => palette_indices(pixels, |color| color),
        Transparency::DoubledPalette => {
            let first_copy = colors.palette.colors().len() as u8;
            palette_indices(pixels, |color| color.wrapping_add(first_copy))
        }
        Transparency::FreeIndex(free) => palette_indices(pixels, |_| free),
        Transparency::AlphaChannel => {
            pixels.iter().flat_map(|&pixel| rgba_channels(pixel, colors)).collect()
        }
    }
}

fn rgba_channels(pixel: Pixel, colors: &Colors) -> [u8; 4] {
    let [red, green, blue] = colors.rgb(pixel.color);
    let alpha = if pixel.transparent { Rgba::CLEAR_ALPHA } else { Rgba::OPAQUE_ALPHA };
    [red, green, blue, alpha]
}

/// Each pixel's index in the PNG's palette.
///
/// `transparent_index` gives the index for a transparent pixel, from the colour under its mask.
fn palette_indices(pixels: &[Pixel], transparent_index: impl Fn(u8) -> u8) -> Vec<u8> {
    let mut indices = Vec::with_capacity(pixels.len());
    let mut words = Vec::new();
    // The compiler vectorises well over words, and badly over structs. Copying the pixels into
    // words first makes this loop several times as fast.
    for block in pixels.chunks(BLOCK_PIXELS) {
        words.clear();
        words.extend(
            block.iter().map(|pixel| u16::from_le_bytes([pixel.transparent.into(), pixel.color])),
        );
        indices.extend(words.iter().map(|word| {
            let color = (word >> 8) as u8;
            let is_transparent = word & 1 == 1;
            if is_transparent { transparent_index(color) } else { color }
        }));
    }
    indices
}
