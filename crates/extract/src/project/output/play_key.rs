//! Makes the key F5 in Tiled find this program.
//!
//! A mod's Tiled project runs `extract` by its bare name. That fails if the program was only
//! unzipped, and so is not on the search path.

use std::path::Path;

use anyhow::Result;

use crate::disk;
use crate::formats::tiled;
use crate::project::transaction::{Transaction, WriteAccess};

/// Writes this program's place into the Tiled project of the mod at `root`. Gives a warning if that
/// fails.
///
/// This happens only on Windows, and only if the search path has no `extract`.
pub fn point_to_this_program(root: &Path) -> Option<String> {
    let is_needed = cfg!(windows)
        && root.join(tiled::PROJECT).is_file()
        && which::which_global("extract").is_err();
    if is_needed && let Err(error) = write_program_path(root) {
        return Some(format!(
            "{error:#}. The key F5 in Tiled will only work if you add extract's folder to PATH"
        ));
    }
    None
}

fn write_program_path(root: &Path) -> Result<()> {
    // The caller has just used the mod, and so has warned of any command that was stopped.
    let access = WriteAccess::acquire(root, &mut Vec::new())?;
    let old = disk::read(&root.join(tiled::PROJECT))?;
    let program = std::env::current_exe()?;
    let Some(new) = tiled::with_program(&old, &program.to_string_lossy())? else { return Ok(()) };

    let mut transaction = Transaction::new(&access, None);
    transaction.amend(tiled::PROJECT, new);
    transaction.commit_without_history()?;
    Ok(())
}
