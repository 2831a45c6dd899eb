//! Finds the game's entry for a line of the manifest.

use std::collections::HashMap;

use idformats::{Entry, Game};

use super::layout::manifest::{ChunkRecord, Kind, ListedAsset, Manifest};

/// Tells apart all that the archives hold, whether it is listed as an asset or as raw bytes.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryKey {
    /// In upper case.
    file: String,
    index: usize,
    part: Option<usize>,
    kind: Kind,
}

impl EntryKey {
    pub fn from_record(file: &str, record: &ChunkRecord) -> Self {
        let &ChunkRecord { index, part, kind, .. } = record;
        Self { file: file.to_ascii_uppercase(), index, part, kind }
    }

    pub fn from_entry(entry: &Entry) -> Self {
        Self {
            file: entry.file().to_ascii_uppercase(),
            index: entry.index(),
            part: entry.part(),
            kind: entry.kind().into(),
        }
    }
}

/// The entries of a game's archives, in each form that a manifest lists.
pub struct EntryIndex(HashMap<EntryKey, Entry>);

impl EntryIndex {
    pub fn new(game: &Game, manifest: &Manifest) -> Self {
        let keyed = |entry: Entry| (EntryKey::from_entry(&entry), entry);
        let all = game.entries().iter().cloned().chain(game.alternate_entries());
        let mut entries: HashMap<_, _> = all.map(keyed).collect();
        // Taking a level apart means decoding it, so only a mod with raw files pays for that.
        let is_lacking = |ListedAsset { archive: file, record, .. }: ListedAsset<'_>| {
            record.kind == Kind::Raw
                && game.archive(file).is_some()
                && !entries.contains_key(&EntryKey::from_record(file, record))
        };
        if manifest.assets().any(is_lacking) {
            entries.extend(game.entries().iter().flat_map(|e| game.raw_entries(e)).map(keyed));
        }
        Self(entries)
    }

    pub fn get<'a>(
        &'a self,
        game: &'a Game,
        file: &str,
        record: &ChunkRecord,
    ) -> Option<&'a Entry> {
        if game.archive(file).is_some() {
            return self.0.get(&EntryKey::from_record(file, record));
        }
        let entry = in_program(game, record.name.as_deref(), record.kind, record.index);
        entry.filter(|entry| entry.file().eq_ignore_ascii_case(file))
    }
}

/// What lies in the EXE is known by its name, since a later release may find more there. Only
/// among namesakes does the number count.
fn in_program<'a>(
    game: &'a Game,
    name: Option<&str>,
    kind: Kind,
    index: usize,
) -> Option<&'a Entry> {
    let is_named = |entry: &&Entry| {
        name.is_none_or(|name| entry.name() == Some(name)) && Kind::from(entry.kind()) == kind
    };
    let namesakes: Vec<&Entry> = game.program_entries().iter().filter(is_named).collect();
    match namesakes[..] {
        [only] => Some(only),
        _ => namesakes.into_iter().find(|entry| entry.index() == index),
    }
}

/// The same thing in `game`, which may be read with other corrections than the entry's own.
pub fn counterpart(game: &Game, entry: &Entry) -> Option<Entry> {
    if entry.is_in_program() {
        return in_program(game, entry.name(), entry.kind().into(), entry.index()).cloned();
    }
    let listed = game.entries().iter().find(|other| is_same_entry(entry, other)).cloned();
    listed
        .or_else(|| game.alternate_entries().into_iter().find(|other| is_same_entry(entry, other)))
}

pub fn is_same_entry(a: &Entry, b: &Entry) -> bool {
    a.file().eq_ignore_ascii_case(b.file())
        && (a.chunks(), a.part(), a.kind()) == (b.chunks(), b.part(), b.kind())
}

/// Whether both are forms of one chunk, each with a file of its own.
pub fn are_forms_of_one_chunk(a: &Entry, b: &Entry) -> bool {
    (a.file(), a.index()) == (b.file(), b.index()) && a.kind() != b.kind()
}
