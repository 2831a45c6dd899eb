//! Applies the modder's own CKPatch scripts.

use idformats::Files;

use super::finding::Finding;
use super::{Changes, Edit};
use crate::project::folder::Contents;
use crate::project::inventory::scripts;

/// Applies the scripts in `patches/`, in the order of their paths.
pub fn apply(changes: &mut Changes<'_>) {
    let files = read_files(changes);
    let paths: Vec<&str> = changes.inventory.scripts().map(|part| part.path()).collect();
    for path in paths {
        let Some(bytes) = files.get(path) else { continue };
        let said = |message: String| Finding::new(Some(path), message);
        // Its words take far more room than its characters, and it is checked against the EXE.
        if changes.project.allowance.account(path).spend(16 * bytes.len() + (1 << 16)).is_err() {
            return;
        }
        match changes.editor.add_script(path, &files) {
            Ok(warnings) => changes.warnings.extend(warnings.into_iter().map(said)),
            Err(errors) => {
                changes.problems.extend(errors.all().map(|error| said(error.message().into())));
            }
        }
        changes.edits.push(Edit { path: path.into(), label: None, asset: None, added: true });
    }
}

/// The scripts and what they load. A file that cannot be read joins the problems.
fn read_files(changes: &mut Changes<'_>) -> Files {
    let mut files = Contents::new();
    for path in changes.inventory.scripts().flat_map(|part| part.paths()) {
        if files.contains_key(path) {
            continue;
        }
        match changes.project.folder.read(path) {
            Ok(bytes) => drop(files.insert(path.into(), bytes.unwrap_or_default())),
            Err(error) => changes.problems.push(Finding::new(Some(path), format!("{error:#}"))),
        }
    }
    scripts::with_original_names(files)
}
