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

const EGA_COLOR_PLANES: usize = 4;
const VGA_PLANES: usize = 4;
const CGA_PIXELS_IN_BYTE: usize = 4;

/// The video card that a game's art is made for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Video {
    Cga,
    Ega,
    Vga,
}

impl Video {
    /// How many pixels make one unit of width in a size table. EGA and CGA tables count bytes.
    pub fn table_unit(self) -> usize {
        match self {
            Self::Cga => 4,
            Self::Ega => 8,
            Self::Vga => 1,
        }
    }

    /// How many colours there are.
    pub fn colors(self) -> usize {
        1 << self.depth()
    }

    /// How many bits a pixel's colour has.
    pub fn depth(self) -> usize {
        match self {
            Self::Cga => 2,
            Self::Ega => 4,
            Self::Vga => 8,
        }
    }

    /// The number that every image's width must be a multiple of.
    fn width_step(self) -> usize {
        match self {
            Self::Ega => 8,
            Self::Cga | Self::Vga => 4,
        }
    }
}

/// Where an image has the mask that marks its transparent pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mask {
    None,
    /// The mask comes before the colours, as in graphics archives.
    First,
    /// The mask comes after the colours, as in the sprites of Dave 2 and Keen 1 to 3.
    Last,
}

/// One way to store an image's pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Planar {
    pub video: Video,
    pub mask: Mask,
}

impl Planar {
    /// The format of images without a mask.
    pub const fn opaque(video: Video) -> Self {
        Self { video, mask: Mask::None }
    }

    /// The format of the masked images in a graphics archive.
    pub fn masked(video: Video) -> Self {
        Self { video, mask: Mask::First }
    }

    pub fn is_masked(self) -> bool {
        self.mask != Mask::None
    }

    /// How many bytes an image of this size takes, with its mask.
    pub fn byte_len(self, width: usize, height: usize) -> usize {
        let pixel_count = width.saturating_mul(height);
        pixel_count.saturating_mul(self.video.depth() + self.mask_depth()) / 8
    }

    /// How many bits the mask has for each pixel.
    fn mask_depth(self) -> usize {
        match (self.mask, self.video) {
            (Mask::None, _) | (_, Video::Vga) => 0,
            (_, Video::Cga) => 2,
            (_, Video::Ega) => 1,
        }
    }

    /// Decodes an image of the given size. There must be exactly as many bytes as it takes.
    pub fn decode(self, bytes: &[u8], width: usize, height: usize) -> Result<Image> {
        let needed_len = self.byte_len(width, height);
        let is_valid_size = needed_len > 0 && width.is_multiple_of(self.video.width_step());
        if !is_valid_size || bytes.len() != needed_len {
            let len = figure(bytes.len());
            return Err(Error::damaged(format!(
                "the data has {len} bytes, which does not match an image of {width}x{height}"
            )));
        }
        let pixel_count = width * height;
        limits::check(pixel_count, limits::PIXELS, "pixels")?;

        let mask_len = pixel_count * self.mask_depth() / 8;
        let (mask, colors);
        match self.mask {
            Mask::None | Mask::First => (mask, colors) = bytes.split_at(mask_len),
            Mask::Last => (colors, mask) = bytes.split_at(bytes.len() - mask_len),
        }

        let mut image = Image::filled(width, height, Pixel::default());
        match self.video {
            Video::Ega => decode_ega(colors, mask, image.pixels_mut()),
            Video::Cga => decode_cga(colors, mask, image.pixels_mut())?,
            Video::Vga => decode_vga(colors, image.pixels_mut()),
        }
        Ok(image)
    }

    /// Encodes `image`. Fails if its width or one of its pixels cannot be stored in this format.
    pub fn encode(self, image: &Image) -> Result<Vec<u8>> {
        self.check_width(image)?;
        let transparency =
            if self.is_masked() { Transparency::Allowed } else { Transparency::Refused };
        check_pixels(image, self.video.colors(), transparency)?;

        let pixels = image.pixels();
        let colors = match self.video {
            Video::Ega => encode_ega(pixels),
            Video::Cga => pack_pixels(pixels, Video::Cga.depth(), |pixel| pixel.color).collect(),
            Video::Vga => encode_vga(pixels),
        };
        let mask = self.encode_mask(pixels);
        Ok(match self.mask {
            Mask::None | Mask::First => [mask, colors].concat(),
            Mask::Last => [colors, mask].concat(),
        })
    }

