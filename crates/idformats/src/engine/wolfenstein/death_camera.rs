//! The rule that only a boss's last state replays his death.
//!
//! The routine takes the controls away when it first runs, and ends the episode when it runs again.
//! In between it starts the death anew, but only for the four bosses that it was written for.

use crate::Revision;
use crate::engine::fields::states::{State, StateEdits, StateTable};
use crate::engine::{Assets, Report, Rule};

const REPLAYS_OTHER_DEATH: Rule = Rule::warn("wolf-death-replay").since(Revision::Fourth);

pub(super) const RULES: &[Rule] = &[REPLAYS_OTHER_DEATH];

pub(super) const ROUTINE: &str = "replay_death_and_win";

/// Reports each state that has the routine, and does not have it in the original.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let Some(StateEdits { original, edited, slot }) = StateEdits::read(assets) else { return };

    for state in edited.states() {
        let did_replay = original.get(state.address).is_some_and(|old| replays(&original, old));
        if replays(&edited, state) && !did_replay {
            let message = format!(
                "{ROUTINE} in [{}] stops the picture and takes the controls away, until it runs a \
                 second time. To end the episode at once, use win_episode",
                state.name
            );
            report.on(slot).add_for_whole(REPLAYS_OTHER_DEATH, message);
        }
    }
}

fn replays(table: &StateTable, state: &State) -> bool {
    table.has_any_routine(state, &[ROUTINE])
}
