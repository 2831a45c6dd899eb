//! manifest.json. Its doc comments become the descriptions in the JSON Schema.

use anyhow::{Context, Result, anyhow, ensure};
use idformats::corrections::Corrections;
use idformats::{Game, OpenOptions, Revision};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hash;
use super::options::Options;
use crate::{formats, paths};

pub const FILE: &str = "manifest.json";
/// How the game is read in each format version, from 1.
const REVISIONS: [Revision; 4] =
    [Revision::First, Revision::Second, Revision::Third, Revision::Third];
/// The newest format version that is read.
const NEWEST_FORMAT: u64 = REVISIONS.len() as u64;
/// The format version that a mod is written in. Earlier releases can read it too.
pub const FORMAT_VERSION: u64 = 3;
/// That of a mod with extra files, which a release that reads only version 3 would leave out.
const FORMAT_WITH_EXTRA_FILES: u64 = 4;
const MAX_DEPTH: usize = 64;

/// What `extract unpack` wrote, and how `extract pack` finds it again.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct Manifest {
    /// The layout of the mod folder, and the way that its game is read.
    pub format_version: u64,
    /// Which game this is.
    pub game: GameRecord,
    /// What `unpack` was told, so that the original opens the same way again.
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

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct ExtraFile {
    /// Its name in the game's folder.
    pub file: String,
    /// Its place in the mod.
    pub path: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct GameRecord {
    /// The extension of the data files, such as `CK4`.
    pub id: String,
    /// The title, if the extension is a known one.
    pub title: Option<String>,
    /// The version, if the executable or the layout of the graphics tells.
    pub version: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct OriginalFile {
    /// Its name in the game's folder.
    pub file: String,
    /// Its size in bytes.
    pub size: usize,
    /// XXH3-128 of its content, in hexadecimal.
    pub hash: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct ArchiveRecord {
    /// Its name in the game's folder.
    pub file: String,
    /// `graphics`, `audio`, `maps`, `vswap`, `huff`, `plain`, `run_length`, `softlib`, `latch`,
    /// `sprites`, or `program` for the EXE.
    #[serde(default)]
    pub format: String,
    /// Where its tables were found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<TableRecord>,
    /// Chunks that do not decode. They pack back as they are stored.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub damaged: Vec<DamageRecord>,
    /// Its contents, by rising index.
    pub chunks: Vec<ChunkRecord>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct TableRecord {
    /// `offsets`, `dictionary`, `map_header`, `tile_properties` or `sprites`.
    pub kind: String,
    /// The file that holds this copy.
    pub file: String,
    /// From the start of the file, or of an executable's unpacked image.
    pub offset: usize,
    /// Its size in bytes.
    pub size: usize,
    /// Whether the file is an executable.
    pub in_executable: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct DamageRecord {
    /// The chunk number, VSWAP page or level slot.
    pub index: usize,
    /// Why it does not decode.
    pub reason: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct ChunkRecord {
    /// The chunk number, VSWAP page or level slot: the first if there are several, 0 in a single
    /// file.
    pub index: usize,
    /// What it holds.
    pub kind: Kind,
    /// Its file in the mod. Sparse, unused and damaged chunks and size tables have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// How many chunks or pages the file covers, if more than one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    /// Tells apart the files of one chunk: a raw plane's number, or a Dave 2 sprite's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<usize>,
    /// The name that the game holds for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// What the stock game uses it for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// XXH3-128 of the file as it was written. A file with another hash is compared by content.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hash: Option<String>,
}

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

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub struct SideFile {
    /// Its place in the mod.
    pub path: String,
    /// What it is for.
    pub role: SideRole,
    /// XXH3-128 of the file as it was written.
    pub hash: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SideRole {
    /// Origins, hitboxes and shifts of the sprites in its folder.
    Sprites,
    /// A Tiled tileset. Keen's tile properties are read from it.
    Tileset,
    /// For other programs only. `pack` does not read it.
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

/// How deep JSON is nested. serde_json bounds only what it keeps, not the unknown fields it skips.
fn depth(json: &str) -> usize {
    let mut depth = 0_usize;
    let mut deepest = 0;
    let mut in_string = false;
    let mut bytes = json.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => drop(bytes.next()),
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

impl Manifest {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format_version: u64,
        }
        let text = formats::text::decode(bytes)?;
        ensure!(
            depth(&text) <= MAX_DEPTH,
            "it is nested more than {MAX_DEPTH} deep. Undo that change"
        );
        let parsed: Result<Self, _> = serde_json::from_str(&text);
        // A newer format may differ in everything else, so its version is looked at first.
        let version = match &parsed {
            Ok(manifest) => Some(manifest.format_version),
            Err(_) => serde_json::from_str::<Version>(&text).ok().map(|v| v.format_version),
        };
        if let Some(version) = version {
            ensure!(version > 0, "there is no format_version 0");
            ensure!(
                version <= NEWEST_FORMAT,
                "its format_version is {version}, and this extract reads up to {NEWEST_FORMAT}. \
                 Install a newer extract"
            );
        }
        let mut manifest = parsed.map_err(|error| {
            let tracked = serde_path_to_error::deserialize::<_, Self>(
                &mut serde_json::Deserializer::from_str(&text),
            );
            let reason = tracked.err().map_or(error.to_string(), |error| format!("{error:.300}"));
            anyhow!("{reason}. Mend it, or copy the manifest from a fresh unpack of original/")
        })?;
        // Format 1 took these for a part of the game.
        manifest.original.retain(|original| !paths::is_clutter(&original.file));
        // Formats 1 and 2 listed a raw file of Dave 2's sprites once for each sprite.
        manifest.archives.iter_mut().for_each(|archive| archive.chunks.dedup());
        manifest.archives.retain(|archive| !paths::is_clutter(&archive.file));
        let files = manifest.original.iter().map(|original| original.file.as_str());
        if let Some(path) = files
            .chain(manifest.files().map(|(path, _)| path))
            .chain(manifest.extra_files.iter().map(|extra| extra.path.as_str()))
            .find(|path| !paths::stays_inside(path))
        {
            return Err(anyhow!(
                "the path {path} leaves the mod folder. Use a path inside it, with /"
            ));
        }
        Ok(manifest)
    }

    /// Lists the mod's extra files, and gives it the format version that they need.
    pub fn set_extra_files(&mut self, extra_files: Vec<ExtraFile>) {
        if !extra_files.is_empty() {
            self.format_version = FORMAT_WITH_EXTRA_FILES;
        }
        self.extra_files = extra_files;
    }

    /// How the game is read for this folder.
    pub fn revision(&self) -> Revision {
        REVISIONS[self.format_version as usize - 1]
    }

    /// Those that the folder was written with.
    pub fn corrections(&self) -> Corrections {
        self.revision().into()
    }

    /// What opens the original as it was opened for this folder.
    pub fn open_options(&self) -> Result<OpenOptions> {
        let mut options = self.options.to_open_options().context(FILE)?;
        options.revision = self.revision();
        Ok(options)
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        formats::text::to_json(self)
    }

    /// Every chunk, with its archive's name.
    pub fn chunks(&self) -> impl Iterator<Item = (&str, &ChunkRecord)> {
        self.archives
            .iter()
            .flat_map(|archive| archive.chunks.iter().map(|chunk| (archive.file.as_str(), chunk)))
    }

    /// Every chunk that has a file, with its archive's name and that file's path.
    pub fn assets(&self) -> impl Iterator<Item = ListedAsset<'_>> {
        self.chunks().filter_map(|(archive, record)| {
            Some(ListedAsset { archive, record, path: record.path.as_deref()? })
        })
    }

    /// The path and hash of every asset and side file.
    pub fn files(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let assets = self.assets().map(|asset| (asset.path, asset.record.hash.as_deref()));
        assets.chain(
            self.side_files.iter().map(|side| (side.path.as_str(), Some(side.hash.as_str()))),
        )
    }

    /// The path and hash of every file that `unpack` wrote, besides the manifest.
    pub fn written(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        let originals =
            self.original.iter().map(|original| (original.path(), Some(&*original.hash)));
        self.files().map(|(path, hash)| (path.to_owned(), hash)).chain(originals)
    }
}

impl ExtraFile {
    /// An extra file of this name, at its usual place. No system runs a file that ends in `.bin`.
    pub fn named(file: &str) -> Self {
        let file = file.to_ascii_uppercase();
        Self { path: format!("{}/{file}.bin", super::names::EXTRA_FILES), file }
    }
}

impl OriginalFile {
    /// Its path in the mod.
    pub fn path(&self) -> String {
        format!("{}/{}", super::names::ORIGINAL, self.file)
    }
}

impl From<(&str, &[u8])> for OriginalFile {
    fn from((file, bytes): (&str, &[u8])) -> Self {
        Self { file: file.into(), size: bytes.len(), hash: hash::of(bytes) }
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

impl std::fmt::Display for GameRecord {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (&self.title, &self.version, self.id.as_str()) {
            (Some(title), Some(version), _) => write!(f, "{title} {version}"),
            (Some(title), ..) => write!(f, "{title}"),
            (.., "") => write!(f, "Single files"),
            (.., id) => write!(f, "Unknown game (.{id})"),
        }
    }
}

impl TableRecord {
    pub fn of(archive: &idformats::Archive) -> Vec<Self> {
        let copies = archive
            .tables()
            .iter()
            .flat_map(|table| table.places().iter().map(move |place| (table, place)));
        let record = |(table, place): (&idformats::Table, &idformats::Place)| Self {
            kind: table.kind().to_string(),
            file: place.file.clone(),
            offset: place.offset,
            size: table.bytes().len(),
            in_executable: place.in_executable,
        };
        copies.map(record).collect()
    }
}

impl From<idformats::Kind> for Kind {
    fn from(kind: idformats::Kind) -> Self {
        use idformats::Kind as K;
        match kind {
            K::Picture => Self::Picture,
            K::MaskedPicture => Self::MaskedPicture,
            K::Sprite => Self::Sprite,
            K::Tiles => Self::Tiles,
            K::Font => Self::Font,
            K::Wall => Self::Wall,
            K::Text => Self::Text,
            K::SoundPc => Self::SoundPc,
            K::SoundAdlib => Self::SoundAdlib,
            K::SoundDigital => Self::SoundDigital,
            K::Music => Self::Music,
            K::Level => Self::Level,
            K::Settings => Self::Settings,
            K::Palette => Self::Palette,
            _ => Self::Raw,
        }
    }
}

impl Kind {
    /// Its name in JSON.
    pub fn name(self) -> String {
        serde_json::to_value(self)
            .ok()
            .and_then(|value| value.as_str().map(Into::into))
            .unwrap_or_default()
    }
}
