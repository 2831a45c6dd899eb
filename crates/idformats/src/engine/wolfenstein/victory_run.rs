//! Checks the way of the victory run, which the object "end game" starts.
//!
//! The hero runs north from that cell, and the episode ends with his jump. If something stops him
//! before that, the game waits for ever.

use super::plan::Plan;
use super::statics::ObjectKind;
use super::values::{END_GAME, TURNS, is_wall};
use super::walk::Walk;
use super::walls::NORTH;
use crate::engine::{Cell, Rule, SlotReport};

const BLOCKED_RUN: Rule = Rule::warn("wolf-victory-run");

pub(super) const RULES: &[Rule] = &[BLOCKED_RUN];

/// How many cells the engine's `T_BJRun` must enter to the north of the object.
const RUN_CELLS: usize = 4;

/// Reports each "end game" that the player can get to, and whose run meets an obstacle.
pub(super) fn check(plan: &Plan<'_>, walk: Option<&Walk>, report: &mut SlotReport<'_>) {
    if plan.in_spear {
        return;
    }
    for start in plan.objects.find(|value| value == END_GAME) {
        let is_reached = walk.is_none_or(|walk| walk.reaches(start));
        if is_reached && is_run_blocked(plan, start) {
            let message = format!(
                "the victory run has no room, so the episode never ends. Leave {RUN_CELLS} cells \
                 of floor to the north of \"end game\", without a blocking object"
            );
            report.add_at_cell(BLOCKED_RUN, start, message);
        }
    }
}

fn is_run_blocked(plan: &Plan<'_>, start: Cell) -> bool {
    let mut cell = start;
    for _ in 0..RUN_CELLS {
        let Some(next) = plan.walls.step(cell, NORTH) else { return true };
        cell = next;
        // A door does not stop the run.
        if is_wall(plan.walls.at(cell)) || plan.kind_in(cell) == Some(ObjectKind::Blocks) {
            return true;
        }
        // A patrol's arrow turns the hero too. This check does not follow him from there.
        if TURNS.contains(&plan.objects.at(cell)) {
            return false;
        }
    }
    false
}
