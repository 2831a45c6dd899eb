//! Opens each data file of a game as the archive that it should be, and tells the game's engine.

use std::slice::Iter;
use std::sync::Mutex;

use super::content::{Content, OpenedArchive};
use super::names::{self, DataFile, Role};
use super::programs::{self, Program};
use super::sources::Sources;
use super::{chunks, dave, pair, pair_maps, vorticons};
use crate::archive::huff_file::HuffFile;
use crate::archive::single::SingleFormat;
use crate::archive::softlib::{self, Softlib};
use crate::archive::vswap::Vswap;
use crate::asset::Level;
use crate::asset::planar::Video;
use crate::engine::{self, Engine};
use crate::limits::Allowance;
use crate::{
    Archive, Chunk, Error, ErrorKind, Files, Format, OpenOptions, Result, TableKind, threads,
};

/// The outcome of opening one data file.
struct Attempt<'a> {
    file: &'a DataFile,
    /// The archive, or `None` if the file is not opened as an archive by itself.
    result: Result<Option<OpenedArchive>>,
}

impl<'a> Attempt<'a> {
    fn run(sources: &Sources<'_>, file: &'a DataFile, allowance: &Allowance) -> Self {
        let result = open_data_file(sources, file, allowance);
        Self { file, result: result.map_err(|error| error.in_file(&file.name)) }
    }
}

/// Opens all `data_files`, and then every other file that has a known signature.
///
/// A file that does not open is an error, unless the game can do without it. Then it is a warning.
pub(super) fn open_all(
    sources: &Sources<'_>,
    data_files: &[DataFile],
    warnings: &mut Vec<String>,
) -> Result<Vec<OpenedArchive>> {
    let mut allowance = Allowance::default();
    let mut attempts = open_on_two_threads(sources, data_files, &allowance);
    if allowance.is_overspent() {
        // Start again on one thread, so that no race decides which file is over the limit.
        attempts.clear();
        allowance = Allowance::default();
        attempts.extend(data_files.iter().map(|file| Attempt::run(sources, file, &allowance)));
    }

    let mut archives = Vec::new();
    let mut failures = Vec::new();
    for Attempt { file, result } in attempts {
        match result {
            Ok(archive) => archives.extend(archive),
            Err(error) => failures.push((file, error)),
        }
    }
    if let Some(file) = data_files.iter().find(|file| file.role == Role::Vorticons) {
        archives.extend(open_vorticons(sources, &file.id, &allowance, warnings)?);
    }

    let mut errors = Vec::new();
    for (file, error) in failures {
        if is_leftover_file_of_levels(sources, file, &archives) {
            continue;
        }
        if can_do_without(file, &archives, sources.options) {
            warnings.push(passed_through_warning(&error));
        } else {
            errors.push(error);
        }
    }
    Error::gather(errors)?;

    for (name, data) in sources.files.top_level() {
        let is_data_file = data_files.iter().any(|file| file.name == name);
        if sources.options.wants(name) && !is_data_file {
            archives.extend(open_by_signature(sources, name, data, &allowance, warnings)?);
        }
    }
    check_wanted_archive_is_open(sources, &archives)?;
    Ok(archives)
}

/// Opens the files in parallel, and returns the outcomes in the order of `data_files`.
///
/// The second thread works from the end of the list. The levels are there, and they take as long as
/// all the rest.
fn open_on_two_threads<'a>(
    sources: &Sources<'_>,
    data_files: &'a [DataFile],
    allowance: &Allowance,
) -> Vec<Attempt<'a>> {
    let queue = Mutex::new(data_files.iter());
    let work_from = |end: QueueEnd| {
        let mut attempts = Vec::new();
        while let Some(file) = end.take(&queue) {
            attempts.push(Attempt::run(sources, file, allowance));
        }
        attempts
    };
    if data_files.len() <= 1 {
        return work_from(QueueEnd::Front);
    }

    let (mut attempts, from_back) =
        threads::join(|| work_from(QueueEnd::Front), || work_from(QueueEnd::Back));
    attempts.extend(from_back.into_iter().rev());
    attempts
}

/// The end of the list of files from which a thread takes its work.
#[derive(Clone, Copy)]
enum QueueEnd {
    Front,
    Back,
}

