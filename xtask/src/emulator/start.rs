//! Starts a level of an edited game in DOSBox, and tells whether it plays.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;

use super::dosbox::Dosbox;
use super::stripes::SPRITE;
use crate::modding::{Indexed, Mod};
use crate::support::files::game_folder;

const PATIENCE: Duration = Duration::from_secs(25);

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Game {
    Keen4,
    Keen5,
    Wolfenstein,
    Dave,
}

impl Game {
    /// Its folder among `games`, if it is there.
    pub fn find(self, games: &Path) -> Option<PathBuf> {
        let name = match self {
            Self::Keen4 => "keen4-1.4",
            Self::Keen5 => "keen5",
            Self::Wolfenstein => "wolf3d-1.4",
            Self::Dave => "dave2",
        };
        game_folder(games, name)
    }

    /// Paints what is on the screen whenever a level runs: the score box, the pistol or the ammo.
    pub fn mark(self, edited: &Mod) -> Result<()> {
        match self {
            Self::Keen4 | Self::Keen5 => Indexed::edit(&edited.labelled("score_box")?, |score| {
                // The digits are drawn from row 4 down.
                (2..12).for_each(|i| score.paint(4 * i, 0, 4, |_, y| SPRITE.at(y + 2)));
            }),
            Self::Wolfenstein => {
                edited.paint("vswap", 527, |pistol| SPRITE.paint(pistol, 20, 44, 20))
            }
            Self::Dave => Indexed::edit(&edited.labelled("AMMO8")?, |ammo| {
                [0, 16].into_iter().for_each(|left| SPRITE.paint(ammo, left, 0, 16));
            }),
        }
    }

    /// The DOS command that starts a level of the game in `folder`, on hard.
    pub fn command(self, folder: &Path, level: u64) -> Result<String> {
        Ok(match self {
            Self::Keen4 => format!("KEEN4E /TEDLEVEL {level} /NOWAIT /HARD"),
            Self::Keen5 => format!("KEEN5E /TEDLEVEL {level} /NOWAIT /HARD"),
            Self::Wolfenstein => format!("WOLF3D TEDLEVEL {level} HARD NOWAIT"),
            Self::Dave => {
                fs::write(folder.join("TEDLEVEL.DD2"), [level as u8, 0])?;
                "DAVE /LEVEL".into()
            }
        })
    }

    /// Whether the level of a marked game comes up, and then loses its mark to the menu or a shot,
    /// which a hung game's would not. The last screen is saved as `picture`.
    pub fn plays(self, folder: &Path, level: u64, picture: &Path) -> Result<bool> {
        let command = self.command(folder, level)?;
        let key = if self == Self::Dave { "space" } else { "Escape" };
        let dosbox = Dosbox::start(folder, &command)?;
        let mut seen = 0;
        let mut in_text_mode = 0;
        let plays = dosbox.watch(PATIENCE, picture, |screen| {
            // The games pass through text mode as they start, and stay in it if they quit.
            in_text_mode = if dosbox.is_in_text_mode()? { in_text_mode + 1 } else { 0 };
            match (SPRITE.are_on(screen), seen) {
                _ if in_text_mode > 20 => return Ok(Some(false)),
                (true, 0..2) => seen += 1,
                (true, _) => dosbox.press(key)?,
                (false, 1..) if in_text_mode == 0 => return Ok(Some(true)),
                (false, _) => {}
            }
            Ok(None)
        });
        Ok(plays? == Some(true))
    }
}
