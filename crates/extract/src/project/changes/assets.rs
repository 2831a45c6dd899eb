//! Reads the files that each hold one asset, and hands the edited ones to the game.

use std::collections::BTreeMap;
use std::sync::Arc;

use idformats::Entry;
use idformats::asset::Asset;
use rayon::prelude::*;

use super::load::{LoadedFile, Loader, SpriteFiles};
use super::{Changes, Edit, Reading};
use crate::formats::Converter;
use crate::formats::tiled::Tilesets;
use crate::project::index;
use crate::project::inventory::State;
use crate::project::layout::manifest::Kind;

/// How many parts a rebuild reads at once. A rebuild decodes every file, and holding them all would
/// take too much memory.
const REBUILD_BATCH: usize = 64;

/// The files of the sheets that may gain tiles, by the index of their part in the inventory.
pub type Sheets = BTreeMap<usize, Vec<LoadedFile>>;

/// Reads the sheets that may gain tiles. They come first, since the levels and the tilesets may use
/// those tiles. `converter` and the editor are told of each sheet that has grown.
pub fn read_sheets<'a>(
    changes: &mut Changes<'a>,
    converter: &mut Converter<'a>,
    reading: Reading,
) -> Sheets {
    let project = changes.project;
    let sprite_files = &SpriteFiles::new();
    let loader = Loader { project, converter, reads_everything: reading.everything, sprite_files };
    let mut sheets = Sheets::new();
    for (index, part) in changes.inventory.parts.iter_mut().enumerate() {
        let is_tiles = part.record().is_some_and(|record| record.kind == Kind::Tiles);
        if is_tiles && part.entry(project).is_ok_and(Entry::can_gain_tiles) {
            sheets.insert(index, loader.load(part));
        }
    }

    let mut grown = project.game.edit();
    for (entry, asset) in sheets.values().flatten().filter_map(|file| file.asset.as_ref()) {
        if matches!(asset, Asset::Tiles(sheet) if sheet.tiles.len() > entry.count()) {
            // A sheet that is refused is reported when its turn comes among the other assets.
            let _ = grown.set_unchecked(entry, asset);
            let _ = changes.editor.set_unchecked(entry, asset);
        }
    }
    converter.tilesets = Tilesets::new(&project.game, Arc::new(grown));
    sheets
}

/// Reads each asset that may have changed, and notes in the inventory which have. The `sheets` have
/// been read already.
pub fn read(
    changes: &mut Changes<'_>,
    converter: &Converter<'_>,
    reading: Reading,
    sprite_files: &SpriteFiles<'_>,
    mut sheets: Sheets,
) {
    let project = changes.project;
    let loader = Loader { project, converter, reads_everything: reading.everything, sprite_files };
    let part_count = changes.inventory.parts.len();
    let batch_size = if reading.everything { REBUILD_BATCH } else { part_count.max(1) };

    for start in (0..part_count).step_by(batch_size) {
        let batch = &mut changes.inventory.parts[start..part_count.min(start + batch_size)];
        let load = |(offset, part)| {
            let is_read = sheets.contains_key(&(start + offset));
            if is_read { Vec::new() } else { loader.load(part) }
        };
        let mut files_by_part: Vec<Vec<LoadedFile>> =
            batch.par_iter_mut().enumerate().map(load).collect();
        for (index, files) in (start..).zip(&mut files_by_part) {
            files.extend(sheets.remove(&index).unwrap_or_default());
        }
        for file in files_by_part.into_iter().flatten() {
            if let Some(sprite_file) = &file.edited_sprite_file {
                mark_as_edited(changes, sprite_file);
            }
            hand_to_game(changes, file);
        }
    }
}

fn mark_as_edited(changes: &mut Changes<'_>, path: &str) {
    if let Some(part) = changes.inventory.parts.iter_mut().find(|part| part.path() == path) {
        part.set_state(State::Edited);
    }
}

/// Gives a file's asset to the editor, and records the file's edit and findings.
fn hand_to_game(changes: &mut Changes<'_>, file: LoadedFile) {
    let LoadedFile { path, label, asset, is_edited, fills_free_slot, mut notes, .. } = file;
    if let Some((entry, content)) = &asset {
        if let Some(other) = edit_of_other_form(&changes.edits, entry) {
            // A rebuild reads the unedited form too, which must not overwrite the edit.
            if is_edited {
                notes.errors.push(format!(
                    "{} is edited too, and is the same thing in another format. Take back one of \
                     the two edits with extract restore",
                    other.path
                ));
            }
        } else if let Err(errors) = changes.editor.set_unchecked(entry, content) {
            for error in errors.all() {
                notes.add_error(|| error.message().into());
            }
        }
    }

    changes.add_notes(&path, label, notes);
    if is_edited {
        changes.edits.push(Edit { path, label, asset, added: fills_free_slot });
    }
}

/// Finds an edit to the same chunk as `entry` in its other form, such as a picture's raw bytes.
fn edit_of_other_form<'a>(edits: &'a [Edit], entry: &Entry) -> Option<&'a Edit> {
    edits
        .iter()
        .find(|edit| edit.entry().is_some_and(|other| index::are_forms_of_one_chunk(other, entry)))
}
