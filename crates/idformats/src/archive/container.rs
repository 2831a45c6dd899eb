//! The interface for writing an archive, which every format implements.

use std::collections::BTreeMap;

use super::{Chunk, TableKind};
use crate::{Error, Files, Kind, Result};

/// The new decoded bytes of each edited chunk, by chunk number.
pub(crate) type Changes = BTreeMap<usize, Vec<u8>>;

/// The writer of one archive. It remembers what the file held besides its chunks.
pub(crate) trait Container: Send + Sync {
    /// Tells a person how the archive is stored, such as `Huffman, 3-byte offsets`.
    fn describe(&self) -> String;

    /// Encodes the chunks that `job` asks for, and decodes them again as a check.
    fn write(&self, job: &WriteJob<'_>) -> Result<Written>;

    /// Makes the changes that depend on other archives, once all are written to `files`. May return
    /// a warning.
    fn finish(&self, _files: &mut Files) -> Result<Option<String>> {
        Ok(None)
    }
}

/// A request to write one archive.
pub(crate) struct WriteJob<'a> {
    /// The bytes of the original file.
    pub stored: &'a [u8],
    /// The decoded chunks of the original file.
    pub chunks: &'a [Chunk],
    /// The chunks that differ from the original, and no others.
    pub changes: &'a Changes,
    /// The chunks that the archive gains, in their order. `changes` has their content.
    pub added: &'a [AddedChunk],
    /// Whether to encode every chunk again, even if it is not edited.
    pub rebuild: bool,
    /// Whether to replace the Huffman dictionary with the best one for the content.
    pub optimize: bool,
    /// Whether another archive may use the same copy of the dictionary, which then must stay.
    pub shared_dictionary: bool,
    /// Whether a chunk may be larger than the engines for DOS can read, as it may for a port.
    pub allows_large_chunks: bool,
}

/// A chunk that the original archive has no place for.
#[derive(Clone, Copy)]
pub(crate) struct AddedChunk {
    /// The chunk's provisional number, which lies past the end of the original archive.
    pub index: usize,
    pub kind: Kind,
    /// The number of the original chunk that it goes in front of, or else the number of chunks.
    pub before: usize,
}

/// Which chunks a writer encodes. The others keep their stored bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The edited chunks, or all chunks if the job is a rebuild.
    Edited,
    /// All chunks, as a new dictionary requires.
    All,
}

impl WriteJob<'_> {
    /// The content of a chunk after the changes, or `None` if it has none.
    pub(super) fn data(&self, index: usize) -> Option<&[u8]> {
        match self.changes.get(&index) {
            Some(edited) => Some(edited),
            None => self.chunks.get(index)?.data(),
        }
    }

    /// The content of a chunk that must be encoded, or `None` if the chunk keeps its stored bytes.
    pub(super) fn data_to_encode(&self, index: usize, scope: Scope) -> Option<&[u8]> {
        let must_encode = scope == Scope::All || self.rebuild || self.changes.contains_key(&index);
        if must_encode { self.data(index) } else { None }
    }

    /// The numbers of the damaged chunks that no edit replaces.
    pub(super) fn damaged_chunks(&self) -> impl Iterator<Item = usize> {
        (0..self.chunks.len()).filter(|index| {
            matches!(self.chunks[*index], Chunk::Damaged(_)) && !self.changes.contains_key(index)
        })
    }

    /// The result of a job that has nothing to encode: the original file.
    pub(super) fn unchanged(&self) -> Written {
        Written::from(self.stored.to_vec())
    }
}

/// Everything that writing an archive produces.
#[derive(Default)]
pub(crate) struct Written {
    /// The new bytes of the archive's file.
    pub data: Vec<u8>,
    pub tables: Vec<WrittenTable>,
    pub files: Vec<WrittenFile>,
    pub shared_file_patches: Vec<SharedFilePatch>,
    pub warnings: Vec<String>,
}

/// The new bytes of one of an archive's tables.
pub(crate) struct WrittenTable {
    pub kind: TableKind,
    pub bytes: Vec<u8>,
}

/// A file other than the archive's main one, which was written whole.
pub(crate) struct WrittenFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A change to a file that another archive writes to as well, so that neither may replace it whole.
pub(crate) struct SharedFilePatch {
    pub file: String,
    pub offset: usize,
    pub bytes: Vec<u8>,
}

impl From<Vec<u8>> for Written {
    fn from(data: Vec<u8>) -> Self {
        Self { data, ..Self::default() }
    }
}

/// Checks that a chunk which was just written decodes to the `expected` bytes.
///
/// `decoded` is `None` if the chunk does not decode at all. Callers drop the decoder's error, since
/// it would speak of damage in a file that the modder has never seen.
pub(super) fn verify_read_back(
    index: usize,
    decoded: Option<&[u8]>,
    expected: &[u8],
) -> Result<()> {
    if decoded == Some(expected) {
        return Ok(());
    }
    let message = "the game would not read this edit back correctly from the packed file. Change \
        the edit slightly, and pack again";
    Err(Error::invalid(message).in_chunk(index))
}

/// The error for an edit that leaves a chunk without any bytes.
pub(super) fn empty_chunk_error() -> Error {
    Error::engine_limit(0, 1, "it is empty, which crashes the engine. Give it at least 1 byte")
}
