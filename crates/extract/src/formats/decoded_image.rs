//! Decodes BMP and GIF files, and PNG files of any colour type and depth.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use idformats::asset::Image;
use idformats::limits;
use png::{BitDepth, ColorType, Transformations};

use super::Notes;
use super::allowance::Account;
use super::colors::Rgba;
use super::media::{self, Format};

const BROKEN: &str = "it is damaged, or is not a PNG, BMP or GIF file. Save it as PNG again";

/// The content of an image file, with 8 bits a channel.
pub struct DecodedImage {
    pub width: usize,
    pub height: usize,
    pub pixels: Pixels,
}

/// The pixels of an image file, row by row.
pub enum Pixels {
    /// Each pixel has a colour of its own.
    Direct(Vec<Rgba>),
    /// Each pixel has an index, which is sure to lie inside the palette.
    Indexed { palette: Vec<Rgba>, indices: Vec<u8> },
}

impl DecodedImage {
    /// The colour of the pixel at `position`, counted row by row.
    pub fn color_at(&self, position: usize) -> Rgba {
        match &self.pixels {
            Pixels::Direct(colors) => colors[position],
            Pixels::Indexed { palette, indices } => palette[usize::from(indices[position])],
        }
    }

    /// The colour of every pixel, row by row.
    pub fn colors(&self) -> impl Iterator<Item = Rgba> {
        (0..self.width * self.height).map(|position| self.color_at(position))
    }

    /// Whether no pixel is transparent, wholly or in part.
    pub fn is_opaque(&self) -> bool {
        match &self.pixels {
            Pixels::Indexed { palette, .. } if palette.iter().all(|color| color.is_opaque()) => {
                true
            }
            _ => self.colors().all(Rgba::is_opaque),
        }
    }

    pub fn has_size_of(&self, image: &Image) -> bool {
        (self.width, self.height) == (image.width(), image.height())
    }
}

/// Decodes an image file. An animation gives its first frame, and a warning.
pub fn read(bytes: &[u8], account: Account<'_>, notes: &mut Notes) -> Result<DecodedImage> {
    let format = Format::detect(bytes);
    let image = match format {
        Some(format @ (Format::Bmp | Format::Gif)) => read_bmp_or_gif(bytes, format, account)?,
        _ => read_png(bytes, account)?,
    };
    if format.is_some_and(|format| media::is_animated(bytes, format)) {
        notes.warnings.push(media::ANIMATION_WARNING.into());
    }
    Ok(image)
}

/// Fails unless an image of this size may be decoded, and charges `account` for its memory.
fn reserve_memory((width, height): (usize, usize), account: Account<'_>) -> Result<()> {
    media::check_pixels((width, height), limits::PIXELS)?;
    account.spend(width * height)
}

fn read_bmp_or_gif(bytes: &[u8], format: Format, account: Account<'_>) -> Result<DecodedImage> {
    let image = media::read_image(bytes, format, |size| reserve_memory(size, account))?;
    let (pixels, _) = image.as_chunks();
    let colors =
        pixels.iter().map(|&[red, green, blue, alpha]| Rgba { rgb: [red, green, blue], alpha });
    Ok(DecodedImage {
        width: image.width() as usize,
        height: image.height() as usize,
        pixels: Pixels::Direct(colors.collect()),
    })
}

fn read_png(bytes: &[u8], account: Account<'_>) -> Result<DecodedImage> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    let header = decoder.read_header_info().map_err(broken_png)?;
    let (width, height) = (header.width as usize, header.height as usize);
    reserve_memory((width, height), account)?;
    // Expanding widens every sample to at least 8 bits, but would also replace indices by colours.
    if header.color_type != ColorType::Indexed {
        decoder.set_transformations(Transformations::EXPAND);
    }

    let mut reader = decoder.read_info().map_err(broken_png)?;
    let mut buffer = vec![0; reader.output_buffer_size().context(BROKEN)?];
    let frame = reader.next_frame(&mut buffer).map_err(broken_png)?;
    ensure!((frame.width as usize, frame.height as usize) == (width, height), BROKEN);
    let rows = buffer.chunks_exact(frame.line_size).take(height);

    let pixels = if frame.color_type == ColorType::Indexed {
        let palette = palette_of(reader.info());
        let mut indices = Vec::with_capacity(width * height);
        for row in rows {
            indices.extend(indices_in_row(row, width, frame.bit_depth));
        }
        let highest_index = indices.iter().max();
        ensure!(highest_index.is_none_or(|&index| usize::from(index) < palette.len()), BROKEN);
        Pixels::Indexed { palette, indices }
    } else {
        let sample_size = if frame.bit_depth == BitDepth::Sixteen { 2 } else { 1 };
        let pixel_size = frame.color_type.samples() * sample_size;
        let colors = rows
            .flat_map(|row| row.chunks_exact(pixel_size))
            .map(|pixel| direct_color(pixel, frame.color_type, sample_size));
        Pixels::Direct(colors.collect())
    };
    Ok(DecodedImage { width, height, pixels })
}

fn broken_png(cause: png::DecodingError) -> anyhow::Error {
    anyhow!("{BROKEN} ({})", cause.to_string().trim_end_matches('.'))
}

/// The palette of an indexed PNG.
///
/// The list of alphas is optional, and may be shorter than the palette. The other colours are
/// opaque. A missing palette is empty, so the check of the indices refuses the file.
fn palette_of(info: &png::Info<'_>) -> Vec<Rgba> {
    let (colors, _) = info.palette.as_deref().unwrap_or_default().as_chunks();
    let listed_alphas = info.trns.as_deref().unwrap_or_default();
    let alphas = listed_alphas.iter().copied().chain(std::iter::repeat(Rgba::OPAQUE_ALPHA));
    colors.iter().zip(alphas).map(|(&rgb, alpha)| Rgba { rgb, alpha }).collect()
}

/// Unpacks a row of indices with 1, 2, 4 or 8 bits each. The first is in a byte's highest bits.
fn indices_in_row(row: &[u8], width: usize, depth: BitDepth) -> impl Iterator<Item = u8> {
    let bits = depth as usize;
    (0..width).map(move |x| {
        let first_bit = x * bits;
        let in_highest_bits = row[first_bit / 8] << (first_bit % 8);
        in_highest_bits >> (8 - bits)
    })
}

/// The colour of one pixel that is not indexed. Each of its samples has `sample_size` bytes.
fn direct_color(pixel: &[u8], color_type: ColorType, sample_size: usize) -> Rgba {
    let sample = |number: usize| to_8_bits(&pixel[number * sample_size..][..sample_size]);
    match color_type {
        ColorType::Rgba => Rgba { rgb: [sample(0), sample(1), sample(2)], alpha: sample(3) },
        ColorType::Rgb => Rgba::opaque([sample(0), sample(1), sample(2)]),
        ColorType::GrayscaleAlpha => Rgba { rgb: [sample(0); 3], alpha: sample(1) },
        _ => Rgba::opaque([sample(0); 3]),
    }
}

/// The nearest 8-bit value to a sample of one or two bytes.
fn to_8_bits(sample: &[u8]) -> u8 {
    /// The 16-bit distance between two neighbouring 8-bit values: 65,535 / 255.
    const STEP: u32 = 257;

    match *sample {
        [high, low] => ((u32::from(u16::from_be_bytes([high, low])) + STEP / 2) / STEP) as u8,
        _ => sample[0],
    }
}
