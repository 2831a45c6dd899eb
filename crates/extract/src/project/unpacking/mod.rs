//! Turns a game into the files of a mod, in memory.
//!
//! | Module | Job |
//! | --- | --- |
//! | `entry` | Makes the file of one asset |
//! | `side_files` | Makes the files that belong to no single chunk |
//! | `pristine` | Makes an existing mod's files again, without its edits |
//! | `over_folder` | Decides what `unpack` may do to a folder that holds files already |

mod entry;
pub mod over_folder;
pub mod pristine;
pub mod side_files;

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::{Archive, Entry, Game, Kind, OpenOptions};
use rayon::prelude::*;

use self::entry::UnpackedEntry;
use self::side_files::NewSideFile;
use super::layout::manifest::{
    self, ArchiveRecord, DamageRecord, Manifest, OriginalFile, TableRecord,
};
use super::layout::names::{self, GamePart};
use super::layout::options::Options;
use crate::formats::Converter;

/// A mod that is ready to be written, apart from the game in its `original/`.
pub struct Unpacked {
    pub manifest: Manifest,
    /// The path and the content of each asset and side file.
    pub files: Vec<(String, Vec<u8>)>,
    pub warnings: Vec<String>,
}

/// Which parts of a game to unpack, in which form, and under which names.
#[derive(Default)]
pub struct Choice {
    /// Whether chunks are written as raw bytes, and not as images, sounds and maps.
    pub raw: bool,
    /// Whether labels go into the files' names.
    pub labelled: bool,
    /// The parts of the game to unpack. An empty list stands for all parts.
    pub only: Vec<GamePart>,
    /// The paths that the modder has given to files, by the path that each would have otherwise.
    pub renamed: BTreeMap<String, String>,
    /// The entries that are written as raw bytes even if `raw` is not set.
    pub kept_raw: Vec<Entry>,
    /// Whether the manifest tells `pack` to store the blank tiles that edited levels use.
    pub blank_tiles: bool,
}

/// Unpacks the converter's game, with any edits that the converter has. `options` are those that
/// the game was opened with.
pub fn unpack(
    converter: &Converter<'_>,
    options: &OpenOptions,
    choice: &Choice,
) -> Result<Unpacked> {
    let game = converter.game;
    let unpacker = Unpacker { converter, options, choice, alternates: game.alternate_entries() };
    let (from_archives, (tilesets, from_program)) = rayon::join(
        || unpacker.unpack_in_parallel(game.entries()),
        || (unpacker.tilesets(), unpacker.unpack_in_parallel(unpacker.program_entries())),
    );

    let mut entries = Vec::new();
    let mut warnings = Vec::new();
    for forms in from_archives?.into_iter().chain(from_program?) {
        entries.extend(forms.entries);
        warnings.extend(forms.warning);
    }
    // Many of Dave 2's sprites share one raw file.
    entries.dedup_by(|later, earlier| later.entry == earlier.entry);

    let mut side_files = side_files::for_graphics(converter, &entries);
    side_files.extend(tilesets?);

    let manifest = unpacker.manifest(&entries, &side_files);
    Ok(Unpacked { manifest, files: into_files(entries, side_files).collect(), warnings })
}

/// Gives the path and the content of each asset, and then of each side file.
fn into_files(
    entries: Vec<UnpackedEntry>,
    side_files: Vec<NewSideFile>,
) -> impl Iterator<Item = (String, Vec<u8>)> {
    let assets = entries.into_iter().filter_map(|unpacked| unpacked.file);
    let assets = assets.map(|file| (file.path, file.bytes));
    assets.chain(side_files.into_iter().map(|file| (file.path, file.bytes)))
}

/// All that the threads of one [`unpack`] share.
struct Unpacker<'a> {
    converter: &'a Converter<'a>,
    options: &'a OpenOptions,
    choice: &'a Choice,
    /// The second entries of the chunks that get a file in two forms.
    alternates: Vec<Entry>,
}

/// What one entry of the game becomes: one file, a file for each of its forms, or its raw chunks.
struct Forms {
    entries: Vec<UnpackedEntry>,
    /// Why the entry stays raw, if that was not asked for.
    warning: Option<String>,
}

