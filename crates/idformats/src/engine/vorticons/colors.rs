//! Works out the colours that a mod's patch gives Keen 1 to 3.
//!
//! The game fades in through a table of four rows of 17 bytes. A row names one of the video card's
//! colour registers for each of the game's 16 colours, and one for the border. The last row is the
//! one that stays.
//!
//! A patch may change that row, or call the BIOS to put other colours into a VGA card's registers.

use memchr::memmem;

use crate::asset::Palette;
use crate::engine::fields::colors::{ROW_LEN, color_of_register};
use crate::engine::region::Program;
use crate::engine::segments::data_segment;
use crate::exe::Memory;

/// The red, green and blue of one colour.
type Rgb = [u8; 3];

const COLOR_COUNT: usize = 16;
/// How many colour registers a row can name.
const REGISTER_COUNT: usize = 64;

// The registers that the stock table names.
const ALL_BLACK: [u8; 8] = [0; 8];
const DIM_COLORS: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
const BRIGHT_COLORS: [u8; 8] = [0x18, 0x19, 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F];
const BORDER_COLOR: u8 = 3;

/// The function of interrupt 10h that sets CX registers, from number BX on, to the colours at
/// ES:DX.
const SET_REGISTERS: usize = 0x1012;
/// `mov ax, 1012h`, with which a patch's code selects that function.
const SELECT_SET_REGISTERS: [u8; 3] = [0xB8, 0x12, 0x10];

// These limits bound the time spent on crafted input.
const MAX_ROUTINES: usize = 64;
const MAX_INSTRUCTIONS: usize = 64;

/// The 16 colours that the game shows, or `None` if they are EGA's usual ones.
pub(super) fn find(program: &Program<'_>) -> Option<Palette> {
    let ega = Palette::ega();
    let mut registers: Vec<Rgb> =
        (0..REGISTER_COUNT).map(|register| ega.colors()[color_of_register(register)]).collect();
    for address in
        memmem::find_iter(&program.patched.bytes, &SELECT_SET_REGISTERS).take(MAX_ROUTINES)
    {
        emulate_bios_calls(program, address, &mut registers);
    }

    let stock_row = [DIM_COLORS, BRIGHT_COLORS].concat();
    let row = find_last_row(program).unwrap_or(&stock_row);
    let palette = Palette::from_selection(&registers, row);
    if palette == ega { None } else { Some(palette) }
}

/// The registers that the table's last row names, with the mod's patches. The table is found by its
/// third row or else its second, which few patches change.
fn find_last_row<'a>(program: &Program<'a>) -> Option<&'a [u8]> {
    let start = match find_fading_row(program.stock, BRIGHT_COLORS) {
        Some(third_row) => third_row + ROW_LEN,
        None => find_fading_row(program.stock, DIM_COLORS)? + 2 * ROW_LEN,
    };
    program.patched.bytes.get(start..start + COLOR_COUNT)
}

/// The address of the row whose first eight colours are black, and whose others are `second_half`.
fn find_fading_row(memory: &Memory, second_half: [u8; 8]) -> Option<usize> {
    // The search includes the border of the row before.
    let needle = [&[BORDER_COLOR][..], &ALL_BLACK, &second_half, &[BORDER_COLOR]].concat();
    Some(memmem::find(&memory.bytes, &needle)? + 1)
}

/// What the emulated code has loaded into the processor's registers.
#[derive(Default)]
struct Processor {
    ax: Option<usize>,
    bx: Option<usize>,
    cx: Option<usize>,
    dx: Option<usize>,
}

/// Follows the code at `address`, and puts the colours that it sets into `registers`. Stops at the
/// first instruction that does anything but prepare or make such a call to the BIOS.
fn emulate_bios_calls(program: &Program<'_>, mut address: usize, registers: &mut [Rgb]) {
    let memory = program.patched;
    let Some(data_start) = data_segment(program.stock) else { return };
    let mut processor = Processor::default();

    for _ in 0..MAX_INSTRUCTIONS {
        let Some(code) = memory.bytes.get(address..) else { return };
        match *code {
            // `mov` of a word into AX, CX, DX or BX.
            [opcode @ 0xB8..=0xBB, ..] => {
                let operand = memory.word(address + 1);
                match opcode {
                    0xB8 => processor.ax = operand,
                    0xB9 => processor.cx = operand,
                    0xBA => processor.dx = operand,
                    _ => processor.bx = operand,
                }
                address += 3;
            }
            // `mov dx, ds`, `mov es, dx`, or `push ds; pop es`. They make ES the data segment.
            [0x8C, 0xDA, ..] | [0x8E, 0xC2, ..] | [0x1E, 0x07, ..] => address += 2,
            // `int 10h`.
            [0xCD, 0x10, ..] => {
                let Some(call) = decode_call(&processor, memory, data_start) else { return };
                let changed_registers = registers.iter_mut().skip(call.first_register);
                for (register, color) in changed_registers.zip(call.colors.colors()) {
                    *register = *color;
                }
                address += 2;
            }
            _ => return,
        }
    }
}

/// The arguments of one call to [`SET_REGISTERS`].
struct SetRegistersCall {
    first_register: usize,
    colors: Palette,
}

/// Reads the arguments of a call to the BIOS. Returns `None` if the call is to another function, or
/// if its arguments are not all known.
fn decode_call(
    processor: &Processor,
    memory: &Memory,
    data_start: usize,
) -> Option<SetRegistersCall> {
    if processor.ax? != SET_REGISTERS {
        return None;
    }
    let table_start = data_start + processor.dx?;
    let table_len = size_of::<Rgb>() * processor.cx?;
    let (colors, _) = memory.bytes.get(table_start..table_start + table_len)?.as_chunks();
    Some(SetRegistersCall { first_register: processor.bx?, colors: Palette::from_six_bit(colors) })
}
