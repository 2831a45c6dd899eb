//! Draws icons for values that have no picture of their own. The writing keeps to the 16 colours
//! that all palettes share.

use idformats::Symbol;
use idformats::asset::{Image, Palette, Pixel};

const BLACK: u8 = 0;
const DARK_GREY: u8 = 8;
const WHITE: u8 = 15;
const YELLOW: u8 = 14;
const GREEN: u8 = 10;
const RED: u8 = 12;

/// The traits that an icon shows as a letter.
const MARKS: [(&str, char); 4] =
    [("medium", 'm'), ("hard", 'h'), ("patrol", 'p'), ("in a cupboard", 'c')];
const GLYPH_WIDTH: usize = 4;
const GLYPH_HEIGHT: usize = 6;
/// Glyphs of 3 by 5 pixels, an octal digit for each row: 0 to 9, then A to Z.
#[rustfmt::skip]
const GLYPHS: [u16; 36] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71122, 0o75757, 0o75717,
    0o25755, 0o65656, 0o34443, 0o65556, 0o74647, 0o74644, 0o34553, 0o55755, 0o72227, 0o11152, 0o55655, 0o44447, 0o57755,
    0o65555, 0o25552, 0o65644, 0o25573, 0o65655, 0o34216, 0o72222, 0o55557, 0o55552, 0o55775, 0o55255, 0o55222, 0o71247,
];

/// What lies behind an icon's writing.
#[derive(Clone, Copy, PartialEq)]
pub enum Ground {
    /// The plane below.
    Clear,
    Solid,
    /// The colour of a floor area.
    Floor(u8),
}

/// An icon of `side` pixels: the `sprite`, or else a box with writing, and the marks of its traits.
pub fn draw(
    side: usize,
    value: u16,
    symbol: Option<&Symbol>,
    sprite: Option<&Image>,
    ground: Ground,
) -> Image {
    let traits = symbol.map(|symbol| &symbol.traits[..]).unwrap_or_default();
    let accent = match () {
        () if traits.contains(&"hard") => RED,
        () if traits.contains(&"medium") => YELLOW,
        () => GREEN,
    };
    let mut icon =
        sprite.cloned().unwrap_or_else(|| boxed(side, &lines(side, value, symbol), ground, accent));
    let marked = MARKS.iter().filter(|(name, _)| traits.contains(name));
    let initials: String = marked.map(|(_, initial)| initial).collect();
    write(&mut icon, scale(side), scale(side), scale(side), &initials, accent);
    if let Some(facing) = symbol.and_then(|symbol| symbol.facing) {
        arrow(&mut icon, facing, accent);
    }
    icon
}

/// A box with a short word in it.
pub fn sign(side: usize, word: &str) -> Image {
    boxed(side, &[word.into()], Ground::Clear, YELLOW)
}

fn scale(side: usize) -> usize {
    (side / 32).max(1)
}

/// What a box says. A small one has room for two lines of three letters.
fn lines(side: usize, value: u16, symbol: Option<&Symbol>) -> Vec<String> {
    let room = (side / scale(side) - 2) / GLYPH_WIDTH;
    let words = symbol.iter().flat_map(|symbol| symbol.name.split_terminator([' ', '_']));
    let level = symbol.and_then(|symbol| symbol.traits.first()?.strip_prefix("level "));
    // A number of five digits would leave a small box no room for its name.
    let is_told = value >= 10_000 && symbol.is_some_and(|symbol| !symbol.name.is_empty());
    let number = level.or(is_told.then_some("")).map_or(value.to_string(), Into::into);
    let digits: Vec<String> =
        number.as_bytes().chunks(room).map(|part| part.escape_ascii().to_string()).collect();
    let words = words.take(if side > 16 { 2 } else { 2 - digits.len().min(2) });
    words.map(|word| word.chars().take(room).collect()).chain(digits).collect()
}