impl Unpacker<'_> {
    /// The entries in the EXE, or none if none could be wanted. Searching the EXE takes as long as
    /// opening the game.
    fn program_entries(&self) -> &[Entry] {
        let game = self.converter.game;
        if self.choice.raw || !GamePart::may_be_in_program(&self.choice.only, game) {
            return &[];
        }
        game.program_entries()
    }

    fn is_wanted(&self, entry: &Entry) -> bool {
        // An added asset is the modder's own, and is there whatever was unpacked.
        if !entry.is_in_files() {
            return self.converter.content.read(entry).is_ok();
        }
        let only = &self.choice.only;
        names::is_asked_for(self.options, entry.file())
            && (only.is_empty() || only.contains(&GamePart::containing(self.converter.game, entry)))
    }

    fn stays_raw(&self, entry: &Entry) -> bool {
        entry.is_in_files() && (self.choice.raw || self.choice.kept_raw.contains(entry))
    }

    /// Whether an entry is to be written as an image, a sound, a map or the like.
    fn is_converted(&self, entry: &Entry) -> bool {
        self.is_wanted(entry) && !self.stays_raw(entry)
    }

    fn path_for(&self, entry: &Entry, extension: &str) -> String {
        let path = names::path(self.converter.game, entry, extension, self.choice.labelled);
        self.choice.renamed.get(&path).cloned().unwrap_or(path)
    }

    /// Unpacks the wanted ones among `entries` on all cores. The results are in the same order.
    fn unpack_in_parallel(&self, entries: &[Entry]) -> Result<Vec<Forms>> {
        // The tile sheets at the end take as long as all the rest. So the work starts there, and a
        // thread takes only one entry at a time.
        let mut unpacked: Vec<Forms> = entries
            .par_iter()
            .rev()
            .with_max_len(1)
            .filter(|entry| self.is_wanted(entry))
            .map(|entry| self.unpack_or_keep_raw(entry))
            .collect::<Result<_>>()?;
        unpacked.reverse();
        Ok(unpacked)
    }

    /// Unpacks an entry in every form that it has as an asset. Gives its raw chunks instead if that
    /// was asked for, or with a warning if the conversion fails.
    fn unpack_or_keep_raw(&self, entry: &Entry) -> Result<Forms> {
        let mut warning = None;
        if !self.stays_raw(entry) {
            let alternates = self.alternates.iter().filter(|alternate| {
                alternate.file() == entry.file() && alternate.index() == entry.index()
            });
            match self.make_files(std::iter::once(entry).chain(alternates)) {
                Ok(entries) => return Ok(Forms { entries, warning: None }),
                Err(error) => warning = Some(format!("{error:#}. It stays a raw file")),
            }
        }
        let raw_entries = self.converter.game.raw_entries(entry);
        Ok(Forms { entries: self.make_files(raw_entries.iter())?, warning })
    }

    /// Unpacks each of `entries` in exactly the form that it names, with no fallback to raw bytes.
    fn make_files<'e>(
        &self,
        entries: impl Iterator<Item = &'e Entry>,
    ) -> Result<Vec<UnpackedEntry>> {
        let mut unpacked = Vec::new();
        for entry in entries {
            let path_for = |extension: &str| self.path_for(entry, extension);
            unpacked.push(UnpackedEntry::new(self.converter, entry, path_for)?);
        }
        Ok(unpacked)
    }

    /// Makes Tiled's files, if any level is written as a map.
    fn tilesets(&self) -> Result<Vec<NewSideFile>> {
        let has_maps = self.converter.game.entries().iter().any(|entry| {
            entry.kind() == Kind::Level
                && self.is_converted(entry)
                && self.converter.content.read(entry).is_ok()
        });
        if !has_maps {
            return Ok(Vec::new());
        }
        side_files::tilesets(self.converter, |entry| {
            if self.is_converted(entry) { Some(self.path_for(entry, "png")) } else { None }
        })
    }

    fn manifest(&self, entries: &[UnpackedEntry], side_files: &[NewSideFile]) -> Manifest {
        let mut options = Options::from(self.options);
        options.only.clone_from(&self.choice.only);
        options.only.sort_unstable();
        options.only.dedup();
        options.names = self.choice.labelled;
        options.blank_tiles = self.choice.blank_tiles;

        let game = self.converter.game;
        let by_archive = entries.chunk_by(|one, next| one.entry.file() == next.entry.file());
        Manifest {
            format_version: manifest::FORMAT_VERSION,
            game: game.into(),
            options,
            original: game.files().iter().map(OriginalFile::from).collect(),
            archives: by_archive.map(|entries| archive_record(game, entries)).collect(),
            side_files: side_files.iter().map(NewSideFile::record).collect(),
            extra_files: Vec::new(),
        }
    }
}

/// The manifest's record of one archive, or of the EXE. `entries` are that file's, and not empty.
fn archive_record(game: &Game, entries: &[UnpackedEntry]) -> ArchiveRecord {
    let file = entries[0].entry.file();
    let mut record = ArchiveRecord {
        file: file.into(),
        format: "program".into(),
        tables: Vec::new(),
        damaged: Vec::new(),
        chunks: entries.par_iter().map(UnpackedEntry::record).collect(),
    };
    if let Some(archive) = game.archive(file) {
        record.format = archive.format().to_string();
        record.tables = TableRecord::for_archive(archive);
        record.damaged = damage_records(archive, file);
    }
    record
}

/// Lists the chunks of an archive's `file` that do not decode.
fn damage_records(archive: &Archive, file: &str) -> Vec<DamageRecord> {
    let mut records = Vec::new();
    for error in archive.damage() {
        if error.file() == Some(file)
            && let Some(index) = error.chunk()
        {
            records.push(DamageRecord { index, reason: error.message().into() });
        }
    }
    records
}
