//! The script that comes with a game: how it is read, and which files it names.
//!
//! Detection asks it where a modded game keeps its tables and data, and packing adds lines to it.

use std::ops::Range;

use super::commands::{Action, Command};
use super::dialect::Dialect;
use super::encoding::{BYTE_ORDER_MARK, END_OF_FILE, is_utf16, to_dos};
use super::paths;
use crate::corrections::Corrections;
use crate::{Files, cp437};

/// No real script comes near this size, so larger files are not even looked at.
const MAX_FILE_LEN: usize = 1 << 20;
/// The bytes before the map header in an object file from the level editor.
const OBJECT_HEADER_LEN: usize = 122;
/// The bytes before the tile properties in a whole map header.
const MAP_HEADER_LEN: usize = crate::archive::maps::MAP_HEADER_SIZE;
/// The most bytes that a file's name takes in DOS, with its closing 0.
const MAX_NAME_LEN: usize = 13;
/// The dialects that are tried in turn if a script has no loader, or its loader cannot read it.
const FALLBACK_DIALECTS: [Dialect; 4] = [Dialect::V11, Dialect::V9, Dialect::Loose, Dialect::V5];

/// A script that was found among a game's files.
#[derive(Debug, Clone)]
pub(crate) struct Script {
    /// The script's path among the game's files.
    pub file: String,
    /// The game that the script is for: the argument of `%ext`, in upper case.
    pub id: String,
    /// Whether the file was saved as UTF-16, which CKPatch cannot read.
    pub is_utf16: bool,
    /// The file's bytes, converted to code page 437 if they were UTF-16.
    pub text: Vec<u8>,
    /// The dialect of the loader that comes with the script, if one does.
    pub loader: Option<Dialect>,
    /// The dialect in which `commands` were read.
    pub dialect: Dialect,
    /// Every command, even those after `%end`.
    pub commands: Vec<Command>,
    /// The commands that detection follows. The methods that tell what the script does look only at
    /// these.
    followed: Vec<Command>,
}

/// A file that a script loads.
pub(crate) struct Load {
    /// The name of the command that loads it.
    pub command: String,
    pub file: String,
    /// The offset in the file at which the wanted data starts.
    pub seek: usize,
}

/// A `%patchfile` command.
pub(crate) struct PatchFile {
    /// The offset in the image that the file is written to.
    pub offset: usize,
    pub load: Load,
    /// The number of bytes to write, or `None` for the rest of the file.
    pub len: Option<usize>,
}

/// A `%patch` that may change the name of a file in the EXE.
pub(crate) struct Rename {
    /// The bytes of the stock name in the image, with its closing 0.
    pub span: Range<usize>,
    /// The name in the stock EXE.
    pub stock: String,
    /// The path among the game's files that the new name leads to.
    pub file: String,
}

impl Script {
    /// Reads the file `path` if it is a script, which it is if its first word is `%ext`.
    ///
    /// With an `assumed_id`, a file that starts with any other command is a script for that game.
    pub fn parse(
        files: &Files,
        path: &str,
        corrections: Corrections,
        assumed_id: Option<&str>,
    ) -> Option<Self> {
        let bytes = files.get(path)?;
        if bytes.len() > MAX_FILE_LEN {
            return None;
        }
        let is_wide = corrections.scripts_in_utf16 && is_utf16(bytes);
        let text = if is_wide { &to_dos(bytes) } else { bytes };
        let id = game_id(text, assumed_id)?;

        let loader_file = Self::loader_name(files, path, &id).and_then(|name| files.get(name));
        let loader = loader_file.and_then(Dialect::from_loader);
        let source = Source { files, path, text };
        let (dialect, commands) = source.read_in_best_dialect(loader);
        let followed = source.commands_to_follow(&commands, corrections);

        let text = text.to_vec();
        Some(Self {
            file: path.into(),
            id,
            is_utf16: is_wide,
            text,
            loader,
            dialect,
            commands,
            followed,
        })
    }

