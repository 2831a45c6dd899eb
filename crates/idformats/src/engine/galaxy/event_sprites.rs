//! The rule for sprites that the game shows in some event, and that no actor of a level loads.
//!
//! For example, the fuses of Keen 5 are tiles, and the flash of a broken fuse is a sprite.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::actor::{Difficulty, Role};
use super::actor_code::ActorCode;
use super::landmarks::{SHOW_SPRITE, SPAWN_ALL};
use super::level_view::{LevelView, kinds_of_actor};
use super::{FOREGROUND, states};
use crate::engine::fields::Code;
use crate::engine::{Assets, Cell, Rule, SlotReport};
use crate::{Kind, Revision};

const UNLOADED_SPRITE: Rule = Rule::refuse("keen-event-sprite")
    .dos_only()
    .since(Revision::Fourth)
    .depends_on(&[SPAWN_ALL, SHOW_SPRITE]);

pub(super) const RULES: &[Rule] = &[UNLOADED_SPRITE];

/// In Keen 4's `KillKeen`: Keen is put in front of everything, and the level's number is compared
/// with that of the level in which he dies in his wetsuit.
const TEST_FOR_WETSUIT: &str = "C747200300 833E....[under water:1] 75";

/// The `flags` of a tile that kills and of Keen 4's floor of moons, and the `top` of Keen 5's fuses.
const DEADLY_ROLE: u8 = 3;
const MOON_ROLE: u8 = 16;
const FUSE_TOP: u8 = 57;

/// The info values of Keen's start on foot, and of his start in the water.
const WALKING_STARTS: [u16; 2] = [1, 2];
const SWIMMING_START: u16 = 42;
/// The info values of the Dopefish, for each difficulty from which it appears.
const DOPEFISH: [u16; 3] = [15, 87, 88];

