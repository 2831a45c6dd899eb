//! Scales any image to the size of a slot, and gives each pixel the palette's colour that looks
//! most like it.
//!
//! Pixels are averaged in linear light, so that fine patterns keep their brightness. Colours are
//! compared in Oklab, where equal distances look about equally different.

use std::{array, fmt};

use idformats::asset::{Image, Palette, Pixel};
use image::RgbaImage;

/// The most pixels that a source image may have. That is enough for any camera.
pub const MAX_PIXELS: usize = 64 << 20;
/// In a slot with transparency, a pixel that is less opaque than this becomes transparent.
const MIN_ALPHA: f32 = 0.5;
/// The share of a pixel's error that dithering passes on to its neighbours. Passing on all of it
/// would smear the colours that the palette lacks.
const ERROR_SHARE: f32 = 0.85;

/// The size of an image in pixels. It is displayed as `320x200`.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub fn of_source(source: &RgbaImage) -> Self {
        Self { width: source.width() as usize, height: source.height() as usize }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// What happens to an image whose shape differs from the slot's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scaling {
    /// All of the image shows, and a margin fills the rest of the slot.
    Fit,
    /// The image fills the slot, and whatever sticks out is cut off.
    Crop,
}

/// How an image is converted.
pub struct Style {
    pub scaling: Scaling,
    /// Whether the palette's colours are mixed to come closer to the image's.
    pub dither: bool,
    /// Whether the slot can have transparent pixels. If it cannot, they become black.
    pub has_transparency: bool,
}

/// Converts `source` to an image of `size` in the colours of `palette`.
///
/// A `zoom` below 1 makes the image smaller than its scaling asks for, which leaves a margin.
pub fn convert(
    source: &RgbaImage,
    size: Size,
    palette: &Palette,
    style: &Style,
    zoom: f32,
) -> Image {
    let sampler = Sampler::new(source, size, style, zoom);
    let colors: Vec<Oklab> = palette
        .colors()
        .iter()
        .map(|rgb| to_oklab(rgb.map(|byte| srgb_to_linear(f32::from(byte) / 255.0))))
        .collect();

    let mut image = Image::filled(size.width, size.height, Pixel::CLEAR);
    let mut errors = DitherErrors::new(size);
    for (index, pixel) in image.pixels_mut().iter_mut().enumerate() {
        let (x, y) = (index % size.width, index / size.width);
        let Sample { mut light, alpha } = sampler.average(x, y);
        if style.has_transparency {
            if alpha < MIN_ALPHA {
                continue;
            }
            // The pixel becomes fully opaque, and must not be darkened by its transparent share.
            light = light.map(|channel| channel / alpha);
        }

        let wanted = errors.add_to(to_oklab(light), x, y);
        let nearest = nearest_color(&colors, wanted);
        *pixel = Pixel::opaque(nearest as u8);
        if style.dither {
            errors.pass_on(x, y, wanted, colors[nearest]);
        }
    }
    image
}

/// Lays the result's grid of pixels over the source, and averages the source under each of them.
struct Sampler<'a> {
    source: &'a RgbaImage,
    /// Where the grid's top left corner lies in the source. In a margin, it is negative.
    left: f32,
    top: f32,
    /// The side of one pixel of the result, measured in pixels of the source.
    side: f32,
    /// The linear light for each value of an sRGB byte.
    linear_light: [f32; 256],
}

/// The average over a square of the source. Any part outside the source counts as transparent.
struct Sample {
    /// Red, green and blue in linear light, already multiplied by the alpha.
    light: [f32; 3],
    alpha: f32,
}

impl<'a> Sampler<'a> {
    fn new(source: &'a RgbaImage, size: Size, style: &Style, zoom: f32) -> Self {
        let (source_width, source_height) = (source.width() as f32, source.height() as f32);
        let horizontal_ratio = source_width / size.width as f32;
        let vertical_ratio = source_height / size.height as f32;
        let ratio = match style.scaling {
            Scaling::Fit => horizontal_ratio.max(vertical_ratio),
            Scaling::Crop => horizontal_ratio.min(vertical_ratio),
        };
        let side = ratio / zoom;

        let spare_width = source_width - side * size.width as f32;
        let spare_height = source_height - side * size.height as f32;
        // An image is centred, except that a sprite stands on the slot's lower edge.
        let is_standing = style.has_transparency && style.scaling == Scaling::Fit;
        Self {
            source,
            left: spare_width / 2.0,
            top: if is_standing { spare_height } else { spare_height / 2.0 },
            side,
            linear_light: array::from_fn(|byte| srgb_to_linear(byte as f32 / 255.0)),
        }
    }

