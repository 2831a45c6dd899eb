//! Reads one asset's file, and tells whether it is edited.

use std::collections::BTreeMap;

use anyhow::Result;
use idformats::Entry;
use idformats::asset::Asset;

use crate::formats::sprite_file::Figures;
use crate::formats::{Converter, Notes};
use crate::paths;
use crate::project::Project;
use crate::project::layout::manifest::{ChunkRecord, Kind};
use crate::project::layout::{hash, names};

/// One file, read. `asset` is `None` if it is unedited or unreadable.
pub struct Loaded {
    pub path: String,
    pub label: Option<&'static str>,
    pub asset: Option<(Entry, Asset)>,
    pub edited: bool,
    /// Whether it fills a free slot.
    pub added: bool,
    pub notes: Notes,
}

/// A file's content as an asset.
pub struct Parsed {
    pub entry: Entry,
    pub asset: Asset,
    pub edited: bool,
}

/// The figures in each sprite file that was touched, by that file's folder.
pub type SpriteFiles<'a> = BTreeMap<&'a str, BTreeMap<usize, Figures>>;

pub struct Loader<'a> {
    pub project: &'a Project,
    pub converter: &'a Converter<'a>,
    pub everything: bool,
    pub sprite_files: &'a SpriteFiles<'a>,
    pub stand_ins: &'a [(&'a str, &'a str)],
}

impl Loader<'_> {
    /// `None` if nothing about the asset has changed.
    pub fn listed(&self, file: &str, record: &ChunkRecord, listed_path: &str) -> Option<Loaded> {
        let stand_ins = self.stand_ins.iter().filter(|(_, namesake)| *namesake == listed_path);
        let mut paths: Vec<&str> = stand_ins.map(|(path, _)| *path).collect();
        if paths.is_empty() || self.project.folder.find(listed_path).is_some() {
            paths.insert(0, listed_path);
        }
        let sprite_folder = paths::split(listed_path).0;
        let figures = self.sprite_files.get(sprite_folder);
        let figures = figures.and_then(|figures| figures.get(&record.part.unwrap_or(record.index)));

        let mut versions: Vec<Loaded> = Vec::new();
        let is_needed_anyway = self.everything || figures.is_some();
        for path in paths {
            if !is_needed_anyway && self.project.is_untouched(path) {
                continue;
            }
            let bytes = self.project.folder.read(path);
            let hash = record.hash.as_deref();
            let is_untouched = matches!(&bytes, Ok(Some(bytes)) if hash::is_untouched(bytes, hash));
            if !is_untouched || is_needed_anyway {
                let label = self.project.entry(file, record).ok().and_then(Entry::label);
                versions.push(Loaded::new(path, label, |notes| {
                    self.parse(file, record, path, bytes?, notes)
                }));
            }
        }
        versions.sort_by_key(|version| !version.edited);
        let other =
            versions.get(1).is_some_and(|second| second.edited).then(|| versions.remove(0).path);
        let mut loaded = versions.into_iter().next()?;
        if let Some(other) = other {
            let message = format!(
                "{other} is edited too, and is for the same slot. Delete the one you do not \
                 want, or take the number off its name"
            );
            loaded.notes.errors.push(message);
        }
        if let Some(figures) = figures {
            loaded.apply(figures, sprite_folder);
        }
        // Encoding the same asset may give other bytes, so an unedited one is not handed on.
        loaded.asset = loaded.asset.filter(|_| loaded.edited || self.everything);
        Some(loaded)
    }

    fn parse(
        &self,
        file: &str,
        record: &ChunkRecord,
        path: &str,
        bytes: Option<Vec<u8>>,
        notes: &mut Notes,
    ) -> Result<Parsed> {
        let mut bytes = bytes.ok_or_else(|| deleted(self.project, path))?;
        if let (Kind::Raw, Some(hash)) = (record.kind, &record.hash) {
            // Here git's line ends would count as content.
            bytes = hash::undo_conversion(&bytes, hash, None).unwrap_or(bytes);
        }
        let entry = self.project.entry(file, record)?;
        let original = self.project.game.read(entry).ok();
        let account = self.project.allowance.account(path);
        let asset = self.converter.read(entry, original.as_ref(), account, &bytes, notes)?;
        Ok(Parsed { entry: entry.clone(), edited: Some(&asset) != original.as_ref(), asset })
    }
}

impl Loaded {
    pub fn new(
        path: &str,
        label: Option<&'static str>,
        read: impl FnOnce(&mut Notes) -> Result<Parsed>,
    ) -> Self {
        let mut notes = Notes::default();
        let parsed =
            read(&mut notes).inspect_err(|error| notes.errors.push(format!("{error:#}"))).ok();
        let edited =
            !notes.errors.is_empty() || parsed.as_ref().is_some_and(|parsed| parsed.edited);
        let asset = parsed.map(|parsed| (parsed.entry, parsed.asset));
        Self { path: path.into(), label, asset, edited, added: false, notes }
    }

    /// Gives a sprite its figures from the sprite file in `folder`.
    fn apply(&mut self, figures: &Figures, folder: &str) {
        let Some((_, Asset::Sprite(sprite))) = &mut self.asset else { return };
        let before = sprite.clone();
        if !self.edited {
            // The image is as it was, so whatever there is to say is about the sprite file.
            self.path = format!("{folder}/{}", names::SPRITE_FILE);
        }
        if let Err(name) = figures.apply(sprite) {
            self.notes
                .errors
                .push(format!("{}: this game's sprites have no {name}. Remove it", figures.place));
        }
        self.edited |= *sprite != before || !self.notes.errors.is_empty();
    }
}

pub fn deleted(project: &Project, path: &str) -> anyhow::Error {
    let root = paths::quoted(&project.folder.root);
    anyhow::anyhow!(
        "it is missing. To get the original back, run: extract restore {root} {}",
        paths::quoted(path.as_ref())
    )
}
