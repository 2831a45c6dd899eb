//! The rules that let a level be played to its end.

use super::is_spear;
use super::legend::{self, END_GAME, PUSH_WALL};
use super::walls::{WAYS, is_wall};
use crate::engine::common::NO_EXIT;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Rule, Subject};

const RATIOS: Rule = Rule::refuse("wolf-ratios");
const KEY: Rule = Rule::warn("wolf-key");
const PUSHED: Rule = Rule::warn("wolf-push-wall");
pub(super) const RULES: &[Rule] = &[RATIOS, KEY, PUSHED];

const GOLD_KEY: u16 = 43;
const SILVER_KEY: u16 = 44;
/// The extra life counts as one.
const TREASURES: [u16; 5] = [52, 53, 54, 55, 56];

/// The objects whose death or taking ends a level, and those that drop the gold key.
fn specials(id: &str) -> (&'static [u16], &'static [u16]) {
    match is_spear(id) {
        true => (&[END_GAME, 74, 107], &[125, 142, 143, 161]),
        false => (&[END_GAME, 178, 179, 196, 215], &[197, 214]),
    }
}

pub(super) fn check(
    assets: &dyn Assets,
    walls: Grid<'_>,
    objects: Grid<'_>,
    report: &mut Subject<'_>,
) {
    let has = |values: &[u16]| objects.used().any(|(_, value)| values.contains(&value));
    let (enders, key_holders) = specials(assets.id());
    if has_elevator(walls) {
        check_ratios(assets, &has, report);
    } else if !has(enders) {
        let message = "it has no way out. Put an elevator switch, wall 21, with floor to its east \
                       or west, or the object end game";
        report.whole(NO_EXIT, message);
    }
    let locks =
        [(92, "gold", has(&[GOLD_KEY]) || has(key_holders)), (94, "silver", has(&[SILVER_KEY]))];
    for (door, metal, _) in locks.into_iter().filter(|(.., has_key)| !has_key) {
        for cell in walls.find(|value| value & !1 == door) {
            let message = format!(
                "the door is locked, and the level has no {metal} key. Place one, or use a plain door"
            );
            report.cell(KEY, cell, message);
        }
    }
    for cell in objects.find(|value| value == PUSH_WALL) {
        if !is_wall(walls.at(cell)) {
            let message =
                "the push wall is on no wall, so its secret cannot be found. Put a wall under it";
            report.cell(PUSHED, cell, message);
        }
    }
}

/// A switch is pressed only from the east or west.
fn has_elevator(walls: Grid<'_>) -> bool {
    let beside = |cell| [WAYS[0], WAYS[2]].into_iter().filter_map(move |way| walls.step(cell, way));
    walls
        .find(|value| value == legend::ELEVATOR)
        .into_iter()
        .flat_map(beside)
        .any(|cell| !is_wall(walls.at(cell)))
}

/// Version 1.0 divides by each total when it tallies a level.
fn check_ratios(assets: &dyn Assets, has: &dyn Fn(&[u16]) -> bool, report: &mut Subject<'_>) {
    if is_spear(assets.id()) || assets.version() != Some("1.0") {
        return;
    }
    let totals = [
        ("enemy on the easiest difficulty", has(&legend::easy_enemies())),
        ("treasure", has(&TREASURES)),
        ("push wall", has(&[PUSH_WALL])),
    ];
    let lacking: Vec<&str> = totals.iter().filter(|(_, has)| !has).map(|(name, _)| *name).collect();
    if !lacking.is_empty() {
        let lacking = lacking.join(" and no ");
        report.whole(
            RATIOS,
            format!("it has no {lacking}, so version 1.0 hangs when the level ends. Place one"),
        );
    }
}
