//! One thing in a mod, and the files that make it up.

use anyhow::{Result, bail};
use idformats::Entry;

use crate::formats::sprite_file::SpriteKey;
use crate::paths;
use crate::project::Project;
use crate::project::layout::manifest::{ChunkRecord, ExtraFile, Kind, SideFile};
use crate::project::layout::names;

/// One thing in a mod. Its files are merged, shared and restored together.
pub struct Part<'a> {
    pub key: Key<'a>,
    /// The part's files, of which there is at least one. The first stands for the part, and may
    /// have been deleted.
    pub files: Vec<PartFile<'a>>,
    /// The highest state among the files. A sprite is also edited if its figures are.
    pub state: State,
    /// What to do about a file that `pack` does not read, if the file looks like the modder's work.
    pub advice: Option<String>,
}

/// What kind of thing a part is, and which.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// An image, sound, level or the like. Its files are versions of it, of which one may be
    /// edited.
    Asset(Slot<'a>),
    /// One of the modder's scripts, and then the files that it loads.
    Script,
    /// A file that belongs to no single chunk. A tileset is followed by the modder's images for it.
    SideFile(&'a SideFile),
    /// A file for the game's folder that the original lacks.
    ExtraFile(&'a ExtraFile),
    /// A README, a licence or the like, at the mod's top.
    Note,
    /// Any other file.
    Stray,
}

/// Where in the game an asset goes.
#[derive(Clone, Copy)]
pub enum Slot<'a> {
    /// The manifest lists the asset as `record` in the game's file `archive`, under `path`.
    Listed { archive: &'a str, record: &'a ChunkRecord, path: &'a str },
    /// The original game has nothing in this entry.
    Free(&'a Entry),
}

/// One of a part's files.
#[derive(Clone, Copy)]
pub struct PartFile<'a> {
    /// The file's path in the mod. A listed file has the manifest's letter case here, which may
    /// differ from the disk's.
    pub path: &'a str,
    pub state: State,
}

/// How far the modder has changed a file or a part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// The file has the bytes that `unpack` wrote.
    Untouched,
    /// The file has other bytes, such as a comment or a layer of notes, but means the same to the
    /// game.
    SavedAgain,
    /// The file means something else to the game, or cannot be read, or is the modder's own.
    Edited,
}

/// Where a sprite's figures, such as its origin, are written down.
pub struct FiguresPlace {
    /// The path of the `sprites.toml` in the sprite's folder. An added sprite has that of the game's
    /// own sprites.
    pub path: String,
    pub key: SpriteKey,
}

impl FiguresPlace {
    /// The place for the added sprite whose file is at `path`, or `None` if `entry` is no such sprite.
    pub fn for_added(entry: &Entry, path: &str) -> Option<Self> {
        if entry.kind() != idformats::Kind::Sprite {
            return None;
        }
        let key = SpriteKey::Label(entry.addition()?.label.clone());
        let (added_folder, _) = paths::split(path);
        let (folder, _) = paths::split(added_folder);
        Some(Self { path: format!("{}/{}", folder.to_ascii_lowercase(), names::SPRITE_FILE), key })
    }
}

impl<'a> PartFile<'a> {
    /// Makes a file that counts as edited unless it is untouched. Only reading it can tell more.
    pub(super) fn new(path: &'a str, is_untouched: bool) -> Self {
        Self { path, state: if is_untouched { State::Untouched } else { State::Edited } }
    }
}

impl<'a> Part<'a> {
    pub(super) fn new(key: Key<'a>, files: Vec<PartFile<'a>>) -> Self {
        let state = files.iter().map(|file| file.state).max().unwrap_or(State::Untouched);
        Self { key, files, state, advice: None }
    }

    /// Makes a part whose files are all the modder's own.
    pub(super) fn edited(key: Key<'a>, paths: impl IntoIterator<Item = &'a str>) -> Self {
        let files = paths.into_iter().map(|path| PartFile { path, state: State::Edited });
        Self::new(key, files.collect())
    }

    /// Sets the state of the part and of its first file, once that file has been read.
    pub fn set_state(&mut self, state: State) {
        self.files[0].state = state;
        self.state = state;
    }

    /// The path that stands for the part: the listed one, unless that file was renamed.
    pub fn path(&self) -> &'a str {
        self.files[0].path
    }

    /// The paths of all the part's files.
    pub fn paths(&self) -> impl Iterator<Item = &'a str> {
        self.files.iter().map(|file| file.path)
    }

    /// Whether one of the part's files has exactly this path.
    pub fn has_file(&self, path: &str) -> bool {
        self.files.iter().any(|file| file.path == path)
    }

    /// The file that `pack` reads: the edited one if there is one, and else the first.
    pub fn effective_file(&self) -> PartFile<'a> {
        let edited = self.files.iter().find(|file| file.state == State::Edited);
        *edited.unwrap_or(&self.files[0])
    }

    /// The part's path in the manifest, if it is a listed asset or a side file.
    pub fn listed_path(&self) -> Option<&'a str> {
        match self.key {
            Key::Asset(Slot::Listed { path, .. }) => Some(path),
            Key::SideFile(side) => Some(&side.path),
            _ => None,
        }
    }

    /// The part's record in the manifest, if it is a listed asset.
    pub fn record(&self) -> Option<&'a ChunkRecord> {
        match self.key {
            Key::Asset(Slot::Listed { record, .. }) => Some(record),
            _ => None,
        }
    }

    /// The slot that the part fills, if it is an added asset.
    pub fn free_slot(&self) -> Option<&'a Entry> {
        match self.key {
            Key::Asset(Slot::Free(entry)) => Some(entry),
            _ => None,
        }
    }

    /// Gives the game's entry for an asset. Fails for any other part.
    pub fn entry(&self, project: &'a Project) -> Result<&'a Entry> {
        match self.key {
            Key::Asset(Slot::Listed { archive, record, .. }) => project.entry(archive, record),
            Key::Asset(Slot::Free(entry)) => Ok(entry),
            _ => bail!("{} is not an asset of the game", self.path()),
        }
    }

    /// Where the part's figures would be written down, if it is a listed or added sprite.
    pub fn figures_place(&self) -> Option<FiguresPlace> {
        if let Some(entry) = self.free_slot() {
            return FiguresPlace::for_added(entry, self.path());
        }
        let Key::Asset(Slot::Listed { record, path, .. }) = self.key else { return None };
        if record.kind != Kind::Sprite {
            return None;
        }
        let (folder, _) = paths::split(path);
        Some(FiguresPlace {
            path: format!("{folder}/{}", names::SPRITE_FILE),
            key: SpriteKey::Number(record.part.unwrap_or(record.index)),
        })
    }

    /// The path to which a new version of the part is written. A file that was renamed keeps its
    /// new name, unless it was saved in another format.
    pub fn write_path(&self) -> &'a str {
        let Some(listed) = self.listed_path() else { return self.path() };
        let extension = paths::extension(listed);
        self.paths().find(|path| paths::extension(path) == extension).unwrap_or(listed)
    }
}
