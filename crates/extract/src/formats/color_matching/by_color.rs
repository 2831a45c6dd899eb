//! Reads an image file by looking up each pixel's colour in the game's palette.

use std::collections::HashMap;

use idformats::asset::{Image, Palette, Pixel};
use rustc_hash::FxHashMap;

use crate::formats::colors::{PaletteEntry, Rgba, Transparency};
use crate::formats::decoded_image::{DecodedImage, Pixels};
use crate::formats::{Colors, Notes};

/// The magenta that older Wolfenstein tools paint to mean transparency.
const KEY_COLOR: Rgba = Rgba::opaque([0x98, 0, 0x88]);
/// Older tools widen VGA's 6 bits to 8 with zeros, so they write A8 where the palette has AA.
const TOP_SIX_BITS: u8 = 0xFC;
/// A partly transparent pixel is nearer to opaque from this alpha on.
const HALF_ALPHA: u8 = 128;
/// The most wrong colours that get an error each, in one file. The rest are only counted.
const MAX_REPORTED_COLORS: usize = 5;

/// Converts each pixel by its colour. Where several indices have that colour, `original` decides.
pub fn read(
    file: &DecodedImage,
    colors: &Colors,
    original: Option<&Image>,
    takes_nearest: bool,
    notes: &mut Notes,
) -> Image {
    // A colour that is in both palettes gets its index from the later one.
    let mut palettes: Vec<&Palette> = colors.edited.iter().chain([&colors.palette]).collect();
    if let (Some(original), Some(edited)) = (original, &colors.edited) {
        if palettes.iter().any(|palette| is_picture_of(file, original, palette)) {
            return original.clone();
        }
        if is_recolored(file, original, &colors.palette, edited) {
            palettes.reverse();
        }
    }

    let mut known = opaque_pixels_by_color(&palettes, &colors.palette);
    if file.is_opaque() {
        add_stand_ins_for_transparency(&mut known, colors);
    }

    let original_to_keep = if colors.are_ambiguous() { original } else { None };
    if original_to_keep.is_none()
        && let Some(image) = read_through_palette(file, &known)
    {
        return image;
    }

    let mut unknown = UnknownColors::new(colors, takes_nearest);
    let mut previous_color = None;
    let mut known_pixel = None;
    let image = Image::from_fn(file.width, file.height, |x, y| {
        let color = file.color_at(y * file.width + x);
        // Most pixels have the colour of the pixel before, and need no new lookup.
        if previous_color != Some(color) {
            previous_color = Some(color);
            known_pixel = known.get(&color);
        }
        let pixel = match known_pixel {
            Some(&pixel) => pixel,
            None if color.is_clear() && colors.allow_transparency() => Pixel::CLEAR,
            None => unknown.replace(color, x, y, notes),
        };
        match original_to_keep.map(|original| original.pixel(x, y)) {
            Some(old) if old.transparent && pixel == Pixel::CLEAR => old,
            Some(old) if colors.look_alike(old, pixel) => old,
            _ => pixel,
        }
    });
    unknown.report_total(notes);
    image
}

/// Converts an indexed file by looking up only the colours of its palette. Returns `None` if the
/// file is not indexed, or if one of those colours is not `known`.
fn read_through_palette(file: &DecodedImage, known: &FxHashMap<Rgba, Pixel>) -> Option<Image> {
    let Pixels::Indexed { palette, indices } = &file.pixels else { return None };
    let pixel_by_index: Vec<Pixel> =
        palette.iter().map(|color| known.get(color).copied()).collect::<Option<_>>()?;

    let mut image = Image::filled(file.width, file.height, Pixel::default());
    for (pixel, &index) in image.pixels_mut().iter_mut().zip(indices) {
        *pixel = pixel_by_index[usize::from(index)];
    }
    Some(image)
}

/// The opaque pixel that each colour stands for.
///
/// Where a colour occurs twice, the later of `palettes` wins, and within it the lower index.
fn opaque_pixels_by_color(palettes: &[&Palette], game_palette: &Palette) -> FxHashMap<Rgba, Pixel> {
    let mut known = FxHashMap::default();
    known.reserve(game_palette.colors().len());
    for palette in palettes {
        for (index, &rgb) in palette.colors().iter().enumerate().rev() {
            known.insert(Rgba::opaque(rgb), Pixel::opaque(index as u8));
        }
    }
    for (&rgb, index) in game_palette.colors().iter().zip(0..=u8::MAX) {
        let as_in_older_tools = rgb.map(|channel| channel & TOP_SIX_BITS);
        known.entry(Rgba::opaque(as_in_older_tools)).or_insert(Pixel::opaque(index));
    }
    known
}

