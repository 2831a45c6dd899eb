//! The rules for what an edited state does: its chain of next states, and its routines.
//!
//! The engine takes at most one step along a chain in a frame, so no chain can freeze it. But a chain
//! can keep the game from going on.

use std::collections::BTreeSet;

use super::sprite_sets::has_enemys_routine;
use super::states::{ALWAYS_THINKS, TICS};
use crate::engine::fields::states::{CHAIN_HANGS, State, StateEdits, StateTable, Wait};
use crate::engine::{Assets, Report, Rule, SlotReport};

const EFFECT_STAYS: Rule = Rule::warn("dave-effect-stays");
const WRONG_ACTOR: Rule = Rule::warn("dave-routine");
const TOO_MANY_MISSILES: Rule = Rule::warn("dave-missiles");

pub(super) const RULES: &[Rule] = &[CHAIN_HANGS, EFFECT_STAYS, WRONG_ACTOR, TOO_MANY_MISSILES];

/// What the game waits for.
const WAITS: [Wait; 3] = [
    Wait {
        rule: CHAIN_HANGS,
        finishers: &["dave_take_control"],
        releasers: &["dave_think", "dave_aim_think", "dave_air_react"],
        if_stuck: "Dave can never be steered again",
        if_removed: "Dave vanishes, and the game goes on without him",
    },
    Wait {
        rule: CHAIN_HANGS,
        finishers: &["go_through_door"],
        releasers: &[],
        if_stuck: "Dave never gets through a door or an exit",
        if_removed: "Dave vanishes in a door",
    },
    Wait {
        rule: CHAIN_HANGS,
        finishers: &["win_game"],
        releasers: &["delbert_fall_react"],
        if_stuck: "the game cannot be won",
        if_removed: "the game cannot be won",
    },
];

/// The routines that remove their actor after a while, or let it land.
const REMOVERS: &[&str] =
    &["score_think", "extra_life_sign_think", "piece_react", "spark_piece_react"];

/// The routines of the actors without whom a level cannot end: the bosses and Delbert.
const OF_NEEDED_ACTORS: &[&str] =
    &["frank_think", "master_think", "master_fire_think", "draw_anywhere"];

/// The routines that take their actor for Dave. They give it his states, or move him to its place.
const OF_DAVE: &[&str] = &[
    "dave_think",
    "dave_aim_think",
    "dave_air_think",
    "dave_take_control",
    "go_through_door",
    "open_door",
    "load_shell",
    "fire_gun",
    "dave_walk_react",
    "dave_stand_react",
    "dave_air_react",
];

/// Besides the [`REMOVERS`], the routines that turn their actor into an effect, or remove it.
const OF_EFFECTS: &[&str] = &["piece_think", "knife_react", "spark_react"];

/// One of Frank's sparks bounces for 10 seconds in a small room, and longer in a large one. With
/// fewer tics between two of them, they may fill the game's list of sprites.
const MIN_TICS_PER_SPARK: usize = 40;

pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let Some(StateEdits { original, edited, slot }) = StateEdits::read(assets) else { return };
    for wait in &WAITS {
        wait.check(assets, report);
    }

    for state in edited.states() {
        let Some(old_state) = original.get(state.address) else { continue };
        if old_state == state {
            continue;
        }
        let before = Chain::follow(&original, old_state);
        let after = Chain::follow(&edited, state);
        let mut report = report.on(slot);
        check_removal(&state.name, &before, &after, &mut report);
        check_actor(&state.name, &before, &after, &mut report);
        check_missiles(&state.name, &after, &mut report);
    }
}

/// Compares whether the chain from one state removes its actor, before and after the edits.
fn check_removal(name: &str, before: &Chain<'_>, after: &Chain<'_>, report: &mut SlotReport<'_>) {
    if before.removes_actor() && !after.removes_actor() {
        let message = format!(
            "the chain of states through [{name}] no longer removes its actor. Such effects pile \
             up until the screen is garbled, and keep a boss's level from ending. End the chain \
             with next = \"none\""
        );
        report.add_for_whole(EFFECT_STAYS, message);
    }
    if before.has_any_routine(OF_NEEDED_ACTORS) && after.removes_actor() {
        let message = format!(
            "the chain of states through [{name}] removes a boss or Delbert, and his level then \
             cannot end. Lead the chain back to where it went before"
        );
        report.add_for_whole(CHAIN_HANGS.unsure(), message);
    }
}

