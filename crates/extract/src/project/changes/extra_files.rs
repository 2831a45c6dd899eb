//! Reads the files that a mod adds to the game's folder as they are.

use super::finding::Finding;
use super::{Changes, Edit};
use crate::project::inventory::Key;
use crate::project::layout::{allowed_files, manifest};

pub fn read(changes: &mut Changes<'_>) {
    let project = changes.project;
    for part in &changes.inventory.parts {
        let Key::ExtraFile(extra) = part.key else { continue };
        let said = |message: String| Finding::new(Some(&extra.path), message);
        if !allowed_files::is_extra_file(&project.game, &extra.file) {
            changes.problems.push(said(format!(
                "a mod may not add a file called {:.40} to the game. Take it off extra_files in {}",
                extra.file,
                manifest::FILE
            )));
            continue;
        }
        let read = project.folder.read(&extra.path).and_then(|bytes| {
            project.allowance.account(&extra.path).spend(bytes.as_ref().map_or(0, Vec::len))?;
            Ok(bytes)
        });
        match read {
            Ok(Some(bytes)) => {
                changes.extra_files.push((&extra.file, bytes));
                changes.edits.push(Edit {
                    path: extra.path.clone(),
                    label: None,
                    asset: None,
                    added: true,
                });
            }
            Ok(None) => changes.warnings.push(said(format!(
                "it is missing, so the game lacks the {} that a patch makes it open. Bring it back",
                extra.file
            ))),
            Err(error) => changes.problems.push(said(format!("{error:#}"))),
        }
    }
}
