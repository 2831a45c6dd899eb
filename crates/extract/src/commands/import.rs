//! `extract import`: reads a painted sheet back, or converts a photo, recording or MIDI file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use idformats::asset::{Asset, Tiles};
use idformats::{Entry, Kind};

use super::import_addition::{self, AddedKind};
use super::{import_project, map_files, report};
use crate::formats::media::Format;
use crate::formats::{Converter, sheet_json, text};
use crate::import::bank::Bank;
use crate::import::job::{Converted, Framing, Job};
use crate::project::changes::destination::{self, Destination};
use crate::project::changes::{self, Changes, Reading};
use crate::project::origins::Origins;
use crate::project::sheets::{self, Memory, Sheet};
use crate::project::transaction::{FileChanges, Transaction, WriteAccess};
use crate::project::{Project, added_tiles};
use crate::{disk, paths, ui};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// A sheet from export, a folder or a file from ModId, or a .tli file. With --as or --add: a PNG, JPEG, WebP, BMP, GIF, WAV, MP3, Ogg, FLAC, MIDI or DRO file. Or levels in a .map or .wad file
    file: PathBuf,
    /// The file of the mod to replace, or its label, or a level's number. Your old version is kept in MOD/.extract/replaced
    #[arg(long = "as", value_name = "PATH")]
    target: Option<PathBuf>,
    /// Add the file to the game as a new asset of this kind, and replace nothing
    #[arg(long, value_name = "KIND", requires = "name", conflicts_with_all = ["target", "nearest", "force"])]
    add: Option<AddedKind>,
    /// With --add: the label by which Tiled and the TOML files call the new asset
    #[arg(long, value_name = "LABEL", requires = "add")]
    name: Option<String>,
    /// Copy the image onto the tile sheet PATH without scaling, with its top left corner at tile N
    #[arg(long, value_name = "N", requires = "target", conflicts_with_all = ["crop", "fit"])]
    at: Option<usize>,
    /// For a sheet from export: replace a colour that is not in the palette with the nearest one
    #[arg(long, conflicts_with = "target")]
    nearest: bool,
    /// Without --as: take the imported version even where the mod has another edit
    #[arg(long, conflicts_with = "target")]
    force: bool,
    #[command(flatten)]
    framing: Framing,
    /// For a MIDI file: use the instruments in this OP2 file
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    if args.add.is_none() && !args.file.is_dir() && map_files::is_map_file(&args.file)? {
        return map_files::import(&access, &args.file, args.target.as_deref());
    }
    let mut project = Project::open(&access)?;
    if args.add.is_none()
        && args.target.is_none()
        && import_project::can_do_without_target(&project, &args.file)
    {
        return import_project::run(&access, project, &args.file, args.force);
    }
    ensure!(
        !import_project::refuses_target(&args.file),
        "{} tells by itself what it changes. Leave out --as and --add",
        args.file.display()
    );
    let addition = match (args.add, &args.name) {
        (Some(kind), Some(label)) => Some(import_addition::make_room(&mut project, kind, label)?),
        _ => None,
    };
    let name = args.file.display().to_string();
    let bytes = disk::read(&args.file)?;
    let format = Format::detect(&bytes).with_context(|| {
        format!(
            "{name}: it is not PNG, JPEG, WebP, BMP, GIF, WAV, MP3, Ogg, FLAC, MIDI or DRO. \
             Save it in one of those formats"
        )
    })?;
    let bank = load_bank(args.bank.as_deref())?;
    let converter = Converter { takes_nearest_color: args.nearest, ..project.converter() };
    let job = Job { converter, file_name: &name, bytes, format, bank, framing: &args.framing };

    let mut transaction = Transaction::new(&access, Some(&project.folder.manifest));
    let changes = changes::find_what_fits(&project, Reading::LENIENT)?;
    let lines = if let Some(addition) = &addition {
        import_addition::add(&project, &job, addition, &mut transaction)
    } else if let Some(target) = &args.target {
        convert(&changes, &job, target, args.at, &mut transaction)
    } else {
        let memory = Memory::load(&access, &args.file)?;
        read_sheet(args, &changes, &job, memory, &mut transaction)
    };
    let lines = lines.with_context(|| name.clone())?;
    let receipt = transaction.commit(&format!("import {}", report::file_name(&args.file)))?;
    report::print(&lines, &receipt)
}

