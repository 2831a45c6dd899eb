//! Adds the modder's own CKPatch scripts to the edits, and checks them.
//!
//! Unlike the script that came with a game, these may only patch the EXE. Tables and data files are
//! left to `pack`.

use std::collections::BTreeSet;

use super::Editor;
use super::script::{Effect, Run, Step, check_bytes_written};
use super::writes::{Source, Verdict, Write, WriteList};
use crate::ckpatch::{self, Action, Command, Dialect};
use crate::corrections::Corrections;
use crate::engine::data_segment;
use crate::engine::region::Span;
use crate::{Error, Files, Result, Revision};

/// The most errors, and the most warnings of each sort, that are given about one script.
const MAX_REPORTED: usize = 20;
/// The bytes that may end a text in an EXE: C's closing 0, and DOS's end-of-file mark.
const TEXT_TERMINATORS: [u8; 2] = [0, 0x1A];

impl Revision {
    /// The names of the files that the modder's script `name` loads, as [`Editor::add_script`]
    /// would look for them among `files`.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn files_loaded_by(self, name: &str, script: &[u8], files: &Files) -> BTreeSet<String> {
        let dialect = own_script_dialect(self.into());
        let mut loaded = BTreeSet::new();
        for command in ckpatch::read_commands(name, &ckpatch::to_dos(script), dialect, files) {
            if let Action::PatchFile { file, .. } | Action::File { file, .. } = command.action {
                loaded.insert(file);
            }
        }
        loaded
    }
}

/// The dialect in which a modder's own script is read. Older mod folders keep the one that they
/// were written in.
fn own_script_dialect(corrections: Corrections) -> Dialect {
    if corrections.scripts_are_read_as_by_loaders { Dialect::Loose } else { Dialect::LikeC }
}

/// The messages about the places where a script writes over something else.
#[derive(Default)]
struct OverlapMessages {
    errors: Vec<Error>,
    warnings: Vec<String>,
}

impl Editor<'_> {
    /// Adds the patches of a CKPatch script to the edits, and returns any warnings about the
    /// script.
    ///
    /// `files` must hold the script under `name`, along with whatever it loads. The script needs no
    /// `%ext` or `%end`.
    ///
    /// # Errors
    ///
    /// Fails if the game has no DOS executable, if a command is faulty or does more than patch the
    /// EXE, or if the script writes over a table. None of its patches is added then.
    pub fn add_script(&mut self, name: &str, files: &Files) -> Result<Vec<String>> {
        let game = self.game;
        let program = self.required_program().map_err(|error| error.in_file(name))?;
        let Some(text) = files.get(name) else {
            return Err(Error::invalid("there is no such file").in_file(name));
        };

        let dialect = own_script_dialect(game.corrections);
        let commands = ckpatch::read_commands(name, &ckpatch::to_dos(text), dialect, files);
        let Run { steps, mut warnings } = program.loader(game, files, dialect).run(name, &commands);
        let encoding_warning = ckpatch::encoding_warning(text);
        let spans: Vec<Span> = program.contents.spans().collect();
        let step_warnings = steps.iter().filter_map(|step| step_warning(step, &spans));
        warnings.extend(step_warnings.take(MAX_REPORTED));

        // Each command must be a patch.
        let mut new_writes = Vec::new();
        let mut errors = Vec::new();
        for step in steps {
            match step_to_write(name, step) {
                Ok(write) => new_writes.push(write),
                Err(error) => errors.push(error),
            }
        }

        // The search for overlaps looks at every byte written, so their number is checked first.
        let mut overlaps = OverlapMessages::default();
        let all_writes = self.program.script_writes.iter().chain(&new_writes);
        let bytes_written = all_writes.map(|write| write.patch.bytes.len()).sum();
        match check_bytes_written(bytes_written) {
            Ok(()) => overlaps = self.find_overlaps(name, &new_writes)?,
            Err(message) if errors.is_empty() => errors.push(Error::invalid(message).in_file(name)),
            // The script is refused already, and its other errors may include this one.
            Err(_) => {}
        }
        errors.extend(overlaps.errors);

        // A character that DOS lacks has become a `?`, which may be what the errors are about. So
        // the real cause is told first.
        if let Some(cause) = &encoding_warning
            && !errors.is_empty()
        {
            errors.insert(0, Error::invalid(cause).in_file(name));
        }
        Error::gather(errors.into_iter().take(MAX_REPORTED))?;

        warnings.extend(encoding_warning);
        if new_writes.is_empty() && warnings.is_empty() {
            warnings.push("the script holds no patch".into());
        }
        warnings.extend(self.unusual_version_warning(&commands));
        warnings.extend(overlaps.warnings.into_iter().take(MAX_REPORTED));
        self.program.script_writes.extend(new_writes);
        Ok(warnings)
    }

    /// Compares the `new_writes` of the script `name` with the tables and with the earlier scripts.
    ///
    /// The named values may still change, so they are only compared when the game is packed.
    fn find_overlaps(&self, name: &str, new_writes: &[Write]) -> Result<OverlapMessages> {
        let game = self.game;
        let tables = self.tables_before_packing();
        let mut writes = WriteList::for_game(game, self.required_program()?, &tables, &game.files);
        writes.add_script_writes(&self.program.script_writes);
        writes.add_script_writes(new_writes);

        let mut overlaps = writes.overlaps();
        overlaps.retain(|overlap| {
            matches!(&overlap.later.source, Source::OwnScript { script, .. } if script == name)
        });
        // One message of each sort is enough for a command.
        overlaps.dedup_by(|next, previous| {
            std::ptr::eq(next.later, previous.later) && next.verdict == previous.verdict
        });

        let mut messages = OverlapMessages::default();
        for overlap in overlaps {
            match overlap.verdict {
                Verdict::Conflict => messages.errors.push(overlap.to_error()),
                _ => messages.warnings.push(overlap.to_error().message().into()),
            }
        }
        Ok(messages)
    }

    /// Whether one of the modder's scripts seems to change the game's code. That is the case if it
    /// writes before the data segment, and not into a known text or table.
    pub(super) fn patches_code(&self) -> bool {
        if self.program.script_writes.is_empty() {
            return false;
        }
        let Some(program) = self.game.program() else { return false };
        let Some(data_start) = data_segment(&program.stock) else { return false };
        let spans: Vec<Span> = program.contents.spans().collect();
        self.program
            .script_writes
            .iter()
            .map(|write| write.patch.offset)
            .any(|address| address < data_start && span_at(&spans, address).is_none())
    }

    /// A warning if the game is not the version that published patches are written for, and the
    /// script patches it without saying which version it is meant for.
    fn unusual_version_warning(&self, commands: &[Command]) -> Option<String> {
        let usual = self.game.identity.profile()?.patched_version?;
        let actual = self.game.version()?;
        if actual == usual {
            return None;
        }
        // Only `%patch` and `%patchfile` have offsets, which differ between versions.
        let unguarded_patch = commands
            .iter()
            .take_while(|command| command.name != "version")
            .find(|command| command.name.starts_with("patch"))?;
        Some(unguarded_patch.message_with_place(format!(
            "published patches are for version {usual}, and this game is {actual}, so they would \
             change the wrong bytes. If this patch was written for {actual}, put %version \
             {actual} before it"
        )))
    }
}

