//! `extract play`: packs a mod into a folder of its own, and starts it in DOSBox or in a port.

use std::path::PathBuf;

use anyhow::{Context, Result};
use idformats::autoplay::Goal;
use idformats::{Engine, Files, Game, PackOptions, Target};

use super::pack;
use super::running::{self, RunningArgs};
use crate::dosbox::{self, Closing};
use crate::launcher;
use crate::launcher::plan::{Plan, Purpose};
use crate::ports::{self, Port};
use crate::project::Project;
use crate::project::changes::{self, Changes, high_scores};
use crate::project::output::{packed, play_key};
use crate::project::transaction::ReadAccess;
use crate::{ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder. Saved games are kept in MOD/.extract/play
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Start in this level. Give its number or its file
    #[arg(long, value_name = "N")]
    level: Option<PathBuf>,
    /// Play in this copy of Omnispeak, Wolf4SDL or ECWolf, and not in DOSBox
    #[arg(long, value_name = "PROGRAM", conflicts_with = "dosbox")]
    port: Option<PathBuf>,
    #[command(flatten)]
    running: RunningArgs,
}

/// A packed game, and how DOSBox is to start it.
struct Start {
    files: Files,
    /// The DOS command, without a drive.
    command: String,
    closing: Closing,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let mut changes = changes::find(&project, args.running.reading())?;
    let level = match &args.level {
        Some(typed) => running::level_number(&changes, typed)?,
        None => None,
    };
    match &args.port {
        Some(program) => play_in_port(args, &Port::find(program)?, access, &mut changes, level),
        None => play_in_dosbox(args, access, &mut changes, level),
    }
}

fn play_in_port(
    args: &Args,
    port: &Port,
    access: ReadAccess,
    changes: &mut Changes<'_>,
    level: Option<usize>,
) -> Result<()> {
    let game = &changes.project.game;
    let mut options = args.running.pack_options();
    options.target = port.kind.target;
    options.port_files = port.read_files(game)?;
    let packed = pack::review_and_pack(changes, &options)?;
    let files = (port.kind.files_to_play)(game, packed.files)?;
    let folder = write_game(&access, port.kind.play_folder, game, &files)?;
    // Omnispeak keeps its high scores as the game for DOS does.
    if options.target == Target::Omnispeak {
        high_scores::write_into_config(changes, &folder)?;
    }
    announce_and_release(args, access, changes, port.kind.name)?;
    port.run(&ports::Start { game, files: &files, folder: &folder, level })
}

fn play_in_dosbox(
    args: &Args,
    access: ReadAccess,
    changes: &mut Changes<'_>,
    level: Option<usize>,
) -> Result<()> {
    let project = changes.project;
    let game = &project.game;
    let program = running::program_name(project, &args.path)?;
    let dosbox = args.running.find_dosbox()?;

    let mut options = args.running.pack_options();
    if game.script().is_some() && ckpatch_command(game).is_none() {
        options.target = Target::Standalone;
    }
    let files = pack::review_and_pack(changes, &options)?.files;
    if game.script().is_none() && !exe_mentions_its_data_files(game) {
        ui::warn(format_args!(
            "{program} does not mention any .{} file, so it may belong to another game and not \
             show your edits",
            game.id()
        ));
    }

    let start = if let Some(level) = level
        && game.level_switches(level).is_none()
        && let Some(start) = start_by_keys(changes, program, level, options)?
    {
        start
    } else {
        start_by_switches(project, program, level, files)
    };
    // With its drive and extension, no name can be taken for one of DOSBox's own commands.
    let command = format!("C:\\{}", start.command);

    let folder = write_game(&access, packed::PLAY_FOLDER, game, &start.files)?;
    high_scores::write_into_config(changes, &folder)?;
    announce_and_release(args, access, changes, &command)?;
    dosbox.run(&folder, &command, start.closing)
}

/// Writes the packed `files` to a `folder` in the mod, and gives its real place on the disk.
fn write_game(
    access: &ReadAccess,
    folder: &'static str,
    game: &Game,
    files: &Files,
) -> Result<PathBuf> {
    ui::with_warnings(|warnings| packed::write_for_play(access, folder, game, files, warnings))
        .context("cannot update the game. If it is still running, close it and try again")
}

