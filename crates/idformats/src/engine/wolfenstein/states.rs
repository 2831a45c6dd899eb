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
//! Far pointers to two routines follow, and then the next state.

use crate::Kind;
use crate::asset::Role;
use crate::engine::fields::states::{
    self, CHAIN_HANGS, Layout, Links, Naming, Pointer, StateTable, Wait,
};
use crate::engine::fields::{Code, STATES, Sheet, Unit};
use crate::engine::region::{Contents, Program};

// The places of a state's words.
pub(super) const VIEWS: usize = 0;
pub(super) const SPRITE: usize = 1;
const TICS: usize = 2;

static LAYOUT: Layout = Layout {
    word_count: 3,
    roles: &["think", "action"],
    pointer: Pointer::Far,
    is_plausible: could_be_state,
    sprite_word: SPRITE,
    runs_out: |words| words[TICS] != 0,
};

/// The player has no control during the victory run. A boss's death is what ends his level, but a
/// modder may have given the level another exit.
pub(super) const WAITS: [Wait; 2] = [
    Wait {
        rule: CHAIN_HANGS,
        finishers: &["win_episode"],
        releasers: &["bj_run_think"],
        if_stuck: "the victory run never ends, and the game hangs",
        if_removed: "the victory run never ends, and the game hangs",
    },
    Wait {
        rule: CHAIN_HANGS.unsure(),
        finishers: &[super::death_camera::ROUTINE],
        releasers: &[],
        if_stuck: "this boss's death no longer ends the episode",
        if_removed: "this boss's death no longer ends the episode",
    },
];

const NAME_FILES: &[&str] = &[include_str!("data/common.states")];

const ABOUT: &str = "A section is a state of an actor: what it shows and does, and for how long.
A state is named after its sprite. If states share a sprite, they are numbered, as in name-2.
If the sprite is a front view, the game uses the next seven sprites for the other sides.
The game's code sets how long some bosses take to die, so you cannot set tics for those states.
think runs in every frame. action runs once, when the tics are over, and then next follows.";

/// Adds the states that are found in the EXE, and their file of settings.
pub(super) fn add_region(contents: &mut Contents, code: &Code<'_>, program: &Program<'_>) {
    let Some(first_sprite) = program.assets_of_kind(Kind::Sprite).next() else { return };
    let naming = Naming::by_chunk(program, first_sprite.chunk, NAME_FILES);
    let addresses = LAYOUT.find_addresses(program.stock, code.data_start);
    let stock = StateTable::new(&LAYOUT, program.stock, code.data_start, &addresses, &naming);
    let patched = stock.read_again(program.patched);
    let links = Links::new((&stock, program.stock), (&patched, program.patched));

    let sprite_unit = Unit::asset(program, Kind::Sprite, first_sprite.chunk, None);
    let overwritten_by_code = states::overwritten_words(code);
    let mut sheet = Sheet::default();
    for state in patched.states() {
        let address = state.address;
        if state.words[SPRITE] > 0 {
            let unit = sprite_unit.clone().with_role(Role::StateSprite { address });
            sheet.add(&format!("{}.sprite", state.name), &unit, state.figure(code.memory, SPRITE));
        }
        if !overwritten_by_code.contains(&(address + 2 * TICS)) {
            let unit = state.tics_unit(TICS).with_role(Role::StateBehavior { address });
            sheet.add(&format!("{}.tics", state.name), &unit, state.figure(code.memory, TICS));
        }
        links.add(&mut sheet, state);
    }
    let about = format!("{ABOUT}{}", links.describe_choices());
    contents.later_regions.extend(sheet.into_region(STATES, &about));
    contents.states = Some(stock);
}

/// Whether each of `words` has a value that a real state could have.
fn could_be_state(words: &[i16]) -> bool {
    (0..=2).contains(&words[VIEWS]) && (-1..4096).contains(&words[SPRITE]) && words[TICS] >= 0
}
