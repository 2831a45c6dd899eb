//! Infers what each chunk of a graphics archive is.
//!
//! The order is fixed: size tables, fonts, pictures, masked pictures, sprites, 8x8 tiles, masked
//! 8x8 tiles, 16x16 tiles, masked 16x16 tiles, other data. The size tables give the counts, and say
//! how large the pictures must be, which shows where they start and for which video card they are.

mod tiles;

use std::collections::BTreeMap;
use std::ops::Range;

use super::probe::Probe;
use crate::archive::chunked::Sizing;
use crate::archive::info::GraphicsInfo;
use crate::asset::planar::{Planar, Video};
use crate::asset::{Font, sprite};
use crate::bytes::number;
use crate::corrections::Corrections;

/// Tiles in a row of id's tile sheets.
pub(crate) const SHEET_COLUMNS: usize = 18;
const MAX_FONTS: usize = 32;

#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub video: Video,
    pub fonts: Range<usize>,
    pub pictures: Range<usize>,
    pub masked_pictures: Range<usize>,
    pub sprites: Range<usize>,
    /// One chunk each, or none.
    pub tiles8: Range<usize>,
    pub masked_tiles8: Range<usize>,
    pub tiles16: Range<usize>,
    pub masked_tiles16: Range<usize>,
    /// How many of those a GFXINFO file counts. Only they have properties.
    pub stated_foreground: Option<usize>,
    /// The true size of each size table whose prefix is wrong.
    wrong_prefixes: Vec<Option<usize>>,
    /// Chunks without a prefix whose size is not their section's: junk, and tiles with a tail.
    exact_sizes: BTreeMap<usize, usize>,
    /// The GFXINFO file that agrees with it.
    pub stated_in: Option<String>,
    /// What the modder should know of how it was found.
    pub doubts: Vec<String>,
}

/// What is known of an archive besides its chunks.
pub(crate) struct Hints<'a> {
    /// Breaks a tie that sparse chunks may leave.
    pub background_tiles: Option<usize>,
    /// The files that may state its layout.
    pub stated: &'a [GraphicsInfo<'a>],
    pub corrections: Corrections,
}

/// The sections that have a size table, in their order.
const PICTURES: usize = 0;
const MASKED_PICTURES: usize = 1;
const SPRITES: usize = 2;

/// A decoded size table.
struct SizeTable {
    section: usize,
    bytes: Vec<u8>,
    record: usize,
    wrong_prefix: bool,
}

impl SizeTable {
    fn read_all(probe: &Probe<'_>, sections: &[usize]) -> Vec<Self> {
        sections.iter().enumerate().map(|(i, &section)| Self::read(probe, i, section)).collect()
    }

    fn read(probe: &Probe<'_>, index: usize, section: usize) -> Self {
        let record = if section == SPRITES { sprite::RECORD_SIZE } else { 4 };
        match probe.decode(index) {
            Some((bytes, left)) if left <= 2 && bytes.len() % record == 0 => {
                Self { section, bytes, record, wrong_prefix: false }
            }
            _ => {
                let stream = probe.body(index).get(4..).filter(|stream| stream.len() < 1 << 20);
                let mut bytes = probe.decoder.decode_all(stream.unwrap_or_default()).into_bytes();
                bytes.truncate(bytes.len() / record * record);
                Self { wrong_prefix: !bytes.is_empty(), section, bytes, record }
            }
        }
    }

    /// The decoded size that each entry's chunk must have.
    fn sizes(&self, video: Video) -> Vec<usize> {
        let format =
            if self.section == PICTURES { Planar::opaque(video) } else { Planar::masked(video) };
        let size = |r: &[u8]| {
            format.byte_len(number(&r[..2]) * format.video.table_unit(), number(&r[2..4]))
        };
        self.bytes.chunks_exact(self.record).map(size).collect()
    }
}

