//! Keen 4's council members, and how many of them must be rescued to win the game.

use std::collections::BTreeSet;

use super::INFO;
use super::episode::Episode;
use super::info_values::MapMark;
use super::level_view::WORLD_MAP_SLOT;
use crate::Kind;
use crate::engine::fields::{Code, Figure, Sheet, Unit};
use crate::engine::grid::Grid;
use crate::engine::report::Figures;
use crate::engine::{Assets, Report, Rule, Spot};
use crate::exe::Memory;

const TOO_FEW_MEMBERS: Rule = Rule::warn("keen-council");

pub(super) const RULES: &[Rule] = &[TOO_FEW_MEMBERS];

/// In `GameLoop`: the level is marked as done, `RescuedMember` is called, and the number of rescued
/// members is compared with the number that wins.
const TEST_FOR_WIN: &str = "D1E3 C787....0100 9A........ 833E<rescued>[count:1]";

/// In `PlayLoop`: the cheat that shows the ending sets the number of rescued members to one less
/// than wins, and then ends the level with another rescue.
const ENDING_CHEAT: &str = "C706(rescued)[before the last] C706....0300";

/// In `KeenContact`: if Keen stands on the floor, the level's number is compared with that of the
/// level whose council member is only the janitor. There `RescueJanitor` is called.
const TEST_FOR_JANITOR: &str = "837D3600 *5 833E....[janitor's level:1] 75.. 9A";

/// Keen has a reply for each of eight members, and none for a ninth.
const WIN_COUNT: Unit = Unit::count(1, 8, "council members that Keen must rescue");

/// The info value of a council member.
const MEMBER: u16 = 4;
/// The level that stays open when it is done. In the stock game it is Keen's rocket.
const LEVEL_THAT_STAYS_OPEN: usize = 18;

/// Whether the game with this extension is won by rescuing council members.
fn has_council(id: &str) -> bool {
    id == "CK4"
}

/// Adds the number of members that wins to the settings of the game `id`, if it has a council.
pub(super) fn add_win_count(sheet: &mut Sheet, memory: &Memory, id: &str) {
    if has_council(id) {
        sheet.add("win.count", &WIN_COUNT, win_count(memory));
    }
}

fn win_count(memory: &Memory) -> Option<Figure> {
    let code = Code::learn(memory, &[TEST_FOR_WIN, ENDING_CHEAT])?;
    let count = code.figure("count")?;
    match code.figure("before the last") {
        Some(cheat) => Some(count.also_written_to(cheat.stored_as(|count| count - 1))),
        None => Some(count),
    }
}

/// Warns if the levels hold fewer council members than the game asks for.
pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) {
    let is_affected = assets.any_touched(&[Kind::Level]) || assets.is_program_touched();
    if !has_council(assets.id()) || !is_affected {
        return;
    }
    let Some(program) = assets.program() else { return };
    let Some(code) = Code::learn(program.patched, &[TEST_FOR_WIN, TEST_FOR_JANITOR]) else {
        return;
    };
    let number = |figure: Figure| figure.value as usize;
    let Some(needed) = code.figure("count").map(number) else { return };
    let Some(map_slot) = assets.slot_at(Kind::Level, Some(WORLD_MAP_SLOT)) else { return };
    let Some(map) = assets.level(map_slot) else { return };

    let janitors_level = code.figure("janitor's level").map(number);
    let mut levels = levels_with_entrance(Grid::new(&map, INFO), episode);
    levels.retain(|&level| Some(level) != janitors_level && has_member(assets, level));
    if levels.len() >= needed || levels.contains(&LEVEL_THAT_STAYS_OPEN) {
        return;
    }

    let numbers: Vec<String> = levels.iter().map(usize::to_string).collect();
    let places = match &numbers[..] {
        [] => String::new(),
        [only] => format!(", in level {only}"),
        several => format!(", in levels {}", several.join(", ")),
    };
    let not_the_janitor = match janitors_level {
        Some(level) => format!(", and the one in level {level} is the janitor"),
        None => String::new(),
    };
    let message = format!(
        "the game cannot be won. It ends when Keen has rescued {needed} council members, and this \
         map leads to {}{places}. Only one counts in each level{not_the_janitor}. Add members to \
         more levels, or lower count of [win] in program/gameplay.toml",
        levels.len()
    );
    let figures = Figures { found: levels.len(), allowed: needed };
    report.on(map_slot).add(TOO_FEW_MEMBERS, Spot::Whole, Some(figures), message);
}

/// The levels that the world map with this `info` plane has an entrance to.
fn levels_with_entrance(info: Grid<'_>, episode: &Episode) -> BTreeSet<usize> {
    let levels = info.nonzero_cells().filter_map(|(_, value)| MapMark::Entrance.level_in(value));
    levels.map(usize::from).filter(|level| episode.enterable_levels.contains(level)).collect()
}

fn has_member(assets: &dyn Assets, level: usize) -> bool {
    let Some(slot) = assets.slot_at(Kind::Level, Some(level)) else { return false };
    let Some(level) = assets.level(slot) else { return false };
    Grid::new(&level, INFO).nonzero_cells().any(|(_, value)| value == MEMBER)
}
