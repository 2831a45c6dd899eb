//! Deals with a file of settings that hides the mod's high scores.
//!
//! The EXE holds the first high scores. Once the game has saved its settings, it shows the scores
//! from that file instead.

use std::path::Path;

use anyhow::Result;
use idformats::Engine;

use super::Changes;
use super::finding::Finding;
use crate::disk;

/// The name of the file in which the game saves its high scores. Most games keep their settings
/// there too.
fn config_name(changes: &Changes<'_>) -> String {
    let game = &changes.project.game;
    let stem = if game.engine() == Engine::Vorticons { "SCORES" } else { "CONFIG" };
    format!("{stem}.{}", game.id())
}

/// Gives a warning if a file of settings would hide the edited high scores.
///
/// If `out` is `None`, the file that comes with the game is looked at. Otherwise it is the file in
/// the output folder `out`, unless the game comes with one, so that only one of the two calls
/// warns.
pub fn warning(changes: &Changes<'_>, out: Option<&Path>) -> Option<Finding> {
    let name = config_name(changes);
    let shipped = changes.project.game.files().get(&name);
    let config = match (shipped, out) {
        (Some(shipped), None) => shipped.to_vec(),
        // The file is missing unless the game has been played in that folder.
        (None, Some(out)) => disk::read(&out.join(&name)).ok()?,
        _ => return None,
    };

    let with_new_scores = changes.editor.with_high_scores(&config)?;
    if with_new_scores == config {
        return None;
    }
    let message = format!(
        "the scores in {name} hide the new high scores. Move {name} out of the packed game's \
         folder, and the game makes a new one. extract play always shows the new scores"
    );
    Some(Finding::new(None, message))
}

/// Writes the edited high scores into the file of settings in `folder`. The other settings stay.
pub fn write_into_config(changes: &Changes<'_>, folder: &Path) -> Result<()> {
    let name = config_name(changes);
    // A file that cannot even be listed is of no use to the game either.
    for file in std::fs::read_dir(folder)?.flatten() {
        if !file.file_name().eq_ignore_ascii_case(&name) {
            continue;
        }
        let config = disk::read(&file.path())?;
        if let Some(with_new_scores) = changes.editor.with_high_scores(&config) {
            disk::write_file(&file.path(), &with_new_scores)?;
        }
    }
    Ok(())
}
