//! The real games that the checks edit.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::support::files::game_folder;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Game {
    Keen1,
    Keen4,
    Keen5,
    Dreams,
    Wolfenstein,
    Dave,
}

impl Game {
    /// Finds the folder of this game among `games`, if it is there.
    pub fn find(self, games: &Path) -> Option<PathBuf> {
        let name = match self {
            Self::Keen1 => "keen1-1.31",
            Self::Keen4 => "keen4-1.4",
            Self::Keen5 => "keen5",
            Self::Dreams => "keen-dreams-1.13",
            Self::Wolfenstein => "wolf3d-1.4",
            Self::Dave => "dave2",
        };
        game_folder(games, name)
    }

    /// The numbers of the levels that have enemies. A few of them may be missing from the game.
    pub fn levels(self) -> RangeInclusive<u64> {
        match self {
            Self::Keen1 | Self::Dreams => 1..=16,
            Self::Keen4 => 1..=18,
            Self::Keen5 => 1..=13,
            Self::Wolfenstein => 0..=9,
            Self::Dave => 1..=8,
        }
    }

    /// The values among a level's actors that mark the player's start.
    pub fn start_values(self) -> &'static [usize] {
        match self {
            Self::Keen1 | Self::Dave => &[255],
            Self::Keen4 => &[1, 2, 42],
            Self::Keen5 | Self::Dreams => &[1, 2],
            Self::Wolfenstein => &[19, 20, 21, 22],
        }
    }
}
