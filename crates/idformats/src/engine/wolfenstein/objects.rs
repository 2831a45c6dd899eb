//! The rules for the plane of objects and actors.

use std::collections::BTreeMap;

use super::landmarks::{NEW_ACTOR, NEW_STATIC, SPAWN_ALL};
use super::plan::Plan;
use super::values::{
    AMBUSH, AREAS, END_GAME, END_OF_STATICS, PATROL_STEP, PLAYER_STARTS, SHOOTING_BOSSES, STATICS,
    is_actor, is_standing_dog, is_wall, is_wall_or_door,
};
use super::walls::{DIRECTIONS, Direction};
use super::{legend, visibility};
use crate::engine::common;
use crate::engine::grid::Grid;
use crate::engine::report::Figures;
use crate::engine::{AddedObject, Assets, Cell, Limit, Meaning, Rule, SlotReport, Spot};

const STATIC_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-statics").at_once().depends_on(&[NEW_STATIC, SPAWN_ALL]),
    most: 399,
    unit: "static objects",
    remedy: "Remove some objects",
};
const ACTOR_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-actors").at_once().depends_on(&[NEW_ACTOR, SPAWN_ALL]),
    most: 150,
    unit: "actors, with the player",
    remedy: "Remove some actors. They are counted on the hardest difficulty, and dead guards \
        count too",
};
const NO_SPARE_SLOTS: Rule = Rule::warn("wolf-spare-actors");
const BAD_START: Rule = Rule::warn("wolf-start");
const ACTOR_IN_WALL: Rule = Rule::warn("wolf-actor-in-wall");
const UNKNOWN_OBJECT: Rule = Rule::refuse("wolf-object").depends_on(&[NEW_STATIC, SPAWN_ALL]);
const STANDING_DOG: Rule = Rule::warn("wolf-standing-dog");

pub(super) const RULES: &[Rule] = &[
    STATIC_COUNT.rule,
    ACTOR_COUNT.rule,
    NO_SPARE_SLOTS,
    BAD_START,
    ACTOR_IN_WALL,
    UNKNOWN_OBJECT,
    STANDING_DOG,
];

/// The slots for actors that a boss's shots need. A rocket trails a few puffs of smoke, and a fake
/// Hitler fires eight flames.
const SLOTS_FOR_SHOTS: usize = 10;
const SLOTS_FOR_VICTORY_RUN: usize = 1;
/// Version 1.1 has this unknown object in its third level, where it does nothing.
const STRAY_OBJECT_IN_1_1: u16 = 73;

/// Checks how many objects a level has, and where each one stands.
pub(super) fn check(
    assets: &dyn Assets,
    plan: &Plan<'_>,
    added: &[AddedObject],
    report: &mut SlotReport<'_>,
) {
    let Plan { walls, objects, .. } = *plan;
    let meanings: BTreeMap<u16, Meaning> = legend::object_meanings(assets, plan.statics)
        .into_iter()
        .map(|meaning| (meaning.value, meaning))
        .collect();

    let is_added = |value: u16| added.iter().any(|object| object.value == value);
    let statics = objects.find(|value| STATICS.contains(&value) || is_added(value));
    let actors = objects.find(|value| is_actor(value) && meanings.contains_key(&value));
    report.check_cell_count(STATIC_COUNT, &statics);
    report.check_cell_count_with_player(ACTOR_COUNT, &actors);
    check_spare_slots(objects, 1 + actors.len(), report);
    check_start(walls, objects, report);

    for (cell, value) in objects.nonzero_cells() {
        let Some(meaning) = meanings.get(&value) else {
            if !is_added(value) {
                check_unknown_value(assets, cell, value, report);
            }
            continue;
        };
        if is_actor(value) {
            check_actor_position(walls, cell, meaning, report);
        }
    }

    let mut drawn = [statics, actors].concat();
    // A level with more than this is refused anyway, and the rest would only cost time.
    drawn.truncate(STATIC_COUNT.most + ACTOR_COUNT.most);
    visibility::check(walls, &drawn, report);
}

/// Warns if `actor_count` actors fit, but leave no slots for those that appear during play.
fn check_spare_slots(objects: Grid<'_>, actor_count: usize, report: &mut SlotReport<'_>) {
    let extra_slots =
        objects.nonzero_cells().map(|(_, value)| extra_slots_for(value)).max().unwrap_or(0);
    let most = ACTOR_COUNT.most - extra_slots;
    if actor_count > most && actor_count <= ACTOR_COUNT.most {
        let message = format!(
            "the level has {actor_count} actors, and a boss's shots or the victory run add more. \
             The game quits if it has no room for another actor. Keep to {most} actors"
        );
        let figures = Figures { found: actor_count, allowed: most };
        report.add(NO_SPARE_SLOTS, Spot::Whole, Some(figures), message);
    }
}

