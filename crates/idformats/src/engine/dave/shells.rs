//! Finds how many shells Dave's gun holds, and keeps their picture right if that is more than 8.
//!
//! The game draws the shells as the sprite `ammo_0` plus their number. There are sprites for up to
//! 8, and Dave's own come next. So with more shells, 16 bytes of the drawing code are replaced by
//! others that stop at `ammo_8`.

use crate::asset::Role;
use crate::engine::fields::{Code, Figure, Sheet, Unit};

/// In the routine that loads a shell: counts the shells up, and compares them with a full gun's.
pub(super) const LOAD_SHELL: &str = "FF06<shells> A1(shells) 3D[shells when loading] 75";

/// In `PlayerThink`: if the gun is not full, adds the frame's tics to the time that Dave has stood
/// still, and compares that with the wait before he reloads.
pub(super) const START_RELOADING: &str = "\
    833E(shells)[shells when standing:1] 7D.. \
    A1<time stood> 0306.... A3(time stood) 833E(time stood)[gun.reload_wait:1] 7E";

/// In `GameLoop`: fills the gun when a level starts, and then allows the debugging keys.
pub(super) const FILL_GUN: &str = "C706(shells)[shells at the start] C706....0100";

/// In `PlayLoop`: adds the number of `ammo_0`, which is 19, to the shells.
const PICK_PICTURE: &str = "A1(shells) 051300 50";

/// In `QueueSpriteAt`, which draws nothing but the shells: multiplies the sprite's number by 4 and
/// pushes it. One of the two pieces of code below follows.
const DRAW_PICTURE: &str = "8946FE 8B4608 D1E0 D1E0 50";

/// Adds 1 to the pushed number if bit 2 of the position in SI is set, and puts the sum into DI.
const STOCK_CODE: [u8; 16] = [
    0x8B, 0xC6, // mov ax, si
    0x25, 0x07, 0x00, // and ax, 7
    0xBB, 0x04, 0x00, // mov bx, 4
    0x99, // cwd
    0xF7, 0xFB, // idiv bx
    0x5A, // pop dx
    0x03, 0xD0, // add dx, ax
    0x8B, 0xFA, // mov di, dx
];

/// Does the same, but first lowers the number to that of `ammo_8`, which is 4 * 27 or 6Ch.
const CAPPED_CODE: [u8; 16] = [
    0x5F, // pop di
    0x83, 0xFF, 0x6C, // cmp di, 6Ch
    0x76, 0x03, // jbe past the next instruction
    0xBF, 0x6C, 0x00, // mov di, 6Ch
    0xF7, 0xC6, 0x04, 0x00, // test si, 4
    0x74, 0x01, // jz past the next instruction
    0x47, // inc di
];

/// The most shells that have a picture.
const MOST_DRAWN: i64 = 8;

const SHELLS: Unit =
    Unit::count(1, 99, "shells (the screen shows at most 8)").with_role(Role::Player);

/// Adds the setting `gun.shells`. `code` must have learnt the three public patterns of this file.
pub(super) fn add(sheet: &mut Sheet, code: &Code<'_>) {
    let copies = ["shells when loading", "shells when standing", "shells at the start"];
    let shells = Figure::from_copies(copies.map(|name| code.figure(name)));
    let with_drawing = match (shells, find_drawing_code(code)) {
        // A figure writes at most 8 bytes to one place.
        (Some(shells), Some(address)) => Some(
            shells
                .also_decides(address..address + 8, |count| half_of_drawing_code(count, 0))
                .also_decides(address + 8..address + 16, |count| half_of_drawing_code(count, 1)),
        ),
        _ => None,
    };
    sheet.add("gun.shells", &SHELLS, with_drawing);
}

/// The address of the code that picks the picture, if it is one of the two known pieces.
fn find_drawing_code(code: &Code<'_>) -> Option<usize> {
    code.unique_captures(PICK_PICTURE, 0..code.data_start)?;
    let mut addresses = Vec::new();
    for found in code.all_matches(DRAW_PICTURE) {
        let rest = &code.memory.bytes[found.end..];
        if rest.starts_with(&STOCK_CODE) || rest.starts_with(&CAPPED_CODE) {
            addresses.push(found.end);
        }
    }
    if let [only] = addresses[..] { Some(only) } else { None }
}

/// One half of the code for a gun that holds `shell_count` shells, as a number.
fn half_of_drawing_code(shell_count: i64, half: usize) -> i64 {
    let code = if shell_count > MOST_DRAWN { CAPPED_CODE } else { STOCK_CODE };
    let (halves, _) = code.as_chunks();
    i64::from_le_bytes(halves[half])
}
