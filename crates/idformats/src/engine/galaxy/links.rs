//! The rules for info values that lead somewhere: doors, gem sockets and level entrances.

use std::ops::RangeInclusive;

use super::LevelView;
use crate::Kind;
use crate::engine::common::BORDER;
use crate::engine::grid::Grid;
use crate::engine::{Cell, Rule, Subject};

const DOOR: Rule = Rule::warn("keen-door");
const GEM_SOCKET: Rule = Rule::warn("keen-gem-socket");
const ENTRANCE: Rule = Rule::warn("keen-entrance");
const STALE: Rule = Rule::warn("keen-stale-link");

pub(super) const RULES: &[Rule] = &[DOOR, GEM_SOCKET, ENTRANCE, STALE];

const DOOR_ROLE: u8 = 2;
const SOCKET_ROLES: RangeInclusive<u8> = 7..=10;
/// The bit of a tile's flags that only draws it in front.
pub(super) const IN_FRONT: u8 = 0x80;
/// The high byte of an entrance on the world map. In Dreams, level 1's entrance is 3.
pub(super) const ENTRANCE_MARK: u16 = 0xC0;
/// Those of a gate that opens and a flag that goes up once a level is done.
pub(super) const GATE_MARK: u16 = 0xD0;
pub(super) const FLAG_MARK: u16 = 0xF0;
const DREAMS_ENTRANCES: RangeInclusive<u16> = 3..=18;

pub(super) fn check(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    check_doors(stage, report);
    for cell in gem_sockets(stage) {
        let (x, y) = target(stage.info.at(cell));
        let (width, height) = (stage.info.width, stage.info.height);
        if !(BORDER..=width).contains(&x) || !(BORDER..=height).contains(&y) {
            let message = format!(
                "the gem socket {}, so the game quits when the gem goes in. Link it to the top \
                 of its door, from (2, 2) to ({width}, {height})",
                leads(stage.info.at(cell))
            );
            report.cell(GEM_SOCKET, cell, message);
        }
    }
    if stage.slot.index == 0 {
        check_entrances(stage, report);
    }
    check_stale(stage, report);
}

fn target(link: u16) -> Cell {
    ((link >> 8).into(), (link & 0xFF).into())
}

fn leads(link: u16) -> String {
    match target(link) {
        (0, _) => "has no link".into(),
        (x, y) => format!("leads to ({x}, {y})"),
    }
}

impl LevelView<'_> {
    /// One property of the foreground tile in a cell.
    fn foreground(&self, name: &str) -> impl Fn(Cell) -> u8 {
        let properties = self.assets.tile_properties().filter(|_| !self.episode.dreams);
        let array = properties.map_or(&[][..], |all| all.array(1, name));
        move |cell| array.get(usize::from(self.tiles[1].at(cell))).copied().unwrap_or(0)
    }

    /// Roles mean something else on the world map.
    fn with_role(&self, roles: RangeInclusive<u8>) -> Vec<Cell> {
        let flags = self.foreground("flags");
        let is_map = self.slot.index == 0;
        let cells = self.tiles[1].used().map(|(cell, _)| cell);
        cells.filter(|&cell| !is_map && roles.contains(&(flags(cell) & !IN_FRONT))).collect()
    }
}

pub(super) fn gem_sockets(stage: &LevelView<'_>) -> Vec<Cell> {
    stage.with_role(SOCKET_ROLES)
}

/// The link is read at the height of Keen's head, two cells above the floor.
fn check_doors(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    let info = stage.info;
    let top = stage.foreground("top");
    let lands = |cell: &Cell| {
        let (x, y) = target(info.at(*cell));
        ((1..info.width).contains(&x) && (1..info.height).contains(&y))
            || stage.episode.exits.contains(&info.at(*cell))
    };
    for cell in &stage.with_role(DOOR_ROLE..=DOOR_ROLE) {
        // The black filler of caves has this role too, and Keen cannot enter what he cannot stand
        // in.
        let (x, y) = *cell;
        let stands = top((x, y)) == 0 && top((x, y + 1)) == 0 && top((x, y + 2)) != 0;
        if (stands || target(info.at(*cell)).0 > 0) && !lands(cell) {
            let leads = leads(info.at(*cell));
            let width = info.width;
            let height = info.height;
            let message = format!(
                "the door {leads}, so the screen stays black behind it. Put a link here to a \
                 cell within the level's {width}x{height}"
            );
            report.cell(DOOR, *cell, message);
        }
    }
}

fn check_entrances(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    let first = stage.episode.entered.start();
    let last = stage.episode.entered.end();
    for (cell, value) in stage.info.used().filter(|_| stage.episode.has_actors()) {
        let level = usize::from(match stage.episode.dreams {
            true if DREAMS_ENTRANCES.contains(&value) => value - 2,
            false if value >> 8 == ENTRANCE_MARK && stage.info.width <= ENTRANCE_MARK.into() => {
                value & 0xFF
            }
            _ => continue,
        });
        let slot = stage.assets.section(Kind::Level).get(level);
        if !stage.episode.entered.contains(&level) {
            report.cell(
                ENTRANCE,
                cell,
                format!(
                    "the entrance is for level {level}, and only levels {first} to {last} can be \
                     entered. Use one of those"
                ),
            );
        } else if !slot.is_some_and(|&slot| stage.assets.is_filled(slot)) {
            report.cell(
                ENTRANCE,
                cell,
                format!(
                    "the entrance is for level {level}, which does not exist, so the game quits. \
                     Add that level"
                ),
            );
        }
    }
}

/// A resize moves a link's object and what it points at, but not the figures in the link.
fn check_stale(stage: &LevelView<'_>, report: &mut Subject<'_>) {
    let Some(old) = stage.assets.original().level(stage.slot) else { return };
    let old = Grid::of(&old, 2);
    let new = stage.info;
    if (old.width, old.height) == (new.width, new.height) {
        return;
    }
    let Some(shift) = shift_between(old, new) else { return };
    for (cell, link) in old.used() {
        let (x, y) = target(link);
        let is_link = x > 0 && x < old.width && y < old.height;
        if let Some(moved) = new.step(cell, shift).filter(|&moved| is_link && new.at(moved) == link)
        {
            let right_x = x.cast_signed() + shift.0;
            let right_y = y.cast_signed() + shift.1;
            let message = format!(
                "the resize moved everything, but this link still leads to ({x}, {y}). Set its \
                 target to ({right_x}, {right_y})"
            );
            report.cell(STALE, moved, message);
        }
    }
}

/// The step that most info values have made, unless that is none.
fn shift_between(old: Grid<'_>, new: Grid<'_>) -> Option<(isize, isize)> {
    /// Enough to outvote chance, and a bound on the time.
    const SAMPLE: usize = 400;
    let new: Vec<(Cell, u16)> = new.used().take(SAMPLE).collect();
    let mut votes = std::collections::BTreeMap::new();
    for (from, value) in old.used().take(SAMPLE) {
        for (to, _) in new.iter().filter(|(_, other)| *other == value) {
            let shift = (
                to.0.cast_signed() - from.0.cast_signed(),
                to.1.cast_signed() - from.1.cast_signed(),
            );
            *votes.entry(shift).or_insert(0) += 1;
        }
    }
    let (shift, _) = votes.into_iter().max_by_key(|&(shift, count)| (count, shift == (0, 0)))?;
    (shift != (0, 0)).then_some(shift)
}
