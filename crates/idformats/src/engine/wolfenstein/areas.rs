//! The rule that keeps enemies in touch with the player.
//!
//! An enemy notices the player only while its area is the player's, or is joined to that by open
//! doors. Two areas that merely touch are never joined.

use super::plan::Plan;
use super::values::{AMBUSH, AREAS, DOORS, PLAYER_STARTS, is_actor};
use super::walls::rooms_with;
use crate::engine::{Cell, Rule, SlotReport};

const SPLIT_ROOM: Rule = Rule::warn("wolf-areas");

pub(super) const RULES: &[Rule] = &[SPLIT_ROOM];

/// Warns of each enemy that is in another area than the one by which the player enters its room.
pub(super) fn check(plan: &Plan<'_>, report: &mut SlotReport<'_>) {
    let mut enemies = plan.objects.find(is_actor);
    enemies.retain(|&cell| !plan.has_dead_guard(cell));

    for room in rooms_with(plan.walls, &enemies) {
        let entrances = room.cells.iter().filter(|&&cell| is_entrance(plan, cell));
        let mut entrance_areas: Vec<u16> =
            entrances.filter_map(|&cell| area_of(plan, cell)).collect();
        entrance_areas.sort_unstable();
        entrance_areas.dedup();

        for &enemy in &room.objects {
            let Some(area) = area_of(plan, enemy) else { continue };
            let Some(other) = entrance_areas.iter().find(|&&other| other != area) else { continue };
            let message = format!(
                "the enemy is in area {area}, and the player comes into its room in area {other}. \
                 No door lies between the two, so the enemy does not notice the player. Paint the \
                 room with one area"
            );
            report.add_at_cell(SPLIT_ROOM, enemy, message);
        }
    }
}

/// Whether the player starts in a cell, or comes to it from a door.
fn is_entrance(plan: &Plan<'_>, cell: Cell) -> bool {
    PLAYER_STARTS.contains(&plan.objects.at(cell))
        || plan.neighbors(cell).any(|neighbor| DOORS.contains(&plan.walls.at(neighbor)))
}

/// The area of a cell. An ambush cell takes that of a neighbour, and is passed over if its
/// neighbours differ.
fn area_of(plan: &Plan<'_>, cell: Cell) -> Option<u16> {
    let floor = plan.walls.at(cell);
    if floor != AMBUSH {
        return AREAS.contains(&floor).then_some(floor);
    }
    let neighbors = plan.neighbors(cell).map(|neighbor| plan.walls.at(neighbor));
    let mut areas = neighbors.filter(|floor| AREAS.contains(floor));
    let first = areas.next()?;
    areas.all(|other| other == first).then_some(first)
}
