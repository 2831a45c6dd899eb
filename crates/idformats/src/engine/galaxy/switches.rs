//! The rule for the switches that Keen flips by pressing Up, and for what their links lead to.
//!
//! | Switch | Does at its target |
//! | --- | --- |
//! | For a bridge | Steps each tile on by its `animation_step`, to the right and in two rows |
//! | For a platform | Adds or removes a platform stop. In Keen 5 it also turns an arrow round |

use std::ops::RangeInclusive;

use super::actor::Role;
use super::info_values::{describe_link, is_link, link_target};
use super::level_view::LevelView;
use crate::engine::{Cell, Rule, SlotReport};

const BROKEN_SWITCH: Rule = Rule::warn("keen-switch");

pub(super) const RULES: &[Rule] = &[BROKEN_SWITCH];

/// The roles that a foreground tile's `flags` can give it. A platform's switch is on or off.
const PLATFORM_SWITCH_ROLES: RangeInclusive<u8> = 5..=6;
const BRIDGE_SWITCH_ROLES: RangeInclusive<u8> = 15..=15;

const PLATFORM_STOP: u16 = 31;

/// Says what is wrong with a switch's target, in words that follow the target.
type TargetCheck = fn(&LevelView<'_>, Cell) -> Option<&'static str>;

/// Checks that each switch that Keen can reach does something.
pub(super) fn check(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    check_switches(level, BRIDGE_SWITCH_ROLES, bridge_fault, report);
    if level.episode.has_known_actors() {
        check_switches(level, PLATFORM_SWITCH_ROLES, platform_fault, report);
    }
}

fn check_switches(
    level: &LevelView<'_>,
    roles: RangeInclusive<u8>,
    target_fault: TargetCheck,
    report: &mut SlotReport<'_>,
) {
    for cell in level.cells_off_map_with_role(roles) {
        let link = level.info.at(cell);
        let target = link_target(link);
        let fault = if !is_link(link) {
            if !level.is_at_head_height(cell) {
                continue;
            }
            ", so it does nothing. Put a link here that leads to a bridge or a platform stop"
        } else if !level.info.contains(target) {
            ", which is outside the level, so it overwrites other memory and the game may crash. \
             Link the switch to a bridge or a platform stop"
        } else {
            let Some(fault) = target_fault(level, target) else { continue };
            fault
        };
        report.add_at_cell(
            BROKEN_SWITCH,
            cell,
            format!("the switch {}{fault}", describe_link(link)),
        );
    }
}

fn bridge_fault(level: &LevelView<'_>, target: Cell) -> Option<&'static str> {
    let step_at = level.foreground_property("animation_step");
    if step_at(target) != 0 {
        return None;
    }
    Some(
        ", which is no bridge, so it does nothing. Link the switch to the leftmost tile in the \
         bridge's upper row. A bridge is made of foreground tiles with an animation_step",
    )
}

fn platform_fault(level: &LevelView<'_>, target: Cell) -> Option<&'static str> {
    let value = level.info.at(target);
    let is_arrow = level.episode.actor(value).is_some_and(|actor| actor.name == "arrow");
    let turns_arrows = level.assets.id() == "CK5";
    let adds_useful_stop = value == 0 && lies_in_a_platforms_way(level, target);
    if value == PLATFORM_STOP || adds_useful_stop || (is_arrow && turns_arrows) {
        return None;
    }
    Some(
        ", where it steers no platform. Link the switch to a platform stop, or to an empty cell \
         in a platform's way",
    )
}

/// Whether a platform that moves in a straight line is in the row or the column of the cell. One
/// cell further counts too, since a platform is larger than its cell.
fn lies_in_a_platforms_way(level: &LevelView<'_>, (x, y): Cell) -> bool {
    level.info.nonzero_cells().any(|((platform_x, platform_y), value)| {
        let is_platform =
            level.episode.actor(value).is_some_and(|actor| actor.role == Role::Platform);
        is_platform && (platform_x.abs_diff(x) <= 1 || platform_y.abs_diff(y) <= 1)
    })
}
