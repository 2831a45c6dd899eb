//! `extract play`: packs a mod into a folder of its own, and starts it in DOSBox.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use idformats::exe::Executable;
use idformats::{Engine, Files, Game, PackOptions, State, Target};

use super::pack::{self, Leniency};
use crate::dosbox::{self, Closing, Dosbox};
use crate::formats::tiled;
use crate::project::Project;
use crate::project::changes::{self, Changes, Reading, high_scores};
use crate::project::output::{packed, play_key};
use crate::project::transaction::ReadAccess;
use crate::{paths, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder. Saved games are kept in MOD/.extract/play
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Start in this level. Give its number or its file
    #[arg(long, value_name = "N")]
    level: Option<PathBuf>,
    /// The DOSBox, DOSBox Staging or DOSBox-X to use. You can also set the variable EXTRACT_DOSBOX
    #[arg(long, value_name = "PROGRAM")]
    dosbox: Option<PathBuf>,
    #[command(flatten)]
    leniency: Leniency,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let game = &project.game;
    let (program, executable) = game.executable().with_context(|| {
        format!(
            "{} has no EXE to start. Unpack the game again with --exe, or pack it for a port",
            args.path.display()
        )
    })?;
    let reading = Reading { everything: false, nearest: args.leniency.nearest };
    let mut changes = changes::find(&project, reading)?;
    let level = match &args.level {
        Some(typed) => level_number(&changes, typed)?,
        None => None,
    };
    let dosbox = find_dosbox(args)?;

    let loader_command = ckpatch_command(game);
    let mut options = PackOptions::default();
    options.allow.clone_from(&args.leniency.allow);
    if game.script().is_some() && loader_command.is_none() {
        options.target = Target::Standalone;
    }
    let mut files = pack::review_and_pack(&mut changes, &options)?.files;
    if game.script().is_none() && !mentions_extension(executable, game.id()) {
        ui::warn(format_args!(
            "{program} does not mention any .{} file, so it may belong to another game and not show \
             your edits",
            game.id()
        ));
    }

    let (start, closing) = match loader_command {
        Some(command) => (command, Closing::AfterKey),
        None => (typable_program_name(program, &mut files), Closing::UnlessFailed),
    };
    // With its drive and extension, no name can be taken for one of DOSBox's own commands.
    let mut command = format!("C:\\{start}");
    add_switches(&mut command, game.switches());
    if let Some(level) = level {
        match game.level_switches(level) {
            Some(switches) => add_switches(&mut command, &switches),
            None => warn_of_start_at_title(&project),
        }
        for (name, bytes) in game.level_files(level).iter() {
            files.insert(name, bytes.to_vec());
        }
    }

    let folder =
        ui::with_warnings(|warnings| packed::write_for_play(&access, game, &files, warnings))
            .context("cannot update the game. If it is still running, close it and try again")?;
    high_scores::write_into_config(&changes, &folder)?;
    let edits = words::count(changes.edits.len(), "edit");
    ui::print(&format!("Packed {edits}. Starting {command}"))?;

    // The lock is given up, so that the modder can go on editing and importing while the game runs.
    drop(access);
    if let Some(warning) = play_key::point_to_this_program(&args.path) {
        ui::warn(warning);
    }
    dosbox.run(&folder, &command, closing)
}

/// Finds the DOSBox that `--dosbox` names, or else the environment variable, or else any.
fn find_dosbox(args: &Args) -> Result<Dosbox> {
    if let Some(chosen) = &args.dosbox {
        return Dosbox::find(Some(chosen));
    }
    match std::env::var_os(dosbox::VARIABLE) {
        Some(chosen) if !chosen.is_empty() => Dosbox::find(Some(Path::new(&chosen))),
        _ => Dosbox::find(None),
    }
}

