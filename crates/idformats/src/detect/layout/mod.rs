//! Infers what each chunk of a graphics archive is.
//!
//! The order is fixed: size tables, fonts, pictures, masked pictures, sprites, 8x8 tiles, masked
//! 8x8 tiles, 16x16 tiles, masked 16x16 tiles, other data. The size tables give the counts, and say
//! how large the pictures must be, which shows where they start and for which video card they are.
//! The tiles have no table, and [`tiles`] finds them afterwards.

mod size_table;
mod tiles;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use self::size_table::{Section, SizeTable};
use super::probe::Probe;
use crate::archive::huffman_chunks::Sizing;
use crate::archive::omnispeak_info::GraphicsInfo;
use crate::asset::Font;
use crate::asset::planar::{Planar, Video};
use crate::corrections::Corrections;

/// The number of tiles in a row of id's tile sheets.
pub(crate) const SHEET_COLUMNS: usize = 18;
/// The most chunks between the size tables and the first picture.
const MAX_FONTS: usize = 32;

/// The size tables of an EGA or CGA archive. A VGA archive has only the first.
const USUAL_TABLES: &[Section] = &[Section::Pictures, Section::MaskedPictures, Section::Sprites];
/// The size tables of EGA and CGA games that lack a section, and leave out its table too.
const SHORTER_TABLE_LISTS: [&[Section]; 3] = [
    &[Section::Pictures],
    &[Section::Pictures, Section::MaskedPictures],
    &[Section::Pictures, Section::Sprites],
];

/// The chunk numbers of each section of a graphics archive. The size tables precede the fonts.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub video: Video,
    pub fonts: Range<usize>,
    pub pictures: Range<usize>,
    pub masked_pictures: Range<usize>,
    pub sprites: Range<usize>,
    /// The one chunk that holds all 8x8 tiles, or no chunk.
    pub tiles8: Range<usize>,
    /// The one chunk that holds all masked 8x8 tiles, or no chunk.
    pub masked_tiles8: Range<usize>,
    /// The background tiles, which are a chunk each.
    pub tiles16: Range<usize>,
    /// The foreground tiles, which are a chunk each.
    pub masked_tiles16: Range<usize>,
    /// The number of foreground tiles that a GFXINFO file states. Only so many have properties.
    pub stated_foreground_count: Option<usize>,
    /// The chunks that are not sized like the rest of their section: size tables with a wrong
    /// prefix, junk before the tiles, and background tiles that are too long.
    unusual_sizings: BTreeMap<usize, Sizing>,
    /// The name of the GFXINFO file that agrees with this layout.
    pub layout_file: Option<String>,
    /// What the modder should know about how the layout was found.
    pub warnings: Vec<String>,
}

/// What is known of a graphics archive besides its chunks.
pub(super) struct Hints<'a> {
    /// The stock game's number of background tiles. It decides if sparse chunks leave that open.
    pub usual_background_count: Option<usize>,
    /// The GFXINFO files that may state the archive's layout.
    pub info_files: &'a [GraphicsInfo<'a>],
    /// Where a source mod's header has the background tiles start, the foreground tiles start, and
    /// those end.
    pub tile_boundaries: Option<[usize; 3]>,
    pub corrections: Corrections,
}

/// A possible layout, whose tiles have not been found yet.
struct Guess {
    layout: Layout,
    /// The number of images whose chunk has the size that their table gives. It is never 0.
    match_count: usize,
}

impl Layout {
    /// Infers the layout, or returns `None` if the size tables do not describe the archive.
    pub(super) fn infer(probe: &Probe<'_>, hints: &Hints<'_>) -> Option<Self> {
        // CGA and VGA pictures can be equally large, so without sprites the guesses may tie. Only a
        // VGA archive has a font as its second chunk, and the last of the tied guesses wins.
        let videos = if second_chunk_is_font(probe) {
            [Video::Ega, Video::Cga, Video::Vga]
        } else {
            [Video::Vga, Video::Cga, Video::Ega]
        };
        let mut best = best_guess(probe, USUAL_TABLES, &videos);

        if hints.corrections.size_tables_may_be_missing {
            for sections in SHORTER_TABLE_LISTS {
                if let Some(guess) = best_guess(probe, sections, &[Video::Cga, Video::Ega])
                    && best.as_ref().is_none_or(|best| guess.match_count > best.match_count)
                {
                    best = Some(guess);
                }
            }
        }

        let mut layout = best?.layout;
        layout.find_tiles(probe, hints);
        Some(layout)
    }

    /// Makes a layout with fonts, and with every later section empty.
    fn with_fonts(video: Video, fonts: Range<usize>) -> Self {
        let empty = fonts.end..fonts.end;
        Self {
            video,
            fonts,
            pictures: empty.clone(),
            masked_pictures: empty.clone(),
            sprites: empty.clone(),
            tiles8: empty.clone(),
            masked_tiles8: empty.clone(),
            tiles16: empty.clone(),
            masked_tiles16: empty,
            stated_foreground_count: None,
            unusual_sizings: BTreeMap::new(),
            layout_file: None,
            warnings: Vec::new(),
        }
    }

