//! Reads a script's words as commands, and notes in each where the loader would stop.

use super::commands::{Action, Command, LEVEL_TEXTS, Place, is_known};
use super::dialect::Dialect;
use super::values;
use super::words::{Fault, Word, Words};
use crate::cp437;
use crate::exe::Patch;

/// The bytes that CKPatch 0.9 and later keep of one `%patch`.
const MAX_PATCH_LEN: usize = 256;
/// The characters that a loader reads of the argument of `%ext`.
const EXTENSION_LEN: usize = 3;

/// Reads every command of a script. A fault ends only the command that has it.
///
/// Stray text before the first command becomes a faulty command without a name, except for
/// CKPatch 0.5, which skips it.
pub(super) fn parse(text: &[u8], dialect: Dialect) -> Vec<Command> {
    let mut words = Words::new(text, dialect);
    if dialect == Dialect::V5 {
        words.skip_to_next_command();
    }

    let mut lines = LineCounter::new(text);
    let mut commands = Vec::new();
    while words.skip_blanks().is_some() {
        commands.push(read_command(&mut words, &mut lines));
    }
    commands
}

/// Reads one command, and all that follows it up to the next.
fn read_command(words: &mut Words, lines: &mut LineCounter<'_>) -> Command {
    let position = words.position();
    let mut command = Command { position, ..Command::default() };
    let mut fault = match words.command_name() {
        Some(name) => {
            command.name = name;
            ArgumentReader { words, command: &mut command }.read_all().err()
        }
        None => Some(Fault::new(
            position,
            "this text is not a command. Start the line with %patch, or with # for a comment",
        )),
    };

    // CKPatch 0.5 skips what it does not expect, and any script may have notes after its end.
    let allows_surplus = words.dialect == Dialect::V5 || command.name == "end";
    if let Some(surplus) = words.skip_to_next_command()
        && fault.is_none()
        && !allows_surplus
    {
        let message = format!(
            "%{} takes no more arguments. If this is a comment, start it with #",
            command.name
        );
        fault = Some(Fault::new(surplus, message));
    }

    if std::mem::take(&mut words.met_misleading_escape) {
        let warning = "CKPatch knows only the escapes \\0, \\a, \\b, \\t, \\n and \\r, and drops \
            the backslash of any other escape. Write the byte that you mean as a number, outside \
            the quotes";
        command.warning = Some(warning.into());
    }

    command.place = lines.place_of(fault.as_ref().map_or(position, |fault| fault.position));
    command.fault = fault.map(|fault| fault.message);
    command
}

/// Turns offsets in a file into lines and columns, in one pass over the file.
struct LineCounter<'a> {
    text: &'a [u8],
    /// The offset up to which lines have been counted.
    counted: usize,
    line: usize,
    line_start: usize,
}

impl<'a> LineCounter<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, counted: 0, line: 1, line_start: 0 }
    }

    /// The place of `position`, which must not lie before that of an earlier call.
    fn place_of(&mut self, position: usize) -> Place {
        for offset in self.counted..position {
            // A return and a line feed together end only one line.
            let rest = &self.text[offset..];
            if matches!(rest[0], b'\r' | b'\n') && !rest.starts_with(b"\r\n") {
                self.line += 1;
                self.line_start = offset + 1;
            }
        }
        self.counted = position;
        Place { line: self.line, column: position - self.line_start + 1 }
    }
}

/// Reads the arguments of a command whose name is known, and stores them in that command.
struct ArgumentReader<'a> {
    words: &'a mut Words,
    command: &'a mut Command,
}

/// The values of a `%patch` that have been read so far. See [`Action::Patch`].
struct PatchValues {
    patch: Patch,
    starts_with_string: bool,
    string_end: Option<usize>,
}

