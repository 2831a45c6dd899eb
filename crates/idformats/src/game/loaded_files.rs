//! Checks the edits to the files that a mod's script loads over the EXE.
//!
//! A mod may offer one text three times: as a file of the game, as a file of the script, and where
//! it lands in the EXE. An edit to any of them must reach the game, or be reported.

use super::in_program::GameProgram;
use super::patching::EditedFile;
use super::script::{Effect, Step};
use super::{Game, Packed};
use crate::engine::region::Span;
use crate::exe::Patch;
use crate::files::split_name;
use crate::{Error, Files, Kind, Result};

/// Whether [`store_and_check`] has anything to check in the packed `files`. That is the case if a
/// file has changed that the script may load, or that the game never reads.
pub(super) fn need_checking(game: &Game, files: &Files) -> bool {
    if let Some(script) = &game.identity.script
        && script.patch_files().any(|patch_file| has_changed(game, files, &patch_file.load.file))
    {
        return true;
    }
    !changed_unread_texts(game, files).is_empty()
}

/// Puts the `edited_files` into `packed`, and checks that each loaded file which has changed still
/// has room in the EXE. It also warns of each edited text file that does not reach the game.
pub(super) fn store_and_check(
    game: &Game,
    program: &GameProgram,
    edited_files: Vec<EditedFile<'_>>,
    packed: &mut Packed,
) -> Result<()> {
    let mut errors = Vec::new();
    for EditedFile { name, bytes } in edited_files {
        if has_changed(game, &packed.files, name) && packed.files.get(name) != Some(bytes) {
            let message = "this file is edited both as a text and as one of the script's files. \
                Make the change in only one of the two copies";
            errors.push(Error::invalid(message).in_file(name));
        }
        packed.files.insert(name, bytes.to_vec());
    }

    let original_steps = program.steps(game, &game.files);
    let steps = program.steps(game, &packed.files);
    let layout = ProgramLayout {
        len: program.stock.bytes.len(),
        spans: program.contents.spans().collect(),
        steps: &steps,
    };
    let mut changed_files = Vec::new();
    for (original_step, step) in original_steps.iter().zip(&steps) {
        let Ok(Effect::File { patch: before, file }) = &original_step.effect else { continue };
        // A file that holds a table is not among the program's loaded files.
        if !program.is_loaded_file(file) || !has_changed(game, &packed.files, file) {
            continue;
        }
        changed_files.push(file.as_str());
        if let Err(error) = &step.effect {
            errors.push(error.clone());
        }
        let Some(after) = step.patch() else { continue };

        let file_len = packed.files.get(file).map_or(0, <[u8]>::len);
        match layout.check_room(ChangedLoad { file, file_len, before, after }) {
            Ok(warning) => packed.warnings.extend(warning),
            Err(error) => errors.push(error.in_file(file)),
        }
    }

    for file in changed_unread_texts(game, &packed.files) {
        if !changed_files.contains(&file) {
            packed.warnings.push(warning_of_unread_text(file));
        }
    }
    Error::gather(errors)
}

/// Whether the file `name` has other bytes in `files` than in the original game.
fn has_changed(game: &Game, files: &Files, name: &str) -> bool {
    files.get(name) != game.files.get(name)
}

/// The changed text files that the game does not open, because it has those texts in its EXE.
fn changed_unread_texts<'a>(game: &'a Game, files: &Files) -> Vec<&'a str> {
    if game.family().reads_text_files(game.id()) {
        return Vec::new();
    }
    let texts = game.entries.iter().filter(|entry| entry.kind() == Kind::Text);
    texts.map(|entry| entry.file()).filter(|file| has_changed(game, files, file)).collect()
}

/// The warning for an edit to a file such as `HELPTEXT.CK2`, which should be made in the EXE's
/// `help` text.
fn warning_of_unread_text(file: &str) -> String {
    let (stem, _) = split_name(file);
    let name = stem.trim_end_matches("TEXT").trim_end_matches("TXT").to_lowercase();
    format!(
        "the game never reads {file}, so your edit does not show. Edit the EXE's {name} text \
         instead"
    )
}

/// One `%patchfile` command whose file was edited.
struct ChangedLoad<'a> {
    file: &'a str,
    /// The length of the edited file.
    file_len: usize,
    /// What the command wrote before the edit.
    before: &'a Patch,
    /// What the command writes now.
    after: &'a Patch,
}

/// What is known to lie in the EXE, and so limits how far a loaded file may grow.
struct ProgramLayout<'a> {
    /// The length of the EXE's image.
    len: usize,
    /// The texts and tables that were found.
    spans: Vec<Span>,
    /// All steps of the game's script.
    steps: &'a [Step],
}

impl ProgramLayout<'_> {
    /// Refuses a loaded file that has outgrown its room.
    ///
    /// The file may fill the text or table that it starts in. If it starts in none, it may grow up
    /// to the next known thing, and a warning is returned since something unknown may lie there.
    fn check_room(&self, load: ChangedLoad<'_>) -> Result<Option<String>> {
        let ChangedLoad { file, file_len, before, after } = load;
        let start = before.offset;
        let old_end = before.span().end;
        let is_cut_at_program_end = after.span().end == self.len && file_len > after.bytes.len();
        if after.span().end <= old_end && !is_cut_at_program_end {
            return Ok(None);
        }

        let enclosing_span = self.spans.iter().find(|span| span.range.contains(&start));
        let room_end = match enclosing_span {
            Some(span) => span.range.end.max(old_end),
            None => self.next_known_start(before),
        };
        let room = room_end - start;
        let len = if is_cut_at_program_end { file_len } else { after.bytes.len() };
        if len > room {
            let message = format!(
                "the file takes {len} bytes, and the EXE has room for {room} at ${start:X}. \
                 Shorten the file"
            );
            return Err(Error::engine_limit(len, room, message));
        }

        if enclosing_span.is_some() {
            return Ok(None);
        }
        Ok(Some(format!(
            "{file} has grown from {} to {len} bytes, and is loaded over whatever follows it in \
             the EXE. Test the game, or shorten the file again",
            before.bytes.len()
        )))
    }

    /// The address of the first text, table or patch that follows `patch`, or else the EXE's end.
    fn next_known_start(&self, patch: &Patch) -> usize {
        let span_starts = self.spans.iter().map(|span| span.range.start);
        let patch_starts = self.steps.iter().filter_map(Step::patch).map(|other| other.offset);
        span_starts
            .chain(patch_starts)
            .filter(|&start| start >= patch.span().end && start > patch.offset)
            .min()
            .unwrap_or(self.len)
    }
}
