//! Decides what it means that two sources write one byte of the EXE.
//!
//! The writes lie in four layers: the tables, the game's script, the named values, and the modder's
//! scripts. A later layer wins. [`WriteList::overlaps`] finds the writes that meet, [`judge`]
//! decides how bad that is, and [`Overlap::to_error`] puts it into words.

use std::collections::BTreeMap;

use super::{Layer, Source, ValueOwner, Write, WriteList};
use crate::Error;
use crate::game::in_program::{GameProgram, ItemId};

/// What an overlap means for the mod, from the mildest to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::game) enum Verdict {
    /// Nothing that the modder asked for is lost.
    Harmless,
    /// The later write wins, which the modder may not intend. This gets a warning.
    Suspicious,
    /// Two edits ask for different bytes, which is an error.
    Conflict,
}

/// Two writes that do not agree on a byte.
pub(in crate::game) struct Overlap<'a> {
    pub verdict: Verdict,
    pub earlier: &'a Write,
    pub later: &'a Write,
    /// The address of the first byte that was found to deserve the verdict.
    address: usize,
    program: &'a GameProgram,
}

/// Decides what it means that `later` writes the byte at `address` after `earlier` has.
pub(super) fn judge(
    program: &GameProgram,
    earlier: &Write,
    later: &Write,
    address: usize,
) -> Verdict {
    use Source::{GameScript, LoadedFile, OwnScript, Table, Value};

    if earlier.patch.byte_at(address) == later.patch.byte_at(address) {
        return Verdict::Harmless;
    }
    let is_edit = |write: &Write| write.is_edit_at(program, address);

    match (&earlier.source, &later.source) {
        (Table { .. }, OwnScript { .. }) => Verdict::Conflict,
        // The mod's files show a table as it is before the script's patches.
        (Table { is_edited: true, .. }, GameScript { .. } | LoadedFile { .. }) => {
            Verdict::Suspicious
        }

        (LoadedFile { .. }, GameScript { .. } | LoadedFile { .. }) if is_edit(earlier) => {
            Verdict::Suspicious
        }
        (LoadedFile { .. }, Value { applied, .. }) if applied.contains(&address) => {
            Verdict::Conflict
        }

        (Value { owner: first, .. }, Value { owner: second, .. })
            if first != second && is_edit(earlier) && is_edit(later) =>
        {
            Verdict::Conflict
        }
        (Value { .. }, OwnScript { .. }) if earlier.changes_byte_at(program, address) => {
            Verdict::Conflict
        }
        // A patch to the unchanged byte of an edited number changes that number too.
        (Value { .. }, OwnScript { .. }) if is_edit(earlier) => Verdict::Suspicious,

        (GameScript { .. } | LoadedFile { .. } | OwnScript { .. }, OwnScript { .. }) => {
            Verdict::Suspicious
        }
        // Named values are read from the EXE as the game's script leaves it, so they are meant to
        // write over that script.
        _ => Verdict::Harmless,
    }
}

impl WriteList<'_> {
    /// Finds each pair of writes whose overlap is not harmless, in the order of the later writes.
    ///
    /// Within a layer, a write is compared with the one before it at each byte. Between two layers,
    /// only the last write of each to a byte counts.
    pub fn overlaps(&self) -> Vec<Overlap<'_>> {
        let mut search = OverlapSearch { list: self, found: BTreeMap::new() };
        let layers = search.compare_within_layers();
        search.compare_between_layers(&layers);
        search.found.into_values().collect()
    }
}

/// The positions of two writes in their list. Pairs are sorted by their later write.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    later: usize,
    earlier: usize,
}

/// Collects the worst overlap of each pair of writes in a list.
struct OverlapSearch<'a> {
    list: &'a WriteList<'a>,
    found: BTreeMap<Pair, Overlap<'a>>,
}

impl OverlapSearch<'_> {
    /// Compares each write with those that it replaces in its own layer. Returns the writes that
    /// remain in each layer at the end.
    fn compare_within_layers(&mut self) -> BTreeMap<Layer, LastWriters> {
        let program_len = self.list.program.patched.bytes.len();
        let mut layers = BTreeMap::new();
        for (later, write) in self.list.writes.iter().enumerate() {
            let writers =
                layers.entry(write.source.layer()).or_insert_with(|| LastWriters::new(program_len));
            for address in write.patch.span() {
                if let Some(earlier) = writers.get(address) {
                    self.compare(Pair { later, earlier }, address);
                }
                writers.set(address, later);
            }
        }
        layers
    }

    /// Compares each byte that remains in a layer with what remains in each layer beneath it.
    fn compare_between_layers(&mut self, layers: &BTreeMap<Layer, LastWriters>) {
        for (later, write) in self.list.writes.iter().enumerate() {
            let layer = write.source.layer();
            for address in write.patch.span() {
                if layers[&layer].get(address) != Some(later) {
                    continue;
                }
                for (_, beneath) in layers.range(..layer) {
                    if let Some(earlier) = beneath.get(address) {
                        self.compare(Pair { later, earlier }, address);
                    }
                }
            }
        }
    }

    /// Judges one byte that both writes of `pair` cover, and records it if it is their worst so
    /// far.
    fn compare(&mut self, pair: Pair, address: usize) {
        let program = self.list.program;
        let earlier = &self.list.writes[pair.earlier];
        let later = &self.list.writes[pair.later];
        let verdict = judge(program, earlier, later, address);
        if verdict == Verdict::Harmless {
            return;
        }
        if self.found.get(&pair).is_none_or(|known| known.verdict < verdict) {
            self.found.insert(pair, Overlap { verdict, earlier, later, address, program });
        }
    }
}

