//! The rules for a level's size, actors and edge.

use super::doors;
use super::legend::{ACTORS, BOSSES, DEADLY, EXIT, EXIT_TILE, LOOSE_TREASURES, START};
use super::level_view::LevelView;
use crate::engine::common::{self, NO_EXIT};
use crate::engine::{Assets, Cell, Limit, Rule, Slot, Spot, Subject};

const BYTES: Limit = Limit {
    rule: Rule::refuse("dave-level-bytes"),
    most: 65_535,
    unit: "bytes in the level",
    remedy: "Make it smaller: each cell takes 4, and 128x127 fits",
};
const COLUMNS: Rule = Rule::refuse("dave-columns");
/// The screen, with the border that is never shown.
const LEAST: (usize, usize) = (24, 17);
const ACTOR_COUNT: Limit = Limit {
    rule: Rule::refuse("dave-actors"),
    // One more starts, and then the game quits at Dave's first shot.
    most: 161,
    unit: "actors and loose treasures",
    remedy: "Remove some. Treasures in cupboards do not count",
};
const HOLE: Rule = Rule::warn("dave-hole");
pub(super) const RULES: &[Rule] = &[BYTES.rule, COLUMNS, ACTOR_COUNT.rule, HOLE];

pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let Some(level) = assets.level(slot) else { return };
    let stage = LevelView::new(assets, &level);
    report.budget(BYTES, assets.chunk(slot, 0).map_or(0, <[u8]>::len), Spot::Whole);
    common::check_columns(COLUMNS, &level, report);
    if level.width() < LEAST.0 || level.height() < LEAST.1 {
        // With one cell less in one direction, only the border comes into view.
        let lacking =
            LEAST.0.saturating_sub(level.width()) + LEAST.1.saturating_sub(level.height());
        let rule = if lacking > 1 { common::LEVEL_SIZE } else { common::LEVEL_SIZE.unsure() };
        common::wrong_size(rule, &level, LEAST.0, "at least 24x17", report);
    }
    common::check_tiles(assets, stage.tiles, report);
    let starts = stage.objects.find(|value| value == START);
    if starts.is_empty() {
        common::no_start("object 255", report);
    }
    check_actors(&stage, report);
    doors::check(&stage, report);
    check_exit(&stage, report);
    check_holes(&stage, &starts, report);
}

fn check_actors(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    let spawns =
        |value| LOOSE_TREASURES.contains(&value) || ACTORS.iter().any(|actor| actor.0 == value);
    report.count(ACTOR_COUNT, &stage.objects.find(spawns));
}

fn check_exit(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    let has_exit = stage.doors().any(|(_, value)| value == EXIT)
        || stage.objects.used().any(|(_, value)| BOSSES.contains(&value))
        || stage.tiles.cells().any(|(cell, _)| stage.role(cell) == EXIT_TILE);
    if !has_exit && stage.has_properties() {
        report.whole(NO_EXIT, "it has no way out. Put the object exit on a door");
    }
}

/// Follows Dave, who is two cells tall, to wherever no wall stops him.
fn check_holes(stage: &LevelView<'_>, starts: &[Cell], report: &mut Subject<'_>) {
    let tiles = stage.tiles;
    let blocks = |cell: Cell, side: &str| stage.property(cell, side) != 0;
    let lets_in = |(x, y): Cell, way: (isize, isize)| {
        let head = (x, y.saturating_sub(1));
        match way {
            (1, 0) => !blocks((x, y), "west") && !blocks(head, "west"),
            (-1, 0) => !blocks((x, y), "east") && !blocks(head, "east"),
            (0, -1) => !blocks(head, "south"),
            // He can drop through a floor that he can jump through.
            _ => !blocks((x, y), "north") || !blocks((x, y), "south"),
        }
    };
    let next = |cell: Cell| {
        let ways = [(1, 0), (-1, 0), (0, -1), (0, 1)].into_iter();
        let open = ways.filter_map(move |way| tiles.step(cell, way).filter(|&to| lets_in(to, way)));
        open.filter(|&to| ![DEADLY, EXIT_TILE].contains(&stage.role(to)))
    };
    let arrivals = stage.doors().filter_map(|(_, value)| doors::target(value));
    let starts: Vec<Cell> = starts.iter().copied().chain(arrivals).collect();
    let mut reached = tiles.reach(&starts, next);
    let is_way_out = |(x, y): Cell| {
        x == 0 || x + 1 == tiles.width || (y + 1 == tiles.height && !blocks((x, y), "north"))
    };
    reached.retain(|&cell| stage.has_properties() && is_way_out(cell));
    reached.sort_unstable();
    for cell in reached {
        let message = "Dave can leave the level here, and then neither dies nor comes back. \
                       Close the hole with solid or deadly tiles";
        report.cell(HOLE, cell, message);
    }
}
