//! Reads every command of a script, with its place.

use super::dialect::Dialect;
use super::values;
use super::words::{Fault, Word, Words};
use crate::cp437;
use crate::exe::Patch;

/// The commands that load a table, and those that redirect a data file.
pub(crate) const TABLES: [&str; 8] = [
    "egahead",
    "egadict",
    "audiohed",
    "audiodct",
    "maphead",
    "tileinfo",
    "wholemaphead",
    "ckmhead.obj",
];
pub(crate) const REDIRECTS: [&str; 7] =
    ["egagraph", "audio", "gamemaps", "egalatch", "egasprit", "level.dir", "level.file"];
pub(super) const TEXTS: [&str; 3] = ["level.name", "level.entry", "level.hint"];
const OTHERS: [&str; 7] = ["ext", "version", "patch", "patchfile", "dump", "abort", "end"];
/// The bytes that the later loaders keep of one `%patch`.
const MAX_PATCH: usize = 256;

#[derive(Debug, Clone, Default)]
pub(crate) struct Command {
    /// In lower case, without its `%`.
    pub name: String,
    /// Of its `%`, in the file.
    pub(super) position: usize,
    /// The line and column of its fault, or else of its `%`.
    place: (usize, usize),
    /// As far as it could be read.
    pub action: Action,
    /// Why the loader stops here.
    pub fault: Option<String>,
    /// What the loader does here that its author may not expect.
    pub doubt: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub(crate) enum Action {
    Patch {
        patch: Patch,
        starts_with_string: bool,
        /// Where in the image its last string ends.
        string_end: Option<usize>,
    },
    PatchFile {
        offset: usize,
        file: String,
        seek: usize,
        len: Option<usize>,
    },
    /// A text for the level of this number.
    Text(usize, Vec<u8>),
    /// The file of a table, an archive or a folder, or of the level of this number.
    File(Option<usize>, String),
    /// The argument of `%ext` or `%version`.
    Word(String),
    #[default]
    Nothing,
}

impl Command {
    pub fn say(&self, message: impl std::fmt::Display) -> String {
        format!("{}: {message}", self.place())
    }

    pub fn place(&self) -> String {
        format!("line {}, column {}", self.place.0, self.place.1)
    }

    pub fn is_known(&self) -> bool {
        is_known(&self.name)
    }

    /// For a `%version`, whether what follows is for the version `own`.
    pub fn admits(&self, own: Option<&str>) -> Option<bool> {
        let ("version", Action::Word(wanted)) = (self.name.as_str(), &self.action) else {
            return None;
        };
        Some(["all"].into_iter().chain(own).any(|own| own.eq_ignore_ascii_case(wanted)))
    }
}

pub(super) fn is_known(name: &str) -> bool {
    [&TABLES[..], &REDIRECTS, &TEXTS, &OTHERS].iter().any(|names| names.contains(&name))
}

/// Whatever stands before the first command counts as a faulty one.
pub(super) fn parse(text: &[u8], dialect: Dialect) -> Vec<Command> {
    let mut words = Words::new(text, dialect);
    let mut commands = Vec::new();
    let mut places = Places { text, at: 0, line: 1, line_start: 0 };
    if dialect == Dialect::V5 {
        words.skip_rest();
    }
    while words.skip_blanks().is_some() {
        let position = words.position();
        let name = words.name();
        let command =
            Command { name: name.clone().unwrap_or_default(), position, ..Command::default() };
        let mut reader = Reader { words: &mut words, command };
        let read = match name {
            Some(_) => reader.arguments(),
            None => Err((
                position,
                "this is no command. Start it with %patch, or with # for a comment".into(),
            )),
        };
        let mut command = reader.command;
        // Notes may follow the end.
        let rest = words.skip_rest().filter(|_| dialect != Dialect::V5 && command.name != "end");
        let surplus =
            |at| (at, format!("%{} takes nothing more. Start a comment with #", command.name));
        let fault = read.err().or(rest.map(surplus));
        if std::mem::take(&mut words.has_odd_escape) {
            command.doubt = Some(
                "CKPatch has only the escapes \\0, \\a, \\b, \\t, \\n and \\r, and drops the \
                 backslash of any other. Write such a byte as a number, outside the quotes"
                    .into(),
            );
        }
        command.place = places.of(fault.as_ref().map_or(position, |(at, _)| *at));
        command.fault = fault.map(|(_, message)| message);
        commands.push(command);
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
            if b"\r\n".contains(&self.text[at]) && !self.text[at..].starts_with(b"\r\n") {
                self.line += 1;
                self.line_start = at + 1;
            }
        }
        self.at = position;
        (self.line, position - self.line_start + 1)
    }
}

/// Fills in one command.
struct Reader<'a> {
    words: &'a mut Words,
    command: Command,
}

