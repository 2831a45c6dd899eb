//! The rule for how many objects the player may see at once.
//!
//! The engine's `DrawScaleds` has a list of fixed length for the objects in view, and does not draw
//! those that do not fit. This module estimates the most that any one view of a level holds.

use std::f64::consts::TAU;

use super::values::is_wall_or_door;
use super::walls::rooms_with;
use crate::engine::grid::Grid;
use crate::engine::{Cell, Limit, Rule, SlotReport, Spot};

const OBJECTS_IN_VIEW: Limit = Limit {
    rule: Rule::warn("wolf-objects-in-view").dos_only(),
    most: 49,
    unit: "objects in view",
    remedy: "The game does not draw the rest, and leaves out actors first. Spread the objects \
        out, or put walls between them",
};

pub(super) const RULES: &[Rule] = &[OBJECTS_IN_VIEW.rule];

/// The width of the view, in radians.
const FIELD_OF_VIEW: f64 = TAU / 5.0;
/// The most cells of one room from which the view is tried. This bounds the time.
const MAX_VIEWPOINTS: usize = 256;

/// Looks round in each room that holds too many of `objects`, and reports the fullest view.
pub(super) fn check(walls: Grid<'_>, objects: &[Cell], report: &mut SlotReport<'_>) {
    let mut fullest_view = (0, Spot::Whole);
    for room in rooms_with(walls, objects) {
        if room.objects.len() <= OBJECTS_IN_VIEW.most {
            continue;
        }
        for &eye in room.cells.iter().step_by(1 + room.cells.len() / MAX_VIEWPOINTS) {
            let count = most_in_one_view(walls, eye, &room.objects);
            fullest_view = fullest_view.max((count, Spot::Cell(eye)));
        }
    }
    let (count, viewpoint) = fullest_view;
    report.check_limit(OBJECTS_IN_VIEW, count, viewpoint);
}

/// The most of `objects` that one view from `eye` holds, whichever way the player faces.
fn most_in_one_view(walls: Grid<'_>, eye: Cell, objects: &[Cell]) -> usize {
    let mut angles: Vec<f64> = objects
        .iter()
        .filter(|&&object| object != eye && is_in_sight(walls, eye, object))
        .map(|&object| angle_between(eye, object))
        .collect();
    angles.sort_by(f64::total_cmp);

    // A second turn lets a view reach across the point where the angles start again.
    let second_turn = angles.iter().map(|angle| angle + TAU);
    let two_turns: Vec<f64> = angles.iter().copied().chain(second_turn).collect();

    let mut most = 0;
    for (first, edge_of_view) in angles.iter().enumerate() {
        let count =
            two_turns[first..].partition_point(|angle| angle - edge_of_view <= FIELD_OF_VIEW);
        most = most.max(count);
    }
    most
}

/// Whether the straight line between two cells passes no wall and no door.
fn is_in_sight(walls: Grid<'_>, (from_x, from_y): Cell, (to_x, to_y): Cell) -> bool {
    let steps = from_x.abs_diff(to_x).max(from_y.abs_diff(to_y));
    (1..steps).all(|step| {
        let x = interpolate(from_x, to_x, step, steps);
        let y = interpolate(from_y, to_y, step, steps);
        !is_wall_or_door(walls.at((x, y)))
    })
}

/// The whole number nearest to the point that lies `step` of `steps` along the way to `to`.
fn interpolate(from: usize, to: usize, step: usize, steps: usize) -> usize {
    (from * (steps - step) + to * step + steps / 2) / steps
}

/// The direction from one cell to another, in radians.
fn angle_between((from_x, from_y): Cell, (to_x, to_y): Cell) -> f64 {
    (to_y as f64 - from_y as f64).atan2(to_x as f64 - from_x as f64)
}
