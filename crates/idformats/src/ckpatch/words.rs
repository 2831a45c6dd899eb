//! Splits a script into the names of commands, words and free text.

use std::ops::Range;

use super::dialect::Dialect;

/// DOS editors end a text with it.
const CTRL_Z: u8 = 0x1A;
const TAB: usize = 8;

/// A message, and its position in the file.
pub(super) type Fault = (usize, String);

pub(super) struct Word {
    /// In the file.
    pub span: Range<usize>,
    /// Without quotes and escapes.
    pub bytes: Vec<u8>,
    pub is_quoted: bool,
}

pub(super) struct Words {
    pub dialect: Dialect,
    /// With `\n` for every line end, and spaces for tabs.
    text: Vec<u8>,
    /// For each byte of that and for its end, the position in the file.
    origins: Vec<usize>,
    at: usize,
    /// Whether an escape was met that means something else in C.
    pub has_odd_escape: bool,
}

impl Words {
    pub fn new(file: &[u8], dialect: Dialect) -> Self {
        let mut words =
            Self { dialect, text: Vec::new(), origins: Vec::new(), at: 0, has_odd_escape: false };
        let start = if file.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        let end =
            memchr::memchr(CTRL_Z, file).filter(|_| dialect.is_strict()).unwrap_or(file.len());
        let mut column = 0;
        let mut last_line = 0;
        let mut follows_return = false;
        for (origin, &byte) in file.iter().enumerate().take(end).skip(start) {
            let (meant, count) = match (byte, dialect) {
                (b'\r', Dialect::V5) => continue,
                (b'\n', _) if follows_return => {
                    // The later loaders skip every line feed after a return.
                    follows_return = dialect.is_strict();
                    continue;
                }
                (b'\r', _) => (b'\n', 1),
                (CTRL_Z, Dialect::V5) => (b' ', 1),
                (CTRL_Z, _) => continue,
                (b'\t', Dialect::LikeC) => (byte, 1),
                // At the start of a line, 0.5 still counts from the line before.
                (b'\t', Dialect::V5) if column == 0 => (b' ', TAB - last_line % TAB),
                (b'\t', Dialect::V5) => (b' ', TAB - column % TAB),
                // Their tab stops lie one column early.
                (b'\t', _) => (b' ', TAB - (column + 1) % TAB),
                _ => (byte, 1),
            };
            follows_return = byte == b'\r';
            column += count;
            if meant == b'\n' {
                last_line = std::mem::take(&mut column);
            }
            words.text.extend(std::iter::repeat_n(meant, count));
            words.origins.extend(std::iter::repeat_n(origin, count));
        }
        words.origins.push(end);
        words
    }

