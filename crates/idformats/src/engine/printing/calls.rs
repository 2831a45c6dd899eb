//! Finds each call in an EXE, with its constant arguments and the window that is open then.
//!
//! Each function is read once, from its start to its end. What is known on one path through it is a
//! [`State`]. A jump hands its states to its target, so a call that two paths reach is found twice.
//! Jumps backwards are not followed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::engine::ProgramImage;
use crate::engine::fields::Code;
use crate::engine::machine_code::{
    AX, Action, BX, DX, Instruction, Operand, REGISTER_COUNT, Target, all_functions,
    functions_with, instructions_of,
};
use crate::engine::segments::segment_starts;

// These limits bound the time and memory that crafted code can take. What is past them is not
// checked.
const MAX_STATES: usize = 32;
const MAX_LOCALS: usize = 4;
const MAX_ARGUMENTS: usize = 4;
const MAX_RUN_LEN: usize = 32;
const MAX_TABLE_LEN: usize = 64;
const MAX_CALLS: usize = 50_000;

/// The distance from BP to the first parameter of a far function.
const FIRST_PARAMETER: i16 = 6;
/// The functions that open a window take its size in tiles of this many pixels a side.
const TILE_SIZE: usize = 8;

/// The functions and variables through which an engine sets its window and its font.
#[derive(Default)]
pub(super) struct WindowCode {
    /// The address of each function that opens a window, and the arguments that it takes.
    pub openers: BTreeMap<usize, WindowArguments>,
    /// The offset of the variable that holds the window's width in pixels.
    pub width_variable: Option<usize>,
    /// The offset of the variable that holds the number of the font.
    pub font_variable: Option<usize>,
}

impl WindowCode {
    /// Adds each function in which `pattern` matches to those that open a window.
    pub fn add_openers(
        &mut self,
        code: &Code<'_>,
        pattern: &'static str,
        arguments: WindowArguments,
    ) {
        for function in functions_with(code, pattern) {
            self.openers.insert(function, arguments);
        }
    }
}

/// How a function is told which window to open. All figures are in tiles.
#[derive(Clone, Copy)]
pub(super) enum WindowArguments {
    /// The width and the height of the inside.
    Size,
    /// The x and the y, and then the width and the height of the inside.
    PlaceAndSize,
    /// The x and the y of the frame's upper left corner, and then those of its lower right one.
    Corners,
}

/// The size of the inside of a window in pixels, as far as it is known.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Window {
    pub width: Option<usize>,
    pub height: Option<usize>,
}

/// What is known of a register or an argument.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Value {
    #[default]
    Unknown,
    Number(u16),
    /// The segment that starts at this address.
    Segment(usize),
    /// The word that is stored at this address.
    Variable(usize),
    /// Any word of the table at this address.
    TableEntry(usize),
    /// The address of the local buffer at this distance from BP.
    LocalBuffer(i16),
    /// The first parameter of the function that is being read.
    Parameter,
}

/// Where a string that is passed to a function comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextSource {
    /// The string is at this address.
    Address(usize),
    /// The string is any of those that the table at this address points to.
    Table(usize),
    /// The calling function passes its own first parameter on.
    Parameter,
}

/// One call, on one path through the function that makes it.
pub(crate) struct Call {
    /// The address of the function that makes the call.
    pub caller: usize,
    /// The address of the function that is called.
    pub target: usize,
    pub window: Window,
    /// The number of the font, if the caller has set it.
    pub font: Option<usize>,
    /// The strings that were passed to the same function just before, with nothing in between.
    pub earlier_texts: Vec<usize>,
    arguments: Vec<Value>,
    copied: Option<CopiedText>,
}

impl Call {
    /// The argument at `index`, if it is a constant.
    pub fn number(&self, index: usize) -> Option<usize> {
        match self.arguments.get(index)? {
            Value::Number(number) => Some((*number).into()),
            _ => None,
        }
    }

    /// What the near or far pointer that starts with the argument at `index` points to.
    pub fn text(&self, code: &Code<'_>, index: usize) -> Option<TextSource> {
        let arguments = self.arguments.get(index..)?;
        if let Some(CopiedText { buffer, source }) = self.copied
            && arguments.first() == Some(&buffer)
        {
            return Some(source);
        }
        let near_offset = match arguments {
            [Value::Number(offset), Value::Segment(segment), ..] => {
                return Some(TextSource::Address(segment + usize::from(*offset)));
            }
            [Value::TableEntry(table), ..] => return Some(TextSource::Table(*table)),
            [Value::Parameter, ..] => return Some(TextSource::Parameter),
            [Value::Number(offset), ..] => usize::from(*offset),
            [Value::Variable(pointer), ..] => code.memory.word(*pointer)?,
            _ => return None,
        };
        (near_offset != 0).then_some(TextSource::Address(code.data_start + near_offset))
    }

