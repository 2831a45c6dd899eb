//! `.extract/replaced`, where a modder's version of a file goes when a command puts another in its
//! place. No command ever deletes what lies there.

use std::path::Path;

use anyhow::Result;

use super::record::is_plain_file;
use crate::paths;
use crate::project::layout::hash;

pub const FOLDER: &str = ".extract/replaced";
/// The digits of its hash that stand in front of a copy's name.
const DIGITS: usize = 8;

/// Where in the mod to keep the version of `path` that has this hash. The place is free, or holds
/// the same bytes already.
pub fn path_for(root: &Path, path: &str, version: &str) -> Result<String> {
    let (folder, name) = paths::split(path);
    let folder = if folder.is_empty() { FOLDER.into() } else { format!("{FOLDER}/{folder}") };
    let mut copy = format!("{folder}/{version:.DIGITS$}_{name}");
    // The modder may have gone on working in an earlier copy.
    let mut attempt = 1;
    while is_plain_file(&root.join(&copy)) && hash::of_file(&root.join(&copy))? != version {
        attempt += 1;
        copy = format!("{folder}/{version:.DIGITS$}-{attempt}_{name}");
    }
    Ok(copy)
}
