//! Unpacks programs that were packed with PKLITE 1.00 to 2.01.
//!
//! After the stub come a [`stream`], the relocations, and a footer with the real SS, SP, CS and IP.
//! In the stream, control bit 0 announces a literal byte, and control bit 1 a copy. A copy is a
//! code for its length, a code for its distance's high byte, and its distance's low byte.
//!
//! Stubs differ and may be scrambled, so the stream's start and [`Mode`] are found by trial. Only
//! the right ones lead to a footer at the image's end. A trial that fails is no error, which is why
//! the functions for it return `Option`.

use std::ops::RangeInclusive;

use memchr::memmem;

use super::mz::{self, HEADER_SIZE, Header, PARAGRAPH, Registers};
use super::stream::{self, MAX_IMAGE_LEN, StreamReader};
use crate::bytes::Reader;
use crate::{Error, Result};

pub(super) const NAME: &str = "PKLITE";

/// The entry point of every packed program is FFF0:0100, which is the first byte of the image.
const ENTRY_CS: u16 = 0xFFF0;
const ENTRY_IP: u16 = 0x100;
/// The opcode of `push ax`, which some stubs start with.
const PUSH_AX: u8 = 0x50;
/// The opcode of `mov ax, imm16`. With it, the stub's entry code loads the number of paragraphs
/// that it then checks the free memory for.
const MOV_AX: u8 = 0xB8;
/// The opcode of `mov dx, imm16`, which follows the `mov ax` in a stub that starts with that.
const MOV_DX: u8 = 0xBA;

/// The offsets in the image at which the stream may start, on a paragraph.
const STREAM_STARTS: RangeInclusive<usize> = 0x100..=0x3F0;

const MIN_COPY_LEN: usize = 2;
/// The codes for a copy's length, from 2 up, with their bits in reading order. The last code is an
/// escape: a byte follows, which is added to that code's length.
const SMALL_MODE_LENGTH_CODES: &str = "010 00 100 101 1100 1101 1110 1111 011";
/// The codes that take the place of [`SMALL_MODE_LENGTH_CODES`] in large mode.
const LARGE_MODE_LENGTH_CODES: &str = "10 11 000 0010 0011 0100 01010 01011 01100 011010 011011 \
    0111010 0111011 0111100 01111010 01111011 01111100 011111010 011111011 011111100 011111101 \
    011111110 011111111 011100";
/// The most bits that a code for a length or a distance has.
const MAX_CODE_LEN: usize = 9;

/// The two options that a program can be packed with.
#[derive(Clone, Copy, PartialEq)]
struct Mode {
    /// In extra mode, literals are scrambled, and relocations are stored in a shorter form.
    is_extra: bool,
    /// In large mode, lengths have other codes.
    is_large: bool,
}

impl Mode {
    const ALL: [Self; 4] = [
        Self { is_extra: false, is_large: false },
        Self { is_extra: false, is_large: true },
        Self { is_extra: true, is_large: false },
        Self { is_extra: true, is_large: true },
    ];

    /// The mode that the version word after the header states. That word may have been wiped.
    fn stated_in(file: &[u8]) -> Self {
        const EXTRA_FLAG: u16 = 0x1000;
        const LARGE_FLAG: u16 = 0x2000;

        let version = Reader::at(file, HEADER_SIZE).u16().unwrap_or(0);
        Self { is_extra: version & EXTRA_FLAG != 0, is_large: version & LARGE_FLAG != 0 }
    }
}

/// The result of a trial that has worked.
struct Program {
    mode: Mode,
    image: Vec<u8>,
    relocations: Vec<usize>,
    registers: Registers,
}

impl Program {
    fn has_entry_point_in_image(&self) -> bool {
        let Registers { cs, ip, .. } = self.registers;
        // CS may be negative, and the address then wraps around.
        let entry_point = (usize::from(cs) * PARAGRAPH + usize::from(ip)) % MAX_IMAGE_LEN;
        entry_point < self.image.len()
    }
}

/// Whether a program is packed with any version of PKLITE.
pub(super) fn is_packed(file: &[u8], header: &Header) -> bool {
    // A file that is cut short is reported as that, and not as packed.
    let Ok(image) = header.image_range(file) else { return false };
    has_stub_entry(header, &file[image.start..]) || has_notice(file, header)
}

/// Whether `code`, the start of the image, is the program's entry point and begins as a stub does.
/// This holds even if the copyright notice was wiped.
fn has_stub_entry(header: &Header, code: &[u8]) -> bool {
    header.registers.cs == ENTRY_CS
        && header.registers.ip == ENTRY_IP
        && matches!(code, [MOV_AX, _, _, MOV_DX, ..] | [PUSH_AX, MOV_AX, _, _, ..])
}

