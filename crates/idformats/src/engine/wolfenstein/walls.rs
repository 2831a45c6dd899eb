//! The rules for the plane of walls, doors and floors.

use std::collections::BTreeSet;

use super::landmarks::{NEW_DOOR, SET_UP_LEVEL};
use super::legend;
use super::values::{
    AMBUSH, AREAS, DOORS, PLAYER_STARTS, WALLS, is_vertical_door, is_wall, is_wall_or_door,
};
use crate::Kind;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Limit, Rule, SlotReport};

const DOOR_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-doors").at_once().depends_on(&[NEW_DOOR, SET_UP_LEVEL]),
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
pub(super) const NORTH: Direction = (0, -1);
pub(super) const WEST: Direction = (-1, 0);
pub(super) const SOUTH: Direction = (0, 1);
/// The directions in the order in which the engine numbers an actor's facing.
pub(super) const DIRECTIONS: [Direction; 4] = [EAST, NORTH, WEST, SOUTH];

pub(super) fn opposite((right, down): Direction) -> Direction {
    (-right, -down)
}

/// Cells that no wall or door separates, and the objects in them.
pub(super) struct Room {
    pub cells: Vec<Cell>,
    pub objects: Vec<Cell>,
}

/// Sorts `objects` into the rooms that they stand in. Objects in a wall or a door are left out.
pub(super) fn rooms_with(walls: Grid<'_>, objects: &[Cell]) -> Vec<Room> {
    let index_of = |(x, y): Cell| y * walls.width + x;
    let mut room_of_cell: Vec<Option<usize>> = vec![None; walls.width * walls.height];
    let mut rooms: Vec<Room> = Vec::new();
    for &object in objects {
        if is_wall_or_door(walls.at(object)) {
            continue;
        }
        if let Some(room) = room_of_cell[index_of(object)] {
            rooms[room].objects.push(object);
            continue;
        }
        let cells = room_around(walls, &[object]);
        for &cell in &cells {
            room_of_cell[index_of(cell)] = Some(rooms.len());
        }
        rooms.push(Room { cells, objects: vec![object] });
    }
    rooms
}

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
    // Without the file of walls there is no telling which exist, so all are allowed.
    let has_walls = !assets.section(Kind::Wall).is_empty();
    let last_wall = if has_walls { legend::last_wall_with_pages(assets) } else { *WALLS.end() };
    for (cell, value) in walls.cells() {
        if is_wall(value) {
            check_wall(cell, value, last_wall, report);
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

fn check_wall(cell: Cell, wall: u16, last_wall: u16, report: &mut SlotReport<'_>) {
    if wall > last_wall {
        let message = format!(
            "wall {wall} does not exist, so the game draws random pixels. Use a wall from 1 to \
             {last_wall}"
        );
        report.add_at_cell(UNKNOWN_WALL, cell, message);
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
