//! Finds the files of a game when the GAME argument names only one of its archives.
//!
//! An archive cannot be read without its tables, which lie in the EXE or in other files beside it.
//! So all neighbours that might help are read first, and those that did not help are dropped again.

use std::path::Path;

use anyhow::Result;
use idformats::{Files, Game, HuffFile, OpenOptions};

use super::Tree;
use crate::{disk, paths};

/// Besides the archive's own extension, these are the extensions of files that may hold its tables.
const TABLE_EXTENSIONS: [&str; 3] = ["exe", "kdr", "tli"];
/// A DOS name has at most eight characters, a dot, and three more.
const MAX_DOS_NAME_LEN: usize = 12;

/// Reads the file at `path`, whose name is `name`, and the neighbours that could hold its tables.
pub fn read_with_neighbors(path: &Path, name: &str, warnings: &mut Vec<String>) -> Result<Files> {
    let bytes = disk::read(path)?;
    // A HUFF file carries its dictionary with it.
    let is_self_contained = HuffFile::has_signature(&bytes) && !Game::is_archive_name(name);
    let mut files =
        if is_self_contained { Files::new() } else { read_neighbors(path, name, warnings)? };
    files.insert(name, bytes);
    Ok(files)
}

fn read_neighbors(path: &Path, name: &str, warnings: &mut Vec<String>) -> Result<Files> {
    let mut tree = Tree::beside(path)?;
    let archive_extension = paths::extension(name);
    let has_script = tree.names().any(|neighbor| paths::extension(neighbor) == "pat");

    let files = tree.read_matching(|neighbor| {
        let extension = paths::extension(neighbor);
        extension == archive_extension
            || TABLE_EXTENSIONS.contains(&extension.as_str())
            || Game::is_archive_name(neighbor)
            // A script may load any file with a DOS name.
            || (has_script && neighbor.len() <= MAX_DOS_NAME_LEN)
    })?;
    warnings.append(&mut tree.warnings);
    Ok(files)
}

/// Opens `game` again from only the files that it uses, so that a mod does not get whatever else
/// lay beside them. If the game does not open from those alone, it keeps all its files.
pub fn without_unused_files(game: Game, options: &OpenOptions) -> Game {
    let used_names = used_file_names(&game, options);
    // A script may load any file, so a game with a script keeps them all.
    let used_files: Files = game
        .files()
        .iter()
        .filter(|(name, _)| game.script().is_some() || used_names.contains(name))
        .map(|(name, bytes)| (name, bytes.to_vec()))
        .collect();
    Game::open_with(used_files, options).unwrap_or(game)
}

/// The names of the files that hold the game's archives, tables and palette.
fn used_file_names<'a>(game: &'a Game, options: &'a OpenOptions) -> Vec<&'a str> {
    let mut names: Vec<&str> = Vec::new();
    for archive in game.archives() {
        for table in archive.tables() {
            for place in table.places() {
                names.push(&place.file);
            }
        }
    }
    if let Some(place) = game.palette_place() {
        names.push(&place.file);
    }

    // Even if no table lies in the EXE, the EXE may hold the tile properties.
    if names.is_empty()
        && game.tile_properties().is_some()
        && let Some((executable, _)) = game.executable()
    {
        names.push(executable);
    }

    for archive in game.archives() {
        names.extend(archive.files());
        names.extend(archive.layout_file());
    }
    names.extend(options.executable.as_deref());
    names
}
