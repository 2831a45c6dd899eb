//! Does to the EXE and the files what CKPatch would do in memory.

use super::{TableState, ckpatch, role, slots};
use crate::ckpatch::{Command, Script};
use crate::detect::names::{self, Role};
use crate::detect::sources::table_directive;
use crate::exe::{Memory, Patch};
use crate::files::split_name;
use crate::game::in_program::InProgram;
use crate::game::script::{Effect, Step};
use crate::game::{Game, Packed};
use crate::{Error, Files, Result, TableKind};

/// `memory` already has the tables that the EXE held.
pub(super) fn deliver(
    game: &Game,
    program: &InProgram,
    tables: &[TableState<'_>],
    memory: &mut Memory,
    packed: &mut Packed,
) -> Result<()> {
    let is_loose =
        |state: &&TableState<'_>| state.table.places.iter().all(|place| !place.in_executable);
    for state in tables.iter().filter(is_loose).filter(|state| ckpatch::is_needed(game, state)) {
        load(game, state, memory).map_err(|error| error.in_file(&state.table.places[0].file))?;
    }
    if let Some(script) = &game.identity.script {
        let spent = apply(game, program, script, tables, memory, packed)?;
        spent.iter().for_each(|file| drop(packed.files.remove(file)));
        remove_launchers(script, &mut packed.files);
        take_stock_names(game, program, script, memory, &mut packed.files)?;
        let command = format!("{} {}", program.file, game.switches());
        packed.command = Some(command.trim_end().to_ascii_uppercase());
    }
    tables.iter().filter(is_loose).try_for_each(|state| close(game, state, memory, &packed.files))
}

/// Returns the files that are in the EXE now.
fn apply(
    game: &Game,
    program: &InProgram,
    script: &Script,
    tables: &[TableState<'_>],
    memory: &mut Memory,
    packed: &mut Packed,
) -> Result<Vec<String>> {
    let mut spent = vec![script.file.clone()];
    let mut errors = Vec::new();
    for Step { command, effect } in program.steps(game, &packed.files) {
        let done = effect.and_then(|effect| match effect {
            Effect::Patch(patch) => memory.apply(&patch),
            Effect::File(patch, file) => {
                spent.push(file);
                memory.apply(&patch)
            }
            Effect::Table(file) if game.archive(&file).is_none() => {
                spent.push(file.clone());
                load_named(game, script, &command, &file, tables, memory).map_err(|error| {
                    let message =
                        format!("%{} cannot be applied: {}", command.name, error.message());
                    Error::unsupported(command.say(message))
                })
            }
            Effect::Table(_) | Effect::Redirect => Ok(()),
        });
        errors.extend(done.err().map(|error| error.in_file(&script.file)));
    }
    Error::gather(errors.into_iter().take(20)).map(|()| spent)
}

/// Loads the tables that `command` gives from `file`.
fn load_named(
    game: &Game,
    script: &Script,
    command: &Command,
    file: &str,
    tables: &[TableState<'_>],
    memory: &mut Memory,
) -> Result<()> {
    let is_loaded = |state: &&TableState<'_>| {
        let directive = table_directive(state.role(), state.table.kind);
        directive
            .and_then(|name| script.load_for(name))
            .is_some_and(|load| load.command == command.name)
            && state.table.places.iter().any(|place| place.file == file)
    };
    let is_last =
        script.load_for(&command.name).is_some_and(|load| load.file.eq_ignore_ascii_case(file));
    if is_last && !tables.iter().any(|state| is_loaded(&state)) {
        let message = format!("{file} fits none of the data files. Add the mod's own");
        return Err(Error::unsupported(message));
    }
    tables.iter().filter(is_loaded).try_for_each(|state| load(game, state, memory))
}

/// A table is cut to its slot.
fn load(game: &Game, state: &TableState<'_>, memory: &mut Memory) -> Result<()> {
    let slot = slots::of(game, state.archive, state.table).ok_or_else(|| {
        Error::unsupported(format!(
            "the place of the {} table in the EXE is unknown. Pack for ckpatch",
            state.table.kind
        ))
    })?;
    memory.apply(&Patch::new(slot.start, state.bytes[..slot.len().min(state.bytes.len())].to_vec()))
}

/// A mod's offset table often lacks its last entry, the archive's length. The stock one would stay.
fn close(game: &Game, state: &TableState<'_>, memory: &mut Memory, files: &Files) -> Result<()> {
    let slot = slots::of(game, state.archive, state.table);
    let Some(slot) = slot.filter(|_| state.table.kind == TableKind::Offsets) else { return Ok(()) };
    let lacking = slot.len().saturating_sub(state.bytes.len());
    let stock = stock_name(memory, game.id(), state.role()).unwrap_or_default();
    match files.get(&state.archive.file).or(files.get(&stock)) {
        Some(archive) if matches!(lacking, 3 | 4) => {
            let len = (archive.len() as u32).to_le_bytes();
            memory.apply(&Patch::new(slot.end - lacking, len[..lacking].to_vec()))
        }
        _ => Ok(()),
    }
}

/// The loader, and the batch files that call it.
fn remove_launchers(script: &Script, files: &mut Files) {
    let loader = format!("{}PATCH", script.id);
    let is_launcher = |(name, bytes): &(&str, &[u8])| {
        let (stem, extension) = split_name(name.rsplit('/').next().unwrap_or(name));
        match extension.as_str() {
            "EXE" => stem == loader,
            "BAT" => memchr::memmem::find(&bytes.to_ascii_uppercase(), loader.as_bytes()).is_some(),
            _ => false,
        }
    };
    let launchers: Vec<String> =
        files.iter().filter(is_launcher).map(|(name, _)| name.into()).collect();
    launchers.iter().for_each(|name| drop(files.remove(name)));
}

/// Under these names the game finds its files without the loader, and so does every tool.
fn take_stock_names(
    game: &Game,
    program: &InProgram,
    script: &Script,
    memory: &mut Memory,
    files: &mut Files,
) -> Result<()> {
    for (own, stock) in game.archives.iter().flat_map(|archive| &archive.redirected) {
        rename(files, own, stock);
    }
    for (command, wanted) in
        [("egagraph", Role::Graphics), ("audio", Role::Audio), ("gamemaps", Role::Maps)]
    {
        let Some(archive) = game.archives.iter().find(|archive| role(archive) == wanted) else {
            continue;
        };
        let mut stock = stock_name(&program.stock, game.id(), wanted);
        for patched in script.renames(&program.stock.bytes) {
            if names::classify(&patched.stock).is_some_and(|file| file.role == wanted) {
                let bytes = program.stock.bytes[patched.span.clone()].to_vec();
                memory.apply(&Patch::new(patched.span.start, bytes))?;
                stock = Some(patched.stock);
            }
        }
        let name = match stock {
            Some(stock) => stock,
            None if script.load_for(command).is_some() => {
                let message = format!(
                    "%{command} cannot be applied, since the EXE names no such file. Pack for ckpatch"
                );
                return Err(Error::unsupported(message).in_file(&script.file));
            }
            // The game is no longer started in the script's folder.
            None => archive.file.strip_prefix(script.folder()).unwrap_or(&archive.file).into(),
        };
        rename(files, &archive.file, &name);
    }
    Ok(())
}

/// The name that the EXE opens a data file by.
fn stock_name(stock: &Memory, id: &str, wanted: Role) -> Option<String> {
    let strings =
        stock.bytes.split(|&byte| byte == 0).filter(|text| (5..=12).contains(&text.len()));
    let mut files = strings.filter_map(|text| names::classify(str::from_utf8(text).ok()?));
    files.rfind(|file| file.role == wanted && file.id == id).map(|file| file.name)
}

fn rename(files: &mut Files, old: &str, new: &str) {
    if let Some(bytes) = (!old.eq_ignore_ascii_case(new)).then(|| files.remove(old)).flatten() {
        files.replace(new, bytes);
    }
}
