//! The real games that the checks edit heavily.

use std::path::{Path, PathBuf};

use crate::support::files::game_folder;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Game {
    Keen4,
    Keen5,
    Wolfenstein,
    Dave,
}

impl Game {
    /// Finds the folder of this game among `games`, if it is there.
    pub fn find(self, games: &Path) -> Option<PathBuf> {
        let name = match self {
            Self::Keen4 => "keen4-1.4",
            Self::Keen5 => "keen5",
            Self::Wolfenstein => "wolf3d-1.4",
            Self::Dave => "dave2",
        };
        game_folder(games, name)
    }
}
