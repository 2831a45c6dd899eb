use std::path::PathBuf;

use anyhow::{Result, ensure};
use idformats::PackOptions;

use crate::project::changes::{self, Reading};
use crate::project::transaction::ReadAccess;
use crate::project::{Project, sharing};
use crate::{disk, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// The zip to write; only an earlier share is replaced
    #[arg(short, long, value_name = "FILE.zip")]
    output: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let shown = args.output.display();
    ensure!(
        !args.output.exists() || (args.output.is_file() && sharing::is_shared(&args.output)),
        "{shown} exists, and is no shared mod. Choose another name"
    );
    // Work in progress may break a rule or the palette, but it must be readable.
    let mut changes = changes::find(&project, Reading::LENIENT)?;
    changes.problems.iter().for_each(ui::error);
    ensure!(
        changes.problems.is_empty(),
        "nothing was written, because of {}",
        words::count(changes.problems.len(), "problem")
    );
    changes.review(&PackOptions::default());
    for problem in &changes.problems {
        ui::warn(format_args!("pack will refuse {problem}"));
    }

    let selection = sharing::contents::select(&changes)?;
    for path in &selection.left_out {
        ui::warn(format_args!("{path} is left out, since pack does not read it"));
    }
    if changes.edits.is_empty() {
        ui::warn("nothing is edited");
    }
    disk::write_file(&args.output, &sharing::zip(&selection.contents)?)?;
    ui::print(&format!(
        "Wrote {} to {shown}. Whoever has {} gets the mod with extract apply",
        words::count(changes.edits.len(), "edit"),
        project.folder.manifest.game
    ))
}
