//! The rules for levels and the world map.

use super::legend::{self, GATE_BIT, MAP_LEVELS, START};
use super::{KEEN1, OBJECT_PLANE, TILE_PLANE, WORLD_MAP};
use crate::Kind;
use crate::archive::single::RLEW_TAG;
use crate::bytes::to_words;
use crate::compress::rlew;
use crate::engine::common::{self, BORDER, LEVEL_SLOT};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Limit, Rule, Slot, SlotReport, Spot};

const LEVEL_BYTES: Limit = Limit {
    rule: Rule::refuse("vorticons-level-bytes"),
    most: 65_535,
    unit: "bytes needed to load the level",
    remedy: "Make the level smaller. Each cell takes 4 bytes",
};
const ACTOR_COUNT: Limit = Limit {
    rule: Rule::refuse("vorticons-actors"),
    most: 79,
    unit: "actors",
    remedy: "Remove some actors. Shots count as actors too, so stay a few below the limit",
};
const CANNON_COUNT: Limit = Limit {
    rule: Rule::warn("vorticons-cannons"),
    most: 16,
    unit: "cannons",
    remedy: "Remove some cannons. Doors that are opening and bridges that are moving count too",
};
const ENTRANCE: Rule = Rule::warn("vorticons-entrance");

pub(super) const RULES: &[Rule] =
    &[LEVEL_BYTES.rule, ACTOR_COUNT.rule, CANNON_COUNT.rule, ENTRANCE];

// The levels that are only shown, and never played.
const ENDING_SCENE: usize = 81;
const TITLE_SCENE: usize = 90;

/// A level's file starts with its expanded size, in this many words.
const SIZE_FIELD_WORDS: usize = 2;

/// Checks the level in `slot`.
pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(level) = assets.level(slot) else { return };
    let Some(bytes) = assets.chunk(slot, 0) else { return };
    report.check_budget(LEVEL_BYTES, bytes_needed_to_expand(bytes), Spot::Whole);
    common::check_border(&level, report);
    common::check_tiles(assets, Grid::new(&level, TILE_PLANE), report);
    if matches!(slot.index, ENDING_SCENE | TITLE_SCENE) {
        return;
    }

    let objects = Grid::new(&level, OBJECT_PLANE);
    if objects.find(|object| object == START).is_empty() {
        common::report_no_start("Keen among the objects", report);
    }
    if slot.index == WORLD_MAP {
        check_entrances(assets, objects, report);
    } else {
        check_actor_counts(assets, objects, report);
        check_level_number(slot.index, report);
    }
}

/// How large a buffer the game needs to expand a level, which is given as its expanded bytes.
///
/// The game loads the compressed file at the end of the buffer, and expands it to the start. So at
/// every moment, the buffer must hold the words that are written and those that are not yet read.
fn bytes_needed_to_expand(level_bytes: &[u8]) -> usize {
    let compressed = rlew::encode(&to_words(level_bytes), RLEW_TAG);
    let mut unread = compressed.as_slice();
    let mut written_words = 0;
    let mut peak_words = SIZE_FIELD_WORDS + compressed.len();

    loop {
        match unread {
            [RLEW_TAG, run_len, _value, rest @ ..] => {
                written_words += usize::from(*run_len);
                unread = rest;
            }
            [_literal, rest @ ..] => {
                written_words += 1;
                unread = rest;
            }
            [] => return 2 * peak_words,
        }
        peak_words = peak_words.max(written_words + unread.len());
    }
}

/// The objects that are not in the level's border. Stock levels have stray values there.
fn objects_inside_border(objects: Grid<'_>) -> impl Iterator<Item = (Cell, u16)> {
    objects.nonzero_cells().filter(move |&(cell, _)| !objects.is_in_border(cell, BORDER))
}

/// Checks the number of actors, and that of Keen 1's ice cannons, which the game counts apart.
fn check_actor_counts(assets: &dyn Assets, objects: Grid<'_>, report: &mut SlotReport<'_>) {
    let known_actors = legend::actors(assets.id());
    let mut actors = Vec::new();
    let mut cannons = Vec::new();
    for (cell, object) in objects_inside_border(objects) {
        match known_actors.iter().find(|actor| actor.object == object) {
            Some(actor) if actor.is_cannon() => cannons.push(cell),
            Some(_) => actors.push(cell),
            None => {}
        }
    }

    if assets.id() == KEEN1 {
        report.check_cell_count(ACTOR_COUNT, &actors);
        report.check_cell_count(CANNON_COUNT, &cannons);
    } else {
        // The limit has been tried only in Keen 1.
        report.check_cell_count(Limit { rule: ACTOR_COUNT.rule.unsure(), ..ACTOR_COUNT }, &actors);
    }
}

/// Warns of a level that no entrance on the world map can lead to.
fn check_level_number(number: usize, report: &mut SlotReport<'_>) {
    let first = usize::from(*MAP_LEVELS.start());
    let last = usize::from(*MAP_LEVELS.end());
    if !(first..=last).contains(&number) {
        let message = format!(
            "this is level {number}, but the stock world map leads only to levels {first} to \
             {last}. Rename the file so that it has one of those numbers"
        );
        report.add_for_whole(LEVEL_SLOT, message);
    }
}

/// Warns of each entrance on the world map whose level does not exist.
fn check_entrances(assets: &dyn Assets, objects: Grid<'_>, report: &mut SlotReport<'_>) {
    for (cell, object) in objects_inside_border(objects) {
        let level = object & !GATE_BIT;
        if !MAP_LEVELS.contains(&level) {
            continue;
        }
        let slot = assets.section(Kind::Level).get(usize::from(level));
        if !slot.is_some_and(|&slot| assets.is_filled(slot)) {
            let message = format!(
                "this entrance leads to level {level}, which does not exist. Add that \
                         level, or remove the entrance"
            );
            report.add_at_cell(ENTRANCE, cell, message);
        }
    }
}
