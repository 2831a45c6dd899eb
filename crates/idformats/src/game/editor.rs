use super::codec::{Codec, Stored, Tables, Writes};
use super::{Entry, Game, level_limits};
use crate::archive::Changes;
use crate::asset::{Asset, TileProperties};
use crate::{Error, Result, TableKind};

/// A set of edits to a [`Game`]. What the engine could not take is refused, here or when packing.
#[derive(Debug)]
pub struct Editor<'a> {
    pub(super) game: &'a Game,
    /// For each archive, the chunks that differ from the original.
    pub(super) changes: Vec<Changes>,
    pub(super) tables: Tables,
}

impl<'a> Editor<'a> {
    pub(super) fn new(game: &'a Game) -> Self {
        Self { game, changes: vec![Changes::new(); game.archives.len()], tables: Tables::new() }
    }

    /// Gives an entry new content; the size tables follow. Returns warnings about it.
    ///
    /// The asset is encoded even if it is the old one, which may give other bytes for the same
    /// pixels. After an error the entry is as it was.
    pub fn set(&mut self, entry: &Entry, asset: &Asset) -> Result<Vec<String>> {
        let writes = self.encode(entry, asset);
        let Writes { chunks, tables, warnings } =
            writes.map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))?;
        self.tables.extend(tables);
        for (index, data) in chunks {
            if self.game.archives[entry.archive].chunk(index) == Some(&data) {
                self.changes[entry.archive].remove(&index);
            } else {
                self.changes[entry.archive].insert(index, data);
            }
        }
        Ok(warnings)
    }

    /// Replaces Keen's tile properties with a changed copy of [`Game::tile_properties`].
    pub fn set_tile_properties(&mut self, properties: &TileProperties) -> Result<()> {
        if self.game.tile_properties().is_none_or(|old| old.bytes.len() != properties.bytes.len()) {
            return Err(Error::invalid("the tile properties are another game's"));
        }
        self.tables.insert(TableKind::TileProperties, properties.bytes.clone());
        Ok(())
    }

    /// A chunk as it stands after the edits so far.
    pub(super) fn current(&self, entry: &Entry, index: usize) -> Option<&[u8]> {
        let changed = self.changes[entry.archive].get(&index).map(Vec::as_slice);
        changed.or_else(|| self.game.archives[entry.archive].chunk(index))
    }

    fn encode(&self, entry: &Entry, asset: &Asset) -> Result<Writes> {
        let archive = self.game.own(entry)?;
        let at =
            Stored { entry, archive, edits: Some((&self.changes[entry.archive], &self.tables)) };
        let check = |level: &crate::asset::Level, whole: super::codec::levels::Whole| {
            let old = archive.chunk(entry.index).and_then(|old| whole.decode(old).ok());
            if old.as_ref() == Some(level) {
                return Ok(Vec::new());
            }
            level_limits::check(self.game, entry, level, old.as_ref())
        };
        let mut warnings = match (entry.codec, asset) {
            (Codec::Level(whole), Asset::Level(level)) => check(level, whole)?,
            _ => Vec::new(),
        };
        let mut writes = entry.codec.coder().write(asset, at)?;
        if let Codec::Plane(plane) = entry.codec {
            warnings = check(&plane.of.decode(&writes.chunks[0].1)?, plane.of)?;
        }
        writes.warnings.extend(warnings);
        Ok(writes)
    }
}
