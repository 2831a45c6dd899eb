//! `extract pack`: turns a mod folder into a playable game.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::builder::PossibleValuesParser;
use idformats::{Engine, Files, Game, PackOptions, Packed};

use crate::project::Project;
use crate::project::changes::finding::Finding;
use crate::project::changes::{self, Changes, Reading, high_scores};
use crate::project::output::packed::{self, Claim};
use crate::project::transaction::ReadAccess;
use crate::{formats, ui, words};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// The game folder to write. Saved games in it are kept
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    encoding: Encoding,
    /// Write file names in lower case, as Wolf4SDL needs them
    #[arg(long)]
    lowercase: bool,
    /// Write into a folder that holds other files, even if this mod was never packed there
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
    /// What the game will run on
    #[arg(long, default_value = "dos")]
    target: Target,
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

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Target {
    /// DOS or DOSBox. The game's EXE is patched if your edits need that
    #[default]
    Dos,
    /// The CKPatch loader. The EXE stays unchanged, and a script holds the changes to it
    Ckpatch,
    /// The Omnispeak port of Keen 4 to 6
    Omnispeak,
    /// DOS or DOSBox, for a mod with a CKPatch script. The script is built into the EXE
    Standalone,
}

impl Encoding {
    /// Gives the flags that say how the files of the mod are read.
    pub fn reading(&self) -> Reading {
        Reading { everything: self.rebuild, nearest: self.leniency.nearest }
    }

    /// Gives the flags that say how the game is packed.
    pub fn options(&self) -> PackOptions {
        let mut options = PackOptions::default();
        options.rebuild = self.rebuild;
        options.optimize = self.optimize;
        options.allow.clone_from(&self.leniency.allow);
        options.target = match self.target {
            Target::Dos => idformats::Target::Dos,
            Target::Ckpatch => idformats::Target::CkPatch,
            Target::Omnispeak => idformats::Target::Omnispeak,
            Target::Standalone => idformats::Target::Standalone,
        };
        options
    }
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| ReadAccess::acquire(&args.path, warnings))?;
    let project = super::never_freed(Project::open(&access)?);
    let mut changes = changes::find(&project, args.encoding.reading())?;
    changes.warnings.extend(high_scores::warning(&changes, Some(&args.output)));
    if args.lowercase {
        changes.warnings.extend(warning_of_exe_edits(&changes));
    }
    let packed = review_and_pack(&mut changes, &args.encoding.options())?;

    let outcome = describe_changed_files(&project.game, &packed.files);
    let files = if args.lowercase { with_lowercase_names(&packed.files)? } else { packed.files };
    let claim = if args.force { Claim::Forced } else { Claim::None };
    ui::with_warnings(|warnings| {
        packed::write(&access, &project.game, &files, &args.output, claim, warnings)
    })?;

    let edits = words::count(changes.edits.len(), "edit");
    let mut text = format!("Packed {edits} to {}. {outcome}\n", args.output.display());
    if let Some(command) = &packed.command {
        text += &how_to_start(command, args.encoding.target);
    }
    ui::print(&text)
}

/// Says which of the packed files differ from the original game's.
fn describe_changed_files(original: &Game, packed: &Files) -> String {
    let mut changed = Vec::new();
    for (name, bytes) in packed.iter() {
        if original.files().get(name) != Some(bytes) {
            changed.push(name);
        }
    }
    if changed.is_empty() {
        return "The game is the same as the original".into();
    }
    format!("Changed: {}", changed.join(", "))
}

/// Says how to start a game that has a CKPatch script.
fn how_to_start(dos_command: &str, target: Target) -> String {
    let loader = match target {
        Target::Standalone => "It needs no loader",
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
    let mut paths: Vec<&str> = changes.inventory.scripts().map(|script| script.path()).collect();
    for edit in &changes.edits {
        if edit.asset.as_ref().is_some_and(|(entry, _)| entry.is_in_program()) {
            paths.push(&edit.path);
        }
    }
    if paths.is_empty() {
        return None;
    }
    let message = format!(
        "Wolf4SDL does not read the EXE, so these edits show only in DOS: {}",
        paths.join(", ")
    );
    Some(Finding::new(None, message))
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
