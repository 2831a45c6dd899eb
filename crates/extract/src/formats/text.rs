//! Decodes text files however an editor saved them, and names places in them for messages.
//!
//! Every reader of a text format starts here. The helpers that TOML and JSON files share are here
//! too.

use anyhow::{Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::Serialize;
use serde::de::DeserializeOwned;

const UTF_32_BYTE_ORDER_MARKS: [&[u8]; 2] = [&[0xFF, 0xFE, 0, 0], &[0, 0, 0xFE, 0xFF]];

/// How many bytes at the start of a file are searched for the zeros of UTF-16.
const SAMPLE_LEN: usize = 128;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
///
/// All line ends become LF.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let is_utf_32 = UTF_32_BYTE_ORDER_MARKS.iter().any(|mark| bytes.starts_with(mark));
    ensure!(!is_utf_32, "it is UTF-32. Save it as UTF-8");

    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark_len)) => (encoding, &bytes[mark_len..]),
        None => (guess_encoding(bytes), bytes),
    };
    let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) else {
        bail!("it is not valid {}. Save it as UTF-8", encoding.name());
    };

    if text.contains('\r') {
        Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
    } else {
        Ok(text.into_owned())
    }
}

/// The likely encoding of a file that has no byte-order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, one of the two bytes of each Latin letter is zero.
    let sample = &bytes[..bytes.len().min(SAMPLE_LEN)];
    let even_zeros = sample.iter().step_by(2).filter(|&&byte| byte == 0).count();
    let odd_zeros = sample.iter().skip(1).step_by(2).filter(|&&byte| byte == 0).count();
    let half_of_the_letters = sample.len() / 4;

    if even_zeros == 0 && odd_zeros > half_of_the_letters {
        UTF_16LE
    } else if odd_zeros == 0 && even_zeros > half_of_the_letters {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Encodes a text as UTF-8, with the kind of line ends that the file `model` has.
pub fn encode_like(text: &str, model: &[u8]) -> Vec<u8> {
    let has_crlf = model.windows(2).any(|pair| pair == b"\r\n");
    if has_crlf { text.replace('\n', "\r\n").into_bytes() } else { text.into() }
}

/// Names the place of a byte in a text, such as `line 3, column 7`.
///
/// Each call reads the whole text. To name many places, use a [`LineIndex`].
pub fn place(text: &str, offset: usize) -> String {
    LineIndex::new(text).place(offset)
}

/// Knows where the lines of a text start, so that it can name many places quickly.
pub struct LineIndex<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    /// Finds the lines of `text`.
    pub fn new(text: &'a str) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(line_end, _)| line_end + 1));
        Self { text, line_starts }
    }

    /// Names the place of a byte in the text, such as `line 3, column 7`.
    pub fn place(&self, offset: usize) -> String {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let line_start = self.line_starts[line - 1];
        let column = self.text[line_start..offset].chars().count() + 1;
        format!("line {line}, column {column}")
    }
}

/// Parses TOML. An error names the place of the mistake.
pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| toml_error(text, &error))
}

/// Words the TOML parser's error as one line that starts with the place of the mistake.
///
/// If the line of the mistake has an invisible character, that character is reported instead. It is
/// the likely cause, and the modder cannot see it.
pub fn toml_error(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let offset = error.span().map_or(0, |span| span.start);
    if let Some((offset, character)) = first_invisible_in_line(text, offset) {
        return anyhow!(
            "{}: U+{:04X} is invisible, and TOML does not allow this character here. Delete it, or \
             replace it with a space",
            place(text, offset),
            u32::from(character)
        );
    }
    if let Some(word) = unquoted_word_at(text, offset) {
        return anyhow!(
            "{}: {word:.40} is neither a number nor true or false. If it is a name, write \
             \"{word:.40}\" with the quotes",
            place(text, offset)
        );
    }
    anyhow!("{}: {}", place(text, offset), error.message().trim_end().replace('\n', "; "))
}

/// The word at `offset`, if it follows a `=` as a value would. The parser takes such a word for a
/// misspelt number, and says that `none` should be `nan`.
fn unquoted_word_at(text: &str, offset: usize) -> Option<&str> {
    let (before, rest) = text.split_at_checked(offset)?;
    let is_in_word =
        |character: char| character.is_ascii_alphanumeric() || "_-".contains(character);
    let word = rest.split(|character| !is_in_word(character)).next()?;
    let is_name = word.starts_with(|first: char| first.is_ascii_alphabetic());
    (is_name && before.trim_end_matches([' ', '\t']).ends_with('=')).then_some(word)
}

/// The first invisible character in the line that holds the byte at `offset`, with its own offset.
fn first_invisible_in_line(text: &str, offset: usize) -> Option<(usize, char)> {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_start = before.rfind('\n').map_or(0, |line_end| line_end + 1);
    for (distance, character) in text[line_start..].char_indices() {
        if character == '\n' {
            break;
        }
        // Rust escapes an invisible character as `\u{...}`. A tab or a quote takes two characters.
        if character.escape_debug().len() > 2 {
            return Some((line_start + distance, character));
        }
    }
    None
}

/// Writes a text as a TOML string, in double quotes.
pub fn toml_string(text: &str) -> Result<String> {
    // A JSON string is a TOML string too, except that TOML wants DEL escaped.
    Ok(serde_json::to_string(text)?.replace('\u{7F}', "\\u007F"))
}

/// Writes a value as an indented JSON file that ends with a line break.
pub fn to_json(value: &impl Serialize) -> Result<Vec<u8>> {
    let mut file = serde_json::to_vec_pretty(value)?;
    file.push(b'\n');
    Ok(file)
}
