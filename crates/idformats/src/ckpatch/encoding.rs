//! Converts a script from what today's editors save, UTF-8 or UTF-16, to DOS's code page 437.

use crate::cp437;

/// Some editors put this character at the start of a file.
pub(super) const BYTE_ORDER_MARK: &str = "\u{FEFF}";
/// DOS's editors mark the end of a text file with this byte, Ctrl+Z.
pub(super) const END_OF_FILE: u8 = 0x1A;

const CURLY_QUOTES: [char; 3] = ['“', '”', '„'];

/// Converts a script to code page 437. A character that this code page lacks becomes `?`. A file
/// that is no Unicode is taken to be in that code page already.
pub(crate) fn to_dos(file: &[u8]) -> Vec<u8> {
    match decode_unicode(file) {
        Some(text) => encode_cp437(&text),
        None => file.to_vec(),
    }
}

/// A warning about the first character outside the comments that [`to_dos`] may get wrong.
pub(crate) fn encoding_warning(file: &[u8]) -> Option<String> {
    match decode_unicode(file) {
        Some(text) => warn_of_missing_character(&text),
        None => warn_of_unknown_code_page(file),
    }
}

fn warn_of_missing_character(text: &str) -> Option<String> {
    for (line_number, line) in (1..).zip(text.lines()) {
        let before_comment = line.split_once('#').map_or(line, |(code, _)| code);
        for (column, character) in cp437::plain_characters(before_comment) {
            if cp437::encode(character).is_none() {
                return Some(format!(
                    "line {line_number}, column {column}: DOS has no {}, so this character is \
                     read as a question mark. Replace the character",
                    cp437::describe(character)
                ));
            }
        }
    }
    None
}

/// A file that is no Unicode does not say which code page its accents are in.
fn warn_of_unknown_code_page(file: &[u8]) -> Option<String> {
    for (line_number, line) in (1..).zip(file.split(|&byte| byte == b'\n')) {
        let mut before_comment = line.iter().take_while(|&&byte| byte != b'#');
        if before_comment.any(|byte| !byte.is_ascii()) {
            return Some(format!(
                "line {line_number}: the letters with accents are read in DOS's code page 437, as \
                 CKPatch reads them. If the file comes from a Windows editor, save it as UTF-8"
            ));
        }
    }
    None
}

/// Whether a file is saved as UTF-16.
pub(super) fn is_utf16(file: &[u8]) -> bool {
    utf16_byte_order(file).is_some()
}

/// The function that reads one unit of a UTF-16 file, or `None` if `file` is no such file.
///
/// Without a byte order mark, the zeros beside the first two letters tell the order.
fn utf16_byte_order(file: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match file {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// The text of a file in UTF-16 or UTF-8, or `None` if the file is neither.
pub(super) fn decode_unicode(file: &[u8]) -> Option<String> {
    let text: String = match utf16_byte_order(file) {
        Some(read_unit) => {
            let units = file.as_chunks().0.iter().copied().map(read_unit);
            char::decode_utf16(units).map(|character| character.unwrap_or('?')).collect()
        }
        None => str::from_utf8(file).ok()?.into(),
    };
    Some(text.trim_start_matches(BYTE_ORDER_MARK).into())
}

fn encode_cp437(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in text.split_inclusive('\n') {
        // Curly quotes become straight ones, and so enclose a string. In a line that already has
        // straight quotes they are part of the string, and must be escaped.
        let line = if line.contains('"') { &line.replace(CURLY_QUOTES, "\\\"") } else { line };
        for (_, character) in cp437::plain_characters(line) {
            bytes.push(cp437::encode(character).unwrap_or(b'?'));
        }
    }
    bytes
}
