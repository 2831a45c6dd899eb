//! The rules for the plane of walls, doors and floors.

use std::collections::BTreeSet;

use super::legend;
use super::values::{
    AMBUSH, AREAS, DOORS, PLAYER_STARTS, WALLS, is_vertical_door, is_wall, is_wall_or_door,
};
use crate::Kind;
use crate::engine::common::MISSING_ART;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Limit, Rule, Slot, SlotReport};

const DOOR_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-doors").at_once(),
    most: 64,
    unit: "doors",
    remedy: "Remove some doors",
};
const DOOR_WITHOUT_FLOOR: Rule = Rule::warn("wolf-door-sides");
const FLOOR_WITHOUT_AREA: Rule = Rule::warn("wolf-floor");
const LONE_AMBUSH: Rule = Rule::warn("wolf-ambush");
const OPEN_BORDER: Rule = Rule::refuse("wolf-border");
const UNKNOWN_WALL: Rule = Rule::warn("wolf-wall");

pub(super) const RULES: &[Rule] = &[
    DOOR_COUNT.rule,
    DOOR_WITHOUT_FLOOR,
    FLOOR_WITHOUT_AREA,
    LONE_AMBUSH,
    OPEN_BORDER,
    UNKNOWN_WALL,
];

/// A step to a neighbouring cell: so many to the right, and so many down.
pub(super) type Direction = (isize, isize);

pub(super) const EAST: Direction = (1, 0);
const NORTH: Direction = (0, -1);
pub(super) const WEST: Direction = (-1, 0);
const SOUTH: Direction = (0, 1);
/// The directions in the order in which the engine numbers an actor's facing.
pub(super) const DIRECTIONS: [Direction; 4] = [EAST, NORTH, WEST, SOUTH];

/// All cells that can be reached from `starts` without passing a door.
pub(super) fn room_around(walls: Grid<'_>, starts: &[Cell]) -> Vec<Cell> {
    walls.reachable_cells(starts, |cell| open_neighbors(walls, cell))
}

fn open_neighbors(walls: Grid<'_>, cell: Cell) -> impl Iterator<Item = Cell> {
    DIRECTIONS
        .into_iter()
        .filter_map(move |direction| walls.step(cell, direction))
        .filter(move |&neighbor| !is_wall_or_door(walls.at(neighbor)))
}

/// Checks the number of doors, and every cell of the plane of walls.
pub(super) fn check(
    assets: &dyn Assets,
    walls: Grid<'_>,
    objects: Grid<'_>,
    report: &mut SlotReport<'_>,
) {
    report.check_cell_count(DOOR_COUNT, &walls.find(|value| DOORS.contains(&value)));

    let border_rule = open_border_rule(walls, objects);
    let wall_art = WallArt::new(assets);
    for (cell, value) in walls.cells() {
        if is_wall(value) {
            wall_art.check_wall(cell, value, report);
        } else if walls.is_in_border(cell, 1) {
            let message = "the outer ring is open here, and the game quits when something leaves \
                the map. Put a wall here";
            report.add_at_cell(border_rule, cell, message);
        } else if DOORS.contains(&value) {
            check_door(walls, cell, report);
        } else {
            check_floor(walls, cell, report);
        }
    }
}

/// Decides whether gaps in the outer ring of walls are refused, or only warned of.
///
/// Through a few gaps, the view finds a wall beyond the map. If the player starts in sight of a
/// whole open side, the game quits.
fn open_border_rule(walls: Grid<'_>, objects: Grid<'_>) -> Rule {
    let starts = objects.find(|value| PLAYER_STARTS.contains(&value));
    let first_room = room_around(walls, &starts);
    let gaps = first_room.iter().filter(|&&cell| walls.is_in_border(cell, 1)).count();
    let side_without_corners = walls.width.saturating_sub(2);
    if gaps >= side_without_corners { OPEN_BORDER } else { OPEN_BORDER.unsure() }
}

