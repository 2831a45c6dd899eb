//! The rules for a level's size, slot and actors.

use std::ops::RangeInclusive;

use super::ABYSS;
use crate::engine::common::{self, LEVEL_SIZE};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Limit, Rule, Slot, SlotReport};

const ACTOR_COUNT: Limit = Limit {
    rule: Rule::refuse("catacomb-actors"),
    most: 100,
    unit: "actors, including the player",
    remedy: "Remove some actors. Items count as actors too",
};

pub(super) const RULES: &[Rule] = &[ACTOR_COUNT.rule];

/// The most columns, and the most rows, that a level may have.
const MAX_SIDE: usize = 64;

/// How many levels Catacomb Abyss plays.
const ABYSS_SLOT_COUNT: usize = 19;
/// How many levels the engine's map header has room for.
const ENGINE_SLOT_COUNT: usize = 30;

const INFO_PLANE: usize = 2;
/// The objects that are the player's start.
const STARTS: RangeInclusive<u16> = 1..=4;
/// The objects that spawn an actor or an item.
const ACTORS: RangeInclusive<u16> = 5..=71;

/// Checks the level in `slot`.
pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(level) = assets.level(slot) else { return };

    let allowed_sides = 1..=MAX_SIDE;
    if !allowed_sides.contains(&level.width()) || !allowed_sides.contains(&level.height()) {
        common::report_wrong_size(LEVEL_SIZE, &level, MAX_SIDE, "at most 64x64", report);
    }

    let slot_count = if assets.id() == ABYSS { ABYSS_SLOT_COUNT } else { ENGINE_SLOT_COUNT };
    common::check_slot(slot, slot_count, report);

    let info = Grid::new(&level, INFO_PLANE);
    if info.find(|value| STARTS.contains(&object_of(value))).is_empty() {
        common::report_no_start("one of the values 1 to 4 in the info layer", report);
    }
    let actors = info.find(|value| ACTORS.contains(&object_of(value)));
    report.check_cell_count_with_player(ACTOR_COUNT, &actors);
}

/// The object in a cell of the info plane is the low byte. The high byte is a gate's level.
fn object_of(info_value: u16) -> u16 {
    info_value & 0xFF
}
