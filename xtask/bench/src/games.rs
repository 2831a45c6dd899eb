//! The games that are measured.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use idformats::{Files, Game};

/// A game's folder or download, and the name of its row in the tables.
pub struct Subject {
    pub name: String,
    pub path: PathBuf,
}

/// The folders within `folder` that hold a game, by name.
pub fn installed(folder: &Path) -> Result<Vec<Subject>> {
    let mut games = items_of(folder)?;
    games.retain(|game| open(&game.path).is_ok());
    Ok(games)
}

/// The zips in `downloads` beside the folder of games, if there is such a folder.
pub fn downloads(games: &Path) -> Result<Vec<Subject>> {
    let folder = games.join("../downloads");
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let mut zips = items_of(&folder)?;
    zips.retain(|download| download.name.ends_with(".zip"));
    Ok(zips)
}

pub fn open(folder: &Path) -> Result<Game> {
    let mut files = Files::new();
    for item in items_of(folder)? {
        if item.path.is_file() {
            files.insert(item.name, fs::read(item.path)?);
        }
    }
    Ok(Game::open(files)?)
}

fn items_of(folder: &Path) -> Result<Vec<Subject>> {
    let mut items = Vec::new();
    for item in fs::read_dir(folder)? {
        let item = item?;
        items.push(Subject { name: item.file_name().to_string_lossy().into(), path: item.path() });
    }
    items.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(items)
}
