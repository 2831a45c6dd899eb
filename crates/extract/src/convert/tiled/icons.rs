//! Draws icons for values that have no picture of their own, in the 16 colours that all palettes share.

use idformats::Symbol;
use idformats::asset::{Image, Pixel};

const BLACK: u8 = 0;
const DARK_GREY: u8 = 8;
const WHITE: u8 = 15;
const YELLOW: u8 = 14;
const GREEN: u8 = 10;
const RED: u8 = 12;

const GLYPH_WIDTH: usize = 4;
const GLYPH_HEIGHT: usize = 6;
/// Glyphs of 3 by 5 pixels, an octal digit for each row: 0 to 9, then A to Z.
#[rustfmt::skip]
const GLYPHS: [u16; 36] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717,
    0o25755, 0o65656, 0o34443, 0o65556, 0o74647, 0o74644, 0o34553, 0o55755, 0o72227, 0o11152, 0o55655, 0o44447, 0o57755,
    0o65555, 0o25552, 0o65644, 0o25573, 0o65655, 0o34216, 0o72222, 0o55557, 0o55552, 0o55775, 0o55255, 0o55222, 0o71247,
];

/// An icon of `side` pixels. A `solid` one fills its cell; any other lets the plane below show.
pub fn draw(
    side: usize,
    value: u16,
    symbol: Option<&Symbol>,
    sprite: Option<&Image>,
    solid: bool,
) -> Image {
    let mut icon = sprite.cloned().unwrap_or_else(|| Image::filled(side, side, Pixel::CLEAR));
    let scale = (side / 32).max(1);
    let traits = symbol.map(|symbol| &symbol.traits[..]).unwrap_or_default();
    let is_floor = symbol.is_some_and(|symbol| symbol.name == "area");
    let accent = match () {
        () if traits.contains(&"hard") => RED,
        () if traits.contains(&"medium") => YELLOW,
        () => GREEN,
    };
    if sprite.is_none() {
        // Floors stay dark, so that what stands on them can be seen; the frame tells areas apart.
        let frame = if is_floor {
            1 + (value % 6) as u8
        } else if solid {
            WHITE
        } else {
            accent
        };
        let inside = if solid {
            Pixel::opaque(if is_floor { BLACK } else { DARK_GREY })
        } else {
            Pixel::CLEAR
        };
        let on_edge = |p: usize| p < scale || p + scale >= side;
        icon = Image::from_fn(side, side, |x, y| {
            if on_edge(x) || on_edge(y) { Pixel::opaque(frame) } else { inside }
        });
        let mut lines: Vec<String> =
            symbol.iter().flat_map(|symbol| symbol.name.split(' ')).map(str::to_owned).collect();
        lines.truncate(if side > 16 { 2 } else { 0 });
        let digits = value.to_string();
        lines.extend(
            digits
                .as_bytes()
                .chunks((side / scale - 2) / GLYPH_WIDTH)
                .map(|part| part.escape_ascii().to_string()),
        );
        let top = (side + scale).saturating_sub(lines.len() * GLYPH_HEIGHT * scale) / 2;
        for (row, line) in lines.iter().enumerate() {
            let left = (side + scale).saturating_sub(line.len() * GLYPH_WIDTH * scale) / 2;
            if !solid {
                // The plane below may have writing of its own.
                let plate = Image::filled(
                    (line.len() * GLYPH_WIDTH + 1) * scale,
                    (GLYPH_HEIGHT + 1) * scale,
                    Pixel::opaque(BLACK),
                );
                icon.paste(
                    left.saturating_sub(scale),
                    (top + row * GLYPH_HEIGHT * scale).saturating_sub(scale),
                    &plate,
                );
            }
            write(
                &mut icon,
                left,
                top + row * GLYPH_HEIGHT * scale,
                scale,
                line,
                if is_floor { DARK_GREY } else { WHITE },
            );
        }
    }
    if let Some(facing) = symbol.and_then(|symbol| symbol.facing) {
        let initials: String = traits.iter().filter_map(|name| name.chars().next()).collect();
        write(&mut icon, scale, scale, scale, &initials, accent);
        arrow(&mut icon, facing, accent);
    }
    icon
}

fn put(image: &mut Image, x: usize, y: usize, size: usize, color: u8) {
    image.paste(x, y, &Image::filled(size, size, Pixel::opaque(color)));
}

/// Writes with a black shadow, so that it reads on any art.
fn write(image: &mut Image, left: usize, top: usize, scale: usize, text: &str, color: u8) {
    for (shift, color) in [(1, BLACK), (0, color)] {
        for (i, character) in text.chars().enumerate() {
            let glyph = character.to_digit(36).map_or(0, |digit| GLYPHS[digit as usize]);
            for bit in (0..15).filter(|bit| glyph >> (14 - bit) & 1 == 1) {
                let (x, y) = (left + (i * GLYPH_WIDTH + bit % 3) * scale, top + bit / 3 * scale);
                put(image, x + shift, y + shift, scale, color);
            }
        }
    }
}

/// A triangle at the edge that it points to.
fn arrow(image: &mut Image, facing: u8, color: u8) {
    const DIAGONAL: f64 = std::f64::consts::FRAC_1_SQRT_2;
    let cosines = [1.0, DIAGONAL, 0.0, -DIAGONAL, -1.0, -DIAGONAL, 0.0, DIAGONAL];
    let (cos, sin) = (cosines[usize::from(facing) % 8], cosines[(usize::from(facing) + 6) % 8]);
    let (side, half) = (image.width(), image.width() as f64 / 2.0);
    for (i, pixel) in image.pixels_mut().iter_mut().enumerate() {
        let (x, y) = ((i % side) as f64 + 0.5 - half, half - (i / side) as f64 - 0.5);
        let (from_tip, across) = (half - (x * cos + y * sin), (x * sin - y * cos).abs());
        if across < from_tip && from_tip < half * 0.4 {
            *pixel = Pixel::opaque(color);
        }
    }
}