    /// The path of the loader for the game `id`. It lies at the top, or else beside the script.
    pub fn loader_name<'a>(files: &'a Files, script_path: &str, id: &str) -> Option<&'a str> {
        for folder in ["", paths::folder_of(script_path)] {
            if let Some((name, _)) = files.find(&format!("{folder}{id}PATCH.EXE")) {
                return Some(name);
            }
        }
        None
    }

    /// A message that says where and why the script's loader stops, if it does. Unknown commands
    /// are left to [`unknown_command`](Self::unknown_command).
    pub fn loader_refusal(&self, files: &Files) -> Option<String> {
        let loader = self.loader?;
        let commands = paths::read_commands(&self.file, &self.text, loader, files);
        for command in before_end(&commands) {
            if let Some(fault) = &command.fault
                && command.is_known()
            {
                return Some(
                    command.message_with_place(format!("{} stops here: {fault}", loader.name())),
                );
            }
        }
        None
    }

    /// The folder that the script's paths count from, with its closing `/`.
    pub fn folder(&self) -> &str {
        paths::folder_of(&self.file)
    }

    /// The arguments of the script's `%version` commands. One that is repeated at once counts once.
    pub fn versions(&self) -> Vec<&str> {
        let mut versions: Vec<&str> = self.followed.iter().filter_map(Command::version).collect();
        versions.dedup();
        versions
    }

    /// Whether the script makes the game open another file for its graphics, audio or levels.
    pub fn redirects_data(&self) -> bool {
        ["egagraph", "audio", "gamemaps"].iter().any(|command| self.load_for(command).is_some())
    }

    /// The name of each command, in the script's order.
    pub fn command_names(&self) -> impl Iterator<Item = &str> {
        self.followed.iter().map(|command| command.name.as_str())
    }

    /// The name of the first command that no version of CKPatch has.
    pub fn unknown_command(&self) -> Option<&str> {
        let unknown = self.followed.iter().find(|command| !command.is_known())?;
        Some(&unknown.name)
    }

    /// Stops following the commands that CKPatch skips for an EXE of this `version`.
    ///
    /// Returns `true` if the script did something before, and now does nothing at all.
    pub fn keep_version(&mut self, version: &str) -> bool {
        let did_something = self.does_something();
        let mut applies = true;
        self.followed.retain(|command| {
            applies = command.selects_version(Some(version)).unwrap_or(applies);
            applies || command.name == "version"
        });
        did_something && !self.does_something()
    }

    fn does_something(&self) -> bool {
        self.command_names().any(|name| name != "version")
    }

    /// The arguments of each command that is called `name`.
    fn actions_of<'a>(&'a self, name: &'a str) -> impl DoubleEndedIterator<Item = &'a Action> {
        let named = self.followed.iter().filter(move |command| command.name == name);
        named.map(|command| &command.action)
    }

    /// The file that supplies what the command `wanted` loads. Another command may load that data
    /// as part of a larger file. If several commands load it, the last one wins.
    pub fn load_for(&self, wanted: &str) -> Option<Load> {
        for command in self.followed.iter().rev() {
            if let Some(seek) = offset_of_part(&command.name, wanted)
                && let Action::File { file, .. } = &command.action
            {
                return Some(Load { command: command.name.clone(), file: file.clone(), seek });
            }
        }
        None
    }

    /// The file that the last `%level.file` for `level` names.
    pub fn level_file(&self, level: usize) -> Option<String> {
        self.actions_of("level.file").rev().find_map(|action| match action {
            Action::File { level: Some(number), file } if *number == level => Some(file.clone()),
            _ => None,
        })
    }

    /// Every `%patchfile`, in the script's order.
    pub fn patch_files(&self) -> impl DoubleEndedIterator<Item = PatchFile> {
        self.actions_of("patchfile").filter_map(|action| {
            let &Action::PatchFile { offset, ref file, seek, len } = action else { return None };
            let load = Load { command: "patchfile".into(), file: file.clone(), seek };
            Some(PatchFile { offset, load, len })
        })
    }

    /// Whether the script writes anything over the program but texts and the `table_files`.
    pub fn patches_engine(&self, table_files: &[&str]) -> bool {
        let is_text = |action| matches!(action, &Action::Patch { starts_with_string: true, .. });
        if !self.actions_of("patch").all(is_text) {
            return true;
        }
        for PatchFile { load, .. } in self.patch_files() {
            if !table_files.iter().any(|table| table.eq_ignore_ascii_case(&load.file)) {
                return true;
            }
        }
        false
    }

    /// Reads each `%patch` that starts with a string as if it renamed a file in the stock `image`.
    /// The caller picks those whose stock name really is a file's.
    pub fn renames<'a>(&'a self, image: &'a [u8]) -> impl Iterator<Item = Rename> {
        self.actions_of("patch").filter_map(move |action| self.as_rename(action, image))
    }

    fn as_rename(&self, action: &Action, image: &[u8]) -> Option<Rename> {
        let Action::Patch { patch, starts_with_string: true, .. } = action else { return None };
        let old_bytes = image.get(patch.offset..)?.get(..MAX_NAME_LEN)?;

        // A patch may replace only the start of a name.
        let mut new_bytes = patch.bytes.clone();
        new_bytes.extend(old_bytes.iter().skip(patch.bytes.len()));

        let stock = cp437::decode_name(old_bytes);
        let file = paths::resolve(self.folder(), &cp437::decode_name(&new_bytes));
        Some(Rename { span: patch.offset..patch.offset + stock.len() + 1, stock, file })
    }

    /// The dialect that lines must be in to be added to this script.
    pub fn dialect_for_additions(&self) -> Dialect {
        self.loader.unwrap_or(self.dialect)
    }

    /// The script's bytes with `lines` added before its `%end`, for an EXE of this `version`. A
    /// script without an `%end` gets one.
    pub fn with_added_lines(&self, version: &str, lines: &[String]) -> Vec<u8> {
        let (before, ending) = self.split_at_end();
        let mut script = before.to_vec();
        if !script.ends_with(b"\n") {
            script.extend(b"\r\n");
        }

        // A loader that cannot read the whole version would skip the new lines.
        let is_readable = version.len() <= self.dialect_for_additions().version_width();
        let version = if is_readable { version } else { "all" };
        if !self.last_version().is_some_and(|last| last.eq_ignore_ascii_case(version)) {
            script.extend(format!("%version {version}\r\n").bytes());
        }

        for line in lines {
            script.extend(line.bytes());
            script.extend(b"\r\n");
        }
        script.extend(ending);
        script
    }

    /// The script's bytes before its `%end`, and those from there on. A missing `%end` is made up.
    fn split_at_end(&self) -> (&[u8], &[u8]) {
        if let Some(end) = self.commands.iter().find(|command| command.name == "end") {
            return self.text.split_at(end.position);
        }
        let marks = self.text.iter().rev().take_while(|&&byte| byte == END_OF_FILE).count();
        (&self.text[..self.text.len() - marks], b"%end\r\n")
    }

    /// The argument of the `%version` that is in force at the script's `%end`.
    fn last_version(&self) -> Option<&str> {
        before_end(&self.commands).iter().rfind(|command| command.name == "version")?.version()
    }
}

