//! The places where a game's tables may be: named files, loose files, and executables.

use std::sync::OnceLock;

use huff_core::Dictionary;

use super::names::{DataFile, Role};
use super::programs::Program;
use crate::archive::offsets::MAX_TAIL;
use crate::ckpatch::{Load, PatchFile, Script};
use crate::exe::{self, Executable};
use crate::files::split_name;
use crate::{Error, ErrorKind, Files, OpenOptions, Place, Result, Table, TableKind, engine};

/// Bytes that may be a table. They may run on past its end.
#[derive(Clone)]
pub(crate) struct Candidate<'a> {
    pub place: Place,
    pub bytes: &'a [u8],
}

impl Candidate<'_> {
    /// The same, without its first `skip` bytes.
    pub fn skipping(mut self, skip: usize) -> Self {
        self.place.offset = self.place.offset.saturating_add(skip);
        Self { bytes: self.bytes.get(skip..).unwrap_or_default(), ..self }
    }
}

pub(crate) struct Sources<'a> {
    pub files: &'a Files,
    pub programs: &'a [Program],
    pub script: Option<&'a Script>,
    pub options: &'a OpenOptions,
    dictionaries_in_programs: OnceLock<Vec<Candidate<'a>>>,
}

/// The stems of a table's loose file. The first is the one to write.
pub(crate) fn loose_stems(role: Role, kind: TableKind) -> &'static [&'static str] {
    match (role, kind) {
        (Role::Graphics, TableKind::Offsets) => &["EGAHEAD", "CGAHEAD", "VGAHEAD"],
        (Role::Graphics, _) => &["EGADICT", "CGADICT", "VGADICT"],
        (Role::Maps, TableKind::Dictionary) => &["MAPDICT"],
        (_, TableKind::Offsets) => &["AUDIOHED", "AUDIOHHD"],
        (_, TableKind::Dictionary) => &["AUDIODCT"],
        (_, TableKind::MapHeader) => &["MAPHEAD"],
        (_, TableKind::TileProperties) => &["TILEINFO"],
        (_, TableKind::Sprites) => &[],
    }
}

/// The directive that loads a table, if there is one.
pub(crate) fn table_directive(role: Role, kind: TableKind) -> Option<&'static str> {
    match (role, kind) {
        (Role::Graphics, TableKind::Offsets) => Some("egahead"),
        (Role::Graphics, TableKind::Dictionary) => Some("egadict"),
        (Role::Audio, TableKind::Offsets) => Some("audiohed"),
        (Role::Audio, TableKind::Dictionary) => Some("audiodct"),
        (Role::Maps, TableKind::MapHeader) => Some("maphead"),
        (Role::Maps, TableKind::TileProperties) => Some("tileinfo"),
        _ => None,
    }
}

impl<'a> Sources<'a> {
    pub fn new(
        files: &'a Files,
        programs: &'a [Program],
        script: Option<&'a Script>,
        options: &'a OpenOptions,
    ) -> Self {
        Self { files, programs, script, options, dictionaries_in_programs: OnceLock::new() }
    }

