//! The rules for info values that lead somewhere: doors, gem sockets and level entrances.

use std::collections::BTreeMap;

use super::INFO;
use super::info_values::{MapMark, dreams_entrance_level, link_target};
use super::level_view::LevelView;
use crate::Kind;
use crate::engine::common::BORDER;
use crate::engine::grid::Grid;
use crate::engine::{Cell, Rule, SlotReport};

const BROKEN_DOOR: Rule = Rule::warn("keen-door");
const BROKEN_GEM_SOCKET: Rule = Rule::warn("keen-gem-socket");
const BROKEN_ENTRANCE: Rule = Rule::warn("keen-entrance");
const STALE_LINK: Rule = Rule::warn("keen-stale-link");

pub(super) const RULES: &[Rule] = &[BROKEN_DOOR, BROKEN_GEM_SOCKET, BROKEN_ENTRANCE, STALE_LINK];

/// How many info values are compared to learn how a resize has moved them. This is enough to
/// outvote chance, and bounds the time.
const SHIFT_SAMPLE: usize = 400;

/// How far the contents of a level have moved, in cells.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shift {
    right: isize,
    down: isize,
}

impl Shift {
    const NONE: Self = Self { right: 0, down: 0 };

    fn between((from_x, from_y): Cell, (to_x, to_y): Cell) -> Self {
        Self {
            right: to_x.cast_signed() - from_x.cast_signed(),
            down: to_y.cast_signed() - from_y.cast_signed(),
        }
    }
}

/// Checks that each link in a level leads to a place that exists.
pub(super) fn check(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    check_doors(level, report);
    check_gem_sockets(level, report);
    if level.is_world_map() && level.episode.has_known_actors() {
        check_entrances(level, report);
    }
    check_stale_links(level, report);
}

/// Whether an info value can be a link. Lower values are actors, or nothing.
fn is_link(value: u16) -> bool {
    let (x, _) = link_target(value);
    x > 0
}

/// Says where a link leads, in words that follow "the door" or "the gem socket".
fn describe_link(value: u16) -> String {
    if !is_link(value) {
        return "has no link".into();
    }
    let (x, y) = link_target(value);
    format!("leads to ({x}, {y})")
}

fn check_doors(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let Grid { width, height, .. } = level.info;
    let floor_at = level.foreground_property("top");
    for (x, y) in level.doors() {
        let link = level.info.at((x, y));

        // The game reads the link at the height of Keen's head, two cells above the floor. Other
        // cells need no link. Among them is the black filler of caves, which has a door's role too.
        let is_at_head_height =
            floor_at((x, y)) == 0 && floor_at((x, y + 1)) == 0 && floor_at((x, y + 2)) != 0;
        if !is_at_head_height && !is_link(link) {
            continue;
        }

        let (target_x, target_y) = link_target(link);
        let stays_in_level = (1..width).contains(&target_x) && (1..height).contains(&target_y);
        if !stays_in_level && !level.episode.exit_links.contains(&link) {
            let message = format!(
                "the door {}, so the screen stays black when Keen enters. Put a link here that \
                 leads to a cell inside the level, which is {width}x{height}",
                describe_link(link)
            );
            report.add_at_cell(BROKEN_DOOR, (x, y), message);
        }
    }
}

fn check_gem_sockets(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let Grid { width, height, .. } = level.info;
    for cell in level.gem_sockets() {
        let link = level.info.at(cell);
        let (x, y) = link_target(link);
        if !(BORDER..=width).contains(&x) || !(BORDER..=height).contains(&y) {
            let message = format!(
                "the gem socket {}, so the game quits when the gem goes in. Link the socket to \
                 the top of its door. That cell must lie between (2, 2) and ({width}, {height})",
                describe_link(link)
            );
            report.add_at_cell(BROKEN_GEM_SOCKET, cell, message);
        }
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

/// Warns of links that a resize has left behind. A resize can move a door and the place that it
/// leads to, but does not change the column and row that are stored in the link.
fn check_stale_links(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let Some(original) = level.assets.original().level(level.slot) else { return };
    let old_info = Grid::new(&original, INFO);
    let new_info = level.info;
    if (old_info.width, old_info.height) == (new_info.width, new_info.height) {
        return;
    }
    let shift = commonest_shift(old_info, new_info);
    if shift == Shift::NONE {
        return;
    }

    for (old_cell, link) in old_info.nonzero_cells() {
        let (x, y) = link_target(link);
        if !is_link(link) || x >= old_info.width || y >= old_info.height {
            continue;
        }
        let Some(new_cell) = new_info.step(old_cell, (shift.right, shift.down)) else { continue };
        if new_info.at(new_cell) == link {
            let moved_x = x.cast_signed() + shift.right;
            let moved_y = y.cast_signed() + shift.down;
            let message = format!(
                "resizing the level moved its contents, but this link still leads to ({x}, {y}). \
                 Set its target to ({moved_x}, {moved_y})"
            );
            report.add_at_cell(STALE_LINK, new_cell, message);
        }
    }
}

/// The shift that most info values have made. In a tie, [`Shift::NONE`] wins.
fn commonest_shift(old_info: Grid<'_>, new_info: Grid<'_>) -> Shift {
    let new_values: Vec<(Cell, u16)> = new_info.nonzero_cells().take(SHIFT_SAMPLE).collect();
    let mut votes: BTreeMap<Shift, usize> = BTreeMap::new();
    for (old_cell, old_value) in old_info.nonzero_cells().take(SHIFT_SAMPLE) {
        for &(new_cell, new_value) in &new_values {
            if new_value == old_value {
                *votes.entry(Shift::between(old_cell, new_cell)).or_insert(0) += 1;
            }
        }
    }
    let winner = votes.into_iter().max_by_key(|&(shift, count)| (count, shift == Shift::NONE));
    winner.map_or(Shift::NONE, |(shift, _)| shift)
}