    /// The address of each string that the argument at `index` may be.
    pub fn strings(&self, code: &Code<'_>, program: ProgramImage<'_>, index: usize) -> Vec<usize> {
        match self.text(code, index) {
            Some(TextSource::Address(address)) => vec![address],
            Some(TextSource::Table(table)) => strings_in_table(program, code.data_start, table),
            Some(TextSource::Parameter) | None => Vec::new(),
        }
    }

    /// The copy that the call makes, if its arguments are those of `_fstrcpy`: a buffer in the data
    /// segment, and a far pointer.
    fn as_copy(&self, code: &Code<'_>) -> Option<CopiedText> {
        let [buffer, segment, _, _] = self.arguments[..] else { return None };
        let is_buffer = matches!(buffer, Value::Number(_) | Value::LocalBuffer(_));
        if !is_buffer || segment != Value::Segment(code.data_start) {
            return None;
        }
        Some(CopiedText { buffer, source: self.text(code, 2)? })
    }
}

/// The strings of a table of near pointers. In the stock EXE they follow each other, which tells
/// where the table ends.
fn strings_in_table(program: ProgramImage<'_>, data_start: usize, table: usize) -> Vec<usize> {
    let mut strings = Vec::new();
    let mut previous_end = None;
    for entry in (table..).step_by(2).take(MAX_TABLE_LEN) {
        let Some(offset) = program.stock.word(entry) else { break };
        let Some(string) = program.stock.string(data_start + offset) else { break };
        if offset == 0 || previous_end.is_some_and(|end| end != offset) {
            break;
        }
        previous_end = Some(offset + string.len() + 1);
        strings.extend(program.patched.word(entry).map(|offset| data_start + offset));
    }
    strings
}

/// A far string that was copied into a buffer, so that a function for near strings can print it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct CopiedText {
    /// The near pointer to the buffer.
    buffer: Value,
    source: TextSource,
}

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
pub(super) fn find(code: &Code<'_>, windows: &WindowCode) -> Vec<Call> {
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
        let mut arriving: BTreeMap<usize, Vec<State>> = BTreeMap::new();
        let mut states = Vec::new();

        for instruction in &instructions {
            if let Some(arrivals) = arriving.remove(&instruction.span.start) {
                let fallen_through = std::mem::take(&mut states);
                add_states(&mut states, &fallen_through);
                add_states(&mut states, &arrivals);
            }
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
            Action::Switch(table_offset) => {
                // The table follows the function, and its entries lead to what lies before it.
                let segment = self.segment_of(instruction.span.start);
                let table = segment + usize::from(table_offset);
                let entries = (table..).step_by(2).take(MAX_TABLE_LEN);
                let cases =
                    entries.map_while(|entry| Some(segment + self.code.memory.word(entry)?));
                targets
                    .extend(cases.take_while(|case| (self.function.start..table).contains(case)));
            }
            _ => {}
        }
        targets.retain(|target| (instruction.span.end..self.function.end).contains(target));
        targets
    }

    /// The start of the code segment that holds `address`.
    fn segment_of(&self, address: usize) -> usize {
        self.segments.range(..=address).next_back().copied().unwrap_or(0)
    }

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
        let target = match target {
            Target::Far(address) => address,
            Target::Near(distance) => {
                let segment = self.segment_of(instruction.span.start);
                let offset =
                    ((instruction.span.end - segment) as u16).wrapping_add_signed(distance);
                segment + usize::from(offset)
            }
            Target::Indirect => return,
        };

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

fn opened_window(call: &Call, arguments: WindowArguments) -> Window {
    // The axis is 0 for the width, and 1 for the height.
    let pixels = |axis: usize| {
        let tiles = match arguments {
            WindowArguments::Size => call.number(axis)?,
            WindowArguments::PlaceAndSize => call.number(2 + axis)?,
            WindowArguments::Corners => {
                call.number(2 + axis)?.checked_sub(call.number(axis)? + 1)?
            }
        };
        Some(tiles * TILE_SIZE)
    };
    Window { width: pixels(0), height: pixels(1) }
}
