//! Walks through a level as a player would, to learn where the player can go.
//!
//! The walk opens each door whose key it has found, and pushes each push wall that has room to
//! move. Living enemies are no obstacle, since they can be killed. Where the outcome depends on the
//! player's choices, the walk assumes the best. So a cell that it misses is out of reach.

use std::collections::BTreeSet;

use super::LEVEL_SIDE;
use super::plan::Plan;
use super::statics::ObjectKind;
use super::values::{DOORS, Key, PLAYER_STARTS, is_actor, is_wall, is_wall_or_door};
use super::walls::{DIRECTIONS, Direction, opposite};
use crate::engine::Cell;

/// For how many push walls the walk works out where they stop. Each takes a walk of its own, so
/// this bounds the time.
const MAX_FOLLOWED_PUSH_WALLS: usize = 64;

/// How far a push wall slides if nothing stops it.
#[derive(Clone, Copy)]
pub(super) enum Slide {
    TwoCells = 2,
    /// The engine's `MovePWalls` goes on for a third cell if a frame ends exactly as the wall
    /// reaches the second. That is the rule on a PC that draws 70 frames a second.
    ThreeCells = 3,
}

/// Where the player can go in one level.
pub(super) struct Walk {
    /// The cells that the player can enter, nearest to the start first.
    pub cells: Vec<Cell>,
    /// The keys that the player can get.
    pub keys: BTreeSet<Key>,
    /// The cells in which a push wall is sure to stop before the player gets there.
    pub closed_by_push_walls: BTreeSet<Cell>,
    /// Whether each cell of the level is one of `cells`, row by row.
    is_reached: Vec<bool>,
}

impl Walk {
    /// Walks through a level from its start. Returns `None` if the level has no start, or a size
    /// that the engine does not take.
    pub fn through(plan: &Plan<'_>, slide: Slide) -> Option<Self> {
        if plan.walls.width != LEVEL_SIDE || plan.walls.height != LEVEL_SIDE {
            return None;
        }
        // Of several starts, the engine takes the last.
        let start = plan.objects.find(|value| PLAYER_STARTS.contains(&value)).pop()?;
        let open_walk = Self::avoiding(plan, start, &BTreeSet::new());

        let mut closed = BTreeSet::new();
        let pushed_walls = open_walk.cells.iter().filter(|&&cell| plan.is_push_wall(cell));
        for &wall in pushed_walls.take(MAX_FOLLOWED_PUSH_WALLS) {
            let before_push = Self::avoiding(plan, start, &BTreeSet::from([wall]));
            closed.extend(before_push.cell_closed_by(plan, wall, slide));
        }
        if closed.is_empty() {
            return Some(open_walk);
        }
        let walk = Self::avoiding(plan, start, &closed);
        Some(Self { closed_by_push_walls: closed, ..walk })
    }

    /// Whether the player can enter a cell, which lies inside the level.
    pub fn reaches(&self, (x, y): Cell) -> bool {
        self.is_reached[y * LEVEL_SIDE + x]
    }

    /// Whether the player can stand beside a cell, on any of its four sides.
    pub fn comes_up_to(&self, plan: &Plan<'_>, cell: Cell) -> bool {
        plan.neighbors(cell).any(|neighbor| self.reaches(neighbor))
    }

    /// The cells that the player is sure to have in view: those that can be entered, and those in a
    /// straight line from one, beyond objects that block the way.
    pub fn cells_in_view(&self, plan: &Plan<'_>) -> BTreeSet<Cell> {
        let mut in_view: BTreeSet<Cell> = self.cells.iter().copied().collect();
        for &eye in &self.cells {
            for direction in DIRECTIONS {
                let mut cell = eye;
                while let Some(ahead) = plan.walls.step(cell, direction)
                    && !self.reaches(ahead)
                    && !is_wall_or_door(plan.walls.at(ahead))
                    && !self.closed_by_push_walls.contains(&ahead)
                {
                    in_view.insert(ahead);
                    cell = ahead;
                }
            }
        }
        in_view
    }

