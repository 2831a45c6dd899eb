//! Starts a level of an edited game in DOSBox, and tells whether it plays.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::dosbox::Dosbox;
use super::stripes::SPRITE;
use crate::modding::Mod;

const PATIENCE: Duration = Duration::from_secs(25);

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Game {
    Keen,
    Wolfenstein,
}

impl Game {
    pub fn folder(self) -> &'static str {
        match self {
            Self::Keen => "keen4-1.4",
            Self::Wolfenstein => "wolf3d-1.4",
        }
    }

    /// Paints what is on the screen whenever a level runs: the score box, or the pistol.
    pub fn mark(self, edited: &Mod) -> Result<()> {
        match self {
            Self::Keen => edited.paint("graphics", 253, |score| {
                // The digits are drawn from row 4 down.
                (2..12).for_each(|i| score.paint(4 * i, 0, 4, |_, y| SPRITE.at(y + 2)));
            }),
            Self::Wolfenstein => {
                edited.paint("vswap", 527, |pistol| SPRITE.paint(pistol, 20, 44, 20))
            }
        }
    }

    /// Whether the level of a marked game comes up on hard, and then gives way to the menu, which a
    /// hung game's would not. The last screen is saved as `picture`.
    pub fn plays(self, folder: &Path, level: u64, picture: &Path) -> Result<bool> {
        let command = match self {
            Self::Keen => format!("KEEN4E /TEDLEVEL {level} /NOWAIT /HARD"),
            Self::Wolfenstein => format!("WOLF3D TEDLEVEL {level} HARD NOWAIT"),
        };
        let dosbox = Dosbox::start(folder, &command)?;
        let mut seen = 0;
        let mut in_text_mode = 0;
        let plays = dosbox.watch(PATIENCE, picture, |screen| {
            // The games pass through text mode as they start, and stay in it if they quit.
            in_text_mode = if dosbox.is_in_text_mode()? { in_text_mode + 1 } else { 0 };
            match (SPRITE.are_on(screen), seen) {
                _ if in_text_mode > 20 => return Ok(Some(false)),
                (true, 0..2) => seen += 1,
                (true, _) => dosbox.press("Escape")?,
                (false, 1..) if in_text_mode == 0 => return Ok(Some(true)),
                (false, _) => {}
            }
            Ok(None)
        });
        Ok(plays? == Some(true))
    }
}