impl ArgumentReader<'_> {
    fn read_all(&mut self) -> Result<(), Fault> {
        if self.command.name == "patch" {
            return self.read_patch();
        }
        self.command.action = self.read_action()?;

        let dialect = self.words.dialect;
        let name = &self.command.name;
        if !dialect.has_command(name) {
            let message = format!("{} has no %{name}. Use a later CKPatch", dialect.name());
            return Err(self.fault(message));
        }
        Ok(())
    }

    /// Reads the arguments of any command but `%patch`.
    fn read_action(&mut self) -> Result<Action, Fault> {
        let dialect = self.words.dialect;
        match self.command.name.as_str() {
            "patchfile" => Ok(Action::PatchFile {
                offset: self.number("offset")?,
                file: self.file()?,
                seek: self.optional_number()?.unwrap_or(0),
                len: self.optional_number()?,
            }),
            "level.file" => {
                Ok(Action::File { level: Some(self.number("number")?), file: self.file()? })
            }
            "ext" => {
                let max_len = if dialect.is_loose() { usize::MAX } else { EXTENSION_LEN };
                Ok(Action::Word(self.word(max_len)?))
            }
            "version" => Ok(Action::Word(self.word(dialect.version_width())?)),
            "dump" => self.skip_dump_arguments().map(|()| Action::Nothing),
            "abort" | "end" => Ok(Action::Nothing),
            name if LEVEL_TEXTS.contains(&name) => {
                let level = self.number("number")?;
                Ok(Action::Text { level, text: self.words.free_text()?.bytes })
            }
            name if is_known(name) => Ok(Action::File { level: None, file: self.file()? }),
            name => {
                let message =
                    format!("%{name:.24} is not a command of CKPatch. Correct or remove it");
                Err(self.fault(message))
            }
        }
    }

    /// Reads all three arguments of a `%dump` even if one is faulty, and returns the first fault.
    fn skip_dump_arguments(&mut self) -> Result<(), Fault> {
        let file = self.file();
        let start = self.optional_number();
        let len = self.optional_number();
        file?;
        start?;
        len?;
        Ok(())
    }

    /// Reads a `%patch`. The command keeps the values that come before a faulty one.
    fn read_patch(&mut self) -> Result<(), Fault> {
        let patch = Patch::new(self.number("offset")?, Vec::new());
        let mut values = PatchValues { patch, starts_with_string: false, string_end: None };
        let outcome = self.read_patch_values(&mut values);

        let PatchValues { patch, starts_with_string, string_end } = values;
        self.command.action = Action::Patch { patch, starts_with_string, string_end };
        outcome
    }

    fn read_patch_values(&mut self, values: &mut PatchValues) -> Result<(), Fault> {
        while let Some(word) = self.words.word()? {
            if word.is_quoted {
                self.append_string(values, &word.bytes);
            } else {
                self.append_number(&mut values.patch, &word)?;
            }
        }
        if values.patch.bytes.is_empty() {
            return Err(self.missing("values"));
        }
        Ok(())
    }

    fn append_string(&mut self, values: &mut PatchValues, string: &[u8]) {
        let patch = &mut values.patch;
        if patch.bytes.is_empty() {
            values.starts_with_string = true;
        }
        patch.bytes.extend(string);
        values.string_end = Some(patch.span().end);

        if self.words.dialect.is_strict() && patch.bytes.len() > MAX_PATCH_LEN {
            patch.bytes.truncate(MAX_PATCH_LEN);
            self.command.warning = Some(format!(
                "CKPatch cuts this %patch to {MAX_PATCH_LEN} bytes. Put the rest in a new %patch"
            ));
        }
    }

    fn append_number(&mut self, patch: &mut Patch, word: &Word) -> Result<(), Fault> {
        let dialect = self.words.dialect;
        let value = values::parse_value(&word.bytes, dialect)
            .map_err(|message| Fault::new(word.span.start, message))?;
        if value.has_unexpected_bytes {
            self.command.warning = Some(format!(
                "CKPatch reads {} as a negative number, and writes the bytes {:02X?}. If you mean \
                 other bytes, write them one by one",
                word.bytes.escape_ascii(),
                value.bytes
            ));
        }
        patch.bytes.extend(value.bytes);

        // From 0.10 on, a number may not fill the last byte of the loader's buffer.
        let max_len = if dialect.has_suffixes() { MAX_PATCH_LEN - 1 } else { MAX_PATCH_LEN };
        if dialect.is_strict() && patch.bytes.len() > max_len {
            return Err(Fault::new(
                word.span.start,
                "this %patch is too long. Put the rest in a new %patch",
            ));
        }
        if value.ends_in_segment {
            patch.segments.push(patch.bytes.len() - 2);
        }
        Ok(())
    }

    /// Reads one word, of which only the first `max_len` characters count.
    fn word(&mut self, max_len: usize) -> Result<String, Fault> {
        let word = self.words.word()?.ok_or_else(|| self.missing("argument"))?;
        Ok(word.bytes.into_iter().take(max_len).map(cp437::decode).collect())
    }

    fn file(&mut self) -> Result<String, Fault> {
        let word = self.words.file_name()?.ok_or_else(|| self.missing("file"))?;
        Ok(word.bytes.into_iter().map(cp437::decode).collect())
    }

    /// Reads a number that must be there, and must not be negative. Messages call it `meaning`.
    fn number(&mut self, meaning: &str) -> Result<usize, Fault> {
        let word = self.words.word()?.ok_or_else(|| self.missing(meaning))?;
        usize::try_from(self.signed_number(&word)?).map_err(|_| not_a_number(&word))
    }

    /// Reads a start or a length, which may be left out. A negative one counts as 0. CKPatch 0.5
    /// has neither argument.
    fn optional_number(&mut self) -> Result<Option<usize>, Fault> {
        if self.words.dialect == Dialect::V5 {
            return Ok(None);
        }
        let Some(word) = self.words.word()? else { return Ok(None) };
        Ok(Some(usize::try_from(self.signed_number(&word)?).unwrap_or(0)))
    }

    fn signed_number(&self, word: &Word) -> Result<i64, Fault> {
        values::parse_number(&word.bytes, self.words.dialect).ok_or_else(|| not_a_number(word))
    }

    /// A fault of the command as a whole.
    fn fault(&self, message: String) -> Fault {
        Fault::new(self.command.position, message)
    }

    fn missing(&self, argument: &str) -> Fault {
        self.fault(format!("%{} lacks its {argument}. Add the {argument}", self.command.name))
    }
}

fn not_a_number(word: &Word) -> Fault {
    let shown = word.bytes.escape_ascii().to_string();
    Fault::new(
        word.span.start,
        format!("{shown:.24} is not a valid number. Write a number such as $1F040"),
    )
}
