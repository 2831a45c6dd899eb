//! Merges what two mods make of the game's assets and tile properties.

use anyhow::{Context, Result};
use idformats::{Editor, Entry, Game, Kind, State};

use super::picker::Picker;
use super::versions::{Sides, Versions};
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

/// Gives `game` with the edits of both `sides`. `choice` is the form of the merged mod.
pub fn merge<'a>(
    game: &'a Game,
    sides: &Sides<Editor<'_>>,
    choice: &Choice,
    picker: &mut Picker,
) -> Result<Editor<'a>> {
    let mut merged = game.edit();
    for entry in game.entries().iter().chain(game.program_entries()) {
        if entry.state() == State::Derived {
            continue;
        }
        let stays_raw = choice.kept_raw.contains(entry);
        let forms = if stays_raw { game.raw_entries(entry) } else { vec![entry.clone()] };
        for form in &forms {
            merge_entry(game, form, sides, choice, &mut merged, picker)?;
        }
    }
    merge_tile_properties(game, sides, &mut merged, picker)?;
    Ok(merged)
}

/// Sets an entry in `merged`, if either side has edited it.
fn merge_entry(
    game: &Game,
    entry: &Entry,
    sides: &Sides<Editor<'_>>,
    choice: &Choice,
    merged: &mut Editor<'_>,
    picker: &mut Picker,
) -> Result<()> {
    // A free or damaged slot cannot be read, and counts as empty.
    let base = game.read(entry).ok();
    let mine = sides.mine.read(entry).ok();
    let theirs = sides.theirs.read(entry).ok();
    let Some(either) = mine.as_ref().or(theirs.as_ref()) else { return Ok(()) };

    let path = names::path(game, entry, formats::extension(either), choice.labelled);
    picker.path = choice.renamed.get(&path).cloned().unwrap_or(path);
    if let Some(picked) = picker.pick_asset(Versions { base: &base, mine: &mine, theirs: &theirs })
        && Some(&picked) != base.as_ref()
    {
        merged
            .set_unchecked(entry, &picked)
            .with_context(|| format!("the two edits to {} do not fit together", picker.path))?;
    }
    Ok(())
}

/// Sets the tile properties in `merged`, if either side has edited any.
fn merge_tile_properties(
    game: &Game,
    sides: &Sides<Editor<'_>>,
    merged: &mut Editor<'_>,
    picker: &mut Picker,
) -> Result<()> {
    // These are the original's, and cover the tiles that either side has added.
    let Some(base) = merged.tile_properties() else { return Ok(()) };
    let of_side = |side: &Editor<'_>| match side.tile_properties() {
        Some(properties) => properties.resized(base.tile_counts()),
        None => base.clone(),
    };
    let (mine, theirs) = (of_side(&sides.mine), of_side(&sides.theirs));
    let versions = Versions { base: &base, mine: &mine, theirs: &theirs };

    let mut picked = base.clone();
    for (plane, legend) in game.legend().iter().enumerate() {
        picker.path = tiled::tileset_path(legend.name);
        picker.pick_tile_properties(versions, plane, &mut picked);
    }
    if picked != base {
        merged.set_tile_properties(&picked)?;
    }
    Ok(())
}

/// Finds an entry of `game` that is edited in `wanted`, and whose edit the files of the `merged`
/// mod do not give.
pub fn first_lost_edit<'a>(
    game: &'a Game,
    wanted: &Editor<'_>,
    merged: &Changes<'_>,
) -> Option<&'a Entry> {
    // An adopted mod stores the blank tiles that its levels use, which no file shows.
    let stores_blank_tiles = merged.project.folder.manifest.options.blank_tiles;
    for entry in game.entries().iter().chain(game.program_entries()) {
        if entry.state() == State::Derived || (stores_blank_tiles && entry.kind() == Kind::Tiles) {
            continue;
        }
        let Ok(asset) = wanted.read(entry) else { continue };
        let is_edited = game.read(entry).as_ref() != Ok(&asset);
        if !is_edited {
            continue;
        }
        let counterpart = index::counterpart(&merged.project.game, entry);
        let is_kept = counterpart.is_some_and(|entry| merged.editor.read(&entry) == Ok(asset));
        if !is_kept {
            return Some(entry);
        }
    }
    None
}
