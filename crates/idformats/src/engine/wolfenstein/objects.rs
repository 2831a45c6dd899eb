//! The rules for the plane of objects and actors.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use super::legend::{self, AMBUSH, AREAS, END_GAME, PLAYER, STATICS};
use super::walls::{WAYS, blocks_view, is_wall, room};
use crate::engine::common::{self, MISSING_ART};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Limit, Meaning, Rule, Spot, Subject};

const STATIC_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-statics").at_once(),
    most: 399,
    unit: "static objects",
    remedy: "Remove some",
};
const ACTOR_COUNT: Limit = Limit {
    rule: Rule::refuse("wolf-actors").at_once(),
    most: 150,
    unit: "actors, with the player",
    remedy: "Remove some. The count is for hard, and dead guards are in it",
};
const SPARE_ACTORS: Rule = Rule::warn("wolf-spare-actors");
/// A rocket trails a few puffs of smoke, and a fake Hitler fires eight flames.
const SLOTS_FOR_SHOTS: usize = 10;
const START: Rule = Rule::warn("wolf-start");
const IN_WALL: Rule = Rule::warn("wolf-actor-in-wall");
const UNKNOWN: Rule = Rule::refuse("wolf-object");
/// Version 1.1 has this object in its third level, where it does nothing.
const LEFT_IN_STOCK_LEVEL: (Option<&str>, u16) = (Some("1.1"), 73);
const STANDING_DOG: Rule = Rule::warn("wolf-standing-dog");
const IN_VIEW: Limit = Limit {
    rule: Rule::warn("wolf-objects-in-view"),
    most: 49,
    unit: "objects in view",
    remedy: "The others are invisible, actors first. Spread them out, or put walls between them",
};
/// The width of the view, as a part of the full circle.
const FIELD_OF_VIEW: f64 = TAU / 5.0;

pub(super) const RULES: &[Rule] = &[
    STATIC_COUNT.rule,
    ACTOR_COUNT.rule,
    SPARE_ACTORS,
    START,
    IN_WALL,
    UNKNOWN,
    STANDING_DOG,
    IN_VIEW.rule,
];

pub(super) fn check(
    assets: &dyn Assets,
    walls: Grid<'_>,
    objects: Grid<'_>,
    report: &mut Subject<'_>,
) {
    let meanings: BTreeMap<u16, Meaning> =
        legend::objects(assets).into_iter().map(|m| (m.value, m)).collect();
    let statics = objects.find(|value| STATICS.contains(&value));
    let actors = objects.find(|value| value > END_GAME && meanings.contains_key(&value));
    report.count(STATIC_COUNT, &statics);
    report.count_with_player(ACTOR_COUNT, &actors);
    check_spare(objects, 1 + actors.len(), report);
    check_start(walls, objects, report);

    for (cell, value) in objects.used() {
        let Some(meaning) = meanings.get(&value) else {
            check_unknown(assets, cell, value, report);
            continue;
        };
        if let Some(page) = meaning.art.filter(|&page| !assets.is_filled(page)) {
            let name = meaning.name;
            let page = page.index;
            let message = format!(
                "{name} {value} has no art on page {page}, so the game quits when it comes into \
                 view. Add its images, or use another"
            );
            report.cell(MISSING_ART, cell, message);
        }
        if value > END_GAME {
            check_footing(walls, cell, meaning, report);
        }
    }
    check_view(walls, &[statics, actors].concat(), report);
}

fn check_unknown(assets: &dyn Assets, cell: Cell, value: u16, report: &mut Subject<'_>) {
    if legend::is_standing_dog(value) {
        let message = format!(
            "dogs only patrol, so {value} spawns nothing and spoils the actor before it. Use {}",
            value + 4
        );
        report.cell(STANDING_DOG, cell, message);
    } else if STATICS.contains(&value) && (assets.version(), value) != LEFT_IN_STOCK_LEVEL {
        // The early versions skip these values, and 1.4 reads past the end of its table.
        let quits =
            value > legend::END_OF_STATICS && !matches!(assets.version(), Some("1.0" | "1.1"));
        let rule =
            if quits && assets.version() == Some("1.4") { UNKNOWN } else { UNKNOWN.unsure() };
        let effect = if quits { "makes this game quit" } else { "shows nothing in this game" };
        report.cell(
            rule,
            cell,
            format!("object {value} is Spear of Destiny's, and {effect}. Use one from the tileset"),
        );
    }
}

fn check_spare(objects: Grid<'_>, found: usize, report: &mut Subject<'_>) {
    let needs = |value: u16| match value {
        END_GAME => 1,
        _ if legend::SHOOTING_BOSSES.contains(&value) => SLOTS_FOR_SHOTS,
        _ => 0,
    };
    let most = ACTOR_COUNT.most - objects.used().map(|(_, value)| needs(value)).max().unwrap_or(0);
    if (most + 1..=ACTOR_COUNT.most).contains(&found) {
        let message = format!(
            "{found} actors leave too few slots: a boss's shots and the victory run take some, \
             and the game quits without them. Keep to {most}"
        );
        report.add(SPARE_ACTORS, Spot::Whole, Some((found, most)), message);
    }
}

