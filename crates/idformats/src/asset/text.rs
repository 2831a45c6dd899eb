//! The texts in graphics archives: code page 437, with CRLF line ends.
//!
//! A *help text* is one that the game lays out in pages. It opens with the command `^P`, which
//! starts a page, and contains `^E`, which ends the text.

use crate::{Error, Result, cp437};

/// The most characters that are reported in one text for having no byte.
const MAX_ERRORS: usize = 20;
/// The byte with which DOS programs mark the end of a text file.
const END_OF_FILE: u8 = 0x1A;

/// Whether `text` has the two commands that every help text has, in either letter case.
pub(crate) fn is_help(text: &[u8]) -> bool {
    starts_with_page_command(text) && has_end_command(text)
}

fn starts_with_page_command(text: &[u8]) -> bool {
    text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"^P"))
}

fn has_end_command(text: &[u8]) -> bool {
    text.windows(2).any(|pair| pair.eq_ignore_ascii_case(b"^E"))
}

/// Whether a chunk can be offered as a text. It must be a help text, or else lines of ASCII that
/// would be written back exactly as they are.
pub(crate) fn is_text(chunk: &[u8]) -> bool {
    is_help(chunk) || (is_ascii_lines(chunk) && survives_round_trip(chunk))
}

fn is_ascii_lines(chunk: &[u8]) -> bool {
    let is_text_byte =
        |byte: &u8| matches!(*byte, b' '..=b'~' | b'\r' | b'\n' | b'\t' | END_OF_FILE);
    chunk.iter().all(is_text_byte) && chunk.contains(&b'\n')
}

fn survives_round_trip(chunk: &[u8]) -> bool {
    encode(&decode(chunk), chunk).is_ok_and(|encoded| encoded == chunk)
}

/// Decodes a text, and turns every kind of line end into `\n`.
pub(crate) fn decode(chunk: &[u8]) -> String {
    let text: String = chunk.iter().map(|&byte| cp437::decode(byte)).collect();
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Encodes a text that replaces `old_chunk`, and turns every kind of line end into CRLF.
///
/// The error lists each character that code page 437 lacks, up to [`MAX_ERRORS`] of them.
pub(crate) fn encode(text: &str, old_chunk: &[u8]) -> Result<Vec<u8>> {
    let no_break_space = cp437::no_break_space_replacement(old_chunk);
    let text = text.replace("\r\n", "\n");

    let mut chunk = Vec::new();
    let mut errors = Vec::new();
    for (line_number, line) in (1..).zip(text.split(['\n', '\r'])) {
        if line_number > 1 {
            chunk.extend(b"\r\n");
        }
        for (column, character) in cp437::plain_characters_with(line, no_break_space) {
            if let Some(byte) = cp437::encode(character) {
                chunk.push(byte);
            } else if errors.len() < MAX_ERRORS {
                errors.push(missing_character(character, line_number, column));
            }
        }
    }
    Error::gather(errors)?;
    Ok(chunk)
}

fn missing_character(character: char, line_number: usize, column: usize) -> Error {
    let character = cp437::describe(character);
    Error::invalid(format!(
        "line {line_number}, column {column}: the game has no {character}. Use a character of code \
         page 437"
    ))
}
