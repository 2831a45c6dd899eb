//! Any image, scaled to a slot and matched to a palette by how colours look.

use idformats::asset::{Image, Palette, Pixel};
use image::RgbaImage;

/// Enough for any camera.
pub const MAX_PIXELS: usize = 64 << 20;
/// The share of a pixel's error that is passed on. All of it would smear colours that the palette
/// lacks.
const DIFFUSION: f32 = 0.85;

pub struct Style {
    /// Whether all of the image shows, with a margin, and not just what fills the slot.
    pub fit: bool,
    pub dither: bool,
    /// Whether the slot may be transparent. Any other gets black.
    pub masked: bool,
}

/// `zoom` below 1 leaves a margin all round.
pub fn adapt(
    source: &RgbaImage,
    (width, height): (usize, usize),
    palette: &Palette,
    style: &Style,
    zoom: f32,
) -> Image {
    let steps = [(source.width(), width), (source.height(), height)]
        .map(|(from, to)| from as f32 / to as f32);
    let step = if style.fit { steps[0].max(steps[1]) } else { steps[0].min(steps[1]) } / zoom;
    let left = (source.width() as f32 - step * width as f32) / 2.0;
    // A sprite stands on its lower edge.
    let top = (source.height() as f32 - step * height as f32)
        / if style.masked && style.fit { 1.0 } else { 2.0 };
    let linear: [f32; 256] = std::array::from_fn(|value| to_linear(value as f32 / 255.0));
    let colors: Vec<[f32; 3]> = palette
        .colors()
        .iter()
        .map(|rgb| oklab(rgb.map(|value| linear[usize::from(value)])))
        .collect();

    let mut image = Image::filled(width, height, Pixel::CLEAR);
    // With a spare column on each side, and a spare row.
    let mut errors = vec![[0.0_f32; 3]; (width + 2) * (height + 1)];
    for (i, pixel) in image.pixels_mut().iter_mut().enumerate() {
        let (x, y) = (i % width, i / width);
        let [r, g, b, alpha] =
            average(source, left + x as f32 * step, top + y as f32 * step, step, &linear);
        if style.masked && alpha < 0.5 {
            continue;
        }
        let own = oklab([r, g, b].map(|light| if style.masked { light / alpha } else { light }));
        let at = y * (width + 2) + x + 1;
        let wanted: [f32; 3] = std::array::from_fn(|c| own[c] + errors[at][c]);
        let distance =
            |color: usize| (0..3).map(|c| (colors[color][c] - wanted[c]).powi(2)).sum::<f32>();
        let nearest =
            (0..colors.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        *pixel = Pixel::opaque(nearest as u8);
        // Floyd and Steinberg's shares.
        for (offset, share) in [(1, 7.0), (width + 1, 3.0), (width + 2, 5.0), (width + 3, 1.0)]
            .into_iter()
            .filter(|_| style.dither)
        {
            (0..3).for_each(|c| {
                errors[at + offset][c] +=
                    (wanted[c] - colors[nearest][c]) * DIFFUSION * share / 16.0
            });
        }
    }
    image
}

/// The light in a square of the source, weighted by its alpha, and that alpha. Outside it there is
/// none.
fn average(source: &RgbaImage, left: f32, top: f32, side: f32, linear: &[f32; 256]) -> [f32; 4] {
    let covered = |start: f32, len: u32| {
        let cells = start.floor() as u32..((start + side).ceil() as u32).min(len);
        cells.map(move |cell| {
            (cell, ((start + side).min(cell as f32 + 1.0) - start.max(cell as f32)) / side)
        })
    };
    let mut sum = [0.0; 4];
    for (y, rows) in covered(top, source.height()) {
        for (x, columns) in covered(left, source.width()) {
            let rgba = source.get_pixel(x, y).0;
            let weight = rows * columns * f32::from(rgba[3]) / 255.0;
            (0..3).for_each(|c| sum[c] += weight * linear[usize::from(rgba[c])]);
            sum[3] += weight;
        }
    }
    sum
}

fn to_linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

/// Björn Ottosson's colour space, in which equal distances look about equal.
fn oklab(rgb: [f32; 3]) -> [f32; 3] {
    let times = |rows: [[f32; 3]; 3], v: [f32; 3]| {
        rows.map(|row| row[0] * v[0] + row[1] * v[1] + row[2] * v[2])
    };
    let cones = times(
        [[0.41222, 0.53633, 0.05145], [0.2119, 0.6807, 0.1074], [0.0883, 0.28172, 0.62998]],
        rgb,
    );
    times(
        [[0.21045, 0.79362, -0.00407], [1.978, -2.42859, 0.45059], [0.0259, 0.78277, -0.80868]],
        cones.map(f32::cbrt),
    )
}
