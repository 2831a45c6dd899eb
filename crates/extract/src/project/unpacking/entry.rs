//! One entry as a file, and as a line of the manifest.

use anyhow::{Context, Result};
use idformats::asset::Asset;
use idformats::{Entry, State};

use crate::formats::{self, Converter, sprite_file};
use crate::project::layout::manifest::ChunkRecord;
use crate::project::layout::{hash, names};

/// One entry, unpacked.
pub struct UnpackedEntry {
    pub entry: Entry,
    /// The path and the content, if the entry is present.
    pub file: Option<(String, Vec<u8>)>,
    /// Its part of the sprite file.
    pub section: Option<String>,
}

impl UnpackedEntry {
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

    pub fn path(&self) -> Option<&str> {
        self.file.as_ref().map(|(path, _)| path.as_str())
    }

    pub fn record(&self) -> ChunkRecord {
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
