//! Gives a mod the files that `unpack` writes today, with its edits in them.

use anyhow::{Context, Result, bail, ensure};
use idformats::{Files, Game, OpenOptions, PackOptions, TableKind};

use super::Project;
use super::changes::{self, Changes, Reading};
use super::rewrite::{self, IdleScripts, Plan, reopen, transfer};
use super::transaction::FileChanges;
use super::unpacking::Choice;
use crate::formats::Converter;

pub struct Outcome {
    /// What turns the folder into the upgraded one.
    pub changes: FileChanges,
    pub edits: usize,
    pub warnings: Vec<String>,
}

/// Works out the upgrade, and proves that it keeps every edit. Nothing is written.
pub fn run(old: &Project, names: bool) -> Result<Outcome> {
    let (changes, packed) = pack(old)?;
    let mut warnings = Vec::new();
    let (game, options) = reopen::open_game(&changes, &mut warnings)?;
    let expected = Game::open_with(packed, &options)?;

    let mut transfer = transfer::run(&changes, &game)?;
    // An edit to a file that the script loads stays in that file.
    if changes.editor.tile_properties() != old.game.tile_properties()
        && let Some(properties) = expected.tile_properties()
    {
        transfer.editor.set_tile_properties(&properties)?;
    }
    let names = names || old.folder.manifest.options.names;
    let choice = Choice {
        names,
        renamed: reopen::renamed_files(&changes, &game, names)?,
        kept_raw: transfer.kept_raw,
        ..reopen::former_choice(old, &options)
    };
    let palette = old.edited_palette();
    let converter =
        Converter { nearest: true, palette, ..Converter::with_edits(&game, transfer.editor) };
    let mut new = rewrite::run(&Plan {
        converter: &converter,
        options: &options,
        choice: &choice,
        sources: &[&changes],
        refreshes_animations: true,
    })?;
    new.files.extend(rewrite::script_files(&changes)?);
    new.manifest.set_extra_files(old.folder.manifest.extra_files.clone());

    let replacement = new.replace(&changes, IdleScripts::StartToCount)?;
    check(&replacement.project, &expected, &options).context("nothing was changed")?;
    Ok(Outcome {
        changes: replacement.changes,
        edits: changes.edits.len(),
        warnings: [game.warnings(), &warnings, &replacement.warnings].concat(),
    })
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
