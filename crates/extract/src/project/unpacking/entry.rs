//! Turns one entry of the game into its file, and into its record in the manifest.

use anyhow::{Context, Result};
use idformats::asset::Asset;
use idformats::{Entry, State};

use crate::formats::{self, Converter, sprite_file};
use crate::project::layout::manifest::ChunkRecord;
use crate::project::layout::{hash, names};

/// An entry of the game, with all that `unpack` writes for it.
pub struct UnpackedEntry {
    pub entry: Entry,
    /// The entry's file. An entry without content, such as a free slot, has none.
    pub file: Option<AssetFile>,
    /// The text that a sprite adds to `sprites.toml`.
    pub sprite_section: Option<String>,
}

/// The file that holds one asset.
pub struct AssetFile {
    pub path: String,
    pub bytes: Vec<u8>,
}

impl UnpackedEntry {
    /// Unpacks an entry. `path_for` is given the file's extension, and gives the file's path.
    pub fn new(
        converter: &Converter<'_>,
        entry: &Entry,
        path_for: impl FnOnce(&str) -> String,
    ) -> Result<Self> {
        let Some(asset) = read_content(converter, entry)? else {
            return Ok(Self { entry: entry.clone(), file: None, sprite_section: None });
        };

        let path = path_for(formats::extension(&asset));
        let bytes = converter
            .write(entry, &asset, &path)
            .with_context(|| format!("chunk {} of {}", entry.index(), entry.file()))?;
        let sprite_section = match &asset {
            Asset::Sprite(sprite) => {
                sprite_file::write_section(&names::sprite_key(entry), entry.label(), sprite)
            }
            _ => None,
        };
        Ok(Self { entry: entry.clone(), file: Some(AssetFile { path, bytes }), sprite_section })
    }

    /// The path of the entry's file, if it has one.
    pub fn path(&self) -> Option<&str> {
        self.file.as_ref().map(|file| file.path.as_str())
    }

    /// The entry's record in the manifest.
    pub fn record(&self) -> ChunkRecord {
        let count = self.entry.count();
        ChunkRecord {
            index: self.entry.index(),
            kind: self.entry.kind().into(),
            path: self.path().map(Into::into),
            count: (count > 1).then_some(count),
            part: self.entry.part(),
            name: self.entry.name().map(Into::into),
            label: self.entry.label().map(Into::into),
            hash: self.file.as_ref().map(|file| hash::of_bytes(&file.bytes)),
        }
    }
}

/// Reads an entry with the converter's edits. Gives `None` if the entry is to get no file.
fn read_content(converter: &Converter<'_>, entry: &Entry) -> Result<Option<Asset>> {
    match entry.state() {
        State::Present => Ok(Some(converter.content.read(entry)?)),
        State::Derived => Ok(None),
        // A free or damaged slot cannot be read, unless an edit has filled it.
        _ => Ok(converter.content.read(entry).ok()),
    }
}
