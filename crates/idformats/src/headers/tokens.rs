//! Divides the text of a C header into tokens, and drops its comments.

use std::ops::Range;

use super::fault;
use crate::{Error, Result};

/// The operators that have two characters.
const PAIRS: [&[u8]; 9] = [b"##", b"==", b"!=", b"<=", b">=", b"&&", b"||", b"<<", b">>"];
/// Old DOS editors end a text with this byte.
const END_OF_FILE: u8 = 0x1A;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// A token's text is cut to this length, so that copying it in macros stays cheap.
pub(super) const MAX_TOKEN_LEN: usize = 200;

/// A name, a number, a quoted text or an operator.
#[derive(Debug, Clone)]
pub(super) struct Token {
    pub text: String,
    /// The token's bytes in the file. A token that a macro has made has those of the macro's call.
    pub span: Range<usize>,
    /// The token's line, counted from 1.
    pub line: usize,
    /// Whether no token stands before this one on its line. A `\` joins two lines.
    pub starts_line: bool,
    /// The name of the macro that has made this token, if one has.
    pub made_by: Option<String>,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub fn is_name(&self) -> bool {
        self.text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    /// The token's value, if it is a whole number in any of C's notations.
    pub fn number(&self) -> Option<i64> {
        let digits = self.text.trim_end_matches(['u', 'U', 'l', 'L']);
        let (digits, radix) = match digits.as_bytes() {
            [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
            [b'0', _, ..] => (digits, 8),
            _ => (digits, 10),
        };
        i64::from_str_radix(digits, radix).ok()
    }
}

/// Lists the tokens of `text`. Fails if its lines cannot be told, or if a comment is never closed.
pub(super) fn split(text: &[u8]) -> Result<Vec<Token>> {
    check_line_ends(text)?;
    let mut tokens = Vec::new();
    let mut position = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
    let mut line = 1;
    let mut starts_line = true;

    loop {
        let rest = &text[position..];
        let len = match rest {
            [] | [END_OF_FILE, ..] => return Ok(tokens),
            [b'\n', ..] => {
                starts_line = true;
                1
            }
            [b'\\', b'\n', ..] => 2,
            [b'\\', b'\r', b'\n', ..] => 3,
            [space, ..] if space.is_ascii_whitespace() => 1,
            [b'/', b'/', ..] => line_len(rest),
            [b'/', b'*', inside @ ..] => match memchr::memmem::find(inside, b"*/") {
                Some(inside_len) => inside_len + "/**/".len(),
                None => return Err(fault(line, "the comment that starts here never ends. Add */")),
            },
            _ => {
                let len = token_len(rest);
                let text = String::from_utf8_lossy(&rest[..len.min(MAX_TOKEN_LEN)]).into_owned();
                let span = position..position + len;
                tokens.push(Token { text, span, line, starts_line, made_by: None });
                starts_line = false;
                len
            }
        };
        line += rest[..len].iter().filter(|&&byte| byte == b'\n').count();
        position += len;
    }
}

/// Fails if only carriage returns divide `text` into lines. It would all read as one line.
fn check_line_ends(text: &[u8]) -> Result<()> {
    let text = text.trim_ascii_end();
    if text.contains(&b'\r') && !text.contains(&b'\n') {
        return Err(Error::invalid(
            "its lines end with a carriage return (CR) alone. Save it with the line ends of \
             Windows (CRLF) or of Unix (LF)",
        ));
    }
    Ok(())
}

/// The number of bytes before the first line feed, or of all if there is none.
pub(super) fn line_len(text: &[u8]) -> usize {
    memchr::memchr(b'\n', text).unwrap_or(text.len())
}

/// The length of the token with which `text` starts. The text is not empty.
fn token_len(text: &[u8]) -> usize {
    let is_word_byte = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    match text[0] {
        first if is_word_byte(&first) => text.iter().take_while(|byte| is_word_byte(byte)).count(),
        b'"' | b'\'' => quoted_len(text),
        _ if PAIRS.iter().any(|pair| text.starts_with(pair)) => 2,
        _ => 1,
    }
}

/// The length of a quoted text with its quotes. One that is never closed ends with its line.
fn quoted_len(text: &[u8]) -> usize {
    let mut is_escaped = false;
    for (position, &byte) in text.iter().enumerate().skip(1) {
        if byte == b'\n' {
            return position;
        }
        if byte == text[0] && !is_escaped {
            return position + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    text.len()
}
