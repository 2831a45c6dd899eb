//! Brings a mod's generated files up to date, in passing, for the commands that only read the mod.

use std::path::Path;

use anyhow::Result;

use crate::project::added_tiles;
use crate::project::changes::Changes;
use crate::project::transaction::{ReadAccess, WriteAccess};
use crate::ui;

/// Gives up `access`, and updates the tilesets if the modder has put files into a folder `added`, or
/// taken any out. The command does not depend on that, so a failure is only a warning.
pub fn release_and_update_tilesets(access: ReadAccess, changes: &Changes<'_>) {
    let root = access.root().to_owned();
    drop(access);
    if let Err(error) = update_tilesets(&root, changes) {
        ui::warn(format_args!("{error:#}. So Tiled does not offer the added assets yet"));
    }
}

fn update_tilesets(root: &Path, changes: &Changes<'_>) -> Result<()> {
    // The mod is locked for writing only if there is something to write.
    if added_tiles::updates(changes)?.is_empty() {
        return Ok(());
    }
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(root, warnings))?;
    added_tiles::refresh(&access)
}
