//! Finds the tiles, which have no size prefix and no table. Masked ones are longer.

use super::{Layout, SHEET_COLUMNS};
use crate::asset::planar::Video;
use crate::detect::probe::Probe;

impl Layout {
    pub(super) fn find_tiles(&mut self, probe: &Probe<'_>, background_tiles: Option<usize>) {
        let count = probe.table.slots.len();
        let (plain16, masked16) = (self.tile_size(16, false), self.tile_size(16, true));
        let one_unsized = |index: usize, possible: bool| {
            index..index + usize::from(possible && index < count && !probe.is_sized(index))
        };
        self.tiles8 = one_unsized(self.sprites.end, true);
        let next = self.tiles8.end;
        let is_16 =
            probe.is_tile_of(next, plain16) && !plain16.is_multiple_of(self.tile_size(8, true));
        self.masked_tiles8 = one_unsized(next, self.video != Video::Vga && !is_16);

        let start = self.masked_tiles8.end;
        let mut present = probe.present();
        present.retain(|&index| index >= start);
        let tile_count = boundary(&present, |index| probe.is_sized(index));
        let end = present.get(tile_count).copied().unwrap_or(count);
        if self.video == Video::Vga || tile_count == 0 {
            (self.tiles16, self.masked_tiles16) = (start..start, start..start);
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
        (self.tiles16, self.masked_tiles16) = (start..split, split..end);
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
