use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use idformats::{Engine, Entry, Files, Game, PackOptions, State, Target};

use super::pack::{self, Leniency};
use crate::dosbox::{self, Dosbox, Ending};
use crate::formats::tiled;
use crate::project::Project;
use crate::project::changes::{self, Changes, Reading, high_scores};
use crate::project::inventory::Part;
use crate::project::output::{packed, play_key};
use crate::project::transaction::ReadAccess;
use crate::{paths, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder; saved games are kept in MOD/.extract/play
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Start in this level: its number, or its file
    #[arg(long, value_name = "N")]
    level: Option<PathBuf>,
    /// The DOSBox, DOSBox Staging or DOSBox-X to use; EXTRACT_DOSBOX names one too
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
    let mut changes =
        changes::find(&project, Reading { everything: false, nearest: args.leniency.nearest })?;
    let level = args.level.as_deref().map(|level| slot(&project, &changes, level)).transpose()?;
    let variable = std::env::var_os(dosbox::VARIABLE).filter(|value| !value.is_empty());
    let dosbox = Dosbox::find(args.dosbox.as_deref().or(variable.as_ref().map(Path::new)))?;

    let loader = loader(game);
    let mut options = PackOptions::default();
    options.allow.clone_from(&args.leniency.allow);
    if game.script().is_some() && loader.is_none() {
        options.target = Target::Standalone;
    }
    let mut files = pack::checked(&mut changes, &options)?.files;

    let id = game.id().as_bytes();
    if game.script().is_none()
        && !executable.image().windows(id.len().max(1)).any(|word| word == id)
    {
        ui::warn(format_args!(
            "{program} names no .{} file, so it may play another game's",
            game.id()
        ));
    }

    let ending = if loader.is_some() { Ending::AfterKey } else { Ending::UnlessFailed };
    let start = loader.unwrap_or_else(|| plain_name(program, &mut files));
    let level_switches = level.flatten().and_then(|level| {
        game.level_switches(level).or_else(|| {
            let reason = match game.script().filter(|_| game.engine() == Engine::Keen) {
                Some(script) => format!("{script} has removed the game's switch for a level"),
                None => format!("{} has no switch for a level", project.folder.manifest.game),
            };
            ui::warn(format_args!("{reason}, so it starts at its title"));
            None
        })
    });
    for (name, bytes) in
        level.flatten().map(|level| game.level_files(level)).unwrap_or_default().iter()
    {
        files.insert(name, bytes.to_vec());
    }
    // With its drive and extension, no name can be taken for one of DOSBox's own commands.
    let words = [&format!("C:\\{start}"), game.switches(), &level_switches.unwrap_or_default()];
    let command = words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");

    let folder =
        ui::with_warnings(|warnings| packed::write_for_play(&access, game, &files, warnings))
            .context("cannot update the game; close it if it is still running")?;
    high_scores::show(&changes, &folder)?;
    ui::print(&format!(
        "Packed {}. Starting {command}",
        words::count(changes.edits.len(), "edit")
    ))?;
    // The modder goes on editing and importing while the game runs.
    drop(access);
    play_key::point_here(&args.path).into_iter().for_each(ui::warn);
    dosbox.run(&folder, &command, ending)
}

/// The level that `--level` means. Tiled passes whatever file is open, and a tileset means none.
fn slot(project: &Project, changes: &Changes<'_>, level: &Path) -> Result<Option<usize>> {
    let shown = level.to_string_lossy();
    if paths::extension(&shown) == "tsx" {
        return Ok(None);
    }
    let present = project.game.entries().iter().filter(|entry| entry.state() == State::Present);
    let added = changes.edits.iter().filter_map(|edit| Some(&edit.asset.as_ref()?.0));
    let mut slots: Vec<usize> = present.chain(added).filter_map(Entry::level_number).collect();
    slots.sort_unstable();
    slots.dedup();

    let slot = shown.parse().or_else(|_| slot_of_file(project, changes, level))?;
    let listed: Vec<String> = slots.iter().map(usize::to_string).collect();
    ensure!(slots.contains(&slot), "there is no level {slot}. This mod has {}", listed.join(", "));
    Ok(Some(slot))
}

/// `file` may be given from the current folder, the mod's top or its levels' folder.
fn slot_of_file(project: &Project, changes: &Changes<'_>, file: &Path) -> Result<usize> {
    let spellings = paths::spellings(&project.folder.root, file)?;
    let mut candidates =
        spellings.into_iter().flat_map(|path| [format!("{}/{path}", tiled::FOLDER), path]);
    let level_in = |path: String| {
        let has_it = |part: &&Part<'_>| {
            part.paths().chain(part.listed_path()).any(|own| own.eq_ignore_ascii_case(&path))
        };
        let entry = changes.inventory.assets().find(has_it)?.entry(changes.project).ok()?;
        // A raw plane belongs to a level too.
        project.game.entry(entry.file(), entry.index())?.level_number()
    };
    candidates.find_map(level_in).with_context(|| {
        format!(
            "{} is no level of this mod. Give a file in its levels folder, or its number",
            file.display()
        )
    })
}

/// CKPatch and the mod's script, if the game comes with both and DOS can be told their names.
fn loader(game: &Game) -> Option<String> {
    let program = format!("{}PATCH.EXE", game.id());
    let script = game.script()?;
    let is_usable = game.files().get(&program).is_some()
        && script.split('/').chain([program.as_str()]).all(is_plain);
    is_usable.then(|| format!("{program} {}", script.replace('/', "\\")).to_ascii_uppercase())
}

/// A name for the EXE that is safe to type in DOS. If its own is not, a copy gets one.
fn plain_name(program: &str, files: &mut Files) -> String {
    if is_plain(program) && paths::extension(program) == "exe" {
        return program.to_ascii_uppercase();
    }
    let mut names = (1..).map(|number| format!("PLAY{number}.EXE"));
    let name = names.find(|name| files.get(name).is_none()).unwrap_or_default();
    files.insert(&name, files.get(program).unwrap_or_default().to_vec());
    name
}

/// Whether a name has DOS's form, and no character that its shell would act on.
fn is_plain(name: &str) -> bool {
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    let is_harmless = |c: char| c.is_ascii_alphanumeric() || "_-".contains(c);
    (1..=8).contains(&stem.len())
        && extension.len() <= 3
        && stem.chars().chain(extension.chars()).all(is_harmless)
}
