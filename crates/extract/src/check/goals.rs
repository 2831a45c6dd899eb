//! Chooses what to start: which levels an edit may affect, and where in them to put the player.

use std::collections::BTreeSet;

use idformats::asset::{Asset, Level};
use idformats::{Entry, Kind};

use crate::project::changes::Changes;

pub type Cell = (usize, usize);

/// How many places near changed cells are tried in one level, and how many near edited actors.
pub const MAX_PLACES: usize = 4;
/// A player sees the changed cells that are at most this many columns and rows away.
const SIGHT: Cell = (7, 4);

/// Gives the levels that the mod's edits may affect.
///
/// An edited level affects only itself, and a help text affects none. Anything else, such as a
/// sprite or a patch, may show in every level.
pub fn affected_levels(changes: &Changes<'_>) -> BTreeSet<usize> {
    let mut levels = BTreeSet::new();
    for edit in &changes.edits {
        let Some((entry, _)) = &edit.asset else { return changes.level_numbers() };
        // A raw plane is an entry of its own, so the game is asked for the level at its place.
        let whole = changes.project.game.entry(entry.file(), entry.index()).unwrap_or(entry);
        if let Some(number) = whole.level_number() {
            levels.insert(number);
        } else if entry.kind() != Kind::Text {
            return changes.level_numbers();
        }
    }
    levels
}

/// Gives a few cells of a level from which most of its changed cells can be seen.
pub fn places_near_changes(changes: &Changes<'_>, number: usize) -> Vec<Cell> {
    let game = &changes.project.game;
    let Some((entry, edited)) = read_level(changes, number) else { return Vec::new() };
    // A new level has no original.
    let original = match game.read(entry) {
        Ok(Asset::Level(level)) => Some(level),
        _ => None,
    };
    spread_over(changed_cells(&edited, original.as_ref()))
}

/// Gives a level as it will be packed, with its entry. One that cannot be read has no cells to
/// visit, so that gives `None`.
pub fn read_level<'a>(changes: &Changes<'a>, number: usize) -> Option<(&'a Entry, Level)> {
    let mut entries = changes.project.game.entries().iter();
    let entry = entries.find(|entry| entry.level_number() == Some(number))?;
    match changes.editor.read(entry) {
        Ok(Asset::Level(level)) => Some((entry, level)),
        _ => None,
    }
}

/// Lists the cells in which a level differs from its original, in any plane. The last planes hold
/// the actors, which are the likeliest to break a game, so their cells come first.
fn changed_cells(edited: &Level, original: Option<&Level>) -> Vec<Cell> {
    let mut cells = Vec::new();
    for plane in (0..edited.planes().len()).rev() {
        for y in 0..edited.height() {
            for x in 0..edited.width() {
                let old = original.map_or(0, |level| value_at(level, plane, (x, y)));
                if value_at(edited, plane, (x, y)) != old {
                    cells.push((x, y));
                }
            }
        }
    }
    cells
}

/// Gives the value of a cell, or 0 if the level has no such cell or plane.
fn value_at(level: &Level, plane: usize, (x, y): Cell) -> u16 {
    match level.plane(plane) {
        Some(values) if x < level.width() && y < level.height() => values[y * level.width() + x],
        _ => 0,
    }
}

/// Picks up to [`MAX_PLACES`] of the cells. Each is the one that has the most of the remaining
/// cells in sight.
fn spread_over(mut cells: Vec<Cell>) -> Vec<Cell> {
    /// In a level that is new all over, only so many cells are considered for each place.
    const MAX_CANDIDATES: usize = 400;

    let mut places = Vec::new();
    while !cells.is_empty() && places.len() < MAX_PLACES {
        let mut best = cells[0];
        let mut most_in_sight = 0;
        for &candidate in cells.iter().step_by(cells.len().div_ceil(MAX_CANDIDATES)) {
            let in_sight = cells.iter().filter(|&&cell| is_in_sight(candidate, cell)).count();
            if in_sight > most_in_sight {
                (best, most_in_sight) = (candidate, in_sight);
            }
        }
        let place = middle_of_those_in_sight(best, &cells);
        cells.retain(|&cell| !is_in_sight(best, cell));
        places.push(place);
    }
    places
}

fn is_in_sight((x, y): Cell, (other_x, other_y): Cell) -> bool {
    x.abs_diff(other_x) <= SIGHT.0 && y.abs_diff(other_y) <= SIGHT.1
}

/// Gives the average position of the cells that can be seen from one of them.
fn middle_of_those_in_sight(from: Cell, cells: &[Cell]) -> Cell {
    let (mut sum_x, mut sum_y, mut count) = (0, 0, 0);
    for &(x, y) in cells.iter().filter(|&&cell| is_in_sight(from, cell)) {
        sum_x += x;
        sum_y += y;
        count += 1;
    }
    (sum_x / count, sum_y / count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_group_of_changes_comes_first_and_a_lone_cell_gets_its_own_place() {
        let mut cells = vec![(3, 3)];
        cells.extend((40..=50).flat_map(|x| [(x, 20), (x, 22)]));
        assert_eq!(spread_over(cells), [(45, 21), (3, 3)]);
    }

    #[test]
    fn a_level_that_is_new_all_over_gets_only_a_few_places() {
        let cells = (0..200).flat_map(|x| (0..100).map(move |y| (x, y)));
        assert_eq!(spread_over(cells.collect()).len(), MAX_PLACES);
    }
}
