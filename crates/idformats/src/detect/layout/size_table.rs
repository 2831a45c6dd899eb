//! Reads the size tables, which are the first chunks of a graphics archive.
//!
//! A table has a record for each image of its section. Every record starts with a u16 width and a
//! u16 height.

use crate::archive::huffman_chunks::PREFIX_LEN;
use crate::asset::planar::{Planar, Video};
use crate::asset::sprite;
use crate::bytes::number;
use crate::detect::probe::{MAX_SPARE_BYTES, Probe};

/// The size of a record for a picture or a masked picture.
const PICTURE_RECORD_SIZE: usize = 4;
/// A table with a wrong prefix is decoded only if its stream is shorter than this.
const MAX_STREAM_LEN: usize = 1 << 20;

/// A section of the archive that has a size table.
#[derive(Clone, Copy)]
pub(super) enum Section {
    Pictures,
    MaskedPictures,
    Sprites,
}

impl Section {
    pub fn record_size(self) -> usize {
        match self {
            Self::Pictures | Self::MaskedPictures => PICTURE_RECORD_SIZE,
            Self::Sprites => sprite::RECORD_SIZE,
        }
    }

    fn pixel_format(self, video: Video) -> Planar {
        match self {
            Self::Pictures => Planar::opaque(video),
            Self::MaskedPictures | Self::Sprites => Planar::masked(video),
        }
    }
}

/// A chunk that was decoded as the size table of a section.
pub(super) struct SizeTable {
    pub section: Section,
    records: Vec<u8>,
    /// Whether the chunk's size prefix is wrong, as some editors write it. The last records may
    /// then be only what the stream's padding bits decode to.
    pub has_wrong_prefix: bool,
}

impl SizeTable {
    /// Reads the first chunks of the archive as the tables of `sections`.
    pub fn read_all(probe: &Probe<'_>, sections: &[Section]) -> Vec<Self> {
        let numbered = sections.iter().enumerate();
        numbered.map(|(index, &section)| Self::read(probe, index, section)).collect()
    }

    fn read(probe: &Probe<'_>, index: usize, section: Section) -> Self {
        let record_size = section.record_size();
        if let Some(chunk) = probe.decode_prefixed(index)
            && chunk.leftover <= MAX_SPARE_BYTES
            && chunk.data.len().is_multiple_of(record_size)
        {
            return Self { section, records: chunk.data, has_wrong_prefix: false };
        }

        // Ignore the prefix, and take as many whole records as the stream holds.
        let mut records = match probe.stored(index).get(PREFIX_LEN..) {
            Some(stream) if stream.len() < MAX_STREAM_LEN => {
                probe.decoder.decode_all(stream).into_bytes()
            }
            _ => Vec::new(),
        };
        records.truncate(records.len() / record_size * record_size);
        Self { section, has_wrong_prefix: !records.is_empty(), records }
    }

    /// The decoded size that each image's chunk must have, if the archive is for `video`.
    pub fn chunk_sizes(&self, video: Video) -> Vec<usize> {
        let format = self.section.pixel_format(video);
        let sizes = self.records.chunks_exact(self.section.record_size()).map(|record| {
            let width = number(&record[..2]) * video.table_unit();
            let height = number(&record[2..4]);
            format.byte_len(width, height)
        });
        sizes.collect()
    }
}
