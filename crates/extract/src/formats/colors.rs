//! An image's colours to the game's indices.

use std::collections::HashMap;

use idformats::asset::{Image, Palette, Pixel};
use rustc_hash::FxHashMap;

use super::Notes;
use super::decoded_image::{Decoded, Rgba};

/// What older Wolfenstein tools paint for transparency.
const KEY_COLOR: Rgba = [0x98, 0, 0x88, 255];
/// Wrong colours that are named for one file. The rest are counted.
const MAX_NAMED: usize = 5;

/// How the game's pixels map to a PNG's palette.
pub struct Colors {
    pub(super) palette: Palette,
    pub(super) transparent: Transparent,
    /// Other colours for the same indices.
    edited: Option<Palette>,
}

#[derive(Clone, Copy)]
pub(super) enum Transparent {
    Never,
    /// A second, transparent copy of each colour keeps what lies under the mask.
    Doubled,
    /// With 256 colours, one that the image does not use stands for transparency.
    Index(u8),
    /// All 256 are used, so the file is RGBA.
    Alpha,
}

impl Colors {
    /// `image` is the one that gets exported; it decides which index is free.
    pub fn new(palette: Palette, transparency: bool, image: Option<&Image>) -> Self {
        let transparent = if !transparency {
            Transparent::Never
        } else if palette.colors().len() <= 128 {
            Transparent::Doubled
        } else {
            let mut used = [false; 256];
            let drawn =
                image.into_iter().flat_map(Image::pixels).filter(|pixel| !pixel.transparent);
            drawn.for_each(|pixel| used[usize::from(pixel.color)] = true);
            (0..=255)
                .rev()
                .find(|&i| !used[usize::from(i)])
                .map_or(Transparent::Alpha, Transparent::Index)
        };
        Self { palette, transparent, edited: None }
    }

    /// Reads the colours of `edited` as their indices too.
    pub fn or(self, edited: Option<&Palette>) -> Self {
        Self { edited: edited.cloned(), ..self }
    }

    fn as_edited(&self) -> Option<Self> {
        Some(Self { palette: self.edited.clone()?, edited: None, transparent: self.transparent })
    }

    /// The PNG's palette, with the pixel that each entry stands for.
    pub(super) fn entries(&self) -> Vec<(Rgba, Pixel)> {
        let colors = self.palette.colors().iter().zip(0..=255);
        let mut entries: Vec<_> =
            colors.clone().map(|(&[r, g, b], i)| ([r, g, b, 255], Pixel::opaque(i))).collect();
        match self.transparent {
            // A pale green that no palette has, so that a file saved without alpha still reads
            // right.
            Transparent::Doubled => {
                entries.extend(colors.map(|(_, color)| {
                    ([204, 255, 204 + color, 0], Pixel { color, transparent: true })
                }));
            }
            Transparent::Index(i) => {
                let (rgba, pixel) = &mut entries[usize::from(i)];
                rgba[3] = 0;
                *pixel = Pixel::CLEAR;
            }
            Transparent::Never | Transparent::Alpha => {}
        }
        entries
    }

    pub(super) fn rgb(&self, color: u8) -> [u8; 3] {
        self.palette.colors().get(usize::from(color)).copied().unwrap_or_default()
    }

    /// The first of the closest colours.
    pub fn nearest(&self, rgb: [u8; 3]) -> u8 {
        let distance = |color: &[u8; 3]| {
            (0..3).map(|i| u32::from(color[i].abs_diff(rgb[i])).pow(2)).sum::<u32>()
        };
        self.palette
            .colors()
            .iter()
            .zip(0..=255)
            .min_by_key(|(color, _)| distance(color))
            .map_or(0, |(_, i)| i)
    }

    /// Whether a file's colour may stand for more than one pixel.
    fn are_ambiguous(&self) -> bool {
        let colors = self.palette.colors();
        !matches!(self.transparent, Transparent::Never)
            || self.edited.is_some()
            || (0..colors.len()).any(|i| colors[..i].contains(&colors[i]))
    }

    /// Whether two pixels show the same in the game. Colour under a mask shows too.
    fn are_alike(&self, a: Pixel, b: Pixel) -> bool {
        let shown = self.edited.as_ref().unwrap_or(&self.palette).colors();
        let look = |pixel: Pixel| (shown.get(usize::from(pixel.color)), pixel.transparent);
        a == b || look(a) == look(b)
    }
}

