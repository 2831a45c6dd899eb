//! Reads Omnispeak's files of variables, such as `EPISODE.CK4`, and writes single statements.
//!
//! A file is a row of statements, whose words are separated by white space. `#` starts a comment.
//!
//! | Statement | Means |
//! | --- | --- |
//! | `%int NAME 5`, `%intarray NAME 5, @OTHER` | Numbers. `@OTHER` is the value of that variable |
//! | `%string NAME "a" "b"`, `%stringarray NAME "a", "b"` | Texts. Neighbouring strings are joined |
//! | `%action NAME` and 13 words | A state: its address, its 8 figures, its 3 routines and the next action |
//! | `%action NAME = OTHER`, `%function NAME OTHER` | A second name |
//! | `%include "FILE"` | The statements of that file |
//! | `%override "FILE"` | The same, but a variable that is set already keeps its value. An action does not |

use std::collections::BTreeMap;

use super::tokens::Tokens;
use crate::files::split_name;
use crate::{Error, Result};

/// The number of words that follow an action's name.
const ACTION_WORDS: usize = 13;
/// The most files that are read, which ends a loop of files that include each other.
const MAX_FILES: usize = 32;
/// The most bytes in one file. Omnispeak's largest has about 60,000.
const MAX_FILE_LEN: usize = 1 << 20;
/// The most bytes that are written in one string, of the 1,024 that Omnispeak reads.
const MAX_STRING_LEN: usize = 500;