/// Warns if the chain from one of Dave's states has gained another actor's routine, or the reverse.
fn check_actor(name: &str, before: &Chain<'_>, after: &Chain<'_>, report: &mut SlotReport<'_>) {
    let is_daves = before.has_any_routine(OF_DAVE);
    if !is_daves && after.has_any_routine(OF_DAVE) {
        let message = format!(
            "the chain of states through [{name}] has one of Dave's own routines. Its actor then \
             turns into a second Dave, or takes his place. Use another routine or next state"
        );
        report.add_for_whole(WRONG_ACTOR, message);
    } else if is_daves && after.changes_its_actor() && !before.changes_its_actor() {
        let message = format!(
            "the chain of states through [{name}] has a routine of an enemy or an effect. Dave may \
             turn into that actor, and then cannot be steered. Use another routine or next state"
        );
        report.add_for_whole(WRONG_ACTOR, message);
    }
}

/// Warns if a chain throws missiles faster than they vanish.
fn check_missiles(name: &str, chain: &Chain<'_>, report: &mut SlotReport<'_>) {
    let cause = if chain.throws_in_every_frame() {
        "in every frame. Set always_thinks to false".to_owned()
    } else if chain.throws_sparks_too_often() {
        format!("too often. Give the chain at least {MIN_TICS_PER_SPARK} tics for each spark")
    } else {
        return;
    };
    let message = format!(
        "missiles may fill the screen until it is garbled, because the chain of states through \
         [{name}] throws one {cause}"
    );
    report.add_for_whole(TOO_MANY_MISSILES, message);
}

/// The states that follow from one, until one repeats or has no known next state.
struct Chain<'a> {
    table: &'a StateTable,
    states: Vec<&'a State>,
}

impl<'a> Chain<'a> {
    fn follow(table: &'a StateTable, start: &'a State) -> Self {
        let mut states = Vec::new();
        let mut visited = BTreeSet::new();
        let mut current = Some(start);
        while let Some(state) = current
            && visited.insert(state.address)
        {
            states.push(state);
            current = state.next.and_then(|address| table.get(address));
        }
        Self { table, states }
    }

    fn has_any_routine(&self, names: &[&str]) -> bool {
        self.states.iter().any(|state| self.table.has_any_routine(state, names))
    }

    /// The states among which the chain goes round for ever. There are none if it ends.
    fn repeating_states(&self) -> &[&'a State] {
        let repeated = self.states.last().and_then(|last| last.next);
        let start = self.states.iter().position(|state| Some(state.address) == repeated);
        start.map_or(&[], |start| &self.states[start..])
    }

    /// Whether any routine turns the actor into an enemy or an effect.
    fn changes_its_actor(&self) -> bool {
        self.states.iter().any(|state| has_enemys_routine(self.table, state))
            || self.has_any_routine(OF_EFFECTS)
            || self.has_any_routine(REMOVERS)
    }

    /// Whether the first state throws a missile, and runs its routine in every frame.
    fn throws_in_every_frame(&self) -> bool {
        let first = self.states[0];
        first.words[ALWAYS_THINKS] != 0
            && self.table.has_any_routine(first, &["throw_knife", "throw_spark"])
    }

    /// Whether the repeating states leave fewer than [`MIN_TICS_PER_SPARK`] for each spark.
    fn throws_sparks_too_often(&self) -> bool {
        let mut tics = 0;
        let mut spark_count = 0;
        for state in self.repeating_states() {
            tics += state.words[TICS] as usize;
            if self.table.has_any_routine(state, &["throw_spark"]) {
                spark_count += 1;
            }
        }
        tics < MIN_TICS_PER_SPARK * spark_count
    }

    fn removes_actor(&self) -> bool {
        self.states.iter().any(|state| state.next.is_none()) || self.has_any_routine(REMOVERS)
    }
}