/// Adds the opaque colours that mean transparency in a file that has no transparent pixel.
fn add_stand_ins_for_transparency(known: &mut FxHashMap<Rgba, Pixel>, colors: &Colors) {
    if matches!(colors.transparency, Transparency::FreeIndex(_) | Transparency::AlphaChannel) {
        known.insert(KEY_COLOR, Pixel::CLEAR);
    }
    // A program that drops the transparency leaves the colours of the transparent entries.
    for PaletteEntry { color, pixel } in colors.png_palette() {
        if !pixel.transparent {
            continue;
        }
        let occurrences = colors.palette.colors().iter().filter(|&&rgb| rgb == color.rgb).count();
        if occurrences <= 1 {
            known.insert(Rgba::opaque(color.rgb), pixel);
        }
    }
}

/// Whether the file shows exactly `image`, in the colours of `palette`.
fn is_picture_of(file: &DecodedImage, image: &Image, palette: &Palette) -> bool {
    if !file.has_size_of(image) {
        return false;
    }
    file.colors().zip(image.pixels()).all(|(color, pixel)| {
        if pixel.transparent {
            color.is_clear()
        } else {
            color.is_opaque() && palette.colors().get(usize::from(pixel.color)) == Some(&color.rgb)
        }
    })
}

/// Whether the file has been converted from the `game`'s colours to the `edited` ones.
///
/// Each index that `original` uses, and whose colour was edited, has one vote. It votes for the
/// game's palette if most of its pixels still have the game's colour in the file. The edited
/// palette wins a tie.
fn is_recolored(file: &DecodedImage, original: &Image, game: &Palette, edited: &Palette) -> bool {
    // For each index, this counts the pixels that kept the game's colour, less those that did not.
    let mut balances = [0_isize; 256];
    for (position, color) in file.colors().enumerate() {
        let old = original.pixel(position % file.width, position / file.width);
        let index = usize::from(old.color);
        let game_color = game.colors().get(index);
        if !old.transparent && game_color != edited.colors().get(index) {
            balances[index] += if game_color == Some(&color.rgb) { 1 } else { -1 };
        }
    }

    let has_votes = balances.iter().any(|&balance| balance != 0);
    let lead_of_game_palette: isize = balances.iter().map(|balance| balance.signum()).sum();
    has_votes && lead_of_game_palette <= 0
}

/// Replaces the colours of one file that stand for no pixel of the game, and reports them.
struct UnknownColors<'a> {
    colors: &'a Colors,
    /// Whether the modder asked for the nearest colours, so that an unknown colour is no error.
    takes_nearest: bool,
    /// The nearest index for each colour so far, since finding one searches the whole palette.
    nearest_indices: HashMap<[u8; 3], u8>,
    /// The colours that have an error of their own.
    reported: Vec<Rgba>,
    wrong_pixels: usize,
}

impl<'a> UnknownColors<'a> {
    fn new(colors: &'a Colors, takes_nearest: bool) -> Self {
        Self {
            colors,
            takes_nearest,
            nearest_indices: HashMap::new(),
            reported: Vec::new(),
            wrong_pixels: 0,
        }
    }

    /// The pixel to use at (`x`, `y`) in place of the unknown `color`.
    fn replace(&mut self, color: Rgba, x: usize, y: usize, notes: &mut Notes) -> Pixel {
        if !self.takes_nearest {
            self.wrong_pixels += 1;
            if self.reported.len() == MAX_REPORTED_COLORS || self.reported.contains(&color) {
                // The image is refused anyway, so the search for the nearest colour is skipped.
                return Pixel::opaque(0);
            }
        }

        let nearest = *self
            .nearest_indices
            .entry(color.rgb)
            .or_insert_with(|| self.colors.nearest_index(color.rgb));
        if !self.takes_nearest {
            self.reported.push(color);
            notes.errors.push(self.error_message(color, x, y, nearest));
        }

        if color.alpha < HALF_ALPHA && self.colors.allow_transparency() {
            Pixel::CLEAR
        } else {
            Pixel::opaque(nearest)
        }
    }

    fn error_message(&self, color: Rgba, x: usize, y: usize, nearest: u8) -> String {
        let fault = if color.is_opaque() {
            format!("is {}, which is not in the palette", hex_code(color.rgb))
        } else if color.is_clear() {
            "is transparent, but this image cannot have transparency".into()
        } else {
            format!("is partly transparent (alpha {})", color.alpha)
        };
        let nearest_color = hex_code(self.colors.rgb(nearest));
        format!(
            "pixel ({x}, {y}) {fault}; the nearest colour is {nearest_color} (index {nearest}). \
             Repaint the pixel, or pack with --nearest"
        )
    }

    /// Adds the number of wrong pixels to the last error, unless each has an error of its own.
    fn report_total(&self, notes: &mut Notes) {
        if self.wrong_pixels > self.reported.len()
            && let Some(last_error) = notes.errors.last_mut()
        {
            *last_error += &format!(" (in total, {} pixels are wrong)", self.wrong_pixels);
        }
    }
}

/// A colour as paint programs show it, such as `#AA5500`.
fn hex_code([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}
