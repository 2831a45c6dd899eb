//! Converts between Unicode and code page 437, the character set of DOS.

use std::iter::{Peekable, repeat_n};

use oem_cp::code_table::{DECODING_TABLE_CP437, ENCODING_TABLE_CP437};
use unicode_normalization::char::compose;

use crate::{Error, Result};

/// The symbols that DOS shows for bytes 1 to 31. Names use these, since XML and file names cannot
/// hold control characters.
const CONTROL_GLYPHS: &str = "☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";

const NO_BREAK_SPACE: char = '\u{A0}';
/// The byte that decodes to [`NO_BREAK_SPACE`].
const NO_BREAK_SPACE_BYTE: u8 = 0xFF;

/// The character for `byte`. Bytes below 32 give control characters.
pub(crate) fn decode(byte: u8) -> char {
    oem_cp::decode_char_complete_table(byte, &DECODING_TABLE_CP437)
}

/// The byte for `character`, if the code page has one.
pub(crate) fn encode(character: char) -> Option<u8> {
    oem_cp::encode_char_checked(character, &ENCODING_TABLE_CP437)
}

/// Undoes what modern programs do to typed text, so that more of a line can be encoded.
///
/// Word processors curl quotes, lengthen dashes and join dots, and macOS keeps an accent apart from
/// its letter. Each resulting character comes with its column in `line`, counted from 1.
pub(crate) fn plain_characters(line: &str) -> impl Iterator<Item = (usize, char)> {
    plain_characters_with(line, ' ')
}

/// Does the same as [`plain_characters`], but turns each no-break space into `no_break_space`.
pub(crate) fn plain_characters_with(
    line: &str,
    no_break_space: char,
) -> impl Iterator<Item = (usize, char)> {
    let mut characters = (1..).zip(line.chars()).peekable();
    let composed = std::iter::from_fn(move || next_with_accents(&mut characters));
    composed.flat_map(move |(column, character)| match character {
        '‘' | '’' | '‚' | '‛' | '′' => repeat_n((column, '\''), 1),
        '“' | '”' | '„' | '‟' | '″' => repeat_n((column, '"'), 1),
        // These are the hyphens, the dashes and the minus sign.
        '\u{2010}'..='\u{2015}' | '−' => repeat_n((column, '-'), 1),
        NO_BREAK_SPACE => repeat_n((column, no_break_space), 1),
        // These are spaces of other widths.
        '\u{2000}'..='\u{200A}' | '\u{202F}' => repeat_n((column, ' '), 1),
        '…' => repeat_n((column, '.'), 3),
        _ => repeat_n((column, character), 1),
    })
}

/// Takes the next character and its column, and joins the accents that follow it to it.
fn next_with_accents(
    characters: &mut Peekable<impl Iterator<Item = (usize, char)>>,
) -> Option<(usize, char)> {
    let (column, mut character) = characters.next()?;
    while let Some(&(_, accent)) = characters.peek()
        && let Some(accented) = compose(character, accent)
    {
        character = accented;
        characters.next();
    }
    Some((column, character))
}

/// Chooses what a no-break space becomes in a text that replaces `old_text`.
///
/// Byte 255 decodes to a no-break space, and a game's font may have a picture there. So if the old
/// text has that byte, the character is kept. Otherwise it was pasted in, and means a plain space.
pub(crate) fn no_break_space_replacement(old_text: &[u8]) -> char {
    if old_text.contains(&NO_BREAK_SPACE_BYTE) { NO_BREAK_SPACE } else { ' ' }
}

/// Names a character in a message such as "the font has no ...", with its Unicode number.
pub(crate) fn describe(character: char) -> String {
    let code = u32::from(character);
    // Rust escapes a character that does not show as `\u{...}`. Other escapes, such as `\'`, have
    // two characters.
    let is_invisible = character.escape_debug().len() > 2 || character.is_control();
    if is_invisible {
        format!("U+{code:04X}, which is invisible")
    } else {
        format!("{character:?} (U+{code:04X})")
    }
}

/// Decodes a name, such as a level's, up to its first 0 byte. Bytes 1 to 31 become symbols.
pub(crate) fn decode_name(bytes: &[u8]) -> String {
    let mut name = String::new();
    for &byte in bytes.iter().take_while(|&&byte| byte != 0) {
        let control_glyph = CONTROL_GLYPHS.chars().nth(usize::from(byte) - 1);
        name.push(control_glyph.unwrap_or_else(|| decode(byte)));
    }
    name
}

/// Encodes a name as [`decode_name`] reads it, but does not add the closing 0.
pub(crate) fn encode_name(name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // A name must encode to the bytes that it was read from. The old name is not at hand to tell
    // whether it had byte 255, so a no-break space is always kept.
    for (column, character) in plain_characters_with(name, NO_BREAK_SPACE) {
        let Some(byte) = encode_name_character(character) else {
            let character = describe(character);
            return Err(Error::invalid(format!(
                "in the name, column {column}: DOS has no {character}. Use another character"
            )));
        };
        bytes.push(byte);
    }
    Ok(bytes)
}

/// The byte for one character of a name. It is never 0, which would end the name.
fn encode_name_character(character: char) -> Option<u8> {
    match CONTROL_GLYPHS.chars().position(|glyph| glyph == character) {
        Some(index) => Some(index as u8 + 1),
        None => encode(character).filter(|&byte| byte != 0),
    }
}
