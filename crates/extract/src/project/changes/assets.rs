//! Reads the files that each hold one asset, and hands the edited ones to the game.

use idformats::Entry;
use rayon::prelude::*;

use super::load::{LoadedFile, Loader, SpriteFiles};
use super::{Changes, Edit, Reading};
use crate::formats::Converter;
use crate::project::index;
use crate::project::inventory::State;

/// How many parts a rebuild reads at once. A rebuild decodes every file, and holding them all would
/// take too much memory.
const REBUILD_BATCH: usize = 64;

/// Reads each asset that may have changed, and notes in the inventory which have.
pub fn read(
    changes: &mut Changes<'_>,
    converter: &Converter<'_>,
    reading: Reading,
    sprite_files: &SpriteFiles<'_>,
) {
    let project = changes.project;
    let loader = Loader { project, converter, reads_everything: reading.everything, sprite_files };
    let part_count = changes.inventory.parts.len();
    let batch_size = if reading.everything { REBUILD_BATCH } else { part_count.max(1) };

    for start in (0..part_count).step_by(batch_size) {
        let batch = &mut changes.inventory.parts[start..part_count.min(start + batch_size)];
        let files: Vec<LoadedFile> =
            batch.par_iter_mut().flat_map_iter(|part| loader.load(part)).collect();
        for file in files {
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
