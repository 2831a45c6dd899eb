//! `extract preview`: writes a page that shows and plays everything in a mod.

use std::path::PathBuf;

use anyhow::Result;
use idformats::PackOptions;

use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::layout::names;
use crate::project::transaction::ReadAccess;
use crate::project::transaction::cache::Cache;
use crate::{preview, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder. The page is written to MOD/preview/index.html
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Replace a colour that is not in the palette with the nearest one
    #[arg(long)]
    nearest: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let mut changes =
        changes::find(&project, Reading { everything: false, nearest: args.nearest })?;
    changes.review(&PackOptions::default());
    changes.problems.iter().for_each(ui::warn);
    let cache = Cache::open(&access, names::PREVIEW)?;
    let written = preview::write(&changes, &cache, &ui::progress("Rendering"))?;
    let rendered = words::count(written.rendered, "file");
    let reused = written.reused;
    ui::print(&format!("Rendered {rendered} and reused {reused}. Open {}", written.page.display()))
}
