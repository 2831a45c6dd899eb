//! Collects the edits to a game's entries until they are packed.

use super::codec::{EditedTables, Edits, Encoded, NewChunk, StoredEntry};
use super::patching::ProgramEdits;
use super::{Entry, Finding, Game};
use crate::archive::Changes;
use crate::asset::{Asset, TileProperties};
use crate::{Error, Result};

/// A set of edits to a [`Game`], which [`Game::edit`] starts.
///
/// Give entries new content with [`set`](Self::set), and then get the edited game's files from
/// [`pack`](Self::pack). An edit that the engine could not take is refused by one of the two.
///
/// To learn of every fault at once, use [`set_unchecked`](Self::set_unchecked), then
/// [`review`](Self::review), then [`pack_unchecked`](Self::pack_unchecked).
#[derive(Debug)]
pub struct Editor<'a> {
    pub(super) game: &'a Game,
    /// For each archive, the chunks that differ from the original.
    pub(super) changes: Vec<Changes>,
    pub(super) tables: EditedTables,
    /// The tile properties, if they were set. Unlike those in `tables`, they may cover added tiles.
    pub(super) tile_properties: Option<TileProperties>,
    pub(super) program: ProgramEdits,
}

/// What is needed to take back the edit of one entry.
struct Undo {
    /// The number of the archive that was edited.
    archive: usize,
    chunks: Vec<EarlierChunk>,
}

/// A chunk as it was before an edit.
struct EarlierChunk {
    index: usize,
    /// The bytes that an earlier edit had given the chunk, or `None` if it had the original's.
    edited_data: Option<Vec<u8>>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(game: &'a Game) -> Self {
        let changes = vec![Changes::new(); game.archives.len()];
        Self {
            game,
            changes,
            tables: EditedTables::new(),
            tile_properties: None,
            program: ProgramEdits::default(),
        }
    }

    /// Gives an editor with the same edits, which can be changed without changing this one.
    pub(super) fn copy(&self) -> Self {
        Self {
            game: self.game,
            changes: self.changes.clone(),
            tables: self.tables.clone(),
            tile_properties: self.tile_properties.clone(),
            program: self.program.clone(),
        }
    }

    /// Gives an entry new content, and returns any warnings about that content.
    ///
    /// The size tables are updated to match. The asset is encoded even if it equals the old one,
    /// which may give other bytes for the same pixels. In Keen 4 to 6, a longer sheet of background
    /// or foreground tiles adds tiles.
    ///
    /// # Errors
    ///
    /// Fails if the entry's format cannot hold the asset, or if the asset alone breaks a rule of
    /// the engine. The entry then stays as it was.
    pub fn set(&mut self, entry: &Entry, asset: &Asset) -> Result<Vec<String>> {
        if entry.is_in_program() {
            return self.set_in_program(entry, asset);
        }
        let undo = self.set_in_archive(entry, asset)?;

        let findings = self.review_entry(entry).findings;
        let (problems, warnings): (Vec<Finding>, Vec<Finding>) =
            findings.into_iter().partition(|finding| finding.is_problem);
        if let Err(error) = Error::gather(problems.iter().map(Finding::to_error)) {
            self.undo(undo);
            return Err(error);
        }
        Ok(warnings.into_iter().map(|finding| finding.message).collect())
    }

    /// Like [`set`](Self::set), but does not check the engine's rules.
    ///
    /// # Errors
    ///
    /// Fails if the entry's format cannot hold the asset.
    pub fn set_unchecked(&mut self, entry: &Entry, asset: &Asset) -> Result<()> {
        if entry.is_in_program() {
            return self.set_in_program_unchecked(entry, asset);
        }
        self.set_in_archive(entry, asset)?;
        Ok(())
    }

    /// Like [`Game::read`], but gives the entry as the edits so far have left it.
    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        if entry.is_in_program() {
            return self.read_in_program(entry);
        }
        self.game
            .archive_number_of(entry)
            .and_then(|archive| self.stored_entry(entry, archive).read())
            .map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))
    }

    /// An entry of the archive with the number `archive`, as the edits have left it.
    pub(super) fn stored_entry<'e>(&'e self, entry: &'e Entry, archive: usize) -> StoredEntry<'e> {
        let edits = Edits { chunks: &self.changes[archive], tables: &self.tables };
        StoredEntry { entry, archive: &self.game.archives[archive], edits: Some(edits) }
    }

    /// Encodes `asset`, and stores it as the content of an entry that lies in an archive.
    fn set_in_archive(&mut self, entry: &Entry, asset: &Asset) -> Result<Undo> {
        let locate = |error: Error| error.in_file(&entry.file).in_chunk(entry.index);
        let archive = self.game.archive_number_of(entry).map_err(locate)?;
        let stored = self.stored_entry(entry, archive);
        let encoded = entry.codec.coder().write(asset, stored).map_err(locate)?;
        Ok(self.store(archive, encoded))
    }

    /// Stores new tables and chunks. A chunk that equals the original no longer counts as edited.
    fn store(&mut self, archive: usize, encoded: Encoded) -> Undo {
        self.tables.extend(encoded.tables);

        let original = &self.game.archives[archive];
        let changes = &mut self.changes[archive];
        let mut chunks = Vec::new();
        for index in encoded.dropped_chunks {
            chunks.push(EarlierChunk { index, edited_data: changes.remove(&index) });
        }
        for NewChunk { index, data } in encoded.chunks {
            let edited_data = if original.chunk(index) == Some(&data) {
                changes.remove(&index)
            } else {
                changes.insert(index, data)
            };
            chunks.push(EarlierChunk { index, edited_data });
        }
        Undo { archive, chunks }
    }

    fn undo(&mut self, undo: Undo) {
        let changes = &mut self.changes[undo.archive];
        for EarlierChunk { index, edited_data } in undo.chunks.into_iter().rev() {
            match edited_data {
                Some(data) => changes.insert(index, data),
                None => changes.remove(&index),
            };
        }
    }
}
