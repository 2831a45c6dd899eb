//! Opens each data file of a game as the archive that it should be.

use std::panic::resume_unwind;
use std::thread;

use super::names::{self, DataFile, Role};
use super::programs::Program;
use super::sources::Sources;
use super::{Content, pair, pair_maps, single, vorticons};
use crate::archive::huff_file::HuffFile;
use crate::archive::single::Single;
use crate::archive::softlib::{self, Softlib};
use crate::archive::vswap::Vswap;
use crate::asset::planar::Video;
use crate::asset::{Level, TileProperties};
use crate::engine::{self, Engine};
use crate::limits::Budget;
use crate::{Archive, Error, ErrorKind, Format, OpenOptions, Result, TableKind};

pub(super) fn no_game() -> Error {
    let message = "there is no game here: no EGAGRAPH, EGALATCH, VGAGRAPH, AUDIO, GAMEMAPS, VSWAP, KDREAMS or HUFF file";
    Error::new(ErrorKind::NoGame, message)
}

/// Also opens the files that have a known signature, whatever their names.
pub(super) fn archives(
    sources: &Sources<'_>,
    data_files: &[DataFile],
    warnings: &mut Vec<String>,
) -> Result<Vec<(Archive, Content)>> {
    let wanted = |name: &str| {
        sources.options.archive.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(name))
    };
    let budget = &mut Budget::default();
    let (mut archives, mut failures) = (Vec::new(), Vec::new());
    for (file, opened) in side_by_side(sources, data_files, budget) {
        match opened {
            Ok(opened) => archives.extend(opened),
            Err(error) => failures.push((file, error.in_file(&file.name))),
        }
    }
    // These files only make sense together.
    if let Some(file) = data_files.iter().find(|file| file.role == Role::Vorticons) {
        let mut errors = Vec::new();
        for (format, opened) in vorticons::open(sources, &file.id, budget) {
            match opened {
                Ok(opened) => archives.push(opened),
                Err(error) if sources.options.optional.contains(&format) => {
                    warnings.push(format!("{error}. It is passed through as it is"))
                }
                Err(error) => errors.push(error),
            }
        }
        errors.dedup();
        Error::gather(errors)?;
    }
    // Level editors leave a MAPTEMP beside GAMEMAPS, and only one of them fits the header.
    let has_maps = archives.iter().any(|(archive, _)| archive.format == Format::Maps);
    let is_spare = |file: &DataFile| {
        let is_optional = sources.options.corrections().optional_archives_may_fail
            && file.role.is_among(&sources.options.optional);
        (has_maps && file.role == Role::Maps)
            || !wanted(&file.name)
            || (is_optional && !archives.is_empty())
    };
    let (spare, failures): (Vec<_>, Vec<_>) =
        failures.into_iter().partition(|(file, _)| is_spare(file));
    warnings
        .extend(spare.iter().map(|(_, error)| format!("{error}. It is passed through as it is")));
    Error::gather(failures.into_iter().map(|(_, error)| error))?;

    let unclaimed = |name: &str| wanted(name) && data_files.iter().all(|file| file.name != name);
    for (name, data) in sources.files.top().filter(|(name, _)| unclaimed(name)) {
        if HuffFile::has_signature(data) && names::classify(name).is_none() {
            archives.push(open_single(sources, name, Single::Huff, budget)?);
        } else if softlib::has_signature(data) {
            match Softlib::parse(data) {
                Ok(library) => {
                    let content = Content::Softlib(library.names());
                    let read = library.read(data, budget).map_err(|error| error.in_file(name))?;
                    archives.push((Archive::new(name, Format::Softlib, read), content));
                }
                Err(error) => {
                    warnings.push(format!("{}. It is passed through as it is", error.in_file(name)))
                }
            }
        }
    }
    if !archives.iter().any(|(archive, _)| archive.files().any(wanted)) {
        return Err(match &sources.options.archive {
            Some(name) => Error::new(ErrorKind::NoGame, "it is not an archive").in_file(name),
            None => no_game(),
        });
    }
    Ok(archives)
}

type Opened = Result<Option<(Archive, Content)>>;

