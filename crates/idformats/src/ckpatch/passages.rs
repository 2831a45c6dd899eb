//! Cuts a game's script into its commands, so that each can be kept or commented out.

use super::commands::{Action, Command};
use super::dialect::Dialect;
use super::encoding::{BYTE_ORDER_MARK, END_OF_FILE, to_dos};
use super::parser;
use super::script::Script;
use crate::cp437;
use crate::exe::Patch;

/// What is put in front of each line of a command to make it a comment.
const COMMENTED_OUT: &str = "#> ";

/// One command with the comments that follow it, or else what stands before the first command.
pub(crate) struct Passage<'a> {
    command: Option<&'a Command>,
    /// The passage's lines, each of which ends in `\n`.
    text: String,
}

impl Script {
    /// The whole script as passages, in their order.
    pub fn passages(&self) -> Vec<Passage<'_>> {
        let mut passages = Vec::new();
        let mut start = 0;
        let mut command = None;
        for next in &self.commands {
            passages.push(Passage { command, text: self.lines_between(start, next.position) });
            start = next.position;
            command = Some(next);
        }
        passages.push(Passage { command, text: self.lines_between(start, self.text.len()) });
        passages
    }

    /// A part of the script as whole lines, without DOS's line ends and marks.
    fn lines_between(&self, start: usize, end: usize) -> String {
        let text = decode(self.text.get(start..end).unwrap_or(b""))
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace(char::from(END_OF_FILE), "")
            .replace(BYTE_ORDER_MARK, "");

        // The indent of the next command is left over at the end.
        let text = text.trim_end_matches([' ', '\t']);
        if text.is_empty() || text.ends_with('\n') { text.into() } else { format!("{text}\n") }
    }
}

/// Decodes `bytes` as UTF-8 if they are that, and else as code page 437.
fn decode(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let from_dos = |byte: u8| if byte.is_ascii() { char::from(byte) } else { cp437::decode(byte) };
    bytes.iter().copied().map(from_dos).collect()
}

impl Passage<'_> {
    /// Whether this is the passage that holds `command`.
    pub fn holds(&self, command: &Command) -> bool {
        self.command.is_some_and(|held| held.position == command.position)
    }

    /// The passage's text, if it can be copied into a modder's own script as it is. It must write
    /// `patch` and nothing else there, without an error or a warning.
    pub fn as_own_patch(&self, patch: &Patch) -> Option<String> {
        let commands = parser::parse(&to_dos(self.text.as_bytes()), Dialect::Loose);
        let [command] = &commands[..] else { return None };
        let Action::Patch { patch: written, .. } = &command.action else { return None };
        let is_clean = command.fault.is_none() && command.warning.is_none();
        (is_clean && written == patch).then(|| self.text.clone())
    }

    /// The passage's text, in which each line of the command has been made a comment.
    pub fn commented_out(&self) -> String {
        let mut text = String::new();
        for line in self.text.split_inclusive('\n') {
            let is_blank = line.trim().is_empty();
            let is_comment = line.trim_start_matches([' ', '\t']).starts_with('#');
            if !is_blank && !is_comment {
                text += COMMENTED_OUT;
            }
            text += line;
        }
        text
    }
}
