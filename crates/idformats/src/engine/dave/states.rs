//! The actors' states in Dave 2, which become `program/states.toml`.
//!
//! | Word | Holds |
//! | --- | --- |
//! | 0, 1 | The sprites for facing left and right, counted through all sprite files. 0 is none |
//! | 2 | Whether `think` runs in every frame, and not only when the tics are over |
//! | 3 | The tics that the state lasts. With 0 it lasts one frame, and moves in every tic |
//! | 4, 5 | The move along x and y, in sixteenths of a pixel |
//!
//! Near pointers to three routines follow, and then the next state. All states lie side by side.

use crate::Kind;
use crate::asset::Role;
use crate::bytes::to_words;
use crate::engine::fields::states::{Layout, Links, Naming, Pointer, State, StateTable};
use crate::engine::fields::{Code, STATES, Sheet, Unit};
use crate::engine::region::{Contents, Program};
use crate::engine::segments::SEGMENT_SIZE;
use crate::exe::Memory;

// The places of a state's words.
const SPRITE_LEFT: usize = 0;
const SPRITE_RIGHT: usize = 1;
pub(super) const ALWAYS_THINKS: usize = 2;
pub(super) const TICS: usize = 3;
const MOVE_X: usize = 4;
const MOVE_Y: usize = 5;

/// The game has room for this many sprites.
const MAX_SPRITES: i16 = 200;
/// The largest move that a modder may give, in sixteenths of a pixel. The engine cuts a move to 256,
/// but Frank's steps are longer than that.
const MAX_MOVE: i64 = 512;

/// In `PlayerThink`: compares Dave's state with the one in which he stands, and then his shells
/// with a full gun's.
const IS_DAVE_STANDING: &str = "813E....<standing> 75.. 833E...... 7D.. A1.... 0306";

static LAYOUT: Layout = Layout {
    word_count: 6,
    roles: &["think", "contact", "react"],
    pointer: Pointer::Near,
    is_plausible: could_be_state,
    sprite_word: SPRITE_RIGHT,
    runs_out: |_| true,
};

const ABOUT: &str = "A section is a state of an actor: what it shows and does, and for how long.
A state is named after its sprite. If states share a sprite, they are numbered, as in name-2.
When its tics are over, a state runs think, makes its move, and goes on to next.
If think picks another state, that one follows instead.
contact runs when the actor touches another. react runs after it has moved, and draws it.
A positive move goes forwards. The game moves an actor at most 16 pixels in one frame.
If a state has no sprite keys, it shows nothing, or its react picks the sprite.";

/// Adds the states that are found in the EXE, and their file of settings.
pub(super) fn add_region(contents: &mut Contents, program: &Program<'_>) {
    let Some(code) = Code::learn(program.stock, &[IS_DAVE_STANDING]) else { return };
    let Some(standing) = code.table("standing") else { return };
    // Without sprites, the states would have no names.
    if program.assets_of_kind(Kind::Sprite).next().is_none() {
        return;
    }

    let naming = Naming::by_chunk(program, 0, &[include_str!("dave2.states")]);
    let addresses = find_addresses(&code, standing);
    let stock = StateTable::new(&LAYOUT, program.stock, code.data_start, &addresses, &naming);
    let patched = stock.read_again(program.patched);
    let links = Links::new((&stock, program.stock), (&patched, program.patched));

    let sprite_unit = Unit::asset(program, Kind::Sprite, 0, None);
    let mut sheet = Sheet::default();
    for state in patched.states() {
        add_sprites(&mut sheet, program.patched, state, &sprite_unit);
        add_motion(&mut sheet, program.patched, state);
        links.add(&mut sheet, state);
    }
    let about = format!("{ABOUT}{}", links.describe_choices());
    contents.later_regions.extend(sheet.into_region(STATES, &about));
    contents.states = Some(stock);
}

/// The addresses of the run of states that starts at `first`.
fn find_addresses(code: &Code<'_>, first: usize) -> Vec<usize> {
    let record_len = LAYOUT.record_len();
    let is_state = |&address: &usize| {
        let Some(record) = code.memory.bytes.get(address..address + record_len) else {
            return false;
        };
        let words: Vec<i16> = to_words(record).into_iter().map(u16::cast_signed).collect();
        could_be_state(&words) && words.iter().any(|&word| word != 0)
    };
    let data_end = code.data_start + SEGMENT_SIZE;
    (first..data_end).step_by(record_len).take_while(is_state).collect()
}

/// Whether each of `words` has a value that a real state could have.
fn could_be_state(words: &[i16]) -> bool {
    (0..MAX_SPRITES).contains(&words[SPRITE_LEFT])
        && (0..MAX_SPRITES).contains(&words[SPRITE_RIGHT])
        && (0..=1).contains(&words[ALWAYS_THINKS])
        && words[TICS] >= 0
}

fn add_sprites(sheet: &mut Sheet, memory: &Memory, state: &State, sprite_unit: &Unit) {
    let unit = sprite_unit.clone().with_role(Role::StateSprite { address: state.address });
    for (key, word) in [("sprite_left", SPRITE_LEFT), ("sprite_right", SPRITE_RIGHT)] {
        if state.words[word] != 0 {
            sheet.add(&format!("{}.{key}", state.name), &unit, state.figure(memory, word));
        }
    }
}

/// Adds the settings for how long a state lasts and how it moves.
fn add_motion(sheet: &mut Sheet, memory: &Memory, state: &State) {
    let tics = Unit::count(0, i16::MAX.into(), "tics (70 tics are one second); 0 is one frame");
    let distance = Unit::scaled(-MAX_MOVE, MAX_MOVE, (1, 16), "pixels; per tic if tics is 0");
    let always_thinks = Unit::flag().with_meaning("true or false: whether think runs every frame");

    let role = Role::StateBehavior { address: state.address };
    for (key, unit, word) in [
        ("tics", tics, TICS),
        ("move_x", distance.clone(), MOVE_X),
        ("move_y", distance, MOVE_Y),
        ("always_thinks", always_thinks, ALWAYS_THINKS),
    ] {
        let figure = state.figure(memory, word);
        sheet.add(&format!("{}.{key}", state.name), &unit.with_role(role), figure);
    }
}

/// The numbers of the sprites that a state names.
pub(super) fn sprites(state: &State) -> impl Iterator<Item = usize> {
    let stored = [state.words[SPRITE_LEFT], state.words[SPRITE_RIGHT]];
    stored.into_iter().filter(|&sprite| sprite > 0).map(|sprite| sprite as usize)
}
