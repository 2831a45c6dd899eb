//! `extract unpack`: turns a game into a mod folder of editable files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use idformats::Chunk;

use super::report;
use crate::disk::{self, NewFile, Occupancy};
use crate::formats::Converter;
use crate::project::adopt;
use crate::project::layout::manifest::Manifest;
use crate::project::layout::names::{GamePart, is_asked_for, originals};
use crate::project::layout::{git, manifest};
use crate::project::transaction::creation::Site;
use crate::project::transaction::{Receipt, WriteAccess};
use crate::project::unpacking::{self, Choice, over_folder};
use crate::source::{GameArgs, Headers, Source};
use crate::{paths, ui, words};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The mod folder to write
    #[arg(short, long, value_name = "MOD")]
    output: PathBuf,
    /// Write the game's decompressed data as .bin files, instead of images, sounds and maps
    #[arg(long)]
    raw: bool,
    /// Add a label to each file name, as in 0130_keen_stand_right.png
    #[arg(long)]
    names: bool,
    /// Unpack only these parts. pack copies the other parts unchanged
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    only: Vec<GamePart>,
    /// Stop if a part of the game is damaged, instead of passing that part through unchanged
    #[arg(long)]
    strict: bool,
    /// Write into a folder that holds other files. This also replaces a lost manifest.json
    #[arg(long)]
    force: bool,
    /// Treat GAME as a fan mod of this original game, and turn its changes into edits
    #[arg(long, value_name = "STOCK", conflicts_with_all = ["raw", "only"])]
    base: Option<PathBuf>,
    /// Take the labels and the layout from the C headers in this folder of a source mod
    #[arg(long, value_name = "DIR", conflicts_with = "base")]
    headers: Option<PathBuf>,
    #[command(flatten)]
    game: GameArgs,
}

impl Args {
    /// Gives the arguments of `extract unpack GAME -o OUTPUT --names`, with `choices` for `--game`.
    pub fn with_names(game: &Path, choices: &[String], output: &Path) -> Self {
        let mut args = Self { output: output.into(), names: true, ..Self::default() };
        args.game.path = game.into();
        args.game.game = choices.into();
        args
    }
}

pub fn run(args: &Args) -> Result<()> {
    // With `--base`, the mod is made from the stock game, and GAME only supplies its edits.
    let base = args.base.as_deref().map(GameArgs::from);
    let original = base.as_ref().unwrap_or(&args.game);
    let optional_formats = GamePart::formats_outside(&args.only);
    let mut source = ui::with_warnings(|warnings| original.open(optional_formats, warnings))?;
    if let Some(folder) = &args.headers {
        source = ui::with_warnings(|warnings| Headers::read(folder)?.apply_to(source, warnings))?;
    }
    let source = super::never_freed(source);
    let Source { game, options, wrapper_names: way } = &*source;
    check_output_is_outside_game(args, original, &source)?;
    source.warnings().iter().for_each(ui::warn);
    source.palette_hint().into_iter().for_each(ui::help);
    report_damage(&source, args.strict)?;

    let choice = Choice {
        raw: args.raw,
        labelled: args.names,
        only: args.only.clone(),
        ..Choice::default()
    };
    let converter = super::never_freed(Converter::new(game));
    let unpacked = super::never_freed(if base.is_some() {
        let fan_mod = ui::with_warnings(|warnings| args.game.open_as_mod_of(game, warnings))?;
        adopt::unpack(game, options, &fan_mod.game, choice)
            .with_context(|| args.game.path.display().to_string())?
    } else {
        unpacking::unpack(&converter, options, &choice)?
    });
    unpacked.warnings.iter().for_each(ui::warn);
    let wants_program = args.only.is_empty() || args.only.contains(&GamePart::Program);
    if wants_program && !args.raw && options.archive.is_none() {
        game.missing_program_files().iter().for_each(ui::warn);
    }
    ensure!(
        !unpacked.manifest.archives.is_empty(),
        "the game has none of the parts in --only. Run extract info to see what it has"
    );

    let output = paths::resolve(&args.output)?;
    let originals: Vec<(String, &[u8])> = originals(game.files()).collect();
    let manifest = unpacked.manifest.to_bytes()?;
    let mut files: Vec<NewFile<'_>> =
        unpacked.files.iter().map(|(path, bytes)| (path.as_str(), &bytes[..])).collect();
    files.extend(originals.iter().map(|(path, bytes)| (path.as_str(), *bytes)));
    files.extend(git::missing_files(&output));
    files.push((manifest::FILE, &manifest));
    let receipt = write_mod(args, &unpacked.manifest, &files)?;

    let count = words::count(unpacked.files.len(), "file");
    let from = if way.is_empty() { String::new() } else { format!(" from {}", way.join(" > ")) };
    let line =
        format!("{}: unpacked {count}{from} to {}", unpacked.manifest.game, args.output.display());
    report::print(&[line], &receipt)
}

/// Refuses to write into the folder of GAME, or into that of the `original` game under `--base`.
fn check_output_is_outside_game(args: &Args, original: &GameArgs, source: &Source) -> Result<()> {
    let output = paths::resolve(&args.output)?;
    let game_path = paths::resolve(&args.game.path)?;
    // If GAME is a single archive, the folder that it lies in is the game's folder.
    let holds_single_archive =
        source.options.archive.is_some() && game_path.parent() == Some(&output);
    let is_in_game = output.starts_with(&game_path)
        || output.starts_with(paths::resolve(&original.path)?)
        || holds_single_archive;
    ensure!(
        !is_in_game,
        "{} is in the game's folder, which is never written to. Choose a folder beside it",
        args.output.display()
    );
    Ok(())
}

/// Warns of each damaged chunk in the archives that are unpacked. Fails instead under `--strict`,
/// or if no chunk at all can be read.
fn report_damage(source: &Source, is_strict: bool) -> Result<()> {
    let Source { game, options, .. } = source;
    let mut damage = Vec::new();
    let mut has_readable_chunk = false;
    for archive in game.archives() {
        if is_asked_for(options, archive.file()) && !options.optional.contains(&archive.format()) {
            damage.extend(archive.damage());
            has_readable_chunk |=
                archive.chunks().iter().any(|chunk| matches!(chunk, Chunk::Present(_)));
        }
    }

    if let Some((last, others)) = damage.split_last()
        && (is_strict || !has_readable_chunk)
    {
        others.iter().for_each(ui::error);
        return Err((*last).clone().into());
    }
    for error in damage {
        ui::warn(format_args!("{error}. The chunk is kept as stored, and cannot be edited"));
    }
    Ok(())
}

/// Writes the files as a new mod, or into the folder that is there already.
fn write_mod(args: &Args, manifest: &Manifest, files: &[NewFile<'_>]) -> Result<Receipt> {
    if disk::occupancy(&args.output)? == Occupancy::Missing {
        Site::Missing(paths::resolve(&args.output)?).create(files)?;
        return Ok(Receipt::default());
    }
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.output, warnings))?;
    if disk::occupancy(&args.output)? == Occupancy::Empty {
        Site::Empty(access).create(files)?;
        return Ok(Receipt::default());
    }
    let transaction = ui::with_warnings(|warnings| {
        over_folder::plan(&access, manifest, files, args.force, warnings)
    })?;
    transaction.commit(&format!("unpack {}", report::file_name(&args.game.path)))
}
