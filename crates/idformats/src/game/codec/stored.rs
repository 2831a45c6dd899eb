//! The bytes that a coder reads from, and the bytes that it gives back.

use std::collections::BTreeMap;

use crate::archive::Changes;
use crate::asset::Asset;
use crate::bytes::overwrite;
use crate::game::Entry;
use crate::{Archive, Chunk, Error, Result, TableKind};

/// The new bytes of the tables that are edited directly, such as the tile properties. A game has
/// only one such table of each kind.
pub(in crate::game) type EditedTables = BTreeMap<TableKind, Vec<u8>>;

/// The edits that hide the original bytes of one archive.
#[derive(Clone, Copy)]
pub(in crate::game) struct Edits<'a> {
    pub chunks: &'a Changes,
    pub tables: &'a EditedTables,
}

/// An entry together with the archive that holds its bytes.
#[derive(Clone, Copy)]
pub(in crate::game) struct StoredEntry<'a> {
    pub entry: &'a Entry,
    pub archive: &'a Archive,
    /// The edits so far, or `None` to see the archive as the game shipped it.
    pub edits: Option<Edits<'a>>,
}

/// The chunks and tables that change when an entry is given a new asset.
#[derive(Default)]
pub(in crate::game) struct Encoded {
    pub chunks: Vec<NewChunk>,
    /// The added chunks that an earlier edit has filled, and that are now left out.
    pub dropped_chunks: Vec<usize>,
    pub tables: EditedTables,
}

/// The new bytes of one chunk.
pub(in crate::game) struct NewChunk {
    pub index: usize,
    pub data: Vec<u8>,
}

/// The place of an image's record in a size table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct RecordPlace {
    /// The number of the chunk that holds the size table.
    pub table_chunk: usize,
    /// The number of the record within that table.
    pub number: usize,
}

impl<'a> StoredEntry<'a> {
    /// Decodes the entry with its own coder.
    pub fn read(self) -> Result<Asset> {
        self.entry.codec.coder().read(self)
    }

    /// The current bytes of any chunk of the archive, or `None` if it is absent or damaged.
    pub fn chunk(self, index: usize) -> Option<&'a [u8]> {
        if let Some(edits) = self.edits
            && let Some(edited) = edits.chunks.get(&index)
        {
            return Some(edited);
        }
        self.archive.chunk(index)
    }

    /// Like [`chunk`](Self::chunk), but fails with the reason why the chunk has no bytes.
    pub(super) fn required_chunk(self, index: usize) -> Result<&'a [u8]> {
        if let Some(data) = self.chunk(index) {
            return Ok(data);
        }
        match self.archive.chunks.get(index) {
            Some(Chunk::Damaged(error)) => Err(error.clone()),
            _ => Err(Error::unsupported("the game stores nothing in this slot")),
        }
    }

    /// The current bytes of the entry's chunk.
    pub(super) fn data(self) -> Result<&'a [u8]> {
        self.required_chunk(self.entry.index)
    }

    /// The entry's chunk without its tail, which is whatever follows the first `len` bytes.
    pub(super) fn data_without_tail(self, len: usize) -> Result<&'a [u8]> {
        let data = self.data()?;
        Ok(data.get(..len).unwrap_or(data))
    }

    /// The current bytes of one of the archive's tables. They are empty if it has no such table.
    pub(super) fn table(self, kind: TableKind) -> &'a [u8] {
        if let Some(edits) = self.edits
            && let Some(edited) = edits.tables.get(&kind)
        {
            return edited;
        }
        self.archive.table(kind).map_or(&[], |table| &table.bytes)
    }

    /// The entry as the game shipped it, without any edits.
    pub(super) fn original(self) -> Self {
        Self { edits: None, ..self }
    }

    /// The entry's chunk as the game shipped it. It is empty if it was absent or damaged.
    pub(super) fn original_data(self) -> &'a [u8] {
        self.archive.chunk(self.entry.index).unwrap_or_default()
    }

    /// Whether `asset` is what the game shipped in this entry. A coder must never refuse such an
    /// asset, even if it could not encode it.
    pub(super) fn is_original(self, asset: &Asset) -> bool {
        self.original().read().is_ok_and(|original| original == *asset)
    }

    /// Appends to `data` whatever followed the first `original_len` bytes of the original chunk.
    pub(super) fn with_original_tail(self, mut data: Vec<u8>, original_len: usize) -> Vec<u8> {
        if let Some(tail) = self.original_data().get(original_len..) {
            data.extend(tail);
        }
        data
    }

    /// The result of an edit that changes nothing but the entry's chunk.
    pub(super) fn replace_chunk(self, data: Vec<u8>) -> Encoded {
        Encoded { chunks: vec![NewChunk { index: self.entry.index, data }], ..Encoded::default() }
    }

    /// The result of an edit that changes the entry's chunk and its record in a size table.
    pub(super) fn replace_chunk_and_record(
        self,
        data: Vec<u8>,
        place: RecordPlace,
        record: &[u8],
    ) -> Result<Encoded> {
        let mut table = self.chunk(place.table_chunk).unwrap_or_default().to_vec();
        if !self.entry.is_in_files() {
            table.resize(table.len().max((place.number + 1) * record.len()), 0);
        }
        overwrite(&mut table, place.number * record.len(), record)?;

        let mut encoded = self.replace_chunk(data);
        encoded.chunks.push(NewChunk { index: place.table_chunk, data: table });
        Ok(encoded)
    }

    /// The error for an asset of another kind than the entry holds.
    pub(super) fn wrong_kind(self) -> Error {
        Error::invalid(format!(
            "this entry holds an asset of the kind {:?}, but the new asset is of another kind",
            self.entry.kind()
        ))
    }
}
