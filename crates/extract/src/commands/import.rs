use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use idformats::asset::{Asset, Tiles};

use super::report;
use crate::formats::frames::Layout;
use crate::formats::media::Format;
use crate::formats::{Converter, text};
use crate::import::bank::Bank;
use crate::import::job::{Converted, Framing, Job};
use crate::project::changes::destination::{self, Destination};
use crate::project::changes::{self, Reading};
use crate::project::transaction::{Transaction, WriteAccess};
use crate::project::{Project, sheets};
use crate::{disk, paths, ui, words};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// A sheet from export; or with --as a PNG, JPEG, WebP, BMP, GIF, WAV, MP3, Ogg, FLAC or MIDI file
    file: PathBuf,
    /// The mod's file to write, or its label; your version is kept in MOD/.extract/replaced
    #[arg(long = "as", value_name = "PATH")]
    target: Option<PathBuf>,
    /// Lay the image's cells on the tile sheet PATH, unscaled, from this tile
    #[arg(long, value_name = "N", requires = "target", conflicts_with_all = ["crop", "fit"])]
    at: Option<usize>,
    /// On a sheet from export, take the nearest colour for a pixel outside the palette
    #[arg(long, conflicts_with = "target")]
    nearest: bool,
    #[command(flatten)]
    framing: Framing,
    /// Play MIDI with the instruments of this OP2 file
    #[arg(long, value_name = "FILE")]
    bank: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let name = args.file.display().to_string();
    let bytes = disk::read(&args.file)?;
    let format = Format::of(&bytes).with_context(|| {
        format!(
            "{name}: it is not PNG, JPEG, WebP, BMP, GIF, WAV, MP3, Ogg, FLAC or MIDI. Export it \
             as one of those"
        )
    })?;
    let bank = match &args.bank {
        Some(path) => {
            Bank::from_op2(&disk::read(path)?).with_context(|| path.display().to_string())?
        }
        None => Bank::own(),
    };
    let converter = Converter { nearest: args.nearest, ..project.converter() };
    let job = Job { converter, name: &name, bytes, format, bank, framing: &args.framing };
    let mut transaction = Transaction::new(&access, Some(&project.folder.manifest));
    let lines = match &args.target {
        Some(target) => convert(&project, &job, target, args.at, &mut transaction),
        None => read_sheet(&project, &job, &args.file.with_extension("json"), &mut transaction),
    };
    let lines = lines.with_context(|| name.clone())?;
    report::print(
        &lines,
        &transaction.commit(&format!("import {}", report::file_name(&args.file)))?,
    )
}

fn convert(
    project: &Project,
    job: &Job<'_>,
    target: &Path,
    at: Option<usize>,
    transaction: &mut Transaction<'_>,
) -> Result<Vec<String>> {
    let spellings = paths::spellings(&project.folder.root, target)?;
    // All is converted before anything is written.
    let mut converted = Vec::new();
    for destination in
        destination::find(project, &target.to_string_lossy(), &spellings, job.format)?
    {
        let Destination { entry, path, is_shaded, .. } = &destination;
        let Converted { asset, remark } = ui::with_warnings(|warnings| match at {
            Some(first) => job.lay(entry, current_tiles(project, &destination)?, first, warnings),
            None if *is_shaded => job.shade(entry, warnings),
            None => job.convert(entry, path, warnings),
        })?;
        job.check(entry, &asset)?;
        converted.push((job.converter.write(entry, &asset, path)?, destination, remark));
    }
    let mut lines = Vec::new();
    for (file, destination, remark) in converted {
        lines.push(format!("Wrote {} from {}{remark}", destination.path, job.format.name()));
        transaction.put(&destination.path, file);
        destination.rivals.iter().for_each(|rival| transaction.remove(rival));
    }
    Ok(lines)
}

/// With the edits that the sheet has.
fn current_tiles(
    project: &Project,
    Destination { entry, path, rivals, .. }: &Destination<'_>,
) -> Result<Tiles> {
    let changes = changes::find(project, Reading::LENIENT)?;
    let is_its = |own: &str| own == path || rivals.contains(&own);
    if let Some(problem) = changes.problems.iter().find(|p| p.path.as_deref().is_some_and(is_its)) {
        bail!("{problem}");
    }
    match changes.editor.read(entry) {
        Ok(Asset::Tiles(tiles)) => Ok(tiles),
        _ => bail!("{path} is no tile sheet. Leave out --at"),
    }
}

fn read_sheet(
    project: &Project,
    job: &Job<'_>,
    described: &Path,
    transaction: &mut Transaction<'_>,
) -> Result<Vec<String>> {
    let shown = described.display();
    ensure!(
        described.is_file(),
        "it is no sheet from export, since {shown} is not beside it. Say what it is to become, \
         with --as and a label"
    );
    let layout = Layout::parse(&text::decode(&disk::read(described)?)?);
    let layout =
        layout.map_err(|error| anyhow!("{shown}: {error}. Use the one that export wrote"))?;
    let changes = changes::find(project, Reading::LENIENT)?;
    let outcome = ui::with_warnings(|warnings| {
        sheets::import(&changes, &job.converter, (job.name, &job.bytes), &layout, warnings)
    })?;

    for (path, file) in &outcome.images {
        for own in destination::find(project, path, &[path.to_ascii_lowercase()], Format::Png)? {
            transaction.put(&own.path, file.clone());
            own.rivals.iter().for_each(|rival| transaction.remove(rival));
        }
    }
    let changed = outcome.images.len();
    let mut lines = vec![format!("Changed {changed} of {}", words::count(outcome.frames, "frame"))];
    for (path, file) in &outcome.figures {
        transaction.put(path, file.clone().into_bytes());
        lines.push(format!("Moved the origins of those that have grown, in {path}"));
    }
    Ok(lines)
}
