//! The states of one EXE as typed values.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::layout::{Record, WORD_SIZE};
use super::{Layout, Naming};
use crate::engine::fields::{Figure, Unit};
use crate::exe::Memory;

/// One state of an actor.
#[derive(Clone, PartialEq)]
pub(crate) struct State {
    /// The name of the state's section in `states.toml`.
    pub name: String,
    /// The name that earlier releases gave the section, if that was another.
    pub former_name: Option<String>,
    /// The address of the state's record.
    pub address: usize,
    /// The figures with which the record starts.
    pub words: Vec<i16>,
    /// The address of the routine in each of the layout's roles.
    pub routines: Vec<Option<usize>>,
    /// The address of the state that follows. Without one, the actor is removed.
    pub next: Option<usize>,
}

impl State {
    /// A state that has no name yet.
    fn from_record(record: Record, address: usize, data_start: usize) -> Self {
        let Record { words, routines, next_offset } = record;
        let next = next_offset.map(|offset| data_start + offset);
        Self { name: String::new(), former_name: None, address, words, routines, next }
    }

    /// The figure at `index` among the state's words.
    pub fn figure(&self, memory: &Memory, index: usize) -> Option<Figure> {
        Figure::word(memory, self.address + WORD_SIZE * index)
    }

    /// The unit of the state's duration, which is the word at `index`. A duration of 0 means for
    /// ever, and is allowed only in a state that already has it.
    pub fn tics_unit(&self, index: usize) -> Unit {
        if self.words[index] == 0 {
            Unit::count(0, i16::MAX.into(), "tics (70 tics are one second); 0 means for ever")
        } else {
            Unit::count(1, i16::MAX.into(), "tics (70 tics are one second)")
        }
    }
}

/// The states of one image of an EXE.
///
/// A table is made from the stock image, and then [read again](Self::read_again) from a patched one.
/// So no patch changes which states there are, or what they and their routines are called.
pub(crate) struct StateTable {
    pub(super) layout: &'static Layout,
    /// The address of the data segment.
    pub data_start: usize,
    /// The states, in the order of their addresses.
    states: Vec<State>,
    /// The name of each of the stock game's routines, by its address.
    routine_names: Arc<BTreeMap<usize, String>>,
}

impl StateTable {
    /// Reads and names the states at the ascending `addresses` of the `stock` image.
    pub fn new(
        layout: &'static Layout,
        stock: &Memory,
        data_start: usize,
        addresses: &[usize],
        naming: &Naming<'_>,
    ) -> Self {
        let mut states = Vec::new();
        for &address in addresses {
            if let Some(record) = layout.read_record(stock, address) {
                states.push(State::from_record(record, address, data_start));
            }
        }
        naming.name_states(layout, &mut states);
        let routine_names = Arc::new(naming.routine_names(layout, &states));
        Self { layout, data_start, states, routine_names }
    }

    /// The same states as the `patched` image has them. A state is left out if a script has
    /// overwritten it with something that is no state.
    pub fn read_again(&self, patched: &Memory) -> Self {
        let mut states = Vec::new();
        for stock in &self.states {
            let Some(record) = self.layout.read_record(patched, stock.address) else { continue };
            states.push(State {
                name: stock.name.clone(),
                former_name: stock.former_name.clone(),
                ..State::from_record(record, stock.address, self.data_start)
            });
        }
        Self { states, routine_names: Arc::clone(&self.routine_names), ..*self }
    }

    /// Every state, in the order of their addresses.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The state whose record lies at `address`. A state that a script has added is not known.
    pub fn get(&self, address: usize) -> Option<&State> {
        let index = self.states.binary_search_by_key(&address, |state| state.address).ok()?;
        Some(&self.states[index])
    }

    /// The name of the stock routine at `address`. Code that a script has added has none.
    pub fn routine_name(&self, address: usize) -> Option<&str> {
        self.routine_names.get(&address).map(String::as_str)
    }

    /// Whether `state` has, in any of its roles, a routine with one of these `names`.
    pub fn has_any_routine(&self, state: &State, names: &[&str]) -> bool {
        let mut routines = state.routines.iter().flatten();
        routines
            .any(|&routine| self.routine_name(routine).is_some_and(|name| names.contains(&name)))
    }
}