/// Whether PKLITE's copyright notice follows the header of a program that is still packed.
fn has_notice(file: &[u8], header: &Header) -> bool {
    const NOTICE_END: usize = 0x60;
    /// Some unpackers leave the notice in place, but their output has more relocations than this.
    const MAX_STUB_RELOCATIONS: u16 = 2;

    let notice = file[HEADER_SIZE..file.len().min(NOTICE_END)].to_ascii_uppercase();
    memmem::find(&notice, NAME.as_bytes()).is_some()
        && header.relocation_count <= MAX_STUB_RELOCATIONS
}

/// Unpacks `file`, and gives a whole program that runs in its place.
pub(super) fn unpack(file: &[u8], header: &Header) -> Result<Vec<u8>> {
    let image_range = header.image_range(file)?;
    let overlay = &file[image_range.end..];
    let packed_image = &file[image_range];
    let Some(program) = best_trial(packed_image, Mode::stated_in(file)) else {
        return Err(Error::unsupported(
            "it is packed with PKLITE, and is either damaged or from a version that cannot \
             be read, such as 1.20. Unpack it first: run Deark, or UNP in DOSBox, on a copy \
             of the EXE. Then use that copy in place of the packed EXE",
        ));
    };

    let mut header = *header;
    header.registers = program.registers;
    header.min_extra_paragraphs = extra_paragraphs_needed(packed_image, &program);
    header.max_extra_paragraphs = header.max_extra_paragraphs.max(header.min_extra_paragraphs);
    header.write_program(&program.relocations, program.image, overlay)
}

/// Tries every mode at every start, and gives the most likely of the results.
///
/// More than one trial can work, since a short list of relocations may parse in both forms. A
/// result that can run is preferred, and then one in the mode that the file states.
fn best_trial(packed_image: &[u8], stated_mode: Mode) -> Option<Program> {
    let flaws =
        |program: &Program| (!program.has_entry_point_in_image(), program.mode != stated_mode);

    let mut best: Option<Program> = None;
    for mode in Mode::ALL {
        for start in STREAM_STARTS.step_by(PARAGRAPH) {
            if let Some(program) = try_unpack(Reader::at(packed_image, start), mode)
                && best.as_ref().is_none_or(|best| flaws(&program) < flaws(best))
            {
                best = Some(program);
            }
        }
    }
    best
}

/// Works out a safe amount of memory to ask for after the unpacked image: enough for what the stub
/// checks for, and for the stack.
fn extra_paragraphs_needed(packed_image: &[u8], program: &Program) -> u16 {
    const SPARE_PARAGRAPHS: usize = 16;

    let checked_end = paragraphs_checked_by_stub(packed_image).unwrap_or(0) + SPARE_PARAGRAPHS;
    let Registers { ss, sp, .. } = program.registers;
    let stack_end = usize::from(ss) + usize::from(sp).div_ceil(PARAGRAPH);

    let extra = checked_end.max(stack_end).saturating_sub(program.image.len() / PARAGRAPH);
    extra.try_into().unwrap_or(u16::MAX)
}

/// Reads the operand of the [`MOV_AX`] among the stub's first instructions, if there is one.
fn paragraphs_checked_by_stub(packed_image: &[u8]) -> Option<usize> {
    const SEARCHED_BYTES: usize = 8;

    let opcode = packed_image.iter().take(SEARCHED_BYTES).position(|&byte| byte == MOV_AX)?;
    Reader::at(packed_image, opcode + 1).number(2).ok()
}

/// Makes one trial: reads a stream, relocations and a footer, which must use up `input`.
fn try_unpack(input: Reader<'_>, mode: Mode) -> Option<Program> {
    // Padding before the stream would pass for literals.
    if input.rest().starts_with(&[0; PARAGRAPH]) {
        return None;
    }
    let mut reader = StreamReader::new(input).ok()?;
    let image = expand_image(&mut reader, mode)?;
    let relocations = read_relocations(&mut reader.input, mode).ok()?;
    let registers = read_footer(&mut reader.input).ok()?;

    let is_at_the_end = reader.input.rest().len() < PARAGRAPH;
    if !is_at_the_end || image.is_empty() || !mz::relocations_fit(&relocations, &image) {
        return None;
    }
    Some(Program { mode, image, relocations, registers })
}

