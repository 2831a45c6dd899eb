//! Reads the files that a mod adds to the game's folder as they are.

use anyhow::Result;

use super::finding::Finding;
use super::{Changes, Edit};
use crate::project::Project;
use crate::project::inventory::Key;
use crate::project::layout::{allowed_files, manifest};

/// Reads each extra file that the manifest lists. Each counts as an edit.
pub fn read(changes: &mut Changes<'_>) {
    let project = changes.project;
    for part in &changes.inventory.parts {
        let Key::ExtraFile(extra) = part.key else { continue };
        let finding = |message: String| Finding::new(Some(&extra.path), message);
        if !allowed_files::is_extra_file(&project.game, &extra.file) {
            changes.problems.push(finding(format!(
                "a mod may not add a file called {:.40} to the game. Remove its entry from \
                 extra_files in {}",
                extra.file,
                manifest::FILE
            )));
            continue;
        }

        match read_within_allowance(project, &extra.path) {
            Ok(Some(bytes)) => {
                changes.extra_files.push((&extra.file, bytes));
                changes.edits.push(Edit::added_file(&extra.path));
            }
            Ok(None) => changes.warnings.push(finding(format!(
                "it is missing, so the packed game has no {}. A patch makes the game open that \
                 file, so put the file back",
                extra.file
            ))),
            Err(error) => changes.problems.push(finding(format!("{error:#}"))),
        }
    }
}

/// Reads a file, and counts its size against the mod's limit on memory.
fn read_within_allowance(project: &Project, path: &str) -> Result<Option<Vec<u8>>> {
    let bytes = project.folder.read(path)?;
    project.allowance.account(path).spend(bytes.as_ref().map_or(0, Vec::len))?;
    Ok(bytes)
}
