//! A mod without its game: a zip of the manifest, the edited and added files, and `share.json`.
//!
//! The manifest names the game by its files' hashes, and lists the files that the receiver makes
//! again from their own copy.

pub mod contents;
pub mod in_place;
mod originals;
pub mod rebuild;
pub mod received;

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::Path;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use zip::write::SimpleFileOptions;

use super::folder::Contents;
use crate::paths;
use crate::source::Tree;

const FILE: &str = "share.json";
const VERSION: u64 = 1;

/// What `share.json` holds.
#[derive(Serialize, Deserialize)]
pub struct Share {
    share_version: u64,
    /// Edits that are copies of an unedited file, with that file's path.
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

/// Whether `path` is a zip that `share` wrote, or such a zip's content.
pub fn is_shared(path: &Path) -> bool {
    match path.is_dir() {
        true => path.join(FILE).is_file(),
        false => Tree::open(path).is_ok_and(|tree| {
            tree.is_some_and(|tree| tree.names().any(|name| paths::split(name).1 == FILE))
        }),
    }
}

/// No date, owner or system goes in, so the same files give the same zip everywhere.
pub fn zip(contents: &Contents) -> Result<Vec<u8>> {
    let options = SimpleFileOptions::default()
        .last_modified_time(zip::DateTime::default())
        .system(zip::System::Unix)
        .unix_permissions(0o644);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in contents {
        zip.start_file(path, options)?;
        zip.write_all(bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
