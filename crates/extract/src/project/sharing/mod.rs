//! A mod without its game: a zip of the manifest, the edited and added files, and `share.json`.
//!
//! The manifest names the game by its files' hashes, and lists the files that the receiver makes
//! again from their own copy.
//!
//! | Module | Job |
//! | --- | --- |
//! | `contents` | Chooses the files that `share` sends |
//! | `received` | Reads a shared mod, and takes only what a mod may have |
//! | `originals` | Finds the mod's game in the receiver's copy |
//! | `rebuild` | Makes the whole mod from those two, in memory |
//! | `in_place` | Writes that mod into the shared mod's own folder |

pub mod contents;
pub mod in_place;
mod originals;
pub mod rebuild;
pub mod received;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use crate::formats::pk3;

use super::folder::Contents;
use crate::paths;
use crate::source::Tree;

/// The path of the file that marks a shared mod.
const FILE: &str = "share.json";
/// The version of that file which is written, and the newest that is read.
const VERSION: u64 = 1;

/// What `share.json` holds.
#[derive(Serialize, Deserialize)]
pub struct Share {
    share_version: u64,
    /// The edits that are copies of an unedited file. Each path leads to the path of its source.
    #[serde(default)]
    copies: BTreeMap<String, String>,
}

impl Share {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let share: Self = serde_json::from_slice(bytes)?;
        ensure!(
            share.share_version <= VERSION,
            "its share_version is {}, and this extract reads up to {VERSION}. Install a newer \
             extract",
            share.share_version
        );
        Ok(share)
    }
}

/// Whether `path` is a zip that `share` wrote, or a folder with such a zip's content.
pub fn is_shared(path: &Path) -> bool {
    if path.is_dir() {
        return path.join(FILE).is_file();
    }
    // A file that does not open as a zip is no shared mod.
    let Ok(Some(tree)) = Tree::open(path) else { return false };
    tree.names().any(|name| paths::split(name).1 == FILE)
}

/// Makes the zip of a shared mod. No date, owner or system goes in, so the same files give the
/// same zip everywhere.
pub fn zip(contents: &Contents) -> Result<Vec<u8>> {
    let files: Vec<(&str, &[u8])> =
        contents.iter().map(|(path, bytes)| (path.as_str(), bytes.as_slice())).collect();
    pk3::zip(&files)
}
