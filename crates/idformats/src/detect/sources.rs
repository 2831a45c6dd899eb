//! Lists the places where a game's tables may be.
//!
//! A table may be in a file that the caller names, in a file that the script loads, in a file with
//! the table's usual name, or inside an executable. A table in a file of its own is called loose.

use std::sync::OnceLock;

use huff_core::Dictionary;

use super::blame;
use super::names::{DataFile, Role};
use super::programs::Program;
use crate::archive::offsets::MAX_TAIL;
use crate::ckpatch::{Load, PatchFile, Script};
use crate::{Error, Files, OpenOptions, Place, Result, Table, TableKind, exe};

/// Bytes that may be a table. They may run on past the table's end.
#[derive(Clone)]
pub(super) struct Candidate<'a> {
    pub place: Place,
    pub bytes: &'a [u8],
}

impl Candidate<'_> {
    /// The candidate that starts `len` bytes later. It has no bytes if this one is shorter.
    pub fn skipping(mut self, len: usize) -> Self {
        self.place.offset = self.place.offset.saturating_add(len);
        self.bytes = self.bytes.get(len..).unwrap_or_default();
        self
    }
}

/// A valid Huffman tree. Only decoding can tell which archive it belongs to.
pub(super) struct DictionaryCandidate<'a> {
    pub source: Candidate<'a>,
    pub dictionary: Dictionary,
}

impl DictionaryCandidate<'_> {
    /// Makes the table for this dictionary, with the place of every equal one among `all`.
    pub fn to_table(&self, all: &[DictionaryCandidate<'_>]) -> Table {
        let bytes = &self.source.bytes[..Dictionary::SIZE];
        locate_table(TableKind::Dictionary, bytes, all.iter().map(|candidate| &candidate.source))
    }
}

/// Everything that may hold the tables of one game.
pub(super) struct Sources<'a> {
    pub files: &'a Files,
    pub programs: &'a [Program],
    pub script: Option<&'a Script>,
    pub options: &'a OpenOptions,
    /// The dictionaries in all executables. The search for them runs once for all archives.
    dictionaries_in_programs: OnceLock<Vec<Candidate<'a>>>,
}

/// The usual stems of a loose table's file. A new file is written with the first.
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

