//! Lists everything in a folder that is to be copied or sorted, hidden files and links too.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use walkdir::{DirEntry, WalkDir};

use crate::{disk, paths};

/// A file, a link or a device that a listing has found.
pub struct DiskFile {
    /// The path from the folder's top, with `/`. A name that is not Unicode is not exact here.
    pub name: String,
    /// The exact place on the disk.
    pub path: PathBuf,
    /// Whether this is an ordinary file, and no link or device.
    pub is_plain: bool,
}

/// Lists all that lies in `root`, sorted by name. Git's store and the stages in which other
/// commands prepare their output are left out.
pub fn all_files(root: &Path) -> Result<Vec<DiskFile>> {
    let mut files = Vec::new();
    let walk = WalkDir::new(root).min_depth(1).sort_by_file_name().into_iter();
    for found in walk.filter_entry(|found| !is_git_store_or_stage(found)) {
        let found = found.with_context(|| format!("cannot read {}", root.display()))?;
        if found.file_type().is_dir() {
            continue;
        }
        // The walk never leaves `root`, so every file has a path below it.
        let name = paths::below(root, found.path()).unwrap_or_default();
        let is_plain = found.file_type().is_file();
        files.push(DiskFile { name, path: found.into_path(), is_plain });
    }
    Ok(files)
}

fn is_git_store_or_stage(found: &DirEntry) -> bool {
    if found.depth() != 1 {
        return false;
    }
    let name = found.file_name().to_string_lossy();
    name == ".git" || (found.file_type().is_dir() && disk::is_staging_folder(&name, ""))
}
