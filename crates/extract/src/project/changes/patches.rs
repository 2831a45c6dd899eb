//! Applies the modder's own CKPatch scripts.

use idformats::Files;

use super::finding::Finding;
use super::{Changes, Edit};
use crate::project::folder::Contents;
use crate::project::inventory::scripts;

/// What a script counts against the mod's limit on memory, for each of its bytes. Its words take
/// far more room than its characters.
const COST_PER_BYTE: usize = 16;
/// What a script counts however short it is, since each script is checked against the EXE.
const COST_PER_SCRIPT: usize = 1 << 16;

/// Applies the scripts in `patches/`, in the order of their paths. Each counts as an edit.
pub fn apply(changes: &mut Changes<'_>) {
    let files = read_files(changes);
    let script_paths: Vec<&str> = changes.inventory.scripts().map(|part| part.path()).collect();
    for path in script_paths {
        // A script that cannot be read is among the problems already.
        let Some(script) = files.get(path) else { continue };
        let cost = COST_PER_BYTE * script.len() + COST_PER_SCRIPT;
        if changes.project.allowance.account(path).spend(cost).is_err() {
            // The caller checks the allowance, and reports that it is spent.
            return;
        }

        let finding = |message: String| Finding::new(Some(path), message);
        match changes.editor.add_script(path, &files) {
            Ok(warnings) => changes.warnings.extend(warnings.into_iter().map(finding)),
            Err(errors) => {
                changes.problems.extend(errors.all().map(|error| finding(error.message().into())));
            }
        }
        changes.edits.push(Edit::added_file(path));
    }
}

/// Reads the scripts and the files that they load. A file that cannot be read joins the problems.
fn read_files(changes: &mut Changes<'_>) -> Files {
    let mut files = Contents::new();
    for path in changes.inventory.scripts().flat_map(|part| part.paths()) {
        if files.contains_key(path) {
            continue;
        }
        match changes.project.folder.read(path) {
            Ok(bytes) => {
                // These paths come from the folder's listing, so none is missing.
                files.insert(path.into(), bytes.unwrap_or_default());
            }
            Err(error) => changes.problems.push(Finding::new(Some(path), format!("{error:#}"))),
        }
    }
    scripts::with_original_names(files)
}
