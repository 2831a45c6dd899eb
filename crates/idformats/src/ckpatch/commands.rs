//! Reads every command of a script exactly, with its place.

use super::script;
use super::values::{self, Fault};
use crate::exe::Patch;

pub(crate) struct Command {
    /// In lower case, without its `%`.
    pub name: String,
    /// The line and column of its fault, or else of its `%`.
    place: (usize, usize),
    pub action: Action,
}

pub(crate) enum Action {
    Patch(Patch),
    PatchFile {
        offset: usize,
        file: String,
        seek: usize,
        len: Option<usize>,
    },
    /// A text for the level of this number.
    Text(usize, Vec<u8>),
    /// The one argument of any other command.
    Word(String),
    Nothing,
    Fault(String),
}

impl Command {
    pub fn say(&self, message: impl std::fmt::Display) -> String {
        format!("line {}, column {}: {message}", self.place.0, self.place.1)
    }
}

/// Whatever stands before the first command counts as a faulty one.
pub(crate) fn parse(text: &[u8]) -> Vec<Command> {
    let mut cursor = Cursor { text, at: 0 };
    let mut commands = Vec::new();
    let mut places = Places { text, at: 0, line: 1, line_start: 0 };
    while cursor.skip_blanks().is_some() {
        let start = cursor.at;
        let name = cursor.name();
        let (at, action) = match cursor.action(start, name.as_deref()) {
            Ok(action) => (start, action),
            Err((at, message)) => {
                while cursor.word().is_some() {}
                (at, Action::Fault(message))
            }
        };
        commands.push(Command { name: name.unwrap_or_default(), place: places.of(at), action });
    }
    commands
}

/// Counts lines, for positions that only rise.
struct Places<'a> {
    text: &'a [u8],
    at: usize,
    line: usize,
    line_start: usize,
}

impl Places<'_> {
    fn of(&mut self, position: usize) -> (usize, usize) {
        for at in self.at..position {
            if is_line_end(self.text[at]) && !self.text[at..].starts_with(b"\r\n") {
                self.line += 1;
                self.line_start = at + 1;
            }
        }
        self.at = position;
        (self.line, position - self.line_start + 1)
    }
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// Web pages give no-break spaces, and brackets that only mark a value for the reader.
fn is_blank(byte: u8) -> bool {
    byte <= b' ' || b"\xA0\xFF[]{}".contains(&byte)
}

struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.at;
        self.at += self.text[start..].iter().take_while(|&&byte| wanted(byte)).count();
        &self.text[start..self.at]
    }

    /// Returns the next byte that counts.
    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            self.take_while(is_blank);
            match *self.text.get(self.at)? {
                b'#' => self.take_while(|byte| !is_line_end(byte)),
                byte => return Some(byte),
            };
        }
    }

    fn name(&mut self) -> Option<String> {
        self.text.get(self.at).filter(|&&byte| byte == b'%')?;
        self.at += 1;
        let name = self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'.');
        Some(String::from_utf8_lossy(name).to_ascii_lowercase())
    }

    /// The command's next argument, and its position.
    fn word(&mut self) -> Option<(usize, &'a [u8])> {
        let first = self.skip_blanks().filter(|&byte| byte != b'%')?;
        let start = self.at;
        if first == b'"' {
            let mut is_escaped = true;
            while let Some(&byte) = self.text.get(self.at).filter(|&&byte| !is_line_end(byte)) {
                self.at += 1;
                if byte == b'"' && !is_escaped {
                    break;
                }
                is_escaped = byte == b'\\' && !is_escaped;
            }
        } else {
            self.take_while(|byte| !is_blank(byte) && !b"#%\"".contains(&byte));
        }
        Some((start, &self.text[start..self.at]))
    }

    fn number(&mut self) -> Result<Option<usize>, Fault> {
        let Some((at, word)) = self.word() else { return Ok(None) };
        let shown = word.escape_ascii().to_string();
        let fault = (at, format!("{shown:.24} is no number. Write one such as $1F040"));
        values::number(word).map(Some).ok_or(fault)
    }

    fn plain_word(&mut self) -> Option<String> {
        let word: String = self.word()?.1.iter().map(|&byte| crate::cp437::decode(byte)).collect();
        Some(word.trim_matches('"').into())
    }

    /// All up to the next command, without comments and outer blanks.
    fn free_text(&mut self) -> Vec<u8> {
        let mut text = Vec::new();
        let mut is_line_start = false;
        while let Some(&byte) = self.text.get(self.at) {
            let name = Cursor { ..*self }.name();
            if name.is_some_and(|name| is_line_start || is_known(&name)) {
                break;
            }
            self.at += 1;
            match byte {
                b'#' => drop(self.take_while(|byte| !is_line_end(byte))),
                b'\r' if self.text.get(self.at) == Some(&b'\n') => {}
                b'\r' => text.push(b'\n'),
                0x1A => {}
                _ => text.push(byte),
            }
            is_line_start = is_line_end(byte) || (is_line_start && byte <= b' ');
        }
        text.trim_ascii().to_vec()
    }

    fn action(&mut self, start: usize, name: Option<&str>) -> Result<Action, Fault> {
        let name = name.ok_or((
            start,
            "this is no command. Start it with %patch, or with # for a comment".into(),
        ))?;
        let lacks = |what: &str| (start, format!("%{name} lacks its {what}. Add that"));
        let action = match name {
            "patch" => {
                let mut patch = Patch::new(self.number()?.ok_or(lacks("offset"))?, Vec::new());
                while let Some((at, word)) = self.word() {
                    values::push(&mut patch, word).map_err(|(into, fault)| (at + into, fault))?;
                }
                Action::Patch(Some(patch).filter(|p| !p.bytes.is_empty()).ok_or(lacks("values"))?)
            }
            "patchfile" => Action::PatchFile {
                offset: self.number()?.ok_or(lacks("offset"))?,
                file: self.plain_word().ok_or(lacks("file"))?,
                seek: self.number()?.unwrap_or(0),
                len: self.number()?,
            },
            "level.name" | "level.entry" | "level.hint" => {
                Action::Text(self.number()?.ok_or(lacks("number"))?, self.free_text())
            }
            "level.file" => {
                self.number()?.ok_or(lacks("number"))?;
                Action::Word(self.plain_word().ok_or(lacks("file"))?)
            }
            // Notes may follow the end.
            "end" => {
                while self.word().is_some() {}
                Action::Nothing
            }
            "abort" => Action::Nothing,
            _ if is_known(name) => Action::Word(self.plain_word().ok_or(lacks("argument"))?),
            _ => {
                return Err((
                    start,
                    format!("%{name:.24} is no command of CKPatch. Mend or remove it"),
                ));
            }
        };
        match self.word() {
            Some((at, _)) => {
                Err((at, format!("%{name} takes nothing more. Start a comment with #")))
            }
            None => Ok(action),
        }
    }
}

fn is_known(name: &str) -> bool {
    script::is_known(name) || ["ext", "end"].contains(&name)
}
