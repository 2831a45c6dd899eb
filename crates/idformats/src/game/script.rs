//! Turns a script's commands into patches.

use crate::ckpatch::{Action, Command, Dialect, REDIRECTS, TABLES, hints};
use crate::exe::{Memory, Patch};
use crate::{Error, Files, Result};

/// A `%patchfile` line is short, and may write much.
const MAX_WRITTEN: usize = 4 << 20;
/// What a script is run against.
pub(super) struct Loader<'a> {
    pub id: &'a str,
    pub version: Option<&'a str>,
    pub memory: &'a Memory,
    pub level_slots: &'a [Vec<(usize, usize)>; 2],
    /// Where the script's files are.
    pub files: &'a Files,
    pub dialect: Dialect,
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
    pub fn run(&self, name: &str, commands: &[Command]) -> (Vec<Step>, Vec<String>) {
        let mut steps = Vec::new();
        let mut skipped = Vec::new();
        let mut applies = true;
        let mut written = 0;
        let mut commands = commands.iter();
        while let Some(command) = commands.next() {
            applies = command.admits(self.version).unwrap_or(applies);
            match (command.name.as_str(), &command.action) {
                ("end", _) => {
                    let next = commands.find(|next| next.name.starts_with(['p', 'l']));
                    skipped.extend(next.map(|next| {
                        next.say("this follows %end, and is skipped. Move %end to the bottom")
                    }));
                    break;
                }
                ("version", Action::Word(wanted)) if command.fault.is_none() => {
                    let own = self.version.unwrap_or("unknown");
                    let message = format!(
                        "what follows is for version {wanted:.20}, and is skipped, since the \
                         EXE's is {own}"
                    );
                    skipped.extend((!applies).then(|| command.say(message)));
                }
                _ if !applies => {}
                ("ext", Action::Word(id)) if id.eq_ignore_ascii_case(self.id) => {}
                ("ext", _) if self.dialect == Dialect::V5 => {}
                ("dump", _) => skipped.push(command.say("%dump is skipped, and writes no file")),
                _ => {
                    let mut command = command.clone();
                    let effect = self.effect(&mut command).and_then(|effect| {
                        if let Effect::Patch(patch) | Effect::File(patch, _) = &effect {
                            written += patch.bytes.len();
                        }
                        check_written(written).map(|()| effect)
                    });
                    let located = |message| Error::invalid(command.say(message)).in_file(name);
                    steps.push(Step { effect: effect.map_err(located), command });
                }
            }
            if written > MAX_WRITTEN {
                break;
            }
        }
        (steps, skipped)
    }

    /// It may add a doubt to the command.
    fn effect(&self, command: &mut Command) -> Result<Effect, String> {
        let Command { name, action, fault, doubt, .. } = command;
        let name = name.as_str();
        match &*action {
            _ if let Some(fault) = fault => Err(fault.clone()),
            Action::Patch { patch, .. } => self.inside(patch.clone(), doubt).map(Effect::Patch),
            Action::PatchFile { offset, file, seek, len } => {
                let (file, bytes) = self.file(file)?;
                if *seek > bytes.len() && self.dialect.is_loose() {
                    return Err(format!(
                        "{file} has only {} bytes. Start within them",
                        bytes.len()
                    ));
                }
                let part = bytes.iter().skip(*seek).take(len.unwrap_or(usize::MAX));
                let patch = self.inside(Patch::new(*offset, part.copied().collect()), doubt)?;
                Ok(Effect::File(patch, file.into()))
            }
            Action::Text(level, text) if name == "level.hint" => {
                let (patch, is_cut) = hints::patch(self.id, self.version, *level, text)?;
                if is_cut {
                    let room = patch.bytes.len() - 1;
                    *doubt =
                        Some(format!("CKPatch cuts the hint to {room} characters. Shorten it"));
                }
                self.inside(patch, doubt).map(Effect::Patch)
            }
            Action::Text(level, text) => self.text(name, *level, text).map(Effect::Patch),
            Action::Word(id) => Err(format!(
                "the script is for {id:.20}, and this game is {}. Use a patch for this game",
                self.id
            )),
            Action::File(_, file) if TABLES.contains(&name) => {
                Ok(Effect::Table(self.file(file)?.0.into()))
            }
            Action::File(..) if REDIRECTS.contains(&name) => Ok(Effect::Redirect),
            _ => Err(format!("%{name} stops CKPatch before the game starts. Remove it")),
        }
    }

    /// A loader writes past the image without a word. There lie variables that start as 0.
    fn inside(&self, mut patch: Patch, doubt: &mut Option<String>) -> Result<Patch, String> {
        let Err(error) = self.memory.check(&patch) else { return Ok(patch) };
        if self.dialect.is_loose() {
            return Err(error.message().into());
        }
        let end = self.memory.bytes.len();
        *doubt = Some(format!("what it writes past the program's end, ${end:X}, is left out"));
        patch.offset = patch.offset.min(end);
        patch.bytes.truncate(end - patch.offset);
        patch.segments.retain(|at| patch.offset + at + 2 <= end);
        Ok(patch)
    }

    fn file(&self, name: &str) -> Result<(&str, &[u8]), String> {
        self.files
            .find(name)
            .ok_or_else(|| format!("{name:.80} is not there. Put it beside the script"))
    }

    fn text(&self, name: &str, level: usize, text: &[u8]) -> Result<Patch, String> {
        let slots = &self.level_slots[usize::from(name == "level.entry")];
        let &(at, size) = slots.get(level).ok_or_else(|| {
            format!(
                "%{name} is for level {level}, and such texts were found for {} levels. Write it \
                 as a %patch",
                slots.len()
            )
        })?;
        if text.len() >= size {
            return Err(format!(
                "the text has {} characters, and %{name} {level} has room for {}. Shorten it",
                text.len(),
                size - 1
            ));
        }
        Ok(Patch::new(at, [text, &[0]].concat()))
    }
}

pub(super) fn check_written(bytes: usize) -> Result<(), String> {
    if bytes <= MAX_WRITTEN {
        return Ok(());
    }
    Err("the patches write more than 4 MiB together, which is many times the EXE. Remove some"
        .into())
}
