use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::disk::{self, NewFile, Occupancy};
use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::layout::{git, manifest, names};
use crate::project::sharing::rebuild::{self, Rebuilt};
use crate::{paths, ui};

#[derive(clap::Args)]
pub struct Args {
    /// A zip from extract share, or a mod folder without original/
    #[arg(value_name = "SHARED")]
    pub shared: PathBuf,
    /// Your copy of the game: its folder or its zip
    #[arg(value_name = "GAME")]
    pub game: PathBuf,
    /// The mod folder to write: a new one, or SHARED itself
    #[arg(short, long, value_name = "MOD")]
    pub output: PathBuf,
    /// The executable, if it is not with the game
    #[arg(long, value_name = "FILE")]
    pub exe: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let folder = paths::resolve(&args.output)?;
    let shown = args.output.display();
    let in_place = args.shared.is_dir() && folder == paths::resolve(&args.shared)?;
    ensure!(
        !folder.starts_with(paths::resolve(&args.game)?),
        "{shown} is in the game's folder, which is never written to. Choose a folder beside it"
    );
    ensure!(
        in_place || disk::occupancy(&args.output)? == Occupancy::Empty,
        "{shown} is not empty. Choose a new folder"
    );
    let Rebuilt { manifest, contents } =
        rebuild::run(&args.shared, &args.game, args.exe.as_deref())?;

    let manifest_bytes = manifest.to_bytes()?;
    // In place, all but the game's own files are somebody's work.
    let is_new =
        |path: &str| Path::new(path).starts_with(names::ORIGINAL) || !folder.join(path).exists();
    let mut files: Vec<NewFile<'_>> = contents
        .iter()
        .map(|(path, bytes)| (path.as_str(), &bytes[..]))
        .filter(|(path, _)| is_new(path))
        .collect();
    files.extend(git::missing_files(&folder));
    files.push((manifest::FILE, &manifest_bytes));
    disk::write_folder(&folder, &files, &[])?;

    let project = Project::open(&args.output)?;
    let changes = changes::find(&project, Reading::LENIENT);
    changes.problems.iter().for_each(ui::warn);
    ui::print(&format!(
        "{}: made {shown}, with {}",
        manifest.game,
        ui::count(changes.edits.len(), "edit")
    ))
}
