//! The colours that a patch gives Keen 1 to 3.
//!
//! The game fades through four rows of 17 bytes, which name a register of the card for each of its
//! 16 colours and the border. The last row is the one that stays. A patch may change that, or call
//! the BIOS to put other colours into a VGA card's registers.

use memchr::memmem;

use crate::asset::Palette;
use crate::engine::fields::colors::{ROW_LEN, color_of_register};
use crate::engine::region::Program;
use crate::engine::texts::data_segment;

const DIM: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
const BRIGHT: [u8; 8] = [0x18, 0x19, 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F];
const REGISTERS: usize = 64;
/// The function of interrupt 10h that sets CX registers from BX on, to the colours at ES:DX.
const SET_REGISTERS: usize = 0x1012;

/// `None` if they are the usual ones.
pub(super) fn find(program: &Program<'_>) -> Option<Palette> {
    let usual = Palette::ega();
    let mut registers: Vec<[u8; 3]> =
        (0..REGISTERS).map(|number| usual.colors()[color_of_register(number)]).collect();
    let load = [0xB8, SET_REGISTERS as u8, (SET_REGISTERS >> 8) as u8];
    for at in memmem::find_iter(&program.now.bytes, &load).take(REGISTERS) {
        follow_calls(program, at, &mut registers);
    }
    let stock_row = [DIM, BRIGHT].concat();
    let row = last_row(program).unwrap_or(&stock_row);
    Some(Palette::picked(&registers, row)).filter(|palette| *palette != usual)
}

/// It is found by the second row or the third, which few patches change.
fn last_row<'a>(program: &Program<'a>) -> Option<&'a [u8]> {
    let after = |row: [u8; 8], rows: usize| {
        let at = memmem::find(&program.stock.bytes, &[&[3], &[0; 8][..], &row, &[3]].concat())?;
        Some(at + 1 + rows * ROW_LEN)
    };
    let at = after(BRIGHT, 1).or_else(|| after(DIM, 2))?;
    program.now.bytes.get(at..at + 16)
}

/// Follows the code at `at` for as long as it only loads registers and calls the BIOS.
fn follow_calls(program: &Program<'_>, mut at: usize, registers: &mut [[u8; 3]]) -> Option<()> {
    let bytes = &program.now.bytes;
    let data = data_segment(program.stock)?;
    // AX, CX, DX and BX, in the order of their opcodes.
    let mut values = [None; 4];
    for _ in 0..REGISTERS {
        match *bytes.get(at..)? {
            [opcode @ 0xB8..=0xBB, ..] => {
                values[usize::from(opcode - 0xB8)] = program.now.word(at + 1);
                at += 3;
            }
            // ES is made the data segment, by way of DX or the stack.
            [0x8C, 0xDA, ..] | [0x8E, 0xC2, ..] | [0x1E, 0x07, ..] => at += 2,
            [0xCD, 0x10, ..] => {
                let [Some(SET_REGISTERS), Some(count), Some(table), Some(first)] = values else {
                    return None;
                };
                let colors =
                    Palette::widen(bytes.get(data + table..)?.get(..3 * count)?.as_chunks().0);
                registers
                    .iter_mut()
                    .skip(first)
                    .zip(colors.colors())
                    .for_each(|(old, new)| *old = *new);
                at += 2;
            }
            _ => return None,
        }
    }
    Some(())
}
