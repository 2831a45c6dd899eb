//! `extract export`: puts images on one sheet, to paint them together.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::named_output::NamedOutputs;
use super::report;
use crate::formats::{sheet_json, text};
use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::sheets::{self, Memory};
use crate::project::transaction::WriteAccess;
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
    /// Replace a sheet that is there; a painted one is kept in MOD/.extract/replaced
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let shown = args.output.display();
    let name = args.output.file_name().unwrap_or_default().to_string_lossy();
    ensure!(paths::extension(&name) == "png", "{shown} is no PNG file. End its name with .png");
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let changes = changes::find(&project, Reading::LENIENT)?;
    let exported = sheets::export(&changes, &args.starts, &name)?;
    let memory = Memory::of(&access, &args.output)?;
    let described = args.output.with_extension("json");

    let mut outputs = NamedOutputs::new(&access, &project.folder.manifest);
    let refusal = |path: &Path| {
        format!(
            "{} exists, and may hold your work. Choose another name, or add --force",
            path.display()
        )
    };
    if args.output.exists() {
        let old = disk::read(&args.output)?;
        if old != exported.png && !memory.is_unpainted(&old) {
            ensure!(args.force, refusal(&args.output));
            outputs.keep_old(&args.output)?;
        }
    }
    ensure!(
        args.force || !described.exists() || is_our_description(&described),
        refusal(&described)
    );
    outputs.add(&args.output, exported.png.clone())?;
    outputs.add(&described, exported.json)?;
    let receipt = outputs.write(&format!("export {name}"))?;
    if let Err(error) = memory.remember_export(&access, &exported.png, &exported.layout) {
        ui::warn(format_args!("{error:#}. So keep {} as it is", described.display()));
    }
    let line = format!(
        "Wrote {} to {shown} and {}. Read it back with: extract import {} {}",
        words::count(exported.layout.cells.len(), "frame"),
        described.display(),
        paths::quoted(&args.path),
        paths::quoted(&args.output)
    );
    report::print(&[line], &receipt)
}

/// Whether a file is the JSON of an earlier export, which holds nobody's work.
fn is_our_description(path: &Path) -> bool {
    let read = || sheet_json::read(&text::decode(&disk::read(path)?)?);
    read().is_ok_and(|description| description.is_ours)
}
