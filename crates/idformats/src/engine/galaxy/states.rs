//! The actors' states in Keen 4 to 6, which become `program/states.toml`.
//!
//! A state is the engine's `statetype`:
//!
//! | Word | Holds |
//! | --- | --- |
//! | 0, 1 | The sprites for facing left and right, as chunks. 0 leaves them to code, and -1 hides |
//! | 2 | How the state moves its actor: see [`STEP`] and the constants after it |
//! | 3, 4 | Whether the state may be skipped, and whether the actor sticks to the floor |
//! | 5 | The tics that the state lasts |
//! | 6, 7 | The move along x and y, in sixteenths of a pixel |
//!
//! Far pointers to three functions follow, and then the next state.

use crate::Kind;
use crate::engine::fields::states::{Layout, State};
use crate::engine::fields::{Code, STATES, Sheet, Unit};
use crate::engine::region::{Program, Region};

// The places of a state's words.
const SPRITE_LEFT: usize = 0;
const SPRITE_RIGHT: usize = 1;
const PROGRESS: usize = 2;
const SKIPPABLE: usize = 3;
const STICKS_TO_FLOOR: usize = 4;
const TICS: usize = 5;
const MOVE_X: usize = 6;
const MOVE_Y: usize = 7;

/// A state that steps makes its move once, and one that slides makes it in every tic. The value 2
/// only runs the actor's code, and ignores the tics and the move.
const STEP: i16 = 0;
const SLIDE: i16 = 1;
const STEP_AND_THINK: i16 = 3;
const SLIDE_AND_THINK: i16 = 4;

/// The engine cuts the move of one frame to this many sixteenths of a pixel.
const MAX_MOVE: i64 = 239;

const LAYOUT: Layout = Layout {
    word_count: 8,
    function_count: 3,
    is_plausible: could_be_state,
    sprite_word: SPRITE_RIGHT,
    first_sprite: 0,
};

const ABOUT: &str = "A section is a state of an actor: its sprite, its time and its move.
A state is named after its sprite. If states share a sprite, they are numbered, as in name-2.
A positive move goes forwards. The game moves an actor at most 14.9 pixels in one frame.
A level loads only the sprites of its actors, so use only sprites of the same actor, or of Keen.
If a state has no such key, the game's code sets that value, and you cannot change it here.";

/// The settings of all states, or `None` if no state was found.
pub(super) fn region(code: &Code<'_>, program: &Program<'_>) -> Option<Region> {
    let sprite_unit = Unit::asset(program, Kind::Sprite, 0, Some("none"));
    let mut sheet = Sheet::default();
    for state in LAYOUT.find_states(program, code) {
        add_state(&mut sheet, code, &state, &sprite_unit);
    }
    sheet.into_region(STATES, ABOUT)
}

/// Adds a setting for each word of `state` that the engine really uses.
fn add_state(sheet: &mut Sheet, code: &Code<'_>, state: &State, sprite_unit: &Unit) {
    let mut add = |key: &str, unit: &Unit, word: usize| {
        sheet.add(&format!("{}.{key}", state.name), unit, state.figure(code.memory, word));
    };

    for (key, word) in [("sprite_left", SPRITE_LEFT), ("sprite_right", SPRITE_RIGHT)] {
        if state.words[word] != 0 {
            add(key, sprite_unit, word);
        }
    }

    let move_meaning = match state.words[PROGRESS] {
        SLIDE | SLIDE_AND_THINK => "pixels per tic",
        STEP | STEP_AND_THINK => "pixels, moved once",
        _ => return,
    };
    let move_unit = Unit::scaled(-MAX_MOVE, MAX_MOVE, (1, 16), move_meaning);
    add("tics", &state.tics_unit(TICS), TICS);
    add("move_x", &move_unit, MOVE_X);
    add("move_y", &move_unit, MOVE_Y);
}

/// Whether each of `words` has a value that a real state could have.
fn could_be_state(words: &[i16]) -> bool {
    let sprites = -1..4096;
    sprites.contains(&words[SPRITE_LEFT])
        && sprites.contains(&words[SPRITE_RIGHT])
        && (STEP..=SLIDE_AND_THINK).contains(&words[PROGRESS])
        && (0..=1).contains(&words[SKIPPABLE])
        && (0..=2).contains(&words[STICKS_TO_FLOOR])
        && words[TICS] >= 0
}
