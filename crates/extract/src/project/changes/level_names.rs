//! Warns of a level that was renamed in its map only.
//!
//! The name in a map is for level editors. The name that the game shows comes from the EXE.

use idformats::Kind;
use idformats::asset::{Asset, Value};

use super::Changes;
use super::finding::Finding;
use crate::project::layout::names::PROGRAM;

/// Warns of each map that was renamed, and that the game still calls by its old name.
pub fn check(changes: &mut Changes<'_>) {
    let game = &changes.project.game;
    // A script may have given a level any name.
    if changes.inventory.scripts().next().is_some() {
        return;
    }
    for edit in &changes.edits {
        let Some((entry, Asset::Level(level))) = &edit.asset else { continue };
        // A level in a free slot has no original, and so no old name.
        let Ok(Asset::Level(original)) = game.read(entry) else { continue };
        if original.name() != level.name()
            && let Some(shown_name) = unedited_name_in_program(changes, entry.index())
            && shown_name != level.name()
        {
            let message = format!(
                "the game does not show a map's name, and still calls this level {shown_name:?}. \
                 To rename the level, change the key name under [{}] in {PROGRAM}/levels.toml",
                entry.index()
            );
            changes.warnings.push(Finding::new(Some(&edit.path), message));
        }
    }
}

/// The name that the EXE holds for the level in `slot`, unless the mod has changed that name.
fn unedited_name_in_program(changes: &Changes<'_>, slot: usize) -> Option<String> {
    let game = &changes.project.game;
    for table in game.program_entries().iter().filter(|entry| entry.kind() == Kind::Settings) {
        // A table that cannot be read has no name to warn of.
        if let Ok(current) = changes.editor.read(table)
            && let Some(name) = level_name_in(current, slot)
            && let Ok(original) = game.read(table)
            && level_name_in(original, slot).as_ref() == Some(&name)
        {
            return Some(name);
        }
    }
    None
}

/// The name that a table of settings gives the level in `slot`.
fn level_name_in(table: Asset, slot: usize) -> Option<String> {
    let Asset::Settings(settings) = table else { return None };
    let mut settings = settings.items.into_iter();
    let setting = settings.find(|setting| setting.level == Some(slot) && setting.key == "name")?;
    match setting.value {
        Value::Text(name) => Some(name),
        _ => None,
    }
}
