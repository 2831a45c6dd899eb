//! Finds the tiles of a graphics archive, which have no size prefix and no size table.
//!
//! The tiles follow the sprites, in this order:
//!
//! | Chunks | Hold |
//! | --- | --- |
//! | One | All plain 8x8 tiles |
//! | One | All masked 8x8 tiles |
//! | One for each tile | The plain 16x16 tiles, which are the background |
//! | One for each tile | The masked 16x16 tiles, which are the foreground |
//!
//! A VGA archive has only the first of these. A chunk without a size prefix is called *bare*.
//!
//! The sections are told apart by how much their chunks decode to: a masked tile is longer than a
//! plain one. A GFXINFO file is followed if it agrees with what the lengths show.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use super::{Hints, Layout, SHEET_COLUMNS};
use crate::archive::huffman_chunks::Sizing;
use crate::archive::omnispeak_info::GraphicsInfo;
use crate::asset::planar::Video;
use crate::detect::probe::Probe;
use crate::detect::sections::ignored_info_file_warning;

/// The most junk chunks that may stand between the sprites and the tiles.
const MAX_JUNK_CHUNKS: usize = 3;

impl Layout {
    /// Fills in the four sections of tiles. The earlier sections must be known.
    pub(super) fn find_tiles(&mut self, probe: &Probe<'_>, hints: &Hints<'_>) {
        let mut first_tile_chunk = self.sprites.end;
        if hints.corrections.junk_before_tiles {
            first_tile_chunk += self.count_junk_chunks(probe, hints);
        }
        for junk in self.sprites.end..first_tile_chunk {
            if !probe.has_size_prefix(junk) {
                self.unusual_sizings.insert(junk, Sizing::Tile(probe.decoded_len_if_bare(junk)));
            }
        }

        self.find_small_tiles(probe, first_tile_chunk, hints);
        self.find_large_tiles(probe, hints.usual_background_count);
        if !hints.corrections.follows_gfxinfo {
            return;
        }

        match hints.info_files.iter().find(|info| self.agrees_with(probe, info, hints)) {
            Some(info) => self.follow_info_file(probe, info),
            None => {
                self.warn_of_ignored_info_files(hints);
                match hints.tile_boundaries {
                    Some(boundaries) => self.follow_header(probe, boundaries),
                    None => self.warn_of_partial_row(hints),
                }
            }
        }
    }

    /// Counts the chunks that stand where the 8x8 tiles should, but are not tiles.
    fn count_junk_chunks(&self, probe: &Probe<'_>, hints: &Hints<'_>) -> usize {
        let first = self.sprites.end;
        let junk_counts = 0..=MAX_JUNK_CHUNKS;
        let tiles_len_after =
            |junk_count: usize| self.len_as_small_tiles(probe, first + junk_count, hints);

        // A VGA archive has only one chunk of tiles, so the longest candidate is taken.
        if self.video == Video::Vga {
            return junk_counts.min_by_key(|&count| Reverse(tiles_len_after(count))).unwrap_or(0);
        }

        // In other archives the masked 8x8 tiles follow, so a longer chunk proves nothing. The
        // first chunk is not junk if it could be tiles of either size, or an empty slot for them.
        if tiles_len_after(0) > 0 || !probe.is_present(first) || probe.tile_size(first).is_some() {
            return 0;
        }
        // If the 16x16 tiles start after two chunks, both hold 8x8 tiles, and no room is left for
        // junk.
        if probe.tile_size(first + 2).is_some() && !probe.has_size_prefix(first) {
            return 0;
        }
        junk_counts.into_iter().find(|&count| tiles_len_after(count) > 0).unwrap_or(0)
    }

    /// The decoded length of a chunk that could hold the 8x8 tiles, or 0 for any other chunk.
    fn len_as_small_tiles(&self, probe: &Probe<'_>, index: usize, hints: &Hints<'_>) -> usize {
        let tile_size = self.opaque_tile_size(8);
        let is_large_tile = self.video != Video::Vga && probe.tile_size(index).is_some();
        if is_large_tile || has_true_prefix(probe, index, tile_size, hints) {
            return 0;
        }
        len_as_whole_tiles(probe, index, tile_size)
    }

    /// Finds the chunk of 8x8 tiles, which would be `first`, and the chunk of masked ones after it.
    fn find_small_tiles(&mut self, probe: &Probe<'_>, first: usize, hints: &Hints<'_>) {
        self.tiles8 = chunk_if_bare(probe, first, self.opaque_tile_size(8), hints);

        // The next chunk may already be a 16x16 tile. Its length tells, unless that is also the
        // length of some masked 8x8 tiles.
        let next = self.tiles8.end;
        let large_size = self.opaque_tile_size(16);
        let is_large_tile = probe.is_bare_with_size(next, large_size)
            && !large_size.is_multiple_of(self.masked_tile_size(8));
        self.masked_tiles8 = if self.video == Video::Vga || is_large_tile {
            next..next
        } else {
            chunk_if_bare(probe, next, self.masked_tile_size(8), hints)
        };
    }

