//! Lists everything in a folder that is to be copied or sorted, hidden files and links too.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use walkdir::{DirEntry, WalkDir};

use crate::{disk, paths};

/// Something in a folder, other than a folder.
pub struct DiskFile {
    /// Its path from the folder's top, with `/`. A name that is not Unicode is lost here.
    pub name: String,
    pub path: PathBuf,
    /// Whether it is an ordinary file, and no link or device.
    pub is_plain: bool,
}

/// All that lies in `root`, besides git's own store and the stages of other commands.
pub fn all_files(root: &Path) -> Result<Vec<DiskFile>> {
    let mut files = Vec::new();
    let walk = WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
    for item in walk.filter_entry(|item| !is_skipped(item)) {
        let item = item.with_context(|| format!("cannot read {}", root.display()))?;
        if !item.file_type().is_dir() {
            let name = paths::below(root, item.path()).unwrap_or_default();
            let is_plain = item.file_type().is_file();
            files.push(DiskFile { name, path: item.into_path(), is_plain });
        }
    }
    Ok(files)
}

fn is_skipped(item: &DirEntry) -> bool {
    let name = item.file_name().to_string_lossy();
    item.depth() == 1
        && (name == ".git" || (item.file_type().is_dir() && disk::is_stage(&name, "")))
}