/// The value of a variable. A variable that is no array has one element.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Values {
    Numbers(Vec<i64>),
    /// The texts are in code page 437.
    Texts(Vec<Vec<u8>>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Variable {
    pub values: Values,
    pub is_array: bool,
}

/// One of Omnispeak's actions, which is what `states.toml` calls a state.
#[derive(Debug, Clone)]
pub(super) struct Action {
    pub name: String,
    /// The offset of the state in the data segment of the game's EXE.
    pub offset: i64,
    /// The words that follow the offset, as they are written.
    pub words: Vec<String>,
}

/// All that Omnispeak knows once it has read a file and those that it includes.
#[derive(Default)]
pub(super) struct Variables {
    pub by_name: BTreeMap<String, Variable>,
    pub actions: BTreeMap<String, Action>,
    /// The names of the variables that hold the number of a graphics chunk.
    pub chunk_names: Vec<String>,
    file_count: usize,
}

/// Finds a file's bytes by its name, as Omnispeak would.
pub(super) type FindFile<'a> = &'a dyn Fn(&str) -> Option<&'a [u8]>;

impl Variables {
    /// Reads the file `name`, and each file that it names.
    pub fn read(name: &str, find_file: FindFile<'_>) -> Result<Self> {
        let mut variables = Self::default();
        variables.read_file(name, find_file, false)?;
        Ok(variables)
    }

    /// With `keeps_values`, a variable that is set already is not set again.
    fn read_file(&mut self, name: &str, find_file: FindFile<'_>, keeps_values: bool) -> Result<()> {
        let refusal = |cause: &str| {
            let message =
                format!("{cause}. Copy the data files that came with Omnispeak to its folder");
            Error::damaged(message).in_file(name)
        };
        self.file_count += 1;
        let bytes = find_file(name).ok_or_else(|| refusal("Omnispeak lacks this file"))?;
        if self.file_count > MAX_FILES || bytes.len() > MAX_FILE_LEN {
            return Err(refusal("this file is too large, or includes too many others"));
        }

        let mut tokens = Tokens::new(bytes);
        while let Some(keyword) = tokens.next() {
            let line = keyword.line;
            let not_understood = || refusal(&format!("line {line} is not understood"));
            match &keyword.bytes[..] {
                b"%include" | b"%override" => {
                    let other = tokens.word().ok_or_else(not_understood)?;
                    let is_override = keyword.bytes == b"%override";
                    self.read_file(&other, find_file, keeps_values || is_override)?;
                }
                b"%action" => self.read_action(&mut tokens).ok_or_else(not_understood)?,
                // A second name for a routine is not needed.
                b"%function" => {
                    tokens.words(2).ok_or_else(not_understood)?;
                }
                keyword => {
                    let (variable_name, variable) =
                        self.read_variable(keyword, &mut tokens).ok_or_else(not_understood)?;
                    if names_a_chunk(name, &variable_name) && !variable.is_array {
                        self.chunk_names.push(variable_name.clone());
                    }
                    if !keeps_values || !self.by_name.contains_key(&variable_name) {
                        self.by_name.insert(variable_name, variable);
                    }
                }
            }
        }
        Ok(())
    }

    fn read_action(&mut self, tokens: &mut Tokens) -> Option<()> {
        let name = tokens.word()?;
        let offset = tokens.word()?;
        if offset == "=" {
            // A second name for an action is not needed.
            tokens.word()?;
            return Some(());
        }
        let action =
            Action { name, offset: self.number(&offset), words: tokens.words(ACTION_WORDS - 1)? };
        self.actions.insert(action.name.clone(), action);
        Some(())
    }

    fn read_variable(&self, keyword: &[u8], tokens: &mut Tokens) -> Option<(String, Variable)> {
        let name = tokens.word()?;
        let is_array = keyword.ends_with(b"array");
        let mut values = match keyword {
            b"%int" | b"%intarray" => Values::Numbers(Vec::new()),
            b"%string" | b"%stringarray" => Values::Texts(Vec::new()),
            _ => return None,
        };
        loop {
            match &mut values {
                Values::Numbers(numbers) => numbers.push(self.number(&tokens.word()?)),
                Values::Texts(texts) => texts.push(tokens.text()?),
            }
            if !is_array || !tokens.skip_comma() {
                return Some((name, Variable { values, is_array }));
            }
        }
    }

    /// The number that a word stands for. Omnispeak takes 0 for one that it cannot read.
    pub fn number(&self, word: &str) -> i64 {
        let Some(name) = word.strip_prefix('@') else { return parse_number(word).unwrap_or(0) };
        match self.by_name.get(name) {
            Some(Variable { values: Values::Numbers(numbers), .. }) => numbers[0],
            _ => 0,
        }
    }
}

/// Whether a variable that is set in `file` is the number of a chunk. The file of those numbers also
/// numbers the lumps.
fn names_a_chunk(file: &str, variable: &str) -> bool {
    split_name(file).0 == "GFXCHUNK" && !variable.starts_with("LUMP") && variable != "NUMLUMPS"
}

/// Reads a number as C does. `$` stands for `0x`.
fn parse_number(word: &str) -> Option<i64> {
    let (sign, digits) = word.strip_prefix('-').map_or((1, word), |digits| (-1, digits));
    let hex_digits = ["$", "0x", "0X"].into_iter().find_map(|prefix| digits.strip_prefix(prefix));
    let size = match hex_digits {
        Some(hex_digits) => u32::from_str_radix(hex_digits, 16),
        None if digits.starts_with('0') => u32::from_str_radix(digits, 8),
        None => digits.parse(),
    };
    Some(sign * i64::from(size.ok()?))
}

impl Variable {
    /// Appends the statement that sets this variable to `file`.
    pub fn write(&self, name: &str, file: &mut Vec<u8>) {
        let (keyword, elements): (&str, Vec<Vec<u8>>) = match &self.values {
            Values::Numbers(numbers) => {
                ("int", numbers.iter().map(|number| number.to_string().into_bytes()).collect())
            }
            Values::Texts(texts) => ("string", texts.iter().map(|text| quoted(text)).collect()),
        };
        let suffix = if self.is_array { "array" } else { "" };
        let separator = if self.is_array { "\n\t" } else { " " };
        file.extend(format!("%{keyword}{suffix} {name}{separator}").bytes());
        file.extend(elements.join(&b",\n\t"[..]));
        file.push(b'\n');
    }
}

/// Writes a text as one string, or as several in a row if it is long.
fn quoted(text: &[u8]) -> Vec<u8> {
    let mut written = vec![b'"'];
    for (position, &byte) in text.iter().enumerate() {
        if position > 0 && position % MAX_STRING_LEN == 0 {
            written.extend(b"\" \"");
        }
        match byte {
            b'\n' => written.extend(b"\\n"),
            b'"' | b'\\' => written.extend([b'\\', byte]),
            _ => written.push(byte),
        }
    }
    written.push(b'"');
    written
}
