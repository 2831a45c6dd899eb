//! Finds the game among a set of files, and decides which files are its archives.

mod find_offsets;
mod identity;
pub(crate) mod layout;
pub(crate) mod names;
mod open;
mod options;
mod pair;
mod pair_maps;
mod probe;
mod programs;
mod scripts;
pub(crate) mod sections;
pub(crate) mod single;
pub(crate) mod sources;
pub(crate) mod vorticons;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use identity::Identity;
pub use options::OpenOptions;
pub(crate) use pair_maps::header_slots;

use self::names::{DataFile, Role};
use self::programs::Program;
use self::sources::{Sources, missing_from_script};
use crate::archive::vswap::Vswap;
use crate::ckpatch::Script;
use crate::engine;
use crate::exe::Executable;
use crate::{Archive, Error, ErrorKind, Files, Format, Result, TableKind, cp437};

/// What detection learned about an archive's chunks.
pub(crate) enum Content {
    /// Without a layout, every chunk is raw.
    Graphics(Option<layout::Layout>),
    Audio(sections::Sections),
    Maps,
    Vswap(Vswap),
    Single(single::SingleContent),
    Softlib(Vec<String>),
    Vorticons(vorticons::VorticonsContent),
}

impl Content {
    /// The GFXINFO or AUDINFO file that was followed.
    pub fn stated_in(&self) -> Option<&str> {
        match self {
            Self::Graphics(layout) => layout.as_ref()?.stated_in.as_deref(),
            Self::Audio(sections) => sections.stated_in.as_deref(),
            _ => None,
        }
    }