/// The slots for actors that an object fills during play.
fn extra_slots_for(value: u16) -> usize {
    if value == END_GAME {
        SLOTS_FOR_VICTORY_RUN
    } else if SHOOTING_BOSSES.contains(&value) {
        SLOTS_FOR_SHOTS
    } else {
        0
    }
}

/// Checks that the level has exactly one start, and that it lies in an area.
fn check_start(walls: Grid<'_>, objects: Grid<'_>, report: &mut SlotReport<'_>) {
    let starts = objects.find(|value| PLAYER_STARTS.contains(&value));
    let Some((&(x, y), ignored_starts)) = starts.split_last() else {
        common::report_no_start("one of the objects 19 to 22", report);
        return;
    };

    // An ambush cell will not do, because the player's area is read before those get theirs.
    let floor = walls.at((x, y));
    if !AREAS.contains(&floor) {
        let message = format!(
            "the player starts on {floor}, which is not a floor area, so the game may quit. Move \
             the start to an area from 107 to 143"
        );
        report.add_at_cell(BAD_START, (x, y), message);
    }

    for &cell in ignored_starts {
        let message = format!(
            "the level has {} starts, and the game uses only the last one, at ({x}, {y}). Remove \
             the other starts",
            starts.len()
        );
        report.add_at_cell(BAD_START, cell, message);
    }
}

/// Reports a value that means nothing in this game, unless the engine just passes over it.
fn check_unknown_value(assets: &dyn Assets, cell: Cell, value: u16, report: &mut SlotReport<'_>) {
    if is_standing_dog(value) {
        let message = format!(
            "object {value} is a standing dog, which the game does not have. No dog appears, and \
             the actor before this one is damaged. Use {}, which is a dog that patrols",
            value + PATROL_STEP
        );
        report.add_at_cell(STANDING_DOG, cell, message);
        return;
    }

    let version = assets.version();
    let is_stock_stray = version == Some("1.1") && value == STRAY_OBJECT_IN_1_1;
    if !STATICS.contains(&value) || is_stock_stray {
        return;
    }
    // The early versions skip these values, and 1.4 reads past the end of its table.
    let quits = value > END_OF_STATICS && !matches!(version, Some("1.0" | "1.1"));
    let is_sure_to_quit = quits && version == Some("1.4");
    let rule = if is_sure_to_quit { UNKNOWN_OBJECT } else { UNKNOWN_OBJECT.unsure() };
    let effect = if quits { "makes this game quit" } else { "shows nothing in this game" };
    let message = format!(
        "object {value} exists only in Spear of Destiny, and {effect}. Use an object from \
            the tileset"
    );
    report.add_at_cell(rule, cell, message);
}

/// Checks that an actor stands in an area, and that a patrol has room for its first step.
fn check_actor_position(walls: Grid<'_>, cell: Cell, actor: &Meaning, report: &mut SlotReport<'_>) {
    let name = actor.name;
    if is_wall_or_door(walls.at(cell)) {
        let message = format!(
            "the {name} stands in a wall or door, so it belongs to no area. Move the {name} to a \
             floor area"
        );
        report.add_at_cell(ACTOR_IN_WALL, cell, message);
        return;
    }

    // A patrol takes its first step as it spawns, and clears whatever it steps on.
    let Some(direction) = patrol_direction(actor) else { return };
    if walls.at(cell) == AMBUSH {
        let message = format!(
            "the {name} patrols from an ambush cell, so it belongs to no area. Move the {name} to \
             a floor area"
        );
        report.add_at_cell(ACTOR_IN_WALL, cell, message);
    } else if walls.step(cell, direction).is_some_and(|ahead| is_wall(walls.at(ahead))) {
        let message = format!(
            "the {name} patrols straight into a wall, and walks through that wall. Turn the \
             {name}, or move it away from the wall"
        );
        report.add_at_cell(ACTOR_IN_WALL, cell, message);
    }
}

/// The direction in which an actor sets out, or `None` if it does not patrol.
fn patrol_direction(actor: &Meaning) -> Option<Direction> {
    if !actor.traits.contains(&"patrol") {
        return None;
    }
    let quarter_turns = actor.facing? / 2;
    Some(DIRECTIONS[usize::from(quarter_turns)])
}