impl Reader<'_> {
    fn arguments(&mut self) -> Result<(), Fault> {
        let dialect = self.words.dialect;
        let name = self.command.name.clone();
        self.command.action = match name.as_str() {
            "patch" => return self.patch(),
            "patchfile" => {
                let offset = self.number("offset")?;
                let file = self.file()?;
                let seek = self.figure()?.unwrap_or(0);
                Action::PatchFile { offset, file, seek, len: self.figure()? }
            }
            "level.file" => Action::File(Some(self.number("number")?), self.file()?),
            "ext" => Action::Word(self.word(if dialect.is_loose() { usize::MAX } else { 3 })?),
            "version" => Action::Word(self.word(dialect.version_width())?),
            "dump" => self.file().and(self.figure()).and(self.figure()).map(|_| Action::Nothing)?,
            "abort" | "end" => Action::Nothing,
            _ if TEXTS.contains(&name.as_str()) => {
                Action::Text(self.number("number")?, self.words.free_text(is_known)?.bytes)
            }
            _ if is_known(&name) => Action::File(None, self.file()?),
            _ => {
                return Err(
                    self.fault(format!("%{name:.24} is no command of CKPatch. Mend or remove it"))
                );
            }
        };
        match dialect.has_command(&name) {
            true => Ok(()),
            false => Err(self.fault(format!("{} has no %{name}. Use a later one", dialect.name()))),
        }
    }

    fn fault(&self, message: String) -> Fault {
        (self.command.position, message)
    }

    fn needed<T>(&self, argument: Option<T>, what: &str) -> Result<T, Fault> {
        argument
            .ok_or_else(|| self.fault(format!("%{} lacks its {what}. Add that", self.command.name)))
    }

    fn word(&mut self, width: usize) -> Result<String, Fault> {
        let word = self.words.word()?;
        Ok(self
            .needed(word, "argument")?
            .bytes
            .into_iter()
            .take(width)
            .map(cp437::decode)
            .collect())
    }

    fn file(&mut self) -> Result<String, Fault> {
        let word = self.words.file_name()?;
        Ok(self.needed(word, "file")?.bytes.into_iter().map(cp437::decode).collect())
    }

    fn number(&mut self, what: &str) -> Result<usize, Fault> {
        let word = self.words.word()?;
        let word = self.needed(word, what)?;
        usize::try_from(self.parsed(&word)?).map_err(|_| no_number(&word))
    }

    /// A start or a length, which may be left out. 0.5 has neither.
    fn figure(&mut self) -> Result<Option<usize>, Fault> {
        if self.words.dialect == Dialect::V5 {
            return Ok(None);
        }
        let figure = self.words.word()?.map(|word| self.parsed(&word)).transpose()?;
        Ok(figure.map(|figure| usize::try_from(figure).unwrap_or(0)))
    }

    fn parsed(&self, word: &Word) -> Result<i64, Fault> {
        values::number(&word.bytes, self.words.dialect).ok_or_else(|| no_number(word))
    }

    fn patch(&mut self) -> Result<(), Fault> {
        let dialect = self.words.dialect;
        let mut patch = Patch::new(self.number("offset")?, Vec::new());
        let mut starts_with_string = false;
        let mut string_end = None;
        let mut push_all = || {
            while let Some(word) = self.words.word()? {
                if word.is_quoted {
                    starts_with_string |= patch.bytes.is_empty();
                    patch.bytes.extend(word.bytes);
                    string_end = Some(patch.span().end);
                    if dialect.is_strict() && patch.bytes.len() > MAX_PATCH {
                        patch.bytes.truncate(MAX_PATCH);
                        self.command.doubt = Some(format!("CKPatch cuts it to {MAX_PATCH} bytes"));
                    }
                    continue;
                }
                let value = values::value(&word.bytes, dialect)
                    .map_err(|fault| (word.span.start, fault))?;
                if value.is_odd {
                    self.command.doubt = Some(format!(
                        "CKPatch takes {} as negative, and writes the bytes {:02X?}. If you mean \
                         others, write each",
                        word.bytes.escape_ascii(),
                        value.bytes
                    ));
                }
                patch.bytes.extend(value.bytes);
                if dialect.is_strict()
                    && patch.bytes.len() + usize::from(dialect.has_suffixes()) > MAX_PATCH
                {
                    return Err((word.span.start, "it is too long. Go on in a new %patch".into()));
                }
                patch.segments.extend(value.is_relocated.then(|| patch.bytes.len() - 2));
            }
            Ok(())
        };
        let read = push_all();
        let first = patch.bytes.first().copied();
        self.command.action = Action::Patch { patch, starts_with_string, string_end };
        read.and(self.needed(first, "values")).map(drop)
    }
}

fn no_number(word: &Word) -> Fault {
    let shown = word.bytes.escape_ascii().to_string();
    (word.span.start, format!("{shown:.24} is no number. Write one such as $1F040"))
}
