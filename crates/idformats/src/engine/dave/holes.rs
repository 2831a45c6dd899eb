//! Finds the holes in a level's bottom and sides, through which Dave can leave it.
//!
//! The search follows Dave to wherever no wall stops him, as if he could fly. He is two cells tall,
//! and his position is the cell of his feet.

use super::doors;
use super::legend::{DEADLY, EXIT_TILE};
use super::level_view::LevelView;
use crate::engine::{Cell, Rule, SlotReport};

const HOLE: Rule = Rule::warn("dave-hole");

pub(super) const RULES: &[Rule] = &[HOLE];

#[derive(Clone, Copy)]
enum Direction {
    Right,
    Left,
    Up,
    Down,
}

impl Direction {
    const ALL: [Self; 4] = [Self::Right, Self::Left, Self::Up, Self::Down];

    /// How many cells to the right and down one step goes.
    fn offset(self) -> (isize, isize) {
        match self {
            Self::Right => (1, 0),
            Self::Left => (-1, 0),
            Self::Up => (0, -1),
            Self::Down => (0, 1),
        }
    }
}

/// Warns of each hole that Dave can reach from one of `starts`, or from where a door leads him.
pub(super) fn check(level: &LevelView<'_>, starts: &[Cell], report: &mut SlotReport<'_>) {
    if !level.has_properties() {
        return;
    }

    let mut arrivals = starts.to_vec();
    arrivals.extend(level.doors().filter_map(|(_, object)| doors::link_target(object)));
    let reachable = level.tiles.reachable_cells(&arrivals, |cell| neighbours(level, cell));

    let mut holes: Vec<Cell> = reachable.into_iter().filter(|&cell| is_hole(level, cell)).collect();
    holes.sort_unstable();
    for cell in holes {
        let message = "Dave can leave the level through a hole here. He then does not die, and \
                       cannot come back. Close the hole with solid or deadly tiles";
        report.add_at_cell(HOLE, cell, message);
    }
}

/// The cells that Dave can move to from `cell` in one step, and go on from.
fn neighbours(level: &LevelView<'_>, cell: Cell) -> impl Iterator<Item = Cell> {
    Direction::ALL.into_iter().filter_map(move |direction| step(level, cell, direction))
}

/// The cell that one step leads to, unless a wall is in the way or the step ends Dave's visit.
fn step(level: &LevelView<'_>, from: Cell, direction: Direction) -> Option<Cell> {
    let to = level.tiles.step(from, direction.offset())?;
    if is_blocked(level, to, direction) || matches!(level.role(to), DEADLY | EXIT_TILE) {
        return None;
    }
    Some(to)
}

/// Whether a wall keeps Dave from moving in `direction` so that his feet come to be at `feet`.
fn is_blocked(level: &LevelView<'_>, feet: Cell, direction: Direction) -> bool {
    let (x, y) = feet;
    let head = (x, y.saturating_sub(1));
    match direction {
        Direction::Right => level.is_solid(feet, "west") || level.is_solid(head, "west"),
        Direction::Left => level.is_solid(feet, "east") || level.is_solid(head, "east"),
        Direction::Up => level.is_solid(head, "south"),
        // Dave can drop through any floor that he can jump up through.
        Direction::Down => level.is_solid(feet, "north") && level.is_solid(feet, "south"),
    }
}

/// Whether Dave is out of the level once he has reached `cell`.
fn is_hole(level: &LevelView<'_>, cell: Cell) -> bool {
    let (x, y) = cell;
    let is_at_a_side = x == 0 || x + 1 == level.tiles.width;
    let is_at_the_bottom = y + 1 == level.tiles.height;
    is_at_a_side || (is_at_the_bottom && !level.is_solid(cell, "north"))
}
