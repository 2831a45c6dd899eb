//! Splits a script into the names of commands, their arguments, and the free text of levels.
//!
//! A *word* is one argument: a string in quotes, or a run of other characters. *Free text* is the
//! argument of commands such as `%level.name`, which has no quotes and runs up to the next command.

use std::ops::Range;

use super::commands;
use super::dialect::Dialect;
use super::encoding::END_OF_FILE;
use super::escapes::Escape;
use super::plain_text::PlainText;

/// A patch that is pasted from a web page may have these between its values: the no-break spaces of
/// Windows and of DOS, and brackets that only point out a value to the reader.
const PASTED_BLANKS: &[u8] = b"\xA0\xFF[]{}";

/// A reason why the loader stops reading a script.
pub(super) struct Fault {
    /// The offset in the file that the message is about.
    pub position: usize,
    pub message: String,
}

impl Fault {
    pub fn new(position: usize, message: impl Into<String>) -> Self {
        Self { position, message: message.into() }
    }
}

/// One argument of a command.
pub(super) struct Word {
    /// The bytes of the file that the argument was read from.
    pub span: Range<usize>,
    /// What the argument stands for, without its quotes and with its escapes replaced.
    pub bytes: Vec<u8>,
    pub is_quoted: bool,
}

/// What a backslash means inside a string.
#[derive(Clone, Copy)]
enum Backslash {
    StartsEscape,
    IsLiteral,
}

/// A cursor that reads a script word by word.
pub(super) struct Words {
    pub dialect: Dialect,
    text: PlainText,
    /// The index in `text` of the next byte to read.
    cursor: usize,
    /// Whether an escape was read that means something else in C. The caller resets this.
    pub met_misleading_escape: bool,
}

impl Words {
    pub fn new(file: &[u8], dialect: Dialect) -> Self {
        Self {
            dialect,
            text: PlainText::new(file, dialect),
            cursor: 0,
            met_misleading_escape: false,
        }
    }

    /// The offset in the file of the next byte to read.
    pub fn position(&self) -> usize {
        self.text.origins[self.cursor]
    }

    /// The offset in the file of the byte that was read last.
    fn last_position(&self) -> usize {
        self.text.origins[self.cursor - 1]
    }

    fn already_read(&self) -> &[u8] {
        &self.text.bytes[..self.cursor]
    }

    fn unread(&self) -> &[u8] {
        &self.text.bytes[self.cursor..]
    }

    fn peek(&self) -> Option<u8> {
        self.unread().first().copied()
    }

    fn take(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        self.cursor += 1;
        Some(byte)
    }

    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &[u8] {
        let start = self.cursor;
        self.cursor += self.unread().iter().take_while(|&&byte| is_wanted(byte)).count();
        &self.text.bytes[start..self.cursor]
    }

    fn skip_to_line_end(&mut self) {
        self.take_while(|byte| byte != b'\n');
    }

    /// Skips blanks and comments. Returns the byte after them, or `None` at the end of the script.
    pub fn skip_blanks(&mut self) -> Option<u8> {
        let dialect = self.dialect;
        loop {
            self.take_while(|byte| is_blank(byte, dialect));
            match self.peek()? {
                b'#' => self.skip_to_line_end(),
                byte => return Some(byte),
            }
        }
    }

    /// Whether only spaces and tabs come before the cursor in its line.
    fn is_at_line_start(&self) -> bool {
        let last_visible = self.already_read().iter().rfind(|byte| !b" \t".contains(byte));
        matches!(last_visible, None | Some(b'\n'))
    }

    /// Whether a command starts at the cursor. A strict loader takes one only at a line's start.
    fn is_at_command(&self) -> bool {
        self.peek() == Some(b'%') && (!self.dialect.is_strict() || self.is_at_line_start())
    }

    /// Reads the name of the command that starts here, in lower case and without its `%`.
    pub fn command_name(&mut self) -> Option<String> {
        if !self.is_at_command() {
            return None;
        }
        self.cursor += 1;
        let dialect = self.dialect;
        let name = if dialect.is_loose() {
            self.take_while(is_name_character)
        } else {
            self.take_while(|byte| !ends_word(byte, dialect))
        };
        Some(String::from_utf8_lossy(name).to_ascii_lowercase())
    }

    /// Skips to the next command. If that skips more than blanks and comments, it returns the
    /// offset in the file at which the surplus starts.
    pub fn skip_to_next_command(&mut self) -> Option<usize> {
        let mut first_surplus = None;
        while self.skip_blanks().is_some() && !self.is_at_command() {
            first_surplus.get_or_insert(self.position());
            if self.dialect == Dialect::V5 {
                self.cursor += 1;
            } else {
                // The word is surplus anyway, so it does not matter if it is a faulty string too.
                let _ = self.word();
            }
        }
        first_surplus
    }

    /// Reads the command's next argument, or returns `None` if it has no more.
    pub fn word(&mut self) -> Result<Option<Word>, Fault> {
        self.argument(Backslash::StartsEscape)
    }

    /// Reads the command's next argument as a path. Only [`Dialect::LikeC`] keeps the backslashes
    /// of a path in quotes.
    pub fn file_name(&mut self) -> Result<Option<Word>, Fault> {
        match self.dialect {
            Dialect::LikeC => self.argument(Backslash::IsLiteral),
            _ => self.argument(Backslash::StartsEscape),
        }
    }

