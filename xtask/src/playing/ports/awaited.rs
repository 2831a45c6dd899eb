//! Looks for a scene's marks on the screen and in the sound.

use anyhow::{Result, ensure};

use super::{Scene, tones};
use crate::emulator::screen::WIDTH;
use crate::emulator::stripes::{ART, LEVEL, SPRITE, Stripes, TITLE};

/// The marks of a scene that have not been seen or heard yet.
pub struct Awaited<'a> {
    scene: &'a Scene,
    stripes: Vec<Stripes>,
    tones: Vec<f64>,
    has_barred_text: bool,
}

impl<'a> Awaited<'a> {
    pub(super) fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            stripes: scene.stripes.to_vec(),
            tones: scene.tones.to_vec(),
            has_barred_text: scene.has_barred_text,
        }
    }

    /// Ticks off the marks that a picture shows. Fails if it shows one that the scene has not made.
    pub fn look_at(&mut self, picture: &[[u8; 3]]) -> Result<()> {
        for stripes in [TITLE, ART, SPRITE, LEVEL] {
            if stripes.are_on(picture) {
                ensure!(self.scene.stripes.contains(&stripes), "stock art passes for an edit");
                self.stripes.retain(|other| *other != stripes);
            }
        }
        // Only Keen's scenes bar a text. In Wolfenstein, a striped floor looks like one from afar.
        if self.scene.game.starts_with("keen") && shows_barred_text(picture) {
            ensure!(self.scene.has_barred_text, "stock art passes for a barred text");
            self.has_barred_text = false;
        }
        Ok(())
    }

    /// Ticks off the tones in some sound. Fails if it has one that the scene has not made.
    pub fn listen_to(&mut self, samples: &[f64]) -> Result<()> {
        for tone in tones::heard_in(samples, self.scene.sample_rate) {
            ensure!(
                self.scene.tones.contains(&tone),
                "a stock sound passes for the tone of {tone} Hz"
            );
            self.tones.retain(|other| *other != tone);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.stripes.is_empty() && self.tones.is_empty() && !self.has_barred_text
    }

    /// Lists the marks, for the error when the time is up.
    pub fn describe(&self) -> String {
        let text = if self.has_barred_text { " and the text" } else { "" };
        format!("never seen: {:?}{text}. Never heard: {:?} Hz", self.stripes, self.tones)
    }
}

/// The size in pixels of the block that is searched for bars. It is as wide as many letters.
const BLOCK_WIDTH: usize = 40;
const BLOCK_HEIGHT: usize = 12;
/// A block with so many bars is taken for the barred text.
const MIN_BARS: usize = 7;

/// Whether the picture has a block of thin, level bars that are light and dark in turn.
fn shows_barred_text(picture: &[[u8; 3]]) -> bool {
    let end = picture.len().saturating_sub(BLOCK_HEIGHT * WIDTH);
    (0..end).step_by(BLOCK_WIDTH / 4).any(|corner| count_bars(&picture[corner..]) >= MIN_BARS)
}

/// Counts the bars in the block at the start of `pixels`, down to the first row of several colours.
fn count_bars(pixels: &[[u8; 3]]) -> usize {
    let mut row_is_light = Vec::new();
    for screen_row in pixels.chunks(WIDTH).take(BLOCK_HEIGHT) {
        let row = &screen_row[..BLOCK_WIDTH];
        if row.iter().any(|pixel| *pixel != row[0]) {
            break;
        }
        // A port may blend neighbouring rows, so only light and dark are told apart.
        let [_, green, _] = row[0];
        row_is_light.push(green > u8::MAX / 2);
    }
    row_is_light.dedup();
    row_is_light.len()
}
