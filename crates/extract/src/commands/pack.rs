//! `extract pack`: turns a mod folder into a playable game.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::builder::PossibleValuesParser;
use idformats::{Engine, Files, Game, PackOptions, Packed};

use super::source_mod;
use crate::ports::Port;
use crate::project::Project;
use crate::project::changes::finding::Finding;
use crate::project::changes::{self, Changes, Reading, high_scores};
use crate::project::output::packed::{self, Claim};
use crate::project::output::pk3_file;
use crate::project::transaction::ReadAccess;
use crate::{formats, paths, ui, words};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// The game folder to write. Saved games in it are kept. For ECWolf, the .pk3 file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    encoding: Encoding,
    /// Write file names in lower case
    #[arg(long)]
    lowercase: bool,
    /// Write only the files that differ from the original game's, for players to copy over theirs
    #[arg(long)]
    changed_only: bool,
    /// Write into a folder that holds other files, even if this mod was never packed there. For ECWolf, replace any .pk3
    #[arg(long)]
    force: bool,
}

impl Args {
    /// Gives the arguments of `extract pack PATH -o OUTPUT`.
    pub fn without_flags(path: &Path, output: &Path) -> Self {
        Self { path: path.into(), output: output.into(), ..Self::default() }
    }
}

/// The flags that decide what `pack` accepts, which `status` takes too.
#[derive(clap::Args, Default)]
pub struct Encoding {
    /// Encode every file of the mod again, even those that you did not edit
    #[arg(long)]
    pub rebuild: bool,
    /// Give each Huffman archive a new, optimal dictionary
    #[arg(long)]
    optimize: bool,
    /// What the game will run on. Without this it is dos, or the port that --port names
    #[arg(long)]
    target: Option<Target>,
    /// Your copy of the port to pack for. Its names for the assets are read from its files
    #[arg(long, value_name = "PROGRAM")]
    port: Option<PathBuf>,
    /// The source of an engine that you compile yourself. Updated copies of its C headers go to OUT/headers
    #[arg(long, value_name = "DIR")]
    pub headers: Option<PathBuf>,
    #[command(flatten)]
    pub leniency: Leniency,
}

/// The flags that let a faulty edit through, which `play` takes too.
#[derive(clap::Args, Default)]
pub struct Leniency {
    /// Replace a colour that is not in the palette with the nearest one
    #[arg(long)]
    pub nearest: bool,
    /// Turn a rule off. RULE is the name in brackets at the end of its message. May be repeated
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rule_id_parser(), hide_possible_values = true)]
    pub allow: Vec<String>,
}

/// Accepts the id of any rule, so that a mistyped one is refused with the nearest right one.
fn rule_id_parser() -> PossibleValuesParser {
    let mut rules = [&idformats::rules()[..], &formats::RULES].concat();
    rules.sort_unstable();
    PossibleValuesParser::new(rules)
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// DOS or DOSBox. The game's EXE is patched if your edits need that
    Dos,
    /// The CKPatch loader. The EXE stays unchanged, and a script holds the changes to it
    Ckpatch,
    /// The Omnispeak port of Keen 4 to 6
    Omnispeak,
    /// DOS or DOSBox, for a mod with a CKPatch script. The script is built into the EXE
    Standalone,
    /// The Wolf4SDL port of Wolfenstein 3D, or your own build of it
    Wolf4sdl,
    /// The ECWolf port of Wolfenstein 3D. OUT is a .pk3 file that holds only your edits
    Ecwolf,
}

impl From<Target> for idformats::Target {
    fn from(target: Target) -> Self {
        match target {
            Target::Dos => Self::Dos,
            Target::Ckpatch => Self::CkPatch,
            Target::Omnispeak => Self::Omnispeak,
            Target::Standalone => Self::Standalone,
            Target::Wolf4sdl => Self::Wolf4Sdl,
            Target::Ecwolf => Self::EcWolf,
        }
    }
}

impl Encoding {
    /// Gives the flags that say how the files of the mod are read.
    pub fn reading(&self) -> Reading {
        Reading { everything: self.rebuild, nearest: self.leniency.nearest }
    }

