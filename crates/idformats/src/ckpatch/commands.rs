//! The commands that a script can hold.

use std::fmt::Display;

use crate::exe::Patch;

/// The commands that load one of the EXE's tables from a file.
pub(crate) const TABLE_COMMANDS: [&str; 8] = [
    "egahead",
    "egadict",
    "audiohed",
    "audiodct",
    "maphead",
    "tileinfo",
    "wholemaphead",
    "ckmhead.obj",
];
/// The commands that make the game open another data file than its usual one.
pub(crate) const REDIRECT_COMMANDS: [&str; 7] =
    ["egagraph", "audio", "gamemaps", "egalatch", "egasprit", "level.dir", "level.file"];
/// The commands that replace one of a level's texts.
pub(super) const LEVEL_TEXTS: [&str; 3] = ["level.name", "level.entry", "level.hint"];
const OTHERS: [&str; 7] = ["ext", "version", "patch", "patchfile", "dump", "abort", "end"];

/// One command of a script, whether or not the loader accepts it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Command {
    /// The name in lower case, without its `%`. It is empty for stray text before the first
    /// command.
    pub name: String,
    /// The offset of the `%` in the file.
    pub(super) position: usize,
    /// The place that messages point to: that of the fault, or else that of the `%`.
    pub(super) place: Place,
    /// What the command does, as far as it could be read.
    pub action: Action,
    /// The reason why the loader stops at this command, if it does.
    pub fault: Option<String>,
    /// Something that the loader does here, and that the script's author may not expect.
    pub warning: Option<String>,
}

/// A line and a column of a script, both counted from 1.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Place {
    pub line: usize,
    pub column: usize,
}

/// The arguments of a command.
#[derive(Debug, Clone, Default)]
pub(crate) enum Action {
    /// A `%patch`, which writes its values into the EXE's image.
    Patch {
        patch: Patch,
        /// Whether the first value is a string, which suggests that the patch replaces a text.
        starts_with_string: bool,
        /// The offset in the image at which the last string among the values ends.
        string_end: Option<usize>,
    },
    /// A `%patchfile`, which writes `file` to `offset` in the image. It skips the file's first
    /// `seek` bytes, and takes `len` bytes or else all the rest.
    PatchFile { offset: usize, file: String, seek: usize, len: Option<usize> },
    /// A new text for a level, such as its name.
    Text { level: usize, text: Vec<u8> },
    /// A command that names a table, an archive or a folder.
    File {
        /// The level that the file holds. Only `%level.file` has one.
        level: Option<usize>,
        file: String,
    },
    /// The argument of `%ext` or `%version`.
    Word(String),
    /// The command has no arguments that matter, or they could not be read.
    #[default]
    Nothing,
}

impl Command {
    /// Puts the command's line and column in front of `message`.
    pub fn message_with_place(&self, message: impl Display) -> String {
        format!("{}: {message}", self.place())
    }

    /// The command's line and column, in words.
    pub fn place(&self) -> String {
        format!("line {}, column {}", self.place.line, self.place.column)
    }

    /// Whether any version of CKPatch has this command.
    pub fn is_known(&self) -> bool {
        is_known(&self.name)
    }

    /// Says whether the commands after this `%version` apply to an EXE of `exe_version`. Returns
    /// `None` if this is no `%version`.
    pub fn selects_version(&self, exe_version: Option<&str>) -> Option<bool> {
        let wanted = self.version()?;
        let is_exe_version =
            exe_version.is_some_and(|version| version.eq_ignore_ascii_case(wanted));
        Some(is_exe_version || wanted.eq_ignore_ascii_case("all"))
    }

    /// The argument of this command, if it is a `%version`.
    pub(super) fn version(&self) -> Option<&str> {
        match &self.action {
            Action::Word(version) if self.name == "version" => Some(version),
            _ => None,
        }
    }
}

/// Whether any version of CKPatch has a command of this name.
pub(super) fn is_known(name: &str) -> bool {
    TABLE_COMMANDS.contains(&name)
        || REDIRECT_COMMANDS.contains(&name)
        || LEVEL_TEXTS.contains(&name)
        || OTHERS.contains(&name)
}
