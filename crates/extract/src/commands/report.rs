//! Tells the modder what a command has done to their files.

use std::path::Path;

use anyhow::Result;

use crate::project::transaction::{Moved, Receipt};
use crate::{ui, words};

/// Files that are named one by one. The rest are counted.
pub const MAX_NAMED: usize = 50;

/// Prints a command's own `lines`, and then where the modder's files went.
pub fn print(lines: &[String], receipt: &Receipt) -> Result<()> {
    let (set_aside, renamed): (Vec<&Moved>, Vec<&Moved>) =
        receipt.moved.iter().partition(|moved| moved.is_set_aside);
    let mut lines = lines.to_vec();
    for Moved { from, to, .. } in renamed.iter().take(MAX_NAMED) {
        lines.push(format!("Your {from} is now {to}"));
    }
    if let more @ 1.. = renamed.len().saturating_sub(MAX_NAMED) {
        lines.push(format!("Likewise {}", words::count(more, "more file")));
    }
    for Moved { from, to, .. } in set_aside.iter().take(MAX_NAMED) {
        lines.push(format!("Your version of {from} is set aside in {to}"));
    }
    if let more @ 1.. = set_aside.len().saturating_sub(MAX_NAMED) {
        let more = words::count(more, "more file");
        lines.push(format!("Your versions of {more} are in .extract/replaced too"));
    }
    ui::print(&lines.join("\n"))
}

/// A path's last part, which stands for it in the history.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
