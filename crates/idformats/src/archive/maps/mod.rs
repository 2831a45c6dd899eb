//! Files of levels: GAMEMAPS, MAPTEMP and KDREAMS.MAP.
//!
//! Such a file holds a header and up to three compressed planes for each level. The map header,
//! which is stored elsewhere, says where each level's header is. The byte layouts are in
//! [`headers`] and [`plane_codec`].

mod headers;
mod plane_codec;
mod stored_level;
mod write;

pub(crate) use headers::{MAP_HEADER_SIZE, NAME_SIZE, PLANES, SLOTS, level_start, offset_in_slot};
pub(crate) use plane_codec::PlaneCodec;
pub(crate) use stored_level::StoredLevel;

use self::headers::{LevelHeader, MapHeader};
use super::Chunk;
use crate::bytes::Reader;
use crate::error::figure;
use crate::limits::Allowance;
use crate::{Error, ErrorKind, Result};

/// The number of levels at the start that [`Maps::fit`] tries, besides the last level.
const SAMPLED_LEVELS: usize = 3;

/// The reader and writer for a file of levels. Its methods take that file's bytes as `data`.
#[derive(Clone)]
pub(crate) struct Maps {
    codec: PlaneCodec,
    header: MapHeader,
}

/// How well a map header and a codec suit a file. A greater value is a better fit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct MapFit {
    /// How well a sample of the levels decodes, from 0 to 100.
    pub percent: usize,
    /// The number of levels in the header, which breaks a tie.
    level_count: usize,
}

/// The result of decoding a level's first plane as a test.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trial {
    Fails,
    /// The plane decodes, but states another size than the level's header does.
    WrongSizeWord,
    Passes,
}

impl Trial {
    fn percent(self) -> usize {
        match self {
            Self::Fails => 0,
            Self::WrongSizeWord => 50,
            Self::Passes => 100,
        }
    }
}

impl Maps {
    /// Reads a map header for the levels in `data`. Other bytes may follow the header.
    pub fn parse(header: &[u8], codec: PlaneCodec, data: &[u8]) -> Result<Self> {
        let mut maps = Self { header: MapHeader::parse(header, &codec)?, codec };
        if let Some(slot) = maps.header.first_zero_slot
            && maps.try_level(0, data) == Trial::Passes
        {
            maps.header.level_starts[slot] = Some(0);
        }
        Ok(maps)
    }

    /// The bytes of the map header, without whatever followed it.
    pub fn header_bytes(&self) -> &[u8] {
        &self.header.bytes
    }

    /// Measures how well the first levels and the last one decode.
    ///
    /// The start of the stock header may still fit a mod's file. The last level and the number of
    /// levels tell the mod's header from it.
    pub fn fit(&self, data: &[u8]) -> MapFit {
        let starts: Vec<usize> = self.header.used_starts().collect();
        let sample = starts.iter().take(SAMPLED_LEVELS).chain(starts.last());
        let sample_size = sample.clone().count();
        let total: usize = sample.map(|&start| self.try_level(start, data).percent()).sum();
        MapFit { percent: total.checked_div(sample_size).unwrap_or(0), level_count: starts.len() }
    }

    /// Tries to decode the first plane of the level whose header is at `start`.
    fn try_level(&self, start: usize, data: &[u8]) -> Trial {
        let Ok(header) = self.level_header(start, data) else {
            return Trial::Fails;
        };
        let Some(stored) = header.used_spans().next().and_then(|span| data.get(span.clone()))
        else {
            return Trial::Fails;
        };
        match self.codec.decode(stored, self.header.rlew_tag, header.cell_count()) {
            Ok(plane) if plane.has_right_size_word => Trial::Passes,
            Ok(_) => Trial::WrongSizeWord,
            Err(_) => Trial::Fails,
        }
    }

    /// Refuses a file that is cut short, or whose levels are too large. Call this before reading.
    pub fn check_before_reading(&self, data: &[u8], allowance: &Allowance) -> Result<()> {
        // A level outside the file is only a damaged chunk. But if it is the last, the file was
        // cut.
        if let Some(last_start) = self.header.used_starts().last()
            && last_start >= data.len()
        {
            let last = figure(last_start);
            let len = figure(data.len());
            let message = format!("it has {len} bytes, but its last level should start at {last}");
            return Err(Error::new(ErrorKind::Mismatch, message));
        }
        allowance.spend(self.max_decoded_size(data))
    }

    /// The number of bytes in the cells of all levels, if each level had all three planes.
    pub fn max_decoded_size(&self, data: &[u8]) -> usize {
        // A level whose header is damaged decodes to nothing.
        self.header
            .used_starts()
            .filter_map(|start| self.level_header(start, data).ok())
            .map(|header| 2 * PLANES * header.cell_count())
            .sum()
    }

    /// Decodes the level in every slot.
    pub fn read_chunks(&self, data: &[u8]) -> Vec<Chunk> {
        self.chunk_for_each_slot(|start| self.read_level(start, data))
    }

    /// Like [`read_chunks`](Self::read_chunks), but reads only the headers. Each level has its name
    /// and tells which planes exist, but has no cells.
    pub fn outline(&self, data: &[u8]) -> Vec<Chunk> {
        self.chunk_for_each_slot(|start| self.read_level_outline(start, data))
    }

    /// Calls `read` with the offset of each level's header. A free slot gets an absent chunk.
    fn chunk_for_each_slot(&self, read: impl Fn(usize) -> Result<Vec<u8>>) -> Vec<Chunk> {
        let chunks = self.header.level_starts.iter().map(|start| match *start {
            Some(start) => Chunk::from(read(start)),
            None => Chunk::Absent,
        });
        chunks.collect()
    }

    fn level_header(&self, start: usize, data: &[u8]) -> Result<LevelHeader> {
        let mut reader = Reader::at(data, start);
        match &self.codec {
            PlaneCodec::Huffman(huffman) => {
                let decoded = huffman.decoder.decode(reader.rest(), LevelHeader::SIZE)?;
                LevelHeader::parse(decoded.bytes())
            }
            PlaneCodec::Rlew | PlaneCodec::Carmack => {
                LevelHeader::parse(reader.take(LevelHeader::SIZE)?)
            }
        }
    }

    /// Decodes the level whose header is at `start`, and returns its chunk.
    fn read_level(&self, start: usize, data: &[u8]) -> Result<Vec<u8>> {
        let LevelHeader { plane_spans, width, height, name } = self.level_header(start, data)?;
        let mut planes = Vec::with_capacity(PLANES);
        for span in plane_spans {
            if span.is_empty() {
                planes.push(None);
                continue;
            }
            let stored = Reader::at(data, span.start).take(span.len())?;
            let plane = self.codec.decode(stored, self.header.rlew_tag, width * height)?;
            planes.push(Some(plane.cells));
        }
        StoredLevel { width, height, name, planes }.to_chunk()
    }

    fn read_level_outline(&self, start: usize, data: &[u8]) -> Result<Vec<u8>> {
        let LevelHeader { plane_spans, name, .. } = self.level_header(start, data)?;
        let planes = plane_spans
            .iter()
            .map(|span| if span.is_empty() { None } else { Some(Vec::new()) })
            .collect();
        StoredLevel { width: 0, height: 0, name, planes }.to_chunk()
    }
}