/// The write that one step of the modder's script `name` makes. Fails if the step is no patch.
fn step_to_write(name: &str, step: Step) -> Result<Write> {
    let Step { command, effect, .. } = step;
    let (Effect::Patch(patch) | Effect::File { patch, .. }) = effect? else {
        let message =
            format!("pack writes the data files and tables itself. Remove %{}", command.name);
        return Err(Error::invalid(command.message_with_place(message)).in_file(name));
    };
    Ok(Write { patch, source: Source::OwnScript { script: name.into(), place: command.place() } })
}

/// The warning about one step, with its line and column, if there is anything to warn of.
fn step_warning(step: &Step, spans: &[Span]) -> Option<String> {
    let warning = match &step.warning {
        Some(warning) => warning.clone(),
        None => overrun_warning(step, spans)?,
    };
    Some(step.command.message_with_place(warning))
}

/// A warning if the strings of a `%patch`, or the file of a `%patchfile`, run over the end of the
/// text or table that they start in.
fn overrun_warning(step: &Step, spans: &[Span]) -> Option<String> {
    let patch = step.patch()?;
    let span = span_at(spans, patch.offset)?;
    let last_address = span.range.end - 1;
    let (culprit, excess) = match &step.command.action {
        // The span's last byte is for the text's terminator, so a string must end before that byte.
        Action::Patch { string_end: Some(string_end), .. } => {
            ("the patch's string", string_end.saturating_sub(last_address))
        }
        // A file brings its own terminator.
        Action::PatchFile { file, .. } => {
            (file.as_str(), patch.span().end.saturating_sub(span.range.end))
        }
        _ => return None,
    };
    if excess == 0 {
        return None;
    }

    // A patch that ends its text exactly at the span's end, and then goes on, writes the next text
    // on purpose.
    let last_byte = patch.bytes.get(last_address - patch.offset);
    if last_byte.is_some_and(|byte| TEXT_TERMINATORS.contains(byte)) {
        return None;
    }
    Some(format!(
        "{culprit} runs over the end of {}, at ${last_address:X}, and overwrites the bytes after \
         it. Shorten it by {excess}",
        span.name
    ))
}

/// The known text or table that holds the byte at `address`.
fn span_at(spans: &[Span], address: usize) -> Option<&Span> {
    spans.iter().find(|span| span.range.contains(&address))
}
