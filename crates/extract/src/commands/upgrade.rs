use std::path::PathBuf;

use anyhow::Result;

use crate::project::layout::names;
use crate::project::{Project, upgrade};
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Put what each file is for into its name
    #[arg(long)]
    names: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let outcome = upgrade::run(&Project::open(&args.path)?, args.names)?;
    outcome.warnings.iter().for_each(ui::warn);
    let shown = args.path.display();
    if outcome.written == 0 {
        return ui::print(&format!("{shown} is up to date"));
    }
    let written = words::count(outcome.written, "file");
    let edits = words::count(outcome.edits, "edit");
    let mut lines = vec![format!("Upgraded {shown}: wrote {written} and kept {edits}")];
    if !outcome.converted.is_empty() {
        lines.push(format!(
            "These were converted or set aside; your versions are in {}/replaced:",
            names::STATE
        ));
        lines.extend(outcome.converted.iter().map(|path| format!("  {path}")));
    }
    ui::print(&lines.join("\n"))
}
