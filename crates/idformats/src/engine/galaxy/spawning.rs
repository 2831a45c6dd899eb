//! The rules for the actors that a level's info plane spawns.

use std::collections::BTreeSet;

use super::actor::{Actor, Difficulty, Role};
use super::info_values::MapMark;
use super::landmarks::{NEW_ACTOR, NEW_SCROLL_BLOCK, SPAWN_ALL};
use super::level_view::LevelView;
use crate::engine::common::BORDER;
use crate::engine::report::Figures;
use crate::engine::{Cell, Limit, Rule, SlotReport, Spot, common};

/// The engine has 100 slots for actors, of which Keen and the score box take two.
const ACTORS: Limit = Limit {
    rule: Rule::refuse("keen-actors").depends_on(&[NEW_ACTOR, SPAWN_ALL]),
    most: 98,
    unit: "actors",
    remedy: "Remove some actors. Items and platforms count as actors, except for items that are \
        tiles",
};
const SCROLL_BLOCKS: Limit = Limit {
    rule: Rule::refuse("keen-scroll-blocks").depends_on(&[NEW_SCROLL_BLOCK, SPAWN_ALL]),
    most: 4,
    unit: "scroll blocks of one direction",
    remedy: "Remove some scroll blocks. One is enough for a whole row or column",
};
const NO_SPARE_SLOTS: Rule = Rule::warn("keen-spare-actors");
const CROWDED_VIEW: Rule = Rule::warn("keen-sprites-in-view");
const IN_BORDER: Rule = Rule::warn("keen-border").at_once();
const BROKEN_PATH: Rule = Rule::warn("keen-platform-path");

pub(super) const RULES: &[Rule] =
    &[ACTORS.rule, NO_SPARE_SLOTS, SCROLL_BLOCKS.rule, CROWDED_VIEW, IN_BORDER, BROKEN_PATH];

/// The width and height of the area in which actors are awake. They wake up one cell before they
/// scroll into the view of 21x14 cells.
const AWAKE_AREA: (usize, usize) = (23, 16);
/// The sprites that are always in view: Keen and the score box.
const PLAYER_SPRITES: usize = 2;
/// In this level of Keen 5, a fuse spawns the machine that ends the game.
const MACHINE_LEVEL: usize = 12;

/// An info value that steers platforms, and the step that it points along.
#[derive(Clone, Copy)]
struct Arrow {
    value: u16,
    right: isize,
    down: isize,
}

const UP: Arrow = Arrow { value: 91, right: 0, down: -1 };
const RIGHT: Arrow = Arrow { value: 92, right: 1, down: 0 };
const DOWN: Arrow = Arrow { value: 93, right: 0, down: 1 };
const LEFT: Arrow = Arrow { value: 94, right: -1, down: 0 };
const UP_RIGHT: Arrow = Arrow { value: 95, right: 1, down: -1 };
const DOWN_RIGHT: Arrow = Arrow { value: 96, right: 1, down: 1 };
const DOWN_LEFT: Arrow = Arrow { value: 97, right: -1, down: 1 };
const UP_LEFT: Arrow = Arrow { value: 98, right: -1, down: -1 };
const ARROWS: [Arrow; 8] = [UP, RIGHT, DOWN, LEFT, UP_RIGHT, DOWN_RIGHT, DOWN_LEFT, UP_LEFT];

/// An actor, and the cell in which the level places it.
#[derive(Clone, Copy)]
struct PlacedActor {
    cell: Cell,
    actor: &'static Actor,
}

/// Checks where a level's actors are, and how many it has.
pub(super) fn check(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    check_border(level, report);
    if !level.episode.has_known_actors() {
        return;
    }

    let actors = placed_actors(level);
    let has_start = actors.iter().any(|placed| placed.actor.role == Role::Start);
    if !has_start && !level.is_title_backdrop() {
        common::report_no_start("Keen in the info layer", report);
    }

    let spawning_cells = cells_on_fullest_difficulty(level, &actors);
    report.check_cell_count(ACTORS, &spawning_cells);
    check_spare_slots(level, &actors, spawning_cells.len(), report);
    check_sprites_in_view(level, &actors, report);
    check_scroll_blocks(&actors, report);
    for &follower in actors.iter().filter(|placed| placed.actor.role == Role::PathFollower) {
        check_path(level, follower, report);
    }
}

fn placed_actors(level: &LevelView<'_>) -> Vec<PlacedActor> {
    let mut actors = Vec::new();
    for (cell, value) in level.info.nonzero_cells() {
        if let Some(actor) = level.episode.actor(value) {
            actors.push(PlacedActor { cell, actor });
        }
    }
    actors
}

/// Warns of starts, sleeping actors and unknown values in the border, which is never shown.
fn check_border(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    for (cell, value) in level.info.nonzero_cells() {
        if !level.info.is_in_border(cell, BORDER) {
            continue;
        }
        let role = level.episode.actor(value).map(|actor| actor.role);
        if matches!(role, None | Some(Role::Start | Role::Actor)) {
            let message = "the object is in the level's border, which the game never shows. Move \
                the object further from the edge";
            report.add_at_cell(IN_BORDER, cell, message);
        }
    }
}

