//! Finds the game among a set of files, and opens its archives.

use std::collections::BTreeSet;

use memchr::memmem;

use super::names::{self, DataFile, Role};
use super::profile::{self, Engine};
use super::script::Script;
use super::sources::{Program, Sources, missing_from_script};
use super::{Content, dave, pair, pair_maps};
use crate::archive::huff_file::HuffFile;
use crate::archive::single::Single;
use crate::archive::softlib::{self, Softlib};
use crate::archive::vswap::Vswap;
use crate::asset::planar::Video;
use crate::asset::{Level, TileProperties};
use crate::exe::Executable;
use crate::limits::Budget;
use crate::{Archive, Error, ErrorKind, Files, Format, OpenOptions, Result, TableKind, cp437};

pub(crate) struct Detected {
    /// The extension of the data files; empty if there are only single files.
    pub id: String,
    pub engine: Engine,
    pub archives: Vec<(Archive, Content)>,
    /// The game's own executable, as an index into the programs.
    pub program: Option<usize>,
    pub script: Option<Script>,
    pub warnings: Vec<String>,
}

pub(crate) fn programs(files: &Files, options: &OpenOptions) -> Vec<Program> {
    let chosen = |name: &str| match &options.executable {
        Some(only) => only.eq_ignore_ascii_case(name),
        None => names::is_executable(name),
    };
    let program = |(name, bytes): (&str, &[u8])| Program {
        name: name.into(),
        executable: Executable::parse(bytes).map_err(|error| error.in_file(name)),
    };
    files.top().filter(|(name, _)| chosen(name)).map(program).collect()
}

pub(crate) fn detect(
    files: &Files,
    programs: &[Program],
    options: &OpenOptions,
) -> Result<Detected> {
    let named = [
        &options.heads[..],
        &options.dictionaries,
        options.executable.as_slice(),
        options.archive.as_slice(),
    ];
    if let Some(name) = named.into_iter().flatten().find(|name| files.get(name).is_none()) {
        return Err(Error::new(ErrorKind::MissingTable, "there is no such file").in_file(name));
    }
    let scripts: Vec<Script> =
        files.top().filter_map(|(name, bytes)| Script::parse(name, bytes)).collect();
    let detector = Detector { files, programs, options, scripts };
    let mut ids: BTreeSet<String> = detector.named_data_files().map(|file| file.id).collect();
    ids.extend(detector.scripts.iter().map(|script| script.id.clone()));

    let chosen: Vec<String> =
        options.games.iter().map(|id| id.trim_start_matches('.').to_ascii_uppercase()).collect();
    if let Some(unknown) = chosen.iter().find(|id| !ids.contains(*id)) {
        let message = format!("there is no game {unknown}, only {}", list(ids.iter()));
        return Err(Error::new(ErrorKind::SeveralGames, message));
    }
    if !chosen.is_empty() || ids.is_empty() {
        return detector.open(&chosen);
    }
    let (mut opened, mut failures) = (Vec::new(), Vec::new());
    for id in ids {
        match detector.open(&[id]) {
            Ok(game) => opened.push(game),
            Err(error) => failures.push(error),
        }
    }
    failures.sort_by_key(|error| error.kind() == ErrorKind::NoGame);
    // A single file that has only a signature opens under every extension.
    opened.truncate(if options.archive.is_some() { 1 } else { usize::MAX });
    if opened.len() > 1 {
        let message =
            format!("there are several games: {}", list(opened.iter().map(|game| &game.id)));
        return Err(Error::new(ErrorKind::SeveralGames, message));
    }
    let mut game = opened.pop().ok_or_else(|| failures.remove(0))?;
    let others = failures
        .iter()
        .filter(|error| options.archive.is_none() && error.kind() != ErrorKind::NoGame);
    game.warnings
        .extend(others.map(|error| format!("{error}. Its game is passed through as it is")));
    Ok(game)
}

fn list<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    let titled =
        |id: &String| profile::find(id).map_or(id.clone(), |p| format!("{id} ({})", p.title));
    let ids: Vec<String> = ids.map(titled).collect();
    if ids.is_empty() { "single files".into() } else { ids.join(", ") }
}

fn no_game() -> Error {
    let message = "there is no game here: no EGAGRAPH, VGAGRAPH, AUDIO, GAMEMAPS, VSWAP, KDREAMS or HUFF file";
    Error::new(ErrorKind::NoGame, message)
}

struct Detector<'a> {
    files: &'a Files,
    programs: &'a [Program],
    options: &'a OpenOptions,
    scripts: Vec<Script>,
}

