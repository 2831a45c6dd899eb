//! The rules for doors. One is 2x3 tiles, with its role and its value on the right-hand middle one.

use std::collections::BTreeSet;

use super::legend::{CLOSED_DOOR, CUPBOARDS, EXIT, START};
use super::level_view::LevelView;
use crate::engine::{Cell, Rule, Subject};

const VALUE: Rule = Rule::refuse("dave-door-value");
const LINK: Rule = Rule::refuse("dave-link");
const NO_DOOR: Rule = Rule::warn("dave-no-door");
const OPEN_TILES: Rule = Rule::warn("dave-open-door");
pub(super) const RULES: &[Rule] = &[VALUE, LINK, NO_DOOR, OPEN_TILES];

/// What the game draws in the place of one that opens.
const OPEN_CUPBOARD: [u16; 6] = [148, 149, 150, 151, 152, 153];
const OPEN_DOOR: [u16; 6] = [78, 79, 91, 92, 104, 105];
/// One closed door has an open form of its own.
const OTHER_DOOR: (u16, [u16; 6]) = (740, [724, 725, 737, 738, 832, 833]);

/// Where a value on a door leads, if it is a link.
pub(super) fn target(value: u16) -> Option<Cell> {
    (value < EXIT).then_some(((value >> 8).into(), (value & 0x7F).into()))
}

pub(super) fn check(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    let placed: BTreeSet<u16> = stage.tiles.cells().map(|(_, tile)| tile).collect();
    let check_open = |cell: Cell, needed: [u16; 6], report: &mut Subject<'_>| {
        let lacking: Vec<String> =
            needed.iter().filter(|tile| !placed.contains(tile)).map(u16::to_string).collect();
        if !lacking.is_empty() {
            let message = format!(
                "the game loads only tiles that are placed, so this door opens to rubbish. Put \
                 tiles {} anywhere in the level, such as its top row",
                lacking.join(", ")
            );
            report.cell(OPEN_TILES, cell, message);
        }
    };
    let open_form =
        |cell| if stage.tiles.at(cell) == OTHER_DOOR.0 { OTHER_DOOR.1 } else { OPEN_DOOR };
    for (cell, value) in stage.doors() {
        if stage.role(cell) == CLOSED_DOOR {
            check_open(cell, if value > EXIT { OPEN_CUPBOARD } else { open_form(cell) }, report);
        }
        match target(value) {
            Some((x, y)) if x >= stage.tiles.width || y >= stage.tiles.height => {
                let message = format!(
                    "the door leads to ({x}, {y}), outside the level, where Dave is lost. Link it \
                     to another door"
                );
                report.cell(LINK, cell, message);
            }
            Some(to) if stage.role(to) == CLOSED_DOOR => check_open(to, open_form(to), report),
            Some((x, y)) if !stage.is_door((x, y)) => {
                let message = format!(
                    "the door leads to ({x}, {y}), where the game then draws a door over what is \
                     there. Link it to the right-hand middle tile of another door"
                );
                report.cell(LINK.unsure(), cell, message);
            }
            None if value > *CUPBOARDS.end() => {
                let message = format!(
                    "{value} on a door is no treasure, and opening it leaves the screen black. Use \
                     a cupboard from the tileset"
                );
                report.cell(VALUE, cell, message);
            }
            _ => {}
        }
    }
    for (cell, value) in stage.objects.used().filter(|_| stage.has_properties()) {
        if value > START && !stage.is_door(cell) {
            let message = "an exit, cupboard or link does nothing here. Move it to the right-hand \
                           middle tile of a door";
            report.cell(NO_DOOR, cell, message);
        }
    }
}
