//! A mod of the stock game, whose edits are what a fan mod changes.

use anyhow::{Result, bail, ensure};
use idformats::{Game, OpenOptions};

use super::layout::allowed_files;
use super::layout::manifest::{ExtraFile, GameRecord};
use super::layout::names::PATCHES;
use super::rewrite::{self, NewMod, Plan};
use super::unpacking::{Choice, Unpacked};
use crate::formats::Converter;
use crate::paths;

/// The files of a mod of `base` that packs to what `fan` plays.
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

    let mut extra_files = Vec::new();
    let mut left_out = Vec::new();
    for (name, bytes) in new_files(base, fan).filter(|(name, _)| !is_read(fan, name)) {
        let is_opened = adoption.named_files.iter().any(|named| named == name)
            && allowed_files::is_extra_file(base, name)
            && !allowed_files::is_player_file(name);
        if is_opened {
            let extra = ExtraFile::named(name);
            files.insert(extra.path.clone(), bytes.into());
            extra_files.push(extra);
        } else if allowed_files::is_note(name) {
            files.insert(name.into(), bytes.into());
        } else {
            left_out.push(name);
        }
    }
    manifest.set_extra_files(extra_files);
    if !left_out.is_empty() {
        warnings.push(format!(
            "a mod has no place for these, so they are left out: {}",
            left_out.join(", ")
        ));
    }
    Ok(Unpacked { manifest, files: files.into_iter().collect(), warnings })
}

/// Fails if `fan` is a mod of another game than `base`.
fn check_is_mod_of(base: &Game, fan: &Game) -> Result<()> {
    ensure!(
        fan.id() == base.id() || (fan.title().is_none() && fan.engine() == base.engine()),
        "it is a mod of {}, and the base is {}. Give that game with --base",
        GameRecord::from(fan),
        GameRecord::from(base)
    );
    // A mod without its EXE is laid over the base, and then opens as the base whatever it is for.
    if new_files(base, fan).any(|(name, _)| is_read(fan, name)) {
        return Ok(());
    }
    let mut names = new_files(base, fan).map(|(name, _)| name);
    if let Some(name) = names
        .find(|name| Game::is_archive_name(paths::split(name).1) || paths::extension(name) == "pat")
    {
        bail!(
            "{} reads none of its files, such as {name}, so it is a mod of another game. Give that \
             game with --base",
            GameRecord::from(base)
        );
    }
    Ok(())
}

/// The files of `fan` that `base` lacks, or has with other bytes.
fn new_files<'a>(base: &'a Game, fan: &'a Game) -> impl Iterator<Item = (&'a str, &'a [u8])> {
    fan.files().iter().filter(|(name, bytes)| base.files().get(name) != Some(bytes))
}

/// The path for what is left of the mod's changes to the EXE. It is named after the mod's script.
fn script_path(fan: &Game) -> String {
    let own =
        fan.script().map(|script| format!("{PATCHES}/{}.pat", paths::stem(paths::split(script).1)));
    own.filter(|path| allowed_files::is_mod_file(path)).unwrap_or(format!("{PATCHES}/exe.pat"))
}

/// Whether a file has gone into the edits.
fn is_read(game: &Game, name: &str) -> bool {
    let tables = game.archives().iter().flat_map(|archive| archive.tables());
    let loaded = game.program_entries().iter().filter_map(|entry| entry.name());
    let mut read = (tables.flat_map(|table| table.places()).map(|place| place.file.as_str()))
        .chain(loaded)
        .chain(game.script())
        .chain(game.executable().map(|(name, _)| name));
    game.archive(name).is_some() || read.any(|own| own.eq_ignore_ascii_case(name))
}