    /// Finds the 16x16 tiles. They follow the 8x8 tiles, and end where chunks have a prefix again.
    fn find_large_tiles(&mut self, probe: &Probe<'_>, usual_background_count: Option<usize>) {
        let start = self.masked_tiles8.end;
        self.tiles16 = start..start;
        self.masked_tiles16 = start..start;
        if self.video == Video::Vga {
            return;
        }

        let mut present = probe.present_chunks();
        present.retain(|&index| index >= start);
        let tile_count = count_leading_failures(&present, |index| probe.has_size_prefix(index));
        if tile_count == 0 {
            return;
        }
        let (tiles, other_data) = present.split_at(tile_count);
        let end = other_data.first().copied().unwrap_or(probe.table.slots.len());

        let plain_count = count_leading_failures(tiles, |index| self.is_masked_tile(probe, index));
        let (plain_tiles, masked_tiles) = tiles.split_at(plain_count);

        // Empty slots between the last plain tile and the first masked one could belong to either
        // side.
        let earliest = plain_tiles.last().map_or(start, |last| last + 1);
        let latest = masked_tiles.first().copied().unwrap_or(end);
        let first_masked = choose_background_end(start, earliest..=latest, usual_background_count);
        self.tiles16 = start..first_masked;
        self.masked_tiles16 = first_masked..end;
    }

    /// Whether a chunk is long enough for a masked 16x16 tile, and too long for a plain one.
    fn is_masked_tile(&self, probe: &Probe<'_>, index: usize) -> bool {
        probe.leftover_if_bare(index, self.masked_tile_size(16)).is_some()
            && !probe.is_bare_with_size(index, self.opaque_tile_size(16))
    }

    /// Whether a GFXINFO file has the sections that the size tables proved, and puts its tiles
    /// where there are tiles.
    fn agrees_with(&self, probe: &Probe<'_>, info: &GraphicsInfo<'_>, hints: &Hints<'_>) -> bool {
        let images_agree = is_same_section(&self.pictures, &info.pictures)
            && is_same_section(&self.masked_pictures, &info.masked_pictures)
            && is_same_section(&self.sprites, &info.sprites);
        let foreground = &info.foreground_tiles;
        let tiles_are_in_place = info.background_tiles.start == self.tiles16.start
            && info.background_tiles.end == foreground.start
            && foreground.end <= self.masked_tiles16.end;
        if !images_agree || !tiles_are_in_place {
            return false;
        }
        if !hints.corrections.info_files_may_miscount && self.has_tiles_after(probe, foreground) {
            return false;
        }

        match foreground.clone().find(|&index| probe.is_present(index)) {
            Some(first_tile) => probe.is_bare_with_size(first_tile, self.masked_tile_size(16)),
            None => true,
        }
    }

    /// Whether the archive has more masked tiles after the `stated` ones.
    fn has_tiles_after(&self, probe: &Probe<'_>, stated: &Range<usize>) -> bool {
        (stated.end..self.masked_tiles16.end).any(|index| probe.is_present(index))
    }

    /// Takes the sections of 16x16 tiles from a GFXINFO file that agrees with the archive.
    fn follow_info_file(&mut self, probe: &Probe<'_>, info: &GraphicsInfo<'_>) {
        // Some editors store background tiles at the masked size, so that by their lengths they
        // seemed to be foreground tiles.
        let masked_size = self.masked_tile_size(16);
        for index in self.tiles16.end..info.background_tiles.end {
            if probe.is_bare_with_size(index, masked_size) {
                self.unusual_sizings.insert(index, Sizing::Tile(masked_size));
            }
        }
        self.tiles16 = info.background_tiles.clone();

        let foreground = &info.foreground_tiles;
        self.masked_tiles16 = if self.has_tiles_after(probe, foreground) {
            foreground.start..self.masked_tiles16.end
        } else {
            foreground.clone()
        };
        self.stated_foreground_count = Some(foreground.len());
        self.layout_file = Some(info.file.into());
    }

    /// Takes the sections of 16x16 tiles from a header, if that moves only empty slots between them.
    fn follow_header(&mut self, probe: &Probe<'_>, boundaries: [usize; 3]) {
        let [first_background, first_foreground, end] = boundaries;
        let background = first_background..first_foreground;
        let foreground = first_foreground..end;
        let is_possible = boundaries.is_sorted()
            && first_background == self.tiles16.start
            && end <= probe.table.slots.len();
        let stays_in_section = |index: &usize| {
            background.contains(index) == self.tiles16.contains(index)
                && foreground.contains(index) == self.masked_tiles16.contains(index)
        };
        if is_possible && probe.present_chunks().iter().all(stays_in_section) {
            self.tiles16 = background;
            self.masked_tiles16 = foreground;
        }
    }

