//! Divides one of Omnispeak's files of variables into words, commas and strings.

use std::iter::Peekable;
use std::vec::IntoIter;

/// A word, a comma or the content of a string.
pub(super) struct Token {
    pub bytes: Vec<u8>,
    is_string: bool,
    /// The line on which the token starts, counted from 1.
    pub line: usize,
}

/// The tokens of a file that have not been read. A method gives `None` if there are too few.
pub(super) struct Tokens(Peekable<IntoIter<Token>>);

impl Tokens {
    pub fn new(file: &[u8]) -> Self {
        let mut tokens = Vec::new();
        let mut bytes = file.iter().copied().peekable();
        let mut line = 1;
        while let Some(first) = bytes.next() {
            match first {
                b'\n' => line += 1,
                b'#' => while bytes.next_if(|&byte| byte != b'\n').is_some() {},
                b'"' => {
                    tokens.push(Token { bytes: read_string(&mut bytes), is_string: true, line })
                }
                _ if first.is_ascii_whitespace() => {}
                _ => {
                    let mut word = vec![first];
                    let goes_on = |&byte: &u8| byte != b',' && !byte.is_ascii_whitespace();
                    word.extend(std::iter::from_fn(|| bytes.next_if(goes_on)));
                    tokens.push(Token { bytes: word, is_string: false, line });
                }
            }
        }
        Self(tokens.into_iter().peekable())
    }

    pub fn next(&mut self) -> Option<Token> {
        self.0.next()
    }

    pub fn word(&mut self) -> Option<String> {
        String::from_utf8(self.next()?.bytes).ok()
    }

    pub fn words(&mut self, count: usize) -> Option<Vec<String>> {
        (0..count).map(|_| self.word()).collect()
    }

    /// Joins the next token and the strings that follow it.
    pub fn text(&mut self) -> Option<Vec<u8>> {
        let mut text = self.next()?.bytes;
        while let Some(more) = self.0.next_if(|token| token.is_string) {
            text.extend(more.bytes);
        }
        Some(text)
    }

    /// Takes the next token if it is a comma, and says whether it was.
    pub fn skip_comma(&mut self) -> bool {
        self.0.next_if(|token| !token.is_string && token.bytes == b",").is_some()
    }
}

/// Reads a string after its opening quote, up to its closing quote or the file's end.
fn read_string(bytes: &mut impl Iterator<Item = u8>) -> Vec<u8> {
    let mut string = Vec::new();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => break,
            b'\\' => {
                string.extend(bytes.next().map(|next| if next == b'n' { b'\n' } else { next }))
            }
            _ => string.push(byte),
        }
    }
    string
}
