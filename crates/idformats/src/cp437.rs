//! Code page 437, the character set of DOS.

use oem_cp::code_table::{DECODING_TABLE_CP437, ENCODING_TABLE_CP437};

use crate::{Error, Result};

/// What DOS shows for bytes 1 to 31. Names use these, since XML and file names refuse controls.
const CONTROL_GLYPHS: &str = "☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

pub(crate) fn decode(byte: u8) -> char {
    oem_cp::decode_char_complete_table(byte, &DECODING_TABLE_CP437)
}

pub(crate) fn encode(character: char) -> Option<u8> {
    oem_cp::encode_char_checked(character, &ENCODING_TABLE_CP437)
}

/// A name that ends at its first 0 byte.
pub(crate) fn decode_name(bytes: &[u8]) -> String {
    let glyph = |&byte: &u8| CONTROL_GLYPHS.chars().nth(usize::from(byte) - 1);
    let name = bytes.iter().take_while(|&&byte| byte != 0);
    name.map(|byte| glyph(byte).unwrap_or_else(|| decode(*byte))).collect()
}

pub(crate) fn encode_name(name: &str) -> Result<Vec<u8>> {
    let byte = |character: char| {
        let glyph = CONTROL_GLYPHS.chars().zip(1..).find(|&(glyph, _)| glyph == character);
        let byte = glyph.map(|(_, byte)| byte).or_else(|| encode(character));
        byte.filter(|&byte| byte != 0).ok_or_else(|| {
            Error::invalid(format!("the name holds {character:?}, which DOS lacks. Replace it"))
        })
    };
    name.chars().map(byte).collect()
}
