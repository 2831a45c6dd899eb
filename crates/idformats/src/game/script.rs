//! Turns a script's commands into patches.

use crate::ckpatch::{self, Action, Command, REDIRECTS, TABLES};
use crate::exe::{Memory, Patch};
use crate::{Error, Files, Result};

/// What a script is run against.
pub(super) struct Loader<'a> {
    pub id: &'a str,
    pub version: Option<&'a str>,
    pub memory: &'a Memory,
    pub level_slots: &'a [Vec<(usize, usize)>; 2],
    /// Where the script's files are.
    pub files: &'a Files,
}

/// What one command does.
pub(super) enum Effect {
    Patch(Patch),
    /// With the name of the file.
    File(Patch, String),
    Table(String),
    Redirect,
}

pub(super) struct Step {
    pub command: Command,
    /// An error has the script's name, and the line and column.
    pub effect: Result<Effect>,
}

impl Step {
    pub fn patch(&self) -> Option<&Patch> {
        match &self.effect {
            Ok(Effect::Patch(patch) | Effect::File(patch, _)) => Some(patch),
            _ => None,
        }
    }
}

impl Loader<'_> {
    /// The steps that the loader would take, and a word on those that it would skip.
    pub fn run(&self, name: &str, text: &[u8]) -> (Vec<Step>, Vec<String>) {
        let folder = &name[..name.rfind('/').map_or(0, |slash| slash + 1)];
        let mut steps = Vec::new();
        let mut skipped = Vec::new();
        let mut applies = true;
        let mut commands =
            ckpatch::parse(text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text)).into_iter();
        while let Some(command) = commands.next() {
            match (command.name.as_str(), &command.action) {
                ("end", _) => {
                    let next = commands.find(|next| next.name.starts_with(['p', 'l']));
                    skipped.extend(next.map(|next| {
                        next.say("this follows %end, and is skipped. Move %end to the bottom")
                    }));
                    break;
                }
                ("ext", Action::Word(id)) if id.eq_ignore_ascii_case(self.id) => {}
                ("version", Action::Word(wanted)) => {
                    applies = ["all"]
                        .into_iter()
                        .chain(self.version)
                        .any(|own| own.eq_ignore_ascii_case(wanted));
                    let own = self.version.unwrap_or("unknown");
                    let message = format!(
                        "what follows is for version {wanted:.20}, and is skipped, since the \
                         EXE's is {own}"
                    );
                    skipped.extend((!applies).then(|| command.say(message)));
                }
                _ if applies => {
                    let located =
                        |error: Error| Error::invalid(command.say(error.message())).in_file(name);
                    let effect = self.effect(&command, folder).map_err(located);
                    steps.push(Step { command, effect });
                }
                _ => {}
            }
        }
        (steps, skipped)
    }

    fn effect(&self, command: &Command, folder: &str) -> Result<Effect> {
        let name = command.name.as_str();
        let checked = |patch: Patch| self.memory.check(&patch).map(|()| patch);
        match &command.action {
            Action::Fault(message) => Err(Error::invalid(message)),
            Action::Patch(patch) => checked(patch.clone()).map(Effect::Patch),
            Action::PatchFile { offset, file, seek, len } => {
                let (file, bytes) = self.file(folder, file)?;
                let rest = bytes.get(*seek..).ok_or_else(|| {
                    Error::invalid(format!(
                        "{file} has only {} bytes. Start within them",
                        bytes.len()
                    ))
                })?;
                let part = &rest[..len.unwrap_or(usize::MAX).min(rest.len())];
                Ok(Effect::File(checked(Patch::new(*offset, part.to_vec()))?, file.into()))
            }
            Action::Text(level, text) if name != "level.hint" => {
                self.text(name, *level, text).map(Effect::Patch)
            }
            Action::Word(id) if name == "ext" => Err(Error::invalid(format!(
                "the script is for {id:.20}, and this game is {}. Use a patch for this game",
                self.id
            ))),
            Action::Word(file) if TABLES.contains(&name) => {
                Ok(Effect::Table(self.file(folder, file)?.0.into()))
            }
            Action::Word(_) if REDIRECTS.contains(&name) => Ok(Effect::Redirect),
            _ => Err(Error::unsupported(format!(
                "%{name} cannot be applied without CKPatch. Remove it, or write it as a %patch"
            ))),
        }
    }

    fn file(&self, folder: &str, argument: &str) -> Result<(&str, &[u8])> {
        let name = ckpatch::resolve(folder, argument);
        self.files.find(&name).ok_or_else(|| {
            Error::invalid(format!("{name:.80} is not there. Put it beside the script"))
        })
    }

    fn text(&self, name: &str, level: usize, text: &[u8]) -> Result<Patch> {
        let slots = &self.level_slots[usize::from(name == "level.entry")];
        let &(at, size) = slots.get(level).ok_or_else(|| {
            let count = slots.len();
            Error::invalid(format!(
                "%{name} is for level {level}, and such texts were found for {count} levels. \
                 Write it as a %patch"
            ))
        })?;
        if text.len() >= size {
            let (len, room) = (text.len(), size - 1);
            return Err(Error::invalid(format!(
                "the text has {len} characters, and %{name} {level} has room for {room}. Shorten it"
            )));
        }
        Ok(Patch::new(at, [text, &[0]].concat()))
    }
}
