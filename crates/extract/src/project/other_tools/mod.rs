//! Takes the work that was done in another tool into a mod.
//!
//! Such a tool's files hold the whole game, so only what differs from the original is an edit. The
//! edits are merged with the mod's own, as those of a shared mod are.
//!
//! | Module | Job |
//! | --- | --- |
//! | `export` | Lists the files that ModId has exported |
//! | `slots`, `named_chunks` | Find the place in the game that each of those files is for |
//! | `modid` | Reads the files as assets |
//! | `intake` | Merges assets with the mod's, and writes their files |
//! | `tli` | Does all that for the tile properties in a `.tli` file |

mod export;
mod intake;
pub mod modid;
mod named_chunks;
mod slots;
pub mod tli;

pub use export::Export;

use super::merge::{Picker, Side};
use crate::words;

/// How many files or conflicts a message names. The rest are only counted.
const MAX_NAMED: usize = 20;

/// Makes the picker for an import, in which "theirs" is the other tool's version.
fn picker(is_forced: bool) -> Picker {
    Picker::new(Some(if is_forced { Side::Theirs } else { Side::Mine }))
}

/// Warns of the places that both the mod and the imported files change, unless the modder has asked
/// for the imported version.
fn warn_of_conflicts(picker: &Picker, warnings: &mut Vec<String>) {
    let conflicts = &picker.conflicts;
    if conflicts.is_empty() || matches!(picker.prefer, Some(Side::Theirs)) {
        return;
    }
    let mut named = conflicts[..conflicts.len().min(MAX_NAMED)].join("\n  ");
    if conflicts.len() > MAX_NAMED {
        named += &format!("\n  and {} more", conflicts.len() - MAX_NAMED);
    }
    warnings.push(format!(
        "the mod has another edit in {}, and keeps it:\n  {named}\nTo take the imported version, \
         add --force",
        words::count(conflicts.len(), "place")
    ));
}
