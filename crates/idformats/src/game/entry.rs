use std::sync::Arc;

use crate::Kind;
use crate::asset::planar::{Planar, Video};

/// Whether there is something to read in an [`Entry`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It can be read.
    Present,
    /// A sparse or unused slot. An edit may fill it.
    Absent,
    /// A table that follows from other entries.
    Derived,
    /// It does not decode, and is kept as stored. An edit may replace it.
    Damaged,
}

/// One thing to edit: a chunk, a run of chunks, or part of a chunk.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub(crate) archive: usize,
    pub(crate) file: Arc<str>,
    pub(crate) index: usize,
    pub(crate) count: usize,
    pub(crate) name: Option<String>,
    pub(crate) state: State,
    pub(crate) codec: Codec,
}

/// How an entry's bytes become an asset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Codec {
    Raw,
    /// Entry `slot` of the size table in chunk `table` has its size. `palette` is a chunk too.
    Picture {
        format: Planar,
        table: usize,
        slot: usize,
        palette: Option<usize>,
    },
    Sprite {
        video: Video,
        slot: usize,
    },
    /// All tiles in one chunk.
    TileChunk {
        format: Planar,
        size: usize,
        columns: usize,
    },
    /// A chunk for each 16x16 tile.
    TileRun {
        format: Planar,
    },
    Font {
        depth: usize,
    },
    Text,
    Wall,
    PostSprite,
    PcSound,
    AdlibSound,
    DigitalSound,
    Music,
    Level,
    /// One plane of a level, as raw words.
    Plane {
        plane: usize,
        dave: bool,
    },
    DavePicture,
    DaveIntro,
    DaveSprite {
        number: usize,
    },
    DaveLevel,
}

impl Entry {
    /// The archive's file name.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The chunk number, VSWAP page or level slot: the first if there are several, 0 in a single file.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many chunks or pages it covers.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Tells apart the entries of one chunk: a raw plane's number, or a Dave 2 sprite's.
    pub fn part(&self) -> Option<usize> {
        match self.codec {
            Codec::Plane { plane: part, .. } | Codec::DaveSprite { number: part } => Some(part),
            _ => None,
        }
    }

    /// The name that the game holds for it, or that of a kind of tile. It may hold any character.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether there is something to read.
    pub fn state(&self) -> State {
        self.state
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        match self.codec {
            Codec::Raw | Codec::Plane { .. } => Kind::Raw,
            Codec::Picture { .. } if self.is_masked() => Kind::MaskedPicture,
            Codec::Picture { .. } | Codec::DavePicture | Codec::DaveIntro => Kind::Picture,
            Codec::Sprite { .. } | Codec::PostSprite | Codec::DaveSprite { .. } => Kind::Sprite,
            Codec::TileChunk { .. } | Codec::TileRun { .. } => Kind::Tiles,
            Codec::Font { .. } => Kind::Font,
            Codec::Text => Kind::Text,
            Codec::Wall => Kind::Wall,
            Codec::PcSound => Kind::SoundPc,
            Codec::AdlibSound => Kind::SoundAdlib,
            Codec::DigitalSound => Kind::SoundDigital,
            Codec::Music => Kind::Music,
            Codec::Level | Codec::DaveLevel => Kind::Level,
        }
    }

    /// Whether its pixels may be transparent.
    pub fn is_masked(&self) -> bool {
        match self.codec {
            Codec::Picture { format, .. }
            | Codec::TileChunk { format, .. }
            | Codec::TileRun { format } => format != Planar::opaque(format.video),
            codec => {
                matches!(codec, Codec::Sprite { .. } | Codec::PostSprite | Codec::DaveSprite { .. })
            }
        }
    }
}
