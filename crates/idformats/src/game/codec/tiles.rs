//! Coders for sheets of tiles, which are stored either all in one chunk or in a chunk each.

use std::ops::Range;

use super::{Coder, Encoded, NewChunk, StoredEntry};
use crate::asset::planar::{Planar, check_size};
use crate::asset::{Asset, Tiles};
use crate::detect::layout::SHEET_COLUMNS;
use crate::error::check_at_most;
use crate::game::Entry;
use crate::{Error, Kind, Result, limits};

/// The side, in pixels, of the tiles that levels are made of.
pub(in crate::game) const LEVEL_TILE_SIZE: usize = 16;
/// The side, in pixels, of the small tiles.
pub(in crate::game) const SMALL_TILE_SIZE: usize = 8;
/// The most faulty tiles that are reported for one sheet.
const MAX_REPORTED_TILES: usize = 20;
/// The provisional chunk number of the first added tile. No archive or other addition reaches it.
const FIRST_ADDED_TILE: usize = 1 << 24;
/// The most tiles that can be added to one sheet.
const MAX_ADDED_TILES: usize = 8_192;

/// A sheet whose tiles lie one after another in a single chunk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct TileChunk {
    pub format: Planar,
    /// The side of a tile, in pixels.
    pub size: usize,
    /// The number of tiles in a row of the sheet.
    pub columns: usize,
    /// Whether spare bytes may follow the last whole tile.
    pub has_tail: bool,
}

impl TileChunk {
    /// The number of bytes that one tile takes.
    pub fn tile_len(self) -> usize {
        self.format.byte_len(self.size, self.size)
    }
}

impl Coder for TileChunk {
    fn kind(&self) -> Kind {
        Kind::Tiles
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let data = stored.data()?;
        let tail_len = if self.has_tail { data.len() % self.tile_len() } else { 0 };
        let tiles = data[..data.len() - tail_len].chunks(self.tile_len()).map(Some);
        decode_tiles(tiles, self.format, self.size, self.columns).map(Asset::Tiles)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Tiles(sheet) = asset else { return Err(stored.wrong_kind()) };
        let count = match stored.original().data() {
            Ok(original) => original.len() / self.tile_len(),
            // A chunk that was absent or damaged may get any number of tiles.
            Err(_) => sheet.tiles.len(),
        };
        let tiles = encode_tiles(sheet, self.format, self.size, count, |_| true)?;
        let data = tiles.into_iter().flat_map(|tile| tile.bytes).collect();
        Ok(stored.replace_chunk(stored.with_original_tail(data, count * self.tile_len())))
    }

    fn is_masked(&self) -> bool {
        self.format.is_masked()
    }

    fn depth(&self) -> Option<usize> {
        Some(self.format.video.depth())
    }
}

/// A sheet of 16x16 tiles that is stored as a run of chunks, one for each tile. A tile whose chunk
/// is absent is called sparse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct TileRun {
    pub format: Planar,
    /// Whether an edit may add tiles at the sheet's end.
    pub can_grow: bool,
}

impl TileRun {
    /// The provisional chunk numbers that the sheet's added tiles get.
    pub fn added_chunks(self) -> Range<usize> {
        // The last row may be filled up with sparse tiles.
        let len = MAX_ADDED_TILES + SHEET_COLUMNS;
        let start = FIRST_ADDED_TILE + usize::from(self.format.is_masked()) * len;
        start..start + len
    }

    /// The number of tiles on the sheet. One that has grown ends with the row of its last tile.
    pub fn tile_count(self, stored: StoredEntry<'_>) -> usize {
        let own_count = stored.entry.count;
        let added = self.added_chunks();
        match stored.edits.and_then(|edits| edits.chunks.range(added.clone()).next_back()) {
            Some((last, _)) => (own_count + last - added.start + 1).next_multiple_of(SHEET_COLUMNS),
            None => own_count,
        }
    }

    /// The chunk of the tile with this `number` on the sheet that `entry` holds.
    pub fn chunk_of(self, entry: &Entry, number: usize) -> usize {
        match number.checked_sub(entry.count) {
            Some(added_number) => self.added_chunks().start + added_number,
            None => entry.index + number,
        }
    }
}

