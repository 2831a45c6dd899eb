//! Names the copies in `.extract/replaced`.
//!
//! The modder's version of a file goes there when a command puts another in its place. No command
//! ever deletes what lies there.

use std::path::Path;

use anyhow::Result;

use super::record::is_plain_file;
use crate::paths;
use crate::project::layout::hash;

/// The folder's path in the mod.
pub const FOLDER: &str = ".extract/replaced";
/// How many digits of a copy's hash stand in front of its name.
const HASH_DIGITS: usize = 8;

/// Gives the path in the mod at which to keep the version of `path` that has the hash `file_hash`.
/// The place is free, or holds the same bytes already.
pub fn path_for(root: &Path, path: &str, file_hash: &str) -> Result<String> {
    let (folder, name) = paths::split(path);
    let folder = if folder.is_empty() { FOLDER.into() } else { format!("{FOLDER}/{folder}") };
    let mut copy = format!("{folder}/{file_hash:.HASH_DIGITS$}_{name}");

    // The modder may have gone on working in an earlier copy, which must then stay.
    let mut attempt = 1;
    while is_plain_file(&root.join(&copy)) && hash::of_file(&root.join(&copy))? != file_hash {
        attempt += 1;
        copy = format!("{folder}/{file_hash:.HASH_DIGITS$}-{attempt}_{name}");
    }
    Ok(copy)
}
