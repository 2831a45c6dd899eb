//! Infers what each chunk of a graphics archive is.
//!
//! The order is fixed: size tables, fonts, pictures, masked pictures, sprites, 8x8 tiles, masked
//! 8x8 tiles, 16x16 tiles, masked 16x16 tiles, other data. The size tables give the counts, and say
//! how large the pictures must be, which shows where they start and for which video card they are.

mod tiles;

use std::ops::Range;

use super::probe::Probe;
use crate::archive::chunked::Sizing;
use crate::asset::planar::{Planar, Video};
use crate::asset::{Font, sprite};
use crate::bytes::number;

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
    /// The true size of each size table whose prefix is wrong.
    wrong_prefixes: Vec<Option<usize>>,
}

/// A decoded size table.
struct SizeTable {
    bytes: Vec<u8>,
    record: usize,
    wrong_prefix: bool,
}

impl SizeTable {
    fn read(probe: &Probe<'_>, index: usize, record: usize) -> Self {
        match probe.decode(index) {
            Some((bytes, left)) if left <= 2 && bytes.len() % record == 0 => {
                Self { bytes, record, wrong_prefix: false }
            }
            _ => {
                let stream = probe.body(index).get(4..).filter(|stream| stream.len() < 1 << 20);
                let mut bytes = probe.decoder.decode_all(stream.unwrap_or_default()).into_bytes();
                bytes.truncate(bytes.len() / record * record);
                Self { wrong_prefix: !bytes.is_empty(), bytes, record }
            }
        }
    }

    /// The decoded size that each entry's chunk must have.
    fn sizes(&self, format: Planar) -> Vec<usize> {
        let size = |r: &[u8]| {
            format.byte_len(number(&r[..2]) * format.video.table_unit(), number(&r[2..4]))
        };
        self.bytes.chunks_exact(self.record).map(size).collect()
    }
}

impl Layout {
    /// `background_tiles` breaks a tie that sparse chunks may leave.
    pub fn infer(probe: &Probe<'_>, background_tiles: Option<usize>) -> Option<Self> {
        let tables = [(0, 4), (1, 4), (2, sprite::RECORD_SIZE)]
            .map(|(i, record)| SizeTable::read(probe, i, record));
        let font_second =
            probe.decode(1).is_some_and(|(chunk, _)| Font::depth_of(&chunk, &[1]).is_some());
        let guess =
            |video| Self::guess(probe, video, &tables[..if video == Video::Vga { 1 } else { 3 }]);
        // CGA and VGA pictures are equally large, so with no sprites the second chunk decides.
        let order = if font_second {
            [Video::Ega, Video::Cga, Video::Vga]
        } else {
            [Video::Vga, Video::Cga, Video::Ega]
        };
        let (_, mut layout) =
            order.into_iter().filter_map(guess).max_by_key(|(matches, _)| *matches)?;
        layout.find_tiles(probe, background_tiles);
        Some(layout)
    }

    /// Places the pictures and sprites where most of them have their listed size.
    fn guess(probe: &Probe<'_>, video: Video, tables: &[SizeTable]) -> Option<(usize, Self)> {
        let format = |i: usize| if i == 0 { Planar::opaque(video) } else { Planar::masked(video) };
        let mut sizes: Vec<Vec<usize>> =
            tables.iter().enumerate().map(|(i, t)| t.sizes(format(i))).collect();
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
        let (mut end, mut matches) = (first, 0);
        sizes.resize(3, Vec::new());
        for (i, (range, sizes)) in ranges.iter_mut().zip(&mut sizes).enumerate() {
            // Without a right prefix, padding bits decode to entries that are not there.
            while tables.get(i).is_some_and(|table| table.wrong_prefix)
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
        let wrong_prefix = |(table, range): (&SizeTable, &Range<usize>)| {
            table.wrong_prefix.then(|| range.len() * table.record)
        };
        let wrong_prefixes = tables.iter().zip(&ranges).map(wrong_prefix).collect();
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
            wrong_prefixes,
        };
        Some((matches, layout))
    }

    pub fn format(&self, masked: bool) -> Planar {
        if masked { Planar::masked(self.video) } else { Planar::opaque(self.video) }
    }

    fn tile_size(&self, side: usize, masked: bool) -> usize {
        self.format(masked).byte_len(side, side)
    }

    pub fn sizing(&self, index: usize) -> Sizing {
        match self.wrong_prefixes.get(index) {
            Some(&Some(len)) => Sizing::WrongPrefix(len),
            _ if self.tiles8.contains(&index) => Sizing::Tiles(self.tile_size(8, false)),
            _ if self.masked_tiles8.contains(&index) => Sizing::Tiles(self.tile_size(8, true)),
            _ if self.tiles16.contains(&index) => Sizing::Tile(self.tile_size(16, false)),
            _ if self.masked_tiles16.contains(&index) => Sizing::Tile(self.tile_size(16, true)),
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
