//! One thing in a mod, and the files that make it up.

use anyhow::{Result, bail};
use idformats::Entry;

use crate::paths;
use crate::project::Project;
use crate::project::layout::manifest::{ChunkRecord, ExtraFile, Kind, SideFile};
use crate::project::layout::names;

/// One thing in a mod. Its files are merged, shared and restored together.
pub struct Part<'a> {
    pub key: Key<'a>,
    /// Never empty. The first stands for the part, and may have been deleted.
    pub files: Vec<PartFile<'a>>,
    /// The highest of its files' states. A sprite is also edited if its figures are.
    pub state: State,
    /// What to do about a file that `pack` does not read, if it looks like work.
    pub advice: Option<String>,
}

/// What kind of thing a part is, and which.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    /// An image, sound, level or the like. Its files are versions of it, of which one may be edited.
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
    /// The manifest lists it under `path`.
    Listed { archive: &'a str, record: &'a ChunkRecord, path: &'a str },
    /// The original has nothing there.
    Free(&'a Entry),
}

#[derive(Clone, Copy)]
pub struct PartFile<'a> {
    /// A listed file has the manifest's letter case here.
    pub path: &'a str,
    pub state: State,
}

/// How far the modder has changed something.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// It has the bytes that `unpack` wrote.
    Untouched,
    /// It has other bytes, such as a comment or a layer of notes, and means the same to the game.
    SavedAgain,
    /// It means something else to the game, or it cannot be read, or it is the modder's own.
    Edited,
}

/// Where a sprite's figures, such as its origin, are written down.
pub struct FiguresPlace {
    /// The path of the `sprites.toml` in the sprite's folder.
    pub path: String,
    /// The sprite's number in that file.
    pub number: usize,
}

impl<'a> PartFile<'a> {
    pub(super) fn new(path: &'a str, is_untouched: bool) -> Self {
        Self { path, state: if is_untouched { State::Untouched } else { State::Edited } }
    }
}

impl<'a> Part<'a> {
    pub(super) fn new(key: Key<'a>, files: Vec<PartFile<'a>>) -> Self {
        let state = files.iter().map(|file| file.state).max().unwrap_or(State::Untouched);
        Self { key, files, state, advice: None }
    }

    /// A part that is all the modder's.
    pub(super) fn edited(key: Key<'a>, paths: impl IntoIterator<Item = &'a str>) -> Self {
        Self::new(key, paths.into_iter().map(|path| PartFile::new(path, false)).collect())
    }

    /// Notes what reading its first file has shown.
    pub fn set_state(&mut self, state: State) {
        self.files[0].state = state;
        self.state = state;
    }

    /// The path that stands for the part: the listed one, unless that file was renamed.
    pub fn path(&self) -> &'a str {
        self.files[0].path
    }

    pub fn paths(&self) -> impl Iterator<Item = &'a str> {
        self.files.iter().map(|file| file.path)
    }

    /// The file that `pack` reads: the edited one if there is one, and else the first.
    pub fn effective_file(&self) -> PartFile<'a> {
        *self.files.iter().find(|file| file.state == State::Edited).unwrap_or(&self.files[0])
    }

    /// Its path in the manifest.
    pub fn listed_path(&self) -> Option<&'a str> {
        match self.key {
            Key::Asset(Slot::Listed { path, .. }) => Some(path),
            Key::SideFile(side) => Some(&side.path),
            _ => None,
        }
    }

    /// Its line in the manifest, if it is a listed asset.
    pub fn record(&self) -> Option<&'a ChunkRecord> {
        match self.key {
            Key::Asset(Slot::Listed { record, .. }) => Some(record),
            _ => None,
        }
    }

    /// The slot that it fills, if it is an added asset.
    pub fn free_slot(&self) -> Option<&'a Entry> {
        match self.key {
            Key::Asset(Slot::Free(entry)) => Some(entry),
            _ => None,
        }
    }

    /// The game's entry for an asset.
    pub fn entry(&self, project: &'a Project) -> Result<&'a Entry> {
        match self.key {
            Key::Asset(Slot::Listed { archive, record, .. }) => project.entry(archive, record),
            Key::Asset(Slot::Free(entry)) => Ok(entry),
            _ => bail!("{} is no asset of the game", self.path()),
        }
    }

    /// For a listed sprite, the file that would hold its origin, and its number there.
    pub fn figures_place(&self) -> Option<FiguresPlace> {
        let record = self.record().filter(|record| record.kind == Kind::Sprite)?;
        let folder = paths::split(self.listed_path()?).0;
        Some(FiguresPlace {
            path: format!("{folder}/{}", names::SPRITE_FILE),
            number: record.part.unwrap_or(record.index),
        })
    }

    /// The path to which a new version of a listed part is written. A file that was only renamed
    /// keeps its new name.
    pub fn write_path(&self) -> &'a str {
        let Some(listed) = self.listed_path() else { return self.path() };
        let has_its_format = |path: &&str| paths::extension(path) == paths::extension(listed);
        self.paths().find(has_its_format).unwrap_or(listed)
    }
}
