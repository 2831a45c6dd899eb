//! The texts of Keen 1 to 3, whose bytes are cells of the font.
//!
//! A control code shows as its Unicode picture. A cell from 128 shows as the braille pattern of its
//! number, which is one character wide and is like no letter.

use crate::{Error, Result, cp437};

pub(crate) const END: u8 = 0x1A;
const CONTROL_PICTURES: u32 = 0x2400;
const BRAILLE: u32 = 0x2800;

pub(crate) fn decode(bytes: &[u8]) -> String {
    let letter = |&byte: &u8| match byte {
        b'\t' | b'\n' | b' '..=b'~' => byte.into(),
        _ => char::from_u32(u32::from(byte) + if byte < b' ' { CONTROL_PICTURES } else { BRAILLE })
            .unwrap_or_default(),
    };
    bytes
        .iter()
        .take_while(|&&byte| byte != END)
        .map(letter)
        .collect::<String>()
        .replace("␍\n", "\n")
}

/// With its end mark.
pub(crate) fn encode(text: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for (number, line) in text.trim_end_matches('\u{1A}').split('\n').enumerate() {
        bytes.extend(if number > 0 { &b"\r\n"[..] } else { &[] });
        for (column, letter) in cp437::spell(line) {
            let byte = match u32::from(letter) {
                code @ (..0x80 | 0x2400..0x2420 | 0x287F..0x2900) => Some(code as u8),
                _ => None,
            };
            bytes.push(byte.filter(|&byte| byte != END).ok_or_else(|| {
                Error::invalid(format!(
                    "line {}, column {column}: the game's font has no {}. Replace it",
                    number + 1,
                    cp437::describe(letter)
                ))
            })?);
        }
    }
    bytes.push(END);
    Ok(bytes)
}
