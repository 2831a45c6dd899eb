//! PKLITE 1.00 to 2.01. After the stub come the stream, the relocations, and a footer with the real
//! SS, SP, CS and IP.
//!
//! Stubs differ and may be scrambled, so the stream's start and mode are found by trial: only the
//! right ones lead to a footer at the image's end.

use std::ops::RangeInclusive;

use super::mz::{HEADER_SIZE, Header, PARAGRAPH};
use super::stream::{self, Bits, MAX_IMAGE};
use crate::bytes::Reader;
use crate::{Error, Result};

const STARTS: RangeInclusive<usize> = 0x100..=0x3F0;

/// The codes for lengths from 2, in reading order. The last is the escape to a byte.
const SMALL: &str = "010 00 100 101 1100 1101 1110 1111 011";
const LARGE: &str = "10 11 000 0010 0011 0100 01010 01011 01100 011010 011011 0111010 0111011 \
    0111100 01111010 01111011 01111100 011111010 011111011 011111100 011111101 011111110 \
    011111111 011100";

#[derive(Clone, Copy, PartialEq)]
struct Mode {
    /// Literals are scrambled, and relocations are shorter.
    extra: bool,
    large: bool,
}

struct Program {
    image: Vec<u8>,
    relocations: Vec<usize>,
    /// SS, SP, CS and IP.
    registers: Vec<u16>,
}

impl Program {
    fn starts_in_image(&self) -> bool {
        let entry = usize::from(self.registers[2]) * PARAGRAPH + usize::from(self.registers[3]);
        entry % MAX_IMAGE < self.image.len()
    }
}

/// Gives the whole unpacked program.
pub(super) fn unpack(file: &[u8], header: &Header) -> Result<Vec<u8>> {
    let span = header.image(file)?;
    let packed = &file[span.clone()];
    let modes = [false, true]
        .into_iter()
        .flat_map(|extra| [false, true].map(|large| Mode { extra, large }));
    let trials = modes.flat_map(|mode| STARTS.step_by(PARAGRAPH).map(move |start| (mode, start)));
    let fits =
        trials.filter_map(|(mode, start)| Some((mode, read(Reader::at(packed, start), mode)?)));
    // A short list of relocations may parse in both forms. The header's word can be wiped.
    let version = Reader::at(file, HEADER_SIZE).u16().unwrap_or(0);
    let stated = Mode { extra: version & 0x1000 != 0, large: version & 0x2000 != 0 };
    let best = fits.min_by_key(|(mode, program)| (!program.starts_in_image(), *mode != stated));
    let (_, Program { image, relocations, registers }) = best.ok_or_else(|| {
        Error::unsupported(
            "it is packed with PKLITE, but is damaged or of a kind that cannot be read, such as \
             1.20. Unpack it first, with UNP in DOSBox or with Deark, and put the result in its \
             place",
        )
    })?;

    let mut real = *header;
    real.ss = registers[0];
    real.sp = registers[1];
    real.cs = registers[2];
    real.ip = registers[3];
    // The stub starts by loading AX with the paragraphs that it checks for. They cover the stack
    // too.
    let operand = packed.iter().take(8).position(|&byte| byte == 0xB8).map(|at| at + 1);
    let checked = operand.and_then(|at| Reader::at(packed, at).number(2).ok()).unwrap_or(0);
    let stack = usize::from(registers[0]) + usize::from(registers[1]).div_ceil(PARAGRAPH);
    let extra = (checked + 16).max(stack).saturating_sub(image.len() / PARAGRAPH);
    real.min_extra = extra.try_into().unwrap_or(u16::MAX);
    real.max_extra = real.max_extra.max(real.min_extra);

    let mut unpacked = real.write(&relocations, &image)?;
    unpacked.extend(&file[span.end..]);
    Ok(unpacked)
}

fn read(input: Reader<'_>, mode: Mode) -> Option<Program> {
    // Padding before the stream would pass for literals.
    if input.rest().starts_with(&[0; PARAGRAPH]) {
        return None;
    }
    let mut bits = Bits::new(input).ok()?;
    let image = expand(&mut bits, mode)?;
    let relocations = relocations(&mut bits.input, mode).ok()?;
    let registers = bits.input.words(4).ok()?;
    let in_image = relocations.iter().all(|&at| at + 2 <= image.len());
    let fits = in_image && relocations.len() <= u16::MAX.into() && !image.is_empty();
    (fits && bits.input.rest().len() < PARAGRAPH).then_some(Program {
        image,
        relocations,
        registers,
    })
}

fn expand(bits: &mut Bits<'_>, mode: Mode) -> Option<Vec<u8>> {
    let codes = if mode.large { LARGE } else { SMALL }.split_whitespace();
    let codes: Vec<usize> = codes
        .map(|code| code.bytes().fold(1, |bits, bit| bits << 1 | usize::from(bit & 1)))
        .collect();
    let mut image = Vec::new();
    while image.len() <= MAX_IMAGE {
        if bits.next().ok()? == 0 {
            image.push(bits.input.u8().ok()? ^ if mode.extra { bits.left() } else { 0 });
            continue;
        }
        let mut len = 2 + symbol(bits, |code| codes.iter().position(|&other| other == code))?;
        if len == codes.len() + 1 {
            match bits.input.number(1).ok()? {
                0xFF => return Some(image),
                0xFE if mode.large => continue,
                // It begins a stored area, which no game has been seen to use.
                0xFD if mode.large => return None,
                more => len += more,
            }
        }
        let high = if len == 2 { 0 } else { symbol(bits, high_part)? };
        stream::repeat(&mut image, 256 * high + bits.input.number(1).ok()?, len)?;
    }
    None
}

/// Reads bits until `meaning` knows them. It is given them behind a leading 1.
fn symbol(bits: &mut Bits<'_>, meaning: impl Fn(usize) -> Option<usize>) -> Option<usize> {
    let mut code = 1;
    while code < 1 << 9 {
        code = code << 1 | bits.next().ok()?;
        if let Some(value) = meaning(code) {
            return Some(value);
        }
    }
    None
}

/// A distance divided by 256.
fn high_part(code: usize) -> Option<usize> {
    let (first_code, first_value) = match code {
        0b11 => (0b11, 0),
        0b1_0000..=0b1_0001 => (0b1_0000, 1),
        0b10_0100..=0b10_0111 => (0b10_0100, 3),
        0b101_0000..=0b101_0110 => (0b101_0000, 7),
        0b1010_1110..=0b1011_1111 => (0b1010_1110, 14),
        _ => return None,
    };
    Some(code - first_code + first_value)
}

/// Groups of offsets in one segment: a count byte and the segment, or in extra mode a count word,
/// with a segment that grows by itself.
fn relocations(table: &mut Reader<'_>, mode: Mode) -> Result<Vec<usize>> {
    let mut addresses = Vec::new();
    let mut groups = 0;
    loop {
        let (count, segment) = match (mode.extra, table.number(if mode.extra { 2 } else { 1 })?) {
            (false, 0) | (true, 0xFFFF) => return Ok(addresses),
            (false, count) => (count, table.number(2)?),
            (true, count) => (count, 0x0FFF * groups),
        };
        addresses
            .extend(table.numbers(2, count)?.iter().map(|offset| segment * PARAGRAPH + offset));
        groups += 1;
        if addresses.len() + groups > 0x1_0000 {
            return Err(Error::damaged("there are too many relocations"));
        }
    }
}
