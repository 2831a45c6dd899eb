//! Graphics and audio archives: chunks back to back, found through an offset table.
//!
//! A chunk of AUDIOT is plain bytes, and `!ID!` if a section ends there. The other archives have
//! Huffman chunks, which [`huffman_chunks`] describes.

use huff_core::Frequencies;

use super::container::{Scope, empty_chunk_error, verify_read_back};
use super::dictionary_choice::{not_optimized, write_with_suitable_dictionary};
use super::growth::Renumbered;
use super::huffman_chunks::{self, HuffmanCoding, PairedDictionary, Sizing};
use super::offsets::{OffsetTable, Slot};
use super::{Chunk, Container, TableKind, WriteJob, Written, WrittenTable, without_marker};
use crate::error::{check_at_most, figure};
use crate::limits::{self, Allowance};
use crate::{Error, Result};

/// The most bytes in a stored chunk, with its prefix and marker. The engines read a chunk in one
/// call with a 16-bit length.
pub(crate) const MAX_STORED_CHUNK_LEN: usize = 65_535;

/// The writer for a graphics or audio archive.
pub(crate) struct Chunked {
    table: OffsetTable,
    /// How the chunks are compressed, or `None` if they are plain.
    huffman: Option<HuffmanCoding>,
    /// The numbers of the chunks that the original file lacks, in ascending order.
    added_indices: Vec<usize>,
    /// Whether the dictionary only stands for no compression, which is all that the game reads.
    pub stays_plain: bool,
}

/// Turns the content of a chunk into its stored bytes, and back.
pub(super) trait ChunkCodec {
    /// Encodes `data` to replace chunk `index`, whose stored bytes were `original`.
    fn encode(&self, index: usize, data: &[u8], original: &[u8]) -> Result<Vec<u8>>;

    /// Decodes what [`encode`](Self::encode) made from `data_len` bytes.
    fn decode(&self, index: usize, stored: &[u8], data_len: usize) -> Result<Vec<u8>>;
}

/// The codec for chunks that are not compressed.
struct PlainCodec;

impl ChunkCodec for PlainCodec {
    fn encode(&self, _index: usize, data: &[u8], original: &[u8]) -> Result<Vec<u8>> {
        Ok([data, marker_of(original)].concat())
    }

    fn decode(&self, _index: usize, stored: &[u8], _data_len: usize) -> Result<Vec<u8>> {
        Ok(without_marker(stored).to_vec())
    }
}

/// The stored bytes of each chunk that was encoded, and `None` for each that keeps its original
/// bytes.
type EncodedChunks = [Option<Vec<u8>>];

/// An archive's new bytes.
struct NewFile {
    data: Vec<u8>,
    /// The new offset table, or `None` if no chunk has moved.
    table: Option<Vec<u8>>,
}

impl Chunked {
    /// Reads an archive whose chunks are not compressed.
    pub fn read_plain(
        data: &[u8],
        table: OffsetTable,
        allowance: &Allowance,
    ) -> Result<(Self, Vec<Chunk>)> {
        for (_, span) in table.spans() {
            allowance.spend(span.len())?;
        }

        let mut chunks = Vec::with_capacity(table.slots.len());
        for index in 0..table.slots.len() {
            chunks.push(match stored_chunk(&table, index, data) {
                Ok(Some(stored)) => Chunk::Present(without_marker(stored).to_vec()),
                Ok(None) => Chunk::Absent,
                Err(error) => Chunk::Damaged(error),
            });
        }
        Ok((Self { table, huffman: None, added_indices: Vec::new(), stays_plain: false }, chunks))
    }

    /// Reads an archive of Huffman chunks. `sizings` has one element for each slot of `table`.
    pub fn read_huffman(
        data: &[u8],
        table: OffsetTable,
        dictionary: PairedDictionary,
        sizings: Vec<Sizing>,
        allowance: &Allowance,
    ) -> Result<(Self, Vec<Chunk>)> {
        let (coding, chunks) = huffman_chunks::read(data, &table, dictionary, sizings, allowance)?;
        Ok((
            Self { table, huffman: Some(coding), added_indices: Vec::new(), stays_plain: false },
            chunks,
        ))
    }
}

/// The stored bytes of a chunk, or `None` if the chunk has no content.
pub(super) fn stored_chunk<'a>(
    table: &OffsetTable,
    index: usize,
    data: &'a [u8],
) -> Result<Option<&'a [u8]>> {
    if let Slot::Outside(offset) = table.slots[index] {
        let message = format!("its offset, {}, lies past the end of the file", figure(offset));
        return Err(Error::damaged(message));
    }
    let stored = table.stored(index, data);
    if without_marker(stored).is_empty() { Ok(None) } else { Ok(Some(stored)) }
}

