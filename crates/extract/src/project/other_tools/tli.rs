//! Takes the tile properties of a `.tli` file into the mod's tilesets.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use idformats::asset::{Asset, TileProperties};

use crate::formats::{Converter, text, tiled};
use crate::project::changes::Changes;
use crate::project::layout::manifest::SideRole;
use crate::project::merge::{Picker, Versions};
use crate::project::transaction::Transaction;
use crate::project::unpacking::side_files;
use crate::words;

/// Adds the changed tilesets to `transaction`, and gives the lines to print.
pub fn import(
    changes: &Changes<'_>,
    file: &[u8],
    is_forced: bool,
    transaction: &mut Transaction<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let game = &changes.project.game;
    let (Some(base), Some(mine)) = (game.tile_properties(), changes.editor.tile_properties())
    else {
        bail!("this game has no tile properties. Import the file into a mod of a Keen game");
    };
    let in_file = mine.read_tli(file)?;

    let mut picker = super::picker(is_forced);
    let versions = Versions { base: &base, mine: &mine, theirs: &in_file };
    let mut picked = mine.clone();
    let mut changed_count = 0;
    for (plane, legend) in game.legend().iter().enumerate() {
        let Some(sheet_entry) = &legend.sheet else { continue };
        let Ok(Asset::Tiles(sheet)) = changes.editor.read(sheet_entry) else { continue };
        // The sheet decides, since Keen 3 has properties for more tiles than its sheet has.
        let tile_count = sheet.tiles.len();
        picker.path = tiled::tileset_path(legend.name);
        changed_count +=
            merge_plane(versions, plane, tile_count, &mut picker, &mut picked, warnings);
    }
    super::warn_of_conflicts(&picker, warnings);
    if changed_count == 0 {
        return Ok(vec!["Nothing was changed, since it has no new tile properties".into()]);
    }

    let mut lines =
        vec![format!("Changed the properties of {}", words::count(changed_count, "tile"))];
    let before = generated_tilesets(changes, &mine)?;
    for (path, after) in generated_tilesets(changes, &picked)? {
        if let Some(before) = before.get(&path)
            && *before != after
        {
            update_tileset(changes, &path, before, &after, transaction)
                .with_context(|| path.clone())?;
            lines.push(format!("Wrote {path}"));
        }
    }
    Ok(lines)
}

/// Sets in `picked` the merged properties of one plane's tiles. Gives the number of tiles that then
/// differ from the mod's.
fn merge_plane(
    versions: Versions<&TileProperties>,
    plane: usize,
    tile_count: usize,
    picker: &mut Picker,
    picked: &mut TileProperties,
    warnings: &mut Vec<String>,
) -> usize {
    let mut changed_count = 0;
    let mut refusals = Vec::new();
    for tile in 0..tile_count {
        let mut is_changed = false;
        for &name in versions.mine.names(plane) {
            // A tile that the mod has added starts with 0 in every property.
            let values = versions.map(|table| table.get(plane, tile, name).unwrap_or(0));
            let value = picker.pick(values.as_ref(), || format!("{name} of tile {tile}"));
            if value == values.mine {
                continue;
            }
            match picked.set(plane, tile, name, value) {
                Ok(()) => is_changed = true,
                Err(error) => refusals.push(error),
            }
        }
        changed_count += usize::from(is_changed);
    }
    if let Some(first) = refusals.first() {
        warnings.push(format!(
            "{}: the game cannot take {}, which the import leaves out. For one, {}",
            picker.path,
            words::count(refusals.len(), "value"),
            first.message()
        ));
    }
    changed_count
}

/// The text of each tileset as `unpack` would write it for these properties, by its path.
fn generated_tilesets(
    changes: &Changes<'_>,
    properties: &TileProperties,
) -> Result<BTreeMap<String, String>> {
    let project = changes.project;
    let mut editor = project.game.edit();
    // A taller sheet has more tiles to list.
    for (entry, asset) in changes.edits.iter().filter_map(|edit| edit.asset.as_ref()) {
        if changes.editor.added_tile_count(entry) > 0 {
            editor.set_unchecked(entry, asset)?;
        }
    }
    editor.set_tile_properties(properties)?;
    let mut converter = Converter::with_edits(&project.game, editor);
    converter.tilesets.corrections = project.corrections();

    let mut tilesets = BTreeMap::new();
    // Only the tiles' properties are taken from these files, so the images need no paths.
    for file in side_files::tilesets(&converter, |_| Some(String::new()))? {
        if file.role == SideRole::Tileset {
            tilesets.insert(file.path, text::decode(&file.bytes)?);
        }
    }
    Ok(tilesets)
}

/// Makes the change from `before` to `after` in the modder's version of a tileset.
fn update_tileset(
    changes: &Changes<'_>,
    path: &str,
    before: &str,
    after: &str,
    transaction: &mut Transaction<'_>,
) -> Result<()> {
    let folder = &changes.project.folder;
    let part = changes
        .inventory
        .listed(path)
        .context("the mod has no such file. Unpack the game with its levels, and without --raw")?;
    if let Some(problem) = changes.problem_in(part) {
        bail!("{}. Fix that first", problem.message);
    }
    let bytes = folder.read(path)?.context("it is missing")?;
    let updated = tiled::with_changed_tiles(&text::decode(&bytes)?, before, after)
        .context("it is damaged. Save it from Tiled again")?;
    transaction.put(folder.find(path).unwrap_or(path), text::encode_like(&updated, &bytes));
    Ok(())
}
