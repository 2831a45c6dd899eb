//! Reads an indexed image file that still has the palette that it was written with.

use idformats::asset::{Image, Pixel};

use crate::formats::colors::{PaletteEntry, Rgba};
use crate::formats::decoded_image::{DecodedImage, Pixels};
use crate::formats::{Colors, Notes};

/// Takes the file's indices as the game's.
///
/// Returns `None` if the file is not indexed, has another palette, or uses an index that was added
/// to the palette.
pub fn read(
    file: &DecodedImage,
    colors: &Colors,
    original: Option<&Image>,
    notes: &mut Notes,
) -> Option<Image> {
    let Pixels::Indexed { palette, indices } = &file.pixels else { return None };
    let entries = colors.png_palette();
    let is_known = has_entries(palette, &entries)
        || colors.edited_png_palette().is_some_and(|edited| has_entries(palette, &edited));
    if !is_known {
        return None;
    }
    let highest_index = indices.iter().copied().max()?;
    if usize::from(highest_index) >= entries.len() {
        return None;
    }

    let mut image = Image::filled(file.width, file.height, Pixel::CLEAR);
    for (pixel, &index) in image.pixels_mut().iter_mut().zip(indices) {
        *pixel = entries[usize::from(index)].pixel;
    }

    let has_index_0_become_transparent = palette[0].is_clear() && !entries[0].pixel.transparent;
    if has_index_0_become_transparent && colors.allow_transparency() {
        let original = original.filter(|original| file.has_size_of(original));
        resolve_index_0(&mut image, original, &entries, notes);
    }
    Some(image)
}

/// Whether a file's `palette` starts with the `entries` that were written.
///
/// Programs such as Aseprite keep only one transparent entry, and may make it the first. So the
/// first entry may have become transparent, and any other entry may have become opaque.
fn has_entries(palette: &[Rgba], entries: &[PaletteEntry]) -> bool {
    if palette.len() < entries.len() {
        return false;
    }
    palette.iter().zip(entries).enumerate().all(|(index, (found, entry))| {
        let is_usual_change = if index == 0 { found.is_clear() } else { found.is_opaque() };
        found.rgb == entry.color.rgb && (found.alpha == entry.color.alpha || is_usual_change)
    })
}

/// Decides what each pixel of index 0 means in a file that marks this index as transparent.
///
/// Index 0 is black in the game, so such a pixel may be either. Where `original` does not explain
/// the pixel, it is black if the image has other transparent pixels, and transparent if not. A
/// warning tells the modder of that guess.
fn resolve_index_0(
    image: &mut Image,
    original: Option<&Image>,
    entries: &[PaletteEntry],
    notes: &mut Notes,
) {
    let black = Pixel::opaque(0);
    let has_other_transparency = image.pixels().iter().any(|pixel| pixel.transparent);
    let guess = if has_other_transparency { black } else { Pixel::CLEAR };

    let mut has_guessed = false;
    for (position, pixel) in image.pixels_mut().iter_mut().enumerate() {
        if *pixel != black {
            continue;
        }
        *pixel = match original.map(|original| original.pixels()[position]) {
            Some(old) if old == black => old,
            Some(old) if old.transparent && !has_other_transparency => old,
            _ => {
                has_guessed = true;
                guess
            }
        };
    }

    if has_guessed {
        let meaning = if guess.transparent { "transparent" } else { "black" };
        let clear_index = entries.iter().position(|entry| entry.pixel.transparent).unwrap_or(0);
        notes.warnings.push(format!(
            "it marks index 0 as transparent, but index 0 is black in the game. The pixels that \
             you painted with index 0 are read as {meaning}. To use both black and transparency, \
             save the image as RGBA, or make index {clear_index} the transparent one"
        ));
    }
}
