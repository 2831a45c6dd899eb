//! The rules for what a level's info plane spawns.

use super::actor::{Actor, DIFFICULTIES, Role};
use super::{LevelView, links};
use crate::engine::common::BORDER;
use crate::engine::{Cell, Limit, Rule, Spot, Subject, common};

/// Keen and the score box take the other 2 of 100 slots.
const ACTORS: Limit = Limit {
    rule: Rule::refuse("keen-actors"),
    most: 98,
    unit: "actors",
    remedy: "Remove some. Items and platforms count, but not items that are tiles",
};
const SPARE_ACTORS: Rule = Rule::warn("keen-spare-actors");
const SCROLL_BLOCKS: Limit = Limit {
    rule: Rule::refuse("keen-scroll-blocks"),
    most: 4,
    unit: "scroll blocks of one direction",
    remedy: "Remove some; one stops the whole row or column",
};
const IN_VIEW: Rule = Rule::warn("keen-sprites-in-view");
/// Actors wake up a cell before they scroll into the view of 21x14.
const AWAKE: (usize, usize) = (23, 16);
const IN_BORDER: Rule = Rule::warn("keen-border").at_once();
const PATH: Rule = Rule::warn("keen-platform-path");

pub(super) const RULES: &[Rule] =
    &[ACTORS.rule, SPARE_ACTORS, SCROLL_BLOCKS.rule, IN_VIEW, IN_BORDER, PATH];

const FIRST_ARROW: u16 = 91;
/// Where each arrow leads, from the first.
const ARROWS: [(isize, isize); 8] =
    [(0, -1), (1, 0), (0, 1), (-1, 0), (1, -1), (1, 1), (-1, 1), (-1, -1)];
/// In this level of Keen 5, a fuse spawns the machine that ends the game.
const MACHINE_LEVEL: usize = 12;

type Placed = (Cell, &'static Actor);

pub(super) fn check(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    for (cell, value) in
        stage.info.used().filter(|(cell, _)| stage.info.is_in_border(*cell, BORDER))
    {
        if stage
            .episode
            .actor(value)
            .is_none_or(|actor| matches!(actor.role, Role::Start | Role::Actor))
        {
            report.cell(
                IN_BORDER,
                cell,
                "the object is in the border, which is never shown. Move it inwards",
            );
        }
    }
    if !stage.episode.has_actors() {
        return;
    }
    let placed: Vec<Placed> = stage
        .info
        .used()
        .filter_map(|(cell, value)| Some((cell, stage.episode.actor(value)?)))
        .collect();
    let with_role = |role: Role| placed.iter().filter(move |(_, actor)| actor.role == role);
    if with_role(Role::Start).next().is_none() && !stage.is_title() {
        common::no_start("Keen in the info layer", report);
    }
    check_count(stage, &placed, report);
    check_view(stage, &placed, report);
    for direction in ["row", "column"] {
        let blocks: Vec<&Placed> =
            with_role(Role::ScrollBlock).filter(|(_, a)| a.traits == [direction]).collect();
        if let Some((cell, _)) = blocks.get(SCROLL_BLOCKS.most) {
            report.limit(SCROLL_BLOCKS, blocks.len(), Spot::Cell(*cell));
        }
    }
    for &follower in with_role(Role::Path) {
        check_path(stage, follower, report);
    }
}

impl LevelView<'_> {
    /// Keen Dreams' last slot is a backdrop, in which nothing spawns.
    fn is_title(&self) -> bool {
        self.episode.dreams && self.slot.index + 1 == self.episode.level_slots
    }
}