    /// Warns of each GFXINFO file for this archive's video card. None of them agrees with it.
    fn warn_of_ignored_info_files(&mut self, hints: &Hints<'_>) {
        // The file is called GFXINFOC for CGA, and GFXINFOE for EGA.
        let end_of_stem = if self.video == Video::Cga { "C." } else { "E." };
        for info in hints.info_files {
            if info.file.to_ascii_uppercase().contains(end_of_stem) {
                self.warnings.push(ignored_info_file_warning(info.file));
            }
        }
    }

    /// Warns if the background tiles end within a row, which suggests that their end is misplaced.
    fn warn_of_partial_row(&mut self, hints: &Hints<'_>) {
        let count = self.tiles16.len();
        let is_plausible =
            count.is_multiple_of(SHEET_COLUMNS) || Some(count) == hints.usual_background_count;
        if is_plausible || self.masked_tiles16.is_empty() {
            return;
        }

        let first_masked = self.masked_tiles16.start;
        self.warnings.push(format!(
            "the foreground tiles seem to start at chunk {first_masked}, but then the {count} \
             background tiles do not fill whole rows of {SHEET_COLUMNS}. If levels show the wrong \
             foreground tiles, put the mod's GFXINFOE file in the game's folder"
        ));
    }
}

/// Chooses among the `possible_ends` of the background tiles, which begin at chunk `start`.
///
/// The stock game's count of tiles is best. Next best is the last end that gives whole rows on a
/// sheet, and failing that the last end of all.
fn choose_background_end(
    start: usize,
    possible_ends: RangeInclusive<usize>,
    usual_count: Option<usize>,
) -> usize {
    if let Some(count) = usual_count
        && possible_ends.contains(&(start + count))
    {
        return start + count;
    }
    let latest = *possible_ends.end();
    let after_whole_rows = latest - (latest - start) % SHEET_COLUMNS;
    if possible_ends.contains(&after_whole_rows) { after_whole_rows } else { latest }
}

/// The range of the one chunk `index`, if the archive has that slot and the chunk has no size
/// prefix. Otherwise the range is empty.
fn chunk_if_bare(
    probe: &Probe<'_>,
    index: usize,
    tile_size: usize,
    hints: &Hints<'_>,
) -> Range<usize> {
    let is_bare =
        index < probe.table.slots.len() && !has_true_prefix(probe, index, tile_size, hints);
    if is_bare { index..index + 1 } else { index..index }
}

/// Whether a chunk that might hold 8x8 tiles of `tile_size` bytes starts with its size instead.
///
/// In an archive that is not compressed, a tile with empty rows starts like a small size. That size
/// leaves most of the chunk unread, while whole tiles use it up.
fn has_true_prefix(probe: &Probe<'_>, index: usize, tile_size: usize, hints: &Hints<'_>) -> bool {
    if !probe.has_size_prefix(index) {
        return false;
    }
    if !hints.corrections.small_tiles_may_look_prefixed {
        return true;
    }
    let leaves_most_unread = probe
        .decode_prefixed(index)
        .is_some_and(|chunk| 2 * chunk.leftover > probe.stored(index).len());
    !leaves_most_unread || len_as_whole_tiles(probe, index, tile_size) == 0
}

/// The decoded length of a bare chunk that is nothing but tiles of `tile_size` bytes, or 0 for any
/// other chunk.
fn len_as_whole_tiles(probe: &Probe<'_>, index: usize, tile_size: usize) -> usize {
    let whole_tiles_len = probe.decoded_len_if_bare(index) / tile_size * tile_size;
    if probe.is_bare_with_size(index, whole_tiles_len) { whole_tiles_len } else { 0 }
}

/// Whether two sections have the same chunks. Empty sections are the same wherever they are.
fn is_same_section(found: &Range<usize>, stated: &Range<usize>) -> bool {
    found == stated || (found.is_empty() && stated.is_empty())
}

/// Counts the `chunks` that fail `test`. These must come first, and those that pass it after them.
///
/// The border between the two is found with a binary search. Two neighbours outvote the chunk
/// between them, so one damaged chunk does not move it.
fn count_leading_failures(chunks: &[usize], test: impl Fn(usize) -> bool) -> usize {
    let positions: Vec<usize> = (0..chunks.len()).collect();
    positions.partition_point(|&position| !passes_by_majority(chunks, position, &test))
}

/// Whether at least two of the chunk at `position` and its neighbours pass `test`. At either end of
/// `chunks`, the chunk votes for its missing neighbour too.
fn passes_by_majority(chunks: &[usize], position: usize, test: impl Fn(usize) -> bool) -> bool {
    let previous = position.saturating_sub(1);
    let next = (position + 1).min(chunks.len() - 1);
    [previous, position, next].into_iter().filter(|&voter| test(chunks[voter])).count() >= 2
}
