//! Turns the edited states into Omnispeak's actions.
//!
//! An action has the offset that its state has in the stock EXE, and the same figures in the same
//! order. So the stock states tell what Omnispeak calls each routine.

use std::collections::{BTreeMap, BTreeSet};

use super::variables::{Action, Variables};
use crate::engine::fields::states::{State, StateTable};
use crate::{Error, Result};

/// The places of the two sprites among a state's figures.
const SPRITES: [usize; 2] = [0, 1];
/// The place of the figure that says how a state moves, and Omnispeak's word for each of its values.
const KIND: usize = 2;
const KINDS: [&str; 5] = ["UnscaledOnce", "ScaledOnce", "Frame", "UnscaledFrame", "ScaledFrame"];
/// Omnispeak's word for no routine, and for no next action.
const NULL: &str = "NULL";
/// The part of the stock states that must have an action, if Omnispeak's files are for this version.
const MIN_KNOWN_PERCENT: usize = 90;

/// Gives the new numbers of the graphics chunks that states and actions name.
pub(super) struct Renumbering<'a> {
    /// For a chunk as the game's EXE numbers it.
    pub in_states: &'a dyn Fn(i64) -> i64,
    /// For a chunk as Omnispeak's own files number it.
    pub in_actions: &'a dyn Fn(i64) -> i64,
}

/// The actions that differ from Omnispeak's own.
#[derive(Default)]
pub(super) struct ChangedActions {
    pub actions: BTreeMap<String, Action>,
    /// The address of each edited state that one of those actions stands for.
    pub carried_states: BTreeSet<usize>,
}

impl ChangedActions {
    /// Adds the actions that give a sprite's chunk as a number, if that chunk moves.
    pub fn renumber_sprites(&mut self, variables: &Variables, renumbering: &Renumbering<'_>) {
        for action in variables.actions.values() {
            let mut moved = action.clone();
            for word in &mut moved.words[..SPRITES.len()] {
                let chunk = variables.number(word);
                let new_chunk = (renumbering.in_actions)(chunk);
                if !word.starts_with('@') && new_chunk != chunk {
                    *word = new_chunk.to_string();
                }
            }
            if moved.words != action.words {
                self.actions.insert(moved.name.clone(), moved);
            }
        }
    }

    /// Adds an action for each of the `edited` states that differs from the `stock` one.
    pub fn add_edited_states(
        &mut self,
        variables: &Variables,
        (stock, edited): (&StateTable, &StateTable),
        renumbering: &Renumbering<'_>,
    ) -> Result<()> {
        let names = Names::learn(variables, stock);
        for state in edited.states() {
            let Some(original) = stock.get(state.address) else { continue };
            if original == state {
                continue;
            }
            names.check_version(stock)?;
            let Some(&action) = names.actions.get(&state.address) else { continue };
            let start = self.actions.get(&action.name).unwrap_or(action);
            if let Some(changed) = names.apply_edits(start, original, state, renumbering) {
                self.actions.insert(changed.name.clone(), changed);
                self.carried_states.insert(state.address);
            }
        }
        Ok(())
    }
}

/// What Omnispeak calls the stock game's states and routines, by their addresses.
struct Names<'a> {
    actions: BTreeMap<usize, &'a Action>,
    routines: BTreeMap<usize, &'a str>,
}

impl<'a> Names<'a> {
    fn learn(variables: &'a Variables, stock: &StateTable) -> Self {
        let by_offset: BTreeMap<i64, &Action> =
            variables.actions.values().map(|action| (action.offset, action)).collect();
        let mut names = Self { actions: BTreeMap::new(), routines: BTreeMap::new() };
        for state in stock.states() {
            let offset = (state.address - stock.data_start) as i64;
            let Some(&action) = by_offset.get(&offset) else { continue };
            names.actions.insert(state.address, action);
            for (routine, name) in state.routines.iter().zip(&action.words[state.words.len()..]) {
                if let Some(address) = routine {
                    names.routines.entry(*address).or_insert(name);
                }
            }
        }
        names
    }

    fn check_version(&self, stock: &StateTable) -> Result<()> {
        if 100 * self.actions.len() >= MIN_KNOWN_PERCENT * stock.states().len() {
            return Ok(());
        }
        Err(Error::unsupported(
            "Omnispeak's actions are for another version of this game. Copy the data files for your \
             version to Omnispeak's folder",
        ))
    }

    /// Gives `action` each value in which `edited` differs from `original`. Returns `None` if one of
    /// those is a routine or a state that Omnispeak lacks.
    fn apply_edits(
        &self,
        action: &Action,
        original: &State,
        edited: &State,
        renumbering: &Renumbering<'_>,
    ) -> Option<Action> {
        let mut changed = action.clone();
        let (figures, links) = changed.words.split_at_mut(edited.words.len());
        for (place, (&old, &new)) in original.words.iter().zip(&edited.words).enumerate() {
            if old == new {
                continue;
            }
            figures[place] = match place {
                KIND => KINDS.get(usize::try_from(new).ok()?)?.to_string(),
                _ if SPRITES.contains(&place) => (renumbering.in_states)(new.into()).to_string(),
                _ => new.to_string(),
            };
        }

        let (next, routines) = links.split_last_mut()?;
        for ((old, new), word) in original.routines.iter().zip(&edited.routines).zip(routines) {
            if old != new {
                *word = match new {
                    Some(address) => self.routines.get(address)?.to_string(),
                    None => NULL.into(),
                };
            }
        }
        if original.next != edited.next {
            *next = match edited.next {
                Some(address) => self.actions.get(&address)?.name.clone(),
                None => NULL.into(),
            };
        }
        Some(changed)
    }
}
