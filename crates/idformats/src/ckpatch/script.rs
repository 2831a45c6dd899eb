//! The script that comes with a mod: how it is read, and which files it names.

use std::ops::Range;

use super::commands::{Action, Command};
use super::dialect::Dialect;
use super::encoding::{to_dos, wide};
use super::paths;
use crate::corrections::Corrections;
use crate::{Files, cp437};

/// No real script comes near this size, so larger files are not even looked at.
const MAX_SIZE: usize = 1 << 20;
/// What stands before the map header in an object file from the level editor.
const OBJECT_HEADER: usize = 122;
const MAP_HEADER: usize = crate::archive::maps::HEADER_SIZE;
/// Without a loader that can read it, a script is read by the first of these that can.
const DIALECTS: [Dialect; 4] = [Dialect::V11, Dialect::V9, Dialect::Loose, Dialect::V5];
/// A file's name in DOS, with its 0.
const MAX_NAME: usize = 13;

#[derive(Debug, Clone)]
pub(crate) struct Script {
    pub file: String,
    /// The argument of `%ext`, in upper case.
    pub id: String,
    /// Whether it was saved as UTF-16, which CKPatch cannot read.
    pub is_wide: bool,
    /// As CKPatch would want it.
    pub text: Vec<u8>,
    /// That of the loader that comes with it.
    pub loader: Option<Dialect>,
    /// That in which `commands` were read.
    pub dialect: Dialect,
    /// All of them.
    pub commands: Vec<Command>,
    /// Those that detection follows.
    followed: Vec<Command>,
}

/// A file that a script loads, from `seek` on.
pub(crate) struct Load {
    pub command: String,
    pub file: String,
    pub seek: usize,
}

/// A `%patchfile`.
pub(crate) struct PatchFile {
    /// In the image.
    pub offset: usize,
    pub load: Load,
    pub len: Option<usize>,
}

/// The name of a file in the EXE, which a `%patch` changes.
pub(crate) struct Rename {
    /// In the image, with its 0.
    pub span: Range<usize>,
    pub stock: String,
    pub file: String,
}

impl Script {
    /// Reads the file `name` if it is a script, which is when its first word is `%ext`. With an
    /// `assumed` game, any command will do.
    pub fn parse(
        files: &Files,
        name: &str,
        corrections: Corrections,
        assumed: Option<&str>,
    ) -> Option<Self> {
        let bytes = files.get(name).filter(|bytes| bytes.len() <= MAX_SIZE)?;
        let is_wide = corrections.scripts_in_utf16 && wide(&bytes[..bytes.len().min(4)]).is_some();
        let narrowed = is_wide.then(|| to_dos(bytes));
        let text = narrowed.as_deref().unwrap_or(bytes);
        let mut opening = opening(text);
        let id = match opening.next()? {
            word if word.eq_ignore_ascii_case(b"%ext") => {
                String::from_utf8_lossy(opening.next()?).trim_matches('"').to_ascii_uppercase()
            }
            word => assumed.filter(|_| word.starts_with(b"%"))?.into(),
        };
        let loader = Self::loader_name(files, name, &id)
            .and_then(|loader| Dialect::of_loader(files.get(loader)?));
        let read = |dialect: Dialect| (dialect, paths::read(name, text, dialect, files));
        let mut tried = loader.into_iter().chain(DIALECTS).map(read);
        let (dialect, commands) = tried
            .find(|(_, commands)| until_end(commands).iter().all(|command| command.fault.is_none()))
            .unwrap_or_else(|| read(loader.unwrap_or(Dialect::Loose)));

        let mut followed = match corrections.scripts_are_read_as_by_loaders {
            true => until_end(&commands).to_vec(),
            false => until_end(&read(Dialect::LikeC).1).to_vec(),
        };
        followed.retain(|command| command.name != "ext");
        if !corrections.scripts_load_parts_of_files {
            followed.retain(|command| !["wholemaphead", "ckmhead.obj"].contains(&&*command.name));
            for command in &mut followed {
                if let Action::PatchFile { seek, len, .. } = &mut command.action {
                    *seek = 0;
                    *len = None;
                }
            }
        }
        let text = text.to_vec();
        Some(Self { file: name.into(), id, is_wide, text, loader, dialect, commands, followed })
    }

