//! Draws square icons for the values of a plane that have no picture, or whose picture needs marks.
//!
//! Writing and marks use only the first 16 colours, which all the icons' palettes share.

use std::f64::consts::FRAC_1_SQRT_2;

use idformats::Symbol;
use idformats::asset::{Image, Palette, Pixel};

use crate::formats::colors::squared_distance;

const BLACK: u8 = 0;
const DARK_GREY: u8 = 8;
const GREEN: u8 = 10;
const RED: u8 = 12;
const YELLOW: u8 = 14;
const WHITE: u8 = 15;

/// The traits that an icon shows in its corner, each with its letter.
const TRAIT_LETTERS: [(&str, char); 4] =
    [("medium", 'm'), ("hard", 'h'), ("patrol", 'p'), ("in a cupboard", 'c')];

/// An icon of up to this size has room for only two lines of three letters.
const SMALL_ICON_SIDE: usize = 16;
/// An icon's frame and writing get one pixel thicker for each so many pixels of its side.
const PIXELS_PER_SCALE_STEP: usize = 32;

const GLYPH_WIDTH: usize = 3;
const GLYPH_HEIGHT: usize = 5;
/// The distance from one letter to the next, which leaves a gap.
const LETTER_PITCH: usize = GLYPH_WIDTH + 1;
/// The distance from one line to the next, which leaves a gap.
const LINE_PITCH: usize = GLYPH_HEIGHT + 1;

/// The glyphs for 0 to 9 and A to Z. Each octal digit is one row of three pixels, from the top.
#[rustfmt::skip]
const GLYPHS: [u16; 36] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, // 0 to 4
    0o74717, 0o74757, 0o71122, 0o75757, 0o75717, // 5 to 9
    0o25755, 0o65656, 0o34443, 0o65556, 0o74647, 0o74644, 0o34553, // A to G
    0o55755, 0o72227, 0o11152, 0o55655, 0o44447, 0o57755, 0o65555, // H to N
    0o25552, 0o65644, 0o25573, 0o65655, 0o34216, 0o72222, 0o55557, // O to U
    0o55552, 0o55775, 0o55255, 0o55222, 0o71247, // V to Z
];

/// What lies behind the writing in a box.
#[derive(Clone, Copy, PartialEq)]
pub enum Background {
    /// Nothing, so that the plane below shows through.
    Clear,
    /// Dark grey.
    Solid,
    /// The colour of a floor area.
    Floor(u8),
}

/// Draws the icon for a value, `side` pixels wide and high.
///
/// The icon shows `sprite`, which must have that size, or else a box with the symbol's name and the
/// value. Letters for the symbol's traits and an arrow for its direction go on top.
pub fn draw(
    side: usize,
    value: u16,
    symbol: Option<&Symbol>,
    sprite: Option<Image>,
    background: Background,
) -> Image {
    let traits = symbol.map_or(&[][..], |symbol| &symbol.traits);
    let accent = difficulty_color(traits);
    let mut icon = match sprite {
        Some(sprite) => sprite,
        None => text_box(side, &caption_lines(side, value, symbol), background, accent),
    };

    let marked_traits = TRAIT_LETTERS.iter().filter(|(name, _)| traits.contains(name));
    let letters: String = marked_traits.map(|(_, letter)| letter).collect();
    let scale = scale_for(side);
    Pen { scale, color: accent }.write(&mut icon, scale, scale, &letters);

    if let Some(facing) = symbol.and_then(|symbol| symbol.facing) {
        draw_arrow(&mut icon, facing, accent);
    }
    icon
}

/// Draws a grey box that shows only a value's number.
pub fn number(side: usize, value: u16) -> Image {
    draw(side, value, None, None, Background::Solid)
}

/// Draws a transparent box with a short word in it.
pub fn sign(side: usize, word: &str) -> Image {
    text_box(side, &[word.into()], Background::Clear, YELLOW)
}

/// The colour that tells from which difficulty on an actor appears.
fn difficulty_color(traits: &[&str]) -> u8 {
    if traits.contains(&"hard") {
        RED
    } else if traits.contains(&"medium") {
        YELLOW
    } else {
        GREEN
    }
}

/// How many pixels thick the frame and the writing are, on an icon of this size.
fn scale_for(side: usize) -> usize {
    (side / PIXELS_PER_SCALE_STEP).max(1)
}

