//! Pictures, walls, tiles and fonts.

use super::{Coder, Stored, Writes};
use crate::asset::planar::{Planar, SCREEN, Video, check_size};
use crate::asset::{Asset, Font, Tiles, dave, intro, sprite};
use crate::bytes::{Put, Reader};
use crate::detect::layout::SHEET_COLUMNS;
use crate::engine::Shape;
use crate::{Error, Kind, Result, limits};

const INTRO_SIZE: (usize, usize) = (256, 64);
const INTRO_LEN: usize = INTRO_SIZE.0 * INTRO_SIZE.1 / 2;

/// Record `slot` of the size table in chunk `table` has its size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Picture {
    pub format: Planar,
    pub table: usize,
    pub slot: usize,
    /// The chunk of its own colours.
    pub palette: Option<usize>,
}

impl Picture {
    fn size(self, at: Stored<'_>) -> Result<(usize, usize)> {
        let mut record = Reader::at(at.present(self.table)?, 4 * self.slot);
        Ok((record.number(2)? * self.format.video.table_unit(), record.number(2)?))
    }
}

impl Coder for Picture {
    fn kind(&self) -> Kind {
        if self.format.is_masked() { Kind::MaskedPicture } else { Kind::Picture }
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        let (width, height) = self.size(at)?;
        Ok(Asset::Picture(self.format.decode(
            at.head(self.format.byte_len(width, height))?,
            width,
            height,
        )?))
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Picture(image) = asset else { return Err(at.wrong_kind()) };
        let old = self.size(at.original())?;
        let data = at.with_tail(self.format.encode(image)?, self.format.byte_len(old.0, old.1));
        if self.format.video == Video::Vga && old == SCREEN {
            check_size(image, SCREEN.0, SCREEN.1)?;
        }
        let mut record = Vec::new();
        record.put(2, image.width() / self.format.video.table_unit())?;
        record.put(2, image.height())?;
        at.holds_with_record(data, self.table, self.slot, &record)
    }

    fn shape(&self, at: Stored<'_>) -> Option<Shape> {
        let (width, height) = self.size(at).ok()?;
        Some(Shape { video: self.format.video, width, height, shifts: 1 })
    }

    fn depth(&self) -> Option<usize> {
        Some(self.format.video.depth())
    }
}

pub(super) struct Wall;

impl Coder for Wall {
    fn kind(&self) -> Kind {
        Kind::Wall
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        sprite::decode_wall(at.data()?).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Picture(image) = asset else { return Err(at.wrong_kind()) };
        Ok(at.holds(sprite::encode_wall(image)?))
    }
}

pub(super) struct DavePicture;

impl Coder for DavePicture {
    fn kind(&self) -> Kind {
        Kind::Picture
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        dave::decode_picture(at.data()?).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Picture(image) = asset else { return Err(at.wrong_kind()) };
        Ok(at.holds(dave::encode_picture(image, at.old())?))
    }
}

pub(super) struct DaveIntro;

