//! Checks that the chain of next states lets the game go on.
//!
//! In some states the game waits for one actor: the player cannot be steered, or the level does not
//! end, until the actor reaches a certain routine. A chain that goes round without that routine, or
//! that ends before it, keeps the game waiting for ever.

use std::collections::BTreeSet;

use super::{State, StateEdits, StateTable};
use crate::Revision;
use crate::engine::{Assets, Report, Rule};

pub(crate) const CHAIN_HANGS: Rule = Rule::refuse("state-chain").since(Revision::Fourth);

/// Something that the game waits for. It concerns each state whose chain gets there in the original.
pub(crate) struct Wait {
    pub rule: Rule,
    /// The routines that end the wait as soon as they run once.
    pub finishers: &'static [&'static str],
    /// The routines that end it if they run for long enough, such as those that read the keys.
    pub releasers: &'static [&'static str],
    /// What happens if the chain never gets out of its last states.
    pub if_stuck: &'static str,
    /// What happens if the chain ends, which removes the actor.
    pub if_removed: &'static str,
}

/// The states that an actor goes through if no routine interferes.
struct Chain<'a> {
    states: Vec<&'a State>,
    end: End,
}

impl<'a> Chain<'a> {
    /// The last of the chain's states that is not as the `original` table has it.
    fn last_edited_state(&self, original: &StateTable) -> Option<&'a State> {
        self.states.iter().copied().rfind(|&state| original.get(state.address) != Some(state))
    }
}

/// What becomes of an actor at the end of a chain.
#[derive(Clone, Copy, PartialEq)]
enum End {
    /// The actor stays for ever among the states from this index on.
    StaysFrom(usize),
    /// The last state has no next one.
    Removed,
    /// The chain leads to a state that a script has added.
    Unknown,
}

impl Wait {
    /// Reports each edited state that keeps the game waiting.
    pub fn check(&self, assets: &dyn Assets, report: &mut Report) {
        let Some(StateEdits { original, edited, slot }) = StateEdits::read(assets) else { return };

        let mut reported = BTreeSet::new();
        for start in edited.states() {
            let chain = follow(&edited, start);
            let Some(culprit) = chain.last_edited_state(&original) else { continue };
            let Some(original_start) = original.get(start.address) else { continue };

            let is_awaited = self.is_ended_by(&original, &follow(&original, original_start));
            if is_awaited
                && !self.is_ended_by(&edited, &chain)
                && !has_unknown_part(&edited, &chain)
                && reported.insert(culprit.address)
            {
                report.on(slot).add_for_whole(self.rule, self.describe(&chain, culprit));
            }
        }
    }

    fn is_ended_by(&self, table: &StateTable, chain: &Chain<'_>) -> bool {
        let lasting_states = match chain.end {
            End::StaysFrom(index) => &chain.states[index..],
            End::Removed | End::Unknown => &[],
        };
        chain.states.iter().any(|state| table.has_any_routine(state, self.finishers))
            || lasting_states.iter().any(|state| table.has_any_routine(state, self.releasers))
    }

    fn describe(&self, chain: &Chain<'_>, culprit: &State) -> String {
        let last = &chain.states[chain.states.len() - 1].name;
        let (course, consequence) = match chain.end {
            End::StaysFrom(index) if index + 1 == chain.states.len() => {
                (format!("stays in [{last}] for ever"), self.if_stuck)
            }
            End::StaysFrom(index) => {
                let first = &chain.states[index].name;
                (format!("goes round from [{first}] to [{last}] for ever"), self.if_stuck)
            }
            End::Removed | End::Unknown => (format!("ends after [{last}]"), self.if_removed),
        };
        format!(
            "the chain of states through [{}] {course}, so {consequence}. Give that state its old \
             next and routines again, or lead the chain back to where it went before",
            culprit.name
        )
    }
}

/// The states that an actor goes through from `start` on, if no routine interferes.
pub(crate) fn chain_from<'a>(table: &'a StateTable, start: &'a State) -> Vec<&'a State> {
    follow(table, start).states
}

/// Follows the next states from `start`, until one repeats or has none.
fn follow<'a>(table: &'a StateTable, start: &'a State) -> Chain<'a> {
    let mut states = vec![start];
    let mut visited = BTreeSet::from([start.address]);
    loop {
        let last = states[states.len() - 1];
        if !(table.layout.runs_out)(&last.words) {
            return Chain { end: End::StaysFrom(states.len() - 1), states };
        }
        let Some(address) = last.next else { return Chain { states, end: End::Removed } };
        let Some(next) = table.get(address) else { return Chain { states, end: End::Unknown } };
        if !visited.insert(address) {
            let index = states.iter().take_while(|state| state.address != address).count();
            return Chain { states, end: End::StaysFrom(index) };
        }
        states.push(next);
    }
}

/// Whether a chain has a state or a routine that a script has added, which may do anything.
fn has_unknown_part(table: &StateTable, chain: &Chain<'_>) -> bool {
    let mut routines = chain.states.iter().flat_map(|state| state.routines.iter().flatten());
    chain.end == End::Unknown || routines.any(|&routine| table.routine_name(routine).is_none())
}
