//! One instruction of 16-bit code, described as far as it takes to follow the code and its constants.

use std::ops::Range;

use super::decoder;
use crate::exe::Memory;

/// The numbers that instructions give to the first registers. SP, BP, SI and DI follow.
pub(crate) const AX: usize = 0;
pub(crate) const DX: usize = 2;
pub(crate) const BX: usize = 3;
pub(crate) const REGISTER_COUNT: usize = 8;

/// One decoded instruction.
pub(crate) struct Instruction {
    /// The addresses of all its bytes.
    pub span: Range<usize>,
    pub action: Action,
    /// The constant that it works with. An address that it reads or jumps to is not one.
    pub constant: Option<Constant>,
}

/// A number that is part of an instruction.
pub(crate) struct Constant {
    pub span: Range<usize>,
    pub value: usize,
}

/// What an instruction reads or writes.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Operand {
    Register(usize),
    Number(u16),
    /// A constant that DOS relocates, given as the address at which that segment starts.
    Segment(usize),
    /// The register DS.
    DataSegment,
    /// The word at this offset in the data segment.
    Variable(u16),
    /// A word of the table at this offset in the data segment. BX selects the word.
    TableEntry(u16),
    /// The word at this distance from BP, which is a parameter or a local variable.
    Frame(i16),
    /// The address at this distance from BP, which is that of a local buffer.
    FrameAddress(i16),
    /// Anything else.
    Other,
}

/// What an instruction does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Action {
    Assign {
        to: Operand,
        from: Operand,
    },
    Add {
        to: Operand,
        amount: i16,
    },
    /// Gives the operand a value that is not worked out here.
    Change(Operand),
    /// Changes AX and DX, as a multiplication does.
    ChangeAccumulators,
    /// May change any register.
    ChangeAll,
    Push(Operand),
    /// Pushes 32 bits, which is the same as pushing `high` and then `low`.
    PushPair {
        low: Operand,
        high: Operand,
    },
    Call(Target),
    Jump(Target),
    /// Either jumps, or goes on.
    Branch(Target),
    /// Jumps through the table at this offset in the code segment.
    Switch(u16),
    /// Returns, or jumps to a place that cannot be told.
    Leave,
    /// Compares two operands, and sets only the flags.
    Compare,
    /// Changes nothing but the flags.
    Nothing,
}

/// Where a jump or a call leads.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Target {
    /// This distance from the next instruction, within its segment.
    Near(i16),
    /// This address in the image.
    Far(usize),
    /// An address that is computed when the program runs.
    Indirect,
}

impl Instruction {
    /// Decodes the instruction at `start`. Returns `None` if it runs past the end of the image.
    pub fn at(memory: &Memory, start: usize) -> Option<Self> {
        decoder::decode(memory, start)
    }

    /// Decodes one instruction after another from `start` on, without following any jump.
    pub fn all_from(memory: &Memory, start: usize) -> impl Iterator<Item = Self> {
        let first = Self::at(memory, start);
        std::iter::successors(first, |previous| Self::at(memory, previous.span.end))
    }
}