impl Detector<'_> {
    fn named_data_files(&self) -> impl Iterator<Item = DataFile> {
        self.files.top().filter_map(|(name, _)| names::classify(name))
    }

    /// Opens one game, with the first of its scripts that fits the files.
    fn open(&self, ids: &[String]) -> Result<Detected> {
        let mut first_failure = None;
        for script in self.scripts.iter().filter(|script| ids.contains(&script.id)) {
            match self.open_with(ids, Some(script.clone())) {
                Ok(game) => return Ok(game),
                Err(error) => first_failure.get_or_insert(error),
            };
        }
        first_failure.map_or_else(|| self.open_with(ids, None), Err)
    }

    /// The largest executable that mentions the game's extension.
    fn own_program(&self, id: &str) -> Option<(usize, &Executable)> {
        let mention = if id == "KDR" { "KDREAMS." } else { id };
        let readable = self
            .programs
            .iter()
            .enumerate()
            .filter_map(|(i, p)| Some((i, p.executable.as_ref().ok()?)));
        readable.max_by_key(|(_, exe)| {
            (memmem::find(exe.image(), mention.as_bytes()).is_some(), exe.image().len())
        })
    }

    fn open_with(&self, ids: &[String], mut script: Option<Script>) -> Result<Detected> {
        let id = ids.first().cloned().unwrap_or_default();
        let mut warnings = Vec::new();
        let own = self.own_program(&id);
        let version = own.and_then(|(_, exe)| profile::find(&id)?.version(exe.image().len()));
        if let (Some(script), Some(version)) = (&mut script, version)
            && script.keep_version(version)
        {
            warnings.push(format!(
                "{}: CKPatch skips all of it, since the EXE is version {version}",
                script.file
            ));
        }
        let data_files =
            self.data_files(ids, script.as_ref(), own.map(|(_, exe)| exe), &mut warnings)?;
        if data_files.is_empty() && !ids.is_empty() && self.options.archive.is_none() {
            return Err(no_game());
        }
        let (files, programs, options) = (self.files, self.programs, self.options);
        let sources = Sources {
            files,
            programs,
            script: script.as_ref(),
            options,
            dictionaries_in_programs: Default::default(),
        };
        let mut archives = self.open_archives(&sources, &data_files, &mut warnings)?;

        let mut places = archives
            .iter()
            .flat_map(|(archive, _)| &archive.tables)
            .flat_map(|table| &table.places);
        let holder = places.find(|place| place.in_executable);
        let program = holder
            .and_then(|place| programs.iter().position(|p| p.name == place.file))
            .or(own.map(|(i, _)| i));
        let engine = engine(&id, &archives);
        match engine {
            Engine::Dave2 => warnings.extend(dave::attach_sprite_table(&sources, &mut archives)),
            Engine::Keen | Engine::KeenDreams => {
                attach_tile_properties(
                    &sources,
                    &data_files,
                    &mut archives,
                    program.map(|i| &programs[i]),
                )?;
            }
            _ => {}
        }
        check_named_tables(options, &archives)?;
        Ok(Detected { id, engine, archives, program, script, warnings })
    }

    /// The files that should be archives: by their names, unless the script redirects them.
    fn data_files(
        &self,
        ids: &[String],
        script: Option<&Script>,
        executable: Option<&Executable>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<DataFile>> {
        let mut found: Vec<DataFile> = Vec::new();
        for file in self.named_data_files().filter(|file| ids.contains(&file.id)) {
            match found.iter().find(|other| other.name.eq_ignore_ascii_case(&file.name)) {
                Some(twin) => warnings
                    .push(format!("{} is passed through; edits go to {}", file.name, twin.name)),
                None => found.push(file),
            }
        }
        if let Some(script) = script {
            // Some mods rename a file by patching its name in the EXE.
            let stock_name =
                |offset| Some(cp437::decode_name(executable?.image().get(offset..)?.get(..13)?));
            let renamed = script.patched_strings().filter_map(|(offset, name)| {
                Some((names::classify(&stock_name(offset)?)?.role, "patch", name))
            });
            let directives =
                [(Role::Graphics, "egagraph"), (Role::Audio, "audio"), (Role::Maps, "gamemaps")];
            let redirected =
                directives.into_iter().filter_map(|(role, d)| Some((role, d, script.file_for(d)?)));
            for (role, directive, name) in renamed.chain(redirected) {
                let (name, _) = self
                    .files
                    .find(&name)
                    .ok_or_else(|| missing_from_script(script, directive, &name))?;
                found.retain(|file| file.role != role && file.name != name);
                found.push(DataFile { role, name: name.into(), id: script.id.clone() });
            }
        }
        found.sort();
        if let Some((only, bytes)) =
            self.options.archive.as_ref().and_then(|name| self.files.find(name))
        {
            let role = found.iter().find(|file| file.name == only).map(|file| file.role);
            // Levels need the art they show, and sprites their neighbours to find their place in the table.
            let needed = |other: Role| match role {
                Some(Role::Maps) => matches!(other, Role::Graphics | Role::Vswap),
                Some(Role::Dave) => true,
                _ => false,
            };
            found.retain(|file| file.name == only || needed(file.role));
            if role.is_none() && !self.options.heads.is_empty() && names::classify(only).is_none() {
                let role = match (
                    bytes.starts_with(b"TED5"),
                    self.options.dictionaries.is_empty() && self.programs.is_empty(),
                ) {
                    (true, _) => Role::Maps,
                    (_, true) => Role::PlainAudio,
                    (_, false) => Role::Graphics,
                };
                found.push(DataFile {
                    role,
                    name: only.into(),
                    id: crate::files::split_name(only).1,
                });
            }
        }
        Ok(found)
    }

    fn open_archives(
        &self,
        sources: &Sources<'_>,
        data_files: &[DataFile],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(Archive, Content)>> {
        let wanted = |name: &str| {
            self.options.archive.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(name))
        };
        let budget = &mut Budget::default();
        let (mut archives, mut failures) = (Vec::new(), Vec::new());
        for file in data_files {
            let data = self.files.get(&file.name).unwrap_or_default();
            let opened = match file.role {
                Role::Graphics | Role::Audio | Role::PlainAudio => {
                    pair::open(sources, file, data, budget).map(Some)
                }
                Role::Maps => {
                    pair_maps::open(sources, file, data, budget).map(|a| Some((a, Content::Maps)))
                }
                Role::Vswap => {
                    Vswap::parse(data).and_then(|vswap| vswap.read(data, budget)).map(|read| {
                        let content = Content::Vswap(read.0.clone());
                        Some((Archive::new(&file.name, Format::Vswap, read), content))
                    })
                }
                Role::Dave => dave::single_for(&file.name, data)
                    .map(|s| open_single(&file.name, s, data, budget))
                    .transpose(),
            };
            match opened {
                Ok(opened) => archives.extend(opened),
                Err(error) => failures.push((file, error.in_file(&file.name))),
            }
        }
        // Level editors leave a MAPTEMP beside GAMEMAPS, and only one of them fits the header.
        let has_maps = archives.iter().any(|(archive, _)| archive.format == Format::Maps);
        let (spare, failures): (Vec<_>, Vec<_>) = failures
            .into_iter()
            .partition(|(file, _)| (has_maps && file.role == Role::Maps) || !wanted(&file.name));
        warnings.extend(
            spare.iter().map(|(_, error)| format!("{error}. It is passed through as it is")),
        );
        Error::gather(failures.into_iter().map(|(_, error)| error))?;

        let unclaimed =
            |name: &str| wanted(name) && data_files.iter().all(|file| file.name != name);
        for (name, data) in self.files.top().filter(|(name, _)| unclaimed(name)) {
            if HuffFile::has_signature(data) && names::classify(name).is_none() {
                archives.push(open_single(name, Single::Huff, data, budget)?);
            } else if softlib::has_signature(data) {
                match Softlib::parse(data) {
                    Ok(library) => {
                        let content = Content::Softlib(library.names());
                        let read =
                            library.read(data, budget).map_err(|error| error.in_file(name))?;
                        archives.push((Archive::new(name, Format::Softlib, read), content));
                    }
                    Err(error) => warnings
                        .push(format!("{}. It is passed through as it is", error.in_file(name))),
                }
            }
        }
        if !archives.iter().any(|(archive, _)| wanted(&archive.file)) {
            return Err(match &self.options.archive {
                Some(name) => Error::new(ErrorKind::NoGame, "it is not an archive").in_file(name),
                None => no_game(),
            });
        }
        Ok(archives)
    }
}

fn open_single(
    name: &str,
    single: Single,
    data: &[u8],
    budget: &mut Budget,
) -> Result<(Archive, Content)> {
    let archive = Archive::new(name, single.format(), single.read(data));
    budget.spend(archive.chunk(0).map_or(0, <[u8]>::len)).map_err(|error| error.in_file(name))?;
    let content = Content::Single(dave::content_of(name, archive.chunk(0).unwrap_or_default()));
    Ok((archive, content))
}

/// Structure decides where it can, since mods and other games use other extensions.
fn engine(id: &str, archives: &[(Archive, Content)]) -> Engine {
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
    let by_profile = profile::find(id).map(|profile| profile.engine);
    archives.iter().find_map(by_structure).or(by_profile).unwrap_or(Engine::Keen)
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
fn check_named_tables(options: &OpenOptions, archives: &[(Archive, Content)]) -> Result<()> {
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
