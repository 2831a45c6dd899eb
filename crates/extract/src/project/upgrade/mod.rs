//! Gives a mod the files that `unpack` writes today, with its edits in them.

pub mod files;
pub mod transfer;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail, ensure};
use idformats::{Entry, Files, Game, Kind, OpenOptions, PackOptions, Revision, State, TableKind};

use super::Project;
use super::changes::{self, Changes, Reading};
use super::layout::manifest;
use super::layout::names::{self, Part};
use super::transaction::FileChanges;
use super::unpacking::{self, Choice};
use crate::formats::Converter;
use crate::paths;
use files::NewFolder;

pub struct Outcome {
    pub changes: FileChanges,
    pub edits: usize,
    pub warnings: Vec<String>,
}

pub fn run(old: &Project, names: bool) -> Result<Outcome> {
    let (changes, packed) = pack(old)?;
    let mut warnings = Vec::new();
    let (game, options) = reopen(old, &changes, &mut warnings)?;
    let expected = Game::open_with(packed, &options)?;

    let mut transfer = transfer::run(&changes, &game)?;
    // An edit to a file that the script loads stays in that file.
    let has_tileset = changes.edits.iter().any(|edit| edit.asset.is_none());
    if let Some(properties) = expected.tile_properties().filter(|_| has_tileset) {
        transfer.editor.set_tile_properties(&properties)?;
    }
    let names = names || old.folder.manifest.options.names;
    let renamed = own_names(&changes, &game, names);
    let choice =
        Choice { names, renamed, kept_raw: transfer.kept_raw, ..former_choice(old, &options) };
    let fresh = unpacking::unpack(&Converter::new(&game), &options, &choice)?;
    let palette = old.edited_palette();
    let converter =
        Converter { nearest: true, palette, ..Converter::with_edits(&game, transfer.editor) };
    let edited = unpacking::unpack(&converter, &options, &choice)?;
    let new = NewFolder::merge(&changes, &converter, fresh, edited)?;

    let file_changes = plan(old, &new)?;
    if let Some(Some(manifest)) = file_changes.get(manifest::FILE) {
        let staged = old.folder.with_changes(manifest::Manifest::parse(manifest)?, &file_changes);
        check(&Project::new(staged)?, &expected, &options).context("nothing was changed")?;
    }
    let warnings = [game.warnings(), &warnings].concat();
    Ok(Outcome { changes: file_changes, edits: changes.edits.len(), warnings })
}

/// Opens the game as it is read today, unless a script that was overlooked would hide an edit.
pub fn reopen(
    old: &Project,
    changes: &Changes<'_>,
    warnings: &mut Vec<String>,
) -> Result<(Game, OpenOptions)> {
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

/// Work in progress may break the engine's rules or the palette, but it must be readable.
fn pack(project: &Project) -> Result<(Changes<'_>, Files)> {
    let mut changes = changes::find_without_patches(project, Reading::LENIENT)?;
    let packed = changes.try_pack(&PackOptions::default());
    match (packed, changes.problems.first()) {
        (Some(packed), None) => Ok((changes, packed.files)),
        (_, problem) => bail!(
            "{}. Mend that first, so that the edit can be kept",
            problem.map(ToString::to_string).unwrap_or_default()
        ),
    }
}

/// The files whose names are the modder's, by the path that each would get.
pub fn own_names(old: &Changes<'_>, game: &Game, names: bool) -> BTreeMap<String, String> {
    let mut renamed = BTreeMap::new();
    for (file, record) in old.project.folder.manifest.chunks() {
        let (Some(listed), Ok(entry)) = (&record.path, old.project.entry(file, record)) else {
            continue;
        };
        let path = old.current_path(listed);
        let extension = paths::extension(listed);
        let given = [false, true]
            .map(|labelled| names::path(&old.project.game, entry, &extension, labelled));
        if paths::extension(path) == extension && !given.iter().any(|given| given == path) {
            let new = game
                .entry(file, record.index)
                .filter(|new| new.kind() == entry.kind() && entry.part().is_none());
            renamed.insert(names::path(game, new.unwrap_or(entry), &extension, names), path.into());
        }
    }
    renamed
}

/// What `unpack` was asked for, by what it wrote.
pub fn former_choice(old: &Project, options: &OpenOptions) -> Choice {
    let game = &old.game;
    let parts = |entries: &[&Entry]| {
        entries.iter().map(|entry| Part::of(game, entry)).collect::<BTreeSet<Part>>()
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

fn plan(old: &Project, new: &NewFolder) -> Result<FileChanges> {
    let mut changes = FileChanges::new();
    let listed = old.folder.manifest.files().map(|(path, _)| path);
    for path in listed.chain(new.superseded.iter().map(String::as_str)) {
        changes.extend(old.folder.find(path).map(|found| (found.into(), None)));
    }
    changes.extend(new.in_order().map(|(path, bytes)| (path.clone(), Some(bytes.clone()))));
    Ok(changes)
}

/// Proves that the upgraded mod packs to the same game.
fn check(upgraded: &Project, expected: &Game, options: &OpenOptions) -> Result<()> {
    let packed = Game::open_with(pack(upgraded)?.1, options)?;
    let in_program = |game: &Game| {
        game.program_entries().iter().map(|entry| game.read(entry)).collect::<Vec<_>>()
    };
    ensure!(
        in_program(expected) == in_program(&packed)
            && expected.tile_properties() == packed.tile_properties(),
        "an edit to the EXE would not be kept. The mod still packs as it is"
    );

    for (old, new) in expected.archives().iter().zip(packed.archives()) {
        let figures = |archive: &idformats::Archive| -> Vec<Vec<u8>> {
            let edited = [TableKind::TileProperties, TableKind::Sprites];
            let tables = archive.tables().iter().filter(|table| edited.contains(&table.kind()));
            tables.map(|table| table.bytes().to_vec()).collect()
        };
        ensure!(
            old.chunks() == new.chunks() && figures(old) == figures(new),
            "an edit to {} would not be kept. The mod still packs as it is; pack it and unpack \
             the result instead",
            old.file()
        );
    }
    Ok(())
}
