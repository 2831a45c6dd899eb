//! The commands that are timed on each game, and the edits that come before them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::contestant::{Contestant, run};

const ONLY_GRAPHICS: &[&str] = &["--only", "graphics"];

#[derive(Clone, Copy)]
pub enum Workload {
    UnpackGraphics,
    PackPicture,
    Unpack,
    PackLevel,
}

impl Workload {
    pub const ALL: [Self; 4] =
        [Self::UnpackGraphics, Self::PackPicture, Self::Unpack, Self::PackLevel];

    pub fn title(self) -> &'static str {
        match self {
            Self::UnpackGraphics => "`unpack --only graphics`",
            Self::PackPicture => "`pack` of that, after a picture edit",
            Self::Unpack => "`unpack`",
            Self::PackLevel => "`pack` of that, after a level edit",
        }
    }

    /// Makes the mod that the command reads, or one like that which it writes.
    pub fn prepare(self, contestant: &Contestant, game: &Path) -> Result<()> {
        match self {
            Self::UnpackGraphics => contestant.start_mod(game, ONLY_GRAPHICS),
            Self::PackPicture => {
                contestant.start_mod(game, ONLY_GRAPHICS)?;
                let picture = largest_file(contestant, "graphics/pictures", "png")?;
                run(Command::new("mogrify").arg("-flip").arg(picture))
            }
            Self::Unpack => contestant.start_mod(game, &[]),
            Self::PackLevel => {
                contestant.start_mod(game, &[])?;
                // The large synthetic game has only graphics.
                if !contestant.in_mod("levels").exists() {
                    return Ok(());
                }
                swap_two_cells(&largest_file(contestant, "levels", "tmx")?)
            }
        }
    }

    /// Runs the command that is timed.
    pub fn run(self, contestant: &Contestant, game: &Path) -> Result<()> {
        match self {
            Self::UnpackGraphics => contestant.unpack(game, ONLY_GRAPHICS),
            Self::Unpack => contestant.unpack(game, &[]),
            Self::PackPicture | Self::PackLevel => contestant.pack(&[]),
        }
    }
}

/// The largest file with this extension in a folder of the mod.
///
/// The words of Keen's intro do not count. They are far larger than any picture, and no other game
/// has their like. They are told by their copy in `graphics/raw`.
pub fn largest_file(contestant: &Contestant, folder: &str, extension: &str) -> Result<PathBuf> {
    let raw_folder = contestant.in_mod("graphics/raw");
    let mut candidates = Vec::new();
    for item in fs::read_dir(contestant.in_mod(folder))? {
        let item = item?;
        let path = item.path();
        let is_intro = raw_folder.join(item.file_name()).with_extension("bin").exists();
        if path.extension() == Some(extension.as_ref()) && !is_intro {
            candidates.push((item.metadata()?.len(), path));
        }
    }
    let (_, path) = candidates.into_iter().max().with_context(|| format!("{folder} is empty"))?;
    Ok(path)
}

/// Swaps the first two neighbours in a map's first layer that differ.
fn swap_two_cells(map: &Path) -> Result<()> {
    let text = fs::read_to_string(map)?;
    let mut cells: Vec<&str> = text.split(',').collect();
    let is_number = |cell: &str| cell.parse::<u32>().is_ok();
    let first = cells
        .windows(2)
        .position(|pair| pair[0] != pair[1] && is_number(pair[0]) && is_number(pair[1]))
        .context("the level is empty")?;
    cells.swap(first, first + 1);
    Ok(fs::write(map, cells.join(","))?)
}
