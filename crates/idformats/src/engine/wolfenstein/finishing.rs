//! The rules that let a level be played to its end.

use std::collections::BTreeSet;

use super::plan::Plan;
use super::statics::ObjectKind;
use super::values::{
    BOSSES, DOORS, ELEVATOR, END_GAME, ENEMIES, Enemy, FINAL_BOSSES, Key, PUSH_WALL,
    SECRET_EXIT_FLOOR, SPEAR_FINAL_BOSSES, is_standing_dog, is_vertical_door, is_wall,
};
use super::walk::{Slide, Walk};
use super::walls::{DIRECTIONS, EAST, WEST, room_around};
use crate::engine::common::NO_EXIT;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Rule, SlotReport};

const EMPTY_TOTAL: Rule = Rule::refuse("wolf-ratios").dos_only();
const MISSING_KEY: Rule = Rule::warn("wolf-key");
const STUCK_PUSH_WALL: Rule = Rule::warn("wolf-push-wall");
const ONLY_SECRET_EXIT: Rule = Rule::warn("wolf-secret-exit");

pub(super) const RULES: &[Rule] = &[EMPTY_TOTAL, MISSING_KEY, STUCK_PUSH_WALL, ONLY_SECRET_EXIT];

/// In Wolfenstein, the last of every ten slots holds an episode's secret level.
const LEVELS_PER_EPISODE: usize = 10;

/// A place at which a level ends.
struct Exit {
    /// The cell of the switch, the object or the boss.
    cell: Cell,
    way: Way,
}

/// What the player does at an [`Exit`].
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// The player stands in the cell `from`, and presses an elevator's switch.
    Press { from: Cell },
    /// The player walks into the cell.
    Enter,
    /// The player kills a boss, which also works from afar.
    Kill,
}

/// Checks that a level has a way out, the keys for its doors, and secrets that can be found.
/// Without a `walk`, only the presence of those things is checked.
pub(super) fn check(
    assets: &dyn Assets,
    plan: &Plan<'_>,
    walk: Option<&Walk>,
    report: &mut SlotReport<'_>,
) {
    let exits = find_exits(plan);
    if exits.is_empty() {
        report_no_exit(plan, report);
    } else if let Some(walk) = walk {
        check_way_out(plan, walk, &exits, report);
    }

    let has_elevator = exits.iter().any(|exit| matches!(exit.way, Way::Press { .. }));
    if has_elevator && !plan.in_spear && assets.version() == Some("1.0") {
        check_totals(plan, report);
    }
    check_locked_doors(plan, walk, report);
    check_push_walls(plan, walk, report);
}

/// Every exit of a level, whether the player can get there or not.
fn find_exits(plan: &Plan<'_>) -> Vec<Exit> {
    let mut exits = Vec::new();
    for cell in plan.walls.find(|value| value == ELEVATOR) {
        if is_door_frame(plan.walls, cell) {
            continue;
        }
        // A switch works only from the east or the west.
        for from in [EAST, WEST].into_iter().filter_map(|side| plan.walls.step(cell, side)) {
            if !is_wall(plan.walls.at(from)) || plan.is_push_wall(from) {
                exits.push(Exit { cell, way: Way::Press { from } });
            }
        }
    }

    let final_bosses = if plan.in_spear { SPEAR_FINAL_BOSSES } else { FINAL_BOSSES };
    for (cell, value) in plan.objects.nonzero_cells() {
        // Spear has no victory run, so "end game" ends nothing there.
        let starts_victory_run = value == END_GAME && !plan.in_spear;
        if starts_victory_run || plan.kind_in(cell) == Some(ObjectKind::Spear) {
            exits.push(Exit { cell, way: Way::Enter });
        } else if final_bosses.contains(&value) {
            exits.push(Exit { cell, way: Way::Kill });
        }
    }
    exits
}

/// Whether a door slides into this wall. The engine marks such a wall by changing its value, and
/// then no longer knows it for a switch.
fn is_door_frame(walls: Grid<'_>, cell: Cell) -> bool {
    DIRECTIONS.into_iter().any(|side| {
        let Some(neighbor) = walls.step(cell, side) else { return false };
        let door = walls.at(neighbor);
        let is_east_or_west = side == EAST || side == WEST;
        DOORS.contains(&door) && is_vertical_door(door) != is_east_or_west
    })
}

fn report_no_exit(plan: &Plan<'_>, report: &mut SlotReport<'_>) {
    let alternative = if plan.in_spear { "the spear" } else { "the object \"end game\"" };
    let message = format!(
        "the level has no way out. Place an elevator switch (wall 21) with floor to its east or \
         west, or place {alternative}"
    );
    report.add_for_whole(NO_EXIT, message);
}

/// Checks that the player can use one of `exits`, and that it leads on to the next level.
fn check_way_out(plan: &Plan<'_>, walk: &Walk, exits: &[Exit], report: &mut SlotReport<'_>) {
    let usable = usable_exits(plan, walk, exits);
    let Some(first_usable) = usable.first() else {
        let message = format!(
            "the player cannot get to this exit or to any other, so the level cannot be won. {}",
            remedy_for_closed_way(plan, walk)
        );
        report.add_at_cell(NO_EXIT, exits[0].cell, message);
        return;
    };
    check_long_slides(plan, exits, report);

    let is_secret_level =
        !plan.in_spear && (plan.slot_number + 1).is_multiple_of(LEVELS_PER_EPISODE);
    if !is_secret_level && usable.iter().all(|exit| is_secret_exit(plan, exit)) {
        let message = format!(
            "the player presses this switch from floor {SECRET_EXIT_FLOOR}, which makes it the \
             secret exit, and can get to no other exit. Paint that floor with another area, or add \
             an exit to the next level"
        );
        report.add_at_cell(ONLY_SECRET_EXIT, first_usable.cell, message);
    }
}

