//! F5 in Tiled runs `extract` from the path, where a program that was only unzipped is not.

use std::path::Path;

use anyhow::Result;

use crate::disk;
use crate::formats::tiled;

/// On Windows, gives the mod's Tiled project this program's place, unless the path has one.
/// Gives a warning if that fails.
pub fn point_here(root: &Path) -> Option<String> {
    let project = root.join(tiled::PROJECT);
    if cfg!(windows)
        && project.is_file()
        && which::which_global("extract").is_err()
        && let Err(error) = rewrite(&project)
    {
        return Some(format!("{error:#}. F5 in Tiled will need extract on the path"));
    }
    None
}

fn rewrite(project: &Path) -> Result<()> {
    let old = disk::read(project)?;
    let new = tiled::with_program(&old, &std::env::current_exe()?.to_string_lossy())?;
    new.map_or(Ok(()), |new| disk::write_file(project, &new))
}
