//! Checks that each level loads the sprites that its actors' states show.
//!
//! The game divides its sprites into ten sets. Set 0 is always loaded, and has Dave, the treasures
//! and the effects. Each other set is loaded only if the level has the enemy that it belongs to.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::legend::{
    ATTACKING_GHOST, DELBERT, FRANK, HUNCHBACK, LURKING_GHOST, MASTER, SKULL, SLIME, SPIDER,
    WEREWOLF, ZOMBIE,
};
use super::level_view::OBJECT_PLANE;
use super::states;
use crate::Kind;
use crate::engine::fields::states::{State, StateTable};
use crate::engine::fields::{Code, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Report, Rule};
use crate::exe::Memory;

pub(super) const UNLOADED_SPRITE: Rule = Rule::warn("dave-state-sprite");

/// In `LoadLevel`: if the level needs a set, looks up its first sprite, and later its last.
const LOAD_SET: &str = "\
    83BF....00 7503 E9.... 8BDF D1E3 8B87<first sprites> D1E0 D1E0 8BF0 EB \
    *120 8BDF D1E3 8B87<last sprites> D1E0 D1E0 3BC6";

/// The actors that one set of sprites belongs to.
struct Owner {
    /// What a message calls one such actor.
    name: &'static str,
    /// The objects that make a level load the set.
    objects: &'static [u16],
    /// The routines that pick these actors' states, or draw their sprites, by themselves.
    routines: &'static [&'static str],
}

const ALWAYS_LOADED: usize = 0;

/// The owner of each set, in the game's order.
const OWNERS: [Owner; 10] = [
    Owner { name: "Dave", objects: &[], routines: &[] },
    Owner {
        name: "a zombie",
        objects: &[ZOMBIE],
        routines: &["zombie_think", "zombie_climb_react"],
    },
    Owner {
        name: "a hunchback",
        objects: &[HUNCHBACK],
        routines: &["hunchback_think", "throw_knife"],
    },
    Owner {
        name: "a ghost",
        objects: &[ATTACKING_GHOST, LURKING_GHOST],
        routines: &["ghost_lurk_think", "ghost_contact"],
    },
    Owner { name: "a slime", objects: &[SLIME], routines: &["slime_think", "slime_jump_react"] },
    Owner {
        name: "a spider",
        objects: &[SPIDER],
        routines: &["spider_think", "spider_drop_react", "spider_rise_react"],
    },
    Owner { name: "a flaming skull", objects: &[SKULL], routines: &[] },
    Owner {
        name: "a werewolf",
        objects: &[WEREWOLF],
        routines: &["werewolf_think", "werewolf_run_react", "werewolf_jump_react"],
    },
    Owner {
        name: "Frank",
        objects: &[FRANK],
        routines: &["frank_think", "throw_spark", "spark_wait_think"],
    },
    Owner {
        name: "the master or Delbert",
        objects: &[MASTER, DELBERT],
        routines: &["master_think", "master_fire_think", "delbert_fall_react"],
    },
];

/// Whether a state has a routine that picks the states of an enemy.
pub(super) fn has_enemys_routine(table: &StateTable, state: &State) -> bool {
    OWNERS.iter().any(|owner| table.has_any_routine(state, owner.routines))
}

/// The numbers of the sprites in each set.
type Sets = Vec<RangeInclusive<usize>>;

/// The states and the sets, before and after the modder's edits.
struct Tables<'a> {
    stock: &'a StateTable,
    edited: StateTable,
    stock_sets: Sets,
    edited_sets: Sets,
}

/// One level, and what it loads and shows.
struct LevelContents<'a> {
    name: &'a str,
    /// The sets that the level loads.
    sets: BTreeSet<usize>,
    /// The addresses of the states that its actors can get into.
    states: BTreeSet<usize>,
}

/// Reports each edited state that leads to sprites which a level with that state does not load.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    if !assets.is_program_touched() {
        return;
    }
    let (Some(tables), Some(slot)) = (Tables::read(assets), assets.settings_slot(STATES)) else {
        return;
    };
    let levels: Vec<LevelContents<'_>> = tables.levels(assets);

    for state in tables.edited.states() {
        if tables.stock.get(state.address) == Some(state) {
            continue;
        }
        for (set, sprites) in tables.sprites_needed_by(state) {
            let mut lacking: Vec<&str> = Vec::new();
            for level in levels.iter().filter(|level| level.states.contains(&state.address)) {
                if !sprites.clone().all(|sprite| tables.is_loaded(sprite, level)) {
                    lacking.push(level.name);
                }
            }
            if !lacking.is_empty() {
                report.on(slot).add_for_whole(UNLOADED_SPRITE, describe(state, set, &lacking));
                break;
            }
        }
    }
}

