//! Which sprites each kind of actor needs.
//!
//! An actor's sprites lie together in the stock game. So its states are those that show one of
//! these sprites there, and all that they lead to. What the states show is read from the EXE as it
//! will be packed. Without an EXE, an actor is taken to need all of its stock sprites.

use std::collections::BTreeSet;

use super::legend::SpriteLayout;
use super::profiles::is_spear;
use super::states::{SPRITE, VIEWS};
use super::values::{BOSSES, DEAD_GUARD, ENEMIES, LATER_BOSSES, SPEAR_BOSSES, SingleActor};
use crate::Kind;
use crate::engine::Assets;
use crate::engine::fields::states::{State, StateTable};
use crate::engine::machine_code::{Action, Instruction};
use crate::exe::Memory;

/// How far the second view of an enemy in pain lies from the first.
const PAIN_VIEW_DISTANCE: usize = 4;
const TURNING_VIEWS: usize = 8;
/// No routine is longer. The limit bounds the time spent on crafted input.
const MAX_ROUTINE_INSTRUCTIONS: usize = 1000;

/// From how many sides a state shows its actor.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Views {
    One,
    Eight,
    Pain,
}

/// What a state shows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Look {
    /// The first of the views' sprites, counted from the game's first sprite.
    pub sprite: usize,
    pub views: Views,
}

impl Look {
    /// Returns `None` if the state shows nothing, or leaves its sprite to the code.
    pub fn of(state: &State) -> Option<Self> {
        let sprite = usize::try_from(state.words[SPRITE]).ok()?;
        let views = match state.words[VIEWS] {
            0 => Views::One,
            2 => Views::Pain,
            _ => Views::Eight,
        };
        (sprite != 0).then_some(Self { sprite, views })
    }

    /// The sprite of each view.
    pub fn sprites(self) -> Vec<usize> {
        match self.views {
            Views::One => vec![self.sprite],
            Views::Eight => (self.sprite..self.sprite + TURNING_VIEWS).collect(),
            Views::Pain => vec![self.sprite, self.sprite + PAIN_VIEW_DISTANCE],
        }
    }
}

/// One kind of actor that a level can place.
pub(super) struct Actor {
    pub name: &'static str,
    /// The values that spawn it.
    pub values: Vec<u16>,
    /// Its sprites in the stock game, with those of its shots.
    pub stock_sprites: Vec<usize>,
}

impl Actor {
    /// The addresses of the states that the actor may come into. `stock` tells which states are its
    /// own, and `states` where those lead.
    pub fn states(&self, stock: &StateTable, states: &StateTable) -> BTreeSet<usize> {
        let mut addresses = BTreeSet::new();
        for stock_state in stock.states() {
            let Some(look) = Look::of(stock_state) else { continue };
            if !self.stock_sprites.contains(&look.sprite) {
                continue;
            }
            let mut next = states.get(stock_state.address);
            while let Some(state) = next
                && addresses.insert(state.address)
            {
                next = state.next.and_then(|address| states.get(address));
            }
        }
        addresses
    }

    /// Every sprite that the actor may show.
    pub fn sprites(&self, assets: &dyn Assets) -> BTreeSet<usize> {
        match (assets.stock_states(), assets.states()) {
            (Some(stock), Some(states)) if !stock.states().is_empty() => {
                let addresses = self.states(stock, &states).into_iter();
                let looks = addresses.filter_map(|address| Look::of(states.get(address)?));
                looks.flat_map(Look::sprites).collect()
            }
            _ => self.stock_sprites.iter().copied().collect(),
        }
    }
}

/// The states that the code at `routine` puts an actor in. A routine with a switch gives none, since
/// it picks a state by the actor's kind.
pub(super) fn states_named_by<'a>(
    routine: usize,
    memory: &Memory,
    states: &'a StateTable,
) -> Vec<&'a State> {
    let mut named = Vec::new();
    for instruction in Instruction::all_from(memory, routine).take(MAX_ROUTINE_INSTRUCTIONS) {
        match (instruction.action, instruction.constant) {
            (Action::Switch(_), _) => return Vec::new(),
            // The compiler gives a function a single return, at its end.
            (Action::Leave, _) => break,
            (Action::Compare, _) | (_, None) => {}
            (_, Some(constant)) => named.extend(states.get(states.data_start + constant.value)),
        }
    }
    named
}

/// The actors of a game. The list is empty if no known version has as many sprites as the game.
pub(super) fn actors(assets: &dyn Assets) -> Vec<Actor> {
    let Some(layout) = SpriteLayout::with_count(assets.stock_len(Kind::Sprite)) else {
        return Vec::new();
    };
    let shift = layout.enemy_shift;

    let mut actors = Vec::new();
    for enemy in &ENEMIES {
        let stock_sprites = shifted(enemy.sprites.clone(), shift);
        actors.push(Actor { name: enemy.name, values: enemy.values(), stock_sprites });
    }
    actors.push(single_actor(&DEAD_GUARD, shift));
    if is_spear(assets.id()) {
        actors.extend(SPEAR_BOSSES.iter().map(|boss| single_actor(boss, 0)));
    } else {
        let is_in_game =
            |boss: &&SingleActor| layout.has_later_bosses || !LATER_BOSSES.contains(&boss.value);
        actors.extend(BOSSES.iter().filter(is_in_game).map(|boss| single_actor(boss, shift)));
    }
    actors
}

fn single_actor(actor: &SingleActor, shift: isize) -> Actor {
    let sprites = actor.sprites.clone().chain(actor.shot_sprites.clone());
    Actor { name: actor.name, values: vec![actor.value], stock_sprites: shifted(sprites, shift) }
}

fn shifted(sprites: impl Iterator<Item = usize>, shift: isize) -> Vec<usize> {
    sprites.map(|sprite| sprite.saturating_add_signed(shift)).collect()
}
