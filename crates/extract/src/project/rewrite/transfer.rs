//! Makes a mod's edits again, in the same game as it is read today.

use anyhow::{Context, Result};
use idformats::asset::{Asset, Settings};
use idformats::{Editor, Entry, Game, Kind};

use crate::project::changes::Changes;
use crate::project::index;

/// A mod's edits in the game as it is read today.
pub struct Transfer<'a> {
    pub editor: Editor<'a>,
    /// The entries that must stay raw files, since no asset of their kind gives their edited bytes.
    pub kept_raw: Vec<Entry>,
}

/// Makes the edits of the mod `old` in `game`. Only edits to assets are made, so the caller sees to
/// tile properties and scripts.
///
/// An edit goes over as an asset if `game` has the same entry. Otherwise its raw bytes go over.
/// An added asset that `game` has no slot for is left out.
pub fn run<'a>(old: &Changes<'_>, game: &'a Game) -> Result<Transfer<'a>> {
    let mut editor = game.edit();
    let mut edited_as_bytes: Vec<&Entry> = Vec::new();
    for edit in &old.edits {
        let Some((entry, asset)) = &edit.asset else { continue };
        let is_raw_chunk = entry.kind() == Kind::Raw && !entry.is_in_program();
        if !is_raw_chunk && let Some(counterpart) = index::counterpart(game, entry) {
            let settings =
                transferred_settings(&old.project.game, entry, asset, game, &counterpart);
            editor.set_unchecked(&counterpart, settings.as_ref().unwrap_or(asset))?;
        } else if entry.is_in_files() {
            let changed = transfer_bytes(old, entry, game, &mut editor);
            edited_as_bytes.extend(changed.with_context(|| edit.path.clone())?);
        }
    }

    edited_as_bytes.dedup();
    let kept_raw = entries_that_must_stay_raw(game, &editor, &edited_as_bytes);
    Ok(Transfer { editor, kept_raw })
}

/// Gives today's table of settings with the values that the modder has changed, if `edited` is such
/// a table. Today's may have more settings, and other values for those that were misread.
fn transferred_settings(
    old_game: &Game,
    old_entry: &Entry,
    edited: &Asset,
    game: &Game,
    entry: &Entry,
) -> Option<Asset> {
    let Asset::Settings(edited) = edited else { return None };
    let Ok(Asset::Settings(original)) = old_game.read(old_entry) else { return None };
    let Ok(Asset::Settings(mut today)) = game.read(entry) else { return None };
    copy_changed_values(&original, edited, &mut today);
    Some(Asset::Settings(today))
}

/// Sets in `target` each value in which `edited` differs from `original`.
fn copy_changed_values(original: &Settings, edited: &Settings, target: &mut Settings) {
    for (before, after) in original.items.iter().zip(&edited.items) {
        if before.value != after.value
            && let Some(setting) = target.items.iter_mut().find(|setting| setting.is(after))
        {
            setting.value = after.value.clone();
        }
    }
}

/// Gives `editor` the edited bytes of the old mod's `entry`. Gives the entries of `game` that cover
/// those bytes.
fn transfer_bytes<'a>(
    old: &Changes<'_>,
    entry: &Entry,
    game: &'a Game,
    editor: &mut Editor<'_>,
) -> Result<Vec<&'a Entry>> {
    let old_game = &old.project.game;
    let raw_entries =
        if entry.kind() == Kind::Raw { vec![entry.clone()] } else { old_game.raw_entries(entry) };

    let mut covering = Vec::new();
    for raw in raw_entries {
        // A sparse chunk cannot be read, and has no bytes to hand on.
        let Ok(bytes) = old.editor.read(&raw) else { continue };
        if old_game.read(&raw).as_ref() == Ok(&bytes) {
            continue;
        }
        let counterpart = raw_counterpart(game, &raw).with_context(|| {
            format!(
                "this version of extract reads {} differently, so it cannot keep the edit. The mod \
                 still packs as it is",
                raw.file()
            )
        })?;
        editor.set_unchecked(&counterpart, &bytes)?;

        for other in game.entries() {
            if other.file() == raw.file() && other.chunks().contains(&raw.index()) {
                covering.push(other);
            }
        }
    }
    Ok(covering)
}

/// Finds the raw entry of `game` for the same bytes as the old mod's `raw` entry.
fn raw_counterpart(game: &Game, raw: &Entry) -> Option<Entry> {
    let entry = game.entry(raw.file(), raw.index())?;
    game.raw_entries(entry).into_iter().find(|other| index::is_same_entry(raw, other))
}

/// Gives those of `entries` whose bytes in `editor` would change on the way through an asset.
fn entries_that_must_stay_raw(game: &Game, editor: &Editor<'_>, entries: &[&Entry]) -> Vec<Entry> {
    let convertible = || entries.iter().copied().filter(|entry| entry.kind() != Kind::Raw);

    let mut through_assets = game.edit();
    for entry in convertible() {
        if let Ok(asset) = editor.read(entry) {
            // An entry that fails here keeps its original bytes, and so differs below.
            let _ = through_assets.set_unchecked(entry, &asset);
        }
    }

    let mut kept_raw = Vec::new();
    for entry in convertible() {
        // A chunk that neither editor can read counts as the same in both.
        let differs = |raw: &Entry| through_assets.read(raw).ok() != editor.read(raw).ok();
        if game.raw_entries(entry).iter().any(differs) {
            kept_raw.push(entry.clone());
        }
    }
    kept_raw
}