/// The `!ID!` marker at the end of `stored`, or no bytes if there is none.
pub(super) fn marker_of(stored: &[u8]) -> &[u8] {
    &stored[without_marker(stored).len()..]
}

impl Container for Chunked {
    fn describe(&self) -> String {
        let coding =
            if self.huffman.is_some() && !self.stays_plain { "Huffman" } else { "uncompressed" };
        format!("{coding}, {}-byte offsets", self.table.width)
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        if !job.added.is_empty() {
            return self.write_grown(job);
        }
        let mut errors = Vec::new();
        for (&index, data) in job.changes {
            if let Err(error) = self.check_edit(index, data) {
                errors.push(error.in_chunk(index));
            }
        }
        Error::gather(errors)?;

        match &self.huffman {
            Some(coding) => self.write_huffman(job, coding.clone()),
            None => self.write_with_codec(job, Scope::Edited, &PlainCodec),
        }
    }
}

impl Chunked {
    /// Writes an archive that gains chunks, as if it had always had empty slots for them.
    fn write_grown(&self, job: &WriteJob<'_>) -> Result<Written> {
        let renumbered = Renumbered::new(job);
        let grown = Self {
            table: OffsetTable { slots: renumbered.slots(&self.table.slots), ..self.table },
            huffman: self.huffman.as_ref().map(|coding| coding.for_grown(&renumbered)),
            added_indices: renumbered.added_indices(),
            stays_plain: self.stays_plain,
        };
        let Renumbered { sources, chunks, changes } = &renumbered;
        grown
            .write(&WriteJob { chunks, changes, added: &[], ..*job })
            .map_err(|error| error.with_chunks_renumbered(&|index| sources[index].former_index()))
    }

    /// Refuses an edit whose length is wrong, which no choice of dictionary could mend.
    fn check_edit(&self, index: usize, data: &[u8]) -> Result<()> {
        let len = data.len();
        if len == 0 {
            return Err(empty_chunk_error());
        }
        match self.huffman.as_ref().map(|coding| coding.sizing(index)) {
            Some(Sizing::Tile(size)) if len != size => {
                let message = format!("it has {len} bytes, and a tile has exactly {size}");
                Err(Error::engine_limit(len, size, message))
            }
            Some(Sizing::Tiles(size)) if !len.is_multiple_of(size) => {
                let message =
                    format!("it has {len} bytes, and must be whole tiles of {size} bytes each");
                Err(Error::engine_limit(len, len.next_multiple_of(size), message))
            }
            _ => limits::check_chunk(len),
        }
    }

    /// Writes a Huffman archive with a dictionary that suits its chunks. If the archive is edited
    /// or optimised, its wrong size prefixes are mended too.
    fn write_huffman(&self, job: &WriteJob<'_>, mut coding: HuffmanCoding) -> Result<Written> {
        // Other tools believe a wrong size prefix, so an archive that changes gets right ones.
        let mut changes = job.changes.clone();
        if !job.changes.is_empty() || job.optimize {
            coding.mend_wrong_prefixes(job.chunks, &mut changes);
        }
        let job = &WriteJob { changes: &changes, ..*job };

        if self.stays_plain {
            let codec = coding.codec(coding.dictionary())?;
            let written = self.write_with_codec(job, Scope::Edited, &codec)?;
            return Ok(not_optimized(written, job, "the game reads this file without one"));
        }
        write_with_suitable_dictionary(
            job,
            coding.dictionary(),
            |index| Frequencies::of(job.data(index).unwrap_or_default()),
            |dictionary, scope| self.write_with_codec(job, scope, &coding.codec(dictionary)?),
        )
    }

    fn write_with_codec(
        &self,
        job: &WriteJob<'_>,
        scope: Scope,
        codec: &impl ChunkCodec,
    ) -> Result<Written> {
        let encoded = self.encode_chunks(job, scope, codec)?;
        let file = match self.overwrite_in_place(job.stored, &encoded) {
            Some(data) => NewFile { data, table: None },
            None => self.lay_out_again(job.stored, &encoded)?,
        };
        self.verify(job, scope, codec, &file)?;

        let mut written = Written::from(file.data);
        if let Some(table) = file.table {
            written.tables.push(WrittenTable { kind: TableKind::Offsets, bytes: table });
        }
        Ok(written)
    }