/// Whether the extension of the game's data files occurs anywhere in its EXE.
fn mentions_extension(executable: &Executable, extension: &str) -> bool {
    let wanted = extension.as_bytes();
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

/// Gives the level that `--level` names, by its number or its file.
///
/// Tiled's play key passes whatever file is open. If that is a tileset, no level is meant.
fn level_number(changes: &Changes<'_>, typed: &Path) -> Result<Option<usize>> {
    let text = typed.to_string_lossy();
    if paths::extension(&text) == "tsx" {
        return Ok(None);
    }
    let number = match text.parse() {
        Ok(number) => number,
        Err(_) => level_number_of_typed_file(changes, typed)?,
    };
    let existing = existing_level_numbers(changes);
    let listed: Vec<String> = existing.iter().map(usize::to_string).collect();
    ensure!(
        existing.contains(&number),
        "there is no level {number}. This mod has {}",
        listed.join(", ")
    );
    Ok(Some(number))
}

/// Gives the numbers of the game's levels, and of those that the mod adds.
fn existing_level_numbers(changes: &Changes<'_>) -> BTreeSet<usize> {
    let mut numbers = BTreeSet::new();
    for entry in changes.project.game.entries() {
        if entry.state() == State::Present {
            numbers.extend(entry.level_number());
        }
    }
    for edit in &changes.edits {
        if let Some((entry, _)) = &edit.asset {
            numbers.extend(entry.level_number());
        }
    }
    numbers
}

/// Finds the level in a file, whose path may count from the current folder, from the top of the
/// mod, or from the mod's folder of levels.
fn level_number_of_typed_file(changes: &Changes<'_>, typed: &Path) -> Result<usize> {
    for spelling in paths::spellings(&changes.project.folder.root, typed)? {
        for path in [format!("{}/{spelling}", tiled::FOLDER), spelling] {
            if let Some(number) = level_number_of_mod_file(changes, &path) {
                return Ok(number);
            }
        }
    }
    bail!(
        "{} is not a level of this mod. Give the level's number, or a file in the levels folder",
        typed.display()
    )
}

/// Gives the level that a file of the mod belongs to, if it belongs to one.
fn level_number_of_mod_file(changes: &Changes<'_>, path: &str) -> Option<usize> {
    let part = changes.inventory.assets().find(|part| {
        let mut names = part.paths().chain(part.listed_path());
        names.any(|name| name.eq_ignore_ascii_case(path))
    })?;
    // A part that the game has no entry for is no level. `pack` reports it.
    let entry = part.entry(changes.project).ok()?;
    // The entry may be a raw plane, so the game is asked for the level at the same place.
    changes.project.game.entry(entry.file(), entry.index())?.level_number()
}

/// Gives the DOS command that starts the game's script with CKPatch. There is none if the game
/// lacks either file, or if their names cannot be typed in DOS.
fn ckpatch_command(game: &Game) -> Option<String> {
    let script = game.script()?;
    let loader = format!("{}PATCH.EXE", game.id());
    game.files().get(&loader)?;
    if !is_typable_in_dos(&loader) || !script.split('/').all(is_typable_in_dos) {
        return None;
    }
    Some(format!("{loader} {}", script.replace('/', "\\")).to_ascii_uppercase())
}

/// Gives a name for the game's EXE that is safe to type in DOS. If its real name is not, a copy
/// with a safe name is added to `files`.
fn typable_program_name(program: &str, files: &mut Files) -> String {
    if is_typable_in_dos(program) && paths::extension(program) == "exe" {
        return program.to_ascii_uppercase();
    }
    let mut number = 1;
    while files.get(&format!("PLAY{number}.EXE")).is_some() {
        number += 1;
    }
    let name = format!("PLAY{number}.EXE");
    files.insert(&name, files.get(program).unwrap_or_default().to_vec());
    name
}

/// Whether a name has DOS's 8.3 form, and no character that its shell would act on.
fn is_typable_in_dos(name: &str) -> bool {
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    let mut characters = stem.chars().chain(extension.chars());
    (1..=8).contains(&stem.len())
        && extension.len() <= 3
        && characters.all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
}
