//! The rules for the world map: its entrances to levels, its teleporters and its elevators.

use std::ops::RangeInclusive;

use super::info_values::{MapMark, describe_link, dreams_entrance_level, is_link, link_target};
use super::level_view::LevelView;
use crate::Kind;
use crate::engine::common::BORDER;
use crate::engine::grid::Grid;
use crate::engine::{Rule, SlotReport};

const BROKEN_ENTRANCE: Rule = Rule::warn("keen-entrance");
const BROKEN_TELEPORTER: Rule = Rule::warn("keen-teleporter");

pub(super) const RULES: &[Rule] = &[BROKEN_ENTRANCE, BROKEN_TELEPORTER];

/// The foreground tiles that take Keen to another place on the map, by their `flags`.
const TELEPORTER: (&str, RangeInclusive<u8>) = ("teleporter", 20..=20);
const ELEVATOR: (&str, RangeInclusive<u8>) = ("elevator", 33..=34);

/// A teleporter or an elevator reads only seven bits of its link's row.
const TELEPORTER_ROWS: usize = 128;

/// Checks the world map. Any other level is passed over.
pub(super) fn check(map: &LevelView<'_>, report: &mut SlotReport<'_>) {
    if map.is_world_map() && map.episode.has_known_actors() {
        check_entrances(map, report);
        check_teleporters(map, report);
    }
}

/// Checks that each entrance on the world map leads to a level that can be played.
fn check_entrances(map: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let enterable = &map.episode.enterable_levels;
    for (cell, value) in map.info.nonzero_cells() {
        let Some(level) = entrance_level(map, value).map(usize::from) else { continue };
        let slot = map.assets.section(Kind::Level).get(level);
        if !enterable.contains(&level) {
            let message = format!(
                "the entrance is for level {level}, and only levels {} to {} can be entered. Use \
                 the entrance for one of those levels",
                enterable.start(),
                enterable.end()
            );
            report.add_at_cell(BROKEN_ENTRANCE, cell, message);
        } else if !slot.is_some_and(|&slot| map.assets.is_filled(slot)) {
            let message = format!(
                "the entrance is for level {level}, which does not exist, so the game quits. Add \
                 that level, or use the entrance for another level"
            );
            report.add_at_cell(BROKEN_ENTRANCE, cell, message);
        }
    }
}

/// The level that an info value on the world map leads to, if it is sure to be an entrance.
fn entrance_level(map: &LevelView<'_>, value: u16) -> Option<u16> {
    if map.episode.is_dreams {
        return dreams_entrance_level(value);
    }
    // On a map this wide, the value could just as well be a link to one of its columns.
    if map.info.width > usize::from(MapMark::Entrance.high_byte()) {
        return None;
    }
    MapMark::Entrance.level_in(value)
}

/// Checks that each teleporter and elevator leads to a place on the map.
fn check_teleporters(map: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let kinds = match map.assets.id() {
        "CK5" => vec![TELEPORTER, ELEVATOR],
        "CK6" => vec![TELEPORTER],
        _ => Vec::new(),
    };
    let Grid { width, height, .. } = map.info;
    for (name, roles) in kinds {
        for cell in map.cells_with_role(roles) {
            // The game keeps the frames of the elevator's door in the border.
            if map.info.is_in_border(cell, BORDER) {
                continue;
            }
            let link = map.info.at(cell);
            let (x, y) = link_target(link);
            let target = (x, y % TELEPORTER_ROWS);
            if !is_link(link) || !map.info.contains(target) || map.info.is_in_border(target, BORDER)
            {
                let message = format!(
                    "the {name} {}, so Keen vanishes from the map. Put a link here that leads to a cell \
                     inside the border of the map, which is {width}x{height}",
                    describe_link(link)
                );
                report.add_at_cell(BROKEN_TELEPORTER, cell, message);
            }
        }
    }
}
