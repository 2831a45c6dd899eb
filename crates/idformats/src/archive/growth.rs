//! Gives out the chunk numbers of a graphics or audio archive that gains chunks.

use super::offsets::Slot;
use super::{AddedChunk, Changes, Chunk, WriteJob};
use crate::Kind;

/// Where a chunk of the grown archive comes from.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// The chunk has this number in the original archive.
    Original(usize),
    Added(AddedChunk),
}

impl Source {
    /// The number by which the edits know the chunk.
    pub fn former_index(self) -> usize {
        match self {
            Self::Original(index) | Self::Added(AddedChunk { index, .. }) => index,
        }
    }
}

/// An archive's chunks and changes, with the added chunks in their places.
pub(super) struct Renumbered {
    /// The source of each chunk, by its new number.
    pub sources: Vec<Source>,
    /// The original content of each chunk. The added ones are absent.
    pub chunks: Vec<Chunk>,
    pub changes: Changes,
}

impl Renumbered {
    pub fn new(job: &WriteJob<'_>) -> Self {
        let mut sources = Vec::with_capacity(job.chunks.len() + job.added.len());
        let mut added_chunks = job.added.iter().copied().peekable();
        for index in 0..job.chunks.len() {
            while let Some(added) = added_chunks.next_if(|added| added.before <= index) {
                sources.push(Source::Added(added));
            }
            sources.push(Source::Original(index));
        }
        sources.extend(added_chunks.map(Source::Added));

        let mut chunks = Vec::with_capacity(sources.len());
        let mut changes = Changes::new();
        for (new_index, source) in sources.iter().enumerate() {
            let former_index = source.former_index();
            chunks.push(job.chunks.get(former_index).cloned().unwrap_or(Chunk::Absent));
            if let Some(data) = job.changes.get(&former_index) {
                changes.insert(new_index, data.clone());
            }
        }
        Self { sources, chunks, changes }
    }

    /// The slot of each chunk in the original file, whose slots were `original_slots`.
    pub fn slots(&self, original_slots: &[Slot]) -> Vec<Slot> {
        let slot_of = |source: &Source| match *source {
            Source::Original(index) => original_slots[index].clone(),
            // The engines expect graphics that are left out to be sparse, and audio to be empty.
            Source::Added(added) => match added.kind {
                Kind::Picture | Kind::Sprite | Kind::Tiles => Slot::Sparse,
                _ => Slot::Empty,
            },
        };
        self.sources.iter().map(slot_of).collect()
    }

    /// The new numbers of the added chunks, in ascending order.
    pub fn added_indices(&self) -> Vec<usize> {
        let is_added = |index: &usize| matches!(self.sources[*index], Source::Added(_));
        (0..self.sources.len()).filter(is_added).collect()
    }
}
