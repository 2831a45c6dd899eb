//! `extract restore`: brings back files as `unpack` wrote them.

use std::path::PathBuf;

use anyhow::Result;

use super::report;
use crate::project::changes::{self, Reading};
use crate::project::transaction::{Transaction, WriteAccess};
use crate::project::{Project, restore};
use crate::ui;

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Files or folders in the mod. Your versions are kept in MOD/.extract/replaced
    #[arg(value_name = "PATH", required = true)]
    targets: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let changes = changes::find_what_fits(&project, Reading::LENIENT)?;
    let mut transaction = Transaction::new(&access, Some(&project.folder.manifest));
    let outcome = restore::run(&changes, &args.targets, &mut transaction)?;
    let targets: Vec<String> = args.targets.iter().map(|path| report::file_name(path)).collect();
    let receipt = transaction.commit(&format!("restore {}", targets.join(" ")))?;
    outcome.warnings.iter().for_each(ui::warn);
    if receipt.changed.is_empty() {
        return ui::print("Nothing to restore: those files are the originals already");
    }
    report::print(&outcome.lines, &receipt)
}
