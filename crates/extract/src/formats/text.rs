//! The one place where text files are decoded, however an editor saved them.

use std::ops::Range;

use anyhow::{Result, anyhow, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Takes UTF-8 and UTF-16, with or without a byte-order mark, and Windows-1252.
/// All line ends become LF.
pub fn decode(bytes: &[u8]) -> Result<String> {
    ensure!(
        !bytes.starts_with(&[0xFF, 0xFE, 0, 0]) && !bytes.starts_with(&[0, 0, 0xFE, 0xFF]),
        "it is UTF-32. Save it as UTF-8"
    );
    let zeros = |parity: usize| {
        bytes.iter().skip(parity).step_by(2).take(64).filter(|&&byte| byte == 0).count()
    };
    let half = bytes.len().min(128) / 4;
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match (zeros(0), zeros(1)) {
        (0, odd) if odd > half => (UTF_16LE, 0),
        (even, 0) if even > half => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text =
        text.ok_or_else(|| anyhow!("it is not valid {}. Save it as UTF-8", encoding.name()))?;
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

/// `line 3, column 7` for a byte range.
pub fn place(text: &str, span: Range<usize>) -> String {
    Lines::of(text).place(span)
}

/// Where the lines of a text start, for a reader that needs very many [places](place).
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Self {
        let after_breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        Self { text, starts: std::iter::once(0).chain(after_breaks).collect() }
    }

    /// `line 3, column 7` for a byte range.
    pub fn place(&self, span: Range<usize>) -> String {
        let at = self.text.floor_char_boundary(span.start);
        let line = self.starts.partition_point(|&start| start <= at);
        let column = self.text[self.starts[line - 1]..at].chars().count() + 1;
        format!("line {line}, column {column}")
    }
}

/// Parses TOML. A mistake is reported with its place.
pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| toml_error(text, &error))
}

pub fn toml_error(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let place = place(text, error.span().unwrap_or_default());
    let start = text.floor_char_boundary(error.span().unwrap_or_default().start);
    let line = text[..start].rfind('\n').map_or(0, |end| end + 1);
    // Rust escapes what does not show.
    let is_invisible = |letter: char| letter.escape_debug().len() > 2;
    let mut letters = text[line..].char_indices().take_while(|&(_, letter)| letter != '\n');
    if let Some((at, letter)) = letters.find(|&(_, letter)| is_invisible(letter)) {
        return anyhow!(
            "{}: U+{:04X} is invisible, and TOML does not take it. Delete it, or type a space",
            self::place(text, line + at..line + at),
            u32::from(letter)
        );
    }
    anyhow!("{place}: {}", error.message().trim_end().replace('\n', "; "))
}

/// A JSON string is a TOML string too, except that TOML wants DEL escaped.
pub fn quoted(text: &str) -> Result<String> {
    Ok(serde_json::to_string(text)?.replace('\u{7F}', "\\u007F"))
}

/// JSON as a file, with its last line ended.
pub fn to_json(value: &impl Serialize) -> Result<Vec<u8>> {
    Ok([serde_json::to_vec_pretty(value)?, b"\n".to_vec()].concat())
}

/// A text as UTF-8, with the line ends of the file `model`.
pub fn encode_like(text: &str, model: &[u8]) -> Vec<u8> {
    let has_returns = model.windows(2).any(|pair| pair == b"\r\n");
    if has_returns { text.replace('\n', "\r\n").into_bytes() } else { text.into() }
}