    /// Gives the flags that say how `game` is packed.
    pub fn options(&self, game: &Game) -> Result<PackOptions> {
        let mut options = PackOptions::default();
        options.rebuild = self.rebuild;
        options.optimize = self.optimize;
        options.allow.clone_from(&self.leniency.allow);
        options.target = self.target.unwrap_or(Target::Dos).into();
        if let Some(program) = &self.port {
            let port = Port::find(program)?;
            ensure!(
                self.target.is_none() || options.target == port.kind.target,
                "{} is {}, but --target names something else. Leave out one of the two",
                program.display(),
                port.kind.name
            );
            options.target = port.kind.target;
            options.port_files = port.read_files(game)?;
        }
        if self.headers.is_some() {
            source_mod::prepare(&mut options)?;
        }
        Ok(options)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = super::never_freed(Project::open(&access)?);
    let mut changes = changes::find(&project, args.encoding.reading())?;
    changes.warnings.extend(high_scores::warning(&changes, Some(&args.output)));
    let options = args.encoding.options(&project.game)?;
    if args.lowercase && options.target != idformats::Target::Wolf4Sdl {
        changes.warnings.extend(warning_of_exe_edits(&changes));
    }
    let headers =
        source_mod::update_headers(args.encoding.headers.as_deref(), &mut changes, &options);
    let packed = review_and_pack(&mut changes, &options)?;
    let claim = if args.force { Claim::Forced } else { Claim::None };
    if options.target == idformats::Target::EcWolf {
        return write_pk3(access, &changes, &packed.files, &args.output, claim);
    }

    let outcome = describe_changed_files(&project.game, &packed.files);
    let mut files = packed.files;
    if args.changed_only {
        files = only_changed_files(&project.game, &files)?;
    }
    if args.lowercase {
        files = with_lowercase_names(&files)?;
    }
    source_mod::add_files(&headers, &mut files);
    ui::with_warnings(|warnings| {
        packed::write(&access, &project.game, &files, &args.output, claim, warnings)
    })?;
    super::upkeep::release_and_update_tilesets(access, &changes);

    let edits = words::count(changes.edits.len(), "edit");
    let mut text = format!("Packed {edits} to {}. {outcome}\n", args.output.display());
    if let Some(command) = &packed.command {
        text += &how_to_start(command, options.target);
    }
    let mod_file = format!("MOD.{}", project.game.id());
    if options.target == idformats::Target::Omnispeak && files.get(&mod_file).is_some() {
        text += &format!("In that folder, start Omnispeak with: /EPISODE {mod_file}");
    }
    text += &source_mod::next_steps(&headers, &args.output);
    ui::print(&text)
}

/// Writes the `members` that were packed for ECWolf as the pk3 `output`.
fn write_pk3(
    access: ReadAccess,
    changes: &Changes<'_>,
    members: &Files,
    output: &Path,
    claim: Claim,
) -> Result<()> {
    let pk3 = formats::pk3::write(members)?;
    ui::with_warnings(|warnings| pk3_file::write(&access, &pk3, output, claim, warnings))?;
    super::upkeep::release_and_update_tilesets(access, changes);
    ui::print(&format!(
        "Packed {} to {}. Beside the unedited game, start it with: ecwolf --file {}",
        words::count(changes.edits.len(), "edit"),
        output.display(),
        paths::quoted(output)
    ))
}

/// The name and the content of each packed file that the original game does not have like that.
fn changed_files<'a>(
    original: &Game,
    packed: &'a Files,
) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    packed.iter().filter(|&(name, bytes)| original.files().get(name) != Some(bytes))
}

/// Copies the packed files that differ from the original game's. Fails if none does.
fn only_changed_files(original: &Game, packed: &Files) -> Result<Files> {
    let mut changed = Files::new();
    for (name, bytes) in changed_files(original, packed) {
        changed.insert(name, bytes.to_vec());
    }
    ensure!(
        changed.iter().next().is_some(),
        "the mod changes no file of the game, so there is nothing to write. Edit a file, or leave \
         out --changed-only"
    );
    Ok(changed)
}

/// Says which of the packed files differ from the original game's.
fn describe_changed_files(original: &Game, packed: &Files) -> String {
    let changed: Vec<&str> = changed_files(original, packed).map(|(name, _)| name).collect();
    if changed.is_empty() {
        return "The game is the same as the original".into();
    }
    format!("Changed: {}", changed.join(", "))
}

/// Says how to start a game that has a CKPatch script.
fn how_to_start(dos_command: &str, target: idformats::Target) -> String {
    let loader = match target {
        idformats::Target::Standalone => "It needs no loader",
        _ => "It needs CKPatch, unless you pack it with --target standalone",
    };
    format!("{loader}. In DOS, start it with: {dos_command}")
}

/// Checks a mod against the rules, prints every warning and problem, and packs it in memory. Fails
/// if there is a problem.
pub fn review_and_pack(changes: &mut Changes<'_>, options: &PackOptions) -> Result<Packed> {
    changes.review(options);
    // Packing is tried even after a problem, because it may find more of them.
    let packed = changes.try_pack(options);
    changes.warnings.iter().for_each(ui::warn);
    changes.problems.iter().for_each(ui::error);
    if let Some(packed) = packed
        && changes.can_be_packed()
    {
        return Ok(packed);
    }

    if let Some(rule) = changes.problems.iter().find_map(|problem| problem.rule) {
        ui::help(format_args!(
            "If your engine does not have this limit, turn the rule off with --allow {rule}"
        ));
    }
    bail!("nothing was written, because of {}", words::count(changes.problems.len(), "problem"))
}

/// Warns of the edits that change Wolfenstein's EXE, if there are any. `--lowercase` is meant for
/// Wolf4SDL, which has its own code and never reads the EXE.
fn warning_of_exe_edits(changes: &Changes<'_>) -> Option<Finding> {
    if changes.project.game.engine() != Engine::Wolfenstein {
        return None;
    }
    let paths = paths_of_exe_edits(changes);
    if paths.is_empty() {
        return None;
    }
    let message = format!(
        "Wolf4SDL does not read the EXE, so these edits show only in DOS: {}",
        paths.join(", ")
    );
    Some(Finding::new(None, message))
}

/// The paths of the mod's scripts, and of its edited files that lie in the EXE.
pub(super) fn paths_of_exe_edits<'a>(changes: &'a Changes<'_>) -> Vec<&'a str> {
    let mut paths: Vec<&str> = changes.inventory.scripts().map(|script| script.path()).collect();
    for edit in &changes.edits {
        if edit.asset.as_ref().is_some_and(|(entry, _)| entry.is_in_program()) {
            paths.push(&edit.path);
        }
    }
    paths
}

/// Copies the files with their names in lower case.
fn with_lowercase_names(files: &Files) -> Result<Files> {
    let mut lower = Files::new();
    for (name, bytes) in files.iter() {
        ensure!(
            lower.get(name).is_none(),
            "two files would both be called {name} in lower case. Pack without --lowercase"
        );
        lower.insert(name.to_ascii_lowercase(), bytes.to_vec());
    }
    Ok(lower)
}
