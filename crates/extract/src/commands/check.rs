//! `extract check`: starts the mod's levels in a hidden DOSBox, and reports those that fail.

use std::collections::BTreeSet;
use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use idformats::Target;
use image::{ImageFormat, RgbImage};
use serde::Serialize;
use signal_hook::consts::TERM_SIGNALS;

use super::pack;
use super::running::{self, RunningArgs};
use crate::check::emulator::Emulator;
use crate::check::verdict::Status;
use crate::check::{Checked, Checker, goals};
use crate::project::Project;
use crate::project::changes::{self, Changes};
use crate::project::transaction::ReadAccess;
use crate::project::transaction::cache::Cache;
use crate::{ui, words};

/// The folder in the mod that gets a picture of each failure.
const SCREENSHOTS: &str = ".extract/check";

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder. Pictures of failures are written to MOD/.extract/check
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Check only this level. Give its number or its file
    #[arg(long, value_name = "N", conflicts_with = "all")]
    level: Option<PathBuf>,
    /// Check every level, not only those that your edits may affect
    #[arg(long)]
    all: bool,
    /// Check the title screen and its demos too
    #[arg(long)]
    title: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    running: RunningArgs,
}

/// What `--json` prints. The names of the fields are its keys, and must not change.
#[derive(Serialize)]
struct Report {
    runs: Vec<Run>,
}

#[derive(Serialize)]
struct Run {
    /// The level's number, or `None` for the title.
    level: Option<usize>,
    result: Status,
    message: String,
    screenshot: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let program = running::program_name(&project, &args.path)?;
    let mut changes = changes::find(&project, args.running.reading())?;
    let levels = chosen_levels(args, &changes)?;
    let dosbox = args.running.find_dosbox()?;

    // The launcher starts the game's EXE itself, so a script must be built into that EXE.
    let mut options = args.running.pack_options();
    if project.game.script().is_some() {
        options.target = Target::Standalone;
    }
    pack::review_and_pack(&mut changes, &options)?;
    // The lock is given up, so that the modder can go on editing and importing during the runs.
    drop(access);

    let is_cancelled = catch_ctrl_c()?;
    let emulator = Emulator { dosbox: &dosbox, is_cancelled: &is_cancelled };
    let checker = Checker { changes: &changes, options: &options, program, emulator };
    let goals = checker.goals(levels, args.title);
    let progress = ui::progress("Starting the game");
    progress.set_length(goals.len() as u64);
    progress.tick();
    let results = checker.run_all(&goals, || progress.inc(1));
    progress.finish_and_clear();

    let results = results?;
    // The results matter more than the pictures, which a read-only mod cannot give up.
    if let Err(error) = remove_old_screenshots(args) {
        ui::warn(format_args!("{error:#}. So screenshots of an earlier check are still there"));
    }
    let runs = save_screenshots(args, results)?;
    let failures = runs.iter().filter(|run| run.result.is_failure()).count();
    if args.json {
        ui::print_json(&Report { runs })?;
    } else {
        ui::print(&to_text(&runs))?;
    }
    ensure!(failures == 0, "found {}", words::count(failures, "failure"));
    Ok(())
}

/// Gives the levels that the flags ask for, or else those that the edits may affect.
fn chosen_levels(args: &Args, changes: &Changes<'_>) -> Result<BTreeSet<usize>> {
    if let Some(typed) = &args.level
        && let Some(level) = running::level_number(changes, typed)?
    {
        return Ok(BTreeSet::from([level]));
    }
    let mut levels =
        if args.all { changes.level_numbers() } else { goals::affected_levels(changes) };
    levels.retain(|&level| changes.editor.is_playable_level(level));
    Ok(levels)
}

/// Makes Ctrl-C set a flag and not end the program, so that each run can first end its DOSBox.
fn catch_ctrl_c() -> Result<Arc<AtomicBool>> {
    let is_cancelled = Arc::new(AtomicBool::new(false));
    for &signal in TERM_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&is_cancelled))?;
    }
    Ok(is_cancelled)
}

/// Removes the pictures of the last check, which may show faults that have been mended since.
fn remove_old_screenshots(args: &Args) -> Result<()> {
    let folder = screenshot_folder(args);
    if !folder.is_dir() {
        return Ok(());
    }
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let cache = Cache::open(&access, SCREENSHOTS)?;
    let context = || format!("cannot read {}", folder.display());
    for file in std::fs::read_dir(&folder).with_context(context)? {
        let name = file.with_context(context)?.file_name();
        if let Some(name) = name.to_str()
            && is_screenshot_name(name)
        {
            cache.remove(name)?;
        }
    }
    Ok(())
}

/// The folder [`SCREENSHOTS`] on the disk, with the system's own separators for `--json`.
fn screenshot_folder(args: &Args) -> PathBuf {
    let mut folder = args.path.clone();
    folder.extend(SCREENSHOTS.split('/'));
    folder
}

fn screenshot_name(level: Option<usize>) -> String {
    match level {
        Some(number) => format!("level_{number}.png"),
        None => "title.png".into(),
    }
}

/// Whether `check` could have written a file of this name. Any other file is the modder's.
fn is_screenshot_name(name: &str) -> bool {
    // A name without a number can only be that of the title.
    let number = name.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok();
    name == screenshot_name(number)
}

/// Writes the picture of each result into the mod, and gives the results as they are reported.
fn save_screenshots(args: &Args, results: Vec<Checked>) -> Result<Vec<Run>> {
    let mut runs = Vec::new();
    for Checked { level, moved_start, verdict } in results {
        let mut screenshot = None;
        if let Some(picture) = &verdict.picture {
            // The result matters more than its picture, which a read-only mod cannot take.
            match save_screenshot(args, &screenshot_name(level), picture) {
                Ok(path) => screenshot = Some(path),
                Err(error) => ui::warn(format_args!("{error:#}. So there is no screenshot")),
            }
        }
        let message = match moved_start {
            Some((x, y)) => format!("With the player at cell ({x}, {y}): {}", verdict.message),
            None => verdict.message,
        };
        runs.push(Run { level, result: verdict.status, message, screenshot });
    }
    Ok(runs)
}

fn save_screenshot(args: &Args, name: &str, picture: &RgbImage) -> Result<PathBuf> {
    let mut png = Cursor::new(Vec::new());
    picture.write_to(&mut png, ImageFormat::Png)?;
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    Cache::open(&access, SCREENSHOTS)?.write(name, png.get_ref())?;
    Ok(screenshot_folder(args).join(name))
}

/// Writes a line for each level, with the message and the screenshot of a failure below it.
fn to_text(runs: &[Run]) -> String {
    if runs.is_empty() {
        return "No edit affects a level. To check every level, add --all".into();
    }
    let mut text = String::new();
    for run in runs {
        let subject = match run.level {
            Some(number) => format!("Level {number}"),
            None => "Title".into(),
        };
        text += &format!("{subject}: {}\n", run.result.word());
        if !run.message.is_empty() {
            text += &format!("  {}\n", run.message);
        }
        if let Some(path) = &run.screenshot {
            text += &format!("  Screenshot: {}\n", path.display());
        }
    }
    text
}
