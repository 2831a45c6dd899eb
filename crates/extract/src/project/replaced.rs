//! Where a modder's own version of a file goes when a command puts another in its place.

use std::path::Path;

use anyhow::{Context, Result};

use super::{Project, hash, naming};
use crate::{disk, paths};

/// Takes a file out of the mod. Returns what to tell the modder.
pub fn set_aside(project: &Project, path: &str) -> Result<String> {
    let root = &project.folder.root;
    let copy = keep(root, path, &project.folder.read(path)?.unwrap_or_default())?;
    std::fs::remove_file(root.join(path)).with_context(|| format!("cannot remove {path}"))?;
    Ok(format!("Moved {path} to {copy}"))
}

/// Returns the copy's path in the mod.
pub fn keep(root: &Path, path: &str, bytes: &[u8]) -> Result<String> {
    let (folder, name) = paths::split(path);
    let parts = [naming::STATE, "replaced", folder, &format!("{:.8}_{name}", hash::of(bytes))];
    let copy = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/");
    disk::write_file(&disk::prepare(root, &copy)?, bytes)?;
    Ok(copy)
}