/// Levels take about as long to decode as all the rest, so they get a thread of their own.
fn side_by_side<'a>(
    sources: &Sources<'_>,
    data_files: &'a [DataFile],
    budget: &mut Budget,
) -> Vec<(&'a DataFile, Opened)> {
    let levels = data_files.iter().find(|file| file.role == Role::Maps);
    thread::scope(|scope| {
        let mut ahead = levels.and_then(|file| {
            // With its own budget, a race cannot decide which file is over the limit.
            let mut own = Budget::default();
            let work = move || (open_file(sources, file, &mut own), own);
            // Where there are no threads, it is opened in its turn.
            thread::Builder::new().spawn_scoped(scope, work).ok()
        });
        let mut open = |file: &DataFile| match ahead.take_if(|_| file.role == Role::Maps) {
            Some(thread) => {
                let (opened, own) = thread.join().unwrap_or_else(|panic| resume_unwind(panic));
                budget.spend(own.spent()).and(opened)
            }
            None => open_file(sources, file, budget),
        };
        data_files.iter().map(|file| (file, open(file))).collect()
    })
}

fn open_file(sources: &Sources<'_>, file: &DataFile, budget: &mut Budget) -> Opened {
    let data = sources.files.get(&file.name).unwrap_or_default();
    match file.role {
        Role::Graphics | Role::Audio | Role::PlainAudio => {
            pair::open(sources, file, data, budget).map(Some)
        }
        Role::Maps => {
            pair_maps::open(sources, file, data, budget).map(|a| Some((a, Content::Maps)))
        }
        Role::Vswap => Vswap::parse(data).and_then(|vswap| vswap.read(data, budget)).map(|read| {
            let content = Content::Vswap(read.0.clone());
            Some((Archive::new(&file.name, Format::Vswap, read), content))
        }),
        Role::Vorticons => Ok(None),
        Role::Dave => single::single_for(&file.name, data, sources.options.corrections())
            .map(|s| open_single(sources, &file.name, s, budget))
            .transpose(),
    }
}

fn open_single(
    sources: &Sources<'_>,
    name: &str,
    single: Single,
    budget: &mut Budget,
) -> Result<(Archive, Content)> {
    let data = sources.files.get(name).unwrap_or_default();
    let archive = Archive::new(name, single.format(), single.read(data));
    budget.spend(archive.chunk(0).map_or(0, <[u8]>::len)).map_err(|error| error.in_file(name))?;
    let decoded = archive.chunk(0).unwrap_or_default();
    let content = single::content_of(name, decoded, sources.options.corrections());
    Ok((archive, Content::Single(content)))
}

/// Structure decides where it can, since mods and other games use other extensions.
pub(super) fn engine(id: &str, archives: &[(Archive, Content)]) -> Engine {
    let by_structure = |(archive, content): &(Archive, Content)| match content {
        Content::Vswap(_) => Some(Engine::Wolfenstein),
        Content::Graphics(Some(layout)) if layout.video == Video::Vga => Some(Engine::Wolfenstein),
        Content::Maps if archive.table(TableKind::Dictionary).is_some() => Some(Engine::KeenDreams),
        Content::Maps => {
            let first =
                Level::decode(archive.chunks.iter().find_map(|chunk| chunk.data())?).ok()?;
            first.plane(1).is_none().then_some(Engine::Catacomb)
        }
        _ => None,
    };
    let by_profile = engine::find(id).map(|(engine, _)| engine);
    archives.iter().find_map(by_structure).or(by_profile).unwrap_or(Engine::Keen)
}

pub(super) fn attach_tile_properties(
    sources: &Sources<'_>,
    data_files: &[DataFile],
    archives: &mut [(Archive, Content)],
    program: Option<&Program>,
) -> Result<()> {
    let counts = archives.iter().find_map(|(_, content)| content.tile_counts());
    let maps = archives.iter_mut().find(|(archive, _)| archive.format == Format::Maps);
    let (Some(counts), Some((maps, _))) = (counts, maps) else { return Ok(()) };
    let file = data_files.iter().find(|file| file.name == maps.file);
    if let (Some(file), Some(header)) = (file, maps.table(TableKind::MapHeader)) {
        let program = program.map(|program| program.name.as_str());
        let table = pair_maps::tile_properties(
            sources,
            file,
            header,
            program,
            TileProperties::byte_len(counts),
        )?;
        maps.tables.extend(table);
    }
    Ok(())
}

/// A table that the user named and that fits nothing is a mistake, not something to skip.
pub(super) fn check_named_tables(
    options: &OpenOptions,
    archives: &[(Archive, Content)],
) -> Result<()> {
    let places =
        || archives.iter().flat_map(|(archive, _)| &archive.tables).flat_map(|table| &table.places);
    let mut named = options.heads.iter().chain(&options.dictionaries);
    match named.find(|name| !places().any(|place| place.file.eq_ignore_ascii_case(name))) {
        Some(name) => {
            Err(Error::new(ErrorKind::Mismatch, "it fits none of the archives").in_file(name))
        }
        None => Ok(()),
    }
}
