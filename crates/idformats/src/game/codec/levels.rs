//! Levels, whole or plane by plane.

use super::{Coder, Stored, Writes};
use crate::asset::{Asset, Level, dave};
use crate::bytes::{from_words, to_words};
use crate::error::figure;
use crate::{Error, Kind, Result};

/// A level, by the way that it is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Whole {
    /// In a slot of a file of levels.
    Slot,
    /// In a file of its own.
    File,
}

impl Whole {
    pub fn decode(self, data: &[u8]) -> Result<Level> {
        match self {
            Self::Slot => Level::decode(data),
            Self::File => dave::decode_level(data),
        }
    }

    fn encode(self, level: &Level, at: Stored<'_>) -> Result<Writes> {
        Ok(at.holds(match self {
            Self::Slot => level.encode(at.original().data().ok())?,
            Self::File => dave::encode_level(level, at.old())?,
        }))
    }
}

impl Coder for Whole {
    fn kind(&self) -> Kind {
        Kind::Level
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        self.decode(at.data()?).map(Asset::Level)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Level(level) = asset else { return Err(at.wrong_kind()) };
        self.encode(level, at)
    }
}

/// One plane of a level, as raw words.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Plane {
    pub of: Whole,
    pub number: usize,
}

impl Coder for Plane {
    fn kind(&self) -> Kind {
        Kind::Raw
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        let level = self.of.decode(at.data()?)?;
        Ok(Asset::Raw(from_words(level.plane(self.number).unwrap_or_default())))
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Raw(bytes) = asset else { return Err(at.wrong_kind()) };
        let mut level = self.of.decode(at.data()?)?;
        let words = level.plane_mut(self.number).unwrap_or_default();
        let found = bytes.len();
        let allowed = 2 * words.len();
        if found != allowed {
            let a = figure(found);
            let b = figure(allowed);
            let message = format!("it has {a} bytes, and this plane has exactly {b}");
            return Err(Error::engine(found, allowed, message));
        }
        words.copy_from_slice(&to_words(bytes));
        self.of.encode(&level, at)
    }

    fn part(&self) -> Option<usize> {
        Some(self.number)
    }
}
