//! CKPatch scripts: `%directive` and its arguments, with `#` comments, from `%ext` to `%end`.

use super::values::number;
use super::words::Words;
use crate::corrections::Corrections;

/// No real script comes near this size, so larger files are not even looked at.
const MAX_SIZE: usize = 1 << 20;

/// What stands before the map header in an object file from the level editor.
const OBJECT_HEADER: usize = 122;
const MAP_HEADER: usize = crate::archive::maps::HEADER_SIZE;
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
const OTHERS: [&str; 8] =
    ["version", "patch", "patchfile", "level.name", "level.entry", "level.hint", "dump", "abort"];

/// Whether CKPatch has this command, besides `ext` and `end`.
pub(super) fn is_known(name: &str) -> bool {
    TABLES.contains(&name) || REDIRECTS.contains(&name) || OTHERS.contains(&name)
}

#[derive(Debug, Clone)]
pub(crate) struct Script {
    pub file: String,
    /// The argument of `%ext`, in upper case.
    pub id: String,
    /// Whether it was saved as UTF-16, which CKPatch cannot read.
    pub is_wide: bool,
    /// As CKPatch would want it.
    pub text: Vec<u8>,
    directives: Vec<Directive>,
    /// Where `%end` stands, or the end of the file.
    end: usize,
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

#[derive(Debug, Clone)]
struct Directive {
    name: String,
    arguments: Vec<String>,
    /// The `%version` in force.
    version: Option<String>,
}

impl Script {
    /// Reads `bytes` if they are a script, which is when their first word is `%ext`. With an
    /// `assumed` game, any command will do.
    pub fn parse(
        file: &str,
        bytes: &[u8],
        corrections: Corrections,
        assumed: Option<&str>,
    ) -> Option<Self> {
        let bytes = Some(bytes).filter(|bytes| bytes.len() <= MAX_SIZE)?;
        let narrowed = narrow(bytes).filter(|_| corrections.scripts_in_utf16);
        let is_wide = narrowed.is_some();
        let bytes = narrowed.as_deref().unwrap_or(bytes);
        let start = if bytes.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        let mut words = Words { bytes, position: start };
        let id = match words.next()?.1 {
            word if word.eq_ignore_ascii_case(b"%ext") => {
                text(words.next()?.1).to_ascii_uppercase()
            }
            word => {
                words.position = start;
                assumed.filter(|_| word.starts_with(b"%"))?.into()
            }
        };
        let file = file.into();
        let directives = Vec::new();
        let end = bytes.len();
        let mut script = Self { file, id, is_wide, text: bytes.to_vec(), directives, end };
        for (position, word) in words {
            if let Some(name) = word.strip_prefix(b"%") {
                let name = text(name).to_ascii_lowercase();
                if name == "end" {
                    script.end = position;
                    break;
                }
                let version = script.version_in_force();
                script.directives.push(Directive { name, arguments: Vec::new(), version });
            } else if let Some(directive) = script.directives.last_mut() {
                directive.arguments.push(text(word));
            }
        }
        if !corrections.scripts_load_parts_of_files {
            script
                .directives
                .retain(|d| !["wholemaphead", "ckmhead.obj"].contains(&d.name.as_str()));
            let patch_files = script.directives.iter_mut().filter(|d| d.name == "patchfile");
            patch_files.for_each(|directive| directive.arguments.truncate(2));
        }
        Some(script)
    }

    /// The folder that its paths count from, with its `/`.
    pub fn folder(&self) -> &str {
        &self.file[..self.file.rfind('/').map_or(0, |slash| slash + 1)]
    }

    /// The versions that it names.
    pub fn versions(&self) -> Vec<&str> {
        let mut versions: Vec<&str> =
            self.arguments_of("version").filter_map(|a| Some(a.first()?.as_str())).collect();
        versions.dedup();
        versions
    }

    /// Whether it names a data file of its own.
    pub fn redirects_data(&self) -> bool {
        ["egagraph", "audio", "gamemaps"].iter().any(|command| self.load_for(command).is_some())
    }

    /// The first command that CKPatch does not have.
    pub fn unknown_command(&self) -> Option<&str> {
        self.directives.iter().map(|d| d.name.as_str()).find(|name| !is_known(name))
    }

    fn version_in_force(&self) -> Option<String> {
        let last = self.directives.last()?;
        if last.name == "version" { last.arguments.first().cloned() } else { last.version.clone() }
    }

    /// Drops what CKPatch skips for this version. Returns whether that was everything.
    pub fn keep_version(&mut self, version: &str) -> bool {
        let applies = |v: &String| v.eq_ignore_ascii_case(version) || v.eq_ignore_ascii_case("all");
        let acts = |directives: &[Directive]| directives.iter().any(|d| d.name != "version");
        let acted = acts(&self.directives);
        self.directives.retain(|d| d.name == "version" || d.version.as_ref().is_none_or(applies));
        acted && !acts(&self.directives)
    }