impl Coder for TileRun {
    fn kind(&self) -> Kind {
        Kind::Tiles
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let tile_len = self.format.byte_len(LEVEL_TILE_SIZE, LEVEL_TILE_SIZE);
        let tiles = (0..self.tile_count(stored)).map(|number| {
            let chunk = stored.chunk(self.chunk_of(stored.entry, number))?;
            // Spare bytes may follow the pixels.
            Some(chunk.get(..tile_len).unwrap_or(chunk))
        });
        decode_tiles(tiles, self.format, LEVEL_TILE_SIZE, SHEET_COLUMNS).map(Asset::Tiles)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Tiles(sheet) = asset else { return Err(stored.wrong_kind()) };
        let entry = stored.entry;
        let mut count = entry.count;
        if self.can_grow {
            count = count.max(sheet.tiles.len());
            let remedy = "Make the sheet less tall";
            check_at_most(count - entry.count, MAX_ADDED_TILES, "added tiles", remedy)?;
        }
        let existed = |number: usize| stored.archive.chunk(self.chunk_of(entry, number)).is_some();
        let tiles = encode_tiles(sheet, self.format, LEVEL_TILE_SIZE, count, existed)?;

        let mut chunks = Vec::with_capacity(tiles.len());
        for EncodedTile { number, mut bytes } in tiles {
            let index = self.chunk_of(entry, number);
            if let Some(original) = stored.archive.chunk(index)
                && let Some(tail) = original.get(bytes.len()..)
            {
                bytes.extend(tail);
            }
            chunks.push(NewChunk { index, data: bytes });
        }
        let added_before = entry.count..self.tile_count(stored);
        let dropped_chunks = added_before.map(|number| self.chunk_of(entry, number)).collect();
        Ok(Encoded { chunks, dropped_chunks, ..Encoded::default() })
    }

    fn is_masked(&self) -> bool {
        self.format.is_masked()
    }

    fn depth(&self) -> Option<usize> {
        Some(self.format.video.depth())
    }
}

/// Decodes a sheet from the bytes of each tile, where `None` stands for a sparse tile.
fn decode_tiles<'a>(
    stored_tiles: impl ExactSizeIterator<Item = Option<&'a [u8]>>,
    format: Planar,
    size: usize,
    columns: usize,
) -> Result<Tiles> {
    if stored_tiles.len() == 0 {
        return Err(Error::damaged("the data is too short to hold one whole tile"));
    }
    let sheet_pixels = stored_tiles.len().next_multiple_of(columns) * size * size;
    limits::check(sheet_pixels, limits::PIXELS, "pixels")?;

    let mut tiles = Vec::new();
    for stored_tile in stored_tiles {
        match stored_tile {
            Some(bytes) => tiles.push(Some(format.decode(bytes, size, size)?)),
            None => tiles.push(None),
        }
    }
    Ok(Tiles { size, columns, tiles })
}

struct EncodedTile {
    /// The tile's number within its sheet.
    number: usize,
    bytes: Vec<u8>,
}

/// Encodes each tile of `sheet` that is not sparse.
///
/// The sheet must have exactly `count` tiles. `existed` tells whether the original game has the
/// tile of a given number, in which case that tile may not become sparse.
fn encode_tiles(
    sheet: &Tiles,
    format: Planar,
    size: usize,
    count: usize,
    existed: impl Fn(usize) -> bool,
) -> Result<Vec<EncodedTile>> {
    let found = sheet.tiles.len();
    if found != count {
        let message = format!("there are {found} tiles; the engine needs exactly {count}");
        return Err(Error::engine_limit(found, count, message));
    }

    let mut encoded = Vec::new();
    let mut errors = Vec::new();
    for (number, tile) in sheet.tiles.iter().enumerate() {
        let bytes = match tile {
            Some(image) => check_size(image, size, size).and_then(|()| format.encode(image)),
            None if existed(number) => Err(Error::invalid(
                "this tile cannot be removed, since levels may use it. Give it a colour",
            )),
            None => continue,
        };
        match bytes {
            Ok(bytes) => encoded.push(EncodedTile { number, bytes }),
            Err(error) => {
                let message = format!("tile {number}: {}", error.message());
                errors.push(Error::new(error.kind(), message));
            }
        }
    }
    errors.truncate(MAX_REPORTED_TILES);
    Error::gather(errors)?;
    Ok(encoded)
}