    /// Fails if `image` is empty, or if its rows would not fill whole bytes of each plane.
    fn check_width(self, image: &Image) -> Result<()> {
        let width = image.width();
        let step = self.video.width_step();
        if width.is_multiple_of(step) && !image.pixels().is_empty() {
            return Ok(());
        }
        let next_valid_width = width.next_multiple_of(step).max(step);
        let message = format!(
            "it is {width} pixels wide; the engine needs a multiple of {step}, such as \
             {next_valid_width}"
        );
        Err(Error::engine_limit(width, next_valid_width, message))
    }

    /// Encodes the mask, in which a transparent pixel has all its bits set. The result is empty if
    /// the format has no mask.
    fn encode_mask(self, pixels: &[Pixel]) -> Vec<u8> {
        let depth = self.mask_depth();
        if depth == 0 {
            return Vec::new();
        }
        let all_bits = (1 << depth) - 1;
        pack_pixels(pixels, depth, |pixel| if pixel.transparent { all_bits } else { 0 }).collect()
    }
}

/// Spreads the 8 bits of a byte over the 8 bytes of a little-endian word, and is indexed by that
/// byte. The top bit becomes the low bit of the first byte, and so on.
const SPREAD_BITS: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let mut pixel = 0;
        while pixel < 8 {
            let bit = (byte as u64 >> (7 - pixel)) & 1;
            table[byte] |= bit << (8 * pixel);
            pixel += 1;
        }
        byte += 1;
    }
    table
};

/// Fills `pixels` from four colour planes and a mask plane, which may be empty.
///
/// The planes are first joined into one byte for each pixel, with the mask as a fifth bit. The
/// compiler can vectorise both that step and the next.
fn decode_ega(colors: &[u8], mask: &[u8], pixels: &mut [Pixel]) {
    const COLOR_BITS: u8 = 0x0F;

    let plane_len = pixels.len() / 8;
    let mut joined = vec![[0; 8]; plane_len];
    for (bit, plane) in colors.chunks(plane_len).chain([mask]).enumerate() {
        for (eight_pixels, &byte) in joined.iter_mut().zip(plane) {
            let word = u64::from_le_bytes(*eight_pixels) | SPREAD_BITS[usize::from(byte)] << bit;
            *eight_pixels = word.to_le_bytes();
        }
    }
    for (pixel, &bits) in pixels.iter_mut().zip(joined.as_flattened()) {
        *pixel = Pixel { color: bits & COLOR_BITS, transparent: bits > COLOR_BITS };
    }
}

/// Encodes the four colour planes. The number of pixels must be a multiple of 8.
fn encode_ega(pixels: &[Pixel]) -> Vec<u8> {
    let (groups, _) = pixels.as_chunks::<8>();
    let plane_len = groups.len();
    let mut planes = vec![0; EGA_COLOR_PLANES * plane_len];
    for (position, eight_pixels) in groups.iter().enumerate() {
        let colors = u64::from_le_bytes(eight_pixels.map(|pixel| pixel.color));
        for bit in 0..EGA_COLOR_PLANES {
            planes[bit * plane_len + position] = gather_low_bits(colors >> bit);
        }
    }
    planes
}

/// Gathers the low bit of each byte of `word` in one byte. This undoes [`SPREAD_BITS`].
fn gather_low_bits(word: u64) -> u8 {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    /// A product with this has the low bit of byte n at bit 63 - n, and no carry reaches there.
    const TO_TOP_BYTE: u64 = 0x8040_2010_0804_0201;

    ((word & LOW_BITS).wrapping_mul(TO_TOP_BYTE) >> 56) as u8
}

