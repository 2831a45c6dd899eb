//! Finds the tiles, which have no size prefix and no table. Masked ones are longer.

use std::ops::Range;

use super::{Hints, Layout, SHEET_COLUMNS};
use crate::archive::info::GraphicsInfo;
use crate::asset::planar::Video;
use crate::detect::probe::Probe;

/// The chunks that may stand between the last section with a table and the tiles.
const MAX_JUNK: usize = 3;

impl Layout {
    pub(super) fn find_tiles(&mut self, probe: &Probe<'_>, hints: &Hints<'_>) {
        let junk =
            if hints.corrections.junk_before_tiles { self.junk_before_tiles(probe) } else { 0 };
        for index in (self.sprites.end..).take(junk).filter(|&index| !probe.is_sized(index)) {
            self.exact_sizes.insert(index, probe.stream_len(index));
        }
        self.find_by_length(probe, self.sprites.end + junk, hints.background_tiles);
        if !hints.corrections.follows_gfxinfo {
            return;
        }
        match hints.stated.iter().find(|info| self.agrees_with(probe, info, hints)) {
            Some(info) => {
                let by_length = self.tiles16.end;
                let [background, foreground] = info.tiles16.clone();
                self.stated_foreground = Some(foreground.len());
                self.masked_tiles16 = match self.has_more_tiles(probe, &foreground) {
                    true => foreground.start..self.masked_tiles16.end,
                    false => foreground,
                };
                self.tiles16 = background;
                self.keep_long_tiles(probe, by_length);
                self.stated_in = Some(info.file.into());
            }
            None => self.note_doubts(hints),
        }
    }

    /// Some editors store background tiles at the masked size.
    fn keep_long_tiles(&mut self, probe: &Probe<'_>, from: usize) {
        let masked = self.masked_size(16);
        let long = (from..self.tiles16.end).filter(|&index| probe.is_tile_of(index, masked));
        self.exact_sizes.extend(long.map(|index| (index, masked)));
    }

    /// How many chunks stand where the 8x8 tiles should, and are none.
    fn junk_before_tiles(&self, probe: &Probe<'_>) -> usize {
        let first = self.sprites.end;
        let size = self.opaque_size(8);
        let small_tiles = |index: usize| {
            let len = probe.stream_len(index) / size * size;
            let is_large = self.video != Video::Vga && probe.tile_size(index).is_some();
            if probe.is_sized(index) || is_large || !probe.is_tile_of(index, len) { 0 } else { len }
        };
        // With masked 8x8 tiles to follow, a longer chunk proves nothing, nor does an empty one.
        let is_taken = small_tiles(first) > 0
            || probe.body(first).is_empty()
            || probe.tile_size(first).is_some();
        if self.video != Video::Vga && is_taken {
            return 0;
        }
        // One chunk before the 16x16 tiles is the masked 8x8 tiles, so there is no room for junk.
        if self.video != Video::Vga
            && probe.tile_size(first + 2).is_some()
            && !probe.is_sized(first)
        {
            return 0;
        }
        let mut found = (0..=MAX_JUNK).map(|junk| (junk, small_tiles(first + junk)));
        let best = match self.video {
            Video::Vga => found.rev().max_by_key(|(_, len)| *len),
            _ => found.find(|(_, len)| *len > 0),
        };
        best.map_or(0, |(junk, _)| junk)
    }

    /// Whether a stated layout has the sections that were proved, and tiles where there are tiles.
    fn agrees_with(&self, probe: &Probe<'_>, info: &GraphicsInfo<'_>, hints: &Hints<'_>) -> bool {
        let proved = [&self.pictures, &self.masked_pictures, &self.sprites];
        let [background, foreground] = &info.tiles16;
        let is_same = |(a, b): (&Range<usize>, &Range<usize>)| a == b || a.len() + b.len() == 0;
        let first_masked = foreground.clone().find(|&index| !probe.body(index).is_empty());
        proved.into_iter().zip(&info.sized).all(is_same)
            && (background.start, background.end) == (self.tiles16.start, foreground.start)
            && foreground.end <= self.masked_tiles16.end
            && (hints.corrections.info_files_may_miscount
                || !self.has_more_tiles(probe, foreground))
            && first_masked.is_none_or(|index| probe.is_tile_of(index, self.masked_size(16)))
    }