/// Reads by index if the palette is unchanged, and else by colour. Where colour alone leaves the
/// index open, `original` decides.
pub fn read(
    decoded: &Decoded,
    colors: &Colors,
    original: Option<&Image>,
    nearest: bool,
    notes: &mut Notes,
) -> Image {
    let image = by_index(decoded, colors, original, notes)
        .unwrap_or_else(|| by_color(decoded, colors, original, nearest, notes));
    let looks_the_same = |old: &&Image| {
        let same = |(a, b): (&Pixel, &Pixel)| colors.are_alike(*a, *b);
        (old.width(), old.height()) == (image.width(), image.height())
            && old.pixels().iter().zip(image.pixels()).all(same)
    };
    original.filter(|old| **old != image).filter(looks_the_same).cloned().unwrap_or(image)
}

/// `None` unless the file has the palette that was written. Programs such as Aseprite keep only
/// one transparent entry, and may make it the first.
fn by_index(
    decoded: &Decoded,
    colors: &Colors,
    original: Option<&Image>,
    notes: &mut Notes,
) -> Option<Image> {
    let (palette, indices) = decoded.indexed.as_ref()?;
    let entries = colors.entries();
    let is_kept = |(i, (own, (rgba, _))): (usize, (&Rgba, &(Rgba, Pixel)))| {
        own[..3] == rgba[..3] && (own[3] == rgba[3] || own[3] == if i == 0 { 0 } else { 255 })
    };
    let is_it = |known: &[(Rgba, Pixel)]| {
        palette.len() >= known.len() && palette.iter().zip(known).enumerate().all(is_kept)
    };
    let edited = colors.as_edited().map(|edited| edited.entries());
    let is_known = is_it(&entries) || edited.is_some_and(|edited| is_it(&edited));
    if !is_known || usize::from(indices.iter().copied().max()?) >= entries.len() {
        return None;
    }
    let mut plain = Image::filled(decoded.width, decoded.height, Pixel::CLEAR);
    for (pixel, &index) in plain.pixels_mut().iter_mut().zip(indices) {
        *pixel = entries[usize::from(index)].1;
    }
    let is_moved = palette[0][3] == 0 && !entries[0].1.transparent;
    if !is_moved || matches!(colors.transparent, Transparent::Never) {
        return Some(plain);
    }

    let has_own = plain.pixels().iter().any(|pixel| pixel.transparent);
    let original =
        original.filter(|old| (old.width(), old.height()) == (decoded.width, decoded.height));
    let mut is_doubtful = false;
    let image = Image::from_fn(decoded.width, decoded.height, |x, y| {
        let pixel = plain.pixel(x, y);
        if pixel != Pixel::opaque(0) {
            return pixel;
        }
        match original.map(|old| old.pixel(x, y)) {
            Some(old) if old == pixel || (old.transparent && !has_own) => old,
            _ => {
                is_doubtful = true;
                if has_own { pixel } else { Pixel::CLEAR }
            }
        }
    });
    if is_doubtful {
        notes.warnings.push(format!(
            "it marks index 0 as transparent, which is black in the game. What you painted \
             with it is read as {}. To have both, save it as RGBA, or make index {} the \
             transparent one",
            if has_own { "black" } else { "transparent" },
            entries.iter().position(|(_, pixel)| pixel.transparent).unwrap_or(0)
        ));
    }
    Some(image)
}