    fn arguments_of<'a>(&'a self, name: &'a str) -> impl DoubleEndedIterator<Item = &'a [String]> {
        self.directives.iter().filter(move |d| d.name == name).map(|d| &d.arguments[..])
    }

    /// The file that gives what `command` gives. The last one wins.
    pub fn load_for(&self, command: &str) -> Option<Load> {
        self.directives.iter().rev().find_map(|directive| {
            let seek = match (directive.name.as_str(), command) {
                (name, _) if name == command => 0,
                ("wholemaphead", "maphead") => 0,
                ("wholemaphead", "tileinfo") => MAP_HEADER,
                ("ckmhead.obj", "maphead") => OBJECT_HEADER,
                ("ckmhead.obj", "tileinfo") => OBJECT_HEADER + MAP_HEADER,
                _ => return None,
            };
            let file = self.path(directive.arguments.first()?);
            Some(Load { command: directive.name.clone(), file, seek })
        })
    }

    pub fn level_file(&self, level: usize) -> Option<String> {
        self.arguments_of("level.file").rev().find_map(|arguments| match arguments {
            [own, file, ..] if number(own.as_bytes()) == Some(level) => Some(self.path(file)),
            _ => None,
        })
    }

    pub fn patch_files(&self) -> impl DoubleEndedIterator<Item = PatchFile> {
        self.arguments_of("patchfile").filter_map(|arguments| {
            let figure =
                |i: usize| arguments.get(i).and_then(|argument| number(argument.as_bytes()));
            let file = self.path(arguments.get(1)?);
            let seek = figure(2).unwrap_or(0);
            let load = Load { command: "patchfile".into(), file, seek };
            Some(PatchFile { offset: figure(0)?, load, len: figure(3) })
        })
    }

    /// A path in the script, as the name of a game's file.
    fn path(&self, argument: &str) -> String {
        resolve(self.folder(), argument)
    }

    /// Whether it writes anything but texts and the files in `tables` over the program.
    pub fn patches_engine(&self, tables: &[&str]) -> bool {
        let is_text = |values: &[String]| values.get(1).is_some_and(|first| first.starts_with('"'));
        let is_table = |name: &str| tables.iter().any(|table| table.eq_ignore_ascii_case(name));
        !self.arguments_of("patch").all(is_text)
            || !self.patch_files().all(|patch| is_table(&patch.load.file))
    }

    /// Each `%patch` that starts with a quoted string: the image offset and the string.
    pub fn patched_strings(&self) -> impl Iterator<Item = (usize, String)> {
        self.arguments_of("patch").filter_map(|arguments| {
            let string = arguments.get(1).filter(|string| string.starts_with('"'))?;
            Some((number(arguments.first()?.as_bytes())?, self.path(string.split("\\0").next()?)))
        })
    }

    /// The script's bytes with more lines before its `%end`.
    pub fn extended(&self, version: &str, lines: &[String]) -> Vec<u8> {
        let (before, after) = self.text.split_at(self.end);
        let mut added = String::from(if before.ends_with(b"\n") { "" } else { "\r\n" });
        if !self.version_in_force().is_some_and(|v| v.eq_ignore_ascii_case(version)) {
            added += &format!("%version {version}\r\n");
        }
        added.extend(lines.iter().map(|line| format!("{line}\r\n")));
        [before, added.as_bytes(), if after.is_empty() { b"%end\r\n" } else { after }].concat()
    }
}

/// A path in a script that lies in `folder`, as a file's name.
pub(crate) fn resolve(folder: &str, argument: &str) -> String {
    let whole = format!("{folder}{}", argument.trim_matches('"').replace('\\', "/"));
    let mut parts: Vec<&str> = Vec::new();
    for part in whole.split('/').filter(|part| *part != ".") {
        if part != ".." || parts.pop().is_none() {
            parts.push(part);
        }
    }
    parts.join("/")
}

/// A script as today's editors save it, in code page 437. What that lacks becomes `?`.
pub(crate) fn to_dos(bytes: &[u8]) -> Vec<u8> {
    let from_utf8 = || Some(encode(str::from_utf8(bytes).ok()?.chars()));
    narrow(bytes).or_else(from_utf8).unwrap_or_else(|| bytes.to_vec())
}

fn encode(letters: impl Iterator<Item = char>) -> Vec<u8> {
    let letters = letters.skip_while(|&letter| letter == '\u{FEFF}');
    letters.map(|letter| crate::cp437::encode(letter).unwrap_or(b'?')).collect()
}

fn text(word: &[u8]) -> String {
    word.iter().map(|&byte| crate::cp437::decode(byte)).collect()
}

/// UTF-16 as code page 437. Without a byte order mark, the 0 beside its first letter tells.
fn narrow(bytes: &[u8]) -> Option<Vec<u8>> {
    let from_bytes = match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units = bytes.as_chunks().0.iter().map(|&pair| from_bytes(pair));
    Some(encode(char::decode_utf16(units).map(|letter| letter.unwrap_or('?'))))
}
