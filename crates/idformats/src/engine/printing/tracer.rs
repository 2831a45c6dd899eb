//! Finds each call in an EXE, with its constant arguments and the window that is open then.
//!
//! Each function is read once, from its start to its end. What is known on one path through it is a
//! [`State`]. A jump hands its states to its target, so a call that two paths reach is found twice.
//! Jumps backwards are not followed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::calls::{Call, CopiedText, MAX_TABLE_LEN, TextSource, Value};
use super::windows::{Window, WindowCode, opened_window};
use crate::engine::fields::Code;
use crate::engine::machine_code::{
    AX, Action, BX, DX, Instruction, Operand, REGISTER_COUNT, Target, all_functions,
    instructions_of,
};
use crate::engine::segments::segment_starts;

// These limits bound the time and memory that crafted code can take. What is past them is not
// checked.
const MAX_STATES: usize = 32;
const MAX_LOCALS: usize = 4;
const MAX_ARGUMENTS: usize = 4;
const MAX_RUN_LEN: usize = 32;
const MAX_CALLS: usize = 50_000;

/// The distance from BP to the first parameter of a far function.
const FIRST_PARAMETER: i16 = 6;

/// The strings that were passed to one function, in calls that directly follow each other.
#[derive(Clone, Default, PartialEq, Eq)]
struct Run {
    target: usize,
    texts: Vec<usize>,
}

/// What is known at one point of one path through a function.
#[derive(Clone, Default, PartialEq, Eq)]
struct State {
    registers: [Value; REGISTER_COUNT],
    /// The constants that were last stored in local variables, each with its distance from BP.
    locals: Vec<(i16, u16)>,
    /// What was pushed since the last call, with the latest first. That is the order of arguments.
    pushed: Vec<Value>,
    window: Window,
    font: Option<usize>,
    copied: Option<CopiedText>,
    run: Run,
}

impl State {
    fn push(&mut self, value: Value) {
        self.pushed.insert(0, value);
        self.pushed.truncate(MAX_ARGUMENTS);
    }

    fn local(&self, distance: i16) -> Value {
        let local = self.locals.iter().find(|&&(place, _)| place == distance);
        local.map_or(Value::Unknown, |&(_, number)| Value::Number(number))
    }

    fn set_local(&mut self, distance: i16, value: Value) {
        self.locals.retain(|&(place, _)| place != distance);
        if let Value::Number(number) = value {
            self.locals.insert(0, (distance, number));
            self.locals.truncate(MAX_LOCALS);
        }
    }
}

/// Finds the calls whose targets are known, in the order of their addresses.
pub(super) fn find_calls(code: &Code<'_>, windows: &WindowCode) -> Vec<Call> {
    let segments = segment_starts(code.memory);
    let mut tracer = Tracer { code, windows, segments, function: 0..0, calls: Vec::new() };
    for function in all_functions(code) {
        tracer.function = function;
        tracer.trace_function();
    }
    tracer.calls
}

struct Tracer<'a> {
    code: &'a Code<'a>,
    windows: &'a WindowCode,
    segments: BTreeSet<usize>,
    /// The addresses of the function that is being read.
    function: Range<usize>,
    calls: Vec<Call>,
}

