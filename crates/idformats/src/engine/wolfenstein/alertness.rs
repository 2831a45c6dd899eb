//! The rule that an actor who has noticed the player does not look out for him again.
//!
//! The routines of a standing and of a patrolling enemy ask whether he sees or hears the player.
//! The engine quits if they ask that of an actor who is attacking already, and an actor never calms
//! down. So only the states before the alarm may have those routines, or lead to them.

use std::collections::BTreeSet;

use crate::Revision;
use crate::engine::fields::states::{State, StateEdits, StateTable, chain_from};
use crate::engine::{Assets, Report, Rule};

const LOOKS_OUT_AGAIN: Rule = Rule::refuse("wolf-alert-state").since(Revision::Fourth);

pub(super) const RULES: &[Rule] = &[LOOKS_OUT_AGAIN];

/// The place of `think` among a state's routines.
const THINK: usize = 0;
/// The routines that look out for the player.
const LOOKOUTS: [&str; 2] = ["stand_and_watch", "patrol"];
/// An enemy whose state leads to one of these routines is sure to be attacking.
const CHASES: [&str; 2] = ["chase_and_shoot", "dog_chase"];

/// Reports each edited state through which an attacking actor gets to look out for the player.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let Some(StateEdits { original, edited, slot }) = StateEdits::read(assets) else { return };

    let mut reported = BTreeSet::new();
    for start in edited.states() {
        let Some(original_start) = original.get(start.address) else { continue };
        let old_chain = chain_from(&original, original_start);
        if find_routine(&original, &old_chain, &LOOKOUTS).is_some() {
            continue;
        }
        let chain = chain_from(&edited, start);
        let Some((index, lookout)) = find_routine(&edited, &chain, &LOOKOUTS) else { continue };
        let Some(culprit) = chain[..=index].iter().rfind(|state| has_new_links(state, &original))
        else {
            continue;
        };

        if reported.insert(culprit.address) {
            let is_sure = find_routine(&original, &old_chain, &CHASES).is_some();
            let rule = if is_sure { LOOKS_OUT_AGAIN } else { LOOKS_OUT_AGAIN.unsure() };
            let message = format!(
                "through [{}], an actor who has noticed the player comes to the routine {lookout} \
                 of [{}], and the game quits. Use that routine only in states in which an enemy \
                 stands or patrols, and lead no other state to those",
                culprit.name, chain[index].name
            );
            report.on(slot).add_for_whole(rule, message);
        }
    }
}

/// Whether a state has another successor or other routines than in the original.
fn has_new_links(state: &State, original: &StateTable) -> bool {
    let old = original.get(state.address);
    old.is_none_or(|old| old.next != state.next || old.routines != state.routines)
}

/// Finds the first state of `chain` that thinks with one of these routines. Gives its index, and the name.
fn find_routine<'a>(
    table: &'a StateTable,
    chain: &[&State],
    names: &[&str],
) -> Option<(usize, &'a str)> {
    for (index, state) in chain.iter().enumerate() {
        if let Some(routine) = state.routines[THINK]
            && let Some(name) = table.routine_name(routine)
            && names.contains(&name)
        {
            return Some((index, name));
        }
    }
    None
}
