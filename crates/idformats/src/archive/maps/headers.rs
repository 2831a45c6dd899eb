//! The map header, which locates the levels, and the header of each level.
//!
//! The map header is a u16 RLEW tag and 100 i32 offsets of level headers (0 or -1: none). Keen
//! Dreams adds 100 bytes, the stored length of each level header, which it Huffman-codes.
//!
//! A level header is three u32 plane offsets, three u16 stored lengths (0: no plane), u16 width and
//! height, and a 16-byte name. `!ID!` usually follows it.

use std::ops::Range;

use super::plane_codec::PlaneCodec;
use crate::bytes::{Put, Reader, all_ones, set_number};
use crate::{Error, Result};

/// The number of levels that a map header has room for.
pub(crate) const SLOTS: usize = 100;
/// The number of planes that a level header has room for.
pub(crate) const PLANES: usize = 3;
/// The size of the name field in a level header.
pub(crate) const NAME_SIZE: usize = 16;
/// The size of a map header, without the bytes that Keen Dreams adds.
pub(crate) const MAP_HEADER_SIZE: usize = TAG_SIZE + OFFSET_SIZE * SLOTS;

const TAG_SIZE: usize = 2;
const OFFSET_SIZE: usize = 4;

/// The most cells in a level. This is far over the engines' limit, which mods for source ports may
/// pass.
const MAX_CELLS: usize = 1 << 20;

/// The table that says where each level's header is.
#[derive(Clone)]
pub(super) struct MapHeader {
    /// The header as it is stored.
    pub bytes: Vec<u8>,
    /// The word that starts a run in the planes.
    pub rlew_tag: u16,
    /// For each slot, the offset of its level's header, or `None` if the slot is free.
    pub level_starts: Vec<Option<usize>>,
    /// The first slot whose offset is 0. That offset means a free slot, unless a level really
    /// stands at the start of the file.
    pub first_zero_slot: Option<usize>,
}

impl MapHeader {
    /// Reads the header at the start of `bytes`. Other data may follow it.
    pub fn parse(bytes: &[u8], codec: &PlaneCodec) -> Result<Self> {
        // Some editors stop after the last level that the engine reads.
        let slot_count = SLOTS.min(bytes.len().saturating_sub(TAG_SIZE) / OFFSET_SIZE);
        let size = match codec {
            PlaneCodec::Huffman(_) => MAP_HEADER_SIZE + SLOTS,
            PlaneCodec::Rlew | PlaneCodec::Carmack => TAG_SIZE + OFFSET_SIZE * slot_count,
        };
        let bytes = Reader::new(bytes).take(size)?;

        let mut reader = Reader::new(bytes);
        let rlew_tag = reader.u16()?;
        let offsets = reader.numbers(OFFSET_SIZE, slot_count)?;
        Ok(Self {
            bytes: bytes.to_vec(),
            rlew_tag,
            level_starts: offsets.iter().map(|&offset| level_start(offset)).collect(),
            first_zero_slot: offsets.iter().position(|&offset| offset == 0),
        })
    }

    /// The offsets of the level headers, in the order of their slots.
    pub fn used_starts(&self) -> impl Iterator<Item = usize> {
        self.level_starts.iter().flatten().copied()
    }

    pub fn set_level_start(&mut self, slot: usize, start: usize) -> Result<()> {
        set_number(&mut self.bytes, TAG_SIZE + OFFSET_SIZE * slot, OFFSET_SIZE, start)?;
        self.level_starts[slot] = Some(start);
        Ok(())
    }

    /// The number of bytes that a level's header takes up in the file.
    pub fn stored_header_len(&self, slot: usize) -> usize {
        match self.bytes.get(MAP_HEADER_SIZE + slot) {
            Some(&compressed_len) => usize::from(compressed_len),
            None => LevelHeader::SIZE,
        }
    }

    /// Records the length of a Huffman-coded level header, as Keen Dreams needs.
    pub fn set_stored_header_len(&mut self, slot: usize, len: usize) -> Result<()> {
        set_number(&mut self.bytes, MAP_HEADER_SIZE + slot, 1, len)
    }
}

/// Returns an offset from a map header, or `None` if its value marks a free slot.
pub(crate) fn level_start(offset: usize) -> Option<usize> {
    let is_free = offset == 0 || offset == all_ones(OFFSET_SIZE);
    if is_free { None } else { Some(offset) }
}

/// Reads the offset that a map header holds for one slot.
pub(crate) fn offset_in_slot(map_header: &[u8], slot: usize) -> Option<u32> {
    let bytes = map_header.get(TAG_SIZE + slot * OFFSET_SIZE..)?.first_chunk()?;
    Some(u32::from_le_bytes(*bytes))
}

/// The header of one level.
pub(super) struct LevelHeader {
    /// Where each plane is stored in the file. A plane that the level lacks has an empty span.
    pub plane_spans: Vec<Range<usize>>,
    pub width: usize,
    pub height: usize,
    /// The whole name field, including whatever follows the closing 0.
    pub name: Vec<u8>,
}

impl LevelHeader {
    pub const SIZE: usize = 38;

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(bytes);
        let offsets = reader.numbers(OFFSET_SIZE, PLANES)?;
        let lens = reader.numbers(2, PLANES)?;
        let width = reader.number(2)?;
        let height = reader.number(2)?;
        if !(1..=MAX_CELLS).contains(&(width * height)) {
            return Err(Error::damaged(format!("its header gives a size of {width}x{height}")));
        }
        let name = reader.take(NAME_SIZE)?.to_vec();

        let plane_spans = offsets
            .iter()
            .zip(lens)
            .map(|(&start, len)| start..start.saturating_add(len))
            .collect();
        Ok(Self { plane_spans, width, height, name })
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(Self::SIZE);
        for span in &self.plane_spans {
            bytes.put(OFFSET_SIZE, span.start)?;
        }
        for span in &self.plane_spans {
            bytes.put(2, span.len())?;
        }
        bytes.put(2, self.width)?;
        bytes.put(2, self.height)?;
        bytes.extend(&self.name);
        Ok(bytes)
    }

    pub fn cell_count(&self) -> usize {
        self.width * self.height
    }

    /// The spans of the planes that the level has.
    pub fn used_spans(&self) -> impl Iterator<Item = &Range<usize>> {
        self.plane_spans.iter().filter(|span| !span.is_empty())
    }
}
