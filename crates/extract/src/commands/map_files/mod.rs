//! `import` and `export` of single levels, as WDC's `.map` files and ECWolf's WADs.

mod export;
mod import;

pub use export::export;
pub use import::import;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use idformats::asset::{Asset, Level, wdc};
use idformats::{Engine, Entry, Kind};

use super::report;
use crate::project::Project;
use crate::project::changes::Changes;
use crate::project::inventory::Part;
use crate::{disk, paths};

/// So many bytes tell the format of a file of levels.
const SIGNATURE_LEN: usize = 4;

/// Whether a file's name is that of a `.map` file or a WAD.
pub fn has_extension(path: &Path) -> bool {
    matches!(paths::extension(&report::file_name(path)).as_str(), "map" | "wad")
}

/// Whether a file to import holds levels, to judge by its name or its first bytes.
pub fn is_map_file(path: &Path) -> Result<bool> {
    Ok(has_extension(path) || wdc::is_map_file(&disk::read_start(path, SIGNATURE_LEN)?))
}

fn check_game(project: &Project) -> Result<()> {
    ensure!(
        project.game.engine() == Engine::Wolfenstein,
        "a .map or .wad file holds levels of Wolfenstein, and this is a mod of {}. To pass a level \
         on, use extract share",
        project.folder.manifest.game
    );
    Ok(())
}

fn level_entry(project: &Project, slot: usize) -> Result<&Entry> {
    let mut entries = project.game.entries().iter().filter(|entry| entry.kind() == Kind::Level);
    let slot_count = entries.clone().count();
    entries.find(|entry| entry.index() == slot).with_context(|| {
        format!("the game has {slot_count} slots for levels, counted from 0. Choose a lower number")
    })
}

/// The mod's files for a level, if it has any. In a raw mod, these are those of its first plane.
fn part_for<'a>(changes: &'a Changes<'a>, level: &Entry) -> Option<&'a Part<'a>> {
    let is_in_slot = |entry: &Entry| entry.file() == level.file() && entry.index() == level.index();
    changes.inventory.assets().find(|part| part.entry(changes.project).is_ok_and(is_in_slot))
}

/// The level with the modder's edits, or `None` if its slot is free.
fn current_level(changes: &Changes<'_>, entry: &Entry) -> Option<Level> {
    match changes.editor.read(entry) {
        Ok(Asset::Level(level)) => Some(level),
        _ => None,
    }
}
