//! A map's own name is for editors. The game shows one from the EXE.

use idformats::asset::{Asset, Value};
use idformats::{Entry, Kind};

use super::Changes;
use super::finding::Finding;
use crate::project::layout::names::PROGRAM;

/// Warns of each map that was renamed, and that the game still calls by its old name.
pub fn check(changes: &mut Changes<'_>) {
    let game = &changes.project.game;
    // A script may have given it any name.
    if changes.inventory.scripts().next().is_some() {
        return;
    }
    for edit in &changes.edits {
        let Some((entry, Asset::Level(level))) = &edit.asset else { continue };
        let is_renamed =
            matches!(game.read(entry), Ok(Asset::Level(old)) if old.name() != level.name());
        if is_renamed
            && let Some(name) = unedited_name(changes, entry.index())
            && name != level.name()
        {
            let message = format!(
                "the game does not show a map's name, and still calls this level {name:?}. \
                 Change name under [{}] in {PROGRAM}/levels.toml",
                entry.index()
            );
            changes.warnings.push(Finding::new(Some(&edit.path), message));
        }
    }
}

/// The EXE's name for a level, unless the mod has changed it.
fn unedited_name(changes: &Changes<'_>, slot: usize) -> Option<String> {
    let game = &changes.project.game;
    let unedited = |table: &Entry| {
        let name = name_in(changes.editor.read(table).ok()?, slot)?;
        (name_in(game.read(table).ok()?, slot)? == name).then_some(name)
    };
    game.program_entries().iter().filter(|table| table.kind() == Kind::Settings).find_map(unedited)
}

fn name_in(table: Asset, slot: usize) -> Option<String> {
    let Asset::Settings(all) = table else { return None };
    let item = all.items.into_iter().find(|item| item.level == Some(slot) && item.key == "name")?;
    if let Value::Text(name) = item.value { Some(name) } else { None }
}
