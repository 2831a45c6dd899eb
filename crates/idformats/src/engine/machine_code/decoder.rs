//! Turns the bytes of 16-bit code into an [`Instruction`].
//!
//! An instruction is any prefixes, an opcode, and for most opcodes a ModRM byte. That byte names a
//! register in its middle three bits, and a register or a place in memory in its other five. A
//! displacement and a constant may follow. Late builds of Wolfenstein also use the 80386, mostly to
//! push two words at once.

use super::instruction::{AX, Action, Constant, Instruction, Operand, Target};
use crate::bytes::{Reader, number};
use crate::exe::Memory;

/// The most prefixes that make sense together. The limit bounds the time spent on crafted input.
const MAX_PREFIXES: usize = 4;

/// The operations of the arithmetic opcodes, as three bits of the opcode or of the ModRM byte.
const ADD: usize = 0;
const SUB: usize = 5;
const XOR: usize = 6;
const CMP: usize = 7;

/// Decodes the instruction at `start`. Returns `None` if it runs past the end of the image.
pub(super) fn decode(memory: &Memory, start: usize) -> Option<Instruction> {
    let reader = Reader::at(&memory.bytes, start);
    let mut decoder =
        Decoder { memory, reader, has_segment_prefix: false, is_32_bits: false, constant: None };
    let action = decoder.action()?;
    Some(Instruction { span: start..decoder.reader.position(), action, constant: decoder.constant })
}

/// The two halves of a ModRM byte.
struct ModRm {
    /// The number of a register. For some opcodes it selects the operation instead.
    selector: usize,
    operand: Operand,
}

struct Decoder<'a> {
    memory: &'a Memory,
    reader: Reader<'a>,
    /// Whether the instruction's operand lies in another segment than usual.
    has_segment_prefix: bool,
    /// Whether a prefix makes the instruction work on 32 bits instead of a word.
    is_32_bits: bool,
    /// The instruction's constant, once it has been read.
    constant: Option<Constant>,
}

