//! Lists the ordinary files of a folder.

use std::path::Path;

use anyhow::{Context, Result};
use walkdir::{DirEntry, WalkDir};

use super::allowance::check_file_count;
use crate::paths;

/// How far a listing goes into a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// Only the files that lie directly in the folder are listed.
    TopOnly,
    /// The files of all subfolders are listed too.
    Recursive,
}

/// Gives the path of each file, as seen from `folder`, and its size.
///
/// Hidden folders, and the files that file managers leave behind, are skipped. A recursive listing
/// warns of anything else that is not an ordinary file or folder.
pub fn list(folder: &Path, depth: Depth, warnings: &mut Vec<String>) -> Result<Vec<(String, u64)>> {
    let max_depth = match depth {
        Depth::TopOnly => 1,
        Depth::Recursive => usize::MAX,
    };
    let walk = WalkDir::new(folder).min_depth(1).max_depth(max_depth).sort_by_file_name();

    let mut files = Vec::new();
    for (count, entry) in walk.into_iter().filter_entry(|entry| !is_skipped(entry)).enumerate() {
        let entry = entry.with_context(|| format!("cannot read {}", folder.display()))?;
        check_file_count(count).with_context(|| folder.display().to_string())?;

        // A link to a file counts as that file. Reading a pipe or a device could hang.
        if let Ok(metadata) = entry.path().metadata()
            && metadata.is_file()
        {
            let name = paths::below(folder, entry.path()).unwrap_or_default();
            files.push((name, metadata.len()));
        } else if depth == Depth::Recursive && !entry.file_type().is_dir() {
            let path = entry.path().display();
            warnings.push(format!("{path} is not an ordinary file, and is left out"));
        }
    }
    Ok(files)
}

fn is_skipped(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    let is_hidden_folder = entry.file_type().is_dir() && name.starts_with('.');
    is_hidden_folder || paths::is_clutter(&name)
}
