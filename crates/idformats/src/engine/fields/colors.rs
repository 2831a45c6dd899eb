//! Which of the 16 colours each of Keen's entries shows.
//!
//! The game fades through rows of 17 bytes, each with a register of the card for every entry and
//! the border. Rows 0 to 2 lead up from black, row 3 stays, and Keen 4 to 6 have two towards white.

use super::figure::{Figure, Part};
use super::{Code, Sheet, Unit};

pub(crate) const ROW: usize = 17;
const NAMES: &str = "black blue green cyan red magenta brown light_gray dark_gray light_blue \
    light_green light_cyan light_red light_magenta yellow white";
const WHITE: i64 = 0x1F;
/// Each row's register for a colour.
const FADES: [Part; 6] = [
    |_| 0,
    |color| if color < 8 { 0 } else { color - 8 },
    |color| if color < 8 { 0 } else { color + 0x10 },
    |color| if color < 8 { color } else { color + 0x10 },
    |color| if color < 8 { color } else { WHITE },
    |_| WHITE,
];

/// `table` is the first of `rows`.
pub(crate) fn add(sheet: &mut Sheet, code: &Code<'_>, table: Option<usize>, rows: usize) {
    // A mod that loads colours of its own into the registers has none of these.
    let table = table.filter(|_| code.within("B81210", 0..code.memory.bytes.len()).is_empty());
    let Some(table) = table.filter(|table| table + rows * ROW <= code.memory.bytes.len()) else {
        return sheet.leave_out("colors");
    };
    let choices = (0..).zip(NAMES.split(' ')).map(|(color, name)| (color, None, name.into()));
    let unit = Unit::named("one of the names on the left", choices);
    for (entry, name) in NAMES.split(' ').enumerate() {
        let register = code.memory.bytes[table + 3 * ROW + entry];
        let places = (table + entry..).step_by(ROW).map(|at| at..at + 1).zip(FADES).take(rows);
        let figure = Figure::derived(color_of(register.into()) as i64, places.collect());
        sheet.add(&format!("colors.{name}"), &unit, Some(figure));
    }
}

/// With 200 lines, bit 4 of a register's number makes it bright, and bits 3 and 5 do nothing.
pub(crate) fn color_of(register: usize) -> usize {
    register & 7 | (register & 16) >> 1
}