/// The cells that are sure to fill a slot for actors, on the difficulty that has the most of them.
fn cells_on_fullest_difficulty(level: &LevelView<'_>, actors: &[PlacedActor]) -> Vec<Cell> {
    let mut fullest = Vec::new();
    for difficulty in Difficulty::ALL {
        let mut cells = Vec::new();
        for &PlacedActor { cell, actor } in actors {
            let spawns_machine = actor.name == "fuse" && level.slot.index == MACHINE_LEVEL;
            let takes_a_slot = actor.takes_a_slot() || spawns_machine;
            if takes_a_slot && actor.appears_on(difficulty) && !actor.is_spare_gun() {
                cells.push(cell);
            }
        }
        if cells.len() >= fullest.len() {
            fullest = cells;
        }
    }
    fullest
}

/// Warns if `actor_count` actors fit, but leave no slots for those that the game may add to them.
fn check_spare_slots(
    level: &LevelView<'_>,
    actors: &[PlacedActor],
    actor_count: usize,
    report: &mut SlotReport<'_>,
) {
    let flag_count = if level.is_world_map() {
        level.info.find(|value| MapMark::Flag.matches(value)).len()
    } else {
        0
    };
    let (extra_slots, reason) = if !level.gem_sockets().is_empty() {
        (1, "opening a gem door adds an actor")
    } else if flag_count > 0 {
        (flag_count, "each flag adds an actor when its level is done")
    } else {
        (0, "each spare gun adds an actor when Keen is low on shots")
    };
    let spare_guns = actors.iter().filter(|placed| placed.actor.is_spare_gun()).count();

    let most = ACTORS.most.saturating_sub(extra_slots + spare_guns);
    if actor_count > most && actor_count <= ACTORS.most {
        let message = format!(
            "the level has {actor_count} actors, and {reason}. The game quits if it has no room \
             for another actor. Keep to {most} actors"
        );
        let figures = Figures { found: actor_count, allowed: most };
        report.add(NO_SPARE_SLOTS, Spot::Whole, Some(figures), message);
    }
}

/// Counts the sprites that are shown at once in the most crowded part of the level.
fn check_sprites_in_view(
    level: &LevelView<'_>,
    actors: &[PlacedActor],
    report: &mut SlotReport<'_>,
) {
    let mut always_shown = PLAYER_SPRITES;
    let mut sleeping_actors = Vec::new();
    for &PlacedActor { cell, actor } in actors {
        if actor.sprites.is_empty() {
            continue;
        }
        match (actor.role, actor.name) {
            (Role::Actor, _) => sleeping_actors.push(cell),
            (Role::Platform, "platform") => always_shown += level.episode.sprites_per_platform,
            (Role::Platform | Role::PathFollower, _) => always_shown += 1,
            _ => {}
        }
    }

    let limit = Limit {
        rule: CROWDED_VIEW,
        most: level.episode.max_sprites_in_view,
        unit: "sprites in view",
        remedy: "Spread the actors and items out. Keen, the score box and all moving platforms \
            count too",
    };
    let window = level.info.densest_window(&sleeping_actors, AWAKE_AREA);
    report.check_budget(limit, always_shown + window.count, window.spot);
}

fn check_scroll_blocks(actors: &[PlacedActor], report: &mut SlotReport<'_>) {
    for direction in ["row", "column"] {
        let blocks: Vec<&PlacedActor> = actors
            .iter()
            .filter(|placed| placed.actor.role == Role::ScrollBlock)
            .filter(|placed| placed.actor.traits == [direction])
            .collect();
        if let Some(first_too_many) = blocks.get(SCROLL_BLOCKS.most) {
            report.check_limit(SCROLL_BLOCKS, blocks.len(), Spot::Cell(first_too_many.cell));
        }
    }
}

/// Walks along a follower's path until it closes. Every cell on the way must hold an arrow.
fn check_path(level: &LevelView<'_>, follower: PlacedActor, report: &mut SlotReport<'_>) {
    let mut cell = follower.cell;
    let mut visited = BTreeSet::new();
    while visited.insert(cell) {
        let Some(next) = next_on_path(level, cell) else {
            report.add_at_cell(BROKEN_PATH, cell, broken_path_message(follower));
            return;
        };
        cell = next;
    }
}

fn broken_path_message(PlacedActor { cell: (x, y), actor }: PlacedActor) -> String {
    let name = if actor.name.ends_with("platform") { "platform" } else { actor.name };
    format!(
        "the {name} from ({x}, {y}) finds no arrow to follow here, so the game quits. Put an \
        arrow in every cell of its path, so that the path forms a loop"
    )
}

/// The cell that the arrow in `cell` points to, if there is an arrow and it stays in the level.
fn next_on_path(level: &LevelView<'_>, cell: Cell) -> Option<Cell> {
    let value = level.info.at(cell);
    let arrow = match level.episode.actor(value) {
        Some(actor) if actor.role == Role::PathFollower => arrow_under(level, cell, actor)?,
        _ => ARROWS.into_iter().find(|arrow| arrow.value == value)?,
    };
    level.info.step(cell, (arrow.right, arrow.down))
}

/// The arrow that a path follower writes into its cell as it spawns. A follower without a
/// direction repeats the first arrow that points at it.
fn arrow_under(level: &LevelView<'_>, cell: Cell, follower: &Actor) -> Option<Arrow> {
    for (direction, arrow) in [("up", UP), ("right", RIGHT), ("down", DOWN), ("left", LEFT)] {
        if follower.has_trait(direction) {
            return Some(arrow);
        }
    }
    for arrow in [RIGHT, LEFT, DOWN, UP] {
        let behind = level.info.step(cell, (-arrow.right, -arrow.down));
        if behind.is_some_and(|behind| level.info.at(behind) == arrow.value) {
            return Some(arrow);
        }
    }
    None
}