    pub fn file(&self, name: &str) -> Option<Candidate<'a>> {
        let (file, bytes) = self.files.find(name)?;
        Some(Candidate {
            place: Place { file: file.into(), offset: 0, in_executable: false },
            bytes,
        })
    }

    /// A file from the place where a script loads it.
    pub fn loaded(&self, load: &Load) -> Option<Candidate<'a>> {
        self.file(&load.file).map(|whole| whole.skipping(load.seek))
    }

    /// The file that the script loads this table from.
    pub fn scripted(&self, role: Role, kind: TableKind) -> Result<Option<Candidate<'a>>> {
        let (Some(script), Some(directive)) = (self.script, table_directive(role, kind)) else {
            return Ok(None);
        };
        let Some(load) = script.load_for(directive) else { return Ok(None) };
        let missing = || missing_from_script(script, &load.command, &load.file);
        self.loaded(&load).map(Some).ok_or_else(missing)
    }

    /// What a `%patchfile` writes.
    pub fn patched(&self, patch: &PatchFile) -> Option<Candidate<'a>> {
        let whole = self.loaded(&patch.load)?;
        let bytes = patch.len.and_then(|len| whole.bytes.get(..len)).unwrap_or(whole.bytes);
        Some(Candidate { bytes, ..whole })
    }

    /// Files that may hold a table, the likeliest first.
    pub fn loose(&self, data: &DataFile, kind: TableKind) -> Result<Vec<Candidate<'a>>> {
        let named: &[String] = match kind {
            TableKind::Dictionary => &self.options.dictionaries,
            TableKind::Offsets | TableKind::MapHeader => &self.options.heads,
            _ => &[],
        };
        let mut found: Vec<_> = named.iter().filter_map(|name| self.file(name)).collect();
        found.extend(self.scripted(data.role, kind)?);
        if kind != TableKind::TileProperties {
            let patches = self.script.into_iter().flat_map(Script::patch_files);
            found.extend(patches.filter_map(|patch| self.patched(&patch)));
        }
        found.extend(
            loose_stems(data.role, kind)
                .iter()
                .filter_map(|stem| self.file(&format!("{stem}.{}", data.id))),
        );
        Ok(found)
    }

    /// Candidates from each executable, at the offsets that `search` gives for its image.
    pub fn in_programs(&self, search: impl Fn(&[u8]) -> Vec<usize>) -> Vec<Candidate<'a>> {
        let mut found = Vec::new();
        for program in self.programs {
            let Ok(image) = program.executable.as_ref().map(Executable::image) else { continue };
            found.extend(search(image).into_iter().filter_map(|offset| {
                let place = Place { file: program.name.clone(), offset, in_executable: true };
                Some(Candidate { place, bytes: image.get(offset..)? })
            }));
        }
        found
    }

    /// Every valid dictionary that might belong to `data`. It fails if there is none.
    pub fn dictionaries(&self, data: &DataFile) -> Result<Vec<(Candidate<'a>, Dictionary)>> {
        let in_programs = self.dictionaries_in_programs.get_or_init(|| {
            self.in_programs(|image| {
                exe::dictionaries(image).iter().map(|found| found.offset).collect()
            })
        });
        let mut found = Vec::new();
        let mut fault = None;
        for candidate in
            self.loose(data, TableKind::Dictionary)?.into_iter().chain(in_programs.clone())
        {
            let with_tail = Dictionary::SIZE..=Dictionary::SIZE + MAX_TAIL;
            let runs_on = candidate.place.in_executable
                || (self.options.corrections().loose_tables_may_have_tails
                    && with_tail.contains(&candidate.bytes.len()));
            let len = if runs_on { Dictionary::SIZE } else { candidate.bytes.len() };
            match Dictionary::from_bytes(&candidate.bytes[..len]) {
                Ok(dictionary) => found.push((candidate, dictionary)),
                Err(error) if self.is_likely(data, TableKind::Dictionary, &candidate) => {
                    fault = Some(Error::from(error).in_file(&candidate.place.file));
                }
                Err(_) => {}
            }
        }
        if found.is_empty() {
            return Err(fault.unwrap_or_else(|| self.missing(data, TableKind::Dictionary)));
        }
        Ok(found)
    }

    /// Whether a candidate was meant as this table, so that it can be blamed if it does not fit.
    /// A script loads all sorts of files with `%patchfile`.
    pub fn is_likely(&self, data: &DataFile, kind: TableKind, candidate: &Candidate<'_>) -> bool {
        let file = &candidate.place.file;
        if candidate.place.in_executable {
            let mut programs = self.programs.iter();
            return programs.any(|p| p.name == *file && p.is_likely(&data.id, self.options));
        }
        let is_patch = |patch: PatchFile| patch.load.file.eq_ignore_ascii_case(file);
        let is_scripted =
            matches!(self.scripted(data.role, kind), Ok(Some(own)) if own.place.file == *file);
        let stem = split_name(file.rsplit('/').next().unwrap_or(file)).0;
        is_scripted
            || loose_stems(data.role, kind).contains(&stem.as_str())
            || !self.script.is_some_and(|script| script.patch_files().any(is_patch))
    }

    /// The error for a table of which there is no trace.
    pub fn missing(&self, data: &DataFile, kind: TableKind) -> Error {
        let stems = loose_stems(data.role, kind);
        let same_video = |stem: &&&str| data.name.to_ascii_uppercase().starts_with(&stem[..3]);
        let stem = stems.iter().find(same_video).unwrap_or(&stems[0]);
        let what = match kind {
            TableKind::Dictionary => "dictionary",
            TableKind::MapHeader => "map header",
            _ => "offset table",
        };
        let mut message = format!("its {what} is missing: there is no {stem}.{}", data.id);
        let likely: Vec<&Program> = self
            .programs
            .iter()
            .filter(|program| program.is_likely(&data.id, self.options))
            .collect();
        let searched: Vec<&str> =
            likely.iter().filter(|p| p.executable.is_ok()).map(|p| p.name.as_str()).collect();
        let holder =
            engine::find(&data.id).and_then(|(_, profile)| Some((profile.title, profile.program?)));
        message += &match (holder, &searched[..], &likely[..]) {
            (Some((title, usual)), _, []) => {
                format!(". {title} keeps it in {usual}, which is not here")
            }
            (None, _, []) => ", and no EXE to search".into(),
            (_, [], _) => String::new(),
            (Some(_), names, _) => {
                format!(
                    ", and none that fits in {}, which may be another version",
                    names.join(" or ")
                )
            }
            (None, names, _) => format!(", and none that fits in {}", names.join(" or ")),
        };
        let faults = likely.iter().filter_map(|program| program.executable.as_ref().err());
        message.extend(faults.map(|error| format!(". {error}")));
        Error::new(ErrorKind::MissingTable, message).in_file(&data.name)
    }
}

pub(crate) fn missing_from_script(script: &Script, directive: &str, name: &str) -> Error {
    let message = format!(
        "its %{directive} line names {name}, which is not there. If the script is not needed, \
         move it away"
    );
    Error::new(ErrorKind::MissingTable, message).in_file(&script.file)
}

/// The table that `bytes` are, at every candidate that holds the same.
pub(crate) fn table<'a>(
    kind: TableKind,
    bytes: &[u8],
    candidates: impl IntoIterator<Item = &'a Candidate<'a>>,
) -> Table {
    let mut places: Vec<Place> = Vec::new();
    for candidate in candidates {
        if candidate.bytes.starts_with(bytes) && !places.contains(&candidate.place) {
            places.push(candidate.place.clone());
        }
    }
    Table { kind, bytes: bytes.to_vec(), places }
}