impl Layout {
    pub fn infer(probe: &Probe<'_>, hints: &Hints<'_>) -> Option<Self> {
        let font_second =
            probe.decode(1).is_some_and(|(chunk, _)| Font::depth_of(&chunk, &[1]).is_some());
        // CGA and VGA pictures are equally large, so with no sprites the second chunk decides.
        let videos = if font_second {
            [Video::Ega, Video::Cga, Video::Vga]
        } else {
            [Video::Vga, Video::Cga, Video::Ega]
        };
        let best_with = |sections: &[usize], videos: &[Video]| {
            let tables = SizeTable::read_all(probe, sections);
            let guess = |&video: &Video| {
                Self::guess(
                    probe,
                    video,
                    &tables[..if video == Video::Vga { 1 } else { tables.len() }],
                )
            };
            videos.iter().filter_map(guess).max_by_key(|(matches, _)| *matches)
        };
        let mut best = best_with(&[PICTURES, MASKED_PICTURES, SPRITES], &videos);
        // A game without one of the sections may leave out its table too.
        let fewer: [&[usize]; 3] =
            [&[PICTURES], &[PICTURES, MASKED_PICTURES], &[PICTURES, SPRITES]];
        for sections in fewer.into_iter().filter(|_| hints.corrections.size_tables_may_be_missing) {
            let found = best_with(sections, &[Video::Cga, Video::Ega]);
            if found.as_ref().map(|found| found.0) > best.as_ref().map(|best| best.0) {
                best = found;
            }
        }
        let (_, mut layout) = best?;
        layout.find_tiles(probe, hints);
        Some(layout)
    }

    /// Places the pictures and sprites where most of them have their listed size.
    fn guess(probe: &Probe<'_>, video: Video, tables: &[SizeTable]) -> Option<(usize, Self)> {
        let mut sizes = [const { Vec::new() }; 3];
        tables.iter().for_each(|table| sizes[table.section] = table.sizes(video));
        let matching = |first: usize, sizes: &[usize]| {
            sizes
                .iter()
                .zip(first..)
                .filter(|&(&size, index)| probe.prefix(index) == Some(size))
                .count()
        };
        let listed = if tables[0].wrong_prefix { sizes[0].clone() } else { sizes.concat() };
        let starts = tables.len()..=tables.len() + MAX_FONTS;
        let first = starts.rev().max_by_key(|&first| matching(first, &listed))?;

        let mut ranges = [0; 3].map(|_| 0..0);
        let mut end = first;
        let mut matches = 0;
        for (i, (range, sizes)) in ranges.iter_mut().zip(&mut sizes).enumerate() {
            // Without a right prefix, padding bits decode to entries that are not there.
            while tables.iter().any(|table| table.section == i && table.wrong_prefix)
                && sizes
                    .last()
                    .is_some_and(|&size| probe.prefix(end + sizes.len() - 1) != Some(size))
            {
                sizes.pop();
            }
            matches += matching(end, sizes);
            *range = end..end + sizes.len();
            end = range.end;
        }
        let present = (first..end).filter(|&index| !probe.body(index).is_empty()).count();
        if matches == 0 || matches * 2 < present || end > probe.table.slots.len() {
            return None;
        }
        let true_size = |table: &SizeTable| {
            table.wrong_prefix.then(|| ranges[table.section].len() * table.record)
        };
        let wrong_prefixes = tables.iter().map(true_size).collect();
        let [pictures, masked_pictures, sprites] = ranges;
        let layout = Self {
            video,
            fonts: tables.len()..first,
            pictures,
            masked_pictures,
            sprites,
            tiles8: end..end,
            masked_tiles8: end..end,
            tiles16: end..end,
            masked_tiles16: end..end,
            stated_foreground: None,
            wrong_prefixes,
            exact_sizes: BTreeMap::new(),
            stated_in: None,
            doubts: Vec::new(),
        };
        Some((matches, layout))
    }

    /// The bytes of a tile.
    fn opaque_size(&self, side: usize) -> usize {
        Planar::opaque(self.video).byte_len(side, side)
    }

    fn masked_size(&self, side: usize) -> usize {
        Planar::masked(self.video).byte_len(side, side)
    }

    pub fn sizing(&self, index: usize) -> Sizing {
        match self.wrong_prefixes.get(index) {
            Some(&Some(len)) => Sizing::WrongPrefix(len),
            _ if let Some(&size) = self.exact_sizes.get(&index) => Sizing::Tile(size),
            _ if self.tiles8.contains(&index) => Sizing::Tiles(self.opaque_size(8)),
            _ if self.masked_tiles8.contains(&index) => Sizing::Tiles(self.masked_size(8)),
            _ if self.tiles16.contains(&index) => Sizing::Tile(self.opaque_size(16)),
            _ if self.masked_tiles16.contains(&index) => Sizing::Tile(self.masked_size(16)),
            _ => Sizing::Prefix,
        }
    }
}

/// How a chunk is sized in an archive whose layout is unknown.
pub(crate) fn guess_sizing(probe: &Probe<'_>, index: usize) -> Sizing {
    match probe.tile_size(index) {
        Some(size) if !probe.is_sized(index) => Sizing::Tile(size),
        _ => Sizing::Prefix,
    }
}
