//! The rules for the links of doors and gem sockets, and for links that a resize has left behind.

use std::collections::BTreeMap;

use super::info_values::{describe_link, is_link, link_target};
use super::level_view::LevelView;
use super::{FOREGROUND, INFO};
use crate::engine::common::BORDER;
use crate::engine::grid::Grid;
use crate::engine::{Cell, Rule, SlotReport};

const BROKEN_DOOR: Rule = Rule::warn("keen-door");
const BROKEN_GEM_SOCKET: Rule = Rule::warn("keen-gem-socket");
const STALE_LINK: Rule = Rule::warn("keen-stale-link");

pub(super) const RULES: &[Rule] = &[BROKEN_DOOR, BROKEN_GEM_SOCKET, STALE_LINK];

/// The most equal tiles that a gem door can have. `DoorOpen` has room for 50 tiles, and changes two
/// more than those.
const MAX_GEM_DOOR_TILES: usize = 48;
/// How many tiles further in the sheet the open form of a gem door lies.
const GEM_DOOR_STEPS: usize = 3;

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
    check_stale_links(level, report);
}

fn check_doors(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    for cell in level.doors() {
        let link = level.info.at(cell);
        // Other cells need no link. Among them is the black filler of caves, which has a door's
        // role too.
        let is_entered = level.is_at_head_height(cell) || is_link(link);
        if is_entered
            && !level.episode.exit_links.contains(&link)
            && let Some(fault) = door_fault(level, cell, link)
        {
            report.add_at_cell(
                BROKEN_DOOR,
                cell,
                format!("the door {}{fault}", describe_link(link)),
            );
        }
    }
}

/// What is wrong with the place that a door's `link` leads to, in words that follow its target.
///
/// Keen arrives with his feet in the target, and his head in the cell above.
fn door_fault(level: &LevelView<'_>, door: Cell, link: u16) -> Option<String> {
    let Grid { width, height, .. } = level.info;
    let (x, y) = link_target(link);
    if !(1..width).contains(&x) || !(1..height).contains(&y) {
        return Some(format!(
            ", so the screen stays black when Keen enters. Put a link here that leads to a cell \
             inside the level, which is {width}x{height}"
        ));
    }

    if is_right_half_of_door(level, door) {
        return None;
    }

    let remedy = "Link the door to the cell for Keen's feet, just above a floor";
    if is_walled_in(level, (x, y)) {
        return Some(format!(
            ", which is inside solid ground, so the game pushes Keen out to wherever that ends. \
             {remedy}"
        ));
    }
    let floor_at = level.foreground_property("top");
    if (y..height).all(|row| floor_at((x, row)) == 0) {
        return Some(format!(
            ", which has no floor below it, so Keen falls out of the level and dies. {remedy}"
        ));
    }
    None
}

/// Whether `door` is the last cell of a door that is wider than one. Keen enters such a door
/// further left, and the game reads the link there.
fn is_right_half_of_door(level: &LevelView<'_>, door: Cell) -> bool {
    let has_door =
        |right| level.info.step(door, (right, 0)).is_some_and(|cell| level.is_door(cell));
    has_door(-1) && !has_door(1)
}

/// Whether Keen is inside walls when his feet are in the cell. If only his feet are, the game
/// lifts him onto the floor.
fn is_walled_in(level: &LevelView<'_>, (x, y): Cell) -> bool {
    level.is_wall((x, y)) && level.is_wall((x, y - 1))
}

fn check_gem_sockets(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    for cell in level.gem_sockets() {
        let link = level.info.at(cell);
        if let Some(fault) = gem_socket_fault(level, link) {
            let message = format!("the gem socket {}{fault}", describe_link(link));
            report.add_at_cell(BROKEN_GEM_SOCKET, cell, message);
        }
    }
}

/// What is wrong with the door that a socket's `link` leads to, in words that follow its target.
///
/// The engine takes the target and the equal tiles below it for the door, and two tiles more. It
/// opens the door by stepping each of them on through the sheet.
fn gem_socket_fault(level: &LevelView<'_>, link: u16) -> Option<String> {
    let Grid { width, height, .. } = level.info;
    let (x, y) = link_target(link);
    let remedy = "Link the socket to the top of its door";
    if !(BORDER..=width).contains(&x) || !(BORDER..=height).contains(&y) {
        return Some(format!(
            ", so the game quits when the gem goes in. {remedy}. That cell must lie between \
             (2, 2) and ({width}, {height})"
        ));
    }

    let foreground = level.tiles[FOREGROUND];
    let top_tile = foreground.at((x, y));
    let equal_tiles = (y..height).take_while(|&row| foreground.at((x, row)) == top_tile).count();
    if equal_tiles > MAX_GEM_DOOR_TILES {
        return Some(format!(
            ", where {equal_tiles} equal tiles lie below each other. A door can have at most \
             {MAX_GEM_DOOR_TILES}, so the game may crash when the gem goes in. {remedy}"
        ));
    }
    if !level.is_wall((x, y)) || !opens(level, top_tile) {
        return Some(format!(
            ", which is no door, so the gem opens nothing. {remedy}. A door is a tile that blocks \
             Keen, and the tile {GEM_DOOR_STEPS} places after it in the sheet does not"
        ));
    }
    None
}

/// Whether the foreground `tile` no longer blocks Keen after the engine has opened it.
fn opens(level: &LevelView<'_>, tile: u16) -> bool {
    let Some(properties) = level.assets.tile_properties() else { return true };
    let open_tile = usize::from(tile) + GEM_DOOR_STEPS;
    ["left", "right"].iter().all(|side| properties.get(FOREGROUND, open_tile, side) == Some(0))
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
