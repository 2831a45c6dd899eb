//! Works out, from a mod that exists, how its game is to be read and unpacked today.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use idformats::{Entry, Game, Kind, OpenOptions, Revision, State};

use crate::paths;
use crate::project::Project;
use crate::project::changes::Changes;
use crate::project::layout::names::{self, GamePart};
use crate::project::unpacking::Choice;

/// Opens a mod's game as it is read today, and gives the options that do so.
///
/// Today's reading may follow a script in `original/` that the mod's release overlooked. If that
/// would hide one of the mod's edits, the script is still passed over, with a warning.
pub fn open_game(changes: &Changes<'_>, warnings: &mut Vec<String>) -> Result<(Game, OpenOptions)> {
    let old = changes.project;
    let mut options = old.folder.manifest.open_options()?;
    options.revision = Revision::default();
    // If the overlooked script keeps the game from opening, the second try below does without it.
    if let Ok(game) = Game::open_with(old.game.files().clone(), &options)
        && can_take_every_edit(&game, changes)
    {
        return Ok((game, options));
    }

    options.script = old.game.script().map(Into::into);
    options.no_script = old.game.script().is_none();
    warnings.push(
        "original/ holds a script that this mod was not made with, so the mod still ignores that \
         script. To edit the files that the script loads, unpack original/ into a new folder"
            .into(),
    );
    let game = Game::open_with(old.game.files().clone(), &options)?;
    Ok((game, options))
}

/// Whether `game` reads each archive that the mod edits. An edit without an asset, such as one to
/// tile properties, needs a game that follows the same script as before.
fn can_take_every_edit(game: &Game, changes: &Changes<'_>) -> bool {
    changes.edits.iter().all(|edit| match &edit.asset {
        Some((entry, _)) => entry.is_in_program() || game.archive(entry.file()).is_some(),
        None => game.script() == changes.project.game.script(),
    })
}

/// Gives the paths that the modder has chosen for listed files, by the path that `unpack` would
/// give each in `game`. `labelled` tells whether those paths have labels.
pub fn renamed_files(
    old: &Changes<'_>,
    game: &Game,
    labelled: bool,
) -> Result<BTreeMap<String, String>> {
    let mut renamed = BTreeMap::new();
    for part in old.inventory.assets() {
        let Some(listed) = part.listed_path() else { continue };
        let old_entry = part.entry(old.project)?;
        let current_path = part.write_path();
        let extension = paths::extension(listed);
        if is_path_from_unpack(&old.project.game, old_entry, &extension, current_path) {
            continue;
        }

        let new_entry = match game.entry(old_entry.file(), old_entry.index()) {
            Some(entry) if entry.kind() == old_entry.kind() && old_entry.part().is_none() => entry,
            _ => old_entry,
        };
        renamed.insert(names::path(game, new_entry, &extension, labelled), current_path.into());
    }
    Ok(renamed)
}

/// Whether `unpack` gives an entry this path, with `--names` or without.
fn is_path_from_unpack(game: &Game, entry: &Entry, extension: &str, path: &str) -> bool {
    [false, true].into_iter().any(|labelled| names::path(game, entry, extension, labelled) == path)
}

/// Works out what `unpack` was asked for when it wrote this mod. The names of files are left to the
/// caller.
pub fn former_choice(old: &Project, options: &OpenOptions) -> Choice {
    let game = &old.game;
    let manifest = &old.folder.manifest;
    let listed: Vec<&Entry> =
        manifest.chunks().filter_map(|(file, record)| game.entry(file, record.index)).collect();

    // No manifest records `--raw`. It shows in raw files for what could have been converted.
    let has_only_raw_files = manifest.assets().all(|asset| asset.record.kind == Kind::Raw.into());
    let raw = has_only_raw_files && listed.iter().any(|entry| can_be_converted(game, entry));

    // Format 1 did not record `--only`. It shows in parts of the game that are not listed.
    let mut only = manifest.options.only.clone();
    if only.is_empty() {
        let asked_for = game
            .entries()
            .iter()
            .filter(|entry| entry.is_in_files() && names::is_asked_for(options, entry.file()));
        let listed_parts = parts_containing(game, listed.into_iter());
        if listed_parts != parts_containing(game, asked_for) {
            only.extend(listed_parts);
        }
    }

    Choice { raw, only, blank_tiles: manifest.options.blank_tiles, ..Choice::default() }
}

/// Whether `unpack` without `--raw` would write an entry as an image, a sound, a map or the like.
fn can_be_converted(game: &Game, entry: &Entry) -> bool {
    entry.kind() != Kind::Raw && entry.state() == State::Present && game.read(entry).is_ok()
}

fn parts_containing<'a>(
    game: &Game,
    entries: impl Iterator<Item = &'a Entry>,
) -> BTreeSet<GamePart> {
    entries.map(|entry| GamePart::containing(game, entry)).collect()
}
