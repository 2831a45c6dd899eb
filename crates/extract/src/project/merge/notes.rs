//! Takes over the other mod's notes, such as its README.

use anyhow::Result;

use crate::paths;
use crate::project::changes::Changes;
use crate::project::folder::{Contents, Folder};
use crate::project::inventory::Key;

/// Gives their notes that my folder lacks, under the names that they get there. Each of their
/// strays gets a warning.
pub fn take_over(
    mine: &Folder,
    theirs: &Changes<'_>,
    warnings: &mut Vec<String>,
) -> Result<Contents> {
    let their_folder = &theirs.project.folder;
    let mut notes = Contents::new();
    for part in theirs.inventory.unread() {
        let path = part.path();
        if !matches!(part.key, Key::Note) {
            warnings.push(format!("their {path} is left out, since pack does not read it"));
            continue;
        }
        // The path comes from their folder's listing, so the file is there.
        let bytes = their_folder.read(path)?.unwrap_or_default();
        if let Some(name) = name_for_note(path, &bytes, mine, their_folder) {
            notes.insert(name, bytes);
        }
    }
    Ok(notes)
}

/// Gives the name for their note at `path`, or `None` if my folder has that note already. If the
/// name is taken, it gets a number, as in `README_2.md`.
fn name_for_note(path: &str, bytes: &[u8], mine: &Folder, theirs: &Folder) -> Option<String> {
    let (stem, ending) = path.split_at(paths::stem(path).len());
    let mut name = path.to_owned();
    let mut number = 1;
    while !mine.holds(&name, bytes) {
        let is_their_other_file = name != path && theirs.find(&name).is_some();
        if mine.find(&name).is_none() && !is_their_other_file {
            return Some(name);
        }
        number += 1;
        name = format!("{stem}_{number}{ending}");
    }
    None
}
