//! Works out where the chunks of the added assets go in an archive, and how far the others move.

use super::{Editor, Entry, Game, Location};
use crate::archive::AddedChunk;

impl Game {
    /// The chunks that [`add`](Self::add) has made for the archive with this `number`, in the order
    /// in which they are stored.
    pub(super) fn added_chunks(&self, number: usize) -> Vec<AddedChunk> {
        let mut chunks = Vec::new();
        // Going backwards, this is the first of the archive's own chunks that follows.
        let mut before = self.archives[number].outline().len();
        for entry in self.entries.iter().rev() {
            if entry.location != Location::Archive(number) {
                continue;
            }
            if entry.origin.is_provisional() {
                chunks.push(AddedChunk { index: entry.index, kind: entry.kind(), before });
            } else {
                before = entry.index;
            }
        }
        chunks.reverse();
        chunks
    }
}

impl Editor<'_> {
    /// The chunks that the archive with this `number` gains, in the order in which they are stored.
    pub(super) fn added_chunks(&self, number: usize) -> Vec<AddedChunk> {
        let mut chunks = self.game.added_chunks(number);
        // Slots that were made and never filled are no edit.
        if !chunks.iter().any(|chunk| self.changes[number].contains_key(&chunk.index)) {
            chunks.clear();
        }
        chunks.extend(self.added_tile_chunks(number));
        chunks.sort_by_key(|chunk| chunk.before);
        chunks
    }

    /// The number that an entry's first chunk gets in the packed game, if it lies in a graphics or
    /// audio archive. This serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn packed_index(&self, entry: &Entry) -> usize {
        let Location::Archive(number) = entry.location else { return entry.index };
        let added = self.added_chunks(number);
        match added.iter().position(|chunk| chunk.index == entry.index) {
            Some(position) => added[position].before + position,
            None => moved_index(&added, entry.index),
        }
    }
}

/// The number that an archive's own chunk `index` has once the archive has gained the `added` ones.
pub(super) fn moved_index(added: &[AddedChunk], index: usize) -> usize {
    index + added.partition_point(|chunk| chunk.before <= index)
}
