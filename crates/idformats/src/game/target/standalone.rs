//! Does to the EXE and the files what CKPatch would do in memory.

use super::{TableState, ckpatch, role, slots};
use crate::detect::names::{self, Role};
use crate::detect::sources::table_directive;
use crate::exe::{Memory, Patch};
use crate::game::in_program::InProgram;
use crate::game::script::{Effect, Step};
use crate::game::{Game, Packed};
use crate::{Error, Files, Result};

/// `memory` already has the tables that the EXE held.
pub(super) fn deliver(
    game: &Game,
    program: &InProgram,
    tables: &[TableState<'_>],
    memory: &mut Memory,
    packed: &mut Packed,
) -> Result<()> {
    let loose =
        |state: &&TableState<'_>| state.table.places.iter().all(|place| !place.in_executable);
    for state in tables.iter().filter(loose).filter(|state| ckpatch::is_needed(game, state)) {
        load(game, state, memory).map_err(|error| error.in_file(&state.table.places[0].file))?;
    }
    let Some(script) = &game.identity.script else { return Ok(()) };
    let mut spent = vec![script.file.clone()];
    let mut errors = Vec::new();
    for Step { command, effect } in program.steps(game, &packed.files) {
        let done = effect.and_then(|effect| match effect {
            Effect::Patch(patch) => memory.apply(&patch),
            Effect::File(patch, file) => {
                spent.push(file);
                memory.apply(&patch)
            }
            Effect::Table(file) if game.archive(&file).is_some() => Ok(()),
            Effect::Table(file) => {
                let is_loaded = |state: &&TableState<'_>| {
                    let named = table_directive(state.role(), state.table.kind)
                        .and_then(|name| script.load_for(name));
                    named.is_some_and(|load| load.command == command.name)
                        && state.table.places.iter().any(|place| place.file == file)
                };
                let is_last = |name| {
                    script.load_for(name).is_some_and(|load| load.file.eq_ignore_ascii_case(&file))
                };
                let mut own = tables.iter().filter(is_loaded).peekable();
                let done = match own.peek() {
                    None if is_last(&command.name) => Err(Error::unsupported(format!(
                        "{file} fits none of the data files. Add the mod's own"
                    ))),
                    _ => own.try_for_each(|state| load(game, state, memory)),
                };
                spent.push(file.clone());
                done.map_err(|error| {
                    Error::unsupported(command.say(format!(
                        "%{} cannot be applied: {}",
                        command.name,
                        error.message()
                    )))
                })
            }
            Effect::Redirect => Ok(()),
        });
        errors.extend(done.err().map(|error| error.in_file(&script.file)));
    }
    Error::gather(errors.into_iter().take(20))?;
    spent.iter().for_each(|file| drop(packed.files.remove(file)));
    for (own, stock) in game.archives.iter().flat_map(|archive| &archive.redirected) {
        rename(&mut packed.files, own, stock);
    }
    for (command, wanted) in
        [("egagraph", Role::Graphics), ("audio", Role::Audio), ("gamemaps", Role::Maps)]
    {
        let Some(archive) = game.archives.iter().find(|archive| role(archive) == wanted) else {
            continue;
        };
        let stock = stock_name(&program.stock, game.id(), wanted);
        // The stock file no longer fits the tables, whichever name the mod's has.
        if let Some((stale, _)) = stock
            .as_ref()
            .and_then(|name| game.files.find(name))
            .filter(|(name, _)| *name != archive.file)
        {
            packed.files.remove(stale);
        }
        let name = match script.load_for(command) {
            Some(_) => stock.ok_or_else(|| {
                Error::unsupported(format!(
                    "%{command} cannot be applied, since the EXE names no such file. Pack \
                     for ckpatch"
                ))
                .in_file(&script.file)
            })?,
            // The game is no longer started in the script's folder.
            None => archive.file.strip_prefix(script.folder()).unwrap_or(&archive.file).into(),
        };
        rename(&mut packed.files, &archive.file, &name);
    }
    Ok(())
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