/// Fills `pixels` from the colours and a mask, which may be empty. Fails if the mask has only one
/// of a pixel's two bits set, since a [`Pixel`] cannot express that.
fn decode_cga(colors: &[u8], mask: &[u8], pixels: &mut [Pixel]) -> Result<()> {
    for (index, pixel) in pixels.iter_mut().enumerate() {
        let transparent = match cga_bits(mask, index) {
            0b00 => false,
            0b11 => true,
            _ => {
                return Err(Error::unsupported(
                    "the image's mask makes a pixel half transparent, which is not supported",
                ));
            }
        };
        *pixel = Pixel { color: cga_bits(colors, index), transparent };
    }
    Ok(())
}

/// The two bits that `plane` has for pixel number `index`, or 0 if the plane is empty.
fn cga_bits(plane: &[u8], index: usize) -> u8 {
    let shift = 6 - 2 * (index % CGA_PIXELS_IN_BYTE);
    plane.get(index / CGA_PIXELS_IN_BYTE).map_or(0, |byte| (byte >> shift) & 0b11)
}

fn decode_vga(planes: &[u8], pixels: &mut [Pixel]) {
    let plane_len = pixels.len() / VGA_PLANES;
    for (index, pixel) in pixels.iter_mut().enumerate() {
        pixel.color = planes[index % VGA_PLANES * plane_len + index / VGA_PLANES];
    }
}

fn encode_vga(pixels: &[Pixel]) -> Vec<u8> {
    let mut planes = Vec::with_capacity(pixels.len());
    for plane in 0..VGA_PLANES {
        planes.extend(pixels[plane..].iter().step_by(VGA_PLANES).map(|pixel| pixel.color));
    }
    planes
}

/// Packs pixels into bytes, from the top bits down, and pads the last byte with zeros.
///
/// `bits_of` gives the `depth` bits that are stored for a pixel.
pub(super) fn pack_pixels(
    pixels: &[Pixel],
    depth: usize,
    bits_of: impl Fn(Pixel) -> u8,
) -> impl Iterator<Item = u8> {
    pixels.chunks(8 / depth).map(move |pixels_in_byte| {
        let mut byte = 0;
        for (index, &pixel) in pixels_in_byte.iter().enumerate() {
            byte |= bits_of(pixel) << (8 - (index + 1) * depth);
        }
        byte
    })
}

/// Whether a format can store transparent pixels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transparency {
    Allowed,
    Refused,
}

/// Fails at the first pixel that a format with `color_count` colours cannot store.
pub(super) fn check_pixels(
    image: &Image,
    color_count: usize,
    transparency: Transparency,
) -> Result<()> {
    let has_bad_color = |pixel: &Pixel| usize::from(pixel.color) >= color_count;
    let is_opaque_format = transparency == Transparency::Refused;
    let is_bad = |pixel: &Pixel| has_bad_color(pixel) || (pixel.transparent && is_opaque_format);
    let Some(index) = image.pixels().iter().position(is_bad) else { return Ok(()) };

    let pixel = image.pixels()[index];
    let x = index % image.width();
    let y = index / image.width();
    let message = if has_bad_color(&pixel) {
        format!(
            "pixel ({x}, {y}) has colour {}, but this art has only {color_count} colours",
            pixel.color
        )
    } else {
        format!("pixel ({x}, {y}) is transparent, which this art cannot be. Give it a colour")
    };
    Err(Error::invalid(message))
}

/// Fails unless `image` has exactly the size that the engine needs.
pub(crate) fn check_size(image: &Image, needed_width: usize, needed_height: usize) -> Result<()> {
    let width = image.width();
    let height = image.height();
    let (found, needed) = if width != needed_width {
        (width, needed_width)
    } else if height != needed_height {
        (height, needed_height)
    } else {
        return Ok(());
    };
    let message =
        format!("it is {width}x{height}; the engine needs exactly {needed_width}x{needed_height}");
    Err(Error::engine_limit(found, needed, message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gathering_undoes_spreading_whatever_the_other_bits_are() {
        for byte in 0..=u8::MAX {
            let spread = SPREAD_BITS[usize::from(byte)];
            assert_eq!(gather_low_bits(spread), byte);
            assert_eq!(gather_low_bits(spread | 0xFEFE_FEFE_FEFE_FEFE), byte);
        }
    }
}
