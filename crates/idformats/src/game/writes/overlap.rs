//! Decides what it means that two sources write one byte of the EXE.

use std::collections::BTreeMap;

use super::{Layer, Source, ValueOwner, Write, Writes};
use crate::game::in_program::InProgram;
use crate::{Error, Kind};

/// What an overlap means for the mod.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::game) enum Verdict {
    /// Nothing that the modder asked for is lost.
    Harmless,
    /// The later write wins, which may be meant.
    Doubtful,
    /// Two edits ask for different bytes.
    Conflict,
}

/// Two writes that do not agree on the byte at `at`.
pub(in crate::game) struct Overlap<'a> {
    pub verdict: Verdict,
    pub earlier: &'a Write,
    pub later: &'a Write,
    at: usize,
    program: &'a InProgram,
}

/// What it means that `later` writes the byte at `at` after `earlier` has.
pub(super) fn judge(program: &InProgram, earlier: &Write, later: &Write, at: usize) -> Verdict {
    use Source::{GameScript, LoadedFile, OwnScript, Table, Value};

    if earlier.patch.byte(at) == later.patch.byte(at) {
        return Verdict::Harmless;
    }
    match (&earlier.source, &later.source) {
        (Table { .. }, OwnScript { .. }) => Verdict::Conflict,
        // The mod's files show a table as it is before the script's patches.
        (Table { is_edited: true, .. }, GameScript { .. } | LoadedFile { .. }) => Verdict::Doubtful,
        (LoadedFile { .. }, GameScript { .. } | LoadedFile { .. })
            if earlier.is_edit(program, at) =>
        {
            Verdict::Doubtful
        }
        (LoadedFile { .. }, Value { applied, .. }) if applied.contains(&at) => Verdict::Conflict,
        (Value { owner: first, .. }, Value { owner: second, .. })
            if first != second && earlier.is_edit(program, at) && later.is_edit(program, at) =>
        {
            Verdict::Conflict
        }
        (Value { .. }, OwnScript { .. }) if earlier.changes(program, at) => Verdict::Conflict,
        // A patch to the other byte of an edited number changes that number too.
        (Value { .. }, OwnScript { .. }) if earlier.is_edit(program, at) => Verdict::Doubtful,
        (GameScript { .. } | LoadedFile { .. } | OwnScript { .. }, OwnScript { .. }) => {
            Verdict::Doubtful
        }
        // Named values are read from the EXE as the game's script leaves it, so they follow that.
        _ => Verdict::Harmless,
    }
}

impl Write {
    /// Whether the modder has asked for the byte at `at`. All bytes of an edited text or number
    /// count, but of an image or a file only those that have changed.
    pub(super) fn is_edit(&self, program: &InProgram, at: usize) -> bool {
        match &self.source {
            Source::Table { .. } | Source::GameScript { .. } => false,
            Source::LoadedFile { before, .. } => {
                let place = at - self.patch.offset;
                before.get(place) != self.patch.bytes.get(place)
            }
            Source::Value { owner, .. } => owner.is_settings(program) || self.changes(program, at),
            Source::OwnScript { .. } => true,
        }
    }

    /// Whether the byte at `at` is another than the game has there.
    fn changes(&self, program: &InProgram, at: usize) -> bool {
        self.patch.bytes.get(at - self.patch.offset) != program.now.bytes.get(at)
    }

    /// What to call its source in a message.
    pub(super) fn name(&self, program: &InProgram) -> String {
        match &self.source {
            Source::Table { kind, .. } => format!("the {kind} table"),
            Source::GameScript { script, .. } => script.clone(),
            Source::LoadedFile { file, .. } => file.clone(),
            Source::Value { owner: ValueOwner::Region(region), .. } => {
                format!("the {}", program.contents.regions[*region].items[0].name)
            }
            Source::Value { owner: ValueOwner::TileProperties, .. } => "the tile properties".into(),
            Source::OwnScript { script, place } => format!("{script} ({place})"),
        }
    }
}

impl ValueOwner {
    fn is_settings(self, program: &InProgram) -> bool {
        let Self::Region(region) = self else { return false };
        program.contents.regions[region].items[0].kind == Kind::Settings
    }
}