/// Gives the instruments that MIDI is played with: those of an OP2 file, or the built-in ones.
fn load_bank(op2_file: Option<&Path>) -> Result<Bank> {
    let Some(path) = op2_file else { return Ok(Bank::built_in()) };
    Bank::from_op2(&disk::read(path)?).with_context(|| path.display().to_string())
}

/// Converts the imported file for each asset that `target` names, and gives the lines to print.
/// With `first_tile`, the image is laid on a tile sheet from that tile on.
fn convert(
    changes: &Changes<'_>,
    job: &Job<'_>,
    target: &Path,
    first_tile: Option<usize>,
    transaction: &mut Transaction<'_>,
) -> Result<Vec<String>> {
    let spellings = paths::spellings(&changes.project.folder.root, target)?;
    let mut origins = Origins::new(changes.project);
    let mut grown_sheets = FileChanges::new();
    let mut lines = Vec::new();
    let destinations =
        destination::find(changes, &target.to_string_lossy(), &spellings, job.format)?;
    for destination in destinations {
        let Destination { entry, path, is_shaded, .. } = &destination;
        let old = asset_to_match(changes, entry);
        let (origin, hitbox) = match &old {
            Some(Asset::Sprite(sprite)) => (sprite.origin, sprite.hitbox),
            _ => (None, None),
        };
        let Converted { asset, remark } = ui::with_warnings(|warnings| match first_tile {
            Some(first) => {
                job.place_tiles(entry, current_tiles(changes, &destination)?, first, warnings)
            }
            None if *is_shaded => job.convert_to_dark_side(entry, warnings),
            None => job.convert(entry, old, path, warnings),
        })?;
        job.check_packs(entry, &asset)?;
        let bytes = job.converter.write(entry, &asset, path)?;
        if matches!(&asset, Asset::Tiles(sheet) if entry.can_gain_tiles() && sheet.tiles.len() > entry.count())
        {
            grown_sheets.insert(path.clone(), Some(bytes.clone()));
        }
        destination.put(transaction, bytes);
        if let Some(part) = destination.part {
            origins.set(part, origin)?;
            origins.set_hitbox(part, hitbox, &asset)?;
        }
        lines.push(format!("Wrote {path} from {}{remark}", job.format.name()));
    }
    if !grown_sheets.is_empty() {
        added_tiles::follow(changes.project, &grown_sheets, transaction)?;
    }
    for path in origins.write(transaction) {
        lines.push(format!("Set the sprite's figures in {path} to match the image"));
    }
    Ok(lines)
}

/// Gives the asset whose size the imported one gets. A sprite keeps the size that it has in the
/// mod, because its origin was chosen for that size. Anything else gets its original size.
fn asset_to_match(changes: &Changes<'_>, entry: &Entry) -> Option<Asset> {
    // Reading fails for a free slot, which has no size to match.
    match entry.kind() {
        Kind::Sprite => changes.editor.read(entry).ok(),
        _ => changes.project.game.read(entry).ok(),
    }
}

/// Reads the tile sheet that is imported into, with the modder's edits so far.
fn current_tiles(changes: &Changes<'_>, destination: &Destination<'_>) -> Result<Tiles> {
    if let Some(part) = destination.part
        && let Some(problem) = changes.problem_in(part)
    {
        bail!("{problem}");
    }
    match changes.editor.read(destination.entry) {
        Ok(Asset::Tiles(tiles)) => Ok(tiles),
        _ => bail!("{} is not a tile sheet. Leave out --at", destination.path),
    }
}

/// Imports the frames that were painted on a sheet from `export`, and gives the lines to print.
fn read_sheet(
    args: &Args,
    changes: &Changes<'_>,
    job: &Job<'_>,
    memory: Memory,
    transaction: &mut Transaction<'_>,
) -> Result<Vec<String>> {
    let json_path = args.file.with_extension("json");
    let shown = json_path.display();
    ensure!(
        json_path.is_file(),
        "it is not a sheet from export, because {shown} is missing. To convert it, add --as \
         and the file or label that it should replace"
    );
    let json_bytes = disk::read(&json_path)?;
    let description = sheet_json::read(&text::decode(&json_bytes)?).map_err(|error| {
        anyhow!("{shown}: {error}. Use the JSON file that export or Aseprite wrote")
    })?;
    let sheet = Sheet {
        name: job.file_name,
        bytes: &job.bytes,
        description,
        memory,
        is_forced: args.force,
    };
    ui::with_warnings(|warnings| {
        sheets::import(changes, &job.converter, sheet, transaction, warnings)
    })
}
