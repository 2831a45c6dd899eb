//! Writes PNG files whose palette indices are the game's.

use std::borrow::Borrow;
use std::cell::Cell;
use std::io::Write;

use anyhow::Result;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use idformats::asset::{Image, Pixel};
use png::{ColorType, DeflateCompression, Filter};

use super::colors::{Colors, Rgba, Transparency};

/// An image of up to this many pixels is compressed only lightly. Starting the real compressor
/// costs more than writing a sprite does, and so small a file fills one disk block either way.
const MAX_SMALL_IMAGE_PIXELS: usize = 2500;

/// About how many pixels are converted and compressed at a time. So few stay in the processor's
/// cache, and need no fresh memory.
const BLOCK_PIXELS: usize = 8192;

/// The byte that starts a row which is stored as it is. For these games' art, no filter and a low
/// level of compression are both quick and small.
const NO_FILTER: u8 = 0;

thread_local! {
    /// The compressor from this thread's last image. A new one has to clear 400 KB of memory.
    static SPARE_COMPRESSOR: Cell<Option<ZlibEncoder<Vec<u8>>>> = const { Cell::new(None) };
}

/// Encodes an image as a PNG file. The file is indexed, unless no index is free for transparency.
pub fn write(image: &Image, colors: &Colors) -> Result<Vec<u8>> {
    write_strips((image.width(), image.height()), [image], colors)
}

/// Like [`write`], for an image that is given as strips of its full width, from top to bottom. A
/// large sheet then need never be in memory as a whole.
pub fn write_strips(
    (width, height): (usize, usize),
    strips: impl IntoIterator<Item = impl Borrow<Image>>,
    colors: &Colors,
) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width.try_into()?, height.try_into()?);
    encoder.set_deflate_compression(DeflateCompression::FdeflateUltraFast);
    encoder.set_filter(Filter::NoFilter);
    set_colors(&mut encoder, colors);

    let mut writer = encoder.write_header()?;
    if width * height <= MAX_SMALL_IMAGE_PIXELS {
        let mut data = Vec::new();
        for strip in strips {
            data.extend(image_data(strip.borrow().pixels(), colors));
        }
        writer.write_image_data(&data)?;
    } else {
        writer.write_chunk(png::chunk::IDAT, &compress_rows(width, strips, colors)?)?;
    }
    writer.finish()?;
    Ok(file)
}

fn set_colors(encoder: &mut png::Encoder<'_, &mut Vec<u8>>, colors: &Colors) {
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
}

/// The content of the IDAT chunk: one zlib stream of all rows, each after its filter's byte.
fn compress_rows(
    width: usize,
    strips: impl IntoIterator<Item = impl Borrow<Image>>,
    colors: &Colors,
) -> Result<Vec<u8>> {
    let mut compressor = SPARE_COMPRESSOR
        .take()
        .unwrap_or_else(|| ZlibEncoder::new(Vec::new(), Compression::fast()));

    let rows_in_block = BLOCK_PIXELS.div_ceil(width);
    let mut filtered_rows = Vec::new();
    for strip in strips {
        for block in strip.borrow().pixels().chunks(rows_in_block * width) {
            let data = image_data(block, colors);
            let row_count = block.len() / width;
            filtered_rows.clear();
            for row in data.chunks(data.len() / row_count) {
                filtered_rows.push(NO_FILTER);
                filtered_rows.extend_from_slice(row);
            }
            compressor.write_all(&filtered_rows)?;
        }
    }

    let stream = compressor.reset(Vec::new())?;
    SPARE_COMPRESSOR.set(Some(compressor));
    Ok(stream)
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
    // The compiler vectorises well over words, and badly over structs. Copying the pixels into
    // words first makes this function several times as fast.
    let words: Vec<u16> = pixels
        .iter()
        .map(|pixel| u16::from_le_bytes([pixel.transparent.into(), pixel.color]))
        .collect();
    let indices = words.iter().map(|word| {
        let color = (word >> 8) as u8;
        let is_transparent = word & 1 == 1;
        if is_transparent { transparent_index(color) } else { color }
    });
    indices.collect()
}
