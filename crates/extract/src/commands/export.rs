use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::formats::text;
use crate::project::changes::{self, Reading};
use crate::project::layout::hash;
use crate::project::transaction::ReadAccess;
use crate::project::{Project, sheets};
use crate::{disk, paths, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// The start of the images' labels, such as keen_walk
    #[arg(value_name = "WHAT", required = true)]
    starts: Vec<String>,
    /// The sheet to write; FILE.json beside it describes its frames
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// Replace a sheet that is there
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let shown = args.output.display();
    let name = args.output.file_name().unwrap_or_default().to_string_lossy();
    ensure!(paths::extension(&name) == "png", "{shown} is no PNG file. End its name with .png");
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let changes = changes::find(&project, Reading::LENIENT)?;
    let (sheet, layout) = sheets::export(&changes, &args.starts, &name)?;
    let frames = layout["frames"].as_array().map_or(0, Vec::len);

    let described = args.output.with_extension("json");

    let files = [(&args.output, sheet), (&described, text::to_json(&layout)?)];
    for (path, bytes) in files.iter().filter(|(path, _)| path.exists() && !args.force) {
        ensure!(
            hash::is_untouched(&disk::read(path)?, Some(&hash::of(bytes))),
            "{} exists, and may hold your work. Choose another name, or add --force",
            path.display()
        );
    }
    files.iter().try_for_each(|(path, bytes)| disk::write_file(path, bytes))?;
    ui::print(&format!(
        "Wrote {} to {shown} and {}. Read it back with: extract import {} {}",
        words::count(frames, "frame"),
        described.display(),
        paths::quoted(&args.path),
        paths::quoted(&args.output)
    ))
}