    /// The average of the source under the result's pixel at `x` and `y`.
    fn average(&self, x: usize, y: usize) -> Sample {
        let left = self.left + x as f32 * self.side;
        let top = self.top + y as f32 * self.side;
        let mut sample = Sample { light: [0.0; 3], alpha: 0.0 };
        for (row, row_share) in overlaps(top, self.side, self.source.height()) {
            for (column, column_share) in overlaps(left, self.side, self.source.width()) {
                let [rgb @ .., alpha] = self.source.get_pixel(column, row).0;
                let weight = row_share * column_share * f32::from(alpha) / 255.0;
                for (sum, byte) in sample.light.iter_mut().zip(rgb) {
                    *sum += weight * self.linear_light[usize::from(byte)];
                }
                sample.alpha += weight;
            }
        }
        sample
    }
}

/// Gives each pixel that a span overlaps in a line of `pixel_count` pixels, and the share of the
/// span that lies on that pixel.
fn overlaps(start: f32, len: f32, pixel_count: u32) -> impl Iterator<Item = (u32, f32)> {
    let end = start + len;
    let pixels = start.floor() as u32..(end.ceil() as u32).min(pixel_count);
    pixels.map(move |pixel| {
        let overlap = end.min(pixel as f32 + 1.0) - start.max(pixel as f32);
        (pixel, overlap / len)
    })
}

/// The error that each pixel has received from its neighbours in Floyd-Steinberg dithering.
struct DitherErrors {
    /// The errors, row by row. A spare column on each side and a spare row at the bottom take what
    /// falls off the edges.
    errors: Vec<Oklab>,
    row_len: usize,
}

impl DitherErrors {
    fn new(size: Size) -> Self {
        let row_len = size.width + 2;
        Self { errors: vec![[0.0; 3]; row_len * (size.height + 1)], row_len }
    }

    fn index(&self, x: usize, y: usize) -> usize {
        y * self.row_len + x + 1
    }

    /// Gives `color` plus the error that its pixel has received.
    fn add_to(&self, color: Oklab, x: usize, y: usize) -> Oklab {
        let error = self.errors[self.index(x, y)];
        array::from_fn(|axis| color[axis] + error[axis])
    }

    /// Spreads the difference between a pixel's `wanted` and `chosen` colour over the neighbours
    /// that have no colour yet.
    fn pass_on(&mut self, x: usize, y: usize, wanted: Oklab, chosen: Oklab) {
        let right = self.index(x + 1, y);
        let below = self.index(x, y + 1);
        let shares = [(right, 7.0), (below - 1, 3.0), (below, 5.0), (below + 1, 1.0)];
        for (neighbor, sixteenths) in shares {
            for (axis, error) in self.errors[neighbor].iter_mut().enumerate() {
                *error += (wanted[axis] - chosen[axis]) * ERROR_SHARE * sixteenths / 16.0;
            }
        }
    }
}

/// A point in Björn Ottosson's colour space. Its axes are lightness, green to red, and blue to
/// yellow.
type Oklab = [f32; 3];
type Matrix = [[f32; 3]; 3];

/// The index of the colour that looks most like `wanted`. Among equals, the first is taken.
fn nearest_color(colors: &[Oklab], wanted: Oklab) -> usize {
    let distances = colors.iter().map(|&color| squared_distance(color, wanted));
    let nearest = distances.enumerate().min_by(|(_, a), (_, b)| a.total_cmp(b));
    nearest.map_or(0, |(index, _)| index)
}

fn squared_distance(a: Oklab, b: Oklab) -> f32 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum()
}

/// Undoes the gamma curve of sRGB. Both values go from 0 to 1.
fn srgb_to_linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

/// Converts red, green and blue in linear light, by way of the responses of the eye's three cones.
fn to_oklab(light: [f32; 3]) -> Oklab {
    const LIGHT_TO_CONES: Matrix =
        [[0.41222, 0.53633, 0.05145], [0.2119, 0.6807, 0.1074], [0.0883, 0.28172, 0.62998]];
    const CONES_TO_OKLAB: Matrix =
        [[0.21045, 0.79362, -0.00407], [1.978, -2.42859, 0.45059], [0.0259, 0.78277, -0.80868]];

    let cones = multiply(LIGHT_TO_CONES, light);
    multiply(CONES_TO_OKLAB, cones.map(f32::cbrt))
}

fn multiply(matrix: Matrix, vector: [f32; 3]) -> [f32; 3] {
    matrix.map(|row| row[0] * vector[0] + row[1] * vector[1] + row[2] * vector[2])
}
