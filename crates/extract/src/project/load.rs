//! Reads one asset's file, and tells whether it is edited.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use idformats::Entry;
use idformats::asset::Asset;

use super::manifest::{self, ChunkRecord};
use super::{Project, git, naming};
use crate::convert::sprite_file::Figures;
use crate::convert::{Converter, Notes};
use crate::paths;

/// One file, read. `asset` is `None` if it is unedited or unreadable.
pub struct Loaded {
    pub path: String,
    pub label: Option<&'static str>,
    pub asset: Option<(Entry, Asset)>,
    pub edited: bool,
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
    pub fn load(
        &self,
        path: &str,
        label: Option<&'static str>,
        read: impl FnOnce(&mut Notes) -> Result<Parsed>,
    ) -> Loaded {
        let mut notes = Notes::default();
        let (asset, edited) = match read(&mut notes) {
            // Encoding the same asset may give other bytes, so an unedited one is not handed on.
            Ok(Parsed { edited: false, .. }) if !self.everything && notes.errors.is_empty() => {
                (None, false)
            }
            Ok(Parsed { entry, asset, edited }) => {
                (Some((entry, asset)), edited || !notes.errors.is_empty())
            }
            Err(error) => {
                notes.errors.push(format!("{error:#}"));
                (None, true)
            }
        };
        Loaded { path: path.into(), label, asset, edited, notes }
    }

    /// `None` if nothing about the file has changed.
    pub fn listed(&self, file: &str, record: &ChunkRecord, listed_path: &str) -> Option<Loaded> {
        let folder = &self.project.folder;
        let bytes = folder.read(listed_path);
        let hash = record.hash.as_deref();
        let untouched = matches!(&bytes, Ok(Some(bytes)) if manifest::is_untouched(bytes, hash));
        let stand_ins: Vec<&str> = self
            .stand_ins
            .iter()
            .filter(|(_, twin)| *twin == listed_path)
            .map(|(path, _)| *path)
            .collect();
        let sprite_folder = paths::split(listed_path).0;
        let figures = self
            .sprite_files
            .get(sprite_folder)
            .and_then(|figures| figures.get(&record.part.unwrap_or(record.index)));
        if untouched && !self.everything && stand_ins.is_empty() && figures.is_none() {
            return None;
        }
        let path = stand_ins.first().copied().unwrap_or(listed_path);
        let mut figures_only = false;
        let label = self.project.entry(file, record).ok().and_then(Entry::label);
        let mut loaded = self.load(path, label, |notes| {
            let bytes = match (bytes?, &stand_ins[..]) {
                (bytes, []) => bytes,
                (Some(_), _) if !untouched => {
                    bail!("{listed_path} is edited too. Delete the one you do not want")
                }
                (_, [_]) => folder.read(path)?,
                (_, [_, second, ..]) => {
                    bail!("{second} is for the same song. Delete the one you do not want")
                }
            };
            let bytes = bytes.ok_or_else(|| deleted(self.project, path))?;
            // In a raw file, git's line ends would count as content.
            let converted = hash.filter(|_| untouched && stand_ins.is_empty());
            let bytes = converted
                .and_then(|hash| git::undo_conversion(&bytes, hash, None))
                .unwrap_or(bytes);
            let entry = self.project.entry(file, record)?;
            let original = self.project.game.read(entry).ok();
            let mut asset = self.converter.import(entry, original.as_ref(), path, &bytes, notes)?;
            if let (Asset::Sprite(_), Some(figures)) = (&asset, figures) {
                figures_only = Some(&asset) == original.as_ref() && notes.errors.is_empty();
                if let Asset::Sprite(sprite) = &mut asset
                    && let Err(name) = figures.apply(sprite)
                {
                    bail!("{}: this game's sprites have no {name}. Remove it", figures.place);
                }
            }
            let edited = Some(&asset) != original.as_ref();
            Ok(Parsed { entry: entry.clone(), asset, edited })
        });
        if figures_only {
            // The image is as it was, so whatever there is to say is about the sprite file.
            loaded.path = format!("{sprite_folder}/{}", naming::SPRITE_FILE);
        }
        Some(loaded)
    }
}

pub fn deleted(project: &Project, path: &str) -> anyhow::Error {
    let root = project.folder.root.display().to_string();
    let root = if root.contains(' ') { format!("\"{root}\"") } else { root };
    anyhow::anyhow!("it is missing. To get the original back, run: extract restore {root} {path}")
}