    /// The loader for the game `id`, at the top or beside `script`.
    pub fn loader_name<'a>(files: &'a Files, script: &str, id: &str) -> Option<&'a str> {
        let folders = ["", paths::folder(script)].into_iter();
        folders
            .filter_map(|folder| files.find(&format!("{folder}{id}PATCH.EXE")))
            .next()
            .map(|(name, _)| name)
    }

    /// Where the loader that comes with it stops, and why.
    pub fn refusal(&self, files: &Files) -> Option<String> {
        let loader = self.loader?;
        let commands = paths::read(&self.file, &self.text, loader, files);
        let mut known = until_end(&commands).iter().filter(|command| command.is_known());
        known.find_map(|command| {
            Some(command.say(format!("{} stops here: {}", loader.name(), command.fault.as_ref()?)))
        })
    }

    /// The folder that its paths count from, with its `/`.
    pub fn folder(&self) -> &str {
        paths::folder(&self.file)
    }

    /// The versions that it names.
    pub fn versions(&self) -> Vec<&str> {
        let mut versions: Vec<&str> = (self.actions_of("version"))
            .filter_map(|action| if let Action::Word(word) = action { Some(&**word) } else { None })
            .collect();
        versions.dedup();
        versions
    }

    /// Whether it names a data file of its own.
    pub fn redirects_data(&self) -> bool {
        ["egagraph", "audio", "gamemaps"].iter().any(|command| self.load_for(command).is_some())
    }

    /// The names of the commands that count.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.followed.iter().map(|command| command.name.as_str())
    }

    /// The first command that CKPatch does not have.
    pub fn unknown_command(&self) -> Option<&str> {
        self.followed.iter().find(|command| !command.is_known()).map(|command| &*command.name)
    }

    /// Drops what CKPatch skips for this version. Returns whether that was everything.
    pub fn keep_version(&mut self, version: &str) -> bool {
        let acts = |script: &Self| script.names().any(|name| name != "version");
        let acted = acts(self);
        let mut applies = true;
        self.followed.retain(|command| {
            applies = command.admits(Some(version)).unwrap_or(applies);
            applies || command.name == "version"
        });
        acted && !acts(self)
    }

    fn actions_of<'a>(&'a self, name: &'a str) -> impl DoubleEndedIterator<Item = &'a Action> {
        let named = self.followed.iter().filter(move |command| command.name == name);
        named.map(|command| &command.action)
    }

    /// The file that gives what `wanted` gives. The last one wins.
    pub fn load_for(&self, wanted: &str) -> Option<Load> {
        self.followed.iter().rev().find_map(|command| {
            let seek = match (command.name.as_str(), wanted) {
                (name, _) if name == wanted => 0,
                ("wholemaphead", "maphead") => 0,
                ("wholemaphead", "tileinfo") => MAP_HEADER,
                ("ckmhead.obj", "maphead") => OBJECT_HEADER,
                ("ckmhead.obj", "tileinfo") => OBJECT_HEADER + MAP_HEADER,
                _ => return None,
            };
            let Action::File(_, file) = &command.action else { return None };
            Some(Load { command: command.name.clone(), file: file.clone(), seek })
        })
    }

    pub fn level_file(&self, level: usize) -> Option<String> {
        self.actions_of("level.file").rev().find_map(|action| match action {
            Action::File(own, file) if *own == Some(level) => Some(file.clone()),
            _ => None,
        })
    }

    pub fn patch_files(&self) -> impl DoubleEndedIterator<Item = PatchFile> {
        self.actions_of("patchfile").filter_map(|action| {
            let &Action::PatchFile { offset, ref file, seek, len } = action else { return None };
            let load = Load { command: "patchfile".into(), file: file.clone(), seek };
            Some(PatchFile { offset, load, len })
        })
    }

    /// Whether it writes anything but texts and the files in `tables` over the program.
    pub fn patches_engine(&self, tables: &[&str]) -> bool {
        let is_text = |action| matches!(action, &Action::Patch { starts_with_string: true, .. });
        let is_table = |name: &str| tables.iter().any(|table| table.eq_ignore_ascii_case(name));
        !self.actions_of("patch").all(is_text)
            || !self.patch_files().all(|patch| is_table(&patch.load.file))
    }

    /// What its strings make of whatever could be a file's name in `image`.
    pub fn renames<'a>(&'a self, image: &'a [u8]) -> impl Iterator<Item = Rename> {
        self.actions_of("patch").filter_map(move |action| {
            let Action::Patch { patch, starts_with_string: true, .. } = action else { return None };
            let old = image.get(patch.offset..)?.get(..MAX_NAME)?;
            let new = [&patch.bytes, old.get(patch.bytes.len()..).unwrap_or_default()].concat();
            let stock = cp437::decode_name(old);
            let file = paths::resolve(self.folder(), &cp437::decode_name(&new));
            Some(Rename { span: patch.offset..patch.offset + stock.len() + 1, stock, file })
        })
    }

    /// The oldest loader that what is added must suit.
    pub fn written_for(&self) -> Dialect {
        self.loader.unwrap_or(self.dialect)
    }

    /// The script's bytes with more lines before its `%end`.
    pub fn extended(&self, version: &str, lines: &[String]) -> Vec<u8> {
        let counted = until_end(&self.commands);
        let last_byte = self.text.iter().rposition(|&byte| byte != 0x1A).map_or(0, |at| at + 1);
        let end = self.commands.get(counted.len()).map(|command| command.position);
        let (before, after) = self.text.split_at(end.unwrap_or(last_byte));
        let mut added = String::from(if before.ends_with(b"\n") { "" } else { "\r\n" });
        let version =
            if version.len() > self.written_for().version_width() { "all" } else { version };
        let in_force = counted.iter().rfind(|command| command.name == "version");
        if !in_force.is_some_and(
            |c| matches!(&c.action, Action::Word(own) if own.eq_ignore_ascii_case(version)),
        ) {
            added += &format!("%version {version}\r\n");
        }
        added.extend(lines.iter().map(|line| format!("{line}\r\n")));
        [before, added.as_bytes(), if end.is_none() { b"%end\r\n" } else { after }].concat()
    }
}

fn until_end(commands: &[Command]) -> &[Command] {
    &commands[..commands.iter().position(|command| command.name == "end").unwrap_or(commands.len())]
}

/// The words of a file outside comments. Every file is asked, so no more is read than is taken.
fn opening(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
    std::iter::from_fn(move || {
        loop {
            rest = &rest[rest.iter().position(|&byte| byte > b' ')?..];
            let is_comment = rest[0] == b'#';
            let ends = |byte: &u8| match is_comment {
                true => b"\r\n".contains(byte),
                false => *byte <= b' ' || b"#%".contains(byte),
            };
            let len = rest[1..].iter().position(ends).map_or(rest.len(), |len| len + 1);
            let word = rest.split_off(..len);
            if !is_comment {
                return word;
            }
        }
    })
}
