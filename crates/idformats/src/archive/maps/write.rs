//! Writes a file of levels, and its map header.

use std::ops::Range;

use huff_core::Frequencies;

use super::headers::{LevelHeader, MapHeader};
use super::plane_codec::{PlaneCodec, rlew_with_size_word};
use super::{Maps, PLANES, StoredLevel};
use crate::archive::container::{Scope, verify_read_back};
use crate::archive::dictionary_choice::write_with_suitable_dictionary;
use crate::archive::offsets::MAX_TAIL;
use crate::archive::{Container, MARKER, TableKind, WriteJob, Written, WrittenTable};
use crate::bytes::{Reader, from_words};
use crate::error::check_at_most;
use crate::{Error, Result};

impl Container for Maps {
    fn describe(&self) -> String {
        self.codec.name().into()
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        let PlaneCodec::Huffman(huffman) = &self.codec else {
            return self.write_with_codec(job, &self.codec, Scope::Edited);
        };
        write_with_suitable_dictionary(
            job,
            &huffman.dictionary,
            |slot| self.byte_frequencies(job, slot),
            |dictionary, scope| self.write_with_codec(job, &PlaneCodec::huffman(dictionary), scope),
        )
    }
}

impl Maps {
    /// Counts the bytes that the name and the planes of a level feed to the Huffman encoder.
    fn byte_frequencies(&self, job: &WriteJob<'_>, slot: usize) -> Frequencies {
        let mut frequencies = Frequencies::default();
        // A chunk that does not parse is reported when the level is written.
        if let Some(Ok(level)) = job.data(slot).map(StoredLevel::from_chunk) {
            frequencies.add(&level.name);
            for cells in level.planes.iter().flatten() {
                frequencies.add(&from_words(&rlew_with_size_word(cells, self.header.rlew_tag)));
            }
        }
        frequencies
    }

    fn write_with_codec(
        &self,
        job: &WriteJob<'_>,
        codec: &PlaneCodec,
        scope: Scope,
    ) -> Result<Written> {
        let slot_count = self.header.level_starts.len();
        if (0..slot_count).all(|slot| job.data_to_encode(slot, scope).is_none()) {
            return Ok(job.unchanged());
        }

        // A damaged level cannot be moved. If there is one, the original file stays whole, and the
        // edited levels follow it.
        let only_appends = job.damaged_chunks().next().is_some();
        let kept = if only_appends { job.stored } else { self.bytes_before_levels(job.stored) };
        let header = self.header.clone();
        let mut writer = Writer { original: self, job, codec, scope, data: kept.to_vec(), header };

        let mut errors = Vec::new();
        for slot in 0..slot_count {
            if only_appends && job.data_to_encode(slot, scope).is_none() {
                continue;
            }
            if let Err(error) = writer.append_level(slot) {
                errors.push(error.in_chunk(slot));
            }
        }
        Error::gather(errors)?;
        if !only_appends {
            writer.data.extend(self.bytes_after_levels(job.stored));
        }

        writer.verify()?;
        let tables = vec![WrittenTable { kind: TableKind::MapHeader, bytes: writer.header.bytes }];
        Ok(Written { data: writer.data, tables, ..Written::default() })
    }

    /// The bytes that stand before the first level, such as `TED5v1.0`.
    fn bytes_before_levels<'a>(&self, data: &'a [u8]) -> &'a [u8] {
        let mut offsets = Vec::new();
        for start in self.header.used_starts() {
            offsets.push(start);
            // The planes of a level with a damaged header cannot be found.
            if let Ok(header) = self.level_header(start, data) {
                offsets.extend(header.used_spans().map(|span| span.start));
            }
        }
        let first_offset = offsets.into_iter().min().unwrap_or(0);
        &data[..first_offset.min(data.len())]
    }

    /// The bytes that stand after the last level. If they are more than a short tail, an editor
    /// left them behind, and they are dropped.
    fn bytes_after_levels<'a>(&self, data: &'a [u8]) -> &'a [u8] {
        let mut end = 0;
        for (slot, &start) in self.header.level_starts.iter().enumerate() {
            let Some(start) = start else { continue };
            let Ok(header) = self.level_header(start, data) else { continue };
            end = end.max(start + self.header.stored_header_len(slot));
            for span in header.used_spans() {
                end = end.max(span.end);
            }
        }

        let rest = Reader::at(data, end).rest();
        let tail = rest.strip_prefix(MARKER).unwrap_or(rest);
        if tail.len() <= MAX_TAIL { tail } else { &[] }
    }
}