    /// Where in the file it is.
    pub fn position(&self) -> usize {
        self.origins[self.at]
    }

    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    fn take(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> Vec<u8> {
        let start = self.at;
        self.at += self.text[start..].iter().take_while(|&&byte| wanted(byte)).count();
        self.text[start..self.at].to_vec()
    }

    /// Returns the next byte that counts.
    pub fn skip_blanks(&mut self) -> Option<u8> {
        let dialect = self.dialect;
        loop {
            self.take_while(|byte| is_blank(byte, dialect));
            match self.peek()? {
                b'#' => self.take_while(|byte| byte != b'\n'),
                byte => return Some(byte),
            };
        }
    }

    fn is_line_start(&self) -> bool {
        let before = self.text[..self.at].iter().rev().find(|&&byte| !b" \t".contains(&byte));
        before.is_none_or(|&byte| byte == b'\n')
    }

    fn is_at_command(&self) -> bool {
        self.peek() == Some(b'%') && (!self.dialect.is_strict() || self.is_line_start())
    }

    /// The command that starts here, in lower case and without its `%`.
    pub fn name(&mut self) -> Option<String> {
        self.is_at_command().then(|| {
            self.at += 1;
            let dialect = self.dialect;
            let name = self.take_while(|byte| match dialect.is_loose() {
                true => byte.is_ascii_alphanumeric() || byte == b'.',
                false => !ends_word(byte, dialect),
            });
            String::from_utf8_lossy(&name).to_ascii_lowercase()
        })
    }

    /// Goes on to the next command. Returns where the first thing that it passes is.
    pub fn skip_rest(&mut self) -> Option<usize> {
        let mut first = None;
        while self.skip_blanks().is_some() && !self.is_at_command() {
            first = first.or(Some(self.position()));
            match self.dialect {
                Dialect::V5 => self.at += 1,
                _ => drop(self.word()),
            }
        }
        first
    }

    /// The command's next argument.
    pub fn word(&mut self) -> Result<Option<Word>, Fault> {
        self.argument(Self::escape)
    }

    /// The same, for the name of a file.
    pub fn file_name(&mut self) -> Result<Option<Word>, Fault> {
        match self.dialect {
            Dialect::LikeC => self.argument(|_| Ok(b'\\')),
            _ => self.word(),
        }
    }

    fn argument(
        &mut self,
        escape: fn(&mut Self) -> Result<u8, Fault>,
    ) -> Result<Option<Word>, Fault> {
        if self.skip_blanks().is_none() || self.is_at_command() {
            return Ok(None);
        }
        let start = self.position();
        let dialect = self.dialect;
        let is_quoted = self.peek() == Some(b'"');
        let bytes = match is_quoted {
            true => self.string(escape)?,
            false => self.take_while(|byte| !ends_word(byte, dialect)),
        };
        Ok(Some(Word { span: start..self.origins[self.at - 1] + 1, bytes, is_quoted }))
    }

    fn string(&mut self, escape: fn(&mut Self) -> Result<u8, Fault>) -> Result<Vec<u8>, Fault> {
        let start = self.position();
        let dialect = self.dialect;
        let mut bytes = Vec::new();
        self.at += 1;
        loop {
            let next = self.peek().filter(|&byte| byte != b'\n' || dialect == Dialect::V5);
            let Some(byte) = next.and_then(|_| self.take()) else {
                return Err((
                    start,
                    "the string does not end in its line. Close it with \"".into(),
                ));
            };
            match byte {
                b'\\' => bytes.push(escape(self)?),
                // To 0.5, the word goes on, and may have more quotes.
                b'"' if dialect == Dialect::V5 => {
                    bytes.extend(self.take_while(|byte| byte != b'"' && !ends_word(byte, dialect)));
                    if self.peek() != Some(b'"') {
                        return Ok(bytes);
                    }
                    self.at += 1;
                }
                b'"' if dialect.is_loose() || self.peek().is_none_or(|b| ends_word(b, dialect)) => {
                    return Ok(bytes);
                }
                b'"' => return Err((self.position(), "a string ends here. Add a space".into())),
                _ => bytes.push(byte),
            }
        }
    }

    /// What the text after a backslash stands for.
    fn escape(&mut self) -> Result<u8, Fault> {
        if self.dialect == Dialect::LikeC {
            let fault = "this is no escape of C. For a backslash itself, write two";
            let (byte, len) = escape_of_c(&self.text[self.at..])
                .ok_or_else(|| (self.origins[self.at - 1], fault.into()))?;
            self.at += len;
            return Ok(byte);
        }
        let in_c = escape_of_c(&self.text[self.at..]);
        let byte = match self.take().unwrap_or(CTRL_Z) {
            b'0' => 0,
            b'a' => 7,
            b'b' => 8,
            b't' => b'\t',
            b'n' => b'\n',
            b'r' => b'\r',
            same => same,
        };
        self.has_odd_escape |= in_c.is_some_and(|in_c| in_c != (byte, 1));
        Ok(byte)
    }

    /// All up to the next command, without comments, outer blanks, or blanks at the ends of lines.
    pub fn free_text(&mut self, is_known: fn(&str) -> bool) -> Result<Word, Fault> {
        let is_like_c = self.dialect == Dialect::LikeC;
        let mut word =
            Word { span: self.position()..self.position(), bytes: Vec::new(), is_quoted: false };
        let mut pending = Vec::new();
        while let Some(byte) = self.peek().filter(|_| !self.ends_text(is_known)) {
            if word.bytes.is_empty() {
                word.span = self.position()..self.position();
                pending.clear();
            }
            self.at += 1;
            match byte {
                b'#' => drop(self.take_while(|byte| byte != b'\n')),
                b' ' | b'\t' => pending.push(byte),
                b'\n' => {
                    while !is_like_c && pending.pop_if(|blank| *blank == b' ').is_some() {}
                    pending.push(byte);
                }
                _ => {
                    word.bytes.append(&mut pending);
                    word.bytes.push(if byte == b'\\' && !is_like_c {
                        self.escape()?
                    } else {
                        byte
                    });
                    word.span.end = self.origins[self.at - 1] + 1;
                }
            }
        }
        Ok(word)
    }

    fn ends_text(&self, is_known: fn(&str) -> bool) -> bool {
        let Some(rest) = self.text[self.at..].strip_prefix(b"%") else { return false };
        let name = rest.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'.').next();
        self.is_line_start()
            || match self.dialect {
                Dialect::V5 => self.text[..self.at].ends_with(b" "),
                Dialect::Loose | Dialect::LikeC => is_known(
                    &String::from_utf8_lossy(name.unwrap_or_default()).to_ascii_lowercase(),
                ),
                _ => false,
            }
    }
}

/// Web pages give no-break spaces, and brackets that only mark a value for the reader.
fn is_blank(byte: u8, dialect: Dialect) -> bool {
    match dialect.is_loose() {
        true => byte <= b' ' || b"\xA0\xFF[]{}".contains(&byte),
        false => matches!(byte, b' ' | b'\n'),
    }
}

fn ends_word(byte: u8, dialect: Dialect) -> bool {
    is_blank(byte, dialect) || byte == b'#' || (dialect.is_loose() && b"%\"".contains(&byte))
}

/// The byte, and how much of the text after the backslash it takes.
fn escape_of_c(text: &[u8]) -> Option<(u8, usize)> {
    let digits = |skip: usize, most: usize, radix: u32| {
        let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
        let end = skip + text[skip..].iter().take(most).take_while(is_digit).count();
        Some((u8::from_str_radix(str::from_utf8(&text[skip..end]).ok()?, radix).ok()?, end))
    };
    match *text.first()? {
        b'x' | b'X' => digits(1, 2, 16),
        b'0'..=b'7' => digits(0, 3, 8),
        same @ (b'\\' | b'"' | b'\'' | b'?') => Some((same, 1)),
        letter => (7..).zip(b"abtnvfr").find(|(_, own)| **own == letter).map(|(byte, _)| (byte, 1)),
    }
}
