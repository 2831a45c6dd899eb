//! A game to the files of a mod, in memory.

pub mod pristine;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use idformats::asset::Asset;
use idformats::{Entry, Kind, OpenOptions, State};
use rayon::prelude::*;

use super::layout::hash;
use super::layout::manifest::{
    self, ArchiveRecord, ChunkRecord, DamageRecord, Manifest, OriginalFile, SideFile, SideRole,
    TableRecord,
};
use super::layout::names::{self, Part};
use crate::formats::{self, Converter, palette, sprite_file, tiled};
use crate::paths;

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
}

/// One entry, unpacked.
pub struct Item {
    pub entry: Entry,
    /// The path and the content, if the entry is present.
    pub file: Option<(String, Vec<u8>)>,
    /// Its part of the sprite file.
    section: Option<String>,
}

impl Item {
    /// `path` is given the file's extension.
    pub fn new(
        converter: &Converter<'_>,
        entry: &Entry,
        path: impl FnOnce(&str) -> String,
    ) -> Result<Self> {
        let mut item = Self { entry: entry.clone(), file: None, section: None };
        let asset = match entry.state() {
            State::Present => Some(converter.content.read(entry)?),
            State::Derived => None,
            // An edit may have filled it.
            _ => converter.content.read(entry).ok(),
        };
        if let Some(asset) = asset {
            let path = path(formats::extension(&asset));
            let bytes = converter
                .write(entry, &asset, &path)
                .with_context(|| format!("chunk {} of {}", entry.index(), entry.file()))?;
            item.file = Some((path, bytes));
            if let Asset::Sprite(sprite) = &asset {
                item.section = sprite_file::section(names::number(entry), entry.label(), sprite);
            }
        }
        Ok(item)
    }

    fn path(&self) -> Option<&str> {
        self.file.as_ref().map(|(path, _)| path.as_str())
    }

    fn record(&self) -> ChunkRecord {
        ChunkRecord {
            index: self.entry.index(),
            kind: self.entry.kind().into(),
            path: self.path().map(Into::into),
            count: Some(self.entry.count()).filter(|&count| count > 1),
            part: self.entry.part(),
            name: self.entry.name().map(Into::into),
            label: self.entry.label().map(Into::into),
            hash: self.file.as_ref().map(|(_, bytes)| hash::of(bytes)),
        }
    }
}

pub fn unpack(
    converter: &Converter<'_>,
    options: &OpenOptions,
    choice: &Choice,
) -> Result<Unpacked> {
    let (game, only) = (converter.game, &choice.only);
    let is_typed = |entry: &Entry| !choice.raw && !choice.kept_raw.contains(entry);
    let wanted = |entry: &&Entry| {
        let chosen =
            options.archive.as_ref().is_none_or(|file| file.eq_ignore_ascii_case(entry.file()));
        chosen && (only.is_empty() || only.contains(&Part::of(game, entry)))
    };
    let path = |entry: &Entry, extension: &str| {
        let path = names::path(game, entry, extension, choice.names);
        choice.renamed.get(&path).cloned().unwrap_or(path)
    };
    let item = |entry: &Entry| Item::new(converter, entry, |extension| path(entry, extension));
    let as_raw =
        |entry: &Entry| game.raw_entries(entry).iter().map(item).collect::<Result<Vec<_>>>();
    let unpack_entry = |entry: &Entry| match is_typed(entry).then(|| item(entry)) {
        Some(Ok(item)) => Ok((vec![item], None)),
        Some(Err(error)) => Ok((as_raw(entry)?, Some(format!("{error:#}. It stays a raw file")))),
        None => Ok((as_raw(entry)?, None)),
    };
    // One at a time and from the end, since the tile sheets there take as long as all the rest.
    let unpack_all = |entries: &[Entry]| {
        let entries = entries.par_iter().rev().with_max_len(1).filter(wanted);
        entries.map(unpack_entry).collect::<Result<Vec<_>>>()
    };
    let is_level = |entry: &Entry| {
        entry.kind() == Kind::Level && is_typed(entry) && converter.content.read(entry).is_ok()
    };
    let has_levels = game.entries().iter().filter(wanted).any(is_level);
    let image_path =
        |entry: &Entry| (wanted(&entry) && is_typed(entry)).then(|| path(entry, "png"));
    let (in_archives, (tilesets, in_program)) = rayon::join(
        || unpack_all(game.entries()),
        || {
            let tilesets = has_levels.then(|| tilesets(converter, image_path)).transpose();
            (tilesets, unpack_all(if choice.raw { &[] } else { game.program_entries() }))
        },
    );
    let (items, warnings): (Vec<Vec<Item>>, Vec<Option<String>>) =
        in_archives?.into_iter().rev().chain(in_program?.into_iter().rev()).unzip();
    let items: Vec<Item> = items.into_iter().flatten().collect();
    let mut side = art_files(converter, &items);
    side.extend(tilesets?.into_iter().flatten());

    let archive_record = |items: &[Item]| {
        let file = items[0].entry.file();
        let (archive, damage) =
            (game.archive(file), game.damage().filter(|e| e.file() == Some(file)));
        ArchiveRecord {
            file: file.into(),
            format: archive.map_or("program".into(), |archive| archive.format().to_string()),
            tables: archive.map(TableRecord::of).unwrap_or_default(),
            damaged: damage
                .filter_map(|e| {
                    Some(DamageRecord { index: e.chunk()?, reason: e.message().into() })
                })
                .collect(),
            chunks: items.par_iter().map(Item::record).collect(),
        }
    };
    let mut manifest = Manifest {
        format_version: manifest::FORMAT_VERSION,
        game: game.into(),
        options: options.into(),
        original: game.files().iter().map(OriginalFile::from).collect(),
        archives: items
            .chunk_by(|a, b| a.entry.file() == b.entry.file())
            .map(archive_record)
            .collect(),
        side_files: side
            .iter()
            .map(|(role, path, bytes)| SideFile {
                path: path.clone(),
                role: *role,
                hash: hash::of(bytes),
            })
            .collect(),
    };
    manifest.options.only = only.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    manifest.options.names = choice.names;
    let files = items
        .into_iter()
        .filter_map(|item| item.file)
        .chain(side.into_iter().map(|(_, path, bytes)| (path, bytes)));
    Ok(Unpacked {
        manifest,
        files: files.collect(),
        warnings: warnings.into_iter().flatten().collect(),
    })
}

