//! Opens each data file of a game as the archive that it should be.

use std::panic::resume_unwind;
use std::slice::Iter;
use std::sync::Mutex;
use std::thread;

use super::content::Content;
use super::names::{self, DataFile, Role};
use super::programs::Program;
use super::sources::Sources;
use super::{dave, pair_maps, vorticons};
use crate::archive::huff_file::HuffFile;
use crate::archive::single::Single;
use crate::archive::softlib::{self, Softlib};
use crate::asset::planar::Video;
use crate::asset::{Level, TileProperties};
use crate::engine::{self, Engine};
use crate::limits::Allowance;
use crate::{Archive, Error, ErrorKind, Files, Format, OpenOptions, Result, TableKind};

pub(super) type Opened = Result<Option<(Archive, Content)>>;
type Open = fn(&Sources<'_>, &DataFile, &Allowance) -> Opened;

pub(super) fn no_game(files: &Files) -> Error {
    if files.iter().any(|(name, _)| name.to_ascii_uppercase().ends_with("EGADAVE.DAV")) {
        let message = "this is the first Dangerous Dave, which has other formats and is not read. \
            Give Dangerous Dave 2, in the Haunted Mansion";
        return Error::new(ErrorKind::Unsupported, message);
    }
    let message = "there is no game here: no EGAGRAPH, EGALATCH, VGAGRAPH, AUDIO, GAMEMAPS, VSWAP, \
        KDREAMS or HUFF file";
    Error::new(ErrorKind::NoGame, message)
}

/// Also opens the files that have a known signature, whatever their names.
pub(super) fn open_all(
    sources: &Sources<'_>,
    data_files: &[DataFile],
    open: Open,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Archive, Content)>> {
    let mut allowance = Allowance::default();
    let mut opened = side_by_side(sources, data_files, open, &allowance);
    if allowance.is_overspent() {
        // Once more in turn, so that no race decides which file is over the limit.
        opened.clear();
        allowance = Allowance::default();
        opened.extend(data_files.iter().map(|file| (file, open(sources, file, &allowance))));
    }
    let allowance = &allowance;
    let mut archives = Vec::new();
    let mut failures = Vec::new();
    for (file, opened) in opened {
        match opened {
            Ok(opened) => archives.extend(opened),
            Err(error) => failures.push((file, error.in_file(&file.name))),
        }
    }
    if let Some(file) = data_files.iter().find(|file| file.role == Role::Vorticons) {
        archives.extend(open_vorticons(sources, &file.id, allowance, warnings)?);
    }
    let (spare, failures): (Vec<_>, Vec<_>) =
        failures.into_iter().partition(|(file, _)| is_spare(file, &archives, sources.options));
    warnings.extend(spare.iter().map(|(_, error)| passed_through(error)));
    Error::gather(failures.into_iter().map(|(_, error)| error))?;

    let is_wanted = |name: &str| sources.options.wants(name);
    for (name, _) in sources.files.top() {
        if is_wanted(name) && data_files.iter().all(|file| file.name != name) {
            archives.extend(open_by_signature(sources, name, allowance, warnings)?);
        }
    }
    if !archives.iter().any(|(archive, _)| archive.files().any(is_wanted)) {
        return Err(match &sources.options.archive {
            Some(name) => Error::new(ErrorKind::NoGame, "it is not an archive").in_file(name),
            None => no_game(sources.files),
        });
    }
    Ok(archives)
}

fn passed_through(error: &Error) -> String {
    format!("{error}. It is passed through as it is")
}

/// Whether the game can do without a file that does not open.
fn is_spare(file: &DataFile, archives: &[(Archive, Content)], options: &OpenOptions) -> bool {
    // Level editors leave a MAPTEMP beside GAMEMAPS, and only one of them fits the header.
    let has_maps = archives.iter().any(|(archive, _)| archive.format == Format::Maps);
    let is_optional =
        options.corrections().optional_archives_may_fail && file.role.is_among(&options.optional);
    (has_maps && file.role == Role::Maps)
        || !options.wants(&file.name)
        || (is_optional && !archives.is_empty())
}

fn open_vorticons(
    sources: &Sources<'_>,
    id: &str,
    allowance: &Allowance,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Archive, Content)>> {
    let mut archives = Vec::new();
    let mut errors = Vec::new();
    for (format, opened) in vorticons::open(sources, id, allowance) {
        match opened {
            Ok(opened) => archives.push(opened),
            Err(error) if sources.options.optional.contains(&format) => {
                warnings.push(passed_through(&error))
            }
            Err(error) => errors.push(error),
        }
    }
    errors.dedup();
    Error::gather(errors).map(|()| archives)
}

fn open_by_signature(
    sources: &Sources<'_>,
    name: &str,
    allowance: &Allowance,
    warnings: &mut Vec<String>,
) -> Opened {
    let data = sources.files.get(name).unwrap_or_default();
    if HuffFile::has_signature(data) && names::classify(name).is_none() {
        return dave::open(sources, name, Single::Huff, allowance).map(Some);
    }
    match softlib::has_signature(data).then(|| Softlib::parse(data)) {
        Some(Ok(library)) => {
            let content = Content::Softlib(library.names());
            let read = library.read(data, allowance).map_err(|error| error.in_file(name))?;
            Ok(Some((Archive::new(name, Format::Softlib, read), content)))
        }
        Some(Err(error)) => {
            warnings.push(passed_through(&error.in_file(name)));
            Ok(None)
        }
        None => Ok(None),
    }
}

/// A second thread works from the end, where the levels are. They take as long as all the rest.
fn side_by_side<'a>(
    sources: &Sources<'_>,
    data_files: &'a [DataFile],
    open_file: Open,
    allowance: &Allowance,
) -> Vec<(&'a DataFile, Opened)> {
    let queue = Mutex::new(data_files.iter());
    let work = |take: fn(&mut Iter<'a, DataFile>) -> Option<&'a DataFile>| -> Vec<_> {
        let files = std::iter::from_fn(|| take(&mut *queue.lock().ok()?));
        files.map(|file| (file, open_file(sources, file, allowance))).collect()
    };
    thread::scope(|scope| {
        // Where there are no threads, the first does it all.
        let spawn = || thread::Builder::new().spawn_scoped(scope, || work(Iter::next_back)).ok();
        let second = (data_files.len() > 1).then(spawn).flatten();
        let mut opened = work(Iter::next);
        if let Some(second) = second {
            opened.extend(
                second.join().unwrap_or_else(|panic| resume_unwind(panic)).into_iter().rev(),
            );
        }
        opened
    })
}

/// Structure decides where it can, since mods and other games use other extensions.
pub(super) fn engine(id: &str, archives: &[(Archive, Content)]) -> Engine {
    let by_structure = |(archive, content): &(Archive, Content)| match content {
        Content::Vswap(_) => Some(Engine::Wolfenstein),
        Content::Graphics(Some(layout)) if layout.video == Video::Vga => Some(Engine::Wolfenstein),
        Content::Maps if archive.table(TableKind::Dictionary).is_some() => Some(Engine::KeenDreams),
        Content::Maps => {
            let first =
                Level::decode(archive.outline().iter().find_map(|chunk| chunk.data())?).ok()?;
            first.plane(1).is_none().then_some(Engine::Catacomb)
        }
        _ => None,
    };
    let by_profile = engine::find(id).map(|(engine, _)| engine);
    archives.iter().find_map(by_structure).or(by_profile).unwrap_or(Engine::Keen)
}

/// Adds the table that belongs to no single archive's format. Returns a warning if it is lacking.
pub(super) fn attach_own_table(
    engine: Engine,
    sources: &Sources<'_>,
    data_files: &[DataFile],
    program: Option<&Program>,
    archives: &mut [(Archive, Content)],
) -> Result<Option<String>> {
    match engine.family().own_table() {
        Some(TableKind::Sprites) => Ok(dave::attach_sprite_table(sources, archives)),
        Some(TableKind::TileProperties) => {
            attach_tile_properties(sources, data_files, archives, program).map(|()| None)
        }
        _ => Ok(None),
    }
}

fn attach_tile_properties(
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
