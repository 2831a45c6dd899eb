//! The texts of Keen 1 to 3, whose bytes are not code page 437 but cells of the game's font.
//!
//! Each byte becomes one character, so that a text can be edited without losing any:
//!
//! | Bytes | Are shown as |
//! | --- | --- |
//! | Tab, line feed and printable ASCII | Themselves |
//! | Other control codes | Their Unicode pictures, such as `␟` |
//! | From 127 | The braille pattern of that number: one character wide, and like no letter |

use crate::{Error, Result, cp437};

/// The byte that ends a text.
pub(crate) const END_MARK: u8 = 0x1A;

/// The Unicode picture of control code 0. Those of the other control codes follow it.
const FIRST_CONTROL_PICTURE: u32 = 0x2400;
/// The braille pattern with number 0. The other 255 patterns follow it.
const FIRST_BRAILLE_PATTERN: u32 = 0x2800;

/// Decodes a text up to its end mark. Each CRLF becomes `\n`.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let cells = bytes.iter().take_while(|&&byte| byte != END_MARK);
    let text: String = cells.map(|&cell| cell_to_char(cell)).collect();
    text.replace("␍\n", "\n")
}

/// Encodes a text with CRLF line ends, and adds the end mark.
pub(crate) fn encode(text: &str) -> Result<Vec<u8>> {
    let lines = text.trim_end_matches(char::from(END_MARK)).split('\n');
    let mut bytes = Vec::new();
    for (line_number, line) in (1..).zip(lines) {
        if line_number > 1 {
            bytes.extend(b"\r\n");
        }
        for (column, character) in cp437::plain_characters(line) {
            match char_to_cell(character) {
                Some(cell) if cell != END_MARK => bytes.push(cell),
                _ => return Err(missing_character(character, line_number, column)),
            }
        }
    }
    bytes.push(END_MARK);
    Ok(bytes)
}

fn missing_character(character: char, line_number: usize, column: usize) -> Error {
    let character = cp437::describe(character);
    Error::invalid(format!(
        "line {line_number}, column {column}: the game's font has no {character}. Use \
         another character"
    ))
}

fn cell_to_char(cell: u8) -> char {
    let code_point = match cell {
        b'\t' | b'\n' | b' '..=b'~' => return cell.into(),
        ..b' ' => FIRST_CONTROL_PICTURE + u32::from(cell),
        _ => FIRST_BRAILLE_PATTERN + u32::from(cell),
    };
    // Every code point in those two blocks is a valid character.
    char::from_u32(code_point).unwrap_or_default()
}

/// The cell that `character` stands for. A control code may be given as itself or as its picture.
fn char_to_cell(character: char) -> Option<u8> {
    let code_point = u32::from(character);
    let cell = code_point as u8;
    let unicode_block = code_point & !0xFF;
    let is_cell = match unicode_block {
        0 => cell.is_ascii(),
        FIRST_CONTROL_PICTURE => cell < b' ',
        FIRST_BRAILLE_PATTERN => cell > b'~',
        _ => false,
    };
    is_cell.then_some(cell)
}
