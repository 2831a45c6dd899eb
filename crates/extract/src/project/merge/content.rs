//! Merges what two mods make of the game's assets and tile properties.

use anyhow::{Context, Result};
use idformats::{Editor, Entry, Game, Kind, State};

use super::picker::Picker;
use crate::formats::{self, tiled};
use crate::project::changes::Changes;
use crate::project::index;
use crate::project::layout::names;
use crate::project::unpacking::Choice;

/// Gives `editor` a side's tile properties, if they are edited.
pub fn copy_tile_properties(side: &Changes<'_>, editor: &mut Editor<'_>) -> Result<()> {
    let edited = side.editor.tile_properties();
    if edited != side.project.game.tile_properties()
        && let Some(properties) = edited
    {
        editor.set_tile_properties(&properties)?;
    }
    Ok(())
}

/// The game with the edits of both `sides`, mine first.
pub fn merge<'a>(
    game: &'a Game,
    sides: &[Editor<'_>; 2],
    choice: &Choice,
    picker: &mut Picker,
) -> Result<Editor<'a>> {
    let mut editor = assets(game, sides, choice, picker)?;
    properties(game, sides, &mut editor, picker)?;
    Ok(editor)
}

fn assets<'a>(
    game: &'a Game,
    [mine, theirs]: &[Editor<'_>; 2],
    choice: &Choice,
    picker: &mut Picker,
) -> Result<Editor<'a>> {
    let forms = |entry: &Entry| match choice.kept_raw.contains(entry) {
        true => game.raw_entries(entry),
        false => vec![entry.clone()],
    };
    let all = game.entries().iter().chain(game.program_entries());
    let mut editor = game.edit();
    for entry in all.filter(|entry| entry.state() != State::Derived).flat_map(forms) {
        let [base, a, b] =
            [game.read(&entry), mine.read(&entry), theirs.read(&entry)].map(Result::ok);
        let Some(any) = a.as_ref().or(b.as_ref()) else { continue };
        let path = names::path(game, &entry, formats::extension(any), choice.names);
        picker.path = choice.renamed.get(&path).cloned().unwrap_or(path);
        if let Some(new) = picker.asset([&base, &a, &b]).filter(|new| Some(new) != base.as_ref()) {
            let set = editor.set_unchecked(&entry, &new);
            set.with_context(|| format!("the two edits to {} do not fit together", picker.path))?;
        }
    }
    Ok(editor)
}

fn properties(
    game: &Game,
    sides: &[Editor<'_>; 2],
    editor: &mut Editor<'_>,
    picker: &mut Picker,
) -> Result<()> {
    let Some(base) = game.tile_properties() else { return Ok(()) };
    let [mine, theirs] =
        sides.each_ref().map(|side| side.tile_properties().unwrap_or_else(|| base.clone()));
    let mut new = base.clone();
    for (plane, legend) in game.legend().iter().enumerate() {
        picker.path = tiled::tileset_path(legend.name);
        picker.properties([&base, &mine, &theirs], plane, &mut new);
    }
    if new != base {
        editor.set_tile_properties(&new)?;
    }
    Ok(())
}

/// The first entry of `game` that is edited in `wanted`, and that the merged mod has otherwise.
pub fn first_difference<'a>(
    game: &'a Game,
    wanted: &Editor<'_>,
    merged: &Changes<'_>,
) -> Option<&'a Entry> {
    // An adopted mod stores the blank tiles that its levels use, which no file shows.
    let stores_tiles = merged.project.folder.manifest.options.blank_tiles;
    let mut entries = game.entries().iter().chain(game.program_entries());
    entries.find(|&entry| {
        if entry.state() == State::Derived || (stores_tiles && entry.kind() == Kind::Tiles) {
            return false;
        }
        let Ok(asset) = wanted.read(entry) else { return false };
        if game.read(entry).as_ref() == Ok(&asset) {
            return false;
        }
        let same = index::counterpart(&merged.project.game, entry);
        same.is_none_or(|same| merged.editor.read(&same) != Ok(asset))
    })
}