    /// Walks as if each push wall vanished when it is pushed, and never enters `closed`.
    fn avoiding(plan: &Plan<'_>, start: Cell, closed: &BTreeSet<Cell>) -> Self {
        let mut keys = BTreeSet::from_iter(plan.key_at_start);
        // Each new key may open more doors, so the walk is repeated until it finds none.
        loop {
            let cells =
                plan.walls.reachable_cells(&[start], |cell| next_cells(plan, cell, &keys, closed));
            let key_count = keys.len();
            keys.extend(cells.iter().filter_map(|&cell| plan.key_in(cell)));
            if keys.len() == key_count {
                return Self::new(cells, keys);
            }
        }
    }

    fn new(cells: Vec<Cell>, keys: BTreeSet<Key>) -> Self {
        let mut is_reached = vec![false; LEVEL_SIDE * LEVEL_SIDE];
        for (x, y) in &cells {
            is_reached[y * LEVEL_SIDE + x] = true;
        }
        Self { cells, keys, closed_by_push_walls: BTreeSet::new(), is_reached }
    }

    /// The cell that a push wall closes for good, if `self` is the walk that leaves it in place.
    ///
    /// That takes a wall which can be pushed in only one direction, and which then stops in a cell
    /// that the player has no other way to.
    fn cell_closed_by(&self, plan: &Plan<'_>, wall: Cell, slide: Slide) -> Option<Cell> {
        let mut directions = DIRECTIONS.into_iter().filter(|&direction| {
            let pusher = plan.walls.step(wall, opposite(direction));
            pusher.is_some_and(|cell| self.reaches(cell)) && can_slide(plan, wall, direction)
        });
        let (Some(direction), None) = (directions.next(), directions.next()) else { return None };
        let stop = stopping_cell(plan, wall, direction, slide)?;
        if self.reaches(stop) { None } else { Some(stop) }
    }
}

/// The cells to which a player with `keys` can step from `cell`.
fn next_cells(
    plan: &Plan<'_>,
    cell: Cell,
    keys: &BTreeSet<Key>,
    closed: &BTreeSet<Cell>,
) -> impl Iterator<Item = Cell> {
    DIRECTIONS.into_iter().filter_map(move |direction| {
        let ahead = plan.walls.step(cell, direction)?;
        (!closed.contains(&ahead) && can_enter(plan, ahead, direction, keys)).then_some(ahead)
    })
}

/// Whether a player who has `keys`, and walks in `direction`, gets into `cell`.
fn can_enter(plan: &Plan<'_>, cell: Cell, direction: Direction, keys: &BTreeSet<Key>) -> bool {
    let wall = plan.walls.at(cell);
    if DOORS.contains(&wall) {
        Key::for_door(wall).is_none_or(|key| keys.contains(&key))
    } else if plan.is_push_wall(cell) {
        can_slide(plan, cell, direction)
    } else if is_wall(wall) {
        // An actor that spawns in a wall takes its place in the engine's map of what is solid.
        is_actor(plan.objects.at(cell))
    } else {
        plan.kind_in(cell) != Some(ObjectKind::Blocks)
    }
}

/// Whether a wall in `cell` has room to move on by one cell.
fn can_slide(plan: &Plan<'_>, cell: Cell, direction: Direction) -> bool {
    let Some(ahead) = plan.walls.step(cell, direction) else { return false };
    // Another push wall may be gone by then.
    plan.is_push_wall(ahead)
        || !(is_wall_or_door(plan.walls.at(ahead))
            || plan.kind_in(ahead) == Some(ObjectKind::Blocks)
            || plan.has_dead_guard(ahead))
}

/// Where a push wall that can move stops. Returns `None` if that depends on another push wall, or
/// on where an actor is by then.
fn stopping_cell(plan: &Plan<'_>, wall: Cell, direction: Direction, slide: Slide) -> Option<Cell> {
    let mut cell = plan.walls.step(wall, direction)?;
    for _ in 1..slide as usize {
        if !can_slide(plan, cell, direction) {
            break;
        }
        cell = plan.walls.step(cell, direction)?;
        if plan.is_push_wall(cell) || is_actor(plan.objects.at(cell)) {
            return None;
        }
    }
    Some(cell)
}
