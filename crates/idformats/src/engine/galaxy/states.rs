//! The actors' states in Keen 4 to 6, which become `program/states.toml`.
//!
//! A state is the engine's `statetype`:
//!
//! | Word | Holds |
//! | --- | --- |
//! | 0, 1 | The sprites for facing left and right, as chunks. 0 leaves them to code, and -1 hides |
//! | 2 | How the state moves its actor: see [`STEP`] and the constants after it |
//! | 3, 4 | Whether the state may be skipped, and whether the actor keeps to the floor |
//! | 5 | The tics that the state lasts |
//! | 6, 7 | The move along x and y, in sixteenths of a pixel |
//!
//! Far pointers to three routines follow, and then the next state.

use crate::Kind;
use crate::asset::Role;
use crate::engine::fields::states::{
    CHAIN_HANGS, Layout, Links, Naming, Pointer, State, StateTable, Wait,
};
use crate::engine::fields::{Code, STATES, Sheet, Unit};
use crate::engine::region::{Contents, Program};
use crate::exe::Memory;

// The places of a state's words.
const SPRITE_LEFT: usize = 0;
const SPRITE_RIGHT: usize = 1;
const KIND: usize = 2;
const SKIPPABLE: usize = 3;
const KEEPS_TO_FLOOR: usize = 4;
const TICS: usize = 5;
const MOVE_X: usize = 6;
const MOVE_Y: usize = 7;

/// A state that steps makes its move once, and one that slides makes it in every tic. One that only
/// thinks ignores its tics and its move.
const STEP: i16 = 0;
const SLIDE: i16 = 1;
const THINK: i16 = 2;
const STEP_AND_THINK: i16 = 3;
const SLIDE_AND_THINK: i16 = 4;
/// What a modder writes for each of those.
const KINDS: [&str; 5] = ["step", "slide", "think", "step_and_think", "slide_and_think"];

/// The engine cuts the move of one frame to this many sixteenths of a pixel.
const MAX_MOVE: i64 = 239;

static LAYOUT: Layout = Layout {
    word_count: 8,
    roles: &["think", "contact", "react"],
    pointer: Pointer::Far,
    is_plausible: could_be_state,
    sprite_word: SPRITE_RIGHT,
    runs_out: |words| words[KIND] != THINK && words[TICS] != 0,
};

/// Keen's own states must lead to one that reads the keys, lands him, or ends the level.
pub(super) const KEEN_IN_CONTROL: Wait = Wait {
    rule: CHAIN_HANGS,
    finishers: &[],
    releasers: &[
        "keen_idle_think",
        "keen_stand_think",
        "keen_read_think",
        "keen_look_up_think",
        "keen_look_down_think",
        "keen_die_think",
        "keen_line_up_think",
        "keen_pole_think",
        "keen_climb_think",
        "keen_slide_think",
        "keen_walk_think",
        "keen_pogo_think",
        "keen_pogo_react",
        "keen_air_think",
        "keen_air_react",
        "keen_hang_think",
        "keen_swim_think",
        "keen_drift_think",
        "lose_a_life",
        "map_keen_stand_think",
        "map_keen_walk_think",
        "map_keen_swim_think",
        "map_keen_fly_think",
        "map_keen_elevator_think",
    ],
    if_stuck: "Keen can never be steered again",
    if_removed: "the game quits when it tries to remove Keen",
};

const ABOUT: &str = "A section is a state of an actor: what it shows and does, and for how long.
A state is named after its sprite. If states share a sprite, they are numbered, as in name-2.
A state of the kind step makes its move once, when its tics are over. A slide moves in every tic.
With those two, think runs once, at the end. With the other kinds it runs in every frame.
A state of the kind think lasts until one of its routines picks another state.
contact runs when the actor touches another. react runs after it has moved, and draws it.
A positive move goes forwards. The game moves an actor at most 14.9 pixels in one frame.
If a state has no sprite keys, the game's code picks its sprite, and you cannot change it here.";

