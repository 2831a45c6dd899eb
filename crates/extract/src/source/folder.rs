//! Lists the ordinary files of a folder.

use std::path::Path;

use anyhow::{Context, Result};
use walkdir::WalkDir;

use super::allowance::check_count;
use crate::paths;

/// Each file's name and size, down to `depth`.
pub fn list(path: &Path, depth: usize, warnings: &mut Vec<String>) -> Result<Vec<(String, u64)>> {
    let mut files = Vec::new();
    let walk = WalkDir::new(path).min_depth(1).max_depth(depth).sort_by_file_name().into_iter();
    let is_left_out = |item: &walkdir::DirEntry| {
        let name = item.file_name().to_string_lossy();
        paths::is_clutter(&name) || (item.file_type().is_dir() && name.starts_with('.'))
    };
    for (count, item) in walk.filter_entry(|item| !is_left_out(item)).enumerate() {
        let item = item.with_context(|| format!("cannot read {}", path.display()))?;
        check_count(count).with_context(|| path.display().to_string())?;
        // A link to a file counts as that file. Pipes and devices would hang the reader.
        match item.path().metadata() {
            Ok(meta) if meta.is_file() => {
                files.push((paths::below(path, item.path()).unwrap_or_default(), meta.len()));
            }
            _ if item.file_type().is_dir() || depth == 1 => {}
            _ => warnings.push(format!(
                "{} is not an ordinary file, and is left out",
                item.path().display()
            )),
        }
    }
    Ok(files)
}
