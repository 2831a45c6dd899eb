//! Works out what each command of a CKPatch script does to the EXE, as the loader would.

use crate::ckpatch::{Action, Command, Dialect, REDIRECT_COMMANDS, TABLE_COMMANDS};
use crate::engine;
use crate::engine::hints::{HintError, HintPatch};
use crate::engine::region::Contents;
use crate::exe::{Memory, Patch};
use crate::{Error, Files, Result};

/// The most bytes that scripts may write in all. A `%patchfile` line is short and may write much,
/// so without this limit a small script could take any amount of memory.
const MAX_WRITTEN: usize = 4 << 20;

/// Stands in for CKPatch: it holds the game and the files that a script is run against.
pub(super) struct Loader<'a> {
    /// The extension of the game's data files, which `%ext` must name.
    pub id: &'a str,
    /// The game's version, which `%version` is compared with.
    pub version: Option<&'a str>,
    /// The stock EXE.
    pub memory: &'a Memory,
    /// What was found in the EXE, which includes the places of the levels' texts.
    pub contents: &'a Contents,
    /// The files that the script may load.
    pub files: &'a Files,
    pub dialect: Dialect,
}

/// The result of running a script.
#[derive(Default)]
pub(super) struct Run {
    /// The commands that the loader acts on, in their order.
    pub steps: Vec<Step>,
    /// Warnings about the commands that the loader skips.
    pub warnings: Vec<String>,
}

/// One command that the loader acts on.
pub(super) struct Step {
    pub command: Command,
    /// What the command does. An error names the script, the line and the column.
    pub effect: Result<Effect>,
    /// Something that the loader does here, and that the script's author may not expect.
    pub warning: Option<String>,
}

/// What one command does.
pub(super) enum Effect {
    /// The command writes bytes that the script holds.
    Patch(Patch),
    /// The command writes the bytes of the named file, or a part of them.
    File { patch: Patch, file: String },
    /// The command loads an archive's table from the named file.
    Table(String),
    /// The command makes the game open another file in place of one of its own.
    Redirect,
}

impl Effect {
    fn patch(&self) -> Option<&Patch> {
        match self {
            Self::Patch(patch) | Self::File { patch, .. } => Some(patch),
            Self::Table(_) | Self::Redirect => None,
        }
    }
}

impl Step {
    /// The bytes that this step writes. There are none if it fails, loads a table or redirects a
    /// file.
    pub fn patch(&self) -> Option<&Patch> {
        self.effect.as_ref().ok()?.patch()
    }
}

