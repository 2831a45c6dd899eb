//! A game that has saved its settings shows the high scores from there, and not the EXE's.

use std::path::Path;

use anyhow::Result;

use super::Changes;
use super::finding::Finding;
use crate::disk;

/// The name of that file.
fn config(changes: &Changes<'_>) -> String {
    format!("CONFIG.{}", changes.project.game.id())
}

/// A warning, if the game ships such a file, or one lies where it is packed to.
pub fn doubt(changes: &Changes<'_>, out: Option<&Path>) -> Option<Finding> {
    let name = config(changes);
    let shipped = changes.project.game.files().get(&name);
    let config = match out {
        Some(out) if shipped.is_none() => disk::read(&out.join(&name)).ok()?,
        Some(_) => return None,
        None => shipped?.to_vec(),
    };
    changes.editor.with_high_scores(&config).filter(|new| *new != config)?;
    let message = format!(
        "the scores in {name} hide the new high scores. Delete it from the packed game, which \
         makes it again. extract play shows them without that"
    );
    Some(Finding::new(None, message))
}

/// Puts them into that file in `folder`, whose other settings stay.
pub fn show(changes: &Changes<'_>, folder: &Path) -> Result<()> {
    let name = config(changes);
    let items = std::fs::read_dir(folder)?.flatten();
    for item in items.filter(|item| item.file_name().eq_ignore_ascii_case(&name)) {
        if let Some(new) = changes.editor.with_high_scores(&disk::read(&item.path())?) {
            disk::write_file(&item.path(), &new)?;
        }
    }
    Ok(())
}