    /// Whether masked tiles follow the `stated` ones.
    fn has_more_tiles(&self, probe: &Probe<'_>, stated: &Range<usize>) -> bool {
        (stated.end..self.masked_tiles16.end).any(|index| !probe.body(index).is_empty())
    }

    fn note_doubts(&mut self, hints: &Hints<'_>) {
        let letter = if self.video == Video::Cga { "C." } else { "E." };
        let own =
            hints.stated.iter().filter(|info| info.file.to_ascii_uppercase().contains(letter));
        self.doubts.extend(own.map(|info| {
            format!(
                "{} describes other chunks, and is ignored. Omnispeak will misread the game \
                 with it",
                info.file
            )
        }));
        let count = self.tiles16.len();
        let next = self.masked_tiles16.start;
        if !count.is_multiple_of(SHEET_COLUMNS)
            && Some(count) != hints.background_tiles
            && !self.masked_tiles16.is_empty()
        {
            self.doubts.push(format!(
                "by their lengths the foreground tiles start at chunk {next}, but {count} \
                 background tiles are no whole rows of {SHEET_COLUMNS}. If levels show the wrong \
                 foreground, put the mod's GFXINFOE file beside it"
            ));
        }
    }

    fn find_by_length(&mut self, probe: &Probe<'_>, first: usize, background_tiles: Option<usize>) {
        let count = probe.table.slots.len();
        let plain16 = self.opaque_size(16);
        let masked16 = self.masked_size(16);
        let one_unsized = |index: usize, possible: bool| {
            index..index + usize::from(possible && index < count && !probe.is_sized(index))
        };
        self.tiles8 = one_unsized(first, true);
        let next = self.tiles8.end;
        let is_16 = probe.is_tile_of(next, plain16) && !plain16.is_multiple_of(self.masked_size(8));
        self.masked_tiles8 = one_unsized(next, self.video != Video::Vga && !is_16);

        let start = self.masked_tiles8.end;
        let mut present = probe.present();
        present.retain(|&index| index >= start);
        let tile_count = boundary(&present, |index| probe.is_sized(index));
        let end = present.get(tile_count).copied().unwrap_or(count);
        if self.video == Video::Vga || tile_count == 0 {
            self.tiles16 = start..start;
            self.masked_tiles16 = start..start;
            return;
        }
        let tiles = &present[..tile_count];
        let plain = boundary(tiles, |index| {
            probe.after_tile(index, masked16).is_some() && !probe.is_tile_of(index, plain16)
        });
        // Sparse chunks could belong to either side. Sheets hold whole rows.
        let earliest = plain.checked_sub(1).map_or(start, |last| tiles[last] + 1);
        let latest = tiles.get(plain).copied().unwrap_or(end);
        let whole_rows = latest - (latest - start) % SHEET_COLUMNS;
        let mut choices = background_tiles.map(|n| start + n).into_iter().chain([whole_rows]);
        let split = choices.find(|split| (earliest..=latest).contains(split)).unwrap_or(latest);
        self.tiles16 = start..split;
        self.masked_tiles16 = split..end;
    }
}

/// How many of `chunks` come before those that pass `test`. Each is outvoted by its two neighbours,
/// so that one damaged chunk does not move the boundary.
fn boundary(chunks: &[usize], test: impl Fn(usize) -> bool) -> usize {
    let positions: Vec<usize> = (0..chunks.len()).collect();
    positions.partition_point(|&i| {
        let voters = [i.saturating_sub(1), i, (i + 1).min(chunks.len() - 1)];
        voters.into_iter().filter(|&voter| test(chunks[voter])).count() < 2
    })
}
