//! Texts: code page 437 with CRLF line ends. Help texts open with `^P` and contain `^E`.

use crate::{Error, Result, cp437};

/// A text is reported up to this many wrong characters.
const MAX_FAULTS: usize = 20;

pub(crate) fn is_help(text: &[u8]) -> bool {
    has_opening(text) && has_ending(text)
}

fn has_opening(text: &[u8]) -> bool {
    text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"^P"))
}

fn has_ending(text: &[u8]) -> bool {
    text.windows(2).any(|pair| pair.eq_ignore_ascii_case(b"^E"))
}

/// Whether a chunk is a help text, or else nothing but lines of ASCII.
pub(crate) fn is_text(chunk: &[u8]) -> bool {
    let printable = |byte: &u8| matches!(byte, b' '..=b'~' | b'\r' | b'\n' | b'\t' | 0x1A);
    let plain = || chunk.iter().all(printable) && chunk.contains(&b'\n');
    is_help(chunk) || (plain() && encode(&decode(chunk), chunk).is_ok_and(|again| again == chunk))
}

pub(crate) fn decode(chunk: &[u8]) -> String {
    let text: String = chunk.iter().map(|&byte| cp437::decode(byte)).collect();
    text.replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) fn encode(text: &str, old: &[u8]) -> Result<Vec<u8>> {
    let no_break_space = cp437::no_break_space(old);
    let mut chunk = Vec::new();
    let mut faults = Vec::new();
    for (line, number) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
        if number > 1 {
            chunk.extend(b"\r\n");
        }
        for (column, character) in cp437::spell_with(line, no_break_space) {
            match cp437::encode(character) {
                Some(byte) => chunk.push(byte),
                None if faults.len() == MAX_FAULTS => {}
                None => faults.push(Error::invalid(format!(
                    "line {number}, column {column}: the game has no {}. Use a character of code \
                     page 437",
                    cp437::describe(character)
                ))),
            }
        }
    }
    Error::gather(faults).map(|()| chunk)
}
