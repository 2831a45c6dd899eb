//! `extract undo`: takes back the last command that changed a mod.

use std::path::PathBuf;

use anyhow::Result;

use super::report;
use crate::project::transaction::{ReadAccess, WriteAccess, history, undo};
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Only list the commands that can be taken back, the newest first
    #[arg(long)]
    list: bool,
}

pub fn run(args: &Args) -> Result<()> {
    if args.list {
        return list(args);
    }
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let mut undone = undo::run(&access)?;
    // The report names only so many files, but one with newer work in it must always be named.
    let with_newer_work =
        undone.receipt.moved.extract_if(.., |moved| undone.edited_since.contains(&moved.from));
    for moved in with_newer_work {
        ui::warn(format_args!(
            "{} was edited after that command. Your version is in {}",
            moved.from, moved.to
        ));
    }
    report::print(&[format!("Took back: {}", undone.command)], &undone.receipt)
}

/// Prints the commands that can be taken back, the newest first.
fn list(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let mut lines = Vec::new();
    for (entry, step) in history::list(&access)?.iter().zip(1..) {
        let paths: Vec<&str> = entry.paths().collect();
        let files = match paths[..] {
            [only] => only.into(),
            _ => words::count(paths.len(), "file"),
        };
        lines.push(format!("{step:2}  {} ({files})", entry.command));
    }
    if lines.is_empty() {
        return ui::print("There is no command to undo");
    }
    ui::print(&lines.join("\n"))
}
