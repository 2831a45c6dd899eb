//! Makes a mod's edits again, in the same game as it is read today.

use anyhow::{Context, Result};
use idformats::asset::{Asset, Settings};
use idformats::{Editor, Entry, Game, Kind};

use crate::project::changes::Changes;
use crate::project::index::{self, is_same_entry};

pub struct Transfer<'a> {
    pub editor: Editor<'a>,
    /// Entries whose edited bytes are more, or other, than an asset of their kind.
    pub kept_raw: Vec<Entry>,
}

pub fn run<'a>(old: &Changes<'_>, game: &'a Game) -> Result<Transfer<'a>> {
    let mut editor = game.edit();
    let mut by_chunk: Vec<&Entry> = Vec::new();
    for edit in &old.edits {
        let Some((entry, asset)) = &edit.asset else { continue };
        let counterpart = index::counterpart(game, entry);
        if let Some(counterpart) =
            counterpart.filter(|_| entry.kind() != Kind::Raw || entry.is_in_program())
        {
            let asset = match (old.project.game.read(entry), asset, game.read(&counterpart)) {
                (Ok(Asset::Settings(was)), Asset::Settings(edited), Ok(Asset::Settings(new))) => {
                    &Asset::Settings(with_changes(&was, edited, new))
                }
                _ => asset,
            };
            editor.set_unchecked(&counterpart, asset)?;
            continue;
        }
        let raw_entries = match entry.kind() {
            Kind::Raw => vec![entry.clone()],
            _ => old.project.game.raw_entries(entry),
        };
        for raw in raw_entries {
            let bytes = old.editor.read(&raw).ok();
            let Some(bytes) = bytes.filter(|b| old.project.game.read(&raw).as_ref() != Ok(b))
            else {
                continue;
            };
            set_raw(game, &mut editor, &raw, &bytes).with_context(|| edit.path.clone())?;
            let covers = |other: &&Entry| {
                other.file() == raw.file() && other.chunks().contains(&raw.index())
            };
            by_chunk.extend(game.entries().iter().filter(covers));
        }
    }
    by_chunk.dedup();
    let kept_raw = not_assets(game, &editor, &by_chunk);
    Ok(Transfer { editor, kept_raw })
}

/// Today's reading may have more settings, and other values for those that were misread.
fn with_changes(was: &Settings, edited: &Settings, mut new: Settings) -> Settings {
    for (_, changed) in was.items.iter().zip(&edited.items).filter(|(a, b)| a.value != b.value) {
        let same = new.items.iter_mut().find(|item| item.is(changed));
        same.into_iter().for_each(|item| item.value = changed.value.clone());
    }
    new
}

fn set_raw(game: &Game, editor: &mut Editor<'_>, old: &Entry, bytes: &Asset) -> Result<()> {
    let raw_entries = game.entry(old.file(), old.index()).map(|entry| game.raw_entries(entry));
    let raw = raw_entries.into_iter().flatten().find(|raw| is_same_entry(old, raw));
    let raw = raw.with_context(|| format!("{} is no longer read as it was", old.file()))?;
    Ok(editor.set_unchecked(&raw, bytes)?)
}

/// Those of `entries` whose assets would not give the bytes that `editor` has for them.
fn not_assets(game: &Game, editor: &Editor<'_>, entries: &[&Entry]) -> Vec<Entry> {
    let mut again = game.edit();
    for &entry in entries.iter().filter(|entry| entry.kind() != Kind::Raw) {
        // An entry that fails here differs below.
        let _ = editor.read(entry).and_then(|asset| again.set_unchecked(entry, &asset));
    }
    let differs = |entry: &&&Entry| {
        entry.kind() != Kind::Raw
            && game
                .raw_entries(entry)
                .iter()
                .any(|raw| again.read(raw).ok() != editor.read(raw).ok())
    };
    entries.iter().filter(differs).map(|&entry| entry.clone()).collect()
}