fn check_start(walls: Grid<'_>, objects: Grid<'_>, report: &mut Subject<'_>) {
    let starts = objects.find(|value| PLAYER.contains(&value));
    let Some((&(x, y), others)) = starts.split_last() else {
        return common::no_start("one of the objects 19 to 22", report);
    };
    // The player's area is read before ambush cells get theirs.
    if !AREAS.contains(&walls.at((x, y))) {
        let message = format!(
            "the player starts on {}, and needs a floor area from 107 to 143, or the game may \
             quit. Move the start",
            walls.at((x, y))
        );
        report.cell(START, (x, y), message);
    }
    for &cell in others {
        report.cell(
            START,
            cell,
            format!(
                "the level has {} starts, and only the last, at ({x}, {y}), counts. Remove the \
                 others",
                starts.len()
            ),
        );
    }
}

/// A patrol takes its first step as it spawns, and clears whatever it steps on.
fn check_footing(walls: Grid<'_>, cell: Cell, actor: &Meaning, report: &mut Subject<'_>) {
    let name = actor.name;
    let under = walls.at(cell);
    let way = actor
        .facing
        .filter(|_| actor.traits.contains(&"patrol"))
        .map(|eighths| WAYS[usize::from(eighths / 2)]);
    if blocks_view(under) {
        report.cell(
            IN_WALL,
            cell,
            format!(
                "the {name} stands in a wall or door, so it belongs to no area. Move it to a floor"
            ),
        );
    } else if way.is_some() && under == AMBUSH {
        report.cell(
            IN_WALL,
            cell,
            format!(
                "the {name} patrols from an ambush cell, so it belongs to no area. Move it to a \
                 floor area"
            ),
        );
    } else if way.and_then(|way| walls.step(cell, way)).is_some_and(|next| is_wall(walls.at(next)))
    {
        report.cell(
            IN_WALL,
            cell,
            format!(
                "the {name} patrols straight into a wall, and walks through it. Turn it, or move \
                 it back"
            ),
        );
    }
}

/// Looks round from every other cell of each room that holds too many objects.
fn check_view(walls: Grid<'_>, objects: &[Cell], report: &mut Subject<'_>) {
    let blocks = |cell: Cell| blocks_view(walls.at(cell));
    let mut room_of = vec![None; walls.width * walls.height];
    let mut rooms: Vec<(Vec<Cell>, Vec<Cell>)> = Vec::new();
    // More are refused anyway, and would only cost time.
    let objects = objects.iter().take(STATIC_COUNT.most + ACTOR_COUNT.most);
    for &object in objects.filter(|&&cell| !blocks(cell)) {
        let number = *room_of[object.1 * walls.width + object.0].get_or_insert(rooms.len());
        if number == rooms.len() {
            let cells = room(walls, &[object]);
            cells.iter().for_each(|(x, y)| room_of[y * walls.width + x] = Some(number));
            rooms.push((cells, Vec::new()));
        }
        rooms[number].1.push(object);
    }
    let mut worst = (0, Spot::Whole);
    for (cells, objects) in rooms.iter().filter(|(_, objects)| objects.len() > IN_VIEW.most) {
        for &eye in cells.iter().step_by(1 + cells.len() / 256) {
            worst = worst.max((most_seen(eye, objects, blocks), Spot::Cell(eye)));
        }
    }
    report.limit(IN_VIEW, worst.0, worst.1);
}

/// The most of `objects` that fit in one view from `eye`.
fn most_seen(eye: Cell, objects: &[Cell], blocks: impl Fn(Cell) -> bool) -> usize {
    let mut angles = Vec::new();
    for &(x, y) in objects.iter().filter(|&&cell| cell != eye) {
        let steps = x.abs_diff(eye.0).max(y.abs_diff(eye.1));
        let along =
            |from: usize, to: usize, i: usize| (from * (steps - i) + to * i + steps / 2) / steps;
        if !(1..steps).any(|i| blocks((along(eye.0, x, i), along(eye.1, y, i)))) {
            angles.push((y as f64 - eye.1 as f64).atan2(x as f64 - eye.0 as f64));
        }
    }
    angles.sort_by(f64::total_cmp);
    let twice_round: Vec<f64> =
        angles.iter().copied().chain(angles.iter().map(|angle| angle + TAU)).collect();
    let from = |(i, angle): (usize, &f64)| {
        twice_round[i..].partition_point(|other| other - angle <= FIELD_OF_VIEW)
    };
    angles.iter().enumerate().map(from).max().unwrap_or(0)
}
