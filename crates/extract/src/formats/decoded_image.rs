//! Reads PNG files however they were saved, and BMP and GIF.

use std::io::Cursor;

use anyhow::{Context, Result, anyhow, ensure};
use idformats::limits;
use png::{BitDepth, ColorType, Transformations};

use super::Notes;
use super::allowance::Account;
use super::media::{self, Format};

pub type Rgba = [u8; 4];

/// An image of any type, with 8 bits a channel.
pub struct Decoded {
    pub width: usize,
    pub height: usize,
    /// Empty if it is indexed.
    direct: Vec<Rgba>,
    /// The palette and each pixel's index, if it has them.
    pub indexed: Option<(Vec<Rgba>, Vec<u8>)>,
}

impl Decoded {
    pub fn pixel(&self, index: usize) -> Rgba {
        match &self.indexed {
            Some((palette, indices)) => palette[usize::from(indices[index])],
            None => self.direct[index],
        }
    }

    pub fn pixels(&self) -> impl Iterator<Item = Rgba> {
        (0..self.width * self.height).map(|index| self.pixel(index))
    }
}

pub fn read(bytes: &[u8], account: Account<'_>, notes: &mut Notes) -> Result<Decoded> {
    let decoded = first_frame(bytes, account)?;
    if Format::of(bytes).is_some_and(|format| media::is_animated(bytes, format)) {
        notes.warnings.push(media::ANIMATED.into());
    }
    Ok(decoded)
}

fn first_frame(bytes: &[u8], account: Account<'_>) -> Result<Decoded> {
    if let Some(format @ (Format::Bmp | Format::Gif)) = Format::of(bytes) {
        let image = media::read_image(bytes, format, |pixels| {
            media::check_pixels(pixels, limits::PIXELS)?;
            account.spend(pixels.0 * pixels.1)
        })?;
        let (width, height) = (image.width() as usize, image.height() as usize);
        return Ok(Decoded { width, height, direct: image.as_chunks().0.to_vec(), indexed: None });
    }
    let broken = "it is not a whole PNG, BMP or GIF. Save it as PNG again";
    let explain = |error: png::DecodingError| {
        anyhow!("{broken} ({})", error.to_string().trim_end_matches('.'))
    };
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    let header = decoder.read_header_info().map_err(explain)?;
    let (width, height) = (header.width as usize, header.height as usize);
    media::check_pixels((width, height), limits::PIXELS)?;
    account.spend(width * height)?;
    if header.color_type != ColorType::Indexed {
        decoder.set_transformations(Transformations::EXPAND);
    }
    let mut reader = decoder.read_info().map_err(explain)?;
    let mut buffer = vec![0; reader.output_buffer_size().context(broken)?];
    let frame = reader.next_frame(&mut buffer).map_err(explain)?;
    ensure!((frame.width as usize, frame.height as usize) == (width, height), broken);
    let rows = buffer.chunks_exact(frame.line_size).take(height);

    if frame.color_type == ColorType::Indexed {
        let info = reader.info();
        let alpha =
            info.trns.as_deref().unwrap_or_default().iter().copied().chain(std::iter::repeat(255));
        let colors = info.palette.as_deref().unwrap_or_default().as_chunks().0;
        let palette: Vec<Rgba> =
            colors.iter().zip(alpha).map(|(&[r, g, b], a)| [r, g, b, a]).collect();
        let depth = frame.bit_depth as usize;
        let indices: Vec<u8> = rows
            .flat_map(|row| {
                (0..width).map(move |x| row[x * depth / 8] << (x * depth % 8) >> (8 - depth))
            })
            .collect();
        ensure!(indices.iter().max().is_none_or(|&i| usize::from(i) < palette.len()), broken);
        return Ok(Decoded {
            width,
            height,
            direct: Vec::new(),
            indexed: Some((palette, indices)),
        });
    }
    let sample_size = if frame.bit_depth == BitDepth::Sixteen { 2 } else { 1 };
    let to_rgba = |samples: &[u8]| {
        let channel = |i: usize| match samples[i * sample_size..][..sample_size] {
            [high, low] => ((u32::from(u16::from_be_bytes([high, low])) + 128) / 257) as u8,
            ref byte => byte[0],
        };
        match frame.color_type {
            ColorType::Rgba => [channel(0), channel(1), channel(2), channel(3)],
            ColorType::Rgb => [channel(0), channel(1), channel(2), 255],
            ColorType::GrayscaleAlpha => [channel(0), channel(0), channel(0), channel(1)],
            _ => [channel(0), channel(0), channel(0), 255],
        }
    };
    let direct = rows
        .flat_map(|row| row.chunks_exact(frame.color_type.samples() * sample_size))
        .map(to_rgba)
        .collect();
    Ok(Decoded { width, height, direct, indexed: None })
}
