//! Offers a state's routines and its next state as settings, whose values are names.

use std::collections::BTreeMap;

use super::{State, StateTable};
use crate::asset::Role;
use crate::engine::fields::unit::NamedValue;
use crate::engine::fields::{Figure, Sheet, Unit};
use crate::exe::Memory;

/// What a modder writes for a null pointer.
const NONE: &str = "none";
/// The most characters on one line of a list of choices.
const MAX_LINE_LEN: usize = 110;

/// The values that the pointers of a game's states may be given.
pub(crate) struct Links<'a> {
    table: &'a StateTable,
    memory: &'a Memory,
    /// For each role, the routines that have it in any state.
    routine_units: Vec<Unit>,
    next_unit: Unit,
}

impl<'a> Links<'a> {
    /// Collects the choices from the `stock` game and from the `patched` one, each of which is given
    /// as its states and its image. The settings show the values of `patched`.
    pub fn new(stock: (&StateTable, &Memory), patched: (&'a StateTable, &'a Memory)) -> Self {
        let (table, memory) = patched;
        let roles = 0..table.layout.roles.len();
        let routine_units = roles.map(|role| routine_unit(role, [stock, patched])).collect();
        Self { table, memory, routine_units, next_unit: next_unit(table) }
    }

    /// Adds the settings for the routines of `state` and for its next state.
    pub fn add(&self, sheet: &mut Sheet, state: &State) {
        let layout = self.table.layout;
        let behavior = Role::StateBehavior { address: state.address };
        for (role, unit) in self.routine_units.iter().enumerate() {
            let name = format!("{}.{}", state.name, layout.roles[role]);
            let pointer = layout.pointer_figure(self.memory, state.address, role);
            sheet.add(&name, &unit.clone().with_role(behavior), pointer);
        }
        let next = Figure::word(self.memory, state.address + layout.next_offset());
        sheet.add(
            &format!("{}.next", state.name),
            &self.next_unit.clone().with_role(behavior),
            next,
        );

        if let Some(former_name) = &state.former_name {
            sheet.note_former_section(&state.name, former_name);
        }
    }

    /// The lines for the top of the file that list the choices for each role.
    pub fn describe_choices(&self) -> String {
        let mut text = String::new();
        for (role, unit) in self.table.layout.roles.iter().zip(&self.routine_units) {
            text += &format!("\nThe choices for {role} are:");
            let mut line_len = MAX_LINE_LEN;
            for choice in unit.choices() {
                let word = format!(" {choice}");
                if line_len + word.len() > MAX_LINE_LEN {
                    text += "\n ";
                    line_len = 0;
                }
                text += &word;
                line_len += word.len();
            }
        }
        text
    }
}

/// The routines that have `role` in any state of the `games`, by their names in alphabetical order.
fn routine_unit(role: usize, games: [(&StateTable, &Memory); 2]) -> Unit {
    // A far pointer can be written in several ways. The stock game's comes first, and is the one
    // that an edit gets.
    let mut names_by_pointer: BTreeMap<i64, String> = BTreeMap::new();
    let mut pointers = Vec::new();
    for (table, memory) in games {
        for state in table.states() {
            let Some(routine) = state.routines[role] else { continue };
            let Some(pointer) = table.layout.pointer_figure(memory, state.address, role) else {
                continue;
            };
            if names_by_pointer.contains_key(&pointer.value) {
                continue;
            }
            let name = match table.routine_name(routine) {
                Some(name) => name.to_owned(),
                None => format!("code_at_{routine:x}"),
            };
            names_by_pointer.insert(pointer.value, name);
            pointers.push(pointer.value);
        }
    }
    pointers.sort_by_key(|pointer| &names_by_pointer[pointer]);

    let mut values = vec![NamedValue::without_file(0, NONE)];
    for pointer in pointers {
        values.push(NamedValue::without_file(pointer, &names_by_pointer[&pointer]));
    }
    Unit::pointer("one of the choices at the top", values)
}

/// The states that may follow another. Those that a script has added are named by their addresses.
fn next_unit(table: &StateTable) -> Unit {
    let mut names: BTreeMap<usize, String> = BTreeMap::new();
    for state in table.states() {
        names.insert(state.address, state.name.clone());
        if let Some(next) = state.next {
            names.entry(next).or_insert_with(|| format!("state_at_{next:x}"));
        }
    }

    let mut values = vec![NamedValue::without_file(0, NONE)];
    for (address, name) in names {
        values.push(NamedValue::without_file((address - table.data_start) as i64, &name));
    }
    Unit::pointer("the name of a state, or none to remove the actor", values)
}
