//! Tests whether stored chunks decode with a dictionary.
//!
//! Detection uses these tests to pair an archive with its tables, and to infer its layout. Most
//! tests are expected to fail, so a failure is `None` or `false`, and never an error.
//!
//! A *prefixed* chunk starts with its decoded size. A *bare* chunk, such as a tile, does not. The
//! *leftover* is the stored bytes after the end of the stream: the right tables leave almost none.

use huff_core::Decoder;

use super::names::Role;
use crate::archive::huffman_chunks::PREFIX_LEN;
use crate::archive::offsets::OffsetTable;
use crate::archive::without_marker;
use crate::bytes::number;
use crate::limits;

/// The most spare bytes that tools put after a stream. id's tools leave one, and others a second.
pub(super) const MAX_SPARE_BYTES: usize = 2;
/// The most bytes after a stream with which a chunk is still [`Score::Close`].
const MAX_CLOSE_LEFTOVER: usize = 8;
/// The decoded sizes of 16x16 tiles: plain CGA, then plain EGA or masked CGA, then masked EGA.
const TILE_SIZES: [usize; 3] = [64, 128, 160];
/// The number of chunks that are tried from the start of an archive. As many again are spread over
/// the rest.
const SAMPLE_SIZE: usize = 16;
/// A chunk that is longer than this is not decoded, but judged by its size prefix alone.
const MAX_TESTED_LEN: usize = 1 << 17;

/// An archive's bytes, with an offset table and a dictionary that may or may not belong to it.
pub(super) struct Probe<'a> {
    pub data: &'a [u8],
    pub table: &'a OffsetTable,
    pub decoder: &'a Decoder,
}

/// A chunk that was decoded to the size in its prefix.
pub(super) struct PrefixedChunk {
    pub data: Vec<u8>,
    /// The number of stored bytes after the end of the stream.
    pub leftover: usize,
}

/// How well one chunk decodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Score {
    Bad,
    /// The stream ends a few bytes before the chunk does.
    Close,
    /// The stream ends where the chunk does, apart from spare bytes.
    Exact,
}

impl Score {
    fn percent(self) -> usize {
        match self {
            Self::Bad => 0,
            Self::Close => 50,
            Self::Exact => 100,
        }
    }
}

impl Probe<'_> {
    /// The stored bytes of a chunk, without the `!ID!` marker.
    pub fn stored(&self, index: usize) -> &[u8] {
        without_marker(self.table.stored(index, self.data))
    }

    /// Whether the chunk exists and has any content.
    pub fn is_present(&self, index: usize) -> bool {
        !self.stored(index).is_empty()
    }

    /// The numbers of all chunks that have any content.
    pub fn present_chunks(&self) -> Vec<usize> {
        self.table.spans().map(|(index, _)| index).filter(|&index| self.is_present(index)).collect()
    }

    /// The size in the chunk's prefix, unless that is 0 or more than the stream could hold.
    pub fn stated_size(&self, index: usize) -> Option<usize> {
        // Guessing a layout asks this of thousands of chunks that do not exist. A `Reader` would
        // build an error for each.
        let (prefix, stream) = self.stored(index).split_at_checked(PREFIX_LEN)?;
        let size = number(prefix);
        if size > 0 && size.div_ceil(8) <= stream.len() { Some(size) } else { None }
    }

    /// Decodes the chunk to the size in its prefix.
    pub fn decode_prefixed(&self, index: usize) -> Option<PrefixedChunk> {
        let size = self.stated_size(index)?;
        if size > limits::CHUNK_SIZE {
            return None;
        }
        let stream = &self.stored(index)[PREFIX_LEN..];
        let decoded = self.decoder.decode(stream, size).ok()?;
        let leftover = stream.len() - decoded.bit_len().div_ceil(8);
        Some(PrefixedChunk { data: decoded.into_bytes(), leftover })
    }

    /// The number of stored bytes that are left if the chunk is decoded to the size in its prefix.
    fn leftover_if_prefixed(&self, index: usize) -> Option<usize> {
        // A chunk that is too long to test counts as plausible, but not as an exact fit.
        if self.stated_size(index)? > MAX_TESTED_LEN {
            return Some(MAX_SPARE_BYTES);
        }
        Some(self.decode_prefixed(index)?.leftover)
    }

    /// Whether the chunk starts with its decoded size.
    ///
    /// A tile may decode that way by chance. So a chunk that leaves much unread counts only if it
    /// is not also a tile.
    pub fn has_size_prefix(&self, index: usize) -> bool {
        let Some(leftover) = self.leftover_if_prefixed(index) else {
            return false;
        };
        leftover <= MAX_SPARE_BYTES || self.tile_size(index).is_none()
    }

    /// The number of stored bytes that are left after decoding `size` bytes from a chunk without a
    /// prefix. Returns `None` if the chunk does not hold that many.
    pub fn leftover_if_bare(&self, index: usize, size: usize) -> Option<usize> {
        let stream = self.stored(index);
        let decoded = self.decoder.decode(stream, size).ok()?;
        Some(stream.len() - decoded.bit_len().div_ceil(8))
    }

    /// Whether the chunk has no prefix, and ends after `size` decoded bytes.
    pub fn is_bare_with_size(&self, index: usize, size: usize) -> bool {
        self.leftover_if_bare(index, size).is_some_and(|leftover| leftover <= MAX_SPARE_BYTES)
    }

    /// The number of bytes that the whole chunk decodes to if it has no prefix, including what its
    /// padding bits decode to. It is 0 for a chunk that is too long to test.
    pub fn decoded_len_if_bare(&self, index: usize) -> usize {
        let stream = self.stored(index);
        if stream.len() > MAX_TESTED_LEN {
            return 0;
        }
        self.decoder.decode_all(stream).bytes().len()
    }

    /// The decoded size of the chunk, if it is one 16x16 tile.
    pub fn tile_size(&self, index: usize) -> Option<usize> {
        TILE_SIZES.into_iter().find(|&size| self.is_bare_with_size(index, size))
    }

    /// Scores one chunk of an archive with this `role`. Only graphics may have tiles.
    pub fn score(&self, index: usize, role: Role) -> Score {
        let leftover = self.leftover_if_prefixed(index);
        if matches!(leftover, Some(0 | 1)) {
            return Score::Exact;
        }
        if role == Role::Graphics && self.tile_size(index).is_some() {
            return Score::Exact;
        }
        match leftover {
            Some(..=MAX_CLOSE_LEFTOVER) => Score::Close,
            _ => Score::Bad,
        }
    }

    /// Measures how well a sample of the chunks decodes, from 0 to 100.
    pub fn fit_percent(&self, role: Role) -> usize {
        let present = self.present_chunks();
        let (first, rest) = present.split_at(present.len().min(SAMPLE_SIZE));
        let sample = first.iter().chain(rest.iter().step_by(rest.len() / SAMPLE_SIZE + 1));

        let sample_count = sample.clone().count();
        let total: usize = sample.map(|&index| self.score(index, role).percent()).sum();
        self.table.percent_with_outside_entries(total / sample_count.max(1), present.len())
    }
}