impl Decoder<'_> {
    fn action(&mut self) -> Option<Action> {
        let mut opcode = self.byte()?;
        for _ in 0..MAX_PREFIXES {
            match opcode {
                // es:, cs:, ss: and ds:
                0x26 | 0x2E | 0x36 | 0x3E => self.has_segment_prefix = true,
                // the other size of operands
                0x66 => self.is_32_bits = true,
                // lock and rep
                0xF0 | 0xF2 | 0xF3 => {}
                _ => break,
            }
            opcode = self.byte()?;
        }

        // Only words are followed, so the result of an operation on 32 bits is unknown.
        Some(match self.action_of(opcode)? {
            Action::Push(low) if self.is_32_bits => Action::PushPair { low, high: Operand::Other },
            Action::Assign { to, .. } | Action::Add { to, .. } if self.is_32_bits => {
                Action::Change(to)
            }
            action => action,
        })
    }

    fn action_of(&mut self, opcode: u8) -> Option<Action> {
        // Many opcodes come in pairs, of which the odd one works on words.
        let is_word = opcode & 1 == 1;
        let register = usize::from(opcode & 7);

        Some(match opcode {
            // push cs, and nop. The push only makes a near call look like a far one.
            0x0E | 0x90 => Action::Nothing,
            0x0F => self.second_opcode()?,
            // push ss and push ds, which are the same segment
            0x16 | 0x1E => Action::Push(Operand::DataSegment),
            // push es
            0x06 => Action::Push(Operand::Other),
            0x00..=0x3F if register <= 5 => self.arithmetic(opcode)?,
            // inc, dec and pop
            0x40..=0x4F | 0x58..=0x5F => Action::Change(Operand::Register(register)),
            // push of a register
            0x50..=0x57 => Action::Push(Operand::Register(register)),
            // push of a constant
            0x68 if self.is_32_bits => {
                Action::PushPair { low: self.word_constant()?, high: self.word_constant()? }
            }
            0x68 => Action::Push(self.constant(true)?),
            0x6A => Action::Push(Operand::Number(self.noted(Self::signed_byte)?.cast_unsigned())),
            // imul with a constant
            0x69 | 0x6B => {
                let ModRm { selector, .. } = self.mod_rm(true)?;
                self.constant(opcode == 0x69)?;
                Action::Change(Operand::Register(selector))
            }
            // conditional jumps, and loops
            0x70..=0x7F | 0xE0..=0xE3 => Action::Branch(Target::Near(self.signed_byte()?)),
            0x80..=0x83 => self.arithmetic_with_constant(opcode)?,
            // test
            0x84 | 0x85 => {
                self.mod_rm(is_word)?;
                Action::Nothing
            }
            0xA8 | 0xA9 => {
                self.constant(is_word)?;
                Action::Nothing
            }
            // xchg, and the instructions of the coprocessor
            0x86 | 0x87 | 0xD8..=0xDF => {
                self.mod_rm(is_word)?;
                Action::ChangeAll
            }
            0x88..=0x8F | 0xA0..=0xA3 | 0xB0..=0xBF | 0xC4..=0xC7 => self.movement(opcode)?,
            // cbw and cwd
            0x98 | 0x99 => Action::ChangeAccumulators,
            // far call and far jmp
            0x9A => Action::Call(self.far_target()?),
            0xEA => Action::Jump(self.far_target()?),
            // shifts
            0xD0..=0xD3 => Action::Change(self.mod_rm(is_word)?.operand),
            0xC0 | 0xC1 => {
                let ModRm { operand, .. } = self.mod_rm(is_word)?;
                self.noted(Self::byte)?;
                Action::Change(operand)
            }
            // ret, retf and iret
            0xC3 | 0xCB | 0xCF => Action::Leave,
            0xC2 | 0xCA => {
                self.skip(2)?;
                Action::Leave
            }
            // enter
            0xC8 => {
                self.skip(3)?;
                Action::Nothing
            }
            // int, aam, aad, in and out
            0xCD | 0xD4 | 0xD5 | 0xE4..=0xE7 => {
                self.skip(1)?;
                Action::ChangeAll
            }
            // near call, near jmp and short jmp
            0xE8 => Action::Call(Target::Near(self.word()?.cast_signed())),
            0xE9 => Action::Jump(Target::Near(self.word()?.cast_signed())),
            0xEB => Action::Jump(Target::Near(self.signed_byte()?)),
            0xF6 | 0xF7 => self.test_or_multiply(is_word)?,
            0xFE | 0xFF => self.count_or_transfer(is_word)?,
            // All others are one byte long.
            _ => Action::ChangeAll,
        })
    }

    /// The instructions of the 80386 whose opcode has two bytes.
    fn second_opcode(&mut self) -> Option<Action> {
        Some(match self.byte()? {
            // conditional jumps
            0x80..=0x8F => Action::Branch(Target::Near(self.word()?.cast_signed())),
            // shld and shrd with a constant
            0xA4 | 0xAC => {
                self.mod_rm(true)?;
                self.skip(1)?;
                Action::ChangeAll
            }
            _ => {
                self.mod_rm(true)?;
                Action::ChangeAll
            }
        })
    }

    /// The opcodes below 40h: one of eight operations, on two operands or on AX and a constant.
    fn arithmetic(&mut self, opcode: u8) -> Option<Action> {
        let is_word = opcode & 1 == 1;
        let (to, from) = if opcode & 4 == 0 {
            self.two_operands(opcode)?
        } else {
            (Operand::Register(AX), self.constant(is_word)?)
        };
        Some(match usize::from(opcode >> 3) {
            CMP => Action::Compare,
            XOR if is_word && to == from => Action::Assign { to, from: Operand::Number(0) },
            _ => Action::Change(to),
        })
    }

    /// The opcodes from 80h to 83h: one of eight operations, on an operand and a constant.
    fn arithmetic_with_constant(&mut self, opcode: u8) -> Option<Action> {
        let is_word = opcode & 1 == 1;
        let ModRm { selector, operand: to } = self.mod_rm(is_word)?;
        let amount = match opcode {
            0x81 => self.noted(Self::word)?.cast_signed(),
            _ => self.noted(Self::signed_byte)?,
        };
        if opcode == 0x81 && self.is_32_bits {
            self.skip(2)?;
        }
        Some(match selector {
            CMP => Action::Compare,
            ADD if is_word => Action::Add { to, amount },
            SUB if is_word => Action::Add { to, amount: amount.wrapping_neg() },
            _ => Action::Change(to),
        })
    }

    /// The forms of `mov`, and the other instructions that only load something.
    fn movement(&mut self, opcode: u8) -> Option<Action> {
        let register = usize::from(opcode & 7);
        let is_word = match opcode {
            0xB0..=0xBF => opcode >= 0xB8,
            _ => opcode & 1 == 1,
        };
        let (to, from) = match opcode {
            0x88..=0x8B => self.two_operands(opcode)?,
            // mov from a segment register, and pop
            0x8C | 0x8F => (self.mod_rm(true)?.operand, Operand::Other),
            // mov to a segment register
            0x8E => {
                self.mod_rm(true)?;
                (Operand::Other, Operand::Other)
            }
            // lea
            0x8D => match self.mod_rm(true)? {
                ModRm { selector, operand: Operand::Frame(distance) } => {
                    (Operand::Register(selector), Operand::FrameAddress(distance))
                }
                ModRm { selector, .. } => (Operand::Register(selector), Operand::Other),
            },
            // les and lds
            0xC4 | 0xC5 => (Operand::Register(self.mod_rm(true)?.selector), Operand::Other),
            // mov between AX and a variable
            0xA0 | 0xA1 => (Operand::Register(AX), self.variable()?),
            0xA2 | 0xA3 => (self.variable()?, Operand::Register(AX)),
            // mov of a constant to a register, or to any operand
            0xB0..=0xBF => (whole_register(register, is_word), self.constant(is_word)?),
            _ => (self.mod_rm(is_word)?.operand, self.constant(is_word)?),
        };
        Some(if is_word { Action::Assign { to, from } } else { Action::Change(to) })
    }

    /// The opcodes F6h and F7h, whose ModRM byte selects a test, a negation, a product or a quotient.
    fn test_or_multiply(&mut self, is_word: bool) -> Option<Action> {
        let ModRm { selector, operand } = self.mod_rm(is_word)?;
        Some(match selector {
            // test
            0 | 1 => {
                self.constant(is_word)?;
                Action::Nothing
            }
            // not and neg
            2 | 3 => Action::Change(operand),
            // mul, imul, div and idiv
            _ => Action::ChangeAccumulators,
        })
    }

    /// The opcodes FEh and FFh, whose ModRM byte selects a count, a call, a jump or a push.
    fn count_or_transfer(&mut self, is_word: bool) -> Option<Action> {
        /// The ModRM byte of `jmp [bx+table]`.
        const JUMP_THROUGH_TABLE: u8 = 0xA7;

        if self.memory.bytes.get(self.reader.position()) == Some(&JUMP_THROUGH_TABLE) {
            self.skip(1)?;
            return Some(Action::Switch(self.word()?));
        }
        let ModRm { selector, operand } = self.mod_rm(is_word)?;
        Some(match selector {
            // inc and dec
            0 | 1 => Action::Change(operand),
            // near and far call
            2 | 3 => Action::Call(Target::Indirect),
            // near and far jmp
            4 | 5 => Action::Leave,
            _ => Action::Push(operand),
        })
    }

    /// The destination and the source of an opcode whose bit 1 says which of them is the register.
    fn two_operands(&mut self, opcode: u8) -> Option<(Operand, Operand)> {
        let is_word = opcode & 1 == 1;
        let ModRm { selector, operand } = self.mod_rm(is_word)?;
        let register = whole_register(selector, is_word);
        Some(if opcode & 2 == 0 { (operand, register) } else { (register, operand) })
    }

    /// Reads a ModRM byte, and the displacement that follows it.
    fn mod_rm(&mut self, is_word: bool) -> Option<ModRm> {
        // The high two bits give the size of the displacement. Their fourth value means a register.
        const NO_DISPLACEMENT: usize = 0;
        const BYTE_DISPLACEMENT: usize = 1;
        const WORD_DISPLACEMENT: usize = 2;
        // The low three bits say what the displacement is added to.
        const FROM_BP: usize = 6;
        const FROM_BX: usize = 7;

        let byte = usize::from(self.byte()?);
        let (mode, selector, base) = (byte >> 6, (byte >> 3) & 7, byte & 7);
        let operand = match (mode, base) {
            // What would be a bare `[bp]` stands for a fixed offset instead.
            (NO_DISPLACEMENT, FROM_BP) => self.variable()?,
            (NO_DISPLACEMENT, _) => Operand::Other,
            (BYTE_DISPLACEMENT, FROM_BP) => Operand::Frame(self.signed_byte()?),
            (BYTE_DISPLACEMENT, _) => {
                self.skip(1)?;
                Operand::Other
            }
            (WORD_DISPLACEMENT, FROM_BP) => Operand::Frame(self.word()?.cast_signed()),
            (WORD_DISPLACEMENT, FROM_BX) if !self.has_segment_prefix => {
                Operand::TableEntry(self.word()?)
            }
            (WORD_DISPLACEMENT, _) => {
                self.skip(2)?;
                Operand::Other
            }
            _ => whole_register(base, is_word),
        };
        Some(ModRm { selector, operand })
    }

    /// Reads the offset of a word in memory. Only one in the data segment counts as a variable.
    fn variable(&mut self) -> Option<Operand> {
        let offset = self.word()?;
        Some(if self.has_segment_prefix { Operand::Other } else { Operand::Variable(offset) })
    }

    fn constant(&mut self, is_word: bool) -> Option<Operand> {
        if !is_word {
            return Some(Operand::Number(self.noted(Self::byte)?.into()));
        }
        if self.is_32_bits {
            self.skip(4)?;
            return Some(Operand::Other);
        }
        self.noted(Self::word_constant)
    }

    /// Reads something with `read`, and notes its bytes as the instruction's constant.
    fn noted<T>(&mut self, read: fn(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.reader.position();
        let result = read(self)?;
        let span = start..self.reader.position();
        self.constant = Some(Constant { value: number(&self.memory.bytes[span.clone()]), span });
        Some(result)
    }

    fn far_target(&mut self) -> Option<Target> {
        let target = self.memory.far_pointer(self.reader.position());
        self.skip(4)?;
        Some(target.map_or(Target::Indirect, Target::Far))
    }

    /// Reads a word, which is a segment if DOS relocates it, and otherwise a number.
    fn word_constant(&mut self) -> Option<Operand> {
        let segment = self.memory.segment(self.reader.position());
        let number = self.word()?;
        Some(segment.map_or(Operand::Number(number), Operand::Segment))
    }

    // These fail only where the code ends in the middle of an instruction.

    fn skip(&mut self, len: usize) -> Option<()> {
        self.reader.take(len).ok()?;
        Some(())
    }

    fn byte(&mut self) -> Option<u8> {
        self.reader.u8().ok()
    }

    fn signed_byte(&mut self) -> Option<i16> {
        Some(self.byte()?.cast_signed().into())
    }

    fn word(&mut self) -> Option<u16> {
        self.reader.u16().ok()
    }
}

