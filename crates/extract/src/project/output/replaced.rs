//! Where a modder's own version of a file goes when a command puts another in its place.

use std::path::Path;

use anyhow::Result;

use crate::project::layout::{hash, names};
use crate::{disk, paths};

/// Returns the copy's path in the mod.
pub fn keep(root: &Path, path: &str, bytes: &[u8]) -> Result<String> {
    let (folder, name) = paths::split(path);
    let parts = [names::STATE, "replaced", folder, &format!("{:.8}_{name}", hash::of(bytes))];
    let copy = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/");
    disk::write_file(&disk::prepare(root, &copy)?, bytes)?;
    Ok(copy)
}
