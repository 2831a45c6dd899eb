//! One call in an EXE, and the texts and numbers that it passes.

use super::Window;
use crate::engine::ProgramImage;
use crate::engine::fields::Code;

/// The most entries of a table that are read. The limit bounds the time spent on crafted code.
pub(super) const MAX_TABLE_LEN: usize = 64;

/// What is known of a register or an argument.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Value {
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
    pub(super) arguments: Vec<Value>,
    pub(super) copied: Option<CopiedText>,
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
            // A far pointer's offset is no address in the data segment. Keen 5 passes one from its
            // table of level names, whose texts are measured with that table.
            [Value::Variable(pointer), ..] if code.memory.far_pointer(*pointer).is_some() => {
                return None;
            }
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
    pub(super) fn as_copy(&self, code: &Code<'_>) -> Option<CopiedText> {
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
pub(super) struct CopiedText {
    /// The near pointer to the buffer.
    buffer: Value,
    source: TextSource,
}
