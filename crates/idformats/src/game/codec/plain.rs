//! Coders for chunks without a structure: raw bytes and texts.

use super::{Coder, Encoded, StoredEntry};
use crate::asset::{Asset, text};
use crate::game::State;
use crate::{Error, Format, Kind, Result};

/// A chunk's bytes as they are.
pub(super) struct Raw;

impl Coder for Raw {
    fn kind(&self) -> Kind {
        Kind::Raw
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        Ok(Asset::Raw(stored.data()?.to_vec()))
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        // A covered chunk has no bytes of its own, and the layout of a level's chunk is private.
        let is_covered = stored.entry.state == State::Derived && stored.original().data().is_err();
        if is_covered || stored.archive.format == Format::Maps {
            return Err(Error::invalid("this entry cannot be replaced with raw bytes"));
        }
        let Asset::Raw(data) = asset else { return Err(stored.wrong_kind()) };
        Ok(stored.replace_chunk(data.clone()))
    }
}

/// A text in a graphics archive, such as the help or the story.
pub(super) struct Text;

impl Coder for Text {
    fn kind(&self) -> Kind {
        Kind::Text
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        Ok(Asset::Text(text::decode(stored.data()?)))
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Text(text) = asset else { return Err(stored.wrong_kind()) };
        // An absent or damaged chunk may be filled, and then there is no earlier text to follow.
        let current = stored.data().unwrap_or_default();
        Ok(stored.replace_chunk(text::encode(text, current)?))
    }
}
