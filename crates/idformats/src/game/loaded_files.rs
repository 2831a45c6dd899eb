//! The files that a mod's script loads over the EXE.
//!
//! A mod may offer one text three times: as a file of the game, as a file of the script, and where
//! it lands in the EXE. An edit to any of them must reach the game, or be reported.

use super::in_program::InProgram;
use super::script::{Effect, Step};
use super::{Game, Packed};
use crate::engine::region::Span;
use crate::exe::Patch;
use crate::files::split_name;
use crate::{Engine, Error, Files, Kind, Result};

/// Whether a file has changed that the script may load, or that the game may not read.
pub(super) fn may_be_affected(game: &Game, files: &Files) -> bool {
    let script = game.identity.script.iter();
    let mut loaded = script.flat_map(|script| script.patch_files()).map(|patch| patch.load.file);
    loaded.any(|file| files.get(&file) != game.files.get(&file))
        || changed_texts(game, files).next().is_some()
}

/// Keen 2 and 3 have these texts in their EXE, and never read such a file.
fn changed_texts<'a>(game: &'a Game, files: &'a Files) -> impl Iterator<Item = &'a str> {
    let is_dead = game.engine() == Engine::Vorticons && game.id() != "CK1";
    let texts = game.entries.iter().filter(move |entry| is_dead && entry.kind() == Kind::Text);
    texts.map(|entry| entry.file()).filter(|file| files.get(file) != game.files.get(file))
}

/// Puts the edited `raw_copies` into `packed`, and checks each loaded file that has changed.
/// `edits` are the patches that follow the script.
pub(super) fn update<'a>(
    game: &Game,
    program: &InProgram,
    raw_copies: impl Iterator<Item = (&'a str, &'a [u8])>,
    edits: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let mut errors = Vec::new();
    for (file, bytes) in raw_copies {
        if ![game.files.get(file), Some(bytes)].contains(&packed.files.get(file)) {
            let message = "it is edited both as a text and among the script's files. Make the \
                change in only one of them";
            errors.push(Error::invalid(message).in_file(file));
        }
        packed.files.insert(file, bytes.to_vec());
    }
    let old = program.steps(game, &game.files);
    let new = program.steps(game, &packed.files);
    let spans: Vec<Span> = program.contents.spans().collect();
    let mut reached = Vec::new();
    for (i, (old, step)) in old.iter().zip(&new).enumerate() {
        let Ok(Effect::File(before, file)) = &old.effect else { continue };
        let is_table = program.loaded.iter().all(|(_, own)| own != file);
        if is_table || packed.files.get(file) == game.files.get(file) {
            continue;
        }
        reached.push(file.as_str());
        let Some(after) = step.patch() else {
            errors.extend(step.effect.as_ref().err().cloned());
            continue;
        };
        let load = Load { file, before, after, others: &new, place: i };
        let len = packed.files.get(file).map_or(0, <[u8]>::len);
        let checked = load.check_room(program, &spans, len).and_then(|doubt| {
            load.check_edits(edits)?;
            Ok(doubt.or_else(|| load.hidden_edit()))
        });
        match checked {
            Ok(doubt) => packed.warnings.extend(doubt),
            Err(error) => errors.push(error.in_file(file)),
        }
    }
    let dead = changed_texts(game, &packed.files).filter(|file| !reached.contains(file));
    let dead = dead.map(|file| {
        let name = split_name(file).0.trim_end_matches("TEXT").trim_end_matches("TXT").to_lowercase();
        format!("the game never reads {file}, so your edit does not show. Make it in the EXE's {name} text")
    });
    let dead: Vec<String> = dead.collect();
    packed.warnings.extend(dead);
    Error::gather(errors)
}

/// One `%patchfile`, before and after its file was edited.
struct Load<'a> {
    file: &'a str,
    before: &'a Patch,
    after: &'a Patch,
    /// All steps of the script, and this one's place among them.
    others: &'a [Step],
    place: usize,
}

impl Load<'_> {
    /// It may fill the text or table that it starts in, or else grow up to the next known thing.
    fn check_room(
        &self,
        program: &InProgram,
        spans: &[Span],
        file_len: usize,
    ) -> Result<Option<String>> {
        let Load { file, before, after, .. } = self;
        let start = before.offset;
        let old_end = before.span().end;
        let is_cut = after.span().end == program.stock.bytes.len() && file_len > after.bytes.len();
        if after.span().end <= old_end && !is_cut {
            return Ok(None);
        }
        let own = spans.iter().find(|span| span.range.contains(&start));
        let patched = self.others.iter().filter_map(Step::patch).map(|patch| patch.offset);
        let known = spans.iter().map(|span| span.range.start).chain(patched);
        let next = known
            .filter(|&at| at >= old_end && at > start)
            .min()
            .unwrap_or(program.stock.bytes.len());
        let room = own.map_or(next, |own| own.range.end.max(old_end)) - start;
        let len = if is_cut { file_len } else { after.bytes.len() };
        if len > room {
            let message = format!(
                "it takes {len} bytes, and the EXE has room for {room} at ${start:X}. Shorten it"
            );
            return Err(Error::engine(len, room, message));
        }
        Ok(own.is_none().then(|| {
            format!(
                "{file} has grown from {} to {len} bytes, and is loaded over whatever follows it \
                 in the EXE",
                before.bytes.len()
            )
        }))
    }

    /// Whether no later step writes over the byte at `at`.
    fn shows(&self, at: usize) -> bool {
        let mut later = self.others[self.place + 1..].iter().filter_map(Step::patch);
        later.all(|patch| !patch.span().contains(&at))
    }

    fn check_edits(&self, edits: &[Patch]) -> Result<()> {
        let own = self.after.span();
        let shared = |edit: &Patch| edit.offset.max(own.start)..edit.span().end.min(own.end);
        match edits.iter().flat_map(shared).find(|&at| self.shows(at)) {
            Some(at) => Err(Error::invalid(format!(
                "it is edited, and so is what it becomes in the EXE, at ${at:X}. Make the change \
                 in only one of them"
            ))),
            None => Ok(()),
        }
    }

    /// A warning, if a later step writes over the first byte that was edited.
    fn hidden_edit(&self) -> Option<String> {
        let differs = |&i: &usize| self.before.bytes.get(i) != self.after.bytes.get(i);
        let first = (0..self.after.bytes.len()).find(differs)?;
        (!self.shows(self.after.offset + first)).then(|| {
            format!(
                "the script writes over {} at its byte {first}, so your edit there does not show",
                self.file
            )
        })
    }
}