fn boxed(side: usize, lines: &[String], ground: Ground, accent: u8) -> Image {
    let scale = scale(side);
    let (frame, inside, ink) = match ground {
        Ground::Clear => (accent, Pixel::CLEAR, WHITE),
        Ground::Solid => (WHITE, Pixel::opaque(DARK_GREY), WHITE),
        // Faint, so that what stands on a floor can be seen.
        Ground::Floor(color) => (color, Pixel::opaque(color), DARK_GREY),
    };
    let on_edge = |p: usize| p < scale || p + scale >= side;
    let mut icon = Image::from_fn(side, side, |x, y| {
        if on_edge(x) || on_edge(y) { Pixel::opaque(frame) } else { inside }
    });
    let top = (side + scale).saturating_sub(lines.len() * GLYPH_HEIGHT * scale) / 2;
    for (row, line) in lines.iter().enumerate() {
        let left = (side + scale).saturating_sub(line.len() * GLYPH_WIDTH * scale) / 2;
        let top = top + row * GLYPH_HEIGHT * scale;
        if ground == Ground::Clear {
            // The plane below may have writing of its own.
            let (width, height) = (line.len() * GLYPH_WIDTH + 1, GLYPH_HEIGHT + 1);
            let plate = Image::filled(width * scale, height * scale, Pixel::opaque(BLACK));
            icon.paste(left.saturating_sub(scale), top.saturating_sub(scale), &plate);
        }
        write(&mut icon, left, top, scale, line, ink);
    }
    icon
}

/// An image on the floor of a square of `side` pixels, made smaller if need be.
pub fn fit(image: &Image, side: usize) -> Image {
    let span = image.width().max(image.height()).max(side);
    let (left, top) = ((span - image.width()) / 2, span - image.height());
    Image::from_fn(side, side, |x, y| {
        let [x, y] = [(x, left), (y, top)]
            .map(|(p, margin)| ((2 * p + 1) * span / (2 * side)).checked_sub(margin));
        match x.filter(|&x| x < image.width()).zip(y) {
            Some((x, y)) if !image.pixel(x, y).transparent => image.pixel(x, y),
            _ => Pixel::CLEAR,
        }
    })
}

/// The palette's colours, each as unlike those before it as can be, with the glaring ones last.
pub fn floor_colors(palette: &Palette) -> Vec<u8> {
    let colors = palette.colors();
    let distance = |a: usize, b: usize| -> i32 {
        (0..3).map(|i| (i32::from(colors[a][i]) - i32::from(colors[b][i])).pow(2)).sum()
    };
    let glare = |i: usize| {
        colors[i].iter().zip([3, 6, 1]).map(|(&c, weight)| i32::from(c) * weight).sum::<i32>() / 10
    };
    // The writing on a floor is dark grey, and a wall's box too.
    let mut nearest: Vec<i32> = (0..colors.len()).map(|i| distance(i, DARK_GREY.into())).collect();
    let mut chosen = Vec::new();
    while let Some(next) =
        (0..colors.len()).filter(|&i| nearest[i] > 0).max_by_key(|&i| nearest[i] >> (glare(i) / 40))
    {
        chosen.push(next as u8);
        (0..colors.len()).for_each(|i| nearest[i] = nearest[i].min(distance(i, next)));
    }
    chosen
}

fn put(image: &mut Image, x: usize, y: usize, size: usize, color: u8) {
    let width = image.width();
    for row in image.pixels_mut().chunks_exact_mut(width).skip(y).take(size) {
        row[x.min(width)..width.min(x + size)].fill(Pixel::opaque(color));
    }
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
    let side = image.width();
    let half = image.width() as f64 / 2.0;
    for (i, row) in image.pixels_mut().chunks_exact_mut(side).enumerate() {
        for (column, pixel) in row.iter_mut().enumerate() {
            let (x, y) = (column as f64 + 0.5 - half, half - i as f64 - 0.5);
            let from_tip = half - (x * cos + y * sin);
            let across = (x * sin - y * cos).abs();
            if across < from_tip && from_tip < half * 0.4 {
                *pixel = Pixel::opaque(color);
            }
        }
    }
}