/// The register of 16 bits that has this number, or that holds the byte register with this number.
fn whole_register(number: usize, is_word: bool) -> Operand {
    Operand::Register(if is_word { number } else { number & 3 })
}

#[cfg(test)]
mod tests {
    use super::*;

    const STORE: Action = Action::Assign { to: Operand::Other, from: Operand::Number(0x5678) };
    const LOAD: Action = Action::Assign { to: Operand::Register(AX), from: Operand::Other };

    /// The length, the action and the constant of the instruction that `bytes` start with.
    fn summary(bytes: &[u8]) -> Option<(usize, Action, Option<usize>)> {
        let memory = Memory { bytes: bytes.to_vec(), relocations: [3].into(), ..Memory::default() };
        let Instruction { span, action, constant } = Instruction::at(&memory, 0)?;
        Some((span.len(), action, constant.map(|constant| constant.value)))
    }

    #[test]
    fn constants_are_told_from_addresses() {
        // `cmp word [1234h], 8`, `mov word [si], 5678h` and `mov ax, es:[1234h]`.
        assert_eq!(summary(b"\x83\x3E\x34\x12\x08"), Some((5, Action::Compare, Some(8))));
        assert_eq!(summary(b"\xC7\x04\x78\x56"), Some((4, STORE, Some(0x5678))));
        assert_eq!(summary(b"\x26\xA1\x34\x12"), Some((4, LOAD, None)));
        // `test al, 1` has a constant, and `not al` in the same group has none.
        assert_eq!(summary(b"\xF6\xC0\x01"), Some((3, Action::Nothing, Some(1))));
        assert_eq!(
            summary(b"\xF6\xD0\x01"),
            Some((2, Action::Change(Operand::Register(AX)), None))
        );
    }

    #[test]
    fn jumps_and_calls_have_targets() {
        assert_eq!(summary(b"\x74\xFE"), Some((2, Action::Branch(Target::Near(-2)), None)));
        assert_eq!(summary(b"\x9A\x03\0\x02\0"), Some((5, Action::Call(Target::Far(35)), None)));
        assert_eq!(summary(b"\x2E\xFF\xA7\0\x03"), Some((5, Action::Switch(0x300), None)));
        assert_eq!(summary(b"\xE9\x01"), None);
    }
}
