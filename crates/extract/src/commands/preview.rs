use std::path::PathBuf;

use anyhow::Result;
use idformats::PackOptions;

use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::{preview, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder; the page is MOD/preview/index.html
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Take the nearest colour for a pixel outside the palette
    #[arg(long)]
    nearest: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let project = Project::open(&args.path)?;
    let mut changes =
        changes::find(&project, Reading { everything: false, nearest: args.nearest })?;
    changes.review(&PackOptions::default());
    changes.problems.iter().for_each(ui::warn);
    let written = preview::write(&project, &changes, &ui::progress("Rendering"))?;
    let rendered = words::count(written.rendered, "file");
    let reused = written.reused;
    ui::print(&format!("Rendered {rendered} and reused {reused}. Open {}", written.page.display()))
}
