//! `extract apply`: makes a mod from a shared one, or merges that with the modder's own.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::report::{self, MAX_NAMED};
use crate::disk::NewFile;
use crate::project::Project;
use crate::project::changes::{self, Reading};
use crate::project::folder::Contents;
use crate::project::layout::{git, manifest, names};
use crate::project::merge::{self, Side};
use crate::project::output::packed::PLAY_FOLDER;
use crate::project::rewrite::Replacement;
use crate::project::sharing::in_place;
use crate::project::sharing::rebuild::{self, GameCopy, Rebuilt};
use crate::project::sharing::received::{self, Received};
use crate::project::transaction::creation::{ChangedCopy, Site};
use crate::project::transaction::{self, ReadAccess, Receipt, Transaction, WriteAccess};
use crate::{paths, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The shared mod: a zip from extract share, or a mod folder without original/
    #[arg(value_name = "SHARED")]
    pub shared: PathBuf,
    /// Your copy of the game: its folder or its zip. To merge, give your own mod folder instead
    #[arg(value_name = "GAME")]
    pub game: PathBuf,
    /// The mod folder to write: a new folder, SHARED itself, or your own mod when you merge
    #[arg(short, long, value_name = "MOD")]
    pub output: PathBuf,
    /// The game's EXE, if it is not in GAME
    #[arg(long, value_name = "FILE")]
    pub exe: Option<PathBuf>,
    /// Whose edit to keep where both mods of a merge have changed the same thing
    #[arg(long, value_name = "SIDE")]
    pub prefer: Option<Side>,
}

impl Args {
    /// Gives the name under which `undo` lists this command.
    fn name_in_history(&self) -> String {
        format!("apply {}", report::file_name(&self.shared))
    }
}

/// Chooses among the four forms of `apply`, by what GAME is and where `-o` points.
pub fn run(args: &Args) -> Result<()> {
    let output = paths::resolve(&args.output)?;
    let game = paths::resolve(&args.game)?;
    let is_merge = transaction::is_mod(&args.game);
    if is_merge && output == game {
        return merge_in_place(args);
    }
    ensure!(
        !output.starts_with(game),
        "{} is in the game's folder, which is never written to. Choose a folder beside it",
        args.output.display()
    );
    if args.shared.is_dir() && output == paths::resolve(&args.shared)? {
        complete_in_place(args, is_merge)
    } else if is_merge {
        merge_into_new_mod(args)
    } else {
        make_new_mod(args)
    }
}

/// Makes a new mod folder from the shared mod and the game.
fn make_new_mod(args: &Args) -> Result<()> {
    let site = ui::with_warnings(|warnings| Site::claim(&args.output, warnings))?;
    let rebuilt = rebuild_with_game(args, read_shared_mod(args)?, &args.game)?;
    let summary = summarize(args, &rebuilt.project, "made")?;
    let manifest = rebuilt.manifest().to_bytes()?;
    let mut files: Vec<NewFile<'_>> =
        rebuilt.contents.iter().map(|(path, bytes)| (path.as_str(), &bytes[..])).collect();
    files.extend(git::FILES);
    files.push((manifest::FILE, &manifest));
    site.create(&files)?;
    warn_of_foreign_files(&rebuilt.left_out, &rebuilt.contents, "is left out");
    ui::print(&summary)
}

/// Adds the game to a shared mod in its own folder, such as a git clone.
fn complete_in_place(args: &Args, game_is_mod: bool) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.shared, warnings))?;
    let game = if game_is_mod { original_of_unedited_mod(&args.game)? } else { args.game.clone() };
    let rebuilt = rebuild_with_game(args, received::read(&args.shared)?, &game)?;
    let summary = summarize(args, &rebuilt.project, "made")?;
    let completed = in_place::complete(&access, &rebuilt, &args.name_in_history())?;
    warn_of_foreign_files(&completed.expelled, &rebuilt.contents, "is taken out");
    if let Some(zip) = &completed.receipt.left_out_zip {
        ui::help(format_args!("The old files are in {zip}"));
    }
    report::print(&[summary], &completed.receipt)
}

/// Gives the folder of the original game inside a mod. Fails if the mod has edits, because they
/// would be ignored.
fn original_of_unedited_mod(root: &Path) -> Result<PathBuf> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(root, warnings))?;
    let project = Project::open(&access)?;
    let changes = changes::find(&project, Reading::LENIENT)?;
    ensure!(
        changes.edits.is_empty() && changes.problems.is_empty(),
        "{} has edits, and a merge cannot be written into the shared mod. To merge, give -o a \
         new folder. To use only its game, give its {}/ folder as GAME",
        root.display(),
        names::ORIGINAL
    );
    Ok(root.join(names::ORIGINAL))
}