/// The CKPatch command that loads a table, without its `%`, if there is such a command.
pub(crate) fn table_command(role: Role, kind: TableKind) -> Option<&'static str> {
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

    /// The whole of the file `name`, if it exists.
    pub fn whole_file(&self, name: &str) -> Option<Candidate<'a>> {
        let (file, bytes) = self.files.find(name)?;
        let place = Place { file: file.into(), offset: 0, in_executable: false };
        Some(Candidate { place, bytes })
    }

    /// The part of a file that a script loads, if the file exists.
    fn loaded_part(&self, load: &Load) -> Option<Candidate<'a>> {
        Some(self.whole_file(&load.file)?.skipping(load.seek))
    }

    /// The bytes that the script loads with the command for this kind of table. Fails if the script
    /// names a file that does not exist.
    pub fn scripted_table(&self, role: Role, kind: TableKind) -> Result<Option<Candidate<'a>>> {
        let (Some(script), Some(command)) = (self.script, table_command(role, kind)) else {
            return Ok(None);
        };
        let Some(load) = script.load_for(command) else {
            return Ok(None);
        };
        match self.loaded_part(&load) {
            Some(candidate) => Ok(Some(candidate)),
            None => Err(blame::missing_scripted_file(script, &load.command, &load.file)),
        }
    }

    /// The `%patchfile` commands of the script, if there is a script.
    pub fn patch_files(&self) -> impl Iterator<Item = PatchFile> {
        self.script.into_iter().flat_map(Script::patch_files)
    }

    /// The bytes that a `%patchfile` writes, if its file exists.
    pub fn patch_content(&self, patch: &PatchFile) -> Option<Candidate<'a>> {
        let mut candidate = self.loaded_part(&patch.load)?;
        if let Some(len) = patch.len
            && len < candidate.bytes.len()
        {
            candidate.bytes = &candidate.bytes[..len];
        }
        Some(candidate)
    }

    /// The files that may hold a table of the archive `file`, with the likeliest first.
    pub fn loose_tables(&self, file: &DataFile, kind: TableKind) -> Result<Vec<Candidate<'a>>> {
        let named_by_caller: &[String] = match kind {
            TableKind::Dictionary => &self.options.dictionaries,
            TableKind::Offsets | TableKind::MapHeader => &self.options.heads,
            TableKind::TileProperties | TableKind::Sprites => &[],
        };
        let mut candidates: Vec<Candidate<'a>> =
            named_by_caller.iter().filter_map(|name| self.whole_file(name)).collect();

        candidates.extend(self.scripted_table(file.role, kind)?);
        // Decoding cannot prove tile properties, so not every patch may count as a candidate.
        if kind != TableKind::TileProperties {
            candidates.extend(self.patch_files().filter_map(|patch| self.patch_content(&patch)));
        }
        for stem in loose_stems(file.role, kind) {
            candidates.extend(self.whole_file(&format!("{stem}.{}", file.id)));
        }
        Ok(candidates)
    }

    /// Runs `search` on the image of each executable, and makes a candidate at each offset it
    /// gives.
    pub fn search_programs(&self, search: impl Fn(&[u8]) -> Vec<usize>) -> Vec<Candidate<'a>> {
        let mut candidates = Vec::new();
        for program in self.programs {
            let Some(executable) = program.readable() else { continue };
            let image = executable.image();
            for offset in search(image) {
                let Some(bytes) = image.get(offset..) else { continue };
                let place = Place { file: program.name.clone(), offset, in_executable: true };
                candidates.push(Candidate { place, bytes });
            }
        }
        candidates
    }

    /// Every valid dictionary that may belong to the archive `file`. Fails if there is none.
    pub fn dictionaries(&self, file: &DataFile) -> Result<Vec<DictionaryCandidate<'a>>> {
        let in_programs =
            self.dictionaries_in_programs.get_or_init(|| self.search_programs(dictionary_offsets));
        let mut candidates = self.loose_tables(file, TableKind::Dictionary)?;
        candidates.extend_from_slice(in_programs);

        let mut valid = Vec::new();
        let mut last_error = None;
        for source in candidates {
            match Dictionary::from_bytes(self.dictionary_bytes(&source)) {
                Ok(dictionary) => valid.push(DictionaryCandidate { source, dictionary }),
                Err(error) if blame::is_meant_as(self, file, TableKind::Dictionary, &source) => {
                    last_error = Some(Error::from(error).in_file(&source.place.file));
                }
                Err(_) => {}
            }
        }

        if !valid.is_empty() {
            return Ok(valid);
        }
        Err(last_error.unwrap_or_else(|| blame::missing_table(self, file, TableKind::Dictionary)))
    }

    /// Gives the part of `candidate` to parse as a dictionary. It is cut to a dictionary's size if
    /// it lies in an executable, or if it is a loose file with a tail that is allowed.
    fn dictionary_bytes(&self, candidate: &Candidate<'a>) -> &'a [u8] {
        let lens_with_tail = Dictionary::SIZE..=Dictionary::SIZE + MAX_TAIL;
        let has_tail = self.options.corrections().loose_tables_may_have_tails
            && lens_with_tail.contains(&candidate.bytes.len());
        if candidate.place.in_executable || has_tail {
            &candidate.bytes[..Dictionary::SIZE]
        } else {
            candidate.bytes
        }
    }
}

fn dictionary_offsets(image: &[u8]) -> Vec<usize> {
    exe::dictionaries(image).iter().map(|found| found.offset).collect()
}

/// Makes a table from `bytes`, with the place of every candidate that starts with those bytes.
pub(super) fn locate_table<'a>(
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
