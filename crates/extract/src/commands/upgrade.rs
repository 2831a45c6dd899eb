//! `extract upgrade`: gives an older mod what `unpack` writes today, and keeps its edits.

use std::path::PathBuf;

use anyhow::Result;

use super::report;
use crate::project::transaction::{Transaction, WriteAccess};
use crate::project::{Project, upgrade};
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Add a label to each file name, as in 0130_keen_stand_right.png
    #[arg(long)]
    names: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let outcome = upgrade::run(&project, args.names)?;
    outcome.warnings.iter().for_each(ui::warn);
    let mut transaction = Transaction::new(&access, Some(&project.folder.manifest));
    transaction.extend(outcome.changes);
    transaction.mark_disposable(outcome.disposable);
    let receipt = transaction.commit(if args.names { "upgrade --names" } else { "upgrade" })?;

    let shown = args.path.display();
    if receipt.changed.is_empty() {
        return ui::print(&format!("{shown} is up to date"));
    }
    let changed = words::count(receipt.changed.len(), "file");
    let edits = words::count(outcome.edits, "edit");
    report::print(&[format!("Upgraded {shown}: changed {changed} and kept {edits}")], &receipt)
}
