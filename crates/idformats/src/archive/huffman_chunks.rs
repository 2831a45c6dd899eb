//! The Huffman chunks of graphics and audio archives.
//!
//! A chunk is a u32 decoded size (tiles have none), the stream, a spare zero byte if the stream
//! ends on a byte boundary (graphics only), and `!ID!` if a section ends there.

use std::sync::Arc;

use huff_core::{Decoder, Dictionary, Encoder};

use super::chunked::{ChunkCodec, marker_of, stored_chunk};
use super::growth::{Renumbered, Source};
use super::offsets::{OffsetTable, Slot};
use super::{Changes, Chunk, MARKER, without_marker};
use crate::bytes::{Put, Reader, number};
use crate::error::figure;
use crate::limits::{self, Allowance};
use crate::{Error, Kind, Result, threads};

/// The length of the decoded size with which a chunk starts.
pub(crate) const PREFIX_LEN: usize = 4;
/// The most bytes after a stream that spare bytes, a marker and padding can explain.
const MAX_LEFTOVER: usize = 20;
/// A second thread saves more than it costs if an archive decodes to at least this many bytes.
const MIN_LEN_FOR_TWO_THREADS: usize = 256 << 10;

/// Where a Huffman chunk's decoded size comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sizing {
    /// The chunk's prefix gives the size.
    Prefix,
    /// The size is what the prefix gives, or one byte less. Keen Dreams ships a sound effect whose
    /// stream lacks the closing 0, which the engine never reads.
    Sound,
    /// The chunk is a sound effect that has proved one byte short. This is its true size.
    ShortSound(usize),
    /// The chunk is a size table with a wrong prefix, and this is its true size. The engines do not
    /// read the prefix of a size table.
    WrongPrefix(usize),
    /// The chunk has no prefix, and is one tile of this size.
    Tile(usize),
    /// The chunk has no prefix, and is as many whole tiles of this size as its stream holds.
    Tiles(usize),
}

/// The compressed part of a chunk.
struct Stream<'a> {
    /// The stored bytes after the prefix. They may go on past the last code.
    bytes: &'a [u8],
    decoded_len: usize,
}

impl Sizing {
    fn prefix_len(self) -> usize {
        match self {
            Self::Prefix | Self::Sound | Self::ShortSound(_) | Self::WrongPrefix(_) => PREFIX_LEN,
            Self::Tile(_) | Self::Tiles(_) => 0,
        }
    }

    /// Finds the stream in a chunk's stored bytes, and how many bytes to decode from it.
    fn find_stream<'a>(self, stored: &'a [u8], decoder: &Decoder) -> Result<Stream<'a>> {
        let mut reader = Reader::new(stored);
        let prefix = reader.take(self.prefix_len())?;
        let bytes = reader.rest();
        let decoded_len = match self {
            Self::Prefix | Self::Sound => number(prefix),
            Self::ShortSound(len) | Self::WrongPrefix(len) | Self::Tile(len) => len,
            Self::Tiles(tile_size) => {
                limits::check_chunk(bytes.len().saturating_mul(8))?;
                let available = decoder.decode_all(without_marker(bytes)).bytes().len();
                available / tile_size * tile_size
            }
        };

        // Every decoded byte takes at least one bit.
        if decoded_len.div_ceil(8) > bytes.len() {
            let error =
                huff_core::Error::EndsEarly { stream_len: bytes.len(), expected: decoded_len };
            return Err(error.into());
        }
        limits::check_chunk(decoded_len)?;
        Ok(Stream { bytes, decoded_len })
    }
}

/// How the chunks of one archive were compressed, so that they can be written the same way.
#[derive(Clone)]
pub(super) struct HuffmanCoding {
    dictionary: Dictionary,
    /// The decoder for `dictionary`. It is kept, because building one takes as long as decoding
    /// several pictures.
    decoder: Arc<Decoder>,
    sizings: Vec<Sizing>,
    /// For each chunk, the number of stored bytes up to the end of its stream, or 0 if the chunk
    /// does not decode.
    stream_ends: Vec<usize>,
    /// Whether the archive has a spare zero byte after a stream that ends on a byte boundary.
    has_spare_bytes: bool,
}

