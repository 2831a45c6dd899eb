//! Tells the modder what a command has done to their files.

use std::path::Path;

use anyhow::Result;

use crate::project::transaction::{Moved, Receipt};
use crate::{ui, words};

/// How many files a report names one by one. The rest are only counted.
pub const MAX_NAMED: usize = 50;

/// Prints `lines`, and then where the command has moved files that the modder wrote.
pub fn print(lines: &[String], receipt: &Receipt) -> Result<()> {
    let (set_aside, renamed): (Vec<&Moved>, Vec<&Moved>) =
        receipt.moved.iter().partition(|moved| moved.is_set_aside);
    let mut lines = lines.to_vec();
    for Moved { from, to, .. } in renamed.iter().take(MAX_NAMED) {
        lines.push(format!("Your {from} is now {to}"));
    }
    if renamed.len() > MAX_NAMED {
        let more = words::count(renamed.len() - MAX_NAMED, "more file");
        lines.push(format!("The same goes for {more}"));
    }
    for Moved { from, to, .. } in set_aside.iter().take(MAX_NAMED) {
        lines.push(format!("Your version of {from} is set aside in {to}"));
    }
    if set_aside.len() > MAX_NAMED {
        let more = words::count(set_aside.len() - MAX_NAMED, "more file");
        lines.push(format!("Your versions of {more} are in .extract/replaced too"));
    }
    ui::print(&lines.join("\n"))
}

/// Gives the last part of a path, which is how `undo --list` shows an argument.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}