impl Writes<'_> {
    /// Each pair of writes that do not agree, in the order of the later ones. Between two layers,
    /// only the last write of each to a byte counts.
    pub fn overlaps(&self) -> Vec<Overlap<'_>> {
        let mut found: BTreeMap<(usize, usize), Overlap<'_>> = BTreeMap::new();
        let mut compare = |at: usize, earlier_place: usize, later_place: usize| {
            let earlier = &self.list[earlier_place];
            let later = &self.list[later_place];
            let verdict = judge(self.program, earlier, later, at);
            if verdict == Verdict::Harmless || are_one_script(earlier, later) {
                return;
            }
            let pair = (later_place, earlier_place);
            if found.get(&pair).is_none_or(|known| known.verdict < verdict) {
                found.insert(pair, Overlap { verdict, earlier, later, at, program: self.program });
            }
        };
        let layers = self.last_writers(&mut compare);
        for (place, write) in self.list.iter().enumerate() {
            let layer = write.source.layer();
            let shown = write.patch.span().filter(|&at| layers[&layer].get(at) == Some(place));
            for at in shown {
                for (_, beneath) in layers.range(..layer) {
                    beneath.get(at).into_iter().for_each(|earlier| compare(at, earlier, place));
                }
            }
        }
        found.into_values().collect()
    }
}

/// Whether both are commands of one of the modder's scripts, whose author has chosen their order.
fn are_one_script(earlier: &Write, later: &Write) -> bool {
    match (&earlier.source, &later.source) {
        (Source::OwnScript { script: first, .. }, Source::OwnScript { script: second, .. }) => {
            first == second
        }
        _ => false,
    }
}

impl Overlap<'_> {
    /// Whether it is between a script of the modder's and another script. That is reported when the
    /// script is added, and not again when the game is packed.
    pub fn is_between_scripts(&self) -> bool {
        self.later.source.layer() == Layer::OwnScripts
            && matches!(self.earlier.source, Source::GameScript { .. } | Source::OwnScript { .. })
    }

    /// What to tell the modder, under the name of the file that they should look at.
    pub fn to_error(&self) -> Error {
        use Source::{GameScript, LoadedFile, OwnScript, Table, Value};
        const ONLY_ONE: &str = "Make the change in only one of them";

        let at = self.at;
        let earlier = self.earlier.name(self.program);
        let (file, message) = match (&self.earlier.source, &self.later.source) {
            (Table { .. }, OwnScript { script, place }) => {
                let span = self.earlier.patch.span();
                let message = format!(
                    "{place}: it writes over {earlier}, from ${:X} to ${:X}, which pack writes. \
                     Make that change in the mod's files",
                    span.start, span.end
                );
                (script, message)
            }
            (Table { .. }, GameScript { script, place }) => (
                script,
                format!("{place}: it writes over {earlier}, and may undo your edit to that"),
            ),
            (Table { .. }, LoadedFile { file, .. }) => {
                (file, format!("it is loaded over {earlier}, and may undo your edit to that"))
            }
            (LoadedFile { file, .. }, GameScript { .. } | LoadedFile { .. }) => {
                let byte = at - self.earlier.patch.offset;
                let message = format!(
                    "the script writes over {file} at its byte {byte}, so your edit there does \
                     not show"
                );
                return Error::invalid(message);
            }
            (LoadedFile { file, .. }, Value { .. }) => {
                let message = format!(
                    "it is edited, and so is what it becomes in the EXE, at ${at:X}. {ONLY_ONE}"
                );
                (file, message)
            }
            (Value { .. }, OwnScript { script, place }) => {
                let message = format!(
                    "{place}: it writes where an edited file of the mod does, at ${at:X} in \
                     {earlier}. {ONLY_ONE}"
                );
                (script, message)
            }
            (_, OwnScript { script, place }) => {
                let message = format!(
                    "{place}: {earlier} writes the byte at ${at:X} too, and this script wins. If \
                     both are needed, move one"
                );
                (script, message)
            }
            (_, later) => {
                let message =
                    format!("what lies at ${at:X} is edited among {earlier} too. {ONLY_ONE}");
                let error = Error::invalid(message).in_file(&self.program.file);
                return match later {
                    Value { owner: ValueOwner::Region(region), .. } => {
                        error.in_chunk(self.program.index((*region, 0)))
                    }
                    _ => error,
                };
            }
        };
        Error::invalid(message).in_file(file)
    }
}
