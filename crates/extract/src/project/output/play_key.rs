//! F5 in Tiled runs `extract` from the path, where a program that was only unzipped is not.

use std::path::Path;

use anyhow::Result;

use crate::disk;
use crate::formats::tiled;
use crate::project::transaction::{Transaction, WriteAccess};

/// On Windows, gives the mod's Tiled project this program's place, unless the path has one.
/// Gives a warning if that fails.
pub fn point_here(root: &Path) -> Option<String> {
    let project = root.join(tiled::PROJECT);
    if cfg!(windows)
        && project.is_file()
        && which::which_global("extract").is_err()
        && let Err(error) = rewrite(root)
    {
        return Some(format!("{error:#}. F5 in Tiled will need extract on the path"));
    }
    None
}

fn rewrite(root: &Path) -> Result<()> {
    // The caller has just used the mod, and so has reported any command that was stopped.
    let access = WriteAccess::acquire(root, &mut Vec::new())?;
    let old = disk::read(&root.join(tiled::PROJECT))?;
    let program = std::env::current_exe()?;
    let Some(new) = tiled::with_program(&old, &program.to_string_lossy())? else { return Ok(()) };
    let mut transaction = Transaction::new(&access, None);
    transaction.amend(tiled::PROJECT, new);
    transaction.commit_without_history().map(drop)
}
