//! Works out, from a mod that exists, how its game is to be read and unpacked today.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use idformats::{Entry, Game, Kind, OpenOptions, Revision, State};

use crate::paths;
use crate::project::Project;
use crate::project::changes::Changes;
use crate::project::layout::manifest;
use crate::project::layout::names::{self, Part};
use crate::project::unpacking::Choice;

/// Opens the game as it is read today, unless a script that was overlooked would hide an edit.
pub fn open_game(changes: &Changes<'_>, warnings: &mut Vec<String>) -> Result<(Game, OpenOptions)> {
    let old = changes.project;
    let mut options = old.folder.manifest.open_options()?;
    options.revision = Revision::default();
    let open = |options: &OpenOptions| Game::open_with(old.game.files().clone(), options);
    let has_every_edit = |game: &Game| {
        changes.edits.iter().all(|edit| match &edit.asset {
            Some((entry, _)) => entry.is_in_program() || game.archive(entry.file()).is_some(),
            None => game.script() == old.game.script(),
        })
    };
    if let Ok(game) = open(&options)
        && has_every_edit(&game)
    {
        return Ok((game, options));
    }
    options.script = old.game.script().map(Into::into);
    options.no_script = old.game.script().is_none();
    warnings.push(
        "original/ holds a script that this mod was not made with, and still is not. To edit \
         what that script loads, unpack original/ into a new folder"
            .into(),
    );
    Ok((open(&options)?, options))
}

/// The files whose names are the modder's, by the path that each would get.
pub fn renamed_files(
    old: &Changes<'_>,
    game: &Game,
    names: bool,
) -> Result<BTreeMap<String, String>> {
    let mut renamed = BTreeMap::new();
    for part in old.inventory.assets() {
        let Some(listed) = part.listed_path() else { continue };
        let entry = part.entry(old.project)?;
        let extension = paths::extension(listed);
        let given = [false, true]
            .map(|labelled| names::path(&old.project.game, entry, &extension, labelled));
        if given.iter().any(|given| given == part.write_path()) {
            continue;
        }
        let new = game
            .entry(entry.file(), entry.index())
            .filter(|new| new.kind() == entry.kind() && entry.part().is_none());
        renamed.insert(
            names::path(game, new.unwrap_or(entry), &extension, names),
            part.write_path().into(),
        );
    }
    Ok(renamed)
}

/// What `unpack` was asked for, by what it wrote.
pub fn former_choice(old: &Project, options: &OpenOptions) -> Choice {
    let game = &old.game;
    let parts = |entries: &[&Entry]| {
        entries.iter().map(|entry| Part::containing(game, entry)).collect::<BTreeSet<Part>>()
    };
    let records = || old.folder.manifest.chunks();
    let listed: Vec<&Entry> = records().filter_map(|(file, r)| game.entry(file, r.index)).collect();
    let is_wanted = |entry: &&Entry| names::is_asked_for(options, entry.file());
    let all: Vec<&Entry> = game.entries().iter().filter(is_wanted).collect();

    let has_kind = |entry: &&Entry| {
        entry.kind() != Kind::Raw && entry.state() == State::Present && game.read(entry).is_ok()
    };
    let all_raw = records().all(|(_, r)| r.kind == manifest::Kind::Raw || r.path.is_none());
    // Format 1 did not record it.
    let mut only = old.folder.manifest.options.only.clone();
    if only.is_empty() && parts(&listed) != parts(&all) {
        only.extend(parts(&listed));
    }
    let blank_tiles = old.folder.manifest.options.blank_tiles;
    Choice { raw: all_raw && listed.iter().any(has_kind), only, blank_tiles, ..Choice::default() }
}