    /// Sets the chunks of `section`. The later sections of images become empty, and follow it.
    fn set_section(&mut self, section: Section, chunks: Range<usize>) {
        let empty = chunks.end..chunks.end;
        match section {
            Section::Pictures => {
                self.pictures = chunks;
                self.masked_pictures = empty.clone();
                self.sprites = empty;
            }
            Section::MaskedPictures => {
                self.masked_pictures = chunks;
                self.sprites = empty;
            }
            Section::Sprites => self.sprites = chunks,
        }
    }

    /// The number of bytes in a tile without a mask, whose sides have `side` pixels.
    fn opaque_tile_size(&self, side: usize) -> usize {
        Planar::opaque(self.video).byte_len(side, side)
    }

    /// The number of bytes in a masked tile, whose sides have `side` pixels.
    fn masked_tile_size(&self, side: usize) -> usize {
        Planar::masked(self.video).byte_len(side, side)
    }

    /// Where the decoded size of chunk `index` comes from.
    pub(super) fn sizing(&self, index: usize) -> Sizing {
        if let Some(&sizing) = self.unusual_sizings.get(&index) {
            sizing
        } else if self.tiles8.contains(&index) {
            Sizing::Tiles(self.opaque_tile_size(8))
        } else if self.masked_tiles8.contains(&index) {
            Sizing::Tiles(self.masked_tile_size(8))
        } else if self.tiles16.contains(&index) {
            Sizing::Tile(self.opaque_tile_size(16))
        } else if self.masked_tiles16.contains(&index) {
            Sizing::Tile(self.masked_tile_size(16))
        } else {
            Sizing::Prefix
        }
    }
}

/// Guesses where a chunk's decoded size comes from, in an archive whose layout is unknown.
pub(super) fn guess_sizing(probe: &Probe<'_>, index: usize) -> Sizing {
    match probe.tile_size(index) {
        Some(size) if !probe.has_size_prefix(index) => Sizing::Tile(size),
        _ => Sizing::Prefix,
    }
}

fn second_chunk_is_font(probe: &Probe<'_>) -> bool {
    // A font of any depth is long enough to be read with one bit for each pixel.
    probe.decode_prefixed(1).is_some_and(|chunk| Font::detect_depth(&chunk.data, &[1]).is_some())
}

/// Assumes that the archive starts with the size tables of `sections`, and finds the video card for
/// which the most images match. On a tie the later of `videos` wins.
fn best_guess(probe: &Probe<'_>, sections: &[Section], videos: &[Video]) -> Option<Guess> {
    let tables = SizeTable::read_all(probe, sections);
    let guesses = videos.iter().filter_map(|&video| {
        let tables = if video == Video::Vga { &tables[..1] } else { &tables[..] };
        guess_layout(probe, video, tables)
    });
    guesses.max_by_key(|guess| guess.match_count)
}

/// Places the images where the most of them have the size that `tables` give. Returns `None` if
/// fewer than half of them do.
fn guess_layout(probe: &Probe<'_>, video: Video, tables: &[SizeTable]) -> Option<Guess> {
    let sizes_by_table: Vec<Vec<usize>> =
        tables.iter().map(|table| table.chunk_sizes(video)).collect();

    // If the picture table has a wrong prefix, its length is uncertain, and so are the positions of
    // all later images.
    let certain_sizes = if tables[0].has_wrong_prefix {
        sizes_by_table[0].clone()
    } else {
        sizes_by_table.concat()
    };
    let after_tables = stated_sizes(probe, tables.len(), MAX_FONTS + certain_sizes.len());
    let font_count = (0..=MAX_FONTS)
        .min_by_key(|&count| Reverse(count_matches(&after_tables[count..], &certain_sizes)))?;
    let first_picture = tables.len() + font_count;

    let mut layout = Layout::with_fonts(video, tables.len()..first_picture);
    let mut match_count = 0;
    let mut end = first_picture;
    for (table_index, (table, mut sizes)) in tables.iter().zip(sizes_by_table).enumerate() {
        if table.has_wrong_prefix {
            drop_padding_records(probe, end, &mut sizes);
            let true_size = sizes.len() * table.section.record_size();
            layout.unusual_sizings.insert(table_index, Sizing::WrongPrefix(true_size));
        }
        match_count += count_matches(&stated_sizes(probe, end, sizes.len()), &sizes);
        layout.set_section(table.section, end..end + sizes.len());
        end += sizes.len();
    }

    let present_count = (first_picture..end).filter(|&index| probe.is_present(index)).count();
    if match_count == 0 || 2 * match_count < present_count || end > probe.table.slots.len() {
        return None;
    }
    Some(Guess { layout, match_count })
}

/// The sizes in the prefixes of `count` chunks, from chunk `first` on.
fn stated_sizes(probe: &Probe<'_>, first: usize, count: usize) -> Vec<Option<usize>> {
    (first..first + count).map(|index| probe.stated_size(index)).collect()
}

/// Counts the positions at which a chunk states the size that is expected there.
fn count_matches(stated: &[Option<usize>], expected: &[usize]) -> usize {
    stated.iter().zip(expected).filter(|&(&stated, &expected)| stated == Some(expected)).count()
}

/// Drops the last `sizes` of a section that starts at `first`, for as long as no chunk has them.
///
/// In a table with a wrong prefix, the padding bits decode to records of images that do not exist.
fn drop_padding_records(probe: &Probe<'_>, first: usize, sizes: &mut Vec<usize>) {
    while let Some(&last_size) = sizes.last()
        && probe.stated_size(first + sizes.len() - 1) != Some(last_size)
    {
        sizes.pop();
    }
}
