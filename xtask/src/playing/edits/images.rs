//! Ordinary edits to images, to the sprites' figures and to the palette.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use fastrand::Rng;

use super::scene::{Scene, name_files};
use crate::modding::{Asset, Indexed};
use crate::playing::game::Game;

/// What a modder does to an image.
#[derive(Debug, Clone, Copy)]
enum Brush {
    Mirror,
    /// Every opaque pixel gets a colour at random, as in a dithered photograph.
    Dither,
    /// The whole canvas gets one colour.
    Fill,
    /// The image becomes transparent, or black if it cannot be.
    Empty,
    /// Only a few pixels near one corner stay.
    Scrap,
    /// The width and height, in percent.
    Scale(usize, usize),
    /// So many pixels are added to the width and height.
    Grow(usize, usize),
}

const REPAINTS: [Brush; 5] =
    [Brush::Mirror, Brush::Dither, Brush::Fill, Brush::Empty, Brush::Scrap];
const RESIZES: [Brush; 7] = [
    Brush::Scale(50, 50),
    Brush::Scale(200, 200),
    Brush::Scale(100, 150),
    Brush::Scale(200, 100),
    Brush::Grow(8, 0),
    Brush::Grow(0, 3),
    Brush::Grow(16, 16),
];

pub fn edit_pictures(scene: &mut Scene<'_>, pictures: &[PathBuf]) -> Result<String> {
    scene.with_title = true;
    let chosen = scene.pick_some(pictures);
    paint(scene, chosen, 50)
}

pub fn edit_sprites(scene: &mut Scene<'_>, _: &[PathBuf]) -> Result<String> {
    let sprites: Vec<PathBuf> =
        sprites_of_an_actor(scene)?.into_iter().map(|sprite| sprite.path).collect();
    let chosen = scene.pick_some(&sprites);
    // Wolfenstein's sprites have one size.
    let percent_resized = if scene.game == Game::Wolfenstein { 10 } else { 60 };
    paint(scene, chosen, percent_resized)
}

pub fn edit_sheet(scene: &mut Scene<'_>, sheets: &[PathBuf]) -> Result<String> {
    let sheet = scene.pick(sheets);
    paint(scene, &[sheet], 20)
}

pub fn edit_font(scene: &mut Scene<'_>, fonts: &[PathBuf]) -> Result<String> {
    scene.with_title = true;
    let font = scene.pick(fonts);
    paint(scene, &[font], 50)
}

pub fn edit_walls(scene: &mut Scene<'_>, walls: &[PathBuf]) -> Result<String> {
    let chosen = scene.pick_some(walls);
    paint(scene, chosen, 10)
}

fn sprites_of_an_actor(scene: &mut Scene<'_>) -> Result<Vec<Asset>> {
    let mut sprites: Vec<Asset> =
        scene.edited.assets().filter(|asset| asset.kind == "sprite").collect();
    let labels: Vec<String> = sprites.iter().filter_map(|sprite| sprite.label.clone()).collect();
    let of_actor = scene.labels_of_an_actor(&labels)?;
    sprites.retain(|sprite| sprite.label.as_ref().is_some_and(|label| of_actor.contains(label)));
    Ok(sprites)
}

/// Uses one brush on each of the images. `percent_resized` is the chance that it changes their size.
fn paint(scene: &mut Scene<'_>, images: &[PathBuf], percent_resized: u8) -> Result<String> {
    let is_resized = scene.rng.u8(..100) < percent_resized;
    let brush = if is_resized { scene.pick(&RESIZES) } else { scene.pick(&REPAINTS) };
    for path in images {
        Indexed::edit(path, |image| brush.apply(image, &mut scene.rng))?;
    }
    Ok(format!("{brush:?} on {}", name_files(images)))
}

impl Brush {
    fn apply(self, image: &mut Indexed, rng: &mut Rng) {
        let (width, height) = (image.width, image.height());
        let blank = image.transparent().unwrap_or(0);
        let mut colors = image.pixels.clone();
        colors.retain(|&color| image.is_opaque(color));
        colors.sort_unstable();
        colors.dedup();
        let mut any_color = || rng.choice(&colors).copied().unwrap_or(0);

        match self {
            Self::Mirror => image.pixels.chunks_mut(width).for_each(<[u8]>::reverse),
            Self::Dither => {
                for pixel in image.pixels.iter_mut().filter(|pixel| colors.contains(pixel)) {
                    *pixel = any_color();
                }
            }
            Self::Fill => image.pixels.fill(any_color()),
            Self::Empty => image.pixels.fill(blank),
            Self::Scrap => {
                let (color, side) = (any_color(), 3.min(width).min(height));
                image.pixels.fill(blank);
                image.paint(width - side, height - side, side, |_, _| color);
            }
            Self::Scale(across, down) => {
                // The EGA's images are made of whole bytes, and a modder learns that at once.
                let new_width = (width * across / 100).next_multiple_of(8).max(8);
                image.scale_to(new_width, (height * down / 100).max(1));
            }
            Self::Grow(across, down) => image.scale_to(width + across, height + down),
        }
    }
}

/// Changes the origin, the hitbox or the shifts of some of an actor's sprites.
pub fn edit_figures(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    const LINES: [&str; 12] = [
        "hitbox = [0, 0, 0, 0]",
        "hitbox = [0, 0, 7, 7]",
        "hitbox = [0, 0, 47, 63]",
        "hitbox = [-16, -16, 40, 40]",
        "hitbox = [0, 0, 120, 100]",
        "hitbox = [4, 1, 15, 47]",
        "hitbox = [15, 31, 4, 1]",
        "origin = [-8, -16]",
        "origin = [40, 24]",
        "origin = [-100, -100]",
        "shifts = 1",
        "shifts = 4",
    ];
    let new_line = scene.pick(&LINES);
    let sprites = sprites_of_an_actor(scene)?;
    let chosen = scene.pick_some(&sprites);
    let headings: Vec<String> =
        chosen.iter().map(|sprite| format!("[{:04}]", sprite.index)).collect();

    let mut text = String::new();
    let mut is_chosen = false;
    for line in fs::read_to_string(&files[0])?.lines() {
        if line.starts_with('[') {
            is_chosen = headings.iter().any(|heading| heading == line);
        }
        let has_same_key = line.split(' ').next() == new_line.split(' ').next();
        text += if is_chosen && has_same_key { new_line } else { line };
        text.push('\n');
    }
    fs::write(&files[0], text)?;
    Ok(format!("{new_line} for {} sprites from {}", headings.len(), headings[0]))
}

/// Gives some of the palette's entries another colour, or cuts the palette short.
pub fn edit_palette(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    const HEAD_LINES: usize = 4;
    scene.with_title = true;
    let mut lines: Vec<String> = fs::read_to_string(&files[0])?.lines().map(Into::into).collect();
    let done = if scene.rng.u8(..6) == 0 {
        lines.truncate(HEAD_LINES + 16);
        "only 16 colours".into()
    } else {
        let entries: Vec<usize> = (HEAD_LINES..lines.len()).collect();
        let chosen = scene.pick_some(&entries);
        for &entry in chosen {
            let rng = &mut scene.rng;
            lines[entry] = format!("{} {} {}", rng.u8(..), rng.u8(..), rng.u8(..));
        }
        format!("{} new colours", chosen.len())
    };
    fs::write(&files[0], lines.join("\n") + "\n")?;
    Ok(done)
}
