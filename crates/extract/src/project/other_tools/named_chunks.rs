//! Finds the chunks of the texts, screens and demos in a ModId export.
//!
//! Their files have names, which only the project's `.def` file ties to chunks. Without that file, a
//! demo is known by its number and a word of the intro by its name. Any other file is for the chunk
//! that it resembles, or else for the only one that is left.

use idformats::asset::{Asset, Palette, ScreenForm};
use idformats::{Entry, Game, Kind, State};
use rustc_hash::FxHashSet;

use super::slots;
use crate::formats::modid::definition::Definition;
use crate::formats::modid::file_name::NamedKind;

/// Two chunks are compared by the runs of this many bytes that they have in common.
const RUN_LEN: usize = 12;
/// A file resembles a chunk if they have more than this share of their runs in common.
const MIN_RESEMBLANCE: f64 = 0.5;
/// No chunk of a DOS game is longer, so the rest of a file is not compared.
const MAX_COMPARED_LEN: usize = 1 << 16;

/// A file of the export.
pub struct NamedFile<'a> {
    /// The file's whole name, such as `ck4_txt_story.txt`.
    pub source: &'a str,
    /// What the `.def` file calls it, such as `story`.
    pub name: &'a str,
    pub bytes: Vec<u8>,
}

/// Gives the entry for each of `files`, which are all of one kind. An entry is `None` if it cannot
/// be told.
pub fn find(
    game: &Game,
    definition: Option<&Definition>,
    kind: NamedKind,
    files: &[NamedFile<'_>],
) -> Vec<Option<Entry>> {
    if let Some(definition) = definition {
        return files.iter().map(|file| by_definition(game, definition, kind, file.name)).collect();
    }
    let candidates = candidates(game, kind);
    let mut found: Vec<Option<Entry>> =
        files.iter().map(|file| guess(game, &candidates, kind, file).cloned()).collect();
    forget_contested(&mut found);
    if kind != NamedKind::Demo {
        pair_last_file_with_last_chunk(&mut found, &candidates);
    }
    found
}

/// Picks the one of the `candidates` that a file seems to be for.
fn guess<'a>(
    game: &Game,
    candidates: &'a [Entry],
    kind: NamedKind,
    file: &NamedFile<'_>,
) -> Option<&'a Entry> {
    match kind {
        // A demo whose name is more than a number cannot be placed.
        NamedKind::Demo => candidates.get(file.name.parse::<usize>().ok()?),
        NamedKind::IntroWord => {
            let label = format!("intro_{}", file.name);
            candidates.iter().find(|entry| entry.label() == Some(&label))
        }
        _ => most_similar(game, candidates, &file.bytes),
    }
}

/// Takes back each entry that was found for several files. All but one of those are copies, and
/// nothing tells which.
fn forget_contested(found: &mut [Option<Entry>]) {
    let claimed = found.to_vec();
    for entry in found {
        if claimed.iter().filter(|other| *other == entry).count() > 1 {
            *entry = None;
        }
    }
}

/// If just one file has no entry, and just one of the `candidates` has no file, they belong
/// together.
fn pair_last_file_with_last_chunk(found: &mut [Option<Entry>], candidates: &[Entry]) {
    let mut spare: Vec<&Entry> = candidates.iter().collect();
    spare.retain(|&entry| !found.iter().flatten().any(|taken| taken == entry));
    if found.len() == candidates.len()
        && let [last_chunk] = spare[..]
        && let Some(last_file) = found.iter_mut().find(|entry| entry.is_none())
    {
        *last_file = Some(last_chunk.clone());
    }
}

/// The chunks after the tiles, which are the ones that have names.
fn named_entries(game: &Game) -> Vec<&Entry> {
    let mut entries: Vec<&Entry> = slots::exported_entries(game).collect();
    let last_art =
        entries.iter().rposition(|entry| !matches!(entry.kind(), Kind::Raw | Kind::Text));
    entries.split_off(last_art.map_or(0, |position| position + 1))
}

fn by_definition(
    game: &Game,
    definition: &Definition,
    kind: NamedKind,
    name: &str,
) -> Option<Entry> {
    let entries = named_entries(game);
    let chunk = definition.chunk(kind, name, entries.first()?.index())?;
    if kind == NamedKind::IntroWord {
        return game.alternate_entries().into_iter().find(|entry| entry.index() == chunk);
    }
    entries.into_iter().find(|entry| entry.index() == chunk).cloned()
}

/// The entries that a file of this kind may be for, in the order of their chunks.
fn candidates(game: &Game, kind: NamedKind) -> Vec<Entry> {
    let intro_words = game.alternate_entries();
    if kind == NamedKind::IntroWord {
        return intro_words;
    }
    let mut entries = named_entries(game);
    entries.retain(|entry| {
        entry.state() == State::Present
            && intro_words.iter().all(|word| word.index() != entry.index())
            && kind_of_chunk(game, entry) == kind
    });
    entries.into_iter().cloned().collect()
}

fn kind_of_chunk(game: &Game, entry: &Entry) -> NamedKind {
    let bytes = stored_bytes(game, entry);
    // Wolfenstein's raw chunks have no labels. Those that are no screens or palettes are demos.
    let is_demo = match entry.label() {
        Some(label) => label.starts_with("demo"),
        None => Palette::from_vga(&bytes).is_none(),
    };
    if entry.kind() == Kind::Text {
        NamedKind::Text
    } else if ScreenForm::detect(&bytes).is_some() {
        NamedKind::TextScreen
    } else if is_demo {
        NamedKind::Demo
    } else {
        NamedKind::Other
    }
}

/// The bytes of an entry's chunk, which are empty if it is absent or damaged.
fn stored_bytes(game: &Game, entry: &Entry) -> Vec<u8> {
    match game.raw_entries(entry).first().map(|raw| game.read(raw)) {
        Some(Ok(Asset::Raw(bytes))) => bytes,
        _ => Vec::new(),
    }
}

fn most_similar<'a>(game: &Game, candidates: &'a [Entry], file: &[u8]) -> Option<&'a Entry> {
    let file_runs = runs(file);
    let mut best = None;
    let mut best_resemblance = MIN_RESEMBLANCE;
    for entry in candidates {
        let chunk = stored_bytes(game, entry);
        if chunk == file {
            return Some(entry);
        }
        let chunk_runs = runs(&chunk);
        let shared_count = file_runs.intersection(&chunk_runs).count();
        let resemblance = shared_count as f64 / file_runs.len().max(chunk_runs.len()).max(1) as f64;
        if resemblance > best_resemblance {
            (best, best_resemblance) = (Some(entry), resemblance);
        }
    }
    best
}

fn runs(bytes: &[u8]) -> FxHashSet<&[u8]> {
    bytes[..bytes.len().min(MAX_COMPARED_LEN)].windows(RUN_LEN).collect()
}