/// The pages that a game has for its walls.
struct WallArt<'a> {
    assets: &'a dyn Assets,
    pages: &'a [Slot],
    last_wall: u16,
}

impl<'a> WallArt<'a> {
    fn new(assets: &'a dyn Assets) -> Self {
        let pages = assets.section(Kind::Wall);
        // Without the file of walls there is no telling which exist, so all are allowed.
        let last_wall =
            if pages.is_empty() { *WALLS.end() } else { legend::last_wall_with_pages(assets) };
        Self { assets, pages, last_wall }
    }

    /// Checks that the game has both sides of `wall`.
    fn check_wall(&self, cell: Cell, wall: u16, report: &mut SlotReport<'_>) {
        let last_wall = self.last_wall;
        if wall > last_wall {
            let message = format!(
                "wall {wall} does not exist, so the game draws random pixels. Use a wall from 1 \
                 to {last_wall}"
            );
            report.add_at_cell(UNKNOWN_WALL, cell, message);
            return;
        }

        let mut sides = self.pages.iter().skip(legend::light_page(wall)).take(2);
        if let Some(empty_page) = sides.find(|&&page| !self.assets.is_filled(page)) {
            let message = format!(
                "wall {wall} has no art on page {}, so the game quits when the wall comes into \
                 view. Add that image, or use another wall",
                empty_page.index
            );
            report.add_at_cell(MISSING_ART, cell, message);
        }
    }
}

/// Checks that a door has a floor on both of the sides from which it is entered.
fn check_door(walls: Grid<'_>, cell: Cell, report: &mut SlotReport<'_>) {
    let (sides, side_names) = if is_vertical_door(walls.at(cell)) {
        ([EAST, WEST], "east and west")
    } else {
        ([NORTH, SOUTH], "north and south")
    };
    let has_floor = |side: Direction| match walls.step(cell, side) {
        Some(neighbor) => AREAS.contains(&walls.at(neighbor)) || walls.at(neighbor) == AMBUSH,
        None => false,
    };
    if !sides.into_iter().all(has_floor) {
        let message = format!(
            "the door needs floor areas to its {side_names}, or the game damages its memory when \
             the door opens. Put floor areas there, or use the door that faces the other way"
        );
        report.add_at_cell(DOOR_WITHOUT_FLOOR, cell, message);
    }
}

/// Checks that a cell without a wall or a door belongs to an area.
fn check_floor(walls: Grid<'_>, cell: Cell, report: &mut SlotReport<'_>) {
    let value = walls.at(cell);
    if value == AMBUSH {
        if !ambush_gets_an_area(walls, cell) {
            let message = "the ambush cell has no floor area beside it, so it belongs to no area. \
                Put a floor area next to the cell";
            report.add_at_cell(LONE_AMBUSH, cell, message);
        }
    } else if !AREAS.contains(&value) {
        let message = format!(
            "the floor is {value}, which is not an area, so guards on this cell never attack. \
             Paint the cell with an area from 107 to 143"
        );
        report.add_at_cell(FLOOR_WITHOUT_AREA, cell, message);
    }
}

/// Whether the engine finds an area for an ambush cell among its neighbours.
///
/// The engine turns ambush cells into areas row by row. So a cell can also take over the area
/// that an ambush cell to its north or west has just been given.
fn ambush_gets_an_area(walls: Grid<'_>, ambush: Cell) -> bool {
    let mut to_visit = vec![ambush];
    let mut seen = BTreeSet::new();
    while let Some(cell) = to_visit.pop() {
        for direction in DIRECTIONS {
            let Some(neighbor) = walls.step(cell, direction) else { continue };
            if AREAS.contains(&walls.at(neighbor)) {
                return true;
            }
            let is_earlier = direction == NORTH || direction == WEST;
            if walls.at(neighbor) == AMBUSH && is_earlier && seen.insert(neighbor) {
                to_visit.push(neighbor);
            }
        }
    }
    false
}