impl Tracer<'_> {
    fn trace_function(&mut self) {
        let instructions = instructions_of(self.code, &self.function);
        let loop_starts = find_loop_starts(&instructions);
        // These are the states that jumps have handed to each later address.
        let mut arriving: BTreeMap<usize, Vec<State>> = BTreeMap::new();
        let mut states = Vec::new();

        for instruction in &instructions {
            if let Some(arrivals) = arriving.remove(&instruction.span.start) {
                // Paths that have become alike since the last meeting are kept only once.
                let fallen_through = std::mem::take(&mut states);
                add_states(&mut states, &fallen_through);
                add_states(&mut states, &arrivals);
            }
            // Nothing is known at the start, or in code that no followed jump leads to.
            if states.is_empty() {
                states.push(State::default());
            }
            for state in &mut states {
                self.execute(instruction, state);
            }
            for target in self.jump_targets(instruction) {
                add_states(arriving.entry(target).or_default(), &states);
            }

            let goes_on = match instruction.action {
                // A loop starts with a jump to its test, which then jumps back to the next line.
                Action::Jump(_) => loop_starts.contains(&instruction.span.end),
                Action::Switch(_) | Action::Leave => false,
                _ => true,
            };
            if !goes_on {
                states.clear();
            }
        }
    }

    /// The later addresses in the function that an instruction may jump to.
    fn jump_targets(&self, instruction: &Instruction) -> Vec<usize> {
        let mut targets = Vec::new();
        match instruction.action {
            Action::Jump(Target::Near(distance)) | Action::Branch(Target::Near(distance)) => {
                targets.extend(instruction.span.end.checked_add_signed(distance.into()));
            }
            Action::Switch(table_offset) => targets = self.switch_cases(instruction, table_offset),
            _ => {}
        }
        targets.retain(|target| (instruction.span.end..self.function.end).contains(target));
        targets
    }

    /// The addresses in the table of a `switch`. That table follows the function, and ends before
    /// the first word that does not lead back into the function.
    fn switch_cases(&self, switch: &Instruction, table_offset: u16) -> Vec<usize> {
        let segment = self.segment_of(switch.span.start);
        let table = segment + usize::from(table_offset);
        let mut cases = Vec::new();
        for entry in (table..).step_by(2).take(MAX_TABLE_LEN) {
            let Some(offset) = self.code.memory.word(entry) else { break };
            let case = segment + offset;
            if !(self.function.start..table).contains(&case) {
                break;
            }
            cases.push(case);
        }
        cases
    }

    /// The address that a `call` leads to with its `target`, unless that is computed.
    fn called_address(&self, call: &Instruction, target: Target) -> Option<usize> {
        match target {
            Target::Far(address) => Some(address),
            Target::Near(distance) => {
                // A distance wraps round at the ends of the segment.
                let segment = self.segment_of(call.span.start);
                let offset = ((call.span.end - segment) as u16).wrapping_add_signed(distance);
                Some(segment + usize::from(offset))
            }
            Target::Indirect => None,
        }
    }

    /// The start of the code segment that holds `address`.
    fn segment_of(&self, address: usize) -> usize {
        self.segments.range(..=address).next_back().copied().unwrap_or(0)
    }

    /// Gives `state` what is known after `instruction`.
    fn execute(&mut self, instruction: &Instruction, state: &mut State) {
        match instruction.action {
            Action::Assign { to, from } => self.write(state, to, self.read(state, from)),
            Action::Add { to, amount } => {
                let sum = match self.read(state, to) {
                    Value::Number(number) => Value::Number(number.wrapping_add_signed(amount)),
                    _ => Value::Unknown,
                };
                self.write(state, to, sum);
            }
            Action::Change(operand) => self.write(state, operand, Value::Unknown),
            Action::ChangeAccumulators => {
                state.registers[AX] = Value::Unknown;
                state.registers[DX] = Value::Unknown;
            }
            Action::ChangeAll => state.registers.fill(Value::Unknown),
            Action::Push(operand) => state.push(self.read(state, operand)),
            Action::PushPair { low, high } => {
                state.push(self.read(state, high));
                state.push(self.read(state, low));
            }
            Action::Call(target) => self.call(instruction, target, state),
            _ => {}
        }
    }

    fn read(&self, state: &State, operand: Operand) -> Value {
        let data_start = self.code.data_start;
        match operand {
            Operand::Register(number) => state.registers[number],
            Operand::Number(number) => Value::Number(number),
            Operand::Segment(start) => Value::Segment(start),
            Operand::DataSegment => Value::Segment(data_start),
            Operand::Variable(offset) if Some(offset.into()) == self.windows.width_variable => {
                state.window.width.map_or(Value::Unknown, |width| Value::Number(width as u16))
            }
            Operand::Variable(offset) => Value::Variable(data_start + usize::from(offset)),
            Operand::TableEntry(offset) => Value::TableEntry(data_start + usize::from(offset)),
            Operand::Frame(FIRST_PARAMETER) => Value::Parameter,
            Operand::Frame(distance) => state.local(distance),
            Operand::FrameAddress(distance) => Value::LocalBuffer(distance),
            Operand::Other => Value::Unknown,
        }
    }

    fn write(&self, state: &mut State, operand: Operand, value: Value) {
        let number = if let Value::Number(number) = value { Some(number.into()) } else { None };
        match operand {
            Operand::Register(register) => state.registers[register] = value,
            Operand::Frame(distance) => state.set_local(distance, value),
            Operand::Variable(offset) => {
                // The variable may be the cursor, so the next text may start anywhere.
                state.run = Run::default();
                if Some(offset.into()) == self.windows.width_variable {
                    state.window.width = number;
                } else if Some(offset.into()) == self.windows.font_variable {
                    state.font = number;
                }
            }
            _ => {}
        }
    }

    /// Records a call, and gives `state` what is known after it.
    fn call(&mut self, instruction: &Instruction, target: Target, state: &mut State) {
        // A function may change AX, CX, DX and BX. It keeps the other registers.
        state.registers[AX..=BX].fill(Value::Unknown);
        let arguments = std::mem::take(&mut state.pushed);
        // A function that is given a local variable's address may change that variable.
        for &argument in &arguments {
            if let Value::LocalBuffer(distance) = argument {
                state.set_local(distance, Value::Unknown);
            }
        }
        let run = std::mem::take(&mut state.run);
        let Some(target) = self.called_address(instruction, target) else { return };

        let call = Call {
            caller: self.function.start,
            target,
            window: state.window,
            font: state.font,
            earlier_texts: if run.target == target { run.texts } else { Vec::new() },
            arguments,
            copied: state.copied,
        };
        if let Some(&window_arguments) = self.windows.openers.get(&target) {
            state.window = opened_window(&call, window_arguments);
        }
        if let Some(copied) = call.as_copy(self.code) {
            state.copied = Some(copied);
        }
        if let Some(TextSource::Address(text)) = call.text(self.code, 0)
            && call.earlier_texts.len() < MAX_RUN_LEN
        {
            state.run = Run { target, texts: [&call.earlier_texts[..], &[text]].concat() };
        }
        if self.calls.len() < MAX_CALLS && !call.arguments.is_empty() {
            self.calls.push(call);
        }
    }
}

/// The addresses that a jump backwards leads to.
fn find_loop_starts(instructions: &[Instruction]) -> BTreeSet<usize> {
    let mut starts = BTreeSet::new();
    for instruction in instructions {
        if let Action::Jump(Target::Near(distance)) | Action::Branch(Target::Near(distance)) =
            instruction.action
            && distance < 0
        {
            starts.extend(instruction.span.end.checked_add_signed(distance.into()));
        }
    }
    starts
}

/// Adds those of the `new` states that are not there yet.
fn add_states(states: &mut Vec<State>, new: &[State]) {
    for state in new {
        if states.len() < MAX_STATES && !states.contains(state) {
            states.push(state.clone());
        }
    }
}
