//! Derives the dark side of an added wall that was given only its light side.

use super::{Editor, Entry};
use crate::asset::{Asset, Palette};

/// How bright a wall's dark side is, compared with its light side.
const DARK_SIDE_PERCENT: u32 = 70;

impl<'a> Editor<'a> {
    /// A dark side for each added wall that lacks one, with its entry.
    pub(super) fn missing_dark_sides(&self) -> Vec<(&'a Entry, Asset)> {
        let mut dark_sides = Vec::new();
        for (light, dark) in self.game.added_walls() {
            if self.is_filled(dark) {
                continue;
            }
            // A wall whose light side is empty too stays empty.
            let Ok(Asset::Picture(mut image)) = self.read(light) else { continue };
            let darker = darker_colors(&self.edited_palette().unwrap_or(self.game.palette(light)));
            for pixel in image.pixels_mut() {
                pixel.color = darker.get(usize::from(pixel.color)).copied().unwrap_or(pixel.color);
            }
            dark_sides.push((dark, Asset::Picture(image)));
        }
        dark_sides
    }
}

/// For each colour of `palette`, the one that is nearest to it when it is darkened.
fn darker_colors(palette: &Palette) -> Vec<u8> {
    let colors = palette.colors();
    let mut darker = Vec::new();
    for color in colors {
        let wanted = color.map(|channel| u32::from(channel) * DARK_SIDE_PERCENT / 100);
        let nearest =
            (0..colors.len()).min_by_key(|&index| squared_distance(colors[index], wanted));
        darker.push(nearest.unwrap_or(0) as u8);
    }
    darker
}

fn squared_distance(color: [u8; 3], wanted: [u32; 3]) -> u32 {
    let channels = color.into_iter().zip(wanted);
    channels.map(|(found, wanted)| u32::from(found).abs_diff(wanted).pow(2)).sum()
}