fn check_count(stage: &LevelView<'_>, placed: &[Placed], report: &mut Subject<'_>) {
    let (spare_guns, certain): (Vec<&Placed>, Vec<_>) =
        placed.iter().partition(|(_, actor)| actor.traits.contains(&"when-low"));
    let takes_a_slot = |actor: &Actor| {
        actor.takes_a_slot() || (actor.name == "fuse" && stage.slot.index == MACHINE_LEVEL)
    };
    let on = |difficulty: usize| -> Vec<Cell> {
        let spawned =
            certain.iter().filter(|(_, actor)| takes_a_slot(actor) && actor.appears_on(difficulty));
        spawned.map(|(cell, _)| *cell).collect()
    };
    let cells = DIFFICULTIES.map(on).into_iter().max_by_key(Vec::len).unwrap_or_default();
    report.count(ACTORS, &cells);

    let flags = if stage.slot.index == 0 {
        stage.info.find(|value| value >> 8 == links::FLAG_MARK)
    } else {
        Vec::new()
    };
    let (needed, reason) = match links::gem_sockets(stage).len() {
        0 if flags.is_empty() => (0, "each spare gun takes one when Keen is low on shots"),
        0 => (flags.len(), "each flag takes one when its level is done"),
        _ => (1, "opening a gem door takes one"),
    };
    let found = cells.len();
    let most = ACTORS.most.saturating_sub(needed + spare_guns.len());
    if (most + 1..=ACTORS.most).contains(&found) {
        let message = format!(
            "{found} actors leave too few slots: {reason}, and the game quits without it. Keep \
             to {most}"
        );
        report.add(SPARE_ACTORS, Spot::Whole, Some((found, most)), message);
    }
}

fn check_view(stage: &LevelView<'_>, placed: &[Placed], report: &mut Subject<'_>) {
    // Keen and the score box.
    let mut everywhere = 2;
    let mut sleeping = Vec::new();
    for &(cell, actor) in placed.iter().filter(|(_, actor)| !actor.sprites.is_empty()) {
        match (actor.role, actor.name) {
            (Role::Actor, _) => sleeping.push(cell),
            (Role::Platform, "platform") => everywhere += stage.episode.platform_sprites,
            (Role::Platform | Role::Path, _) => everywhere += 1,
            _ => {}
        }
    }
    let limit = Limit {
        rule: IN_VIEW,
        most: stage.episode.sprites_in_view,
        unit: "sprites in view",
        remedy: "Spread the actors and items out. Keen, the score box and all moving platforms \
            count too",
    };
    let (most, cell) = stage.info.densest(&sleeping, AWAKE);
    report.budget(limit, everywhere + most, cell.map_or(Spot::Whole, Spot::Cell));
}

/// The arrow that an actor writes into its own cell. One that has no direction follows the first
/// arrow that points at it.
fn first_arrow(stage: &LevelView<'_>, cell: Cell, actor: &Actor) -> Option<usize> {
    let own = ["up", "right", "down", "left"].iter().position(|way| actor.traits.contains(way));
    let points_here = |&arrow: &usize| {
        let behind = stage.info.step(cell, (-ARROWS[arrow].0, -ARROWS[arrow].1));
        behind.is_some_and(|behind| stage.info.at(behind) == FIRST_ARROW + arrow as u16)
    };
    own.or_else(|| [1, 3, 2, 0].into_iter().find(points_here))
}

/// An arrow is needed at every step.
fn check_path(stage: &LevelView<'_>, (start, actor): Placed, report: &mut Subject<'_>) {
    let direction_at = |cell: Cell| {
        let value = stage.info.at(cell);
        match stage.episode.actor(value).filter(|actor| actor.role == Role::Path) {
            Some(other) => first_arrow(stage, cell, other),
            None => value
                .checked_sub(FIRST_ARROW)
                .map(usize::from)
                .filter(|&arrow| arrow < ARROWS.len()),
        }
    };
    let mut cell = start;
    let mut visited = std::collections::BTreeSet::new();
    while visited.insert(cell) {
        match direction_at(cell).and_then(|arrow| stage.info.step(cell, ARROWS[arrow])) {
            Some(next) => cell = next,
            None => {
                let (x, y) = start;
                let name = if actor.name.ends_with("platform") { "platform" } else { actor.name };
                let message = format!(
                    "the {name} from ({x}, {y}) finds no arrow to follow here, and the game \
                     quits. Place arrows until its path closes"
                );
                return report.cell(PATH, cell, message);
            }
        }
    }
}
