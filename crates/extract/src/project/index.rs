//! Finds the game's entry for a chunk that the manifest lists.

use std::collections::HashMap;

use idformats::{Entry, Game};

use super::additions;
use super::layout::manifest::{ChunkRecord, Kind, ListedAsset, Manifest};

/// Identifies one form of one chunk. A chunk as an asset and as raw bytes has two different keys.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryKey {
    /// The archive's name, in upper case.
    file: String,
    index: usize,
    part: Option<usize>,
    kind: Kind,
}

impl EntryKey {
    /// The key of the chunk that the manifest lists as `record` in the archive `file`.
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
pub struct EntryIndex {
    entries: HashMap<EntryKey, Entry>,
}

impl EntryIndex {
    pub fn new(game: &Game, manifest: &Manifest) -> Self {
        let mut index = Self { entries: HashMap::new() };
        index.add(game.entries().iter().cloned().chain(game.alternate_entries()));
        // Finding a level's raw planes means decoding it, so only a mod with raw files pays for
        // that.
        if manifest.assets().any(|asset| index.lacks_raw_entry(game, asset)) {
            index.add(game.entries().iter().flat_map(|entry| game.raw_entries(entry)));
        }
        index
    }

    fn add(&mut self, entries: impl Iterator<Item = Entry>) {
        self.entries.extend(entries.map(|entry| (EntryKey::from_entry(&entry), entry)));
    }

    /// Whether `asset` is a raw chunk of an archive, for which the index has no entry yet.
    fn lacks_raw_entry(&self, game: &Game, asset: ListedAsset<'_>) -> bool {
        asset.record.kind == Kind::Raw
            && game.archive(asset.archive).is_some()
            && !self.entries.contains_key(&EntryKey::from_record(asset.archive, asset.record))
    }

    /// Gives the entry that the manifest lists as `record` in `file`, which is an archive or the
    /// EXE.
    pub fn get<'a>(
        &'a self,
        game: &'a Game,
        file: &str,
        record: &ChunkRecord,
    ) -> Option<&'a Entry> {
        if game.archive(file).is_some() {
            return self.entries.get(&EntryKey::from_record(file, record));
        }
        let entry = find_in_program(game, record.name.as_deref(), record.kind, record.index);
        entry.filter(|entry| entry.file().eq_ignore_ascii_case(file))
    }
}

/// Finds an entry of the EXE by its name and kind. A later release may find more entries there and
/// number them differently, so `index` only decides between entries that share a name.
fn find_in_program<'a>(
    game: &'a Game,
    name: Option<&str>,
    kind: Kind,
    index: usize,
) -> Option<&'a Entry> {
    let mut candidates = Vec::new();
    for entry in game.program_entries() {
        let has_name = name.is_none() || entry.name() == name;
        if has_name && Kind::from(entry.kind()) == kind {
            candidates.push(entry);
        }
    }
    match candidates[..] {
        [only] => Some(only),
        _ => candidates.into_iter().find(|entry| entry.index() == index),
    }
}

/// Gives the entry of `game` for the same content as `entry`, which comes from another opening of
/// that game. The two openings may differ in their corrections.
pub fn counterpart(game: &Game, entry: &Entry) -> Option<Entry> {
    if entry.is_in_program() {
        return find_in_program(game, entry.name(), entry.kind().into(), entry.index()).cloned();
    }
    if let Some(found) = game.entries().iter().find(|other| is_same_entry(entry, other)) {
        return Some(found.clone());
    }
    game.alternate_entries().into_iter().find(|other| is_same_entry(entry, other))
}

/// Whether two entries, perhaps from different openings of a game, are the same chunks in the same
/// form.
pub fn is_same_entry(first: &Entry, second: &Entry) -> bool {
    // The chunk number of an added entry depends on which others were added before it.
    if !first.is_in_files() || !second.is_in_files() {
        return match (first.addition(), second.addition()) {
            (Some(one), Some(other)) => {
                additions::are_same(one, other)
                    && first.kind() == second.kind()
                    && first.name() == second.name()
            }
            _ => false,
        };
    }
    first.file().eq_ignore_ascii_case(second.file())
        && first.chunks() == second.chunks()
        && first.part() == second.part()
        && first.kind() == second.kind()
}

/// Whether two entries show one chunk in two forms, such as a picture and its raw bytes. A mod has
/// a file for each form.
pub fn are_forms_of_one_chunk(first: &Entry, second: &Entry) -> bool {
    first.file() == second.file()
        && first.index() == second.index()
        && first.kind() != second.kind()
}
