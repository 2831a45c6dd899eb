//! Tells words that are meant for a player from the other strings in an EXE.

use crate::cp437;

/// Switches, signatures and names that the program compares its input with. They look like words,
/// but an edit to one would break the game.
const KEYWORDS: &[&str] = &[
    "TEDLEVEL",
    "NOWAIT",
    "COMP",
    "NOCOMP",
    "HIDDENCARD",
    "NOPAN",
    "DEBUG",
    "JERK",
    "DEMO",
    "JOYPAD",
    "BLASTER",
    "COMPAQ",
    "PATH",
    "FORM",
    "ILBM",
    "BMHD",
    "BODY",
    "HUFF",
    "SAVEGM",
    "SAVEGAM",
];

/// The punctuation that may stand before or after a word.
const PUNCTUATION: [char; 9] = ['"', '\'', '(', '.', ',', ':', '!', '?', ')'];
/// The fewest characters in a word, without its punctuation.
const MIN_WORD_LEN: usize = 2;
/// The fewest characters in a text that is a single word, or that has accents.
const MIN_TEXT_LEN: usize = 4;
/// A string with more parts than this between its spaces is a text even if no part is a word.
const MAX_PARTS_WITHOUT_WORD: usize = 4;

/// Whether a byte is a line end or a character that the games' fonts have.
pub(crate) fn is_printable(byte: &u8) -> bool {
    matches!(byte, b'\n' | b' '..=0x7F)
}

/// Whether a byte is printable, or a letter with an accent.
pub(crate) fn is_printable_or_accented(byte: &u8) -> bool {
    is_printable(byte) || (!byte.is_ascii() && cp437::decode(*byte).is_alphabetic())
}

/// Whether a string looks like words for a player, and not like a name, a table or a programmer's
/// message.
pub(crate) fn is_prose(string: &[u8]) -> bool {
    if !string.iter().all(is_printable) {
        return false;
    }
    let Ok(text) = str::from_utf8(string) else { return false };
    if is_for_programmers(text) {
        return false;
    }

    let parts: Vec<&str> = text.split_whitespace().collect();
    if parts == [text] {
        return text.len() >= MIN_TEXT_LEN && is_word(text) && !is_internal_name(text);
    }
    parts.iter().any(|part| is_word(part)) || parts.len() > MAX_PARTS_WITHOUT_WORD
}

/// Whether a string has letters with accents, and looks like words for a player.
pub(super) fn is_prose_with_accents(string: &[u8]) -> bool {
    // Tables of numbers look like accents too, so at most a third of the bytes may be accents.
    let accent_count = string.iter().filter(|byte| !byte.is_ascii()).count();
    if accent_count == 0 || 3 * accent_count > string.len() {
        return false;
    }
    if string.len() < MIN_TEXT_LEN || !string.iter().all(is_printable_or_accented) {
        return false;
    }

    let without_accents: Vec<u8> =
        string.iter().map(|&byte| if byte.is_ascii() { byte } else { b'a' }).collect();
    is_prose(&without_accents) || is_capitalised_word(string)
}

/// Whether a text has the marks of source code, such as `CA_Startup`, `Quit()`, `%d` or
/// `GetNewObj:`.
fn is_for_programmers(text: &str) -> bool {
    let starts_with_function_name = text
        .split_whitespace()
        .next()
        .is_some_and(|first| first.ends_with(':') && has_inner_capital(first));

    text.contains(['_', '~'])
        || text.contains("()")
        || has_printf_format(text)
        || starts_with_function_name
}

fn has_printf_format(text: &str) -> bool {
    text.as_bytes().array_windows().any(|&[first, next]| first == b'%' && next.is_ascii_lowercase())
}

fn has_inner_capital(word: &str) -> bool {
    word.as_bytes()
        .array_windows()
        .any(|&[first, next]| first.is_ascii_lowercase() && next.is_ascii_uppercase())
}

/// Whether the characters between two spaces are a word, with any punctuation around it.
fn is_word(part: &str) -> bool {
    let word = part.trim_matches(PUNCTUATION);
    word.len() >= MIN_WORD_LEN
        && word.chars().all(|letter| letter.is_ascii_alphabetic() || "'-/".contains(letter))
}

/// Whether a word that stands alone is more likely a name that the program uses than a text.
fn is_internal_name(word: &str) -> bool {
    let starts_with_capital = word.starts_with(|letter: char| letter.is_ascii_uppercase());
    // Such as `EGAGRAPH.`, to which the program adds the extension.
    let is_file_stem = word.ends_with('.') && !word.ends_with("..");
    let is_abbreviation =
        !word.contains(|letter: char| letter.is_ascii_lowercase() || "AEIOUY".contains(letter));

    !starts_with_capital || is_file_stem || is_abbreviation || KEYWORDS.contains(&word)
}

/// Whether a string is one word that starts with a capital, or that is all in capitals.
fn is_capitalised_word(string: &[u8]) -> bool {
    let mut letters = string.iter().map(|&byte| cp437::decode(byte));
    if !letters.next().is_some_and(char::is_uppercase) {
        return false;
    }
    letters.clone().all(char::is_lowercase) || letters.all(char::is_uppercase)
}
