//! Graphics and audio archives: chunks back to back, found through an offset table.
//!
//! A Huffman chunk is a u32 decoded size (tiles have none), the stream, a spare zero byte if the
//! stream ends on a byte boundary (graphics only), and `!ID!` if a section ends there.
//! AUDIOT's chunks are plain bytes and the marker.

use std::ops::Range;

use huff_core::{Decoder, Dictionary, Encoder, Frequencies};

use super::offsets::{OffsetTable, Slot};
use super::{
    Changes, Chunk, Container, Job, MARKER, TableKind, Which, Written, dictionary_choice, verify,
};
use crate::bytes::{Put, Reader};
use crate::error::{at_most, figure};
use crate::limits::{self, Allowance};
use crate::{Error, Result};

/// The engines read a stored chunk, with its prefix and marker, in one 16-bit call.
pub(crate) const MAX_STORED: usize = 65_535;
const PREFIX: usize = 4;
/// Bytes after a stream that spare bytes, a marker and padding can explain.
const MAX_LEFTOVER: usize = 20;

/// Where a Huffman chunk's decoded size comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sizing {
    /// Its u32 prefix.
    Prefix,
    /// Its prefix, or a byte less. Keen Dreams ships an effect whose stream lacks the closing 0,
    /// which the engine never reads.
    Sound,
    /// Such an effect, with its true size.
    Short(usize),
    /// It has a prefix, but a wrong one. The engines do not read it on the size tables.
    WrongPrefix(usize),
    /// It is one tile of this size.
    Tile(usize),
    /// It is as many whole tiles of this size as its stream holds.
    Tiles(usize),
}

impl Sizing {
    fn prefix_len(self) -> usize {
        if matches!(self, Self::Tile(_) | Self::Tiles(_)) { 0 } else { PREFIX }
    }

    /// The stream, and the number of bytes to decode from it.
    fn split<'a>(self, stored: &'a [u8], decoder: &Decoder) -> Result<(&'a [u8], usize)> {
        let mut reader = Reader::new(stored);
        let prefix = reader.take(self.prefix_len())?;
        let stream = reader.rest();
        let len = match self {
            Self::Prefix | Self::Sound => crate::bytes::number(prefix),
            Self::Short(len) | Self::WrongPrefix(len) | Self::Tile(len) => len,
            Self::Tiles(size) => {
                limits::check_chunk(stream.len().saturating_mul(8))?;
                decoder.decode_all(without_marker(stream)).bytes().len() / size * size
            }
        };
        if len.div_ceil(8) > stream.len() {
            return Err(
                huff_core::Error::EndsEarly { stream_len: stream.len(), expected: len }.into()
            );
        }
        limits::check_chunk(len)?;
        Ok((stream, len))
    }
}

pub(crate) fn without_marker(stored: &[u8]) -> &[u8] {
    stored.strip_suffix(MARKER).unwrap_or(stored)
}

pub(crate) struct Chunked {
    table: OffsetTable,
    huffman: Option<Huffman>,
}

#[derive(Clone)]
struct Huffman {
    dictionary: Dictionary,
    sizings: Vec<Sizing>,
    /// For each chunk, the stored bytes up to the end of its stream.
    stream_ends: Vec<usize>,
    spare_bytes: bool,
}

fn slot_chunk(table: &OffsetTable, index: usize, data: &[u8]) -> Option<Chunk> {
    if let Slot::Outside(offset) = table.slots[index] {
        let message = format!("its offset, {}, lies past the end of the file", figure(offset));
        return Some(Chunk::Damaged(Error::damaged(message)));
    }
    without_marker(table.stored(index, data)).is_empty().then_some(Chunk::Absent)
}

/// Reads an archive whose chunks are not compressed.
pub(crate) fn read_plain(
    data: &[u8],
    table: OffsetTable,
    allowance: &Allowance,
) -> Result<(Chunked, Vec<Chunk>)> {
    table.spans().try_for_each(|(_, span)| allowance.spend(span.len()))?;
    let chunk = |index| {
        let present = || Chunk::Present(without_marker(table.stored(index, data)).to_vec());
        slot_chunk(&table, index, data).unwrap_or_else(present)
    };
    let chunks = (0..table.slots.len()).map(chunk).collect();
    Ok((Chunked { table, huffman: None }, chunks))
}

