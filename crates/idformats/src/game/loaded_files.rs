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

/// Puts the edited `raw_copies` into `packed`, and checks that each loaded file which has changed
/// still has room.
pub(super) fn update(
    game: &Game,
    program: &InProgram,
    raw_copies: Vec<(&str, &[u8])>,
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
    for (old, step) in old.iter().zip(&new) {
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
        let load = Load { file, before, after, others: &new };
        let len = packed.files.get(file).map_or(0, <[u8]>::len);
        match load.check_room(program, &spans, len) {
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
    /// All steps of the script.
    others: &'a [Step],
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
}