/// Says what is `started`, and gives up the lock, so that the modder can go on editing and importing
/// while the game runs.
fn announce_and_release(
    args: &Args,
    access: ReadAccess,
    changes: &Changes<'_>,
    started: &str,
) -> Result<()> {
    let edits = words::count(changes.edits.len(), "edit");
    ui::print(&format!("Packed {edits}. Starting {started}"))?;
    super::upkeep::release_and_update_tilesets(access, changes);
    if let Some(warning) = play_key::point_to_this_program(&args.path) {
        ui::warn(warning);
    }
    Ok(())
}

/// Starts the game by its EXE or its loader, with its own switches for the level if there is one.
fn start_by_switches(
    project: &Project,
    program: &str,
    level: Option<usize>,
    mut files: Files,
) -> Start {
    let game = &project.game;
    let (mut command, closing) = match ckpatch_command(game) {
        Some(command) => (command, Closing::AfterKey),
        None => {
            let program = starter_or(program, game);
            (dosbox::typable_program_name(program, &mut files), Closing::UnlessFailed)
        }
    };
    add_switches(&mut command, game.switches());
    if let Some(level) = level {
        match game.level_switches(level) {
            Some(switches) => add_switches(&mut command, &switches),
            None => warn_of_start_at_title(project),
        }
        for (name, bytes) in game.level_files(level).iter() {
            files.insert(name, bytes.to_vec());
        }
    }
    Start { files, command, closing }
}

/// The game's starter if it has one, and otherwise its own `program`. Warns of a missing starter.
fn starter_or<'a>(program: &'a str, game: &'a Game) -> &'a str {
    let Some(starter) = game.starter() else { return program };
    if game.files().get(starter).is_some() {
        return starter;
    }
    ui::warn(format_args!(
        "{program} runs only when {starter} starts it, and that file is missing. Put {starter} \
         beside the game's other files and unpack again"
    ));
    program
}

/// Starts the game under the launcher, which presses the keys that lead into a level. Gives `None`
/// if no such keys are known.
fn start_by_keys(
    changes: &Changes<'_>,
    program: &str,
    level: usize,
    mut options: PackOptions,
) -> Result<Option<Start>> {
    // The launcher starts the game's EXE itself, so a script must be built into that EXE.
    if changes.project.game.script().is_some() {
        options.target = Target::Standalone;
    }
    let Some(launch) = changes.editor.launch(Goal::Level(level), &options)? else {
        return Ok(None);
    };
    let mut files = launch.files;
    changes.add_extra_files(&mut files, options.target);
    let plan = Plan {
        program: &dosbox::typable_program_name(program, &mut files),
        arguments: &launch.switches,
        steps: &launch.route.enter,
        watched_offset: None,
        purpose: Purpose::HandOver,
    };
    files.insert(launcher::PROGRAM, plan.to_launcher()?);
    Ok(Some(Start { files, command: launcher::PROGRAM.into(), closing: Closing::UnlessFailed }))
}

/// Whether the extension of the game's data files occurs anywhere in its EXE.
fn exe_mentions_its_data_files(game: &Game) -> bool {
    let Some((_, executable)) = game.executable() else { return false };
    let wanted = game.id().as_bytes();
    !wanted.is_empty() && executable.image().windows(wanted.len()).any(|bytes| bytes == wanted)
}

fn add_switches(command: &mut String, switches: &str) {
    if !switches.is_empty() {
        command.push(' ');
        command.push_str(switches);
    }
}

/// Says why `--level` has no effect in this game.
fn warn_of_start_at_title(project: &Project) {
    let reason = match project.game.script() {
        Some(script) if project.game.engine() == Engine::Keen => {
            format!("{script} has removed the game's switch for starting in a level")
        }
        _ => format!("{} has no switch for starting in a level", project.folder.manifest.game),
    };
    ui::warn(format_args!("{reason}, so the game starts at its title screen"));
}

/// Gives the DOS command that starts the game's script with CKPatch. There is none if the game
/// lacks either file, or if their names cannot be typed in DOS.
fn ckpatch_command(game: &Game) -> Option<String> {
    let script = game.script()?;
    let loader = format!("{}PATCH.EXE", game.id());
    game.files().get(&loader)?;
    if !dosbox::is_typable_in_dos(&loader) || !script.split('/').all(dosbox::is_typable_in_dos) {
        return None;
    }
    Some(format!("{loader} {}", script.replace('/', "\\")).to_ascii_uppercase())
}
