//! A mod's script cut into its commands, so that each can be kept or commented out.

use super::commands::{self, Action, Command};
use super::dialect::Dialect;
use super::encoding::to_dos;
use super::script::Script;
use crate::cp437;
use crate::exe::Patch;

/// Starts a line that was a command.
const COMMENTED_OUT: &str = "#> ";
/// DOS's mark for the end of a text file.
const END_OF_FILE: char = '\x1A';

/// One command with the comments that follow it, or what stands before the first command.
pub(crate) struct Passage<'a> {
    command: Option<&'a Command>,
    /// With `\n` line ends, of which it ends in one.
    text: String,
}

impl Script {
    /// All of the script, in its order.
    pub fn passages(&self) -> Vec<Passage<'_>> {
        let mut passages = Vec::new();
        let mut start = 0;
        let mut command = None;
        for next in self.commands.iter().map(Some).chain([None]) {
            let end = next.map_or(self.text.len(), |next| next.position);
            let text = decode(self.text.get(start..end).unwrap_or_default());
            passages.push(Passage { command, text });
            start = end;
            command = next;
        }
        passages
    }
}

fn decode(bytes: &[u8]) -> String {
    let from_dos =
        |&byte: &u8| if byte.is_ascii() { char::from(byte) } else { cp437::decode(byte) };
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().map(from_dos).collect(),
    };
    let text =
        text.replace("\r\n", "\n").replace('\r', "\n").replace([END_OF_FILE, '\u{FEFF}'], "");
    // The next command's indent is left over at the end.
    let text = text.trim_end_matches([' ', '\t']);
    if text.is_empty() || text.ends_with('\n') { text.into() } else { format!("{text}\n") }
}

impl Passage<'_> {
    pub fn is_of(&self, command: &Command) -> bool {
        self.command.is_some_and(|own| own.position == command.position)
    }

    /// The passage as it is, if it writes `patch` and nothing else as a modder's own script too.
    pub fn as_own_patch(&self, patch: &Patch) -> Option<String> {
        let commands = commands::parse(&to_dos(self.text.as_bytes()), Dialect::Loose);
        let [
            Command {
                action: Action::Patch { patch: found, .. }, fault: None, doubt: None, ..
            },
        ] = &commands[..]
        else {
            return None;
        };
        (found == patch).then(|| self.text.clone())
    }

    /// The passage with each line that is no comment made into one.
    pub fn commented_out(&self) -> String {
        let mut text = String::new();
        for line in self.text.split_inclusive('\n') {
            let is_comment =
                line.trim().is_empty() || line.trim_start_matches([' ', '\t']).starts_with('#');
            text += if is_comment { "" } else { COMMENTED_OUT };
            text += line;
        }
        text
    }
}
