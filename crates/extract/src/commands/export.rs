//! `extract export`: puts images on one sheet, to paint them together. Levels go to `map_files`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::named_output::NamedOutputs;
use super::{map_files, report};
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
    /// Take the images whose labels start with this, such as keen_walk. For a .map or .wad file, give levels by number or file
    #[arg(value_name = "WHAT", required = true)]
    label_starts: Vec<String>,
    /// The sheet to write. A list of its frames is written to FILE.json. For levels: FILE.map or FILE.wad
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// Replace an existing file. If it may hold your work, a copy is kept in MOD/.extract/replaced
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    if map_files::has_extension(&args.output) {
        let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
        return map_files::export(&access, &args.label_starts, &args.output, args.force);
    }
    let sheet_path = &args.output;
    let json_path = sheet_path.with_extension("json");
    let sheet_name = sheet_path.file_name().unwrap_or_default().to_string_lossy();
    ensure!(
        paths::extension(&sheet_name) == "png",
        "{} is not a name for a PNG file. End the name with .png, or for levels with .map or .wad",
        sheet_path.display()
    );

    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let changes = changes::find(&project, Reading::LENIENT)?;
    let exported = sheets::export(&changes, &args.label_starts, &sheet_name)?;
    let memory = Memory::load(&access, sheet_path)?;

    let mut outputs = NamedOutputs::new(&access, &project.folder.manifest);
    if sheet_path.exists() {
        let old_sheet = disk::read(sheet_path)?;
        let may_be_painted = old_sheet != exported.png && !memory.is_unpainted(&old_sheet);
        if may_be_painted {
            ensure!(args.force, refusal_to_replace(sheet_path));
            outputs.keep_old(sheet_path)?;
        }
    }
    if json_path.exists() && !args.force {
        ensure!(is_json_of_earlier_export(&json_path), refusal_to_replace(&json_path));
    }
    outputs.add(sheet_path, exported.png.clone())?;
    outputs.add(&json_path, exported.json)?;
    let receipt = outputs.write(&format!("export {sheet_name}"))?;

    if let Err(error) = memory.remember_export(&access, &exported.png, &exported.layout) {
        ui::warn(format_args!(
            "{error:#}. The mod has no record of this export, so do not let another program \
             replace {}",
            json_path.display()
        ));
    }
    let line = format!(
        "Wrote {} to {} and {}. Read it back with: extract import {} {}",
        words::count(exported.layout.cells.len(), "frame"),
        sheet_path.display(),
        json_path.display(),
        paths::quoted(&args.path),
        paths::quoted(sheet_path)
    );
    report::print(&[line], &receipt)
}

fn refusal_to_replace(path: &Path) -> String {
    format!(
        "{} exists, and may hold your work. Choose another name, or add --force",
        path.display()
    )
}

/// Whether a file is the JSON that an earlier `export` wrote, which holds nobody's work. A file
/// that cannot be read as one may be anything, so it is not replaced.
fn is_json_of_earlier_export(path: &Path) -> bool {
    let Ok(bytes) = disk::read(path) else { return false };
    let Ok(json) = text::decode(&bytes) else { return false };
    sheet_json::read(&json).is_ok_and(|description| description.is_ours)
}