impl Coder for DaveIntro {
    fn kind(&self) -> Kind {
        Kind::Picture
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Planar::opaque(Video::Ega)
            .decode(at.head(INTRO_LEN)?, INTRO_SIZE.0, INTRO_SIZE.1)
            .map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Picture(image) = asset else { return Err(at.wrong_kind()) };
        check_size(image, INTRO_SIZE.0, INTRO_SIZE.1)?;
        Ok(at.holds(at.with_tail(Planar::opaque(Video::Ega).encode(image)?, INTRO_LEN)))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct IntroWord(pub intro::Word);

impl Coder for IntroWord {
    fn kind(&self) -> Kind {
        Kind::Picture
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        intro::decode(at.data()?).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Picture(image) = asset else { return Err(at.wrong_kind()) };
        // The chunk has a raw entry too, which an unchanged picture must not alter.
        if at.read().is_ok_and(|current| current == *asset) {
            return Ok(Writes::default());
        }
        Ok(at.holds(intro::encode(image, self.0)?))
    }

    fn depth(&self) -> Option<usize> {
        Some(1)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Glyphs {
    pub depth: usize,
}

impl Coder for Glyphs {
    fn kind(&self) -> Kind {
        Kind::Font
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Font::decode(at.data()?, self.depth).map(Asset::Font)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Font(font) = asset else { return Err(at.wrong_kind()) };
        Ok(at.holds(font.encode(self.depth)?))
    }

    fn depth(&self) -> Option<usize> {
        Some(self.depth)
    }
}

/// All tiles in one chunk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct TileChunk {
    pub format: Planar,
    pub size: usize,
    pub columns: usize,
    /// Whether bytes may follow the last whole tile.
    pub has_tail: bool,
}

impl Coder for TileChunk {
    fn kind(&self) -> Kind {
        Kind::Tiles
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        let len = at.data()?.len();
        let tile_len = self.format.byte_len(self.size, self.size);
        let tiles = at.head(if self.has_tail { len - len % tile_len } else { len })?;
        let tiles = tiles.chunks(tile_len).map(Some);
        decode_tiles(tiles, self.format, self.size, self.columns).map(Asset::Tiles)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Tiles(tiles) = asset else { return Err(at.wrong_kind()) };
        let tile_len = self.format.byte_len(self.size, self.size);
        let count = at.original().data().map_or(tiles.tiles.len(), |old| old.len() / tile_len);
        let tiles = encode_tiles(tiles, self.format, self.size, count, |_| true)?;
        let data = tiles.into_iter().flat_map(|(_, bytes)| bytes).collect();
        Ok(at.holds(at.with_tail(data, count * tile_len)))
    }

    fn is_masked(&self) -> bool {
        self.format.is_masked()
    }

    fn depth(&self) -> Option<usize> {
        Some(self.format.video.depth())
    }
}

/// A chunk for each 16x16 tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct TileRun {
    pub format: Planar,
}

impl Coder for TileRun {
    fn kind(&self) -> Kind {
        Kind::Tiles
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        let len = self.format.byte_len(16, 16);
        let tiles =
            at.entry.chunks().map(|i| at.chunk(i).map(|tile| tile.get(..len).unwrap_or(tile)));
        decode_tiles(tiles, self.format, 16, SHEET_COLUMNS).map(Asset::Tiles)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Tiles(tiles) = asset else { return Err(at.wrong_kind()) };
        let first = at.entry.index;
        let existed = |i: usize| at.archive.chunk(first + i).is_some();
        let tiles = encode_tiles(tiles, self.format, 16, at.entry.count, existed)?;
        let with_tail = |(i, mut bytes): (usize, Vec<u8>)| {
            let tail = at.archive.chunk(first + i).and_then(|old| old.get(bytes.len()..));
            bytes.extend(tail.unwrap_or_default());
            (first + i, bytes)
        };
        Ok(Writes { chunks: tiles.into_iter().map(with_tail).collect(), ..Writes::default() })
    }

    fn is_masked(&self) -> bool {
        self.format.is_masked()
    }

    fn depth(&self) -> Option<usize> {
        Some(self.format.video.depth())
    }
}

fn decode_tiles<'a>(
    tiles: impl ExactSizeIterator<Item = Option<&'a [u8]>>,
    format: Planar,
    size: usize,
    columns: usize,
) -> Result<Tiles> {
    if tiles.len() == 0 {
        return Err(Error::damaged("it holds no whole tile"));
    }
    limits::check(tiles.len().next_multiple_of(columns) * size * size, limits::PIXELS, "pixels")?;
    let tiles = tiles.map(|tile| tile.map(|bytes| format.decode(bytes, size, size)).transpose());
    Ok(Tiles { size, columns, tiles: tiles.collect::<Result<_>>()? })
}

/// The bytes of each tile that exists, with its number.
fn encode_tiles(
    tiles: &Tiles,
    format: Planar,
    size: usize,
    count: usize,
    existed: impl Fn(usize) -> bool,
) -> Result<Vec<(usize, Vec<u8>)>> {
    if tiles.tiles.len() != count {
        let found = tiles.tiles.len();
        return Err(Error::engine(
            found,
            count,
            format!("there are {found} tiles; the engine needs exactly {count}"),
        ));
    }
    let mut encoded = Vec::new();
    let mut faults = Vec::new();
    for (i, tile) in tiles.tiles.iter().enumerate() {
        let bytes = match tile {
            Some(image) => check_size(image, size, size).and_then(|()| format.encode(image)),
            None if existed(i) => Err(Error::invalid(
                "it cannot become sparse, since levels may use it. Give it a colour",
            )),
            None => continue,
        };
        match bytes {
            Ok(bytes) => encoded.push((i, bytes)),
            Err(error) => {
                faults.push(Error::new(error.kind(), format!("tile {i}: {}", error.message())))
            }
        }
    }
    faults.truncate(20);
    Error::gather(faults).map(|()| encoded)
}