/// Merges the shared mod into the modder's own folder.
fn merge_in_place(args: &Args) -> Result<()> {
    let received = read_shared_mod(args)?;
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.game, warnings))?;
    let mine = Project::open(&access)?;
    let merged = plan_merge(args, &mine, received)?;
    let summary = summarize(args, &merged.project, "merged into")?;
    let mut transaction = Transaction::new(&access, Some(&mine.folder.manifest));
    transaction.extend(merged.changes);
    transaction.mark_disposable(merged.disposable);
    report::print(&[summary], &transaction.commit(&args.name_in_history())?)
}

/// Merges the shared mod into a new copy of the modder's folder.
fn merge_into_new_mod(args: &Args) -> Result<()> {
    let site = ui::with_warnings(|warnings| Site::claim(&args.output, warnings))?;
    let received = read_shared_mod(args)?;
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.game, warnings))?;
    let mine = Project::open(&access)?;
    let merged = plan_merge(args, &mine, received)?;
    let summary = summarize(args, &merged.project, "made")?;
    let copy = ChangedCopy {
        source: &access,
        manifest: &mine.folder.manifest,
        changes: merged.changes,
        disposable: merged.disposable,
        command: &args.name_in_history(),
    };
    let receipt: Receipt = ui::with_warnings(|warnings| site.create_copy(copy, warnings))?;
    report::print(&[summary], &receipt)
}

/// Works out the changes that merge the shared mod into `mine`. Nothing is written yet.
fn plan_merge(args: &Args, mine: &Project, received: Received) -> Result<Replacement> {
    let theirs = rebuild_with_game(args, received, &args.game.join(names::ORIGINAL))?;
    let merged = merge::run(mine, &theirs.project, args.prefer)?;
    warn_of_foreign_files(&theirs.left_out, &theirs.contents, "is left out");
    merged.warnings.iter().for_each(ui::warn);
    Ok(merged)
}

/// Reads the shared mod into memory. A folder is locked only while it is read.
fn read_shared_mod(args: &Args) -> Result<Received> {
    let _access = if args.shared.is_dir() {
        Some(ui::with_warnings(|warnings| ReadAccess::acquire(&args.shared, warnings))?)
    } else {
        None
    };
    received::read(&args.shared)
}

/// Builds the whole mod in memory, from the shared files and the game at `game`.
fn rebuild_with_game(args: &Args, received: Received, game: &Path) -> Result<Rebuilt> {
    let game = GameCopy { path: game, exe: args.exe.as_deref() };
    ui::with_warnings(|warnings| rebuild::run(received, &game, &args.output, warnings))
        .with_context(|| args.shared.display().to_string())
}

/// Warns of the problems in the mod that is about to be written, and gives the line that reports it.
fn summarize(args: &Args, project: &Project, verb: &str) -> Result<String> {
    let changes = changes::find(project, Reading::LENIENT)
        .with_context(|| args.shared.display().to_string())?;
    changes.problems.iter().for_each(ui::warn);
    let edits = words::count(changes.edits.len(), "edit");
    Ok(format!("{}: {verb} {}, with {edits}", project.folder.manifest.game, args.output.display()))
}

/// Warns of the files in the shared mod that were not taken.
///
/// `written` holds the files of the new mod, and `fate` says what became of the others.
fn warn_of_foreign_files(paths: &[String], written: &Contents, fate: &str) {
    let mut names: Vec<&str> = paths.iter().map(|path| name_in_warning(path)).collect();
    names.dedup();
    for name in names.iter().take(MAX_NAMED) {
        if written.contains_key(*name) {
            ui::warn(format_args!("{name} is replaced by the one that unpack writes"));
        } else {
            ui::warn(format_args!("{name} {fate}, because it is not part of a mod"));
        }
    }
    if names.len() > MAX_NAMED {
        let more = words::count(names.len() - MAX_NAMED, "more file");
        ui::warn(format_args!("the same goes for {more}"));
    }
}

/// Gives the path itself, or its whole folder if it lies in one that `extract` generates.
fn name_in_warning(path: &str) -> &str {
    for folder in [PLAY_FOLDER, transaction::HISTORY, names::PREVIEW] {
        if Path::new(path).starts_with(folder) {
            return folder;
        }
    }
    path
}
