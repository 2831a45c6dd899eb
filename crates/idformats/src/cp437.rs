//! Code page 437, the character set of DOS.

use std::iter::repeat_n;

use oem_cp::code_table::{DECODING_TABLE_CP437, ENCODING_TABLE_CP437};
use unicode_normalization::char::compose;

use crate::{Error, Result};

/// What DOS shows for bytes 1 to 31. Names use these, since XML and file names refuse controls.
const CONTROL_GLYPHS: &str = "☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

pub(crate) fn decode(byte: u8) -> char {
    oem_cp::decode_char_complete_table(byte, &DECODING_TABLE_CP437)
}

pub(crate) fn encode(character: char) -> Option<u8> {
    oem_cp::encode_char_checked(character, &ENCODING_TABLE_CP437)
}

/// The characters of a line as DOS would have them, each with its column. Word processors curl
/// quotes, lengthen dashes and join dots, and macOS keeps an accent apart from its letter.
pub(crate) fn spell(line: &str) -> impl Iterator<Item = (usize, char)> {
    spell_with(line, ' ')
}

/// What a no-break space means in a text that replaces `old`. It is how byte 255 is read, which a
/// font may draw. Anywhere else it was pasted, and stands for a space.
pub(crate) fn no_break_space(old: &[u8]) -> char {
    if old.contains(&0xFF) { decode(0xFF) } else { ' ' }
}

/// Like [`spell`], with another [`no_break_space`].
pub(crate) fn spell_with(line: &str, no_break_space: char) -> impl Iterator<Item = (usize, char)> {
    let mut letters = (1..).zip(line.chars()).peekable();
    let composed = std::iter::from_fn(move || {
        let (column, mut letter) = letters.next()?;
        while let Some(both) = letters.peek().and_then(|&(_, mark)| compose(letter, mark)) {
            letter = both;
            letters.next();
        }
        Some((column, letter))
    });
    composed.flat_map(move |(column, letter)| match letter {
        '‘' | '’' | '‚' | '‛' | '′' => repeat_n((column, '\''), 1),
        '“' | '”' | '„' | '‟' | '″' => repeat_n((column, '"'), 1),
        '\u{2010}'..='\u{2015}' | '−' => repeat_n((column, '-'), 1),
        '\u{A0}' => repeat_n((column, no_break_space), 1),
        '\u{2000}'..='\u{200A}' | '\u{202F}' => repeat_n((column, ' '), 1),
        '…' => repeat_n((column, '.'), 3),
        _ => repeat_n((column, letter), 1),
    })
}

/// A character for a message, to follow "no".
pub(crate) fn describe(letter: char) -> String {
    let code = u32::from(letter);
    // Rust escapes what does not show.
    match letter.escape_debug().len() > 2 || letter.is_control() {
        true => format!("U+{code:04X}, which is invisible"),
        false => format!("{letter:?} (U+{code:04X})"),
    }
}

/// A name that ends at its first 0 byte.
pub(crate) fn decode_name(bytes: &[u8]) -> String {
    let glyph = |&byte: &u8| CONTROL_GLYPHS.chars().nth(usize::from(byte) - 1);
    let name = bytes.iter().take_while(|&&byte| byte != 0);
    name.map(|byte| glyph(byte).unwrap_or_else(|| decode(*byte))).collect()
}

pub(crate) fn encode_name(name: &str) -> Result<Vec<u8>> {
    let byte = |(column, character): (usize, char)| {
        let glyph = CONTROL_GLYPHS.chars().zip(1..).find(|&(glyph, _)| glyph == character);
        let byte = glyph.map(|(_, byte)| byte).or_else(|| encode(character));
        byte.filter(|&byte| byte != 0).ok_or_else(|| {
            let letter = describe(character);
            Error::invalid(format!("the name, column {column}: DOS has no {letter}. Replace it"))
        })
    };
    // A name must be written as it was read, and has no old form at hand.
    spell_with(name, decode(0xFF)).map(byte).collect()
}