fn describe(state: &State, set: usize, levels: &[&str]) -> String {
    let owner = OWNERS[set].name;
    format!(
        "[{}] shows or leads to the sprites of {owner}, which are not loaded in {}. The game draws \
         random pixels in their place. Put {owner} anywhere into each such level, or keep to the \
         actor's own sprites and Dave's",
        state.name,
        levels.join(", ")
    )
}

/// Reads the sets from the addresses of the tables of their first and of their last sprites.
fn read_sets(memory: &Memory, firsts: usize, lasts: usize) -> Option<Sets> {
    let mut sets = Sets::new();
    for offset in (0..).step_by(2).take(OWNERS.len()) {
        sets.push(memory.word(firsts + offset)?..=memory.word(lasts + offset)?);
    }
    Some(sets)
}

impl<'a> Tables<'a> {
    /// Returns `None` if the states or the sets are not found in the EXE.
    fn read(assets: &'a dyn Assets) -> Option<Self> {
        let program = assets.program()?;
        let code = Code::learn(program.stock, &[LOAD_SET])?;
        let (firsts, lasts) = (code.table("first sprites")?, code.table("last sprites")?);
        Some(Self {
            stock: assets.stock_states()?,
            edited: assets.states()?,
            stock_sets: read_sets(program.stock, firsts, lasts)?,
            edited_sets: read_sets(program.patched, firsts, lasts)?,
        })
    }

    fn levels(&self, assets: &'a dyn Assets) -> Vec<LevelContents<'a>> {
        let mut levels = Vec::new();
        for &slot in assets.slots(Kind::Level) {
            let Some(level) = assets.level(slot) else { continue };
            let objects: BTreeSet<u16> =
                Grid::new(&level, OBJECT_PLANE).nonzero_cells().map(|(_, object)| object).collect();
            let mut sets = BTreeSet::from([ALWAYS_LOADED]);
            for (set, owner) in OWNERS.iter().enumerate() {
                if owner.objects.iter().any(|object| objects.contains(object)) {
                    sets.insert(set);
                }
            }
            let states = self.reachable_states(&sets);
            levels.push(LevelContents {
                name: assets.name(slot).unwrap_or("a level"),
                sets,
                states,
            });
        }
        levels
    }

    fn is_loaded(&self, sprite: usize, level: &LevelContents<'_>) -> bool {
        level.sets.iter().any(|&set| self.edited_sets[set].contains(&sprite))
    }

    /// The states of the owners of `sets`, and all that their next states and routines lead to.
    fn reachable_states(&self, sets: &BTreeSet<usize>) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        let mut visited_sets = sets.clone();
        let mut pending: Vec<usize> = sets.iter().flat_map(|&set| self.states_of(set)).collect();
        while let Some(address) = pending.pop() {
            let Some(state) = self.edited.get(address) else { continue };
            if !reached.insert(address) {
                continue;
            }
            pending.extend(state.next);
            for set in self.sets_of_routines(state) {
                if visited_sets.insert(set) {
                    pending.extend(self.states_of(set));
                }
            }
        }
        reached
    }

    /// The sprites that a state shows, and those of the actors that its routines and its next state
    /// belong to. Each run of sprites comes with its set.
    fn sprites_needed_by(&self, state: &State) -> Vec<(usize, RangeInclusive<usize>)> {
        let mut needed = Vec::new();
        for sprite in states::sprites(state) {
            needed.extend(self.set_of_sprite(sprite).map(|set| (set, sprite..=sprite)));
        }
        // A next state that has been edited is judged by itself.
        let next = state.next.and_then(|address| self.stock.get(address));
        let unedited_next = next.filter(|next| self.edited.get(next.address) == Some(next));
        let mut sets: Vec<usize> = self.sets_of_routines(state);
        sets.extend(unedited_next.and_then(|next| self.set_of_state(next)));
        needed.extend(sets.into_iter().map(|set| (set, self.stock_sets[set].clone())));
        needed
    }

    /// The addresses of the states that belong to the owner of `set`.
    fn states_of(&self, set: usize) -> impl Iterator<Item = usize> {
        let states = self.stock.states().iter();
        states.filter(move |state| self.set_of_state(state) == Some(set)).map(|state| state.address)
    }

    /// The set that a stock state belongs to, told by its sprite or else by its routines.
    fn set_of_state(&self, state: &State) -> Option<usize> {
        match states::sprites(state).next() {
            Some(sprite) => self.set_of_sprite(sprite),
            None => self.sets_of_routines(state).first().copied(),
        }
    }

    fn set_of_sprite(&self, sprite: usize) -> Option<usize> {
        self.stock_sets.iter().position(|sprites| sprites.contains(&sprite))
    }

    fn sets_of_routines(&self, state: &State) -> Vec<usize> {
        let is_used = |owner: &Owner| self.stock.has_any_routine(state, owner.routines);
        (0..OWNERS.len()).filter(|&set| is_used(&OWNERS[set])).collect()
    }
}
