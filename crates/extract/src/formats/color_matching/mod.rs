//! Finds the game's pixel for each pixel of an image file.
//!
//! A file that still has the palette that it was written with is read by index, which loses
//! nothing. Any other file is read by colour.

mod by_color;
mod by_index;

use idformats::asset::Image;

use super::decoded_image::DecodedImage;
use super::{Colors, Notes};

/// Converts an image file to the game's pixels.
///
/// Where the file leaves a pixel's index open, `original` decides. A colour outside the palette is
/// an error in `notes`, unless `takes_nearest` is set.
pub fn to_game_image(
    file: &DecodedImage,
    colors: &Colors,
    original: Option<&Image>,
    takes_nearest: bool,
    notes: &mut Notes,
) -> Image {
    let image = match by_index::read(file, colors, original, notes) {
        Some(image) => image,
        None => by_color::read(file, colors, original, takes_nearest, notes),
    };

    // A program that only swapped equal colours has made no edit.
    match original {
        Some(original) if *original != image && look_alike(original, &image, colors) => {
            original.clone()
        }
        _ => image,
    }
}

/// Whether two images look the same in the packed game.
fn look_alike(first: &Image, second: &Image, colors: &Colors) -> bool {
    if (first.width(), first.height()) != (second.width(), second.height()) {
        return false;
    }
    first.pixels().iter().zip(second.pixels()).all(|(&a, &b)| colors.look_alike(a, b))
}
