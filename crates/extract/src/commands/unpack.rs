use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use idformats::{Archive, Chunk};

use super::report;
use crate::disk::{self, NewFile, Occupancy};
use crate::formats::Converter;
use crate::project::adopt;
use crate::project::layout::manifest::Manifest;
use crate::project::layout::names::{Part, is_asked_for, originals};
use crate::project::layout::{git, manifest};
use crate::project::transaction::creation::Site;
use crate::project::transaction::{Receipt, WriteAccess};
use crate::project::unpacking::{self, Choice, over_folder};
use crate::source::{GameArgs, Source};
use crate::{paths, ui, words};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The mod folder to write
    #[arg(short, long, value_name = "MOD")]
    output: PathBuf,
    /// Write decoded chunks and planes instead of images, sounds and maps
    #[arg(long)]
    raw: bool,
    /// Put what each file is for into its name, as in 0130_keen_stand_right.png
    #[arg(long)]
    names: bool,
    /// Unpack only these parts; the rest packs back unchanged
    #[arg(long, value_name = "PARTS", value_delimiter = ',')]
    only: Vec<Part>,
    /// Fail on a damaged chunk instead of keeping it as stored
    #[arg(long)]
    strict: bool,
    /// Write into a folder that holds other files, or give a mod its lost manifest.json again
    #[arg(long)]
    force: bool,
    /// Take GAME for a fan mod of this stock game, and make edits of what it changes
    #[arg(long, value_name = "STOCK", conflicts_with_all = ["raw", "only"])]
    base: Option<PathBuf>,
    #[command(flatten)]
    game: GameArgs,
}

impl Args {
    pub fn with_names(game: &Path, choices: &[String], output: &Path) -> Self {
        let mut args = Self { output: output.into(), names: true, ..Self::default() };
        args.game.path = game.into();
        args.game.game = choices.into();
        args
    }
}

pub fn run(args: &Args) -> Result<()> {
    let base = args.base.as_deref().map(GameArgs::from);
    let own = base.as_ref().unwrap_or(&args.game);
    let optional = Part::formats_outside(&args.only);
    let source = super::never_freed(ui::with_warnings(|warnings| own.open(optional, warnings))?);
    let Source { game, options, way } = &*source;
    let folder = paths::resolve(&args.output)?;
    let game_path = paths::resolve(&args.game.path)?;
    let shown = args.output.display();
    let beside_single_file = options.archive.is_some() && game_path.parent() == Some(&folder);
    ensure!(
        !folder.starts_with(&game_path)
            && !folder.starts_with(paths::resolve(&own.path)?)
            && !beside_single_file,
        "{shown} is in the game's folder, which is never written to. Choose a folder beside it"
    );

    source.warnings().iter().for_each(ui::warn);
    source.hint().into_iter().for_each(ui::help);
    let is_wanted = |archive: &&Archive| {
        is_asked_for(options, archive.file()) && !options.optional.contains(&archive.format())
    };
    let wanted = || game.archives().iter().filter(is_wanted);
    let damage: Vec<_> = wanted().flat_map(Archive::damage).collect();
    let mut chunks = wanted().flat_map(Archive::chunks);
    if let Some((last, others)) = damage.split_last()
        && (args.strict || !chunks.any(|chunk| matches!(chunk, Chunk::Present(_))))
    {
        others.iter().for_each(ui::error);
        return Err((*last).clone().into());
    }
    damage.iter().for_each(|error| ui::warn(format_args!("{error}. It is kept as stored")));

    let choice =
        Choice { raw: args.raw, names: args.names, only: args.only.clone(), ..Choice::default() };
    let converter = super::never_freed(Converter::new(game));
    let unpacked = super::never_freed(match base {
        Some(_) => {
            let fan = ui::with_warnings(|warnings| args.game.open_as_mod_of(game, warnings))?.game;
            adopt::unpack(game, options, &fan, choice)
                .with_context(|| args.game.path.display().to_string())?
        }
        None => unpacking::unpack(&converter, options, &choice)?,
    });
    unpacked.warnings.iter().for_each(ui::warn);
    let wants_program = args.only.is_empty() || args.only.contains(&Part::Program);
    if wants_program && !args.raw && options.archive.is_none() {
        game.missing_program_files().iter().for_each(ui::warn);
    }
    ensure!(
        !unpacked.manifest.archives.is_empty(),
        "the game has none of the parts in --only. See extract info for what it has"
    );

    let originals: Vec<(String, &[u8])> = originals(game.files()).collect();
    let manifest = unpacked.manifest.to_bytes()?;
    let mut files: Vec<NewFile<'_>> =
        unpacked.files.iter().map(|(path, bytes)| (path.as_str(), &bytes[..])).collect();
    files.extend(originals.iter().map(|(path, bytes)| (path.as_str(), *bytes)));
    files.extend(git::missing_files(&folder));
    files.push((manifest::FILE, &manifest));

    let receipt = write(args, &unpacked.manifest, &files)?;
    let from = if way.is_empty() { String::new() } else { format!(" from {}", way.join(" > ")) };
    let count = words::count(unpacked.files.len(), "file");
    report::print(
        &[format!("{}: unpacked {count}{from} to {shown}", unpacked.manifest.game)],
        &receipt,
    )
}

/// Makes the mod, or changes the folder that is there already.
fn write(args: &Args, manifest: &Manifest, files: &[NewFile<'_>]) -> Result<Receipt> {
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