    /// Reads the next argument, with or without quotes, unless the next command comes first.
    fn argument(&mut self, backslash: Backslash) -> Result<Option<Word>, Fault> {
        if self.skip_blanks().is_none() || self.is_at_command() {
            return Ok(None);
        }
        let start = self.position();
        let dialect = self.dialect;
        let is_quoted = self.peek() == Some(b'"');
        let bytes = if is_quoted {
            self.string(backslash)?
        } else {
            self.take_while(|byte| !ends_word(byte, dialect)).to_vec()
        };
        Ok(Some(Word { span: start..self.last_position() + 1, bytes, is_quoted }))
    }

    /// Reads a string, from its opening quote on. Only in CKPatch 0.5 may it run over several
    /// lines.
    fn string(&mut self, backslash: Backslash) -> Result<Vec<u8>, Fault> {
        let opening_quote = self.position();
        self.cursor += 1;

        let mut bytes = Vec::new();
        while let Some(byte) = self.peek() {
            if byte == b'\n' && self.dialect != Dialect::V5 {
                break;
            }
            self.cursor += 1;
            match (byte, backslash) {
                (b'\\', Backslash::StartsEscape) => bytes.push(self.escape()?),
                (b'"', _) if self.dialect == Dialect::V5 => {
                    // For CKPatch 0.5 the word goes on after the quote, and may open another.
                    let in_word = |byte| byte != b'"' && !ends_word(byte, Dialect::V5);
                    bytes.extend(self.take_while(in_word));
                    if self.peek() != Some(b'"') {
                        return Ok(bytes);
                    }
                    self.cursor += 1;
                }
                (b'"', _) => {
                    self.check_gap_after_string()?;
                    return Ok(bytes);
                }
                _ => bytes.push(byte),
            }
        }
        Err(Fault::new(opening_quote, "the string does not end on the same line. Close it with \""))
    }

    /// Fails if more text directly follows a string's closing quote, which the real loaders refuse.
    fn check_gap_after_string(&self) -> Result<(), Fault> {
        let word_goes_on = self.peek().is_some_and(|byte| !ends_word(byte, self.dialect));
        if word_goes_on && !self.dialect.is_loose() {
            return Err(Fault::new(
                self.position(),
                "more text follows the end of a string here. Add a space after the closing quote",
            ));
        }
        Ok(())
    }

    /// Reads what follows a backslash, and returns the byte that the escape stands for.
    fn escape(&mut self) -> Result<u8, Fault> {
        let escape_in_c = Escape::read_as_c(self.unread());
        if self.dialect == Dialect::LikeC {
            let Some(Escape { byte, len }) = escape_in_c else {
                let message = "this backslash does not start a valid escape. To get a backslash, \
                    write two backslashes";
                return Err(Fault::new(self.last_position(), message));
            };
            self.cursor += len;
            return Ok(byte);
        }

        let escape = Escape::read_as_ckpatch(self.take().unwrap_or(END_OF_FILE));
        if escape_in_c.is_some_and(|escape_in_c| escape_in_c != escape) {
            self.met_misleading_escape = true;
        }
        Ok(escape.byte)
    }

    /// Reads everything up to the next command as one text. Comments, the blanks around the text,
    /// and the spaces at the ends of its lines are left out.
    ///
    /// [`Dialect::LikeC`] keeps the spaces at the ends of lines, and has no escapes here.
    pub fn free_text(&mut self) -> Result<Word, Fault> {
        let is_like_c = self.dialect == Dialect::LikeC;
        let mut span = self.position()..self.position();
        let mut bytes = Vec::new();
        // Blanks wait here, and become part of the text only if more of it follows them.
        let mut blanks = Vec::new();

        while let Some(byte) = self.peek()
            && !self.is_at_end_of_free_text()
        {
            if bytes.is_empty() {
                span = self.position()..self.position();
                blanks.clear();
            }
            self.cursor += 1;
            match byte {
                b'#' => self.skip_to_line_end(),
                b' ' | b'\t' => blanks.push(byte),
                b'\n' => {
                    while !is_like_c && blanks.last() == Some(&b' ') {
                        blanks.pop();
                    }
                    blanks.push(byte);
                }
                _ => {
                    let is_escape = byte == b'\\' && !is_like_c;
                    bytes.append(&mut blanks);
                    bytes.push(if is_escape { self.escape()? } else { byte });
                    span.end = self.last_position() + 1;
                }
            }
        }
        Ok(Word { span, bytes, is_quoted: false })
    }

    /// Whether the next byte is a `%` that starts a command, and is not part of a free text.
    fn is_at_end_of_free_text(&self) -> bool {
        let Some(after_percent) = self.unread().strip_prefix(b"%") else { return false };
        if self.is_at_line_start() {
            return true;
        }
        match self.dialect {
            Dialect::V5 => self.already_read().ends_with(b" "),
            Dialect::V9 | Dialect::V10 | Dialect::V11 => false,
            Dialect::Loose | Dialect::LikeC => starts_with_known_name(after_percent),
        }
    }
}

/// Whether `text` starts with the name of a command.
fn starts_with_known_name(text: &[u8]) -> bool {
    let name_len = text.iter().take_while(|&&byte| is_name_character(byte)).count();
    commands::is_known(&String::from_utf8_lossy(&text[..name_len]).to_ascii_lowercase())
}

fn is_name_character(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'.'
}

/// Whether `byte` only separates words.
fn is_blank(byte: u8, dialect: Dialect) -> bool {
    if dialect.is_loose() {
        byte <= b' ' || PASTED_BLANKS.contains(&byte)
    } else {
        matches!(byte, b' ' | b'\n')
    }
}

/// Whether `byte` ends a word that is not in quotes.
fn ends_word(byte: u8, dialect: Dialect) -> bool {
    is_blank(byte, dialect) || byte == b'#' || (dialect.is_loose() && b"%\"".contains(&byte))
}
