//! Adds tiles to a game whose sheet of tiles an edit has made longer.
//!
//! A level knows a tile only by its number on the sheet, so an added tile has no label or entry.
//! Its chunk has a provisional number, as that of any other addition has.

use super::codec::Codec;
use super::{Editor, Entry, Location};
use crate::archive::AddedChunk;
use crate::asset::TileProperties;
use crate::{Error, Kind, Result, TableKind};

impl Entry {
    /// Whether this is a sheet of tiles that an edit may make longer. This serves the command line,
    /// and is not part of the API.
    #[doc(hidden)]
    pub fn can_gain_tiles(&self) -> bool {
        matches!(self.codec, Codec::TileRun(run) if run.can_grow)
    }

    /// The chunk that lies `offset` chunks into this entry. On a sheet of tiles that may be the
    /// chunk of an added tile.
    pub(super) fn chunk_at(&self, offset: usize) -> Option<usize> {
        match self.codec {
            Codec::TileRun(run) if offset < self.count + run.added_chunks().len() => {
                Some(run.chunk_of(self, offset))
            }
            _ if offset < self.count => Some(self.index + offset),
            _ => None,
        }
    }
}

impl Editor<'_> {
    /// How many tiles the edits have added to a sheet, with those that fill up its last row. This
    /// serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn added_tile_count(&self, sheet: &Entry) -> usize {
        let (Codec::TileRun(run), Location::Archive(number)) = (sheet.codec, sheet.location) else {
            return 0;
        };
        run.tile_count(self.stored_entry(sheet, number)) - sheet.count
    }

    /// The chunks of the tiles that are added to the archive with this `number`.
    pub(super) fn added_tile_chunks(&self, number: usize) -> Vec<AddedChunk> {
        let mut chunks = Vec::new();
        for sheet in self.game.entries_in_archive(number) {
            let Codec::TileRun(run) = sheet.codec else { continue };
            for index in run.added_chunks().take(self.added_tile_count(sheet)) {
                chunks.push(AddedChunk { index, kind: Kind::Tiles, before: sheet.chunks().end });
            }
        }
        chunks
    }

    /// Replaces the tile properties with a changed copy of [`tile_properties`](Self::tile_properties)
    /// or of [`Game::tile_properties`](super::Game::tile_properties).
    ///
    /// # Errors
    ///
    /// Fails if the game has no tile properties, or if `properties` are for other tiles.
    pub fn set_tile_properties(&mut self, properties: &TileProperties) -> Result<()> {
        let mismatch = || Error::invalid("the tile properties belong to another game");
        let original = self.game.tile_properties().ok_or_else(mismatch)?;
        let current = self.tile_properties().ok_or_else(mismatch)?;
        if ![original.bytes.len(), current.bytes.len()].contains(&properties.bytes.len()) {
            return Err(mismatch());
        }
        // The EXE has room only for the properties of its own tiles.
        let of_own_tiles = properties.resized(original.tile_counts());
        self.tables.insert(TableKind::TileProperties, of_own_tiles.bytes);
        self.tile_properties = Some(properties.clone());
        Ok(())
    }

    /// Like [`Game::tile_properties`](super::Game::tile_properties), but gives them as the edits so
    /// far have left them. They cover the added tiles too.
    pub fn tile_properties(&self) -> Option<TileProperties> {
        let original = self.game.tile_properties()?;
        let mut tile_counts = original.tile_counts();
        let sheets = [self.game.background_sheet(), self.game.foreground_sheet()];
        for (count, sheet) in tile_counts.iter_mut().zip(sheets) {
            if let Some(sheet) = sheet
                && self.added_tile_count(sheet) > 0
            {
                *count = sheet.count + self.added_tile_count(sheet);
            }
        }
        Some(self.tile_properties.as_ref().unwrap_or(&original).resized(tile_counts))
    }
}