/// Checks that a level which can be won stays so if its push walls slide one cell farther.
fn check_long_slides(plan: &Plan<'_>, exits: &[Exit], report: &mut SlotReport<'_>) {
    let Some(walk) = Walk::through(plan, Slide::ThreeCells) else { return };
    if !usable_exits(plan, &walk, exits).is_empty() {
        return;
    }
    for &cell in &walk.closed_by_push_walls {
        if walk.comes_up_to(plan, cell) && leads_on(plan, &walk, cell) {
            let message = "on a fast PC, a push wall slides three cells and stops here. Then the \
                player cannot get to an exit. Leave a way round this cell";
            report.add_at_cell(NO_EXIT, cell, message);
        }
    }
}

fn usable_exits<'a>(plan: &Plan<'_>, walk: &Walk, exits: &'a [Exit]) -> Vec<&'a Exit> {
    let within_range: BTreeSet<Cell> = room_around(plan.walls, &walk.cells).into_iter().collect();
    let is_usable = |exit: &&Exit| match exit.way {
        Way::Press { from } => walk.reaches(from),
        Way::Enter => walk.reaches(exit.cell),
        Way::Kill => within_range.contains(&exit.cell),
    };
    exits.iter().filter(is_usable).collect()
}

fn is_secret_exit(plan: &Plan<'_>, exit: &Exit) -> bool {
    matches!(exit.way, Way::Press { from } if plan.walls.at(from) == SECRET_EXIT_FLOOR)
}

/// Names the first obstacle that has more of the level behind it, and says how to clear it.
fn remedy_for_closed_way(plan: &Plan<'_>, walk: &Walk) -> String {
    let frontier = walk.cells.iter().flat_map(|&cell| plan.neighbors(cell));
    for cell in frontier.filter(|&cell| !walk.reaches(cell) && leads_on(plan, walk, cell)) {
        let (x, y) = cell;
        if let Some(key) = Key::for_door(plan.walls.at(cell)) {
            return format!("Put the {} key before the door at ({x}, {y})", key.name());
        } else if walk.closed_by_push_walls.contains(&cell) {
            return format!("Leave a way round ({x}, {y}), where a push wall stops");
        } else if plan.kind_in(cell) == Some(ObjectKind::Blocks) {
            return format!("Move the object that blocks ({x}, {y}), or open another way");
        }
    }
    "Open a way from the start, with floor or a door".into()
}

/// Whether an obstacle has an elevator beside it, or floor that the walk has missed.
fn leads_on(plan: &Plan<'_>, walk: &Walk, obstacle: Cell) -> bool {
    plan.neighbors(obstacle).any(|cell| {
        let wall = plan.walls.at(cell);
        let is_floor = !is_wall(wall) && plan.kind_in(cell) != Some(ObjectKind::Blocks);
        wall == ELEVATOR || (is_floor && !walk.reaches(cell))
    })
}

/// Checks that the level has enemies, treasure and secrets. Version 1.0 divides by the total of
/// each when it tallies a level.
fn check_totals(plan: &Plan<'_>, report: &mut SlotReport<'_>) {
    let placed: BTreeSet<u16> = plan.objects.nonzero_cells().map(|(_, value)| value).collect();
    let mut kinds = placed.iter().filter_map(|&value| plan.statics.kind_of(value));

    let mut missing = Vec::new();
    if !enemies_on_every_difficulty().iter().any(|enemy| placed.contains(enemy)) {
        missing.push("enemy on the easiest difficulty");
    }
    if !kinds.any(ObjectKind::is_treasure) {
        missing.push("treasure");
    }
    if !placed.contains(&PUSH_WALL) {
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

/// Reports each locked door whose key the level lacks, or holds where the player cannot get it.
fn check_locked_doors(plan: &Plan<'_>, walk: Option<&Walk>, report: &mut SlotReport<'_>) {
    let placed = plan.objects.nonzero_cells().filter_map(|(cell, _)| plan.key_in(cell));
    let keys_in_level: BTreeSet<Key> = placed.chain(plan.key_at_start).collect();

    for (door, value) in plan.walls.cells() {
        let Some(key) = Key::for_door(value) else { continue };
        let name = key.name();
        if !keys_in_level.contains(&key) {
            let message = format!(
                "the door is locked, and the level has no {name} key. Place that key, or use a \
                 door without a lock"
            );
            report.add_at_cell(MISSING_KEY, door, message);
        } else if let Some(walk) = walk
            && !walk.keys.contains(&key)
            && walk.comes_up_to(plan, door)
        {
            let message = format!(
                "the door is locked, and the player cannot get to the {name} key. Move the key to \
                 this side of the door"
            );
            report.add_at_cell(MISSING_KEY, door, message);
        }
    }
}

/// Reports each push wall that is no wall, or that does not move when the player pushes it.
fn check_push_walls(plan: &Plan<'_>, walk: Option<&Walk>, report: &mut SlotReport<'_>) {
    for cell in plan.objects.find(|value| value == PUSH_WALL) {
        if !plan.is_push_wall(cell) {
            let message = "the push wall is not on a wall, so the player cannot find this secret. \
                Put a wall in this cell";
            report.add_at_cell(STUCK_PUSH_WALL, cell, message);
        } else if let Some(walk) = walk
            && !walk.reaches(cell)
            && walk.comes_up_to(plan, cell)
        {
            let message = "the push wall has no room to move away from the player, so this secret \
                cannot be found. Put floor behind it, without a blocking object or a dead guard";
            report.add_at_cell(STUCK_PUSH_WALL, cell, message);
        }
    }
}
