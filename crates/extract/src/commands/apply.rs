use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::disk::{self, NewFile, Occupancy};
use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::layout::{git, manifest, names};
use crate::project::merge::{self, Merged, Side};
use crate::project::output::packed::PLAY_FOLDER;
use crate::project::sharing::in_place;
use crate::project::sharing::rebuild::{self, Rebuilt};
use crate::{paths, ui, words};

/// Files that are named one by one. The rest are counted.
const MAX_NAMED: usize = 50;

#[derive(clap::Args)]
pub struct Args {
    /// A zip from extract share, or a mod folder without original/
    #[arg(value_name = "SHARED")]
    pub shared: PathBuf,
    /// Your copy of the game: its folder or its zip. With a mod folder here, the two are merged
    #[arg(value_name = "GAME")]
    pub game: PathBuf,
    /// The mod folder to write: a new one, or SHARED itself
    #[arg(short, long, value_name = "MOD")]
    pub output: PathBuf,
    /// The executable, if it is not with the game
    #[arg(long, value_name = "FILE")]
    pub exe: Option<PathBuf>,
    /// In a merge, whose edit counts where both have changed the same thing
    #[arg(long, value_name = "SIDE")]
    pub prefer: Option<Side>,
}

pub fn run(args: &Args) -> Result<()> {
    let folder = paths::resolve(&args.output)?;
    let shown = args.output.display();
    let in_place = args.shared.is_dir() && folder == paths::resolve(&args.shared)?;
    ensure!(
        !folder.starts_with(paths::resolve(&args.game)?),
        "{shown} is in the game's folder, which is never written to. Choose a folder beside it"
    );
    let not_empty = || format!("{shown} is not empty. Choose a new folder");
    ensure!(in_place || disk::occupancy(&args.output)? != Occupancy::Used, not_empty());
    let rebuilt = match args.game.join(manifest::FILE).is_file() {
        true => merged(args, in_place)?,
        false => rebuild_on(args, &args.game)?,
    };

    if in_place {
        let removed = in_place::complete(&folder, &rebuilt)?;
        report(&removed.names, &rebuilt, "is taken out");
        removed.store.iter().for_each(|zip| ui::help(format_args!("The old files are in {zip}")));
    } else {
        let manifest = rebuilt.manifest.to_bytes()?;
        let contents = rebuilt.contents.iter();
        let mut files: Vec<NewFile<'_>> =
            contents.map(|(path, bytes)| (&**path, &**bytes)).collect();
        files.extend(git::missing_files(&folder));
        files.push((manifest::FILE, &manifest));
        // What an interrupted run has left is finished, and nobody's work replaced.
        let is_free = |&(path, bytes): &NewFile<'_>| is_absent_or_same(&folder.join(path), bytes);
        ensure!(files.iter().all(is_free), not_empty());
        disk::write_folder(&folder, &files, &[])?;
        report(&rebuilt.left_out, &rebuilt, "is left out");
    }
    rebuilt.problems.iter().for_each(ui::warn);
    let edits = words::count(rebuilt.edits, "edit");
    ui::print(&format!("{}: made {shown}, with {edits}", rebuilt.manifest.game))
}

fn rebuild_on(args: &Args, game: &Path) -> Result<Rebuilt> {
    ui::with_warnings(|warnings| rebuild::run(&args.shared, game, args.exe.as_deref(), warnings))
}

/// The shared mod, with the edits of the mod in the game's place.
fn merged(args: &Args, in_place: bool) -> Result<Rebuilt> {
    let mine = Project::open(&args.game)?;
    let theirs = rebuild_on(args, &args.game.join(names::ORIGINAL))?;
    if changes::find(&mine, Reading::LENIENT)?.edits.is_empty() {
        return Ok(theirs);
    }
    ensure!(
        !in_place,
        "{} has edits, and a merge makes a third mod. Give -o a new folder, or give its {}/ alone",
        args.game.display(),
        names::ORIGINAL
    );
    let Merged { manifest, contents, conflicts } = merge::run(&mine, &theirs.project, args.prefer)?;
    for place in conflicts {
        ui::warn(format_args!("both mods change {place}, and the preferred one counts"));
    }
    theirs.with(manifest, contents)
}

fn is_absent_or_same(path: &Path, bytes: &[u8]) -> bool {
    !path.exists() || disk::read(path).is_ok_and(|own| own == bytes)
}

/// Names the files that were not taken.
fn report(paths: &[String], rebuilt: &Rebuilt, fate: &str) {
    let whole_folder = |path: &str| {
        [PLAY_FOLDER, names::PREVIEW].into_iter().find(|top| Path::new(path).starts_with(top))
    };
    let mut shown: Vec<&str> =
        paths.iter().map(|path| whole_folder(path).unwrap_or(path)).collect();
    shown.dedup();
    for path in shown.iter().take(MAX_NAMED) {
        match rebuilt.contents.contains_key(*path) {
            true => ui::warn(format_args!("{path} is replaced by the one that unpack writes")),
            false => ui::warn(format_args!("{path} {fate}, since it is no part of a mod")),
        }
    }
    if let more @ 1.. = shown.len().saturating_sub(MAX_NAMED) {
        ui::warn(format_args!("so it is with {}", words::count(more, "more file")));
    }
}
