//! The rules for doors.
//!
//! A door is 2 tiles wide and 3 high. Only its right-hand middle tile has the role of a door. The
//! object on that cell makes the door an exit, a cupboard with a treasure, or a link to another
//! door.

use std::collections::BTreeSet;

use super::legend::{CLOSED_DOOR, CUPBOARDS, EXIT, START};
use super::level_view::LevelView;
use crate::engine::{Cell, Rule, SlotReport};

const DOOR_VALUE: Rule = Rule::refuse("dave-door-value");
const LINK: Rule = Rule::refuse("dave-link");
const NO_DOOR: Rule = Rule::warn("dave-no-door");
const OPEN_TILES: Rule = Rule::warn("dave-open-door");

pub(super) const RULES: &[Rule] = &[DOOR_VALUE, LINK, NO_DOOR, OPEN_TILES];

/// The six tiles that the game draws in place of a door that opens.
type OpenTiles = [u16; 6];

const OPEN_CUPBOARD_TILES: OpenTiles = [148, 149, 150, 151, 152, 153];
const OPEN_DOOR_TILES: OpenTiles = [78, 79, 91, 92, 104, 105];

/// The tile of the one closed door that has open tiles of its own.
const SPECIAL_DOOR_TILE: u16 = 740;
const OPEN_SPECIAL_DOOR_TILES: OpenTiles = [724, 725, 737, 738, 832, 833];

/// The cell that the object on a door leads to, if the object is a link. A link has the column in
/// its high byte and the row in its low byte, with 7 bits each.
pub(super) fn link_target(object: u16) -> Option<Cell> {
    if object >= EXIT {
        return None;
    }
    Some((usize::from(object >> 8), usize::from(object & 0x7F)))
}

/// Checks each door that has an object, and each object that needs a door.
pub(super) fn check(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let placed_tiles: BTreeSet<u16> = level.tiles.cells().map(|(_, tile)| tile).collect();

    for (cell, object) in level.doors() {
        if level.role(cell) == CLOSED_DOOR {
            let is_cupboard = object > EXIT;
            let needed = if is_cupboard { OPEN_CUPBOARD_TILES } else { open_tiles(level, cell) };
            check_open_tiles(cell, needed, &placed_tiles, report);
        }

        if let Some(target) = link_target(object) {
            check_link(level, cell, target, &placed_tiles, report);
        } else if object > *CUPBOARDS.end() {
            let message = format!(
                "the object {object} on a door is not a known treasure. When Dave opens this \
                 door, the screen stays black. Use one of the cupboard objects from the tileset"
            );
            report.add_at_cell(DOOR_VALUE, cell, message);
        }
    }

    check_objects_without_door(level, report);
}

/// The tiles that the closed door at `cell` opens to, unless it is a cupboard.
fn open_tiles(level: &LevelView<'_>, cell: Cell) -> OpenTiles {
    if level.tiles.at(cell) == SPECIAL_DOOR_TILE {
        OPEN_SPECIAL_DOOR_TILES
    } else {
        OPEN_DOOR_TILES
    }
}

/// Warns if the level lacks any of the tiles that the door at `cell` opens to. The game loads only
/// the tiles that are placed somewhere in the level.
fn check_open_tiles(
    cell: Cell,
    needed: OpenTiles,
    placed_tiles: &BTreeSet<u16>,
    report: &mut SlotReport<'_>,
) {
    let missing: Vec<String> =
        needed.iter().filter(|tile| !placed_tiles.contains(tile)).map(u16::to_string).collect();
    if missing.is_empty() {
        return;
    }
    let message = format!(
        "this door will show random pixels when it opens, because the game loads only the tiles \
         that the level uses. Put tiles {} anywhere in the level, such as in its top row",
        missing.join(", ")
    );
    report.add_at_cell(OPEN_TILES, cell, message);
}

/// Checks that the link on the door at `cell` leads to another door, and that this one can open.
fn check_link(
    level: &LevelView<'_>,
    cell: Cell,
    target: Cell,
    placed_tiles: &BTreeSet<u16>,
    report: &mut SlotReport<'_>,
) {
    let (x, y) = target;
    if !level.tiles.contains(target) {
        let message = format!(
            "the door leads to ({x}, {y}), which is outside the level, so Dave disappears. Link \
             the door to another door"
        );
        report.add_at_cell(LINK, cell, message);
    } else if level.role(target) == CLOSED_DOOR {
        check_open_tiles(target, open_tiles(level, target), placed_tiles, report);
    } else if !level.is_door(target) {
        let message = format!(
            "the door leads to ({x}, {y}), where there is no door. The game will draw a door over \
             the tiles there. Link the door to the right-hand middle tile of another door"
        );
        report.add_at_cell(LINK.unsure(), cell, message);
    }
}

/// Warns of each exit, cupboard or link that is not on a door.
fn check_objects_without_door(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    if !level.has_properties() {
        return;
    }
    for (cell, object) in level.objects.nonzero_cells() {
        // The objects up to the start spawn actors, and need no door.
        if object > START && !level.is_door(cell) {
            let message = "this exit, cupboard or link does nothing, because it is not on a door. \
                           Move it to the right-hand middle tile of a door";
            report.add_at_cell(NO_DOOR, cell, message);
        }
    }
}
