//! Follows an actor through the EXE, to find the states that it can come to be in.
//!
//! The code that spawns an actor names its first state. A state leads to its next state and to its
//! routines. A routine leads to the states that it names, and to the routines that it calls.
//!
//! No condition in the code is evaluated, so an actor may seem to reach more than it does.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::actor::Actor;
use super::lumps::MARK_LUMPS;
use super::states;
use crate::Kind;
use crate::engine::Assets;
use crate::engine::fields::Code;
use crate::engine::fields::states::StateTable;
use crate::engine::machine_code::{Action, Function, Functions, Instruction};
use crate::engine::segments::segment_starts;
use crate::exe::Memory;

/// In `ScanInfoPlane`: the info value less one is compared with the last case of a switch, and then
/// selects an entry in its table of jumps. A higher value jumps past all cases.
const SWITCH_ON_INFO_VALUE: &str =
    "8B5E.. 4B 83FB[last case:1] 7603 E9<past the cases> D1E3 2EFFA7<jumps>";
/// The bytes of that pattern which follow the jump past all cases.
const TABLE_JUMP_LEN: usize = 7;

/// The code and the states of one image of the EXE.
pub(super) struct ActorCode<'a> {
    assets: &'a dyn Assets,
    memory: &'a Memory,
    functions: Functions<'a>,
    pub states: StateTable,
    spawn_switch: Option<SpawnSwitch>,
    /// What each routine names, by its address. A routine is read when it is first asked for.
    routines: RefCell<BTreeMap<usize, Rc<Named>>>,
}

/// All that some code names.
#[derive(Default)]
pub(super) struct Named {
    /// The addresses of the states that it may put an actor in.
    states: BTreeSet<usize>,
    /// The addresses of the routines that it calls.
    routines: BTreeSet<usize>,
    /// Its other numbers. Some of them may be the chunks of sprites.
    pub numbers: BTreeSet<usize>,
}

/// The addresses of all that some actors can come to.
#[derive(Default)]
pub(super) struct Reach {
    pub states: BTreeSet<usize>,
    pub routines: BTreeSet<usize>,
}

/// The switch that has a case for each info value.
struct SpawnSwitch {
    function: Function,
    /// The address of the code for each value, from 1 up.
    cases: Vec<usize>,
    /// The address at which every case ends.
    end: usize,
}

impl<'a> ActorCode<'a> {
    /// Returns `None` if the game's states are not known.
    pub fn read(assets: &'a dyn Assets) -> Option<Self> {
        let program = assets.program()?;
        Some(Self {
            assets,
            memory: program.patched,
            functions: Functions::find(program.patched)?,
            states: assets.states()?,
            spawn_switch: SpawnSwitch::find(program.stock, program.patched),
            routines: RefCell::default(),
        })
    }

    /// All that `actors` can come to. `can_pick` is given a routine and a state that it names, and
    /// says whether that routine can really put an actor in that state.
    pub fn reach(&self, actors: &[&Actor], can_pick: &dyn Fn(usize, usize) -> bool) -> Reach {
        let mut pending_states = Vec::new();
        let mut pending_routines = Vec::new();
        for actor in actors {
            let spawning = self.named_by_spawning(actor);
            pending_states.extend(spawning.states);
            pending_routines.extend(spawning.routines);
        }

        let mut reach = Reach::default();
        loop {
            if let Some(address) = pending_states.pop() {
                if let Some(state) = self.states.get(address)
                    && reach.states.insert(address)
                {
                    pending_states.extend(state.next);
                    pending_routines.extend(state.routines.iter().flatten());
                }
            } else if let Some(routine) = pending_routines.pop() {
                if reach.routines.insert(routine) {
                    let named = self.named_by(routine);
                    let picked = named.states.iter().filter(|&&state| can_pick(routine, state));
                    pending_states.extend(picked);
                    pending_routines.extend(&named.routines);
                }
            } else {
                return reach;
            }
        }
    }

    /// Whether `actors` can come to run the function that holds the code at `address`.
    pub fn can_run(&self, actors: &[&Actor], address: usize) -> bool {
        let Some(function) = self.functions.containing(address) else { return false };
        self.reach(actors, &|_, _| true).routines.contains(&function.start)
    }

    /// What the routine at `address` names, up to the end of its function.
    pub fn named_by(&self, address: usize) -> Rc<Named> {
        let mut routines = self.routines.borrow_mut();
        Rc::clone(routines.entry(address).or_insert_with(|| Rc::new(self.read_routine(address))))
    }

