//! A mod of the stock game, whose edits are what a fan mod changes.

use anyhow::{Result, ensure};
use idformats::{Game, OpenOptions};

use super::layout::allowed_files;
use super::layout::manifest::GameRecord;
use super::layout::names::PATCHES;
use super::rewrite::{self, Plan};
use super::unpacking::{Choice, Unpacked};
use crate::formats::Converter;
use crate::paths;

pub fn unpack(base: &Game, options: &OpenOptions, fan: &Game, choice: Choice) -> Result<Unpacked> {
    ensure!(
        fan.id() == base.id() || (fan.title().is_none() && fan.engine() == base.engine()),
        "it is a mod of {}, and the base is {}. Give that game with --base",
        GameRecord::from(fan),
        GameRecord::from(base)
    );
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
    let new = rewrite::run(&plan)?;
    let files = new.files.into_iter().collect();
    let mut unpacked = Unpacked { manifest: new.manifest, files, warnings: new.unpack_warnings };
    unpacked.warnings.extend(adoption.warnings);
    if let Some(script) = adoption.script {
        let name = fan
            .script()
            .map(|script| format!("{PATCHES}/{}.pat", paths::stem(paths::split(script).1)));
        let name = name
            .filter(|name| allowed_files::is_part(name))
            .unwrap_or(format!("{PATCHES}/exe.pat"));
        unpacked.files.push((name, script.into_bytes()));
    }

    let is_new = |(name, bytes): &(&str, &[u8])| base.files().get(name) != Some(bytes);
    let (notes, others): (Vec<_>, Vec<_>) = (fan.files().iter().filter(is_new))
        .filter(|(name, _)| !is_read(fan, name))
        .partition(|(name, _)| allowed_files::is_note(name));
    unpacked.files.extend(notes.into_iter().map(|(name, bytes)| (name.into(), bytes.into())));
    if !others.is_empty() {
        let names: Vec<&str> = others.iter().map(|(name, _)| *name).collect();
        let warning =
            format!("a mod has no place for these, so they are left out: {}", names.join(", "));
        unpacked.warnings.push(warning);
    }
    Ok(unpacked)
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