/// A file that belongs to no single chunk: its role, path and content.
type Side = (SideRole, String, Vec<u8>);

/// The files that go with these items: the palette, the sprites' figures, and the tilesets.
pub fn side_files(converter: &Converter<'_>, items: &[Item]) -> Result<Vec<Side>> {
    let mut files = art_files(converter, items);
    if items.iter().any(|item| item.file.is_some() && item.entry.kind() == Kind::Level) {
        let image_path =
            |entry: &Entry| Some(items.iter().find(|item| item.entry == *entry)?.path()?.into());
        files.extend(tilesets(converter, image_path)?);
    }
    Ok(files)
}

fn art_files(converter: &Converter<'_>, items: &[Item]) -> Vec<Side> {
    let game = converter.game;
    let mut files = Vec::new();
    let written = || items.iter().filter(|item| item.file.is_some());
    let mut art = written().filter(|item| !item.entry.is_in_program()).filter(|item| {
        matches!(item.entry.kind(), Kind::Picture | Kind::Sprite | Kind::Tiles | Kind::Wall)
    });
    if let Some(last) = art.next_back() {
        files.push((
            SideRole::Reference,
            names::PALETTE_FILE.into(),
            palette::write(&game.palette(&last.entry)).into_bytes(),
        ));
    }

    let mut sections: BTreeMap<&str, Vec<(usize, &str)>> = BTreeMap::new();
    for item in items {
        if let (Some(path), Some(section)) = (item.path(), &item.section) {
            sections
                .entry(paths::split(path).0)
                .or_default()
                .push((names::number(&item.entry), section));
        }
    }
    for (folder, mut sections) in sections {
        sections.sort_unstable();
        let text = sprite_file::write(sections.into_iter().map(|(_, section)| section));
        files.push((
            SideRole::Sprites,
            format!("{folder}/{}", names::SPRITE_FILE),
            text.into_bytes(),
        ));
    }
    files
}

/// `image_path` says where an entry's PNG is, if it has one.
fn tilesets(
    converter: &Converter<'_>,
    image_path: impl Fn(&Entry) -> Option<String>,
) -> Result<Vec<Side>> {
    let mut copies = BTreeMap::new();
    let tilesets = tiled::write_tilesets(&converter.tilesets, |entry| {
        if let Some(path) = image_path(entry) {
            return Ok(path);
        }
        // The graphics were not unpacked, but the levels should still look like the game.
        let path = format!("{}/icons/{:04}.png", tiled::FOLDER, entry.index());
        copies.extend(Item::new(converter, entry, |_| path.clone())?.file);
        Ok(path)
    })?;
    let role = |path: &str| {
        if paths::extension(path) == "tsx" { SideRole::Tileset } else { SideRole::Reference }
    };
    Ok(tilesets.into_iter().chain(copies).map(|(path, bytes)| (role(&path), path, bytes)).collect())
}
