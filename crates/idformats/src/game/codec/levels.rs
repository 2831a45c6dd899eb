//! Coders for levels, either whole or one plane at a time.

use super::{Coder, Encoded, StoredEntry};
use crate::asset::{Asset, Level, dave};
use crate::bytes::{from_words, to_words};
use crate::error::figure;
use crate::{Error, Kind, Result};

/// The way in which a game stores its levels. It is the coder for a whole level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) enum LevelStorage {
    /// Each level has a slot in one file of levels, such as GAMEMAPS.
    Slot,
    /// Each level has a file of its own.
    File,
}

impl LevelStorage {
    /// Decodes the chunk of a level that is stored in this way.
    pub fn decode(self, data: &[u8]) -> Result<Level> {
        match self {
            Self::Slot => Level::decode(data),
            Self::File => dave::decode_level(data),
        }
    }

    fn encode(self, level: &Level, stored: StoredEntry<'_>) -> Result<Encoded> {
        let data = match self {
            // A slot that was empty or damaged has no original level.
            Self::Slot => level.encode(stored.original().data().ok())?,
            Self::File => dave::encode_level(level, stored.original_data())?,
        };
        Ok(stored.replace_chunk(data))
    }
}

impl Coder for LevelStorage {
    fn kind(&self) -> Kind {
        Kind::Level
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        self.decode(stored.data()?).map(Asset::Level)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Level(level) = asset else { return Err(stored.wrong_kind()) };
        self.encode(level, stored)
    }
}

/// One plane of a level, as raw 16-bit words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct Plane {
    pub storage: LevelStorage,
    pub number: usize,
}

impl Coder for Plane {
    fn kind(&self) -> Kind {
        Kind::Raw
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let level = self.storage.decode(stored.data()?)?;
        // An edit to the whole level may have removed this plane, which then reads as empty.
        let words = level.plane(self.number).unwrap_or_default();
        Ok(Asset::Raw(from_words(words)))
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Raw(bytes) = asset else { return Err(stored.wrong_kind()) };
        let mut level = self.storage.decode(stored.data()?)?;
        let words = level.plane_mut(self.number).unwrap_or_default();

        let plane_len = size_of_val(words);
        if bytes.len() != plane_len {
            let message = format!(
                "the new data has {} bytes, but this plane must have exactly {}",
                figure(bytes.len()),
                figure(plane_len)
            );
            return Err(Error::engine_limit(bytes.len(), plane_len, message));
        }
        words.copy_from_slice(&to_words(bytes));
        self.storage.encode(&level, stored)
    }

    fn part(&self) -> Option<usize> {
        Some(self.number)
    }
}
