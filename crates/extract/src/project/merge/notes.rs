//! Takes over the other mod's notes, such as its README.

use anyhow::Result;

use crate::paths;
use crate::project::changes::Changes;
use crate::project::folder::{Contents, Folder};
use crate::project::inventory::Key;

/// Their notes that I lack. Of two with one name, theirs gets a number. Their strays are named.
pub fn take_over(
    mine: &Folder,
    theirs: &Changes<'_>,
    warnings: &mut Vec<String>,
) -> Result<Contents> {
    let mut notes = Contents::new();
    for part in theirs.inventory.unread() {
        let path = part.path();
        if !matches!(part.key, Key::Note) {
            warnings.push(format!("their {path} is left out, since pack does not read it"));
            continue;
        }
        let bytes = theirs.project.folder.read(path)?.unwrap_or_default();
        let (stem, ending) = path.split_at(paths::stem(path).len());
        let numbered = (2..).map(|number| format!("{stem}_{number}{ending}"));
        for name in std::iter::once(path.to_owned()).chain(numbered) {
            if matches!(mine.read(&name), Ok(Some(my_bytes)) if my_bytes == bytes) {
                break;
            }
            let is_theirs = name != path && theirs.project.folder.find(&name).is_some();
            if mine.find(&name).is_none() && !is_theirs {
                notes.insert(name, bytes);
                break;
            }
        }
    }
    Ok(notes)
}