/// Something that can happen in a level, and that shows sprites.
struct Event {
    /// Finds the cells that make it possible.
    cells: fn(&LevelView<'_>) -> Vec<Cell>,
    /// What it shows in the stock game, counted from the first sprite.
    sprites: RangeInclusive<usize>,
    /// Whether a player can hardly finish the level without it.
    is_sure: bool,
    /// When it happens, in words that follow "when".
    occasion: &'static str,
    remedy: &'static str,
}

const KEEN4_EVENTS: &[Event] = &[
    Event {
        cells: |level| level.cells_off_map_with_role(MOON_ROLE..=MOON_ROLE),
        sprites: 395..=396,
        is_sure: false,
        occasion: "Keen waits on this moon",
        remedy: "Put a moon floor (value 75) anywhere in the info layer",
    },
    Event {
        cells: walking_starts_under_water,
        sprites: 189..=190,
        is_sure: true,
        occasion: "Keen dies, since in this level he always dies in his wetsuit",
        remedy: "Use Keen swimming as the start, or move the level to another slot",
    },
    Event {
        cells: swimming_starts_on_land,
        sprites: 38..=39,
        is_sure: true,
        occasion: "Keen dies, since he dies in his wetsuit in only one level",
        remedy: "Move the level to the slot of the level under water, which is 17 in the stock game",
    },
    Event {
        cells: |level| level.info.find(|value| value == SWIMMING_START),
        sprites: 289..=292,
        is_sure: true,
        occasion: "Keen breathes out his first bubble",
        remedy: "Put a Dopefish for every difficulty (value 15) anywhere in the info layer, since \
                 the bubbles are among its sprites",
    },
    Event {
        cells: |level| level.info.find(|value| DOPEFISH.contains(&value)),
        sprites: 189..=189,
        is_sure: false,
        occasion: "this Dopefish swallows Keen, who is then shown in his wetsuit",
        remedy: "Wall it in, or use Keen swimming as the start",
    },
];

const KEEN5_EVENTS: &[Event] = &[
    Event {
        cells: doors_without_link,
        sprites: 188..=191,
        is_sure: true,
        occasion: "Keen enters this door, which has no link and so is a teleporter",
        remedy: "Give the door a link, or put a teleporter (value 125) anywhere in the info layer",
    },
    Event {
        cells: fuses,
        sprites: 181..=183,
        is_sure: true,
        occasion: "Keen breaks this fuse",
        remedy: "Put a fuse (value 41) in the info layer for each fuse that he must break",
    },
];

/// Checks that a level loads the sprites of each event that can happen in it.
pub(super) fn check(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let events = match level.assets.id() {
        "CK4" => KEEN4_EVENTS,
        "CK5" => KEEN5_EVENTS,
        _ => return,
    };
    if level.is_world_map() || !level.episode.has_stock_sprite_count(level.assets) {
        return;
    }

    let loaded = always_loaded_sprites(level);
    for event in events {
        if event.sprites.clone().all(|sprite| loaded.contains(&sprite)) {
            continue;
        }
        let cells = (event.cells)(level);
        if cells.is_empty() || shows_other_sprites(level.assets, event) {
            continue;
        }
        let rule = if event.is_sure { UNLOADED_SPRITE } else { UNLOADED_SPRITE.unsure() };
        let Event { occasion, remedy, .. } = event;
        for cell in cells {
            let message = format!(
                "the game quits when {occasion}. The level does not load the sprites for that. \
                 {remedy}"
            );
            report.add_at_cell(rule, cell, message);
        }
    }
}

/// The sprites that the engine loads for `level` on every difficulty.
fn always_loaded_sprites(level: &LevelView<'_>) -> BTreeSet<usize> {
    let mut actors = kinds_of_actor(level.info, level.episode);
    actors.retain(|actor| Difficulty::ALL.iter().all(|&difficulty| actor.appears_on(difficulty)));
    level.lumps.loaded_for(actors)
}

/// Whether an edit or a patch has given other sprites to a state of `event`.
fn shows_other_sprites(assets: &dyn Assets, event: &Event) -> bool {
    let (Some(stock), Some(patched)) = (assets.stock_states(), assets.states()) else {
        return false;
    };
    let Some(sprites) = assets.section(Kind::Sprite).get(event.sprites.clone()) else {
        return false;
    };
    stock.states().iter().any(|state| {
        let chunks = states::sprite_chunks(state);
        let is_of_event = sprites.iter().any(|sprite| chunks.contains(&sprite.index));
        is_of_event && patched.get(state.address).map(states::sprite_chunks) != Some(chunks)
    })
}

fn doors_without_link(level: &LevelView<'_>) -> Vec<Cell> {
    let mut doors = level.doors();
    doors.retain(|&door| level.is_at_head_height(door) && level.info.at(door) == 0);
    doors
}

fn fuses(level: &LevelView<'_>) -> Vec<Cell> {
    let top_at = level.foreground_property("top");
    let cells = level.tiles[FOREGROUND].nonzero_cells().map(|(cell, _)| cell);
    cells.filter(|&cell| top_at(cell) == FUSE_TOP).collect()
}

fn walking_starts_under_water(level: &LevelView<'_>) -> Vec<Cell> {
    let starts = level.info.find(|value| WALKING_STARTS.contains(&value));
    if !starts.is_empty() && death_in(level) == Some(Death::InWetsuit) {
        starts
    } else {
        Vec::new()
    }
}

fn swimming_starts_on_land(level: &LevelView<'_>) -> Vec<Cell> {
    let starts = level.info.find(|value| value == SWIMMING_START);
    if !starts.is_empty() && death_in(level) == Some(Death::OnFoot) { starts } else { Vec::new() }
}

/// The sprites in which `KillKeen` shows Keen.
#[derive(PartialEq)]
enum Death {
    OnFoot,
    InWetsuit,
}

/// How Keen dies in `level`. Returns `None` if the EXE does not tell, or if nothing in the level
/// calls `KillKeen`. The Dopefish does not: it swallows him.
fn death_in(level: &LevelView<'_>) -> Option<Death> {
    let memory = level.assets.program()?.patched;
    let test = Code::learn(memory, &[])?.all_matches(TEST_FOR_WETSUIT).pop()?;
    let under_water = test.captures.figure(memory, "under water")?.value as usize;
    let death = if level.slot.index == under_water { Death::InWetsuit } else { Death::OnFoot };

    let has_deadly_tile = !level.cells_with_role(DEADLY_ROLE..=DEADLY_ROLE).is_empty();
    let has_killer = || {
        let mut others = kinds_of_actor(level.info, level.episode);
        others.retain(|actor| actor.role != Role::Start);
        ActorCode::read(level.assets).is_some_and(|code| code.can_run(&others, test.end))
    };
    if has_deadly_tile || has_killer() { Some(death) } else { None }
}
