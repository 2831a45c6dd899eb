//! How the video cards' pixels are stored. The leftmost pixel is in a byte's top bits.
//!
//! - EGA: whole planes in the order blue, green, red, intensity, and a mask plane (1: transparent).
//! - CGA: 2 bits a pixel, row by row, and a mask of the same size.
//! - VGA: four planes; pixel (x, y) is in plane `x % 4` at `y * width / 4 + x / 4`.

use super::{Image, Pixel};
use crate::error::figure;
use crate::{Error, Result, limits};

/// The width and height of the screen in every game.
pub(crate) const SCREEN: (usize, usize) = (320, 200);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Video {
    Cga,
    Ega,
    Vga,
}

impl Video {
    /// Pixels in the unit that the size tables count widths in.
    pub fn table_unit(self) -> usize {
        match self {
            Self::Cga => 4,
            Self::Ega => 8,
            Self::Vga => 1,
        }
    }

    pub fn colors(self) -> usize {
        1 << self.depth()
    }

    pub fn depth(self) -> usize {
        match self {
            Self::Cga => 2,
            Self::Ega => 4,
            Self::Vga => 8,
        }
    }

    fn width_step(self) -> usize {
        if self == Self::Ega { 8 } else { 4 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mask {
    None,
    First,
    /// Dave 2's order.
    Last,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Planar {
    pub video: Video,
    pub mask: Mask,
}

/// For each byte, its 8 bits from the top down, one in each byte of a little-endian word.
const SPREAD: [u64; 256] = {
    let mut table = [0; 256];
    let mut i = 0;
    while i < 256 * 8 {
        table[i / 8] |= ((i / 8) as u64 >> (7 - i % 8) & 1) << (8 * (i % 8));
        i += 1;
    }
    table
};

impl Planar {
    pub const fn opaque(video: Video) -> Self {
        Self { video, mask: Mask::None }
    }

    pub fn masked(video: Video) -> Self {
        Self { video, mask: Mask::First }
    }

    pub fn is_masked(self) -> bool {
        self.mask != Mask::None
    }

    pub fn byte_len(self, width: usize, height: usize) -> usize {
        let pixels = width.saturating_mul(height);
        pixels.saturating_mul(self.video.depth() + self.mask_depth()) / 8
    }

    fn mask_depth(self) -> usize {
        match (self.mask, self.video) {
            (Mask::None, _) | (_, Video::Vga) => 0,
            (_, Video::Cga) => 2,
            (_, Video::Ega) => 1,
        }
    }

    pub fn decode(self, bytes: &[u8], width: usize, height: usize) -> Result<Image> {
        let needed = self.byte_len(width, height);
        if needed == 0 || bytes.len() != needed || !width.is_multiple_of(self.video.width_step()) {
            let len = figure(bytes.len());
            return Err(Error::damaged(format!(
                "its {len} bytes are no image of {width}x{height}"
            )));
        }
        let count = width * height;
        limits::check(count, limits::PIXELS, "pixels")?;
        let mask_len = count * self.mask_depth() / 8;
        let (mask, colors) = match self.mask {
            Mask::Last => (&bytes[needed - mask_len..], &bytes[..needed - mask_len]),
            _ => bytes.split_at(mask_len),
        };
        let mut image = Image::filled(width, height, Pixel::default());
        match self.video {
            Video::Ega => {
                // First a byte for each pixel, with the mask as a fifth plane. That vectorises.
                let mut joined = vec![[0; 8]; count / 8];
                for (p, plane) in colors.chunks(count / 8).chain([mask]).enumerate() {
                    for (eight, &byte) in joined.iter_mut().zip(plane) {
                        *eight = (u64::from_le_bytes(*eight) | SPREAD[usize::from(byte)] << p)
                            .to_le_bytes();
                    }
                }
                for (pixel, &bits) in image.pixels_mut().iter_mut().zip(joined.as_flattened()) {
                    *pixel = Pixel { color: bits & 15, transparent: bits > 15 };
                }
            }
            Video::Cga => {
                for (i, pixel) in image.pixels_mut().iter_mut().enumerate() {
                    let bits =
                        |plane: &[u8]| plane.get(i / 4).map_or(0, |b| b >> (6 - i % 4 * 2) & 3);
                    if matches!(bits(mask), 1 | 2) {
                        return Err(Error::unsupported("its mask covers half a pixel"));
                    }
                    *pixel = Pixel { color: bits(colors), transparent: bits(mask) == 3 };
                }
            }
            Video::Vga => {
                for (i, pixel) in image.pixels_mut().iter_mut().enumerate() {
                    pixel.color = colors[i % 4 * (count / 4) + i / 4];
                }
            }
        }
        Ok(image)
    }

    pub fn encode(self, image: &Image) -> Result<Vec<u8>> {
        let width = image.width();
        let step = self.video.width_step();
        if !width.is_multiple_of(step) || image.pixels().is_empty() {
            let fitting = width.next_multiple_of(step).max(step);
            let message = format!(
                "it is {width} pixels wide; the engine needs a multiple of {step}, such as \
                 {fitting}"
            );
            return Err(Error::engine(width, fitting, message));
        }
        check_pixels(image, self.video.colors(), self.is_masked())?;
        let pixels = image.pixels();
        let colors: Vec<u8> = match self.video {
            Video::Ega => {
                (0..4).flat_map(|p| pack(pixels, 1, move |pixel| pixel.color >> p & 1)).collect()
            }
            Video::Cga => pack(pixels, 2, |pixel| pixel.color).collect(),
            Video::Vga => (0..4)
                .flat_map(|p| pixels[p..].iter().step_by(4).map(|pixel| pixel.color))
                .collect(),
        };
        let mask: Vec<u8> = match self.mask_depth() {
            0 => Vec::new(),
            depth => pack(pixels, depth, |pixel| u8::from(pixel.transparent) * ((1 << depth) - 1))
                .collect(),
        };
        Ok(if self.mask == Mask::Last { [colors, mask] } else { [mask, colors] }.concat())
    }
}

/// Packs `depth` bits a pixel, top bits first. The last byte is padded with zeros.
pub(super) fn pack(
    pixels: &[Pixel],
    depth: usize,
    bits: impl Fn(Pixel) -> u8,
) -> impl Iterator<Item = u8> {
    pixels.chunks(8 / depth).map(move |group| {
        group.iter().zip(1..).fold(0, |byte, (&pixel, n)| byte | bits(pixel) << (8 - n * depth))
    })
}

/// Refuses a colour or a transparency that the format cannot store.
pub(super) fn check_pixels(image: &Image, colors: usize, masked: bool) -> Result<()> {
    let unfit =
        |pixel: &Pixel| usize::from(pixel.color) >= colors || (pixel.transparent && !masked);
    let Some(i) = image.pixels().iter().position(unfit) else { return Ok(()) };
    let x = i % image.width();
    let y = i / image.width();
    let color = image.pixels()[i].color;
    Err(Error::invalid(match usize::from(color) >= colors {
        true => format!("pixel ({x}, {y}) has colour {color}, and there are only {colors}"),
        false => {
            format!("pixel ({x}, {y}) is transparent, which this art cannot be. Give it a colour")
        }
    }))
}

/// Refuses any other size.
pub(crate) fn check_size(image: &Image, width: usize, height: usize) -> Result<()> {
    let w = image.width();
    let h = image.height();
    let message = || format!("it is {w}x{h}; the engine needs exactly {width}x{height}");
    match (w == width, h == height) {
        (true, true) => Ok(()),
        (false, _) => Err(Error::engine(w, width, message())),
        (_, false) => Err(Error::engine(h, height, message())),
    }
}
