//! Keeps the assembler's copy of a header's values, such as `GFXE_CK4.EQU`, in step with the header.

use std::ops::Range;

use super::edit::{Edit, with_edits};
use super::{Header, Update};
use crate::Result;

impl Update {
    /// Gives the updated text of an assembler's file, which repeats some of a header's values in
    /// lines such as `NUMPICS = 115`. `header` is the header before the update.
    pub fn apply_to_equates(&self, text: &[u8], header: &Header) -> Result<Vec<u8>> {
        let mut edits = Vec::new();
        let mut line_start = 0;
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            if let Some((name, digits)) = parse_equate(line) {
                // The assembler's files spell this one name differently.
                let name = if name == "STARTEXTERN" { "STARTEXTERNS" } else { name };
                if let Some(&wanted) = self.values.get(name)
                    && header.value(name)? != Some(wanted)
                {
                    let span = line_start + digits.start..line_start + digits.end;
                    edits.push(Edit { span, text: wanted.to_string() });
                }
            }
            line_start += line.len();
        }
        Ok(with_edits(text, edits))
    }
}

/// Reads a line that gives a name a plain number. Returns the name, and where the digits are.
fn parse_equate(line: &[u8]) -> Option<(&str, Range<usize>)> {
    let code = line.split(|&byte| byte == b';').next()?.trim_ascii_end();
    let digit_count = code.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let digits = code.len() - digit_count..code.len();
    let before = str::from_utf8(&code[..digits.start]).ok()?.trim();
    let name = before.strip_suffix('=').or(before.strip_suffix("EQU"))?;
    if digits.is_empty() { None } else { Some((name.trim_end(), digits)) }
}