impl Loader<'_> {
    /// Goes through the `commands` of the script `script_name`. No memory is changed.
    pub fn run(&self, script_name: &str, commands: &[Command]) -> Run {
        let mut run = Run::default();
        let mut is_for_this_version = true;
        let mut bytes_written = 0;

        for (position, command) in commands.iter().enumerate() {
            if let Some(admits) = command.selects_version(self.version) {
                is_for_this_version = admits;
            }
            match (command.name.as_str(), &command.action) {
                ("end", _) => {
                    run.warnings.extend(warning_after_end(&commands[position + 1..]));
                    break;
                }
                ("version", Action::Word(wanted)) if command.fault.is_none() => {
                    if !is_for_this_version {
                        run.warnings.push(self.warning_of_version(command, wanted));
                    }
                }
                _ if !is_for_this_version => {}
                ("ext", Action::Word(id)) if id.eq_ignore_ascii_case(self.id) => {}
                // CKPatch 0.5 does not look at `%ext`.
                ("ext", _) if self.dialect == Dialect::V5 => {}
                ("dump", _) => {
                    run.warnings
                        .push(command.message_with_place("%dump is skipped, and writes no file"));
                }
                _ => run.steps.push(self.step(script_name, command, &mut bytes_written)),
            }
            if bytes_written > MAX_WRITTEN {
                break;
            }
        }
        run
    }

    /// The warning for a `%version` command that names another version than the game's.
    fn warning_of_version(&self, command: &Command, wanted: &str) -> String {
        let actual = self.version.unwrap_or("unknown");
        command.message_with_place(format!(
            "this part of the script is for version {wanted:.20}. It is skipped, since the EXE's \
             version is {actual}"
        ))
    }

    /// Makes the step for one command, and adds the length of its patch to `bytes_written`.
    fn step(&self, script_name: &str, command: &Command, bytes_written: &mut usize) -> Step {
        let mut warning = command.warning.clone();
        let mut outcome = self.effect(command, &mut warning);
        if let Ok(effect) = &outcome {
            *bytes_written += effect.patch().map_or(0, |patch| patch.bytes.len());
            if let Err(message) = check_bytes_written(*bytes_written) {
                outcome = Err(message);
            }
        }
        let effect = outcome.map_err(|message| {
            Error::invalid(command.message_with_place(message)).in_file(script_name)
        });
        Step { command: command.clone(), effect, warning }
    }

    /// What a command does, or the message that says why it fails. It may also set `warning`.
    fn effect(&self, command: &Command, warning: &mut Option<String>) -> Result<Effect, String> {
        if let Some(fault) = &command.fault {
            return Err(fault.clone());
        }
        let name = command.name.as_str();
        match &command.action {
            Action::Patch { patch, .. } => {
                self.fit_into_program(patch.clone(), warning).map(Effect::Patch)
            }
            Action::PatchFile { offset, file, seek, len } => {
                let (file, bytes) = self.find_file(file)?;
                if *seek > bytes.len() && self.dialect.is_loose() {
                    let file_len = bytes.len();
                    return Err(format!(
                        "{file} has only {file_len} bytes. Give a start position that lies \
                         within the file"
                    ));
                }
                let part = bytes.iter().skip(*seek).take(len.unwrap_or(bytes.len()));
                let patch = Patch::new(*offset, part.copied().collect());
                let patch = self.fit_into_program(patch, warning)?;
                Ok(Effect::File { patch, file: file.into() })
            }
            Action::Text { level, text } if name == "level.hint" => {
                self.hint_patch(*level, text, warning).map(Effect::Patch)
            }
            Action::Text { level, text } => {
                self.level_text_patch(name, *level, text).map(Effect::Patch)
            }
            // The only such command that gets here is an `%ext` for another game.
            Action::Word(id) => Err(format!(
                "the script is for {id:.20}, and this game is {}. Use a patch for this game",
                self.id
            )),
            Action::File { file, .. } if TABLE_COMMANDS.contains(&name) => {
                let (file, _) = self.find_file(file)?;
                Ok(Effect::Table(file.into()))
            }
            Action::File { .. } if REDIRECT_COMMANDS.contains(&name) => Ok(Effect::Redirect),
            _ => Err(format!("%{name} stops CKPatch before the game starts. Remove it")),
        }
    }

    /// Deals with a patch that runs past the end of the EXE. In the modder's own script that is an
    /// error.
    ///
    /// A real loader writes there silently, over variables that start as 0. So in a script that
    /// came with the game, the patch is cut off and gets a `warning`.
    fn fit_into_program(
        &self,
        mut patch: Patch,
        warning: &mut Option<String>,
    ) -> Result<Patch, String> {
        let Err(error) = self.memory.check_bounds(&patch) else { return Ok(patch) };
        if self.dialect.is_loose() {
            return Err(error.message().into());
        }
        let end = self.memory.bytes.len();
        *warning = Some(format!(
            "this command writes past the program's end at ${end:X}. Those bytes are left out"
        ));
        patch.offset = patch.offset.min(end);
        patch.bytes.truncate(end - patch.offset);
        patch.segments.retain(|start| start + size_of::<u16>() <= patch.bytes.len());
        Ok(patch)
    }

    /// A file's own spelling of its name, and its bytes.
    fn find_file(&self, name: &str) -> Result<(&str, &[u8]), String> {
        self.files
            .find(name)
            .ok_or_else(|| format!("{name:.80} is not there. Put it beside the script"))
    }

    /// The patch of a `%level.hint` command. It sets `warning` if the loader would cut the text.
    fn hint_patch(
        &self,
        level: usize,
        text: &[u8],
        warning: &mut Option<String>,
    ) -> Result<Patch, String> {
        let hint = match (engine::find_game(self.id), self.version) {
            (Some((engine, _)), Some(version)) => {
                engine.family().hint_patch(self.id, version, level, text)
            }
            _ => Err(HintError::NoSuchHint),
        };
        let HintPatch { patch, is_cut } = hint.map_err(|error| match error {
            HintError::NoSuchHint => {
                format!("this game has no hint in level {level}. Use a %patch to change the text")
            }
            HintError::TooLong { lines, line_width } => {
                format!(
                    "the hint has room for {lines} lines of {line_width} characters. Shorten it"
                )
            }
        })?;
        if is_cut {
            // The patch ends in a 0.
            let room = patch.bytes.len() - 1;
            *warning = Some(format!("CKPatch cuts the hint to {room} characters. Shorten it"));
        }
        self.fit_into_program(patch, warning)
    }

    /// The patch of a `%level.name` or `%level.entry` command.
    fn level_text_patch(&self, command: &str, level: usize, text: &[u8]) -> Result<Patch, String> {
        let slots = if command == "level.entry" {
            &self.contents.level_entry_slots
        } else {
            &self.contents.level_name_slots
        };
        let Some(slot) = slots.get(level) else {
            return Err(format!(
                "%{command} is for level {level}, but the EXE has such a text for only {} \
                 levels. Write the text with %patch instead",
                slots.len()
            ));
        };
        if text.len() >= slot.len() {
            return Err(format!(
                "the text has {} characters, and %{command} {level} has room for {}. Shorten it",
                text.len(),
                slot.len() - 1
            ));
        }
        Ok(Patch::new(slot.start, [text, &[0]].concat()))
    }
}

/// A warning about the first patch among the commands that follow `%end`, if there is one.
fn warning_after_end(later_commands: &[Command]) -> Option<String> {
    // These letters start `%patch`, `%patchfile` and the `%level` commands.
    let skipped = later_commands.iter().find(|command| command.name.starts_with(['p', 'l']))?;
    Some(skipped.message_with_place(
        "this command follows %end, so it is skipped. Move %end to the bottom of the script",
    ))
}

/// Refuses scripts that write more than [`MAX_WRITTEN`] bytes together.
pub(super) fn check_bytes_written(bytes: usize) -> Result<(), String> {
    if bytes <= MAX_WRITTEN {
        return Ok(());
    }
    let message = "together the patches write more than 4 MiB, which is many times the size of the \
        EXE. Remove some of them";
    Err(message.into())
}
