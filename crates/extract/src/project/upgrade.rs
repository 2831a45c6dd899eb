//! Gives a mod the files that `unpack` writes today, with its edits in them.

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::Asset;
use idformats::{Archive, Files, Game, OpenOptions, TableKind};

use super::changes::{self, Changes, Reading};
use super::rewrite::{self, IdleScripts, Plan, reopen, transfer};
use super::transaction::FileChanges;
use super::unpacking::Choice;
use super::{Project, additions};
use crate::formats::Converter;

/// An upgrade that has been worked out, and is not written yet.
pub struct Outcome {
    /// The changes that turn the folder into the upgraded one.
    pub changes: FileChanges,
    /// The files that only `extract` has changed since `unpack`. They need no copy.
    pub disposable: Vec<String>,
    /// How many edits the mod has.
    pub edits: usize,
    pub warnings: Vec<String>,
}

/// Works out the upgrade, and proves that it keeps every edit. Nothing is written.
///
/// If `add_labels` is set, the files get labels in their names, as from `unpack --names`.
pub fn run(old: &Project, add_labels: bool) -> Result<Outcome> {
    let (changes, packed) = find_edits_and_pack(old)?;
    let mut warnings = Vec::new();
    let (mut game, options) = reopen::open_game(&changes, &mut warnings)?;
    for addition in additions::list(&old.game) {
        game.add(addition.clone())?;
    }
    let expected = Game::open_with(packed, &options)?;

    let mut transfer = transfer::run(&changes, &game)?;
    // The packed game also shows edits to a file of tile properties that the script loads. Those
    // stay in that file, so the properties are only taken over if a tileset was edited.
    // It cannot show where the added tiles start, so their properties come from the mod.
    let has_added_tiles =
        old.game.entries().iter().any(|entry| changes.editor.added_tile_count(entry) > 0);
    let edited = changes.editor.tile_properties();
    if edited != old.game.tile_properties()
        && let Some(properties) = if has_added_tiles { edited } else { expected.tile_properties() }
    {
        transfer.editor.set_tile_properties(&properties)?;
    }

    let labelled = add_labels || old.folder.manifest.options.names;
    let choice = Choice {
        labelled,
        renamed: reopen::renamed_files(&changes, &game, labelled)?,
        kept_raw: transfer.kept_raw,
        ..reopen::former_choice(old, &options)
    };
    let palette = old.edited_palette();
    let converter = Converter {
        takes_nearest_color: true,
        palette,
        ..Converter::with_edits(&game, transfer.editor)
    };
    let mut new = rewrite::run(&Plan {
        converter: &converter,
        options: &options,
        choice: &choice,
        sources: &[&changes],
        refreshes_animations: true,
    })?;
    new.files.extend(rewrite::script_files(&changes)?);
    new.manifest.extra_files.clone_from(&old.folder.manifest.extra_files);

    let replacement = new.replace(&changes, IdleScripts::StartToCount)?;
    check_packs_to(&replacement.project, &expected, &options).context("nothing was changed")?;
    Ok(Outcome {
        changes: replacement.changes,
        disposable: replacement.disposable,
        edits: changes.edits.len(),
        warnings: [game.warnings(), &warnings, &replacement.warnings].concat(),
    })
}

/// Gives a mod's edits, and the game that they pack to without the modder's scripts.
///
/// Work in progress may break the engine's rules or the palette, but every file must be readable.
fn find_edits_and_pack(project: &Project) -> Result<(Changes<'_>, Files)> {
    let mut changes = changes::find_without_patches(project, Reading::LENIENT)?;
    let packed = changes.try_pack(&changes.editor.options_for_any_target());
    if let Some(packed) = packed
        && changes.problems.is_empty()
    {
        return Ok((changes, packed.files));
    }
    // Packing never fails without adding a problem.
    let problem = changes.problems.first().map(ToString::to_string).unwrap_or_default();
    bail!("{problem}. Fix that first, so that the edit can be kept")
}

/// Fails unless the upgraded mod packs to a game with the same content as `expected`.
fn check_packs_to(upgraded: &Project, expected: &Game, options: &OpenOptions) -> Result<()> {
    let (_, files) = find_edits_and_pack(upgraded)?;
    let packed = Game::open_with(files, options)?;
    ensure!(
        program_assets(expected) == program_assets(&packed)
            && expected.tile_properties() == packed.tile_properties(),
        "an edit to the EXE would not be kept. The mod still packs as it is"
    );

    for (old, new) in expected.archives().iter().zip(packed.archives()) {
        ensure!(
            old.chunks() == new.chunks() && editable_tables(old) == editable_tables(new),
            "an edit to {} would not be kept. The mod still packs as it is. To upgrade it, pack it \
             and unpack the packed game into a new folder",
            old.file()
        );
    }
    Ok(())
}

/// Reads every asset that lies in the game's EXE.
fn program_assets(game: &Game) -> Vec<idformats::Result<Asset>> {
    game.program_entries().iter().map(|entry| game.read(entry)).collect()
}

/// The bytes of those tables of an archive that hold figures which a modder can edit.
fn editable_tables(archive: &Archive) -> Vec<&[u8]> {
    archive
        .tables()
        .iter()
        .filter(|table| matches!(table.kind(), TableKind::TileProperties | TableKind::Sprites))
        .map(|table| table.bytes())
        .collect()
}
