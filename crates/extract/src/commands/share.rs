//! `extract share`: zips a mod's edits, without the game.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use idformats::PackOptions;

use super::named_output::NamedOutputs;
use super::report;
use crate::project::changes::{self, Reading};
use crate::project::transaction::WriteAccess;
use crate::project::{Project, sharing};
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// The zip to write. An existing file is replaced only if extract share wrote it
    #[arg(short, long, value_name = "FILE.zip")]
    output: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let shown = args.output.display();
    ensure!(
        !args.output.exists() || (args.output.is_file() && sharing::is_shared(&args.output)),
        "{shown} exists, and is not a shared mod. Choose another name"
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
        ui::warn("nothing is edited, so the zip holds no changes");
    }
    let game = &project.folder.manifest.game;
    let needed_game = match project.game.script() {
        Some(script) => {
            ui::warn(format_args!(
                "this mod is built on the fan mod that {script} belongs to, so others need that fan \
                 mod and not the stock game. To put the fan mod into the zip too, unpack it with \
                 --base"
            ));
            format!("that fan mod of {game}")
        }
        None => format!("the same copy of {game}"),
    };

    let mut outputs = NamedOutputs::new(&access, &project.folder.manifest);
    outputs.add(&args.output, sharing::zip(&selection.contents)?)?;
    let receipt = outputs.write(&format!("share {}", report::file_name(&args.output)))?;
    let edits = words::count(changes.edits.len(), "edit");
    let line = format!(
        "Wrote {edits} to {shown}. Anyone who has {needed_game} can use it with extract apply"
    );
    report::print(&[line], &receipt)
}