/// For each byte of the EXE, the position in the list of the last write to it in one layer.
///
/// A position is stored plus one, and 0 means that there is no write. The system hands out zeroed
/// pages lazily, so the bytes that nothing writes cost no memory.
struct LastWriters(Vec<u32>);

impl LastWriters {
    fn new(program_len: usize) -> Self {
        Self(vec![0; program_len])
    }

    fn get(&self, address: usize) -> Option<usize> {
        let position = self.0.get(address)?.checked_sub(1)?;
        Some(position as usize)
    }

    /// Records a write to `address`, unless that lies past the end of the EXE.
    fn set(&mut self, address: usize, position: usize) {
        if let Some(writer) = self.0.get_mut(address) {
            *writer = position as u32 + 1;
        }
    }
}

impl Overlap<'_> {
    /// Whether one of the modder's scripts writes over a script, which may be itself. That is
    /// reported when the script is added, so it need not be reported again when the game is packed.
    pub fn is_between_scripts(&self) -> bool {
        self.later.source.layer() == Layer::OwnScripts
            && matches!(self.earlier.source, Source::GameScript { .. } | Source::OwnScript { .. })
    }

    /// Describes this overlap to the modder, under the name of the file that they should look at.
    pub fn to_error(&self) -> Error {
        use Source::{GameScript, LoadedFile, OwnScript, Table, Value};
        const CHANGE_ONLY_ONE: &str = "Make the change in only one of them";

        let address = self.address;
        let earlier = self.earlier.source.describe(self.program);
        match (&self.earlier.source, &self.later.source) {
            (Table { .. }, OwnScript { script, place }) => {
                let span = self.earlier.patch.span();
                let message = format!(
                    "{place}: this command writes over {earlier}, from ${:X} to ${:X}, but pack \
                     writes that table itself. Make the change in the mod's files instead",
                    span.start, span.end
                );
                Error::invalid(message).in_file(script)
            }
            (Table { .. }, GameScript { script, place }) => {
                let message = format!(
                    "{place}: this command writes over {earlier}, and may undo your edit to \
                     that table"
                );
                Error::invalid(message).in_file(script)
            }
            (Table { .. }, LoadedFile { file, .. }) => {
                let message = format!(
                    "the script loads this file over {earlier}, which may undo your edit to \
                     that table"
                );
                Error::invalid(message).in_file(file)
            }
            (LoadedFile { file, .. }, GameScript { .. } | LoadedFile { .. }) => {
                let byte = address - self.earlier.patch.offset;
                Error::invalid(format!(
                    "the script writes over {file} at byte {byte} of that file, so your edit \
                     there does not show"
                ))
            }
            (LoadedFile { file, .. }, Value { .. }) => {
                let message = format!(
                    "the script loads this file into the EXE, and you have edited both the file \
                     and that part of the EXE, at ${address:X}. {CHANGE_ONLY_ONE}"
                );
                Error::invalid(message).in_file(file)
            }
            (Value { .. }, OwnScript { script, place }) => {
                let message = format!(
                    "{place}: this command and an edited file of the mod both write at \
                     ${address:X} in {earlier}. {CHANGE_ONLY_ONE}"
                );
                Error::invalid(message).in_file(script)
            }
            (OwnScript { script: first, place: first_place }, OwnScript { script, place })
                if first == script =>
            {
                let message = format!(
                    "{place}: the command at {first_place} gives the byte at ${address:X} another \
                     value, and this later one wins. Remove one of the two, or move it to another \
                     address"
                );
                Error::invalid(message).in_file(script)
            }
            (_, OwnScript { script, place }) => {
                let message = format!(
                    "{place}: {earlier} writes the byte at ${address:X} too, and this script \
                     wins. If you need both patches, move one of them to another address"
                );
                Error::invalid(message).in_file(script)
            }
            // The only overlap left is that of two named values.
            (_, later) => {
                let message = format!(
                    "the value at ${address:X} is edited both here and in {earlier}. \
                     {CHANGE_ONLY_ONE}"
                );
                let error = Error::invalid(message).in_file(&self.program.file);
                match later {
                    Value { owner: ValueOwner::Region(region), .. } => {
                        error.in_chunk(self.program.entry(ItemId::first_in(*region)).index)
                    }
                    _ => error,
                }
            }
        }
    }
}
