//! GAMEMAPS and its kin.
//!
//! The map header is a u16 RLEW tag and 100 i32 offsets of level headers (0 or -1: none). Keen
//! Dreams adds 100 bytes, the stored length of each level header, which it Huffman-codes.
//! A level header is three u32 plane offsets, three u16 stored lengths (0: no plane), u16 width and
//! height, and a 16-byte name. `!ID!` usually follows it.

pub(crate) mod plane_codec;

use std::ops::Range;

use huff_core::Frequencies;

use self::plane_codec::{PlaneCodec, to_runs};
use super::offsets::MAX_TAIL;
use super::{Chunk, Container, Job, MARKER, TableKind, Which, Written, dictionary_choice, verify};
use crate::bytes::{Put, Reader, all_ones, from_words, set_number};
use crate::error::{at_most, figure};
use crate::limits::Allowance;
use crate::{Error, ErrorKind, Result};

pub(crate) const SLOTS: usize = 100;
pub(crate) const PLANES: usize = 3;
pub(crate) const NAME_SIZE: usize = 16;
pub(crate) const HEADER_SIZE: usize = 2 + 4 * SLOTS;
const LEVEL_HEADER_SIZE: usize = 38;
/// Far over the engines' limit, which mods for source ports may pass.
const MAX_CELLS: usize = 1 << 20;

/// A level as a chunk holds it: width, height, name, then a flag and the words for each plane.
pub(crate) struct StoredLevel {
    pub width: usize,
    pub height: usize,
    /// With whatever follows the closing 0.
    pub name: Vec<u8>,
    pub planes: Vec<Option<Vec<u16>>>,
}

impl StoredLevel {
    pub fn from_chunk(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let (width, height) = (reader.number(2)?, reader.number(2)?);
        let name = reader.take(NAME_SIZE)?.to_vec();
        let plane = |_| (reader.u8()? != 0).then(|| reader.words(width * height)).transpose();
        Ok(Self { width, height, name, planes: (0..PLANES).map(plane).collect::<Result<_>>()? })
    }

    pub fn to_chunk(&self) -> Result<Vec<u8>> {
        let mut chunk = Vec::new();
        chunk.put(2, self.width)?;
        chunk.put(2, self.height)?;
        chunk.extend(&self.name);
        for plane in &self.planes {
            chunk.push(plane.is_some().into());
            chunk.extend(from_words(plane.as_deref().unwrap_or_default()));
        }
        Ok(chunk)
    }
}

struct LevelHeader {
    planes: Vec<Range<usize>>,
    width: usize,
    height: usize,
    name: Vec<u8>,
}

#[derive(Clone)]
pub(crate) struct Maps {
    codec: PlaneCodec,
    header: Vec<u8>,
    tag: u16,
    /// Where each slot's level header is.
    starts: Vec<Option<usize>>,
}

impl Maps {
    pub fn parse(header: &[u8], codec: PlaneCodec, data: &[u8]) -> Result<Self> {
        let size = HEADER_SIZE + if matches!(codec, PlaneCodec::Huffman(_)) { SLOTS } else { 0 };
        // Some editors stop after the last level that the engine reads.
        let slots = SLOTS.min(header.len().saturating_sub(2) / 4);
        let header =
            Reader::new(header).take(if size > HEADER_SIZE { size } else { 2 + 4 * slots })?;
        let mut reader = Reader::new(header);
        let tag = reader.u16()?;
        let offsets = reader.numbers(4, slots)?;
        let starts =
            offsets.iter().map(|&at| (at != 0 && at != all_ones(4)).then_some(at)).collect();
        let mut maps = Self { codec, header: header.to_vec(), tag, starts };
        // Offset 0 means none, unless a level really stands there.
        if let Some(slot) = offsets.iter().position(|&at| at == 0) {
            maps.starts[slot] = (maps.soundness(0, data) == 2).then_some(0);
        }
        Ok(maps)
    }

    pub fn header(&self) -> &[u8] {
        &self.header
    }

    /// How well the first levels and the last decode, in percent, and how many levels there are.
    /// The last level and the count tell a mod's header from the stock one, whose start still fits.
    pub fn fit(&self, data: &[u8]) -> (usize, usize) {
        let starts: Vec<usize> = self.starts.iter().flatten().copied().collect();
        let sample = starts.iter().take(3).chain(starts.last());
        let points: usize = sample.clone().map(|&start| self.soundness(start, data)).sum();
        ((points * 50).checked_div(sample.count()).unwrap_or(0), starts.len())
    }

