//! The records in `manifest.json`, which lists all that `unpack` wrote.
//!
//! The doc comments on the records become the descriptions in the JSON Schema.

use std::fmt;

use anyhow::{Context, Result};
use idformats::corrections::Corrections;
use idformats::{Archive, Game, OpenOptions, Revision};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::options::Options;
use super::{hash, names};
use crate::formats;

/// The manifest's path in the mod.
pub const FILE: &str = "manifest.json";
/// How the game is read in each format version, starting with version 1.
const REVISIONS: [Revision; 4] =
    [Revision::First, Revision::Second, Revision::Third, Revision::Fourth];
/// The format version that a mod is written in, which is also the newest that can be read.
pub const FORMAT_VERSION: u64 = REVISIONS.len() as u64;

/// What `extract unpack` wrote, and how `extract pack` finds it again.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct Manifest {
    /// The layout of the mod folder, and the way that its game is read.
    pub format_version: u64,
    /// Which game this is.
    pub game: GameRecord,
    /// The flags that `unpack` was given, so that the original opens the same way again.
    #[serde(default)]
    pub options: Options,
    /// The game's files, which are kept under `original/`.
    pub original: Vec<OriginalFile>,
    /// The archives that were unpacked.
    pub archives: Vec<ArchiveRecord>,
    /// Files that belong to no single chunk.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub side_files: Vec<SideFile>,
    /// Files that the original lacks and that a patch makes the game open. `pack` copies them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extra_files: Vec<ExtraFile>,
}

/// A file that the mod adds to the game's folder.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct ExtraFile {
    /// The file's name in the game's folder.
    pub file: String,
    /// The file's path in the mod.
    pub path: String,
}

/// The game that a mod was made from.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct GameRecord {
    /// The extension of the data files, such as `CK4`.
    pub id: String,
    /// The title, if the extension is a known one.
    pub title: Option<String>,
    /// The version, if the executable or the layout of the graphics shows it.
    pub version: Option<String>,
}

/// A file of the game, as it was when the mod was made.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct OriginalFile {
    /// The file's name in the game's folder.
    pub file: String,
    /// The file's size in bytes.
    pub size: usize,
    /// The XXH3-128 hash of the file, in hexadecimal.
    pub hash: String,
}

/// A file of the game from which assets were unpacked.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct ArchiveRecord {
    /// The file's name in the game's folder.
    pub file: String,
    /// `graphics`, `audio`, `maps`, `vswap`, `huff`, `plain`, `run_length`, `softlib`, `latch`,
    /// `sprites`, or `program` for the EXE.
    #[serde(default)]
    pub format: String,
    /// Where the archive's tables were found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<TableRecord>,
    /// Chunks that do not decode. They pack back as they are stored.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub damaged: Vec<DamageRecord>,
    /// The archive's contents, by rising index.
    pub chunks: Vec<ChunkRecord>,
}

/// The place of one copy of an archive's table.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct TableRecord {
    /// `offsets`, `dictionary`, `map_header`, `tile_properties` or `sprites`.
    pub kind: String,
    /// The file that holds this copy.
    pub file: String,
    /// The table's offset from the start of the file, or of an executable's unpacked image.
    pub offset: usize,
    /// The table's size in bytes.
    pub size: usize,
    /// Whether the file is an executable.
    pub in_executable: bool,
}

/// A chunk that does not decode.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct DamageRecord {
    /// The chunk number, VSWAP page or level slot.
    pub index: usize,
    /// Why the chunk does not decode.
    pub reason: String,
}

/// One asset or raw chunk of an archive.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ChunkRecord {
    /// The chunk number, VSWAP page or level slot: the first if there are several, and 0 for a
    /// file that holds only one asset.
    pub index: usize,
    /// What the chunk holds.
    pub kind: Kind,
    /// The chunk's file in the mod. Sparse, unused and damaged chunks and size tables have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// How many chunks or pages the file covers, if more than one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    /// Tells apart the files of one chunk: a raw plane's number, or a Dave 2 sprite's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    /// The name that the game holds for the chunk.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What the stock game uses the chunk for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The XXH3-128 hash of the file as it was written. A file with another hash is compared by
    /// content.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hash: Option<String>,
}

/// What a chunk holds, which decides the format of its file.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Raw,
    Picture,
    MaskedPicture,
    Sprite,
    Tiles,
    Font,
    Wall,
    Text,
    SoundPc,
    SoundAdlib,
    SoundDigital,
    Music,
    Level,
    Settings,
    Palette,
}

/// A file of the mod that belongs to no single chunk.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct SideFile {
    /// The file's path in the mod.
    pub path: String,
    /// What the file is for.
    pub role: SideRole,
    /// The XXH3-128 hash of the file as it was written.
    pub hash: String,
}

/// What a side file is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SideRole {
    /// Origins, hitboxes and shifts of the sprites in its folder.
    Sprites,
    /// A Tiled tileset. Keen's tile properties are read from it.
    Tileset,
    /// A file for other programs only. `pack` does not read it.
    Reference,
}

