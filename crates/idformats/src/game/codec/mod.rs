//! Converts between the chunks of an archive and the assets that they hold.
//!
//! Each [`Entry`](super::Entry) has a [`Codec`], which selects a [`Coder`]. The coders are sorted
//! into modules by the kind of asset, and each has its reader beside its writer.

pub(super) mod images;
pub(super) mod levels;
mod plain;
pub(super) mod sounds;
pub(super) mod sprites;
mod stored;
pub(super) mod tiles;
pub(super) mod vorticons;

pub(super) use stored::{EditedTables, Edits, Encoded, NewChunk, RecordPlace, StoredEntry};

use crate::asset::Asset;
use crate::asset::sprite::Canvas;
use crate::engine::Shape;
use crate::{Kind, Result};

/// The way in which an entry is stored, with the figures that are needed to read it.
///
/// An entry holds this enum instead of a boxed [`Coder`], so that entries can be copied and
/// compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Raw,
    Text,
    Picture(images::Picture),
    TileChunk(tiles::TileChunk),
    TileRun(tiles::TileRun),
    Font(images::Glyphs),
    Wall(images::Wall),
    DavePicture,
    DaveIntro,
    IntroWord(images::IntroWord),
    KeenSprite(sprites::KeenSprite),
    WolfensteinSprite(sprites::WolfensteinSprite),
    DaveSprite(sprites::DaveSprite),
    PcSound,
    AdlibSound,
    DigitalSound,
    Music(sounds::Song),
    Level(levels::LevelStorage),
    Plane(levels::Plane),
    Vorticons(vorticons::Vorticons),
    Embedded(Embedded),
}

impl Codec {
    /// The coder that reads and writes an entry which is stored in this way.
    pub fn coder(&self) -> &dyn Coder {
        match self {
            Self::Raw => &plain::Raw,
            Self::Text => &plain::Text,
            Self::Picture(coder) => coder,
            Self::TileChunk(coder) => coder,
            Self::TileRun(coder) => coder,
            Self::Font(coder) => coder,
            Self::Wall(coder) => coder,
            Self::DavePicture => &images::DavePicture,
            Self::DaveIntro => &images::DaveIntro,
            Self::IntroWord(coder) => coder,
            Self::KeenSprite(coder) => coder,
            Self::WolfensteinSprite(coder) => coder,
            Self::DaveSprite(coder) => coder,
            Self::PcSound => &sounds::PcEffect,
            Self::AdlibSound => &sounds::AdlibEffect,
            Self::DigitalSound => &sounds::Recording,
            Self::Music(coder) => coder,
            Self::Level(coder) => coder,
            Self::Plane(coder) => coder,
            Self::Vorticons(coder) => coder,
            Self::Embedded(coder) => coder,
        }
    }

    /// The place of the entry's record, if its size is in a size table.
    pub fn record(&self) -> Option<RecordPlace> {
        match self {
            Self::Picture(picture) => Some(picture.record),
            Self::KeenSprite(sprite) => Some(sprite.record),
            _ => None,
        }
    }

    /// Moves the entry's [`record`](Self::record) to another place in its table.
    pub fn set_record_number(&mut self, number: usize) {
        match self {
            Self::Picture(picture) => picture.record.number = number,
            Self::KeenSprite(sprite) => sprite.record.number = number,
            _ => {}
        }
    }
}

/// Reads and writes the assets that are stored in one way.
pub(super) trait Coder {
    /// The kind of asset that this coder reads and writes.
    fn kind(&self) -> Kind;

    /// Decodes an entry's chunks into an asset.
    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset>;

    /// Encodes `asset` as the new content of an entry. The caller stores the result.
    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded>;

    /// Whether the asset's pixels may be transparent.
    fn is_masked(&self) -> bool {
        matches!(self.kind(), Kind::Sprite | Kind::MaskedPicture)
    }

    /// The number of bits in a pixel, or `None` if it always is that of the game's palette.
    fn depth(&self) -> Option<usize> {
        None
    }

    /// The size that the game records for an image, which is read without decoding the pixels.
    fn shape(&self, _stored: StoredEntry<'_>) -> Option<Shape> {
        None
    }

    /// The square that the image must fill, if all images of its kind have one size.
    fn canvas(&self) -> Option<Canvas> {
        None
    }

    /// The number that tells this entry from the others in its chunk, if a chunk has several.
    fn part(&self) -> Option<usize> {
        None
    }
}

/// Describes an entry that lies in the EXE.
///
/// No chunk holds such an entry, so this coder refuses to read or write. The entry's
/// [`Region`](crate::engine::region::Region) does both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Embedded {
    pub kind: Kind,
    /// The number of bits in a pixel, if it differs from that of the game's palette.
    pub depth: Option<usize>,
}

impl Coder for Embedded {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        Err(stored.wrong_kind())
    }

    fn write(&self, _asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        Err(stored.wrong_kind())
    }

    fn depth(&self) -> Option<usize> {
        self.depth
    }
}
