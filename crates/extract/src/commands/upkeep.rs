//! Brings a mod's generated files up to date, in passing, for the commands that only read the mod.

use crate::project::added_tiles;
use crate::project::changes::Changes;
use crate::project::transaction::{ReadAccess, WriteAccess};
use crate::ui;

/// Gives up `access`, and updates the tilesets if the modder has put files into a folder `added`, or
/// taken any out. The command does not depend on that, so a failure is only a warning.
pub fn release_and_update_tilesets(access: ReadAccess, changes: &Changes<'_>) {
    let root = access.root().to_owned();
    drop(access);
    let outcome = added_tiles::updates(changes).and_then(|updates| {
        if updates.is_empty() {
            return Ok(());
        }
        added_tiles::refresh(&ui::with_warnings(|warnings| WriteAccess::acquire(&root, warnings))?)
    });
    if let Err(error) = outcome {
        ui::warn(format_args!("{error:#}. So Tiled does not offer the added assets yet"));
    }
}
