//! Chunks to assets and back. Each [`Coder`] has its reader beside its writer.

pub(super) mod images;
pub(super) mod levels;
pub(super) mod sounds;
pub(super) mod sprites;
pub(super) mod vorticons;

use std::collections::BTreeMap;

use super::{Entry, State};
use crate::archive::Changes;
use crate::asset::{Asset, text};
use crate::engine::Shape;
use crate::{Archive, Chunk, Error, Format, Kind, Result, TableKind};

/// How an entry's bytes become an asset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Codec {
    Raw,
    Text,
    Picture(images::Picture),
    TileChunk(images::TileChunk),
    TileRun(images::TileRun),
    Font(images::Glyphs),
    Wall,
    DavePicture,
    DaveIntro,
    IntroWord(images::IntroWord),
    Sprite(sprites::Shifted),
    PostSprite,
    DaveSprite(sprites::Dave),
    PcSound,
    AdlibSound,
    DigitalSound,
    Music(sounds::Song),
    Level(levels::Whole),
    Plane(levels::Plane),
    Vorticons(vorticons::Vorticons),
    Embedded(Embedded),
}

impl Codec {
    pub(super) fn coder(&self) -> &dyn Coder {
        match self {
            Self::Raw => &Raw,
            Self::Text => &Text,
            Self::Picture(coder) => coder,
            Self::TileChunk(coder) => coder,
            Self::TileRun(coder) => coder,
            Self::Font(coder) => coder,
            Self::Wall => &images::Wall,
            Self::DavePicture => &images::DavePicture,
            Self::DaveIntro => &images::DaveIntro,
            Self::IntroWord(coder) => coder,
            Self::Sprite(coder) => coder,
            Self::PostSprite => &sprites::Posts,
            Self::DaveSprite(coder) => coder,
            Self::PcSound => &sounds::Pc,
            Self::AdlibSound => &sounds::Adlib,
            Self::DigitalSound => &sounds::Digital,
            Self::Music(coder) => coder,
            Self::Level(coder) => coder,
            Self::Plane(coder) => coder,
            Self::Vorticons(coder) => coder,
            Self::Embedded(coder) => coder,
        }
    }
}

pub(super) trait Coder {
    fn kind(&self) -> Kind;

    fn read(&self, at: Stored<'_>) -> Result<Asset>;

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes>;

    /// Whether its pixels may be transparent.
    fn is_masked(&self) -> bool {
        matches!(self.kind(), Kind::Sprite | Kind::MaskedPicture)
    }

    /// Bits in a pixel, if they may differ from those of the game's palette.
    fn depth(&self) -> Option<usize> {
        None
    }

    /// Its record in a size table.
    fn shape(&self, _at: Stored<'_>) -> Option<Shape> {
        None
    }

    /// Tells apart the entries of one chunk.
    fn part(&self) -> Option<usize> {
        None
    }
}

/// Tables that are edited directly. A game has one of each kind.
pub(super) type Tables = BTreeMap<TableKind, Vec<u8>>;

/// An entry in its archive, with or without edits.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    pub entry: &'a Entry,
    pub archive: &'a Archive,
    pub edits: Option<(&'a Changes, &'a Tables)>,
}

impl<'a> Stored<'a> {
    pub fn original(self) -> Self {
        Self { edits: None, ..self }
    }

    pub fn read(self) -> Result<Asset> {
        self.entry.codec.coder().read(self)
    }

    pub fn chunk(self, index: usize) -> Option<&'a [u8]> {
        let changed = self.edits.and_then(|(changes, _)| changes.get(&index));
        changed.map(Vec::as_slice).or_else(|| self.archive.chunk(index))
    }

    fn present(self, index: usize) -> Result<&'a [u8]> {
        self.chunk(index).ok_or_else(|| match self.archive.chunks.get(index) {
            Some(Chunk::Damaged(error)) => error.clone(),
            _ => Error::unsupported("nothing is stored there"),
        })
    }

    fn data(self) -> Result<&'a [u8]> {
        self.present(self.entry.index)
    }

    /// The entry's chunk as the game shipped it; empty if there was none.
    fn old(self) -> &'a [u8] {
        self.archive.chunk(self.entry.index).unwrap_or_default()
    }

    pub fn table(self, kind: TableKind) -> &'a [u8] {
        let changed = self.edits.and_then(|(_, tables)| tables.get(&kind));
        changed.or(self.archive.table(kind).map(|table| &table.bytes)).map_or(&[], Vec::as_slice)
    }

    /// What the game shipped with is never refused.
    fn is_edit(self, asset: &Asset) -> bool {
        self.original().read().ok().as_ref() != Some(asset)
    }

    /// The entry's own chunk is all that changes.
    fn holds(self, data: Vec<u8>) -> Writes {
        Writes { chunks: vec![(self.entry.index, data)], ..Writes::default() }
    }

    /// The first `len` bytes of the entry's chunk. Whatever follows them is a tail.
    fn head(self, len: usize) -> Result<&'a [u8]> {
        self.data().map(|data| data.get(..len).unwrap_or(data))
    }

    /// `data`, with what followed the first `len` bytes of the chunk that the game shipped.
    fn with_tail(self, mut data: Vec<u8>, len: usize) -> Vec<u8> {
        data.extend(self.old().get(len..).unwrap_or_default());
        data
    }

    /// The entry's chunk changes, and with it a record of the size table in chunk `table`.
    fn holds_with_record(
        self,
        data: Vec<u8>,
        table: usize,
        slot: usize,
        record: &[u8],
    ) -> Result<Writes> {
        let mut bytes = self.chunk(table).unwrap_or_default().to_vec();
        crate::bytes::overwrite(&mut bytes, slot * record.len(), record)?;
        let mut writes = self.holds(data);
        writes.chunks.push((table, bytes));
        Ok(writes)
    }

    fn wrong_kind(self) -> Error {
        Error::invalid(format!("it holds a {:?}, and this asset is none", self.entry.kind()))
    }
}

/// What an asset becomes.
#[derive(Default)]
pub(super) struct Writes {
    /// By chunk number.
    pub chunks: Vec<(usize, Vec<u8>)>,
    pub tables: Tables,
}

/// An entry in the EXE, which no chunk holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Embedded {
    pub kind: Kind,
    pub depth: Option<usize>,
}

impl Coder for Embedded {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Err(at.wrong_kind())
    }

    fn write(&self, _: &Asset, at: Stored<'_>) -> Result<Writes> {
        Err(at.wrong_kind())
    }

    fn depth(&self) -> Option<usize> {
        self.depth
    }
}

struct Raw;

impl Coder for Raw {
    fn kind(&self) -> Kind {
        Kind::Raw
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Ok(Asset::Raw(at.data()?.to_vec()))
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let covered = at.entry.state == State::Derived && at.original().data().is_err();
        if covered || at.archive.format == Format::Maps {
            return Err(Error::invalid("it cannot be replaced with raw bytes"));
        }
        let Asset::Raw(data) = asset else { return Err(at.wrong_kind()) };
        Ok(at.holds(data.clone()))
    }
}

struct Text;

impl Coder for Text {
    fn kind(&self) -> Kind {
        Kind::Text
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Ok(Asset::Text(text::decode(at.data()?)))
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Text(text) = asset else { return Err(at.wrong_kind()) };
        Ok(at.holds(text::encode(text, at.data().unwrap_or_default())?))
    }
}
