//! Checks a level. The rules for its size, its start and its exit are here.

use super::legend::{BOSSES, DELBERT, EXIT, EXIT_TILE, START, spawns_actor};
use super::level_view::LevelView;
use super::{crowds, doors, holes};
use crate::asset::Level;
use crate::engine::common::{self, LEVEL_SIZE, NO_EXIT};
use crate::engine::{Assets, Limit, Rule, Slot, SlotReport, Spot};

const LEVEL_BYTES: Limit = Limit {
    rule: Rule::refuse("dave-level-bytes"),
    most: 65_535,
    unit: "bytes in the level",
    remedy: "Make the level smaller. Each cell takes 4 bytes, so 128x127 cells fit",
};
const COLUMNS: Rule = Rule::refuse("dave-columns");

pub(super) const RULES: &[Rule] = &[LEVEL_BYTES.rule, COLUMNS];

// The smallest level is one screen, with the border that is never shown.
const MIN_WIDTH: usize = 24;
const MIN_HEIGHT: usize = 17;

/// The name of the level after which the game ends. The engine has its number built in.
const LAST_LEVEL: &str = "LEVEL08";

/// Checks the level in `slot` against all of the game's rules.
pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(level) = assets.level(slot) else { return };
    let byte_count = assets.chunk(slot, 0).map_or(0, <[u8]>::len);
    report.check_budget(LEVEL_BYTES, byte_count, Spot::Whole);
    common::check_columns(COLUMNS, &level, report);
    check_min_size(&level, report);

    let view = LevelView::new(assets, &level);
    common::check_tiles(assets, view.tiles, report);

    let starts = view.objects.find(|object| object == START);
    if starts.is_empty() {
        common::report_no_start("object 255", report);
    }

    crowds::check(&view, &starts, report);
    doors::check(&view, report);
    check_exit(&view, assets.name(slot) == Some(LAST_LEVEL), report);
    holes::check(&view, &starts, report);
}

/// Checks that a level fills the screen.
fn check_min_size(level: &Level, report: &mut SlotReport<'_>) {
    let missing_columns = MIN_WIDTH.saturating_sub(level.width());
    let missing_rows = MIN_HEIGHT.saturating_sub(level.height());
    let rule = match missing_columns + missing_rows {
        0 => return,
        // If only one row or column is missing, nothing worse than the border comes into view.
        1 => LEVEL_SIZE.unsure(),
        _ => LEVEL_SIZE,
    };
    common::report_wrong_size(rule, level, MIN_WIDTH, "at least 24x17", report);
}

/// Warns of a level that has no exit door, no exit tile and no boss whose death ends it.
fn check_exit(level: &LevelView<'_>, is_last_level: bool, report: &mut SlotReport<'_>) {
    if !level.has_properties() {
        return;
    }
    let has_exit = level.doors().any(|(_, object)| object == EXIT)
        || level.tiles.cells().any(|(cell, _)| level.role(cell) == EXIT_TILE);
    if has_exit {
        return;
    }

    let has_boss = level.objects.nonzero_cells().any(|(_, object)| BOSSES.contains(&object));
    if !has_boss {
        report.add_for_whole(NO_EXIT, "the level has no way out. Put the exit object on a door");
    } else if is_last_level {
        check_rescue(level, report);
    }
}

/// Checks that the last boss's death frees Delbert, whose fall ends the game. The engine does not
/// look for Delbert: it drops the level's first actor, counted row by row from the top.
fn check_rescue(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let first_actor = level.objects.nonzero_cells().find(|&(_, object)| spawns_actor(object));
    if let Some((cell, object)) = first_actor
        && object != DELBERT
    {
        let message = "the game does not end when its last boss dies, because Delbert is not the \
            level's first object. Put Delbert in a higher row than every enemy and loose treasure";
        report.add_at_cell(NO_EXIT, cell, message);
    }
}