/// Expands the stream, and leaves `reader` just after its end.
fn expand_image(reader: &mut StreamReader<'_>, mode: Mode) -> Option<Vec<u8>> {
    // These three bytes have a special meaning after the escape code.
    const END_OF_STREAM: usize = 0xFF;
    const NO_OPERATION: usize = 0xFE;
    const STORED_AREA: usize = 0xFD;

    let length_codes =
        if mode.is_large { LARGE_MODE_LENGTH_CODES } else { SMALL_MODE_LENGTH_CODES };
    let length_codes: Vec<usize> = length_codes.split_whitespace().map(parse_code).collect();
    let escape_index = length_codes.len() - 1;

    let mut image = Vec::new();
    while image.len() <= MAX_IMAGE_LEN {
        let is_literal = reader.read_bit().ok()? == 0;
        if is_literal {
            let key = if mode.is_extra { reader.bits_left() } else { 0 };
            image.push(reader.input.u8().ok()? ^ key);
            continue;
        }

        let index = read_code(reader, |code| length_codes.iter().position(|&known| known == code))?;
        let mut len = MIN_COPY_LEN + index;
        if index == escape_index {
            match reader.input.number(1).ok()? {
                END_OF_STREAM => return Some(image),
                NO_OPERATION if mode.is_large => continue,
                // No game has been seen to use an area that is stored uncompressed.
                STORED_AREA if mode.is_large => return None,
                added_len => len += added_len,
            }
        }

        // The shortest copy has no code for its distance's high byte.
        let high = if len == MIN_COPY_LEN { 0 } else { read_code(reader, distance_high_byte)? };
        let low = reader.input.number(1).ok()?;
        stream::append_copy(&mut image, 256 * high + low, len)?;
    }
    None
}

/// Turns digits such as `010` into a number. A 1 is put in front, so that leading zeros count.
fn parse_code(digits: &str) -> usize {
    digits.bytes().fold(1, |code, digit| code << 1 | usize::from(digit == b'1'))
}

/// Reads control bits until they form a code that `look_up` knows, and gives that code's value.
///
/// `look_up` gets the bits with a 1 in front, as from [`parse_code`].
fn read_code(
    reader: &mut StreamReader<'_>,
    look_up: impl Fn(usize) -> Option<usize>,
) -> Option<usize> {
    let mut code = 1;
    for _ in 0..MAX_CODE_LEN {
        code = code << 1 | reader.read_bit().ok()?;
        if let Some(value) = look_up(code) {
            return Some(value);
        }
    }
    None
}

/// The high byte of a distance that `code` stands for. The codes have a 1 in front, and those of
/// one length stand for values in a row.
fn distance_high_byte(code: usize) -> Option<usize> {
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

/// What stands before a group of relocations, which are u16 offsets in one segment.
struct RelocationGroup {
    count: usize,
    segment: usize,
}

fn read_relocations(table: &mut Reader<'_>, mode: Mode) -> Result<Vec<usize>> {
    /// Groups count towards this limit too, so that empty ones cannot run on for long.
    const MAX_ITEMS: usize = 0x1_0000;

    let mut addresses = Vec::new();
    let mut group_count = 0;
    while let Some(group) = read_relocation_group(table, mode, group_count)? {
        let offsets = table.numbers(2, group.count)?;
        addresses.extend(offsets.iter().map(|offset| group.segment * PARAGRAPH + offset));
        group_count += 1;
        if addresses.len() + group_count > MAX_ITEMS {
            return Err(Error::damaged("there are too many relocations"));
        }
    }
    Ok(addresses)
}

/// Reads the start of group number `index`, or returns `None` at the end of the table.
///
/// A group starts with a count byte and a u16 segment, and a count of 0 ends the table. In extra
/// mode it starts with a u16 count alone, FFFF ends the table, and the segment grows by itself.
fn read_relocation_group(
    table: &mut Reader<'_>,
    mode: Mode,
    index: usize,
) -> Result<Option<RelocationGroup>> {
    const EXTRA_MODE_SEGMENT_STEP: usize = 0x0FFF;

    let group = if mode.is_extra {
        match table.number(2)? {
            0xFFFF => None,
            count => Some(RelocationGroup { count, segment: index * EXTRA_MODE_SEGMENT_STEP }),
        }
    } else {
        match table.number(1)? {
            0 => None,
            count => Some(RelocationGroup { count, segment: table.number(2)? }),
        }
    };
    Ok(group)
}

fn read_footer(footer: &mut Reader<'_>) -> Result<Registers> {
    Ok(Registers { ss: footer.u16()?, sp: footer.u16()?, cs: footer.u16()?, ip: footer.u16()? })
}
