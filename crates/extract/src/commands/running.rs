//! What `play` and `check` share: their flags, and the meaning of `--level`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use idformats::PackOptions;

use super::pack::Leniency;
use crate::dosbox::{self, Dosbox};
use crate::formats::tiled;
use crate::paths;
use crate::project::Project;
use crate::project::changes::{Changes, Reading};

/// The flags of the commands that run the game.
#[derive(clap::Args)]
pub struct RunningArgs {
    /// The DOSBox, DOSBox Staging or DOSBox-X to use. You can also set the variable EXTRACT_DOSBOX
    #[arg(long, value_name = "PROGRAM")]
    dosbox: Option<PathBuf>,
    #[command(flatten)]
    leniency: Leniency,
}

impl RunningArgs {
    /// Gives the flags that say how the files of the mod are read.
    pub fn reading(&self) -> Reading {
        Reading { everything: false, nearest: self.leniency.nearest }
    }

    /// Gives the flags that say how the game is packed.
    pub fn pack_options(&self) -> PackOptions {
        let mut options = PackOptions::default();
        options.allow.clone_from(&self.leniency.allow);
        options
    }

    /// Finds the DOSBox that `--dosbox` names, or else the environment variable, or else any.
    pub fn find_dosbox(&self) -> Result<Dosbox> {
        if let Some(chosen) = &self.dosbox {
            return Dosbox::find(Some(chosen));
        }
        match std::env::var_os(dosbox::VARIABLE) {
            Some(chosen) if !chosen.is_empty() => Dosbox::find(Some(Path::new(&chosen))),
            _ => Dosbox::find(None),
        }
    }
}

/// Gives the name of the game's EXE. `shown_as` is the mod's path, for the error if there is none.
pub fn program_name<'a>(project: &'a Project, shown_as: &Path) -> Result<&'a str> {
    let (name, _) = project.game.executable().with_context(|| {
        format!(
            "{} has no EXE to start. Unpack the game again with --exe, or pack it for a port",
            shown_as.display()
        )
    })?;
    Ok(name)
}

/// Gives the level that `--level` names, by its number or its file.
///
/// Tiled's play key passes whatever file is open. If that is a tileset, no level is meant.
pub fn level_number(changes: &Changes<'_>, typed: &Path) -> Result<Option<usize>> {
    let text = typed.to_string_lossy();
    if paths::extension(&text) == "tsx" {
        return Ok(None);
    }
    let number = match text.parse() {
        Ok(number) => number,
        Err(_) => level_number_of_typed_file(changes, typed)?,
    };
    let existing = changes.level_numbers();
    let listed: Vec<String> = existing.iter().map(usize::to_string).collect();
    ensure!(
        existing.contains(&number),
        "there is no level {number}. This mod has {}",
        listed.join(", ")
    );
    Ok(Some(number))
}

/// Finds the level in a file, whose path may count from the current folder, from the top of the
/// mod, or from the mod's folder of levels.
fn level_number_of_typed_file(changes: &Changes<'_>, typed: &Path) -> Result<usize> {
    for spelling in paths::spellings(&changes.project.folder.root, typed)? {
        for path in [format!("{}/{spelling}", tiled::FOLDER), spelling] {
            if let Some(number) = level_number_of_mod_file(changes, &path) {
                return Ok(number);
            }
        }
    }
    bail!(
        "{} is not a level of this mod. Give the level's number, or a file in the levels folder",
        typed.display()
    )
}

/// Gives the level that a file of the mod belongs to, if it belongs to one.
fn level_number_of_mod_file(changes: &Changes<'_>, path: &str) -> Option<usize> {
    let part = changes.inventory.assets().find(|part| {
        let mut names = part.paths().chain(part.listed_path());
        names.any(|name| name.eq_ignore_ascii_case(path))
    })?;
    // A part that the game has no entry for is no level. `pack` reports it.
    let entry = part.entry(changes.project).ok()?;
    // The entry may be a raw plane, so the game is asked for the level at the same place.
    changes.project.game.entry(entry.file(), entry.index())?.level_number()
}