/// An archive's dictionary, with the decoder that was built to test it.
pub(crate) struct PairedDictionary {
    pub dictionary: Dictionary,
    pub decoder: Arc<Decoder>,
}

/// What a stream decodes to.
struct Decoded {
    data: Vec<u8>,
    /// The number of bits that the codes took up.
    bit_len: usize,
}

/// Decodes all chunks of an archive. `sizings` has one element for each slot of `table`.
pub(super) fn read(
    data: &[u8],
    table: &OffsetTable,
    PairedDictionary { dictionary, decoder }: PairedDictionary,
    sizings: Vec<Sizing>,
    allowance: &Allowance,
) -> Result<(HuffmanCoding, Vec<Chunk>)> {
    let mut chunks = vec![Chunk::Absent; sizings.len()];

    // Collect the streams first, because decoding them as a batch is faster.
    let mut indices = Vec::with_capacity(sizings.len());
    let mut streams = Vec::with_capacity(sizings.len());
    for (index, sizing) in sizings.iter().enumerate() {
        match stored_chunk(table, index, data) {
            Ok(Some(stored)) => match sizing.find_stream(stored, &decoder) {
                Ok(stream) => {
                    allowance.spend(stream.decoded_len.max(stored.len()))?;
                    indices.push(index);
                    streams.push(stream);
                }
                Err(error) => {
                    allowance.spend(stored.len())?;
                    chunks[index] = Chunk::Damaged(error);
                }
            },
            Ok(None) => {}
            Err(error) => chunks[index] = Chunk::Damaged(error),
        }
    }
    let results = decode_streams(&decoder, &streams);

    let stream_ends = vec![0; sizings.len()];
    let mut coding =
        HuffmanCoding { dictionary, decoder, sizings, stream_ends, has_spare_bytes: false };
    for ((index, stream), mut result) in indices.into_iter().zip(&streams).zip(results) {
        if result.is_err()
            && coding.sizings[index] == Sizing::Sound
            && let Some(decoded) = decode_without_last_byte(&coding.decoder, stream)
        {
            coding.sizings[index] = Sizing::ShortSound(stream.decoded_len - 1);
            result = Ok(decoded);
        }
        if let Ok(decoded) = &result {
            coding.record_stream_end(index, decoded.bit_len, table.stored(index, data));
        }
        chunks[index] = Chunk::from(result.map(|decoded| decoded.data));
    }

    coding.mark_early_ends_as_damaged(table, &mut chunks);
    Ok((coding, chunks))
}

