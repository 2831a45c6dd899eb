//! The rules that let a level be played to its end.

use super::profiles::is_spear;
use super::values::{
    BOSSES, ELEVATOR, ENEMIES, Enemy, GOLD_DOORS, GOLD_KEY, KEY_HOLDERS, LEVEL_ENDERS, PUSH_WALL,
    SILVER_DOORS, SILVER_KEY, SPEAR_KEY_HOLDERS, SPEAR_LEVEL_ENDERS, TREASURES, is_standing_dog,
    is_wall,
};
use super::walls::{EAST, WEST};
use crate::engine::common::NO_EXIT;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Rule, SlotReport};

const EMPTY_TOTAL: Rule = Rule::refuse("wolf-ratios");
const MISSING_KEY: Rule = Rule::warn("wolf-key");
const PUSH_WALL_ON_FLOOR: Rule = Rule::warn("wolf-push-wall");

pub(super) const RULES: &[Rule] = &[EMPTY_TOTAL, MISSING_KEY, PUSH_WALL_ON_FLOOR];

/// Checks that a level has a way out, the keys for its doors, and secrets that can be found.
pub(super) fn check(
    assets: &dyn Assets,
    walls: Grid<'_>,
    objects: Grid<'_>,
    report: &mut SlotReport<'_>,
) {
    let in_spear = is_spear(assets.id());
    let level_enders = if in_spear { SPEAR_LEVEL_ENDERS } else { LEVEL_ENDERS };
    let key_holders = if in_spear { SPEAR_KEY_HOLDERS } else { KEY_HOLDERS };

    if has_usable_elevator(walls) {
        if !in_spear && assets.version() == Some("1.0") {
            check_totals(objects, report);
        }
    } else if !has_any(objects, level_enders) {
        let message = "the level has no way out. Place an elevator switch (wall 21) with floor to \
            its east or west, or place the object \"end game\"";
        report.add_for_whole(NO_EXIT, message);
    }

    if !has_any(objects, &[GOLD_KEY]) && !has_any(objects, key_holders) {
        report_locked_doors(walls, GOLD_DOORS, "gold", report);
    }
    if !has_any(objects, &[SILVER_KEY]) {
        report_locked_doors(walls, SILVER_DOORS, "silver", report);
    }
    check_push_walls(walls, objects, report);
}

fn has_any(objects: Grid<'_>, values: &[u16]) -> bool {
    objects.nonzero_cells().any(|(_, value)| values.contains(&value))
}

/// Whether the level has a switch that can be pressed, which works only from the east or the west.
fn has_usable_elevator(walls: Grid<'_>) -> bool {
    for switch in walls.find(|value| value == ELEVATOR) {
        for side in [EAST, WEST] {
            if walls.step(switch, side).is_some_and(|neighbor| !is_wall(walls.at(neighbor))) {
                return true;
            }
        }
    }
    false
}

/// Checks that the level has enemies, treasure and secrets. Version 1.0 divides by the total of
/// each when it tallies a level.
fn check_totals(objects: Grid<'_>, report: &mut SlotReport<'_>) {
    let mut missing = Vec::new();
    if !has_any(objects, &enemies_on_every_difficulty()) {
        missing.push("enemy on the easiest difficulty");
    }
    if !has_any(objects, &TREASURES) {
        missing.push("treasure");
    }
    if !has_any(objects, &[PUSH_WALL]) {
        missing.push("push wall");
    }

    if !missing.is_empty() {
        let missing = missing.join(" and no ");
        let message = format!(
            "the level has no {missing}, so version 1.0 of the game hangs when the level ends. \
             Add what is missing"
        );
        report.add_for_whole(EMPTY_TOTAL, message);
    }
}

/// The values that spawn something to kill even on the easiest difficulty.
fn enemies_on_every_difficulty() -> Vec<u16> {
    let mut values: Vec<u16> = ENEMIES.iter().flat_map(Enemy::easy_values).collect();
    values.retain(|&value| !is_standing_dog(value));
    values.extend(BOSSES.iter().map(|boss| boss.value));
    values
}

/// Reports each of `doors` in a level that lacks the key of this `metal`.
fn report_locked_doors(walls: Grid<'_>, doors: [u16; 2], metal: &str, report: &mut SlotReport<'_>) {
    for cell in walls.find(|value| doors.contains(&value)) {
        let message = format!(
            "the door is locked, and the level has no {metal} key. Place that key, or use a door \
             without a lock"
        );
        report.add_at_cell(MISSING_KEY, cell, message);
    }
}

fn check_push_walls(walls: Grid<'_>, objects: Grid<'_>, report: &mut SlotReport<'_>) {
    for cell in objects.find(|value| value == PUSH_WALL) {
        if !is_wall(walls.at(cell)) {
            let message = "the push wall is not on a wall, so the player cannot find this secret. \
                Put a wall in this cell";
            report.add_at_cell(PUSH_WALL_ON_FLOOR, cell, message);
        }
    }
}