/// The lines of writing in a value's box: up to two words of the symbol's name, then a number.
fn caption_lines(side: usize, value: u16, symbol: Option<&Symbol>) -> Vec<String> {
    let width_inside_frame = side / scale_for(side) - 2;
    let letters_per_line = width_inside_frame / LETTER_PITCH;

    let number = caption_number(value, symbol);
    let number_lines = number.as_bytes().chunks(letters_per_line);
    let max_words = if side > SMALL_ICON_SIDE { 2 } else { 2 - number_lines.len().min(2) };

    let name = symbol.map_or("", |symbol| symbol.name);
    let mut lines = Vec::new();
    for word in name.split_terminator([' ', '_']).take(max_words) {
        lines.push(word.chars().take(letters_per_line).collect());
    }
    lines.extend(number_lines.map(|digits| digits.escape_ascii().to_string()));
    lines
}

/// The number in a value's box. The entrance to a level shows the level's number, not its value.
fn caption_number(value: u16, symbol: Option<&Symbol>) -> String {
    let Some(symbol) = symbol else { return value.to_string() };
    if let Some(level) = symbol.traits.first().and_then(|first| first.strip_prefix("level ")) {
        return level.into();
    }
    // A number of five digits would leave a small box no room for the name.
    if value >= 10_000 && !symbol.name.is_empty() {
        return String::new();
    }
    value.to_string()
}

/// Draws a framed box with `lines` in its middle. A transparent box has a frame of `accent`.
fn text_box(side: usize, lines: &[String], background: Background, accent: u8) -> Image {
    let scale = scale_for(side);
    let (frame_color, inside, text_color) = match background {
        Background::Clear => (accent, Pixel::CLEAR, WHITE),
        Background::Solid => (WHITE, Pixel::opaque(DARK_GREY), WHITE),
        // The writing is faint, so that what stands on a floor can be seen.
        Background::Floor(color) => (color, Pixel::opaque(color), DARK_GREY),
    };
    let is_on_frame = |coordinate: usize| coordinate < scale || coordinate + scale >= side;
    let mut icon = Image::from_fn(side, side, |x, y| {
        if is_on_frame(x) || is_on_frame(y) { Pixel::opaque(frame_color) } else { inside }
    });

    // The gap after the last letter or line does not count when the text is centred.
    let centered = |length: usize| (side + scale).saturating_sub(length * scale) / 2;
    let pen = Pen { scale, color: text_color };
    for (row, line) in lines.iter().enumerate() {
        let line_width = line.len() * LETTER_PITCH;
        let left = centered(line_width);
        let top = centered(lines.len() * LINE_PITCH) + row * LINE_PITCH * scale;
        if background == Background::Clear {
            // A black plate hides any writing that the plane below has in the same place.
            let (width, height) = ((line_width + 1) * scale, (LINE_PITCH + 1) * scale);
            let plate = Image::filled(width, height, Pixel::opaque(BLACK));
            icon.paste(left.saturating_sub(scale), top.saturating_sub(scale), &plate);
        }
        pen.write(&mut icon, left, top, line);
    }
    icon
}

/// Writes text in one size and colour.
#[derive(Clone, Copy)]
struct Pen {
    /// The side of the square that each pixel of a glyph becomes.
    scale: usize,
    color: u8,
}

impl Pen {
    /// Writes a line with a black shadow, so that it can be read on any art.
    fn write(self, image: &mut Image, left: usize, top: usize, text: &str) {
        let shadow = Self { color: BLACK, ..self };
        shadow.write_without_shadow(image, left + 1, top + 1, text);
        self.write_without_shadow(image, left, top, text);
    }

    fn write_without_shadow(self, image: &mut Image, left: usize, top: usize, text: &str) {
        for (position, character) in text.chars().enumerate() {
            // In base 36, the digits are 0 to 9 and then A to Z. Other characters are left blank.
            if let Some(digit) = character.to_digit(36) {
                let glyph_left = left + position * LETTER_PITCH * self.scale;
                self.draw_glyph(image, glyph_left, top, GLYPHS[digit as usize]);
            }
        }
    }

