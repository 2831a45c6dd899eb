//! The rules for the plane of walls, doors and floors.

use super::legend::{self, AMBUSH, AREAS, DOORS, PLAYER, WALLS};
use crate::Kind;
use crate::engine::common::MISSING_ART;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Limit, Rule, Subject};

const DOOR_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-doors").at_once(),
    most: 64,
    unit: "doors",
    remedy: "Remove some",
};
const DOOR_SIDES: Rule = Rule::warn("wolf-door-sides");
const FLOOR: Rule = Rule::warn("wolf-floor");
const LONE_AMBUSH: Rule = Rule::warn("wolf-ambush");
const BORDER: Rule = Rule::refuse("wolf-border");
const WALL: Rule = Rule::warn("wolf-wall");

pub(super) const RULES: &[Rule] = &[DOOR_COUNT.rule, DOOR_SIDES, FLOOR, LONE_AMBUSH, BORDER, WALL];

/// East, north, west and south, as actors face.
pub(super) const WAYS: [(isize, isize); 4] = [(1, 0), (0, -1), (-1, 0), (0, 1)];

pub(super) fn is_wall(value: u16) -> bool {
    (1..AMBUSH).contains(&value) && !DOORS.contains(&value)
}

pub(super) fn blocks_view(value: u16) -> bool {
    is_wall(value) || DOORS.contains(&value)
}

/// The cells that `starts` lead to without a door.
pub(super) fn room(walls: Grid<'_>, starts: &[Cell]) -> Vec<Cell> {
    walls.reach(starts, |cell| {
        let beside = WAYS.into_iter().filter_map(move |way| walls.step(cell, way));
        beside.filter(move |&next| !blocks_view(walls.at(next)))
    })
}

pub(super) fn check(
    assets: &dyn Assets,
    walls: Grid<'_>,
    objects: Grid<'_>,
    report: &mut Subject<'_>,
) {
    report.count(DOOR_COUNT, &walls.find(|value| DOORS.contains(&value)));
    let pages = assets.section(Kind::Wall);
    let last_wall = if pages.is_empty() { *WALLS.end() } else { legend::wall_count(assets) };
    // Through a few gaps, the view finds a wall beyond the map. With one side open, the game quits.
    let in_sight = room(walls, &objects.find(|value| PLAYER.contains(&value)));
    let gaps = in_sight.iter().filter(|&&cell| walls.is_in_border(cell, 1)).count();
    let border = if gaps + 2 >= walls.width { BORDER } else { BORDER.unsure() };
    for (cell, value) in walls.cells() {
        if walls.is_in_border(cell, 1) && !is_wall(value) {
            report.cell(
                border,
                cell,
                "the outer ring is open here, and the game quits when something leaves the \
                 map. Put a wall here",
            );
        } else if DOORS.contains(&value) {
            check_door(walls, cell, report);
        } else if value == AMBUSH {
            if !has_area(walls, cell) {
                report.cell(
                    LONE_AMBUSH,
                    cell,
                    "the ambush cell has no floor area beside it, so it belongs to none. Put \
                     an area next to it",
                );
            }
        } else if !is_wall(value) {
            if !AREAS.contains(&value) {
                report.cell(
                    FLOOR,
                    cell,
                    format!(
                        "the floor is {value}, and areas are 107 to 143. Guards on it never \
                         attack. Paint it with an area"
                    ),
                );
            }
        } else if value > last_wall {
            report.cell(
                WALL,
                cell,
                format!(
                    "wall {value} is past the game's last, {last_wall}, and shows noise. Use a \
                     lower one"
                ),
            );
        } else if let Some(page) = pages
            .iter()
            .skip(2 * usize::from(value - 1))
            .take(2)
            .find(|&&page| !assets.is_filled(page))
        {
            let page = page.index;
            report.cell(
                MISSING_ART,
                cell,
                format!(
                    "wall {value} has no art on page {page}, so the game quits when it comes \
                     into view. Add that image, or use another wall"
                ),
            );
        }
    }
}

/// The engine turns ambush cells into areas row by row, so one may take over from the one above or
/// to the left of it.
fn has_area(walls: Grid<'_>, cell: Cell) -> bool {
    let mut open = vec![cell];
    let mut seen = std::collections::BTreeSet::new();
    while let Some(cell) = open.pop() {
        for (way, next) in WAYS.into_iter().filter_map(|way| Some((way, walls.step(cell, way)?))) {
            if AREAS.contains(&walls.at(next)) {
                return true;
            }
            if walls.at(next) == AMBUSH && way.0 + way.1 < 0 && seen.insert(next) {
                open.push(next);
            }
        }
    }
    false
}

fn check_door(walls: Grid<'_>, cell: Cell, report: &mut Subject<'_>) {
    let (ways, names) = match walls.at(cell) % 2 {
        0 => ([WAYS[0], WAYS[2]], "east and west"),
        _ => ([WAYS[1], WAYS[3]], "north and south"),
    };
    let is_floor = |way| {
        walls
            .step(cell, way)
            .is_some_and(|next| AREAS.contains(&walls.at(next)) || walls.at(next) == AMBUSH)
    };
    if !ways.into_iter().all(is_floor) {
        let message = format!(
            "the door needs floor areas to its {names}, or opening it overwrites memory. Put \
             floor there, or use the door of the other direction"
        );
        report.cell(DOOR_SIDES, cell, message);
    }
}