/// Decodes the streams, and returns a result for each. Many bytes are shared between two threads.
fn decode_streams(
    decoder: &Decoder,
    streams: &[Stream<'_>],
) -> impl Iterator<Item = Result<Decoded>> + use<> {
    let total_len: usize = streams.iter().map(|stream| stream.decoded_len).sum();
    if total_len < MIN_LEN_FOR_TWO_THREADS {
        return decode_batch(decoder, streams).into_iter().chain(Vec::new());
    }

    let mut front_len = 0;
    let mut front_count = 0;
    while front_len < total_len / 2 {
        front_len += streams[front_count].decoded_len;
        front_count += 1;
    }
    let (front, back) = streams.split_at(front_count);
    let (from_back, from_front) =
        threads::join(|| decode_batch(decoder, back), || decode_batch(decoder, front));
    from_front.into_iter().chain(from_back)
}

/// Decodes the streams as one batch, and returns a result for each.
fn decode_batch(decoder: &Decoder, streams: &[Stream<'_>]) -> Vec<Result<Decoded>> {
    let mut outputs: Vec<Vec<u8>> =
        streams.iter().map(|stream| vec![0; stream.decoded_len]).collect();
    let mut batch: Vec<(&[u8], &mut [u8])> = streams
        .iter()
        .zip(&mut outputs)
        .map(|(stream, output)| (stream.bytes, output.as_mut_slice()))
        .collect();
    let bit_lens = decoder.decode_batch(&mut batch);

    outputs
        .into_iter()
        .zip(bit_lens)
        .map(|(data, bit_len)| Ok(Decoded { data, bit_len: bit_len? }))
        .collect()
}

/// Decodes a stream that is one byte short, or returns `None` if it lacks more than that.
fn decode_without_last_byte(decoder: &Decoder, stream: &Stream<'_>) -> Option<Decoded> {
    if stream.decoded_len <= 1 {
        return None;
    }
    let decoded = decoder.decode(stream.bytes, stream.decoded_len - 1).ok()?;
    Some(Decoded { bit_len: decoded.bit_len(), data: decoded.into_bytes() })
}

impl HuffmanCoding {
    /// The dictionary of the original archive.
    pub fn dictionary(&self) -> &Dictionary {
        &self.dictionary
    }

    /// How chunk `index` of the original archive is sized.
    pub fn sizing(&self, index: usize) -> Sizing {
        self.sizings[index]
    }

    /// The coding for the same archive once it has gained chunks.
    pub fn for_grown(&self, renumbered: &Renumbered) -> Self {
        let mut sizings = Vec::new();
        let mut stream_ends = Vec::new();
        for (new_index, source) in renumbered.sources.iter().enumerate() {
            let (sizing, stream_end) = match *source {
                Source::Original(index) => (self.sizings[index], self.stream_ends[index]),
                Source::Added(added) if added.kind == Kind::Tiles => {
                    (Sizing::Tile(renumbered.changes.get(&new_index).map_or(0, Vec::len)), 0)
                }
                Source::Added(_) => (Sizing::Prefix, 0),
            };
            sizings.push(sizing);
            stream_ends.push(stream_end);
        }
        Self { sizings, stream_ends, ..self.clone() }
    }

    /// Notes where a chunk's stream ends, and whether a spare byte follows it.
    fn record_stream_end(&mut self, index: usize, bit_len: usize, stored: &[u8]) {
        let stream_end = self.sizings[index].prefix_len() + bit_len.div_ceil(8);
        self.stream_ends[index] = stream_end;
        if bit_len.is_multiple_of(8) && without_marker(&stored[stream_end..]) == [0] {
            self.has_spare_bytes = true;
        }
    }

    /// Marks a chunk as damaged if its stream ends long before the next chunk starts.
    ///
    /// Damage makes a stream end too early as often as too late. But if more than a quarter of the
    /// chunks end early, that is the habit of the tool that wrote them, and none is marked.
    fn mark_early_ends_as_damaged(&self, table: &OffsetTable, chunks: &mut [Chunk]) {
        let mut early_ends = Vec::new();
        for (index, span) in table.spans() {
            let leftover = span.len() - self.stream_ends[index];
            let has_reliable_size =
                matches!(self.sizings[index], Sizing::Prefix | Sizing::Sound | Sizing::Tile(_));
            let next_chunk_follows = matches!(
                table.slots.get(index + 1),
                Some(Slot::Span(next)) if next.start == span.end
            );
            let is_present = chunks[index].data().is_some();
            if is_present && has_reliable_size && next_chunk_follows && leftover > MAX_LEFTOVER {
                early_ends.push((index, leftover));
            }
        }
        if early_ends.len() * 4 > table.spans().count() {
            return;
        }

        for (index, leftover) in early_ends {
            let message = format!("its compressed data ends {} bytes too early", figure(leftover));
            chunks[index] = Chunk::Damaged(Error::damaged(message));
        }
    }

    /// Adds each chunk with a wrong size prefix to `changes`, so that it is written with a right
    /// one.
    pub fn mend_wrong_prefixes(&mut self, chunks: &[Chunk], changes: &mut Changes) {
        for (index, sizing) in self.sizings.iter_mut().enumerate() {
            if let Sizing::WrongPrefix(_) = sizing
                && let Some(data) = chunks[index].data()
            {
                *sizing = Sizing::Prefix;
                changes.entry(index).or_insert_with(|| data.to_vec());
            }
        }
    }

    /// How chunk `index` is sized when it is written with `data_len` bytes. A prefix that is not
    /// the true size stays only while that size does.
    fn sizing_when_written(&self, index: usize, data_len: usize) -> Sizing {
        match self.sizings[index] {
            Sizing::ShortSound(len) | Sizing::WrongPrefix(len) if len != data_len => Sizing::Prefix,
            sizing => sizing,
        }
    }

    /// Makes the codec that writes this archive's chunks with `dictionary`.
    pub fn codec(&self, dictionary: &Dictionary) -> Result<impl ChunkCodec> {
        let encoder = Encoder::new(dictionary);
        let decoder = if *dictionary == self.dictionary {
            Arc::clone(&self.decoder)
        } else {
            // The decoder is built from the new dictionary's bytes, so that reading back checks
            // them too.
            Arc::new(Decoder::new(&Dictionary::from_bytes(&dictionary.to_bytes())?))
        };
        Ok(HuffmanChunkCodec { coding: self, encoder, decoder })
    }
}

struct HuffmanChunkCodec<'a> {
    coding: &'a HuffmanCoding,
    encoder: Encoder,
    decoder: Arc<Decoder>,
}

impl ChunkCodec for HuffmanChunkCodec<'_> {
    fn encode(&self, index: usize, data: &[u8], original: &[u8]) -> Result<Vec<u8>> {
        let stream = self.encoder.encode(data)?;
        let mut stored = Vec::with_capacity(PREFIX_LEN + stream.bytes().len() + 1 + MARKER.len());
        match self.coding.sizing_when_written(index, data.len()) {
            Sizing::Prefix | Sizing::Sound => stored.put(PREFIX_LEN, data.len())?,
            Sizing::ShortSound(_) | Sizing::WrongPrefix(_) => {
                stored.extend(Reader::new(original).take(PREFIX_LEN)?);
            }
            Sizing::Tile(_) | Sizing::Tiles(_) => {}
        }
        stored.extend(stream.bytes());

        // Tools differ in what they leave after a stream, so an unchanged stream keeps what it had.
        let (original_stream, original_trailer) = original.split_at(self.coding.stream_ends[index]);
        let padding_bits = stream.bytes().len() * 8 - stream.bit_len();
        if equal_except_padding(&stored, original_stream, padding_bits) {
            return Ok(original.to_vec());
        }

        if self.coding.has_spare_bytes && padding_bits == 0 {
            stored.push(0);
        }
        stored.extend(marker_of(original_trailer));
        Ok(stored)
    }

    fn decode(&self, index: usize, stored: &[u8], data_len: usize) -> Result<Vec<u8>> {
        let sizing = self.coding.sizing_when_written(index, data_len);
        let stream = sizing.find_stream(stored, &self.decoder)?;
        Ok(self.decoder.decode(stream.bytes, stream.decoded_len)?.into_bytes())
    }
}

/// Whether `new` equals `original` once the high `padding_bits` of the original's last byte are
/// cleared.
fn equal_except_padding(new: &[u8], original: &[u8], padding_bits: usize) -> bool {
    match (new.split_last(), original.split_last()) {
        (Some((new_last, new_rest)), Some((original_last, original_rest))) => {
            *new_last == original_last & (u8::MAX >> padding_bits) && new_rest == original_rest
        }
        (None, None) => true,
        _ => false,
    }
}
