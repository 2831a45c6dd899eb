//! The rules for levels and the world map.

use super::legend::{BLOCKS, LEVELS, actors};
use super::{START, WORLD_MAP};
use crate::Kind;
use crate::archive::single::RLEW_TAG;
use crate::bytes::to_words;
use crate::compress::rlew;
use crate::engine::common::{self, BORDER, LEVEL_SLOT};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Limit, Rule, Slot, Spot, Subject};

const BYTES: Limit = Limit {
    rule: Rule::refuse("vorticons-level-bytes"),
    most: 65_535,
    unit: "bytes while the level is expanded",
    remedy: "Make it smaller: each cell takes 4",
};
const ACTORS: Limit = Limit {
    rule: Rule::refuse("vorticons-actors"),
    most: 79,
    unit: "actors",
    remedy: "Remove some, and leave a few places free for shots",
};
const CANNONS: Limit = Limit {
    rule: Rule::warn("vorticons-cannons"),
    most: 16,
    unit: "cannons",
    remedy: "Remove some. Opening doors and moving bridges need places among them too",
};
const ENTRANCE: Rule = Rule::warn("vorticons-entrance");
pub(super) const RULES: &[Rule] = &[BYTES.rule, ACTORS.rule, CANNONS.rule, ENTRANCE];

/// The ending and the title.
const SCENES: [usize; 2] = [81, 90];

pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let Some(level) = assets.level(slot) else { return };
    report.budget(BYTES, peak(assets.chunk(slot, 0).unwrap_or_default()), Spot::Whole);
    common::check_border(&level, report);
    let [tiles, objects] = [0, 1].map(|plane| Grid::of(&level, plane));
    common::check_tiles(assets, tiles, report);
    if SCENES.contains(&slot.index) {
        return;
    }
    if objects.find(|value| value == START).is_empty() {
        common::no_start("Keen among the objects", report);
    }
    match slot.index {
        WORLD_MAP => check_entrances(assets, objects, report),
        _ => count_actors(assets, objects, report),
    }
    if !(1..=LEVELS.into()).contains(&slot.index) && slot.index != WORLD_MAP {
        let message = format!(
            "it is level {}, and the stock map leads only to levels 1 to {LEVELS}. Give the file \
             one of those numbers",
            slot.index
        );
        report.whole(LEVEL_SLOT, message);
    }
}

/// The file lies at the end of the buffer, and is expanded from its start.
fn peak(data: &[u8]) -> usize {
    let packed = rlew::encode(&to_words(data), RLEW_TAG);
    let mut rest = &packed[..];
    let mut written = 0;
    let mut peak = packed.len() + 2;
    while let [first, after @ ..] = rest {
        (written, rest) = match after {
            [count, _, after @ ..] if *first == RLEW_TAG => (written + usize::from(*count), after),
            _ => (written + 1, after),
        };
        peak = peak.max(written + rest.len());
    }
    2 * peak
}

fn count_actors(assets: &dyn Assets, objects: Grid<'_>, report: &mut Subject<'_>) {
    let is_first = assets.id() == "CK1";
    let is_cannon = |value: u16| is_first && (6..=9).contains(&value);
    let inside = |wanted: &dyn Fn(u16) -> bool| {
        let mut cells = objects.find(wanted);
        cells.retain(|&cell| !objects.is_in_border(cell, BORDER));
        cells
    };
    let spawned = inside(&|value| {
        (1..=actors(assets.id()).len()).contains(&value.into()) && !is_cannon(value)
    });
    // Only Keen 1's limit has been tried.
    report.count(
        Limit { rule: if is_first { ACTORS.rule } else { ACTORS.rule.unsure() }, ..ACTORS },
        &spawned,
    );
    if is_first {
        report.count(CANNONS, &inside(&is_cannon));
    }
}

fn check_entrances(assets: &dyn Assets, objects: Grid<'_>, report: &mut Subject<'_>) {
    for (cell, value) in objects.used().filter(|&(cell, _)| !objects.is_in_border(cell, BORDER)) {
        let level = value & !BLOCKS;
        if (1..=LEVELS).contains(&level)
            && !assets
                .nth(Kind::Level, Some(level.into()))
                .is_some_and(|slot| assets.is_filled(slot))
        {
            report.cell(
                ENTRANCE,
                cell,
                format!("the entrance is for level {level}, which does not exist. Add that level"),
            );
        }
    }
}
