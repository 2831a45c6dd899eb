//! The actors' states, which become `program/states.toml`.
//!
//! A state is the engine's `statetype`:
//!
//! | Word | Holds |
//! | --- | --- |
//! | 0 | The views of the sprite: 0 for one, 1 for eight, and 2 for the two of an enemy in pain |
//! | 1 | The sprite, counted from the first |
//! | 2 | The tics that the state lasts |
//!
//! Far pointers to two functions follow, and then the next state.

use crate::Kind;
use crate::engine::fields::states::{self, Layout};
use crate::engine::fields::{Code, STATES, Sheet, Unit};
use crate::engine::region::{Program, Region};

// The places of a state's words.
const VIEWS: usize = 0;
const SPRITE: usize = 1;
const TICS: usize = 2;

const ABOUT: &str = "A section is a state of an actor: its sprite and its time.
A state is named after its sprite. If states share a sprite, they are numbered, as in name-2.
If the sprite is a front view, the game uses the next seven sprites for the other sides.
The game's code sets how long some bosses take to die, so you cannot set tics for those states.";

/// The settings of all states, or `None` if the game has no sprites or no state was found.
pub(super) fn region(code: &Code<'_>, program: &Program<'_>) -> Option<Region> {
    let first_sprite = program.assets_of_kind(Kind::Sprite).next()?.chunk;
    let layout = Layout {
        word_count: 3,
        function_count: 2,
        is_plausible: could_be_state,
        sprite_word: SPRITE,
        first_sprite,
    };
    let sprite_unit = Unit::asset(program, Kind::Sprite, first_sprite, None);
    let overwritten_by_code = states::overwritten_words(code);

    let mut sheet = Sheet::default();
    for state in layout.find_states(program, code) {
        if state.words[SPRITE] > 0 {
            let sprite = state.figure(code.memory, SPRITE);
            sheet.add(&format!("{}.sprite", state.name), &sprite_unit, sprite);
        }
        if !overwritten_by_code.contains(&(state.address + 2 * TICS)) {
            let tics = state.figure(code.memory, TICS);
            sheet.add(&format!("{}.tics", state.name), &state.tics_unit(TICS), tics);
        }
    }
    sheet.into_region(STATES, ABOUT)
}

/// Whether each of `words` has a value that a real state could have.
fn could_be_state(words: &[i16]) -> bool {
    (0..=2).contains(&words[VIEWS]) && (-1..4096).contains(&words[SPRITE]) && words[TICS] >= 0
}