/// Reads an archive of Huffman chunks, with one sizing for each slot.
pub(crate) fn read_huffman(
    data: &[u8],
    table: OffsetTable,
    dictionary: Dictionary,
    mut sizings: Vec<Sizing>,
    allowance: &Allowance,
) -> Result<(Chunked, Vec<Chunk>)> {
    let decoder = Decoder::new(&dictionary);
    let mut chunks = Vec::with_capacity(sizings.len());
    let mut indices = Vec::new();
    let mut streams = Vec::new();
    for (index, sizing) in sizings.iter().enumerate() {
        let stored = table.stored(index, data);
        let mut chunk = slot_chunk(&table, index, data);
        if chunk.is_none() {
            let split = sizing.split(stored, &decoder);
            allowance.spend(split.as_ref().map_or(0, |&(_, len)| len).max(stored.len()))?;
            match split {
                Ok(stream) => {
                    indices.push(index);
                    streams.push(stream);
                }
                Err(error) => chunk = Some(Chunk::Damaged(error)),
            }
        }
        chunks.push(chunk.unwrap_or(Chunk::Absent));
    }

    let mut stream_ends = vec![0; chunks.len()];
    let mut spare_bytes = false;
    let mut outputs: Vec<Vec<u8>> = streams.iter().map(|&(_, len)| vec![0; len]).collect();
    let mut pairs: Vec<_> =
        streams.iter().zip(&mut outputs).map(|(job, out)| (job.0, &mut out[..])).collect();
    let results = decoder.decode_batch(&mut pairs);
    for (((index, (stream, len)), mut output), mut bits) in
        indices.into_iter().zip(streams).zip(outputs).zip(results)
    {
        if bits.is_err()
            && sizings[index] == Sizing::Sound
            && len > 1
            && let Ok(short) = decoder.decode(stream, len - 1)
        {
            bits = Ok(short.bit_len());
            output = short.into_bytes();
            sizings[index] = Sizing::Short(len - 1);
        }
        if let Ok(bits) = bits {
            stream_ends[index] = sizings[index].prefix_len() + bits.div_ceil(8);
            let trailer = &table.stored(index, data)[stream_ends[index]..];
            spare_bytes |= bits.is_multiple_of(8) && without_marker(trailer) == [0];
        }
        chunks[index] = bits.map(|_| output).map_err(Error::from).into();
    }
    let huffman = Huffman { dictionary, sizings, stream_ends, spare_bytes };
    huffman.doubt_long_leftovers(&table, &mut chunks);
    Ok((Chunked { table, huffman: Some(huffman) }, chunks))
}

impl Container for Chunked {
    fn describe(&self) -> String {
        let coding = if self.huffman.is_some() { "Huffman" } else { "uncompressed" };
        format!("{coding}, {}-byte offsets", self.table.width)
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        let faults = job
            .changes
            .iter()
            .map(|(&index, data)| self.check(index, data).map_err(|e| e.in_chunk(index)));
        Error::gather(faults.filter_map(Result::err))?;
        let Some(huffman) = &self.huffman else {
            let encode = |_, data: &[u8], old: &[u8]| Ok([data, marker_of(old)].concat());
            return self.write_with(job, Which::Edited, encode, |_, stored| {
                Ok(without_marker(stored).to_vec())
            });
        };
        // Other tools believe a wrong prefix, so it does not outlive the original archive.
        let mut huffman = huffman.clone();
        let mut changes = job.changes.clone();
        if !job.changes.is_empty() || job.optimize {
            huffman.mend_prefixes(job.chunks, &mut changes);
        }
        let job = &Job { changes: &changes, ..*job };
        let content = |index| Frequencies::of(job.data(index).unwrap_or_default());
        dictionary_choice::with_dictionary(
            job,
            &huffman.dictionary,
            content,
            |dictionary, which| {
                let encoder = Encoder::new(dictionary);
                let decoder = Decoder::new(&Dictionary::from_bytes(&dictionary.to_bytes())?);
                let encode =
                    |index, data: &[u8], old: &[u8]| huffman.encode(&encoder, index, data, old);
                let decode = |index: usize, stored: &[u8]| {
                    let sizing = huffman.sizing_for(index, job.data(index).unwrap_or_default());
                    let (stream, len) = sizing.split(stored, &decoder)?;
                    Ok(decoder.decode(stream, len)?.into_bytes())
                };
                self.write_with(job, which, encode, decode)
            },
        )
    }
}

