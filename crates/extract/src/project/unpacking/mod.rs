//! A game to the files of a mod, in memory.

mod entry;
pub mod over_folder;
pub mod pristine;
mod side_files;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use idformats::{Archive, Entry, Game, Kind, OpenOptions};
use rayon::prelude::*;

use self::entry::UnpackedEntry;
use self::side_files::Side;
use super::layout::manifest::{
    self, ArchiveRecord, DamageRecord, Manifest, OriginalFile, TableRecord,
};
use super::layout::names::{self, Part};
use super::layout::options::Options;
use crate::formats::Converter;

pub struct Unpacked {
    pub manifest: Manifest,
    /// Assets and side files, by path.
    pub files: Vec<(String, Vec<u8>)>,
    pub warnings: Vec<String>,
}

/// What to write of a game.
#[derive(Default)]
pub struct Choice {
    pub raw: bool,
    /// Whether labels go into the files' names.
    pub names: bool,
    /// Empty for all parts.
    pub only: Vec<Part>,
    /// The modder's own names for files, by the path that each would have.
    pub renamed: BTreeMap<String, String>,
    /// Entries that stay raw, although the others do not.
    pub kept_raw: Vec<Entry>,
    /// For the manifest.
    pub blank_tiles: bool,
}

pub fn unpack(
    converter: &Converter<'_>,
    options: &OpenOptions,
    choice: &Choice,
) -> Result<Unpacked> {
    let game = converter.game;
    let job = Job { converter, options, choice, alternates: game.alternate_entries() };
    // Searching the EXE takes as long as opening the game.
    let is_searched = !choice.raw && Part::may_be_in_program(&choice.only, game);
    let program_entries = || if is_searched { game.program_entries() } else { &[] };
    let (in_archives, (tilesets, in_program)) = rayon::join(
        || job.items(game.entries()),
        || (job.tilesets(), job.items(program_entries())),
    );
    let batches = in_archives?.into_iter().chain(in_program?);
    let (items, warnings): (Vec<Vec<UnpackedEntry>>, Vec<Option<String>>) = batches.unzip();
    let mut items: Vec<UnpackedEntry> = items.into_iter().flatten().collect();
    // Dave 2's sprites share their raw file.
    items.dedup_by(|a, b| a.entry == b.entry);
    let mut sides = side_files::of_art(converter, &items);
    sides.extend(tilesets?);

    let manifest = job.manifest(&items, &sides);
    let assets = items.into_iter().filter_map(|item| item.file);
    let files = assets.chain(sides.into_iter().map(|side| (side.path, side.bytes))).collect();
    Ok(Unpacked { manifest, files, warnings: warnings.into_iter().flatten().collect() })
}

struct Job<'a> {
    converter: &'a Converter<'a>,
    options: &'a OpenOptions,
    choice: &'a Choice,
    alternates: Vec<Entry>,
}

/// What an entry becomes, and why it stays raw, if that was not asked for.
type Batch = (Vec<UnpackedEntry>, Option<String>);

impl Job<'_> {
    fn is_wanted(&self, entry: &Entry) -> bool {
        let only = &self.choice.only;
        names::is_asked_for(self.options, entry.file())
            && (only.is_empty() || only.contains(&Part::containing(self.converter.game, entry)))
    }

    fn stays_raw(&self, entry: &Entry) -> bool {
        self.choice.raw || self.choice.kept_raw.contains(entry)
    }

    fn path(&self, entry: &Entry, extension: &str) -> String {
        let path = names::path(self.converter.game, entry, extension, self.choice.names);
        self.choice.renamed.get(&path).cloned().unwrap_or(path)
    }

    fn items(&self, entries: &[Entry]) -> Result<Vec<Batch>> {
        // One at a time and from the end, since the tile sheets there take as long as all the rest.
        let entries =
            entries.par_iter().rev().with_max_len(1).filter(|entry| self.is_wanted(entry));
        let mut batches: Vec<Batch> =
            entries.map(|entry| self.batch(entry)).collect::<Result<_>>()?;
        batches.reverse();
        Ok(batches)
    }

    fn batch(&self, entry: &Entry) -> Result<Batch> {
        let item = |entry: &Entry| {
            UnpackedEntry::new(self.converter, entry, |extension| self.path(entry, extension))
        };
        let is_twin =
            |other: &&Entry| (other.file(), other.index()) == (entry.file(), entry.index());
        let forms = [entry].into_iter().chain(self.alternates.iter().filter(is_twin));
        let warning = match (!self.stays_raw(entry)).then(|| forms.map(item).collect::<Result<_>>())
        {
            Some(Ok(items)) => return Ok((items, None)),
            Some(Err(error)) => Some(format!("{error:#}. It stays a raw file")),
            None => None,
        };
        let raw = self.converter.game.raw_entries(entry);
        Ok((raw.iter().map(item).collect::<Result<_>>()?, warning))
    }

    /// None, unless a level is written that needs them.
    fn tilesets(&self) -> Result<Vec<Side>> {
        let has_file = |entry: &Entry| self.is_wanted(entry) && !self.stays_raw(entry);
        let is_level = |entry: &Entry| {
            entry.kind() == Kind::Level
                && has_file(entry)
                && self.converter.content.read(entry).is_ok()
        };
        if !self.converter.game.entries().iter().any(is_level) {
            return Ok(Vec::new());
        }
        side_files::tilesets(self.converter, |entry| {
            has_file(entry).then(|| self.path(entry, "png"))
        })
    }

    fn manifest(&self, items: &[UnpackedEntry], sides: &[Side]) -> Manifest {
        let game = self.converter.game;
        let archives = items.chunk_by(|a, b| a.entry.file() == b.entry.file());
        let mut options = Options::from(self.options);
        options.only = BTreeSet::from_iter(self.choice.only.iter().copied()).into_iter().collect();
        options.names = self.choice.names;
        options.blank_tiles = self.choice.blank_tiles;
        Manifest {
            format_version: manifest::FORMAT_VERSION,
            game: game.into(),
            options,
            original: game.files().iter().map(OriginalFile::from).collect(),
            archives: archives.map(|items| archive_record(game, items)).collect(),
            side_files: sides.iter().map(Side::record).collect(),
            extra_files: Vec::new(),
        }
    }
}

/// `items` are those of one file.
fn archive_record(game: &Game, items: &[UnpackedEntry]) -> ArchiveRecord {
    let file = items[0].entry.file();
    let archive = game.archive(file);
    let errors = archive.into_iter().flat_map(Archive::damage);
    let damage = |error: &idformats::Error| {
        Some(DamageRecord { index: error.chunk()?, reason: error.message().into() })
    };
    ArchiveRecord {
        file: file.into(),
        format: archive.map_or("program".into(), |archive| archive.format().to_string()),
        tables: archive.map(TableRecord::of).unwrap_or_default(),
        damaged: errors.filter(|error| error.file() == Some(file)).filter_map(damage).collect(),
        chunks: items.par_iter().map(UnpackedEntry::record).collect(),
    }
}