    fn draw_glyph(self, image: &mut Image, left: usize, top: usize, glyph: u16) {
        const PIXELS: usize = GLYPH_WIDTH * GLYPH_HEIGHT;

        for pixel in 0..PIXELS {
            let is_set = (glyph >> (PIXELS - 1 - pixel)) & 1 == 1;
            if is_set {
                let (column, row) = (pixel % GLYPH_WIDTH, pixel / GLYPH_WIDTH);
                self.draw_dot(image, left + column * self.scale, top + row * self.scale);
            }
        }
    }

    /// Fills one square. The part that lies outside the image is left out.
    fn draw_dot(self, image: &mut Image, left: usize, top: usize) {
        let width = image.width();
        let columns = left.min(width)..(left + self.scale).min(width);
        for row in image.pixels_mut().chunks_exact_mut(width).skip(top).take(self.scale) {
            row[columns.clone()].fill(Pixel::opaque(self.color));
        }
    }
}

/// Draws a triangle at the edge that it points to. `facing` counts eighths of a turn from east.
fn draw_arrow(image: &mut Image, facing: u8, color: u8) {
    /// The cosine of each eighth of a turn.
    const COSINES: [f64; 8] =
        [1.0, FRAC_1_SQRT_2, 0.0, -FRAC_1_SQRT_2, -1.0, -FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2];
    /// The arrow's length, as a share of the distance from the icon's middle to its edge.
    const LENGTH: f64 = 0.4;

    let cos = COSINES[usize::from(facing) % 8];
    // An angle's sine is the cosine of the angle three quarters of a turn further on.
    let sin = COSINES[(usize::from(facing) + 6) % 8];
    let side = image.width();
    let radius = side as f64 / 2.0;
    for (row, pixels) in image.pixels_mut().chunks_exact_mut(side).enumerate() {
        for (column, pixel) in pixels.iter_mut().enumerate() {
            // The pixel's centre is measured from the icon's middle, with y pointing up.
            let (x, y) = (column as f64 + 0.5 - radius, radius - row as f64 - 0.5);
            let behind_tip = radius - (x * cos + y * sin);
            let off_axis = (x * sin - y * cos).abs();
            if off_axis < behind_tip && behind_tip < radius * LENGTH {
                *pixel = Pixel::opaque(color);
            }
        }
    }
}

/// Stands an image at the bottom middle of a square of `side` pixels. A larger image is shrunk.
pub fn fit(image: &Image, side: usize) -> Image {
    // The image is placed in a square that is large enough, and that square is scaled to `side`.
    let large_side = image.width().max(image.height()).max(side);
    let (left, top) = ((large_side - image.width()) / 2, large_side - image.height());
    let to_large_square = |coordinate: usize| (2 * coordinate + 1) * large_side / (2 * side);

    Image::from_fn(side, side, |x, y| {
        let (x, y) = (to_large_square(x), to_large_square(y));
        if x < left || y < top {
            return Pixel::CLEAR;
        }
        let pixel = image.pixel(x - left, y - top);
        if pixel.transparent { Pixel::CLEAR } else { pixel }
    })
}

/// The indices of a palette's colours, in the order in which floor areas get them.
///
/// Each colour is as unlike those before it as possible, but very bright colours come last.
pub fn floor_colors(palette: &Palette) -> Vec<u8> {
    /// A colour's claim to be next is halved for each so much brightness.
    const BRIGHTNESS_PER_HALVING: u32 = 40;

    let colors = palette.colors();
    // Dark grey counts as taken, since the writing on a floor and the box of a wall have it.
    let dark_grey = colors[usize::from(DARK_GREY)];
    let mut distances_to_taken: Vec<u32> =
        colors.iter().map(|&color| squared_distance(color, dark_grey)).collect();

    let mut order = Vec::new();
    loop {
        let untaken = (0..colors.len()).filter(|&index| distances_to_taken[index] > 0);
        let best = untaken.max_by_key(|&index| {
            distances_to_taken[index] >> (brightness(colors[index]) / BRIGHTNESS_PER_HALVING)
        });
        let Some(best) = best else { return order };

        order.push(best as u8);
        for (distance, &color) in distances_to_taken.iter_mut().zip(colors) {
            *distance = squared_distance(color, colors[best]).min(*distance);
        }
    }
}

/// How bright a colour looks, from 0 to 255. The eye sees green best, and blue worst.
fn brightness(color: [u8; 3]) -> u32 {
    let [red, green, blue] = color.map(u32::from);
    (3 * red + 6 * green + blue) / 10
}
