//! Reads the files that each hold one asset, and hands the edited ones to the game.

use rayon::prelude::*;

use super::load::{Loaded, Loader, SpriteFiles};
use super::{Changes, Edit, Reading};
use crate::formats::Converter;
use crate::project::index;
use crate::project::inventory::State;

/// A rebuild reads every file, and holds only so many at once.
const REBUILD_BATCH: usize = 64;

/// Reads each asset that may have changed, and notes in the inventory what has.
pub fn read(
    changes: &mut Changes<'_>,
    converter: &Converter<'_>,
    reading: Reading,
    sprite_files: &SpriteFiles<'_>,
) {
    let project = changes.project;
    let loader = Loader { project, converter, everything: reading.everything, sprite_files };
    let count = changes.inventory.parts.len();
    let batch = if reading.everything { REBUILD_BATCH } else { count.max(1) };
    for start in (0..count).step_by(batch) {
        let parts = &mut changes.inventory.parts[start..count.min(start + batch)];
        let loaded: Vec<Loaded> =
            parts.par_iter_mut().flat_map_iter(|part| loader.part(part)).collect();
        for loaded in loaded {
            if let Some(path) = &loaded.edited_figures {
                let mut parts = changes.inventory.parts.iter_mut();
                if let Some(sprite_file) = parts.find(|part| part.path() == path) {
                    sprite_file.set_state(State::Edited);
                }
            }
            accept(changes, loaded);
        }
    }
}

fn accept(changes: &mut Changes<'_>, loaded: Loaded) {
    let Loaded { path, label, asset, edited, added, mut notes, .. } = loaded;
    let is_twin = |edit: &&Edit| match (&edit.asset, &asset) {
        (Some((a, _)), Some((b, _))) => index::are_forms_of_one_chunk(a, b),
        _ => false,
    };
    if let Some(twin) = changes.edits.iter().find(is_twin) {
        let message = format!(
            "{} is edited too, and is the same thing. Undo one of them with extract restore",
            twin.path
        );
        notes.errors.extend(edited.then_some(message));
    } else if let Some((entry, asset)) = &asset
        && let Err(errors) = changes.editor.set_unchecked(entry, asset)
    {
        errors.all().for_each(|error| notes.add_error(|| error.message().into()));
    }
    changes.note(&path, label, notes);
    if edited {
        changes.edits.push(Edit { path, label, asset, added });
    }
}
