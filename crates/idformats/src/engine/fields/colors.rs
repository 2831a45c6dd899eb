//! The settings that say which of EGA's 16 colours each entry of Keen's palette shows.
//!
//! The game fades the screen by loading the rows of a table one after another. A row has 17 bytes:
//! the number of one of the video card's colour registers for each entry, and one for the border.
//!
//! Rows 0 to 2 lead up from black, and row 3 stays while the game is played. Keen 4 to 6 have two
//! more rows, which lead on to white.

use super::figure::{Encoder, Figure, Place};
use super::unit::NamedValue;
use super::{Code, Sheet, Unit};
use crate::asset::Palette;

/// The bytes in one row of the table.
pub(crate) const ROW_LEN: usize = 17;
/// The row that stays while the game is played.
const LASTING_ROW: usize = 3;

/// The names of EGA's colours. The palette's entries are named after the colours that they show in
/// the stock game.
const COLOR_NAMES: [&str; 16] = [
    "black",
    "blue",
    "green",
    "cyan",
    "red",
    "magenta",
    "brown",
    "light_gray",
    "dark_gray",
    "light_blue",
    "light_green",
    "light_cyan",
    "light_red",
    "light_magenta",
    "yellow",
    "white",
];

/// The colours from this one up are the bright forms of the colours before it.
const FIRST_BRIGHT: i64 = 8;
/// The bit of a register's number that makes its colour bright.
const BRIGHT_BIT: i64 = 0x10;
const BLACK_REGISTER: i64 = 0;
const WHITE_REGISTER: i64 = 0x1F;

/// For each row of the table, the register that it has for an entry that shows `color`.
const REGISTER_IN_ROW: [Encoder; 6] = [
    |_| BLACK_REGISTER,
    |color| if color < FIRST_BRIGHT { BLACK_REGISTER } else { color - FIRST_BRIGHT },
    |color| if color < FIRST_BRIGHT { BLACK_REGISTER } else { color + BRIGHT_BIT },
    |color| if color < FIRST_BRIGHT { color } else { color + BRIGHT_BIT },
    |color| if color < FIRST_BRIGHT { color } else { WHITE_REGISTER },
    |_| WHITE_REGISTER,
];

/// `mov ax, 1012h`, which selects the BIOS function that puts new colours into the registers.
/// The stock games have no such call, but a mod's patch may add one anywhere.
const LOADS_REGISTERS: &str = "B81210";

/// Adds the section `[colors]` to a sheet. `table` is the address of the table, if that was found.
pub(crate) fn add(sheet: &mut Sheet, code: &Code<'_>, table: Option<usize>, row_count: usize) {
    let image = &code.memory.bytes;
    let Some(table) = table.filter(|&table| is_readable(code, table, row_count)) else {
        sheet.leave_out("colors");
        return;
    };

    let unit = color_unit();
    for (entry, name) in COLOR_NAMES.into_iter().enumerate() {
        let figure = entry_figure(image, table + entry, row_count);
        sheet.add(&format!("colors.{name}"), &unit, Some(figure));
    }
}

/// The colours that the table at `table` gives the game, if that can be told.
pub(crate) fn palette(code: &Code<'_>, table: usize) -> Option<Palette> {
    if !is_readable(code, table, LASTING_ROW + 1) {
        return None;
    }
    let row = &code.memory.bytes[table + LASTING_ROW * ROW_LEN..][..COLOR_NAMES.len()];
    let colors: Vec<u8> =
        row.iter().map(|&register| color_of_register(register.into()) as u8).collect();
    Some(Palette::from_selection(Palette::ega().colors(), &colors))
}

/// Whether the table lies in the image, and its registers show EGA's colours. They do not in a mod
/// that loads colours of its own.
fn is_readable(code: &Code<'_>, table: usize, row_count: usize) -> bool {
    let image_len = code.memory.bytes.len();
    table + row_count * ROW_LEN <= image_len
        && code.matches_in(LOADS_REGISTERS, 0..image_len).is_empty()
}

/// The unit whose values are the names of the colours.
fn color_unit() -> Unit {
    let colors = (0..).zip(COLOR_NAMES).map(|(color, name)| NamedValue::without_file(color, name));
    Unit::named("the name of a colour (any key of this section)", colors.collect())
}

/// The colour of the entry whose byte in row 0 is at `first_address`. An edit goes to every row.
fn entry_figure(image: &[u8], first_address: usize, row_count: usize) -> Figure {
    let mut places = Vec::new();
    for (row, encode) in REGISTER_IN_ROW.into_iter().enumerate().take(row_count) {
        let address = first_address + row * ROW_LEN;
        places.push(Place { span: address..address + 1, encode });
    }

    let register = image[first_address + LASTING_ROW * ROW_LEN];
    Figure::derived(color_of_register(register.into()) as i64, places)
}

/// Which of EGA's 16 colours a register shows, unless a program has loaded another into it.
///
/// In the video modes with 200 lines, bits 0 to 2 of the register's number are the colour, and
/// bit 4 makes it bright. Bits 3 and 5 do nothing.
pub(crate) fn color_of_register(register: usize) -> usize {
    let dim_color = register & 0b111;
    let is_bright = register & BRIGHT_BIT as usize != 0;
    if is_bright { dim_color + FIRST_BRIGHT as usize } else { dim_color }
}
