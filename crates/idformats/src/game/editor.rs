use super::codec::{Stored, Tables, Writes};
use super::patching::ProgramEdits;
use super::{Entry, Finding, Game};
use crate::archive::Changes;
use crate::asset::{Asset, TileProperties};
use crate::{Error, Result, TableKind};

/// A set of edits to a [`Game`]. What the engine could not take is refused, here or when packing.
///
/// To learn of every fault at once, use [`set_unchecked`](Self::set_unchecked), then
/// [`review`](Self::review), then [`pack_unchecked`](Self::pack_unchecked).
#[derive(Debug)]
pub struct Editor<'a> {
    pub(super) game: &'a Game,
    /// For each archive, the chunks that differ from the original.
    pub(super) changes: Vec<Changes>,
    pub(super) tables: Tables,
    pub(super) program: ProgramEdits,
}

impl<'a> Editor<'a> {
    pub(super) fn new(game: &'a Game) -> Self {
        let changes = vec![Changes::new(); game.archives.len()];
        Self { game, changes, tables: Tables::new(), program: ProgramEdits::default() }
    }

    /// Gives an entry new content; the size tables follow. Returns warnings about it.
    ///
    /// The asset is encoded even if it is the old one, which may give other bytes for the same
    /// pixels. After an error the entry is as it was.
    pub fn set(&mut self, entry: &Entry, asset: &Asset) -> Result<Vec<String>> {
        if entry.is_in_program() {
            return self.set_in_program(entry, asset);
        }
        let writes = self.encode(entry, asset)?;
        let undo = self.apply(entry, writes);
        let (problems, warnings): (Vec<_>, Vec<_>) =
            self.review_entry(entry).findings.into_iter().partition(|finding| finding.is_problem);
        if let Err(error) = Error::gather(problems.iter().map(Finding::to_error)) {
            self.undo(entry, undo);
            return Err(error);
        }
        Ok(warnings.into_iter().map(|finding| finding.message).collect())
    }

    /// Like [`set`](Self::set), but refuses only what the file format cannot hold.
    pub fn set_unchecked(&mut self, entry: &Entry, asset: &Asset) -> Result<()> {
        if entry.is_in_program() {
            return self.set_in_program_unchecked(entry, asset);
        }
        let writes = self.encode(entry, asset)?;
        self.apply(entry, writes);
        Ok(())
    }

    /// Replaces the tile properties with a changed copy of [`Game::tile_properties`].
    pub fn set_tile_properties(&mut self, properties: &TileProperties) -> Result<()> {
        if self.game.tile_properties().is_none_or(|old| old.bytes.len() != properties.bytes.len()) {
            return Err(Error::invalid("the tile properties are another game's"));
        }
        self.tables.insert(TableKind::TileProperties, properties.bytes.clone());
        Ok(())
    }

    /// Like [`Game::read`], with the edits.
    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        if entry.is_in_program() {
            return self.read_in_program(entry);
        }
        self.with_stored(entry, |stored| stored.read())
    }

    /// Like [`Game::tile_properties`], with the edits.
    pub fn tile_properties(&self) -> Option<TileProperties> {
        let mut properties = self.game.tile_properties()?;
        if let Some(bytes) = self.tables.get(&TableKind::TileProperties) {
            properties.bytes.clone_from(bytes);
        }
        Some(properties)
    }

    fn encode(&self, entry: &Entry, asset: &Asset) -> Result<Writes> {
        self.with_stored(entry, |stored| entry.codec.coder().write(asset, stored))
    }

    fn with_stored<T>(&self, entry: &Entry, work: impl Fn(Stored<'_>) -> Result<T>) -> Result<T> {
        let done = self.game.own(entry).and_then(|archive| {
            let edits = Some((&self.changes[entry.archive], &self.tables));
            work(Stored { entry, archive, edits })
        });
        done.map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))
    }

    /// Returns the edit that each written chunk had before.
    fn apply(&mut self, entry: &Entry, writes: Writes) -> Vec<(usize, Option<Vec<u8>>)> {
        self.tables.extend(writes.tables);
        let archive = &self.game.archives[entry.archive];
        let changes = &mut self.changes[entry.archive];
        let apply = |(index, data): (usize, Vec<u8>)| match archive.chunk(index) == Some(&data) {
            true => (index, changes.remove(&index)),
            false => (index, changes.insert(index, data)),
        };
        writes.chunks.into_iter().map(apply).collect()
    }

    fn undo(&mut self, entry: &Entry, before: Vec<(usize, Option<Vec<u8>>)>) {
        let changes = &mut self.changes[entry.archive];
        for (index, data) in before {
            match data {
                Some(data) => changes.insert(index, data),
                None => changes.remove(&index),
            };
        }
    }
}