/// A script that has not been read yet, among the files that it may name.
struct Source<'a> {
    files: &'a Files,
    path: &'a str,
    text: &'a [u8],
}

impl Source<'_> {
    fn read(&self, dialect: Dialect) -> Vec<Command> {
        paths::read_commands(self.path, self.text, dialect, self.files)
    }

    /// Reads the script in the first dialect that finds no fault in it, starting with its `loader`.
    fn read_in_best_dialect(&self, loader: Option<Dialect>) -> (Dialect, Vec<Command>) {
        for dialect in loader.into_iter().chain(FALLBACK_DIALECTS) {
            let commands = self.read(dialect);
            if before_end(&commands).iter().all(|command| command.fault.is_none()) {
                return (dialect, commands);
            }
        }
        let dialect = loader.unwrap_or(Dialect::Loose);
        (dialect, self.read(dialect))
    }

    /// Picks the commands that detection follows. An older mod folder lacks some `corrections`, and
    /// must find the same files as when it was written.
    fn commands_to_follow(&self, commands: &[Command], corrections: Corrections) -> Vec<Command> {
        let mut followed = if corrections.scripts_are_read_as_by_loaders {
            before_end(commands).to_vec()
        } else {
            before_end(&self.read(Dialect::LikeC)).to_vec()
        };
        followed.retain(|command| command.name != "ext");

        if !corrections.scripts_load_parts_of_files {
            followed.retain(|command| !matches!(&*command.name, "wholemaphead" | "ckmhead.obj"));
            for command in &mut followed {
                if let Action::PatchFile { seek, len, .. } = &mut command.action {
                    *seek = 0;
                    *len = None;
                }
            }
        }
        followed
    }
}

/// Where the data for the command `wanted` starts in the file that `command` loads, if it is there.
fn offset_of_part(command: &str, wanted: &str) -> Option<usize> {
    match (command, wanted) {
        _ if command == wanted => Some(0),
        ("wholemaphead", "maphead") => Some(0),
        ("wholemaphead", "tileinfo") => Some(MAP_HEADER_LEN),
        ("ckmhead.obj", "maphead") => Some(OBJECT_HEADER_LEN),
        ("ckmhead.obj", "tileinfo") => Some(OBJECT_HEADER_LEN + MAP_HEADER_LEN),
        _ => None,
    }
}

/// The commands before the first `%end`, which are all that a loader runs.
fn before_end(commands: &[Command]) -> &[Command] {
    match commands.iter().position(|command| command.name == "end") {
        Some(end) => &commands[..end],
        None => commands,
    }
}

/// The game that `text` is a script for, or `None` if it is no script.
///
/// Every file of a game is asked this, so it reads no more than the first two words.
fn game_id(text: &[u8], assumed_id: Option<&str>) -> Option<String> {
    let mut rest = text.strip_prefix(BYTE_ORDER_MARK.as_bytes()).unwrap_or(text);
    let first_word = take_word(&mut rest)?;
    if first_word.eq_ignore_ascii_case(b"%ext") {
        let extension = String::from_utf8_lossy(take_word(&mut rest)?);
        Some(extension.trim_matches('"').to_ascii_uppercase())
    } else if first_word.starts_with(b"%") {
        assumed_id.map(String::from)
    } else {
        None
    }
}

/// Takes the next word outside the comments off the front of `rest`.
fn take_word<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    loop {
        let start = rest.iter().position(|&byte| byte > b' ')?;
        *rest = &rest[start..];
        if rest[0] == b'#' {
            let line_end = rest.iter().position(|byte| b"\r\n".contains(byte))?;
            *rest = &rest[line_end..];
            continue;
        }
        // A `%` may be the first character of a word. Anywhere else, it starts the next word.
        let is_in_word = |byte: &&u8| **byte > b' ' && !b"#%".contains(byte);
        let len = 1 + rest[1..].iter().take_while(is_in_word).count();
        return rest.split_off(..len);
    }
}