impl QueueEnd {
    fn take<'a>(self, queue: &Mutex<Iter<'a, DataFile>>) -> Option<&'a DataFile> {
        // Locking fails only if the other thread has panicked, which joining it passes on.
        let mut files = queue.lock().ok()?;
        match self {
            Self::Front => files.next(),
            Self::Back => files.next_back(),
        }
    }
}

fn open_data_file(
    sources: &Sources<'_>,
    file: &DataFile,
    allowance: &Allowance,
) -> Result<Option<OpenedArchive>> {
    let data = sources.files.get(&file.name).unwrap_or_default();
    let opened = match file.role {
        Role::Graphics | Role::Audio | Role::PlainAudio => {
            let pairing = pair::find(sources, file, data)?;
            chunks::decode(sources, file, data, pairing, allowance)?
        }
        Role::Maps => {
            let archive = pair_maps::open(sources, file, data, allowance)?;
            OpenedArchive { archive, content: Content::Maps }
        }
        Role::Vswap => {
            let vswap = Vswap::parse(data)?;
            let chunks = vswap.read_chunks(data, allowance)?;
            let archive = Archive::new(&file.name, Format::Vswap, vswap.clone(), chunks);
            OpenedArchive { archive, content: Content::Vswap(vswap) }
        }
        Role::Dave => match dave::storage_format(&file.name, data, sources.options.corrections()) {
            Some(format) => dave::open(sources, &file.name, data, format, allowance)?,
            None => return Ok(None),
        },
        // The files of Keen 1 to 3 depend on each other, so `open_vorticons` opens them together.
        Role::Vorticons => return Ok(None),
    };
    Ok(Some(opened))
}

/// Whether `file` is a file of levels that the game never reads, so that its faults do not matter.
/// That is so if an EXE names the file of levels that did open, and none names this one.
fn is_leftover_file_of_levels(
    sources: &Sources<'_>,
    file: &DataFile,
    archives: &[OpenedArchive],
) -> bool {
    let is_named_in_an_exe = |name: &str| {
        let mut executables = sources.programs.iter().filter_map(Program::readable);
        executables.any(|executable| programs::mentions(executable, &name.to_ascii_uppercase()))
    };
    let Some(opened) = archives.iter().find(|opened| opened.archive.format == Format::Maps) else {
        return false;
    };
    file.role == Role::Maps
        && is_named_in_an_exe(&opened.archive.file)
        && !is_named_in_an_exe(&file.name)
}

/// Whether the game can be opened although `file` cannot. `archives` are those that did open.
fn can_do_without(file: &DataFile, archives: &[OpenedArchive], options: &OpenOptions) -> bool {
    // Level editors leave a MAPTEMP beside GAMEMAPS, and only one of them fits the map header.
    let is_second_file_of_levels = file.role == Role::Maps
        && archives.iter().any(|opened| opened.archive.format == Format::Maps);
    let is_optional = options.corrections().optional_archives_may_fail
        && file.role.has_format_among(&options.optional)
        && !archives.is_empty();
    is_second_file_of_levels || is_optional || !options.wants(&file.name)
}

/// Opens all archives of one of Keen 1 to 3.
fn open_vorticons(
    sources: &Sources<'_>,
    id: &str,
    allowance: &Allowance,
    warnings: &mut Vec<String>,
) -> Result<Vec<OpenedArchive>> {
    let mut archives = Vec::new();
    let mut errors = Vec::new();
    for attempt in vorticons::open_all(sources, id, allowance) {
        match attempt.result {
            Ok(archive) => archives.push(archive),
            Err(error) if sources.options.optional.contains(&attempt.category) => {
                warnings.push(passed_through_warning(&error));
            }
            Err(error) => errors.push(error),
        }
    }
    // Both graphics files may report the same fault in their shared header.
    errors.dedup();
    Error::gather(errors)?;
    Ok(archives)
}

