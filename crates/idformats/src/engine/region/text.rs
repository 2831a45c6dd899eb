//! Turns a text in an EXE into a setting, and an edited setting back into the EXE's bytes.

use super::wrong_asset;
use crate::asset::{Font, Image, Setting, Value};
use crate::engine::texts::is_printable;
use crate::exe::Patch;
use crate::{Error, Result, cp437};

/// One of the game's fonts, with and without the modder's edits.
pub(crate) struct Typeface {
    pub edited: Font,
    pub original: Font,
}

impl Typeface {
    /// Whether the original font has a glyph for every character of `text`.
    fn could_print(&self, text: &[u8]) -> bool {
        text.iter().all(|&byte| can_print(&self.original, byte))
    }

    /// Whether the modder has edited the glyph for `byte`.
    fn is_redrawn(&self, byte: u8) -> bool {
        glyph(&self.edited, byte) != glyph(&self.original, byte)
    }
}

/// A setting that shows the bytes of `text`. `room` is the most characters that an edit may have.
pub(crate) fn text_setting(
    level: Option<usize>,
    key: &str,
    text: &[u8],
    room: Option<usize>,
) -> Setting {
    let value = Value::Text(text.iter().map(|&byte| cp437::decode(byte)).collect());
    Setting { room, ..Setting::new(level, key, value) }
}

/// Encodes an edited text as the game holds it, without the closing 0. `old` is the text that it
/// replaces. Fails if DOS lacks one of the characters, or if there are more than `room`.
pub(crate) fn text_bytes(setting: &Setting, old: &[u8], room: usize) -> Result<Vec<u8>> {
    let Value::Text(text) = &setting.value else { return Err(wrong_asset()) };
    let title = setting.title();

    let mut bytes = Vec::new();
    for (column, letter) in
        cp437::plain_characters_with(text, cp437::no_break_space_replacement(old))
    {
        match cp437::encode(letter) {
            // A 0 would end the text early.
            Some(byte) if byte != 0 => bytes.push(byte),
            _ => {
                let letter = cp437::describe(letter);
                let message = format!("{title}, column {column}: DOS has no {letter}. Replace it");
                return Err(Error::invalid(message));
            }
        }
    }

    let len = bytes.len();
    if len > room {
        let message =
            format!("{title} has {len} characters, and there is room for {room}. Shorten it");
        return Err(Error::engine_limit(len, room, message));
    }
    Ok(bytes)
}

/// A patch that writes `text` at `address`. Zeros fill the rest of its `room`, and one more byte.
pub(crate) fn text_patch(address: usize, mut text: Vec<u8>, room: usize) -> Patch {
    text.resize(room + 1, 0);
    Patch::new(address, text)
}

/// A warning about the first character that `new` adds to `old` and that the game may print
/// wrongly. `fonts` are those that the game may print the text with.
pub(crate) fn glyph_warning(
    setting: &Setting,
    fonts: &[Typeface],
    old: &[u8],
    new: &[u8],
) -> Option<String> {
    let mut added = new.iter().filter(|byte| !old.contains(byte));
    let warning = added.find_map(|&byte| character_warning(byte, fonts, old))?;
    Some(format!("{}: {warning}", setting.title()))
}

/// A warning if the game may print nothing for `byte`, or another sign than the modder typed.
fn character_warning(byte: u8, fonts: &[Typeface], old_text: &[u8]) -> Option<String> {
    let letter = cp437::describe(cp437::decode(byte));

    let mut is_redrawn = false;
    for (index, font) in fonts.iter().enumerate() {
        // A font that could not print the old text is not the one that the game uses for it.
        if !font.could_print(old_text) {
            continue;
        }
        if !can_print(&font.edited, byte) {
            let number = index + 1;
            return Some(format!(
                "the game's font {number} has no {letter}. Draw that character in the font, or \
                 use another character"
            ));
        }
        is_redrawn |= font.is_redrawn(byte);
    }

    // Outside ASCII, the stock fonts do not follow DOS's code page.
    if is_printable(&byte) || is_redrawn {
        return None;
    }
    Some(format!(
        "the game will not print {letter}, because the stock font has a different sign as \
         character {byte}. Draw {letter} there in the font, or use another character"
    ))
}

fn glyph(font: &Font, byte: u8) -> Option<&Image> {
    font.glyphs.get(usize::from(byte))
}

/// Whether a font has a glyph for `byte`. A line end needs none.
fn can_print(font: &Font, byte: u8) -> bool {
    byte == b'\n' || glyph(font, byte).is_some_and(|glyph| glyph.width() > 0)
}