fn marker_of(stored: &[u8]) -> &[u8] {
    &stored[without_marker(stored).len()..]
}

impl Huffman {
    /// Damage as often makes a stream finish too soon as too late. If only a few chunks leave much
    /// unread before their neighbour, that is damage and not a tool's habit.
    fn doubt_long_leftovers(&self, table: &OffsetTable, chunks: &mut [Chunk]) {
        let leftover = |(index, span): (usize, Range<usize>)| {
            let next_is_here = match table.slots.get(index + 1) {
                Some(Slot::Span(next)) => next.start == span.end,
                _ => false,
            };
            let left = span.len() - self.stream_ends[index];
            let sized = !matches!(
                self.sizings[index],
                Sizing::Short(_) | Sizing::WrongPrefix(_) | Sizing::Tiles(_)
            );
            (sized && next_is_here && left > MAX_LEFTOVER && chunks[index].data().is_some())
                .then_some((index, left))
        };
        let doubtful: Vec<(usize, usize)> = table.spans().filter_map(leftover).collect();
        if doubtful.len() * 4 <= table.spans().count() {
            for (index, left) in doubtful {
                let message =
                    format!("its stream ends {} bytes before the chunk does", figure(left));
                chunks[index] = Chunk::Damaged(Error::damaged(message));
            }
        }
    }

    fn mend_prefixes(&mut self, chunks: &[Chunk], changes: &mut Changes) {
        for (index, sizing) in self.sizings.iter_mut().enumerate() {
            if let (Sizing::WrongPrefix(_), Some(data)) = (*sizing, chunks[index].data()) {
                *sizing = Sizing::Prefix;
                changes.entry(index).or_insert_with(|| data.to_vec());
            }
        }
    }

    /// A wrong prefix is kept only while the size stays.
    fn sizing_for(&self, index: usize, data: &[u8]) -> Sizing {
        match self.sizings[index] {
            Sizing::Short(len) | Sizing::WrongPrefix(len) if len != data.len() => Sizing::Prefix,
            sizing => sizing,
        }
    }

    fn encode(&self, encoder: &Encoder, index: usize, data: &[u8], old: &[u8]) -> Result<Vec<u8>> {
        let stream = encoder.encode(data)?;
        let mut stored = Vec::with_capacity(stream.bytes().len() + 9);
        match self.sizing_for(index, data) {
            Sizing::Prefix | Sizing::Sound => stored.put(PREFIX, data.len())?,
            Sizing::Short(_) | Sizing::WrongPrefix(_) => {
                stored.extend(Reader::new(old).take(PREFIX)?)
            }
            Sizing::Tile(_) | Sizing::Tiles(_) => {}
        }
        stored.extend(stream.bytes());
        let (old_stream, old_trailer) = old.split_at(self.stream_ends[index]);
        // Tools differ in what they leave after a stream, so an unchanged one keeps its own.
        let used_bits = u8::MAX >> (stream.bytes().len() * 8 - stream.bit_len());
        let old_end = old_stream.split_last().map(|(last, rest)| (last & used_bits, rest));
        if stored.split_last().map(|(last, rest)| (*last, rest)) == old_end {
            stored = old.to_vec();
        } else {
            stored.extend((self.spare_bytes && stream.bit_len().is_multiple_of(8)).then_some(0));
            stored.extend(marker_of(old_trailer));
        }
        Ok(stored)
    }
}