/// Opens a `HUFF` file or one of Softdisk's files, whatever its name. Returns `None` for any other.
fn open_by_signature(
    sources: &Sources<'_>,
    name: &str,
    data: &[u8],
    allowance: &Allowance,
    warnings: &mut Vec<String>,
) -> Result<Option<OpenedArchive>> {
    if HuffFile::has_signature(data) && names::classify(name).is_none() {
        return Ok(Some(dave::open(sources, name, data, SingleFormat::Huff, allowance)?));
    }
    if !softlib::has_signature(data) {
        return Ok(None);
    }

    let library = match Softlib::parse(data) {
        Ok(library) => library,
        Err(error) => {
            warnings.push(passed_through_warning(&error.in_file(name)));
            return Ok(None);
        }
    };
    let content = Content::Softlib(library.names());
    let chunks = library.read_chunks(data, allowance).map_err(|error| error.in_file(name))?;
    let archive = Archive::new(name, Format::Softlib, library, chunks);
    Ok(Some(OpenedArchive { archive, content }))
}

/// The warning for a file that does not open, and that the game is opened without.
fn passed_through_warning(error: &Error) -> String {
    format!("{error}. The file is passed through unchanged")
}

/// Fails if nothing has opened, or if the archive that the caller asked for has not.
fn check_wanted_archive_is_open(sources: &Sources<'_>, archives: &[OpenedArchive]) -> Result<()> {
    let mut opened_files = archives.iter().flat_map(|opened| opened.archive.files());
    if opened_files.any(|name| sources.options.wants(name)) {
        return Ok(());
    }
    match &sources.options.archive {
        Some(name) => {
            let message = "this file is not an archive of a known format";
            Err(Error::new(ErrorKind::NoGame, message).in_file(name))
        }
        None => Err(no_game_error(sources.files)),
    }
}

/// The error for a set of files in which there is no archive.
pub(super) fn no_game_error(files: &Files) -> Error {
    if files.iter().any(|(name, _)| name.to_ascii_uppercase().ends_with("EGADAVE.DAV")) {
        let message = "this is the first Dangerous Dave, whose formats are not supported. Use \
            Dangerous Dave 2 (in the Haunted Mansion) instead";
        return Error::new(ErrorKind::Unsupported, message);
    }
    let message = "there is no game here: no EGAGRAPH, EGALATCH, VGAGRAPH, AUDIO, GAMEMAPS, VSWAP, \
        KDREAMS or HUFF file";
    Error::new(ErrorKind::NoGame, message)
}

/// Fails if the caller named a table that fits no archive. That is a mistake, and is not skipped.
pub(super) fn check_named_tables_are_used(
    options: &OpenOptions,
    archives: &[OpenedArchive],
) -> Result<()> {
    for name in options.heads.iter().chain(&options.dictionaries) {
        let tables = archives.iter().flat_map(|opened| &opened.archive.tables);
        let is_used = tables.flat_map(|table| &table.places).any(|place| place.is_in(name));
        if !is_used {
            let message = "this table does not fit any of the game's archives";
            return Err(Error::new(ErrorKind::Mismatch, message).in_file(name));
        }
    }
    Ok(())
}

/// Tells which engine the game `id` has.
///
/// The archives' structure decides where it can, since mods and other games use other extensions.
pub(super) fn identify_engine(id: &str, archives: &[OpenedArchive]) -> Engine {
    if let Some(engine) = archives.iter().find_map(engine_by_structure) {
        return engine;
    }
    match engine::find_game(id) {
        Some((engine, _)) => engine,
        None => Engine::Keen,
    }
}

/// The engine that one archive points to, if only one engine has such archives.
fn engine_by_structure(OpenedArchive { archive, content }: &OpenedArchive) -> Option<Engine> {
    match content {
        Content::Vswap(_) => Some(Engine::Wolfenstein),
        Content::Graphics(Some(layout)) if layout.video == Video::Vga => Some(Engine::Wolfenstein),
        Content::Maps if archive.table(TableKind::Dictionary).is_some() => Some(Engine::KeenDreams),
        Content::Maps if first_level_lacks_middle_plane(archive) => Some(Engine::Catacomb),
        _ => None,
    }
}

fn first_level_lacks_middle_plane(maps: &Archive) -> bool {
    let Some(chunk) = maps.outline().iter().find_map(Chunk::data) else {
        return false;
    };
    Level::decode(chunk).is_ok_and(|level| level.plane(1).is_none())
}
