//! Pairs the states of an edited game with the original ones, for the rules that compare the two.

use super::StateTable;
use crate::engine::fields::STATES;
use crate::engine::{Assets, Slot};

/// A game's states before and after the modder's edits.
pub(crate) struct StateEdits {
    pub original: StateTable,
    pub edited: StateTable,
    /// The slot of `states.toml`, for which a fault in a state is reported.
    pub slot: Slot,
}

impl StateEdits {
    /// Returns `None` if there is nothing to compare, because the EXE is not edited or its states
    /// are not known.
    pub fn read(assets: &dyn Assets) -> Option<Self> {
        if !assets.is_program_touched() {
            return None;
        }
        Some(Self {
            original: assets.original().states()?,
            edited: assets.states()?,
            slot: assets.settings_slot(STATES)?,
        })
    }
}