impl Chunked {
    /// Refuses what no dictionary can mend.
    fn check(&self, index: usize, data: &[u8]) -> Result<()> {
        let len = data.len();
        match self.huffman.as_ref().map(|huffman| huffman.sizings[index]) {
            _ if len == 0 => Err(super::emptied()),
            Some(Sizing::Tile(size)) if len != size => Err(Error::engine(
                len,
                size,
                format!("it has {len} bytes, and a tile has exactly {size}"),
            )),
            Some(Sizing::Tiles(size)) if !len.is_multiple_of(size) => {
                let message = format!("it has {len} bytes, and must be whole tiles of {size}");
                Err(Error::engine(len, len.next_multiple_of(size), message))
            }
            _ => limits::check_chunk(len),
        }
    }

    fn write_with(
        &self,
        job: &Job<'_>,
        which: Which,
        encode: impl Fn(usize, &[u8], &[u8]) -> Result<Vec<u8>>,
        decode: impl Fn(usize, &[u8]) -> Result<Vec<u8>>,
    ) -> Result<Written> {
        let mut fresh: Vec<Option<Vec<u8>>> = vec![None; job.chunks.len()];
        let mut errors = Vec::new();
        for (index, fresh) in fresh.iter_mut().enumerate() {
            let Some(data) = job.to_encode(index, which) else { continue };
            let old = self.table.stored(index, job.stored);
            let stored = encode(index, data, old).and_then(|stored| {
                // A mod for a source port may already be over the limit.
                let allowed = if old.len() > MAX_STORED { usize::MAX } else { MAX_STORED };
                at_most(stored.len(), allowed, "bytes when stored", "Make it smaller or plainer")?;
                Ok(stored)
            });
            match stored {
                Ok(stored) => *fresh = Some(stored),
                Err(error) => errors.push(error.in_chunk(index)),
            }
        }
        Error::gather(errors)?;

        let (data, new_table) = match self.patch_in_place(job.stored, &fresh) {
            Some(data) => (data, None),
            None => self.lay_out(job.stored, &fresh).map(|(data, table)| (data, Some(table)))?,
        };
        let end = data.len() - (job.stored.len() - self.table.end);
        let reread = new_table.as_ref().map(|t| OffsetTable::parse(t, self.table.width, end));
        let reread = reread.transpose()?;
        let table = reread.as_ref().unwrap_or(&self.table);
        for index in (0..fresh.len()).filter(|&index| fresh[index].is_some()) {
            let decoded = decode(index, table.stored(index, &data)).ok();
            verify(index, decoded.as_deref(), job.data(index).unwrap_or_default())?;
        }
        let tables = new_table.map(|table| (TableKind::Offsets, table)).into_iter().collect();
        Ok(Written { data, tables, ..Written::default() })
    }

    /// If no chunk changes its length, the table stays as it is, oddities included.
    fn patch_in_place(&self, old: &[u8], fresh: &[Option<Vec<u8>>]) -> Option<Vec<u8>> {
        let mut data = old.to_vec();
        for (slot, stored) in self.table.slots.iter().zip(fresh) {
            match (slot, stored) {
                (_, None) => {}
                (Slot::Span(span), Some(stored)) if span.len() == stored.len() => {
                    data[span.clone()].copy_from_slice(stored);
                }
                _ => return None,
            }
        }
        // Chunks that share an offset must still agree.
        let intact = |(index, span): (usize, Range<usize>)| {
            data[span.clone()] == *fresh[index].as_deref().unwrap_or(&old[span])
        };
        let all_intact = self.table.spans().all(intact);
        all_intact.then_some(data)
    }

    /// Writes the chunks in their order, since the engines take a length from the next entry.
    fn lay_out(&self, old: &[u8], fresh: &[Option<Vec<u8>>]) -> Result<(Vec<u8>, Vec<u8>)> {
        let lead = self.table.spans().map(|(_, span)| span.start).min().unwrap_or(0);
        let mut data = old[..lead].to_vec();
        let mut starts = Vec::with_capacity(fresh.len());
        for (index, stored) in fresh.iter().enumerate() {
            let sparse = stored.is_none() && self.table.slots[index] == Slot::Sparse;
            starts.push((!sparse).then_some(data.len()));
            data.extend_from_slice(stored.as_deref().unwrap_or(self.table.stored(index, old)));
        }
        let table = self.table.write(&starts, data.len())?;
        data.extend(&old[self.table.end..]);
        Ok((data, table))
    }
}