/// Adds the states that are found in the EXE, and their file of settings.
pub(super) fn add_region(contents: &mut Contents, code: &Code<'_>, program: &Program<'_>) {
    let naming = Naming::by_chunk(program, 0, name_files(program.id));
    let addresses = LAYOUT.find_addresses(program.stock, code.data_start);
    let stock = StateTable::new(&LAYOUT, program.stock, code.data_start, &addresses, &naming);
    let patched = stock.read_again(program.patched);
    let links = Links::new((&stock, program.stock), (&patched, program.patched));

    let sprite_unit = Unit::asset(program, Kind::Sprite, 0, Some("none"));
    let kind_unit = Unit::choice("step, slide, think, step_and_think or slide_and_think", &KINDS);
    let mut sheet = Sheet::default();
    for state in patched.states() {
        add_sprites(&mut sheet, code.memory, state, &sprite_unit);
        add_motion(&mut sheet, code.memory, state, &kind_unit);
        links.add(&mut sheet, state);
    }
    let about = format!("{ABOUT}{}", links.describe_choices());
    contents.later_regions.extend(sheet.into_region(STATES, &about));
    contents.states = Some(stock);
}

/// The texts of the files that name the states and routines of the game with the extension `id`.
fn name_files(id: &str) -> &'static [&'static str] {
    const COMMON: &str = include_str!("data/common.states");
    match id {
        "CK4" => &[COMMON, include_str!("data/keen4.states")],
        "CK5" => &[COMMON, include_str!("data/keen5.states")],
        _ => &[COMMON],
    }
}

/// Adds a setting for each of the state's sprites, unless the game's code picks them.
fn add_sprites(sheet: &mut Sheet, memory: &Memory, state: &State, sprite_unit: &Unit) {
    let unit = sprite_unit.clone().with_role(Role::StateSprite { address: state.address });
    for (key, word) in [("sprite_left", SPRITE_LEFT), ("sprite_right", SPRITE_RIGHT)] {
        if state.words[word] != 0 {
            sheet.add(&format!("{}.{key}", state.name), &unit, state.figure(memory, word));
        }
    }
}

/// Adds the settings for how long a state lasts and how it moves. The comment of a key says so if
/// the state's kind, or its keeping to the floor, makes the game ignore that key.
fn add_motion(sheet: &mut Sheet, memory: &Memory, state: &State, kind_unit: &Unit) {
    let kind = state.words[KIND];
    let mut tics = state.tics_unit(TICS);
    let move_x = Unit::scaled(
        -MAX_MOVE,
        MAX_MOVE,
        (1, 16),
        match kind {
            STEP | STEP_AND_THINK => "pixels, moved once",
            SLIDE | SLIDE_AND_THINK => "pixels per tic",
            _ => "pixels; no effect while kind is think",
        },
    );
    let mut move_y = move_x.clone();
    if kind == THINK {
        tics = tics.with_meaning("tics; no effect while kind is think");
    } else if state.words[KEEPS_TO_FLOOR] != 0 {
        move_y = move_y.with_meaning("pixels; no effect while keeps_to_floor is true");
    }
    let skippable = Unit::flag().with_meaning("true or false: whether a slow computer may skip it");

    let role = Role::StateBehavior { address: state.address };
    for (key, unit, word) in [
        ("kind", kind_unit.clone(), KIND),
        ("tics", tics, TICS),
        ("move_x", move_x, MOVE_X),
        ("move_y", move_y, MOVE_Y),
        ("keeps_to_floor", Unit::flag(), KEEPS_TO_FLOOR),
        ("skippable", skippable, SKIPPABLE),
    ] {
        let figure = state.figure(memory, word);
        sheet.add(&format!("{}.{key}", state.name), &unit.with_role(role), figure);
    }
}

/// The chunk of the sprite that the state at `address` shows in `memory` when it faces right.
pub(super) fn sprite_chunk(memory: &Memory, address: usize) -> Option<usize> {
    memory.word(address + 2 * SPRITE_RIGHT)
}

/// The chunks of the sprites that `state` names for its two directions.
pub(super) fn sprite_chunks(state: &State) -> Vec<usize> {
    let words = [SPRITE_LEFT, SPRITE_RIGHT].map(|word| state.words[word]);
    words.into_iter().filter(|&chunk| chunk > 0).map(|chunk| chunk as usize).collect()
}

/// Whether each of `words` has a value that a real state could have.
fn could_be_state(words: &[i16]) -> bool {
    let sprites = -1..4096;
    sprites.contains(&words[SPRITE_LEFT])
        && sprites.contains(&words[SPRITE_RIGHT])
        && (STEP..=SLIDE_AND_THINK).contains(&words[KIND])
        && (0..=1).contains(&words[SKIPPABLE])
        && (0..=2).contains(&words[KEEPS_TO_FLOOR])
        && words[TICS] >= 0
}