    /// Encodes the chunks in `scope`. The error lists every chunk that fails.
    fn encode_chunks(
        &self,
        job: &WriteJob<'_>,
        scope: Scope,
        codec: &impl ChunkCodec,
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let mut encoded = vec![None; job.chunks.len()];
        let mut errors = Vec::new();
        for (index, slot) in encoded.iter_mut().enumerate() {
            let Some(data) = job.data_to_encode(index, scope) else { continue };
            let original = self.table.stored(index, job.stored);
            let outcome = if job.allows_large_chunks {
                codec.encode(index, data, original)
            } else {
                encode_within_limit(codec, index, data, original)
            };
            match outcome {
                Ok(stored) => *slot = Some(stored),
                Err(error) => errors.push(error.in_chunk(index)),
            }
        }
        Error::gather(errors)?;
        Ok(encoded)
    }

    /// Writes each encoded chunk over its original bytes, so that the table can stay as it is, with
    /// all its oddities.
    ///
    /// Returns `None` if a chunk changes its length, or if chunks that share an offset now differ.
    fn overwrite_in_place(&self, original: &[u8], encoded: &EncodedChunks) -> Option<Vec<u8>> {
        let mut overwrites = Vec::new();
        for (slot, stored) in self.table.slots.iter().zip(encoded) {
            let Some(stored) = stored else { continue };
            let Slot::Span(span) = slot else { return None };
            if span.len() != stored.len() {
                return None;
            }
            overwrites.push((span.clone(), stored));
        }

        let mut data = original.to_vec();
        for (span, stored) in overwrites {
            data[span].copy_from_slice(stored);
        }
        for (index, span) in self.table.spans() {
            let expected = encoded[index].as_deref().unwrap_or(&original[span.clone()]);
            if data[span] != *expected {
                return None;
            }
        }
        Some(data)
    }

    /// Gives every chunk a new place. The bytes before the first chunk and after the last stay.
    ///
    /// The chunks go in the order of their numbers, because the engines take a chunk's length from
    /// the next entry of the table.
    fn lay_out_again(&self, original: &[u8], encoded: &EncodedChunks) -> Result<NewFile> {
        let first_start = self.table.spans().map(|(_, span)| span.start).min().unwrap_or(0);
        let encoded_len: usize = encoded.iter().flatten().map(Vec::len).sum();
        let mut data = Vec::with_capacity(original.len() + encoded_len);
        data.extend_from_slice(&original[..first_start]);

        let mut starts = Vec::with_capacity(encoded.len());
        let mut held_marker: &[u8] = &[];
        for (index, stored) in encoded.iter().enumerate() {
            let is_sparse = stored.is_none() && self.table.slots[index] == Slot::Sparse;
            starts.push(if is_sparse { None } else { Some(data.len()) });

            // A marker ends its section, so it moves behind the chunks that the section gains.
            let stored = stored.as_deref().unwrap_or(self.table.stored(index, original));
            if self.added_indices.binary_search(&(index + 1)).is_ok() {
                data.extend_from_slice(without_marker(stored));
                if held_marker.is_empty() {
                    held_marker = marker_of(stored);
                }
            } else {
                data.extend_from_slice(stored);
                data.extend_from_slice(std::mem::take(&mut held_marker));
            }
        }

        let table = self.table.encode(&starts, data.len())?;
        data.extend(&original[self.table.end..]);
        Ok(NewFile { data, table: Some(table) })
    }

    /// Checks that every chunk in `scope` reads back from the new file.
    fn verify(
        &self,
        job: &WriteJob<'_>,
        scope: Scope,
        codec: &impl ChunkCodec,
        file: &NewFile,
    ) -> Result<()> {
        let tail_len = job.stored.len() - self.table.end;
        let table = match &file.table {
            Some(bytes) => {
                &OffsetTable::parse(bytes, self.table.width, file.data.len() - tail_len)?
            }
            None => &self.table,
        };

        for index in 0..job.chunks.len() {
            let Some(expected) = job.data_to_encode(index, scope) else { continue };
            let read_back = codec.decode(index, table.stored(index, &file.data), expected.len());
            verify_read_back(index, read_back.ok().as_deref(), expected)?;
        }
        Ok(())
    }
}

/// Encodes one chunk, and refuses it if the engines could not read that much.
fn encode_within_limit(
    codec: &impl ChunkCodec,
    index: usize,
    data: &[u8],
    original: &[u8],
) -> Result<Vec<u8>> {
    let stored = codec.encode(index, data, original)?;
    // A mod for a source port may already be over the limit, which then does not apply.
    if original.len() <= MAX_STORED_CHUNK_LEN {
        let remedy = "Make it smaller, or give it less detail";
        check_at_most(stored.len(), MAX_STORED_CHUNK_LEN, "bytes in the packed file", remedy)?;
    }
    Ok(stored)
}