    /// 2 if the first plane of the level at `start` decodes with the right size word, 1 with a
    /// wrong one.
    fn soundness(&self, start: usize, data: &[u8]) -> usize {
        let sized_right = self.level_header(start, data).ok().and_then(|header| {
            let span = header.planes.iter().find(|span| !span.is_empty())?;
            let plane =
                self.codec.decode(data.get(span.clone())?, self.tag, header.width * header.height);
            Some(plane.ok()?.sized_right)
        });
        sized_right.map_or(0, |right| 1 + usize::from(right))
    }

    fn level_header(&self, start: usize, data: &[u8]) -> Result<LevelHeader> {
        let bytes = match &self.codec {
            PlaneCodec::Huffman(codec) => codec
                .decoder
                .decode(Reader::at(data, start).rest(), LEVEL_HEADER_SIZE)?
                .into_bytes(),
            _ => Reader::at(data, start).take(LEVEL_HEADER_SIZE)?.to_vec(),
        };
        let mut reader = Reader::new(&bytes);
        let offsets = reader.numbers(4, PLANES)?;
        let lens = reader.numbers(2, PLANES)?;
        let planes =
            offsets.iter().zip(lens).map(|(&at, len)| at..at.saturating_add(len)).collect();
        let (width, height) = (reader.number(2)?, reader.number(2)?);
        if !(1..=MAX_CELLS).contains(&(width * height)) {
            return Err(Error::damaged(format!("its header gives a size of {width}x{height}")));
        }
        Ok(LevelHeader { planes, width, height, name: reader.take(NAME_SIZE)?.to_vec() })
    }

    fn level(&self, start: usize, data: &[u8]) -> Result<Vec<u8>> {
        let LevelHeader { planes, width, height, name } = self.level_header(start, data)?;
        let plane = |span: &Range<usize>| {
            let stored = Reader::at(data, span.start).take(span.len())?;
            Ok(self.codec.decode(stored, self.tag, width * height)?.words)
        };
        let planes = planes.iter().map(|span| (!span.is_empty()).then(|| plane(span)).transpose());
        StoredLevel { width, height, name, planes: planes.collect::<Result<_>>()? }.to_chunk()
    }

    /// What must hold before the levels are read.
    pub fn admit(&self, data: &[u8], allowance: &Allowance) -> Result<()> {
        // One level outside the file is damage. If it is the last, the file was cut.
        if let Some(last) = self.starts.iter().flatten().last().filter(|&&last| last >= data.len())
        {
            let last = figure(*last);
            let len = figure(data.len());
            let message = format!("it has {len} bytes, but its last level should start at {last}");
            return Err(Error::new(ErrorKind::Mismatch, message));
        }
        allowance.spend(self.decoded_size(data))
    }

    pub fn decoded_size(&self, data: &[u8]) -> usize {
        let headers =
            self.starts.iter().flatten().filter_map(|&at| self.level_header(at, data).ok());
        headers.map(|header| 2 * PLANES * header.width * header.height).sum()
    }

    pub fn read(&self, data: &[u8]) -> Vec<Chunk> {
        self.each(|start| self.level(start, data))
    }

    /// Each level with its name and planes, and no cells.
    pub fn outline(&self, data: &[u8]) -> Vec<Chunk> {
        self.each(|start| {
            let LevelHeader { planes, name, .. } = self.level_header(start, data)?;
            let planes = planes.iter().map(|span| (!span.is_empty()).then(Vec::new)).collect();
            StoredLevel { width: 0, height: 0, name, planes }.to_chunk()
        })
    }

    fn each(&self, level: impl Fn(usize) -> Result<Vec<u8>>) -> Vec<Chunk> {
        self.starts.iter().map(|start| start.map_or(Chunk::Absent, |at| level(at).into())).collect()
    }

    fn write_with(&self, job: &Job<'_>, codec: &PlaneCodec, which: Which) -> Result<Written> {
        let slots = 0..self.starts.len();
        if slots.clone().all(|slot| job.to_encode(slot, which).is_none()) {
            return Ok(job.stored.to_vec().into());
        }
        // A damaged level cannot be moved, so then the old file stays whole and the edits follow
        // it.
        let append = job.damaged().is_some();
        let mut data =
            job.stored[..if append { job.stored.len() } else { self.lead(job.stored) }].to_vec();
        let mut header = self.header.clone();
        let mut errors = Vec::new();
        for slot in slots.clone().filter(|&slot| !append || job.to_encode(slot, which).is_some()) {
            if let Err(error) = self.write_level(job, codec, which, slot, &mut data, &mut header) {
                errors.push(error.in_chunk(slot));
            }
        }
        Error::gather(errors)?;
        if !append {
            data.extend(self.tail(job.stored));
        }
        let reread = Self::parse(&header, codec.clone(), &data)?;
        for slot in slots {
            if let Some(expected) = job.to_encode(slot, which) {
                let level = reread.starts[slot].and_then(|start| reread.level(start, &data).ok());
                verify(slot, level.as_deref(), expected)?;
            }
        }
        Ok(Written { data, tables: vec![(TableKind::MapHeader, header)], ..Written::default() })
    }

