//! Tests stored chunks against a dictionary, to pair tables with archives and to infer layouts.

use huff_core::Decoder;

use super::names::Role;
use crate::archive::chunked::without_marker;
use crate::archive::offsets::OffsetTable;
use crate::bytes::number;

/// Bytes that may follow a stream: id's tools leave one, others a second.
const SPARE: usize = 2;
/// The sizes of CGA and EGA tiles, plain and masked.
pub(crate) const TILE_SIZES: [usize; 3] = [64, 128, 160];
/// Chunks tried from the start of an archive, and as many again spread over the rest.
const SAMPLE: usize = 16;
/// A longer chunk is judged by its size prefix alone.
const LONGEST: usize = 1 << 17;

pub(crate) struct Probe<'a> {
    pub data: &'a [u8],
    pub table: &'a OffsetTable,
    pub decoder: &'a Decoder,
}

impl Probe<'_> {
    pub fn body(&self, index: usize) -> &[u8] {
        without_marker(self.table.stored(index, self.data))
    }

    /// The size prefix, if the stream could hold that much.
    pub fn prefix(&self, index: usize) -> Option<usize> {
        // Guessing a layout asks this of thousands of chunks that do not exist, so no error is
        // made.
        let (prefix, stream) = self.body(index).split_at_checked(4)?;
        Some(number(prefix)).filter(|&len| len > 0 && len.div_ceil(8) <= stream.len())
    }

    /// The chunk decoded by its prefix, and the stored bytes left over.
    pub fn decode(&self, index: usize) -> Option<(Vec<u8>, usize)> {
        let len = self.prefix(index).filter(|&len| len <= crate::limits::CHUNK_SIZE)?;
        let stream = &self.body(index)[4..];
        let decoded = self.decoder.decode(stream, len).ok()?;
        let left = stream.len() - decoded.bit_len().div_ceil(8);
        Some((decoded.into_bytes(), left))
    }

    /// The stored bytes left over after a tile of `size`, if the stream holds one.
    pub fn after_tile(&self, index: usize, size: usize) -> Option<usize> {
        let stream = self.body(index);
        Some(stream.len() - self.decoder.decode(stream, size).ok()?.bit_len().div_ceil(8))
    }

    /// All that the chunk decodes to if it has no prefix, padding bits included.
    pub fn stream_len(&self, index: usize) -> usize {
        let stream = Some(self.body(index)).filter(|stream| stream.len() <= LONGEST);
        self.decoder.decode_all(stream.unwrap_or_default()).bytes().len()
    }

    pub fn is_tile_of(&self, index: usize, size: usize) -> bool {
        self.after_tile(index, size).is_some_and(|left| left <= SPARE)
    }

    pub fn tile_size(&self, index: usize) -> Option<usize> {
        TILE_SIZES.into_iter().find(|&size| self.is_tile_of(index, size))
    }

    fn after_sized(&self, index: usize) -> Option<usize> {
        if self.prefix(index)? > LONGEST {
            Some(SPARE)
        } else {
            self.decode(index).map(|(_, left)| left)
        }
    }

    /// Whether the chunk starts with its size.
    pub fn is_sized(&self, index: usize) -> bool {
        self.after_sized(index).is_some_and(|left| left <= SPARE || self.tile_size(index).is_none())
    }

    /// 2 if the stream ends where the chunk does, 1 if it nearly does, else 0.
    pub fn points(&self, index: usize, role: Role) -> usize {
        match self.after_sized(index) {
            Some(0..=1) => 2,
            _ if role == Role::Graphics && self.tile_size(index).is_some() => 2,
            Some(2..=8) => 1,
            _ => 0,
        }
    }

    /// How well a sample of the chunks decodes, in percent.
    pub fn fit(&self, role: Role) -> usize {
        let present: Vec<usize> = self.present();
        let (first, rest) = present.split_at(present.len().min(SAMPLE));
        let sample = first.iter().chain(rest.iter().step_by(rest.len() / SAMPLE + 1));
        let points: usize = sample.clone().map(|&index| self.points(index, role)).sum();
        self.table.discount(points * 50 / sample.count().max(1), present.len())
    }

    pub fn present(&self) -> Vec<usize> {
        self.table
            .spans()
            .map(|(index, _)| index)
            .filter(|&index| !self.body(index).is_empty())
            .collect()
    }
}