fn by_color(
    decoded: &Decoded,
    colors: &Colors,
    original: Option<&Image>,
    nearest: bool,
    notes: &mut Notes,
) -> Image {
    let may_be_transparent = !matches!(colors.transparent, Transparent::Never);
    let mut palettes: Vec<&Palette> = colors.edited.iter().chain([&colors.palette]).collect();
    if let Some(old) = original.filter(|_| palettes.len() > 1) {
        if palettes.iter().any(|palette| shows(decoded, old, palette)) {
            return old.clone();
        }
        if is_recolored(decoded, old, palettes[1], palettes[0]) {
            palettes.reverse();
        }
    }
    // The later palette has a colour that is in both.
    let opaque = palettes.iter().flat_map(|palette| palette.colors().iter().enumerate().rev());
    let mut known: FxHashMap<Rgba, Pixel> =
        opaque.map(|(i, &[r, g, b])| ([r, g, b, 255], Pixel::opaque(i as u8))).collect();
    // Older tools widen 6 bits to 8 with zeros, so their AA is A8.
    for (&color, i) in colors.palette.colors().iter().zip(0..=255) {
        let [r, g, b] = color.map(|value| value & 0xFC);
        known.entry([r, g, b, 255]).or_insert(Pixel::opaque(i));
    }
    if decoded.pixels().all(|rgba| rgba[3] == 255) {
        if matches!(colors.transparent, Transparent::Index(_) | Transparent::Alpha) {
            known.insert(KEY_COLOR, Pixel::CLEAR);
        }
        // The program dropped the transparency, and left the colours that stood for it.
        for ([r, g, b, _], pixel) in
            colors.entries().into_iter().filter(|(_, pixel)| pixel.transparent)
        {
            if colors.palette.colors().iter().filter(|color| **color == [r, g, b]).count() <= 1 {
                known.insert([r, g, b, 255], pixel);
            }
        }
    }
    let original = original.filter(|_| colors.are_ambiguous());
    let mut closest: HashMap<[u8; 3], u8> = HashMap::new();
    let mut named = Vec::new();
    let mut wrong = 0;
    let mut last = (None, None);
    let image = Image::from_fn(decoded.width, decoded.height, |x, y| {
        let rgba @ [r, g, b, alpha] = decoded.pixel(y * decoded.width + x);
        // Most pixels are like the one before.
        if last.0 != Some(rgba) {
            last = (Some(rgba), known.get(&rgba));
        }
        let pixel = match last.1 {
            Some(&pixel) => pixel,
            None if alpha == 0 && may_be_transparent => Pixel::CLEAR,
            None if !nearest && (named.len() == MAX_NAMED || named.contains(&rgba)) => {
                wrong += 1;
                Pixel::opaque(0)
            }
            None => {
                let color = *closest.entry([r, g, b]).or_insert_with(|| colors.nearest([r, g, b]));
                if !nearest {
                    named.push(rgba);
                    wrong += 1;
                    notes.errors.push(describe(x, y, rgba, color, colors));
                }
                if alpha < 128 && may_be_transparent { Pixel::CLEAR } else { Pixel::opaque(color) }
            }
        };
        match original.map(|old| old.pixel(x, y)) {
            Some(old) if old.transparent && pixel == Pixel::CLEAR => old,
            Some(old) if colors.are_alike(old, pixel) => old,
            _ => pixel,
        }
    });
    if let Some(last) = notes.errors.last_mut().filter(|_| wrong > named.len()) {
        *last += &format!(" ({wrong} pixels are wrong in all)");
    }
    image
}

/// Whether the file is just `old`, in the colours of `palette`.
fn shows(decoded: &Decoded, old: &Image, palette: &Palette) -> bool {
    let is_same = |([r, g, b, alpha], old): (Rgba, &Pixel)| match old.transparent {
        true => alpha == 0,
        false => alpha == 255 && palette.colors().get(usize::from(old.color)) == Some(&[r, g, b]),
    };
    (decoded.width, decoded.height) == (old.width(), old.height())
        && decoded.pixels().zip(old.pixels()).all(is_same)
}

/// Whether the file has left the game's colours for the edited ones. Each of `old`'s indices whose
/// colour was edited has a vote: whether most of its pixels still show the game's.
fn is_recolored(decoded: &Decoded, old: &Image, game: &Palette, edited: &Palette) -> bool {
    let mut kept = [0_isize; 256];
    for (i, [r, g, b, _]) in decoded.pixels().enumerate() {
        let pixel = old.pixel(i % decoded.width, i / decoded.width);
        let index = usize::from(pixel.color);
        let own = game.colors().get(index);
        if !pixel.transparent && own != edited.colors().get(index) {
            kept[index] += if own == Some(&[r, g, b]) { 1 } else { -1 };
        }
    }
    kept.iter().any(|&count| count != 0)
        && kept.iter().map(|count| count.signum()).sum::<isize>() <= 0
}

fn describe(x: usize, y: usize, [r, g, b, alpha]: Rgba, nearest: u8, colors: &Colors) -> String {
    let hex = |[r, g, b]: [u8; 3]| format!("#{r:02X}{g:02X}{b:02X}");
    let fault = match alpha {
        255 => format!("is {}, which is not in the palette", hex([r, g, b])),
        0 => "is transparent, which this art cannot be".into(),
        _ => format!("is partly transparent (alpha {alpha})"),
    };
    let color = hex(colors.rgb(nearest));
    format!(
        "pixel ({x}, {y}) {fault}; the nearest colour is {color} (index {nearest}). Repaint it, \
         or pack with --nearest"
    )
}