    /// The length of what stands before the first level, such as `TED5v1.0`.
    fn lead(&self, data: &[u8]) -> usize {
        let starts = self.starts.iter().flatten().copied();
        let planes =
            starts.clone().filter_map(|at| self.level_header(at, data).ok()).flat_map(|h| h.planes);
        let planes = planes.filter(|span| !span.is_empty()).map(|span| span.start);
        starts.chain(planes).min().unwrap_or(0).min(data.len())
    }

    /// What stands after the last level. More than a tail is an editor's leavings.
    fn tail<'a>(&self, data: &'a [u8]) -> &'a [u8] {
        let mut end = 0;
        for (slot, start) in self.starts.iter().enumerate() {
            let Some((start, Ok(header))) = start.map(|at| (at, self.level_header(at, data)))
            else {
                continue;
            };
            let stored_len = self.header.get(HEADER_SIZE + slot).map(|&len| usize::from(len));
            let planes = header.planes.iter().filter(|span| !span.is_empty()).map(|span| span.end);
            end = planes.fold(end.max(start + stored_len.unwrap_or(LEVEL_HEADER_SIZE)), usize::max);
        }
        let rest = Reader::at(data, end).rest();
        Some(rest.strip_prefix(MARKER).unwrap_or(rest))
            .filter(|t| t.len() <= MAX_TAIL)
            .unwrap_or_default()
    }

    /// Appends a level's planes, then its header, which therefore never lands on offset 0.
    fn write_level(
        &self,
        job: &Job<'_>,
        codec: &PlaneCodec,
        which: Which,
        slot: usize,
        data: &mut Vec<u8>,
        map_header: &mut [u8],
    ) -> Result<()> {
        let Some(level) = job.data(slot).map(StoredLevel::from_chunk).transpose()? else {
            return Ok(());
        };
        let old = job.chunks[slot].data().filter(|_| which == Which::Edited && !job.rebuild);
        let old = old.map(StoredLevel::from_chunk).transpose()?;
        let old_header =
            self.starts[slot].and_then(|start| self.level_header(start, job.stored).ok());
        let mut offsets = Vec::new();
        let mut lens = Vec::new();
        for (i, plane) in level.planes.iter().enumerate() {
            let start = data.len();
            match (plane, &old, &old_header) {
                (None, ..) => {}
                (_, Some(old), Some(header)) if old.planes[i] == *plane => {
                    data.extend_from_slice(&job.stored[header.planes[i].clone()]);
                }
                (Some(words), ..) => data.extend(codec.encode(words, self.tag)?),
            }
            offsets.put(4, start)?;
            lens.put(2, data.len() - start)?;
        }
        let mut header = [offsets, lens].concat();
        header.put(2, level.width)?;
        header.put(2, level.height)?;
        header.extend(&level.name);

        set_number(map_header, 2 + 4 * slot, 4, data.len())?;
        if let PlaneCodec::Huffman(codec) = codec {
            let stored = codec.encoder.encode(&header)?.into_bytes();
            at_most(
                stored.len(),
                u8::MAX.into(),
                "bytes in the level's header",
                "Shorten its name",
            )?;
            set_number(map_header, HEADER_SIZE + slot, 1, stored.len())?;
            data.extend(stored);
        } else {
            // Omnispeak reads the marker as part of the header.
            data.extend([&header, MARKER].concat());
        }
        Ok(())
    }
}

impl Container for Maps {
    fn describe(&self) -> String {
        self.codec.name().into()
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        let PlaneCodec::Huffman(codec) = &self.codec else {
            return self.write_with(job, &self.codec, Which::Edited);
        };
        let content = |slot| {
            let mut counts = Frequencies::default();
            if let Some(Ok(level)) = job.data(slot).map(StoredLevel::from_chunk) {
                counts.add(&level.name);
                level
                    .planes
                    .iter()
                    .flatten()
                    .for_each(|p| counts.add(&from_words(&to_runs(p, self.tag))));
            }
            counts
        };
        dictionary_choice::with_dictionary(job, &codec.dictionary, content, |dictionary, which| {
            self.write_with(job, &PlaneCodec::huffman(dictionary), which)
        })
    }
}
