//! Turns a fan mod into a mod of the stock game, whose edits are what the fan mod changes.
//!
//! This is the work of `unpack --base`.

use anyhow::{Result, bail, ensure};
use idformats::{Game, OpenOptions};

use super::folder::Contents;
use super::layout::allowed_files;
use super::layout::manifest::{ExtraFile, GameRecord};
use super::layout::names::PATCHES;
use super::rewrite::{self, NewMod, Plan};
use super::unpacking::{Choice, Unpacked};
use crate::formats::Converter;
use crate::paths;

/// Gives the files of a mod of `base` that packs to the game which `fan` plays.
pub fn unpack(base: &Game, options: &OpenOptions, fan: &Game, choice: Choice) -> Result<Unpacked> {
    check_is_mod_of(base, fan)?;

    let mut editor = base.edit();
    let adoption = editor.adopt(fan)?;
    let choice = Choice { kept_raw: adoption.raw, blank_tiles: true, ..choice };
    let converter = Converter::with_edits(base, editor);
    let plan = Plan {
        converter: &converter,
        options,
        choice: &choice,
        sources: &[],
        refreshes_animations: true,
    };
    let NewMod { mut manifest, mut files, unpack_warnings: mut warnings, .. } =
        rewrite::run(&plan)?;
    warnings.extend(adoption.warnings);

    if let Some(script) = adoption.script {
        files.insert(script_path(fan), script.into_bytes());
    }
    let extra_files = add_other_files(base, fan, &adoption.named_files, &mut files, &mut warnings);
    manifest.extra_files = extra_files;

    Ok(Unpacked { manifest, files: files.into_iter().collect(), warnings })
}

/// Adds to `files` the fan mod's notes, and the files that its patches make the game open. Gives
/// the manifest's records of the latter. Any other file that is not in the edits gets a warning.
///
/// `named_files` are the files whose names the fan mod's patches hold.
fn add_other_files(
    base: &Game,
    fan: &Game,
    named_files: &[String],
    files: &mut Contents,
    warnings: &mut Vec<String>,
) -> Vec<ExtraFile> {
    let mut extra_files = Vec::new();
    let mut left_out = Vec::new();
    for (name, bytes) in new_files(base, fan) {
        if is_read_as_part_of(fan, name) {
            continue;
        }
        let is_opened_by_game = named_files.iter().any(|named| named == name)
            && allowed_files::is_extra_file(base, name)
            && !allowed_files::is_player_file(name);
        if is_opened_by_game {
            let extra = ExtraFile::named(name);
            files.insert(extra.path.clone(), bytes.into());
            extra_files.push(extra);
        } else if allowed_files::is_note(name) {
            files.insert(name.into(), bytes.into());
        } else {
            left_out.push(name);
        }
    }

    if !left_out.is_empty() {
        warnings.push(format!(
            "a mod has no place for these files, so they are left out: {}",
            left_out.join(", ")
        ));
    }
    extra_files
}

/// Fails if `fan` is a mod of another game than `base`.
fn check_is_mod_of(base: &Game, fan: &Game) -> Result<()> {
    let is_unknown_game_on_same_engine = fan.title().is_none() && fan.engine() == base.engine();
    ensure!(
        fan.id() == base.id() || is_unknown_game_on_same_engine,
        "it is a mod of {}, but the base is {}. Give the game that the mod was made for with \
         --base",
        GameRecord::from(fan),
        GameRecord::from(base)
    );

    // A fan mod without an EXE is laid over the base, so it opens as the base whatever game it is
    // for. The only sign of a wrong base is then that none of the fan mod's files were read.
    if new_files(base, fan).any(|(name, _)| is_read_as_part_of(fan, name)) {
        return Ok(());
    }
    for (name, _) in new_files(base, fan) {
        let (_, file_name) = paths::split(name);
        if Game::is_archive_name(file_name) || paths::extension(name) == "pat" {
            bail!(
                "{} reads none of the mod's files, such as {name}, so the mod is for another game. \
                 Give that game with --base",
                GameRecord::from(base)
            );
        }
    }
    Ok(())
}

/// The files of `fan` that `base` lacks, or has with other bytes.
fn new_files<'a>(base: &'a Game, fan: &'a Game) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    fan.files().iter().filter(|(name, bytes)| base.files().get(name) != Some(bytes))
}

/// The path of the script for those changes to the EXE that no other file of the mod can hold.
/// The script is named after the fan mod's, if a mod may have a file of that name.
fn script_path(fan: &Game) -> String {
    if let Some(script) = fan.script() {
        let (_, file_name) = paths::split(script);
        let path = format!("{PATCHES}/{}.pat", paths::stem(file_name));
        if allowed_files::is_mod_file(&path) {
            return path;
        }
    }
    format!("{PATCHES}/exe.pat")
}

/// Whether the file `name` was read when `game` was opened, so that the edits hold its content.
fn is_read_as_part_of(game: &Game, name: &str) -> bool {
    let tables = game.archives().iter().flat_map(|archive| archive.tables());
    let table_files = tables.flat_map(|table| table.places()).map(|place| place.file.as_str());
    let loaded_files = game.program_entries().iter().filter_map(|entry| entry.name());
    let executable = game.executable().map(|(name, _)| name);

    let mut read_files = table_files.chain(loaded_files).chain(game.script()).chain(executable);
    game.archive(name).is_some() || read_files.any(|file| file.eq_ignore_ascii_case(name))
}