/// A file of levels that is being written.
struct Writer<'a> {
    original: &'a Maps,
    job: &'a WriteJob<'a>,
    /// The codec for the new file. Its dictionary may differ from the original's.
    codec: &'a PlaneCodec,
    scope: Scope,
    /// The bytes of the new file so far.
    data: Vec<u8>,
    /// The map header for the new file.
    header: MapHeader,
}

/// A level of the original file, whose unchanged planes can be copied without encoding them.
struct ReusableLevel {
    planes: Vec<Option<Vec<u16>>>,
    /// Where each plane is stored in the original file.
    spans: Vec<Range<usize>>,
}

impl Writer<'_> {
    /// Appends a level's planes and then its header. In this order no header lands on offset 0,
    /// which would mark a free slot.
    fn append_level(&mut self, slot: usize) -> Result<()> {
        let Some(chunk) = self.job.data(slot) else {
            return Ok(());
        };
        let StoredLevel { width, height, name, planes } = StoredLevel::from_chunk(chunk)?;
        let reusable = self.reusable_level(slot)?;

        let mut plane_spans = Vec::with_capacity(PLANES);
        for (index, plane) in planes.iter().enumerate() {
            let start = self.data.len();
            match (plane, &reusable) {
                (None, _) => {}
                (Some(_), Some(original)) if original.planes[index] == *plane => {
                    self.data.extend_from_slice(&self.job.stored[original.spans[index].clone()]);
                }
                (Some(cells), _) => {
                    self.data.extend(self.codec.encode(cells, self.header.rlew_tag)?);
                }
            }
            plane_spans.push(start..self.data.len());
        }

        self.append_level_header(slot, &LevelHeader { plane_spans, width, height, name })
    }

    /// The original level in `slot`, or `None` if there is none or every plane must be encoded.
    fn reusable_level(&self, slot: usize) -> Result<Option<ReusableLevel>> {
        if self.scope == Scope::All || self.job.rebuild {
            return Ok(None);
        }
        let (Some(chunk), Some(start)) =
            (self.job.chunks[slot].data(), self.original.header.level_starts[slot])
        else {
            return Ok(None);
        };
        let planes = StoredLevel::from_chunk(chunk)?.planes;
        let spans = self.original.level_header(start, self.job.stored)?.plane_spans;
        Ok(Some(ReusableLevel { planes, spans }))
    }

    /// Appends a level's header, and enters it in the map header.
    fn append_level_header(&mut self, slot: usize, level_header: &LevelHeader) -> Result<()> {
        let bytes = level_header.to_bytes()?;
        self.header.set_level_start(slot, self.data.len())?;

        if let PlaneCodec::Huffman(huffman) = self.codec {
            let stored = huffman.encoder.encode(&bytes)?.into_bytes();
            let unit = "bytes in the level's header";
            check_at_most(stored.len(), u8::MAX.into(), unit, "Shorten the level's name")?;
            self.header.set_stored_header_len(slot, stored.len())?;
            self.data.extend(stored);
        } else {
            self.data.extend(bytes);
            // Omnispeak reads the marker as part of the header.
            self.data.extend(MARKER);
        }
        Ok(())
    }

    /// Checks that every level which was encoded reads back from the new file.
    fn verify(&self) -> Result<()> {
        let new_maps = Maps::parse(&self.header.bytes, self.codec.clone(), &self.data)?;
        for (slot, start) in new_maps.header.level_starts.iter().enumerate() {
            let Some(expected) = self.job.data_to_encode(slot, self.scope) else { continue };
            let read_back = start.and_then(|start| new_maps.read_level(start, &self.data).ok());
            verify_read_back(slot, read_back.as_deref(), expected)?;
        }
        Ok(())
    }
}