    /// What is uncertain about the archive.
    pub fn doubts(&self) -> Vec<String> {
        match self {
            Self::Graphics(Some(layout)) => layout.doubts.clone(),
            Self::Graphics(None) => {
                vec!["its size tables do not describe it, so its chunks stay raw".into()]
            }
            Self::Audio(sections) => sections.doubts.clone(),
            Self::Vorticons(content) => content.doubt.iter().cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// The numbers of background and foreground tiles.
    pub fn tile_counts(&self) -> Option<[usize; 2]> {
        let Self::Graphics(Some(layout)) = self else { return None };
        Some([layout.tiles16.len(), layout.masked_tiles16.len()])
            .filter(|counts| !counts.contains(&0))
    }
}

pub(crate) struct Detected {
    pub identity: Identity,
    pub opened: Vec<(Archive, Content)>,
    pub warnings: Vec<String>,
}

pub(crate) fn detect(files: &Files, options: &OpenOptions) -> Result<Detected> {
    let named = [
        &options.heads[..],
        &options.dictionaries,
        options.executable.as_slice(),
        options.archive.as_slice(),
        options.script.as_slice(),
    ];
    if let Some(name) = named.into_iter().flatten().find(|name| files.get(name).is_none()) {
        return Err(Error::new(ErrorKind::MissingTable, "there is no such file").in_file(name));
    }
    let scripts = scripts::find(files, options)?;
    let detector = Detector { files, programs: programs::find(files, options), options, scripts };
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
    // A folder that also holds one of Keen 1 to 3 has always opened as its other game.
    let is_early = |game: &Detected| game.identity.engine == engine::Engine::Vorticons;
    let early: Vec<String> =
        opened.iter().filter(|game| is_early(game)).map(|game| game.identity.id.clone()).collect();
    if !early.is_empty() && early.len() + 1 == opened.len() {
        opened.retain(|game| !is_early(game));
        opened[0].warnings.push(format!(
            "the files of {} are passed through. Choose them with --game",
            list(early.iter())
        ));
    }
    if opened.len() > 1 {
        let message = format!(
            "there are several games: {}",
            list(opened.iter().map(|game| &game.identity.id))
        );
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
        |id: &String| engine::find(id).map_or(id.clone(), |(_, p)| format!("{id} ({})", p.title));
    let ids: Vec<String> = ids.map(titled).collect();
    if ids.is_empty() { "single files".into() } else { ids.join(", ") }
}

struct Detector<'a> {
    files: &'a Files,
    programs: Arc<[Program]>,
    options: &'a OpenOptions,
    scripts: Vec<Script>,
}

impl Detector<'_> {
    fn named_data_files(&self) -> impl Iterator<Item = DataFile> {
        let is_known = |file: &DataFile| {
            self.options.corrections().opens_keen_1_to_3 || file.role != Role::Vorticons
        };
        self.files.top().filter_map(|(name, _)| names::classify(name)).filter(is_known)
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

    /// Like [`open_as_is`](Self::open_as_is), but blames the EXE if it is the cause.
    fn open_with(&self, ids: &[String], script: Option<Script>) -> Result<Detected> {
        self.open_as_is(ids, script.clone()).map_err(|error| {
            let id = ids.first().map_or("", String::as_str);
            let own = programs::own(&self.programs, id, self.options);
            let misfit =
                own.and_then(|(i, _)| programs::misfit(&self.programs[i], id, script.as_ref()));
            // A script alone is no game.
            let has_data =
                error.kind() != ErrorKind::NoGame || script.is_some_and(|s| s.redirects_data());
            misfit.filter(|_| has_data).unwrap_or(error)
        })
    }

    fn open_as_is(&self, ids: &[String], mut script: Option<Script>) -> Result<Detected> {
        let id = ids.first().cloned().unwrap_or_default();
        let mut warnings = Vec::new();
        let own = programs::own(&self.programs, &id, self.options);
        let version = own.and_then(|(_, exe)| {
            engine::find(&id)?.1.version_as_of(exe.image().len(), self.options.corrections())
        });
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
            return Err(open::no_game());
        }
        let (files, programs, options) = (self.files, &self.programs, self.options);
        let sources = Sources {
            files,
            programs,
            script: script.as_ref(),
            options,
            dictionaries_in_programs: Default::default(),
        };
        let mut archives = open::archives(&sources, &data_files, &mut warnings)?;

        let mut places = archives
            .iter()
            .flat_map(|(archive, _)| &archive.tables)
            .flat_map(|table| &table.places);
        let holder = places.find(|place| place.in_executable);
        let program = holder
            .and_then(|place| programs.iter().position(|p| p.name == place.file))
            .or(own.map(|(i, _)| i));
        let engine = open::engine(&id, &archives);
        match engine.family().own_table() {
            Some(TableKind::Sprites) => {
                warnings.extend(single::attach_sprite_table(&sources, &mut archives))
            }
            Some(TableKind::TileProperties) => {
                open::attach_tile_properties(
                    &sources,
                    &data_files,
                    &mut archives,
                    program.map(|i| &programs[i]),
                )?;
            }
            _ => {}
        }
        open::check_named_tables(options, &archives)?;
        if options.script.is_none() && !options.no_script {
            warnings.extend(scripts::passed_over(files, &self.scripts, script.as_ref()));
        }
        warnings.extend(script.iter().flat_map(|script| scripts::doubts(files, script, &archives)));
        let graphics = archives.iter().find(|(archive, _)| archive.format == Format::Graphics);
        let graphics_chunks = graphics.map_or(0, |(archive, _)| archive.chunks.len());
        let programs = programs.clone();
        let identity = Identity { id, engine, programs, own: program, graphics_chunks, script };
        warnings.extend(identity.mixed_versions());
        Ok(Detected { identity, opened: archives, warnings })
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
                let role = names::classify(&stock_name(offset)?)?.role;
                (role != Role::Vorticons).then_some((role, "patch", name))
            });
            let directives =
                [(Role::Graphics, "egagraph"), (Role::Audio, "audio"), (Role::Maps, "gamemaps")];
            let redirected = directives
                .into_iter()
                .filter_map(|(role, d)| Some((role, d, script.load_for(d)?.file)));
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
                Some(Role::Dave | Role::Vorticons) => true,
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
}