/// A chunk that the manifest lists with a file.
#[derive(Clone, Copy)]
pub struct ListedAsset<'a> {
    /// The name of the game's file that holds the chunk.
    pub archive: &'a str,
    pub record: &'a ChunkRecord,
    /// The path of the chunk's file in the mod.
    pub path: &'a str,
}

impl Manifest {
    /// The revision with which the game is read for this mod folder.
    pub fn revision(&self) -> Revision {
        REVISIONS[self.format_version as usize - 1]
    }

    /// The corrections that the mod folder was written with.
    pub fn corrections(&self) -> Corrections {
        self.revision().into()
    }

    /// The options that open the original game as it was opened for `unpack`.
    pub fn open_options(&self) -> Result<OpenOptions> {
        let mut options = self.options.to_open_options().context(FILE)?;
        options.revision = self.revision();
        Ok(options)
    }

    /// Gives the content of `manifest.json`.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        formats::text::to_json(self)
    }

    /// Every chunk, with its archive's name.
    pub fn chunks(&self) -> impl Iterator<Item = (&str, &ChunkRecord)> {
        self.archives
            .iter()
            .flat_map(|archive| archive.chunks.iter().map(|chunk| (archive.file.as_str(), chunk)))
    }

    /// Every chunk that has a file in the mod.
    pub fn assets(&self) -> impl Iterator<Item = ListedAsset<'_>> {
        self.chunks().filter_map(|(archive, record)| {
            let path = record.path.as_deref()?;
            Some(ListedAsset { archive, record, path })
        })
    }

    /// The path and the hash of every asset and side file.
    pub fn files(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let assets = self.assets().map(|asset| (asset.path, asset.record.hash.as_deref()));
        let side_files =
            self.side_files.iter().map(|side| (side.path.as_str(), Some(side.hash.as_str())));
        assets.chain(side_files)
    }

    /// The path and the hash of every asset, side file and file of the original game.
    pub fn written_files(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        let files = self.files().map(|(path, hash)| (path.to_owned(), hash));
        let originals =
            self.original.iter().map(|original| (original.path(), Some(original.hash.as_str())));
        files.chain(originals)
    }
}

impl ExtraFile {
    /// Gives the record of an extra file of this name, at its usual place in the mod. Its path gets
    /// the ending `.bin`, so that no system runs the file.
    pub fn named(file: &str) -> Self {
        let file = file.to_ascii_uppercase();
        Self { path: format!("{}/{file}.bin", names::EXTRA_FILES), file }
    }
}

impl OriginalFile {
    /// The file's path in the mod.
    pub fn path(&self) -> String {
        format!("{}/{}", names::ORIGINAL, self.file)
    }
}

impl From<(&str, &[u8])> for OriginalFile {
    fn from((file, bytes): (&str, &[u8])) -> Self {
        Self { file: file.into(), size: bytes.len(), hash: hash::of_bytes(bytes) }
    }
}

impl From<&Game> for GameRecord {
    fn from(game: &Game) -> Self {
        Self {
            id: game.id().into(),
            title: game.title().map(Into::into),
            version: game.version().map(Into::into),
        }
    }
}

impl fmt::Display for GameRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.title, &self.version) {
            (Some(title), Some(version)) => write!(f, "{title} {version}"),
            (Some(title), None) => write!(f, "{title}"),
            (None, _) if self.id.is_empty() => write!(f, "Single files"),
            (None, _) => write!(f, "Unknown game (.{})", self.id),
        }
    }
}

impl TableRecord {
    /// Gives a record for each copy of each of an archive's tables.
    pub fn for_archive(archive: &Archive) -> Vec<Self> {
        let mut records = Vec::new();
        for table in archive.tables() {
            for place in table.places() {
                records.push(Self {
                    kind: table.kind().to_string(),
                    file: place.file.clone(),
                    offset: place.offset,
                    size: table.bytes().len(),
                    in_executable: place.in_executable,
                });
            }
        }
        records
    }
}

impl From<idformats::Kind> for Kind {
    fn from(kind: idformats::Kind) -> Self {
        match kind {
            idformats::Kind::Picture => Self::Picture,
            idformats::Kind::MaskedPicture => Self::MaskedPicture,
            idformats::Kind::Sprite => Self::Sprite,
            idformats::Kind::Tiles => Self::Tiles,
            idformats::Kind::Font => Self::Font,
            idformats::Kind::Wall => Self::Wall,
            idformats::Kind::Text => Self::Text,
            idformats::Kind::SoundPc => Self::SoundPc,
            idformats::Kind::SoundAdlib => Self::SoundAdlib,
            idformats::Kind::SoundDigital => Self::SoundDigital,
            idformats::Kind::Music => Self::Music,
            idformats::Kind::Level => Self::Level,
            idformats::Kind::Settings => Self::Settings,
            idformats::Kind::Palette => Self::Palette,
            _ => Self::Raw,
        }
    }
}

impl Kind {
    /// The kind's name in JSON, such as `masked_picture`.
    pub fn name(self) -> String {
        match serde_json::to_value(self) {
            Ok(serde_json::Value::String(name)) => name,
            // A variant without fields always becomes a string.
            _ => String::new(),
        }
    }
}