    fn read_routine(&self, address: usize) -> Named {
        let mut named = Named::default();
        let Some(function) = self.functions.containing(address) else { return named };
        for instruction in self.functions.instructions(address..function.end) {
            self.note(&instruction, &mut named);
            // A patch may go on in other code by a jump.
            if let Action::Jump(target) = instruction.action
                && let Some(target) = self.functions.resolve(&instruction, target)
                && !function.contains(&target)
            {
                named.routines.insert(target);
            }
        }
        named
    }

    /// What the code that spawns `actor` names. If that code is not found, the actor may start in
    /// any state that shows one of its sprites in the stock game.
    fn named_by_spawning(&self, actor: &Actor) -> Named {
        let mut named = Named::default();
        let Some(switch) = &self.spawn_switch else {
            named.states = self.stock_states_of(actor);
            return named;
        };

        let mut pending: Vec<usize> = switch.case(actor.value).into_iter().collect();
        let mut visited = BTreeSet::from([switch.end]);
        while let Some(address) = pending.pop() {
            if !switch.function.contains(&address) || !visited.insert(address) {
                continue;
            }
            let Some(instruction) = Instruction::at(self.memory, address) else { continue };
            self.note(&instruction, &mut named);
            if let Action::Jump(target) | Action::Branch(target) = instruction.action {
                pending.extend(self.functions.resolve(&instruction, target));
            }
            if !matches!(instruction.action, Action::Jump(_) | Action::Switch(_) | Action::Leave) {
                pending.push(instruction.span.end);
            }
        }
        named
    }

    fn stock_states_of(&self, actor: &Actor) -> BTreeSet<usize> {
        let all_sprites = self.assets.section(Kind::Sprite);
        let own_sprites =
            actor.sprites.iter().filter_map(|group| all_sprites.get(group.stock.clone()));
        let own_chunks: BTreeSet<usize> = own_sprites.flatten().map(|slot| slot.index).collect();

        let mut addresses = BTreeSet::new();
        for state in self.assets.stock_states().map_or(&[][..], StateTable::states) {
            if states::sprite_chunks(state).iter().any(|chunk| own_chunks.contains(chunk)) {
                addresses.insert(state.address);
            }
        }
        addresses
    }

    /// Adds what `instruction` names. To compare with a state does not put an actor in it.
    fn note(&self, instruction: &Instruction, named: &mut Named) {
        match (instruction.action, &instruction.constant) {
            (Action::Call(target), _) => {
                named.routines.extend(self.functions.resolve(instruction, target));
            }
            (Action::Compare, _) => {}
            (_, Some(constant)) if constant.span.len() == size_of::<u16>() => {
                let address = self.states.data_start + constant.value;
                if self.states.get(address).is_some() {
                    named.states.insert(address);
                } else {
                    named.numbers.insert(constant.value);
                }
            }
            _ => {}
        }
    }
}

impl SpawnSwitch {
    /// Finds the switch in the `stock` image, and reads its jumps from the `patched` one.
    fn find(stock: &Memory, patched: &Memory) -> Option<Self> {
        let code = Code::learn(stock, &[])?;
        let marking = code.all_matches(MARK_LUMPS).first()?.end;
        let function = Functions::find(stock)?.containing(marking)?;
        let matches = code.all_matches(SWITCH_ON_INFO_VALUE);
        let switch = matches.into_iter().find(|found| function.contains(&found.end))?;

        let case_count = switch.captures.figure(stock, "last case")?.value as usize + 1;
        let end = switch.end - TABLE_JUMP_LEN + switch.captures.word("past the cases")?;
        // The address of the table, and each of its entries, is an offset in the code's segment.
        let table_offset = switch.captures.word("jumps")?;
        for segment in segment_starts(stock) {
            let Some(stock_cases) = read_cases(stock, segment, table_offset, case_count) else {
                continue;
            };
            // The segment is the one in which the first case directly follows the switch.
            if stock_cases.iter().min() == Some(&switch.end) {
                let cases = read_cases(patched, segment, table_offset, case_count)?;
                return Some(Self { function, cases, end });
            }
        }
        None
    }

    fn case(&self, value: usize) -> Option<usize> {
        self.cases.get(value.checked_sub(1)?).copied()
    }
}

/// The `count` addresses in a table of jumps, if that lies in the code `segment`.
fn read_cases(
    memory: &Memory,
    segment: usize,
    table_offset: usize,
    count: usize,
) -> Option<Vec<usize>> {
    let mut cases = Vec::new();
    for entry in (segment + table_offset..).step_by(2).take(count) {
        cases.push(segment + memory.word(entry)?);
    }
    Some(cases)
}
