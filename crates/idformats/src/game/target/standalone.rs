//! Does to the EXE and the files what CKPatch would do in memory, so that a mod needs no loader.

use std::ops::RangeInclusive;

use memchr::memmem;

use super::{PackedTable, ckpatch, role_of, slots};
use crate::ckpatch::{Command, Script};
use crate::detect::names::{self, Role};
use crate::exe::{Memory, Patch};
use crate::files::split_name;
use crate::game::in_program::GameProgram;
use crate::game::script::{Effect, Step};
use crate::game::{Game, Packed};
use crate::{Error, Files, Result, TableKind};

/// The most commands of a script that are reported as impossible to apply.
const MAX_REPORTED_COMMANDS: usize = 20;
/// The lengths that the DOS name of a data file may have, with its dot and extension.
const FILE_NAME_LENGTHS: RangeInclusive<usize> = 5..=12;

/// Loads the loose tables into `memory` and applies the game's script to it. Then it removes the
/// files that only the loader needed.
///
/// `memory` must already have the new bytes of the tables that were found in the EXE.
pub(super) fn deliver(
    game: &Game,
    program: &GameProgram,
    tables: &[PackedTable<'_>],
    memory: &mut Memory,
    packed: &mut Packed,
) -> Result<()> {
    for table in tables {
        if table.is_loose() && ckpatch::needs_new_line(game, table) {
            load_table(game, table, memory).map_err(|error| error.in_file(table.file()))?;
        }
    }

    if let Some(script) = &game.identity.script {
        let steps = program.steps(game, &packed.files);
        for absorbed_file in apply_script(game, script, steps, tables, memory)? {
            packed.files.remove(&absorbed_file);
        }
        remove_launchers(script, &mut packed.files);
        restore_stock_names(game, program, script, memory, &mut packed.files)?;
        let command = format!("{} {}", program.file, game.switches());
        packed.command = Some(command.trim_end().to_ascii_uppercase());
    }

    for table in tables {
        if table.is_loose() && table.kind() == TableKind::Offsets {
            write_closing_offset(game, table, memory, &packed.files)?;
        }
    }
    Ok(())
}

/// Applies the `steps` of a script to `memory`. Returns the names of the files whose content is now
/// in the EXE, which include the script itself.
fn apply_script(
    game: &Game,
    script: &Script,
    steps: Vec<Step>,
    tables: &[PackedTable<'_>],
    memory: &mut Memory,
) -> Result<Vec<String>> {
    let mut absorbed_files = vec![script.file.clone()];
    let mut errors = Vec::new();
    for Step { command, effect, .. } in steps {
        let outcome = match effect {
            Ok(Effect::Patch(patch)) => memory.apply(&patch),
            Ok(Effect::File { patch, file }) => {
                absorbed_files.push(file);
                memory.apply(&patch)
            }
            Ok(Effect::Table(file)) if game.archive(&file).is_none() => {
                let loaded = load_tables_from(game, script, &command, &file, tables, memory);
                absorbed_files.push(file);
                loaded.map_err(|cause| cannot_apply(&command, &cause))
            }
            // A file that is part of an archive stays, and the game opens it itself.
            Ok(Effect::Table(_) | Effect::Redirect) => Ok(()),
            Err(error) => Err(error),
        };
        if let Err(error) = outcome {
            errors.push(error.in_file(&script.file));
        }
    }
    errors.truncate(MAX_REPORTED_COMMANDS);
    Error::gather(errors)?;
    Ok(absorbed_files)
}

fn cannot_apply(command: &Command, cause: &Error) -> Error {
    let message = format!("%{} cannot be applied: {}", command.name, cause.message());
    Error::unsupported(command.message_with_place(message))
}

/// Loads into `memory` the tables that `command` takes from `file`.
fn load_tables_from(
    game: &Game,
    script: &Script,
    command: &Command,
    file: &str,
    tables: &[PackedTable<'_>],
    memory: &mut Memory,
) -> Result<()> {
    let mut has_loaded_any = false;
    for table in tables {
        let load = table.load_command().and_then(|name| script.load_for(name));
        let is_for_table = load.is_some_and(|load| load.command == command.name);
        if is_for_table && table.original.places.iter().any(|place| place.file == file) {
            load_table(game, table, memory)?;
            has_loaded_any = true;
        }
    }

    // Only the last command for a table counts, so the file of an earlier one need not fit.
    let last_load = script.load_for(&command.name);
    if !has_loaded_any && last_load.is_some_and(|load| load.file.eq_ignore_ascii_case(file)) {
        let message =
            format!("{file} fits none of the data files. Add the data file that came with the mod");
        return Err(Error::unsupported(message));
    }
    Ok(())
}

/// Writes a table into its slot in `memory`. A table that is longer than its slot is cut off.
fn load_table(game: &Game, table: &PackedTable<'_>, memory: &mut Memory) -> Result<()> {
    let Some(slot) = slots::find(game, table) else {
        return Err(Error::unsupported(format!(
            "the place of the {} table in the EXE is unknown. Pack with --target ckpatch",
            table.kind()
        )));
    };
    let len = slot.len().min(table.bytes.len());
    memory.apply(&Patch::new(slot.start, table.bytes[..len].to_vec()))
}

/// Writes the last entry of an offset table, which is the length of its archive.
///
/// A mod's table often lacks that entry, and then the stock one would stay in the slot.
fn write_closing_offset(
    game: &Game,
    table: &PackedTable<'_>,
    memory: &mut Memory,
    files: &Files,
) -> Result<()> {
    let Some(slot) = slots::find(game, table) else { return Ok(()) };
    let missing_len = slot.len().saturating_sub(table.bytes.len());
    if !slots::is_offset_width(missing_len) {
        return Ok(());
    }

    // The archive may have been given its stock name by now.
    let stock_name = name_in_program(memory, game.id(), table.role()).unwrap_or_default();
    let Some(archive) = files.get(&table.archive.file).or(files.get(&stock_name)) else {
        return Ok(());
    };
    let archive_len = (archive.len() as u32).to_le_bytes();
    memory.apply(&Patch::new(slot.end - missing_len, archive_len[..missing_len].to_vec()))
}

/// Removes the loader, and the batch files that call it.
fn remove_launchers(script: &Script, files: &mut Files) {
    let loader = format!("{}PATCH", script.id);
    let launchers: Vec<String> = files
        .iter()
        .filter(|(path, bytes)| is_launcher(path, bytes, &loader))
        .map(|(path, _)| path.to_owned())
        .collect();
    for path in launchers {
        files.remove(&path);
    }
}

/// Whether a file is the program named `loader`, or a batch file that mentions it.
fn is_launcher(path: &str, bytes: &[u8], loader: &str) -> bool {
    let name = path.rsplit_once('/').map_or(path, |(_, name)| name);
    let (stem, extension) = split_name(name);
    match extension.as_str() {
        "EXE" => stem == loader,
        "BAT" => memmem::find(&bytes.to_ascii_uppercase(), loader.as_bytes()).is_some(),
        _ => false,
    }
}

/// Gives the mod's data files their stock names. Under those names the game finds them without the
/// loader, and so does every tool.
fn restore_stock_names(
    game: &Game,
    program: &GameProgram,
    script: &Script,
    memory: &mut Memory,
    files: &mut Files,
) -> Result<()> {
    for (mod_name, stock_name) in game.archives.iter().flat_map(|archive| &archive.redirected) {
        rename(files, mod_name, stock_name);
    }

    for (redirect_command, role) in
        [("egagraph", Role::Graphics), ("audio", Role::Audio), ("gamemaps", Role::Maps)]
    {
        let Some(archive) = game.archives.iter().find(|archive| role_of(archive) == role) else {
            continue;
        };
        let stock_name = undo_patched_name(&program.stock, script, role, memory)?
            .or_else(|| name_in_program(&program.stock, game.id(), role));
        let new_name = match stock_name {
            Some(stock_name) => stock_name,
            None if script.load_for(redirect_command).is_some() => {
                let message = format!(
                    "%{redirect_command} cannot be applied, since the EXE names no such file. Pack \
                     with --target ckpatch"
                );
                return Err(Error::unsupported(message).in_file(&script.file));
            }
            // The game is no longer started in the script's folder.
            None => archive.file.strip_prefix(script.folder()).unwrap_or(&archive.file).into(),
        };
        rename(files, &archive.file, &new_name);
    }
    Ok(())
}

/// Puts the stock name of the data file with this `role` back into `memory`, wherever `script` has
/// patched another name over it. Returns the stock name if it did so.
fn undo_patched_name(
    stock: &Memory,
    script: &Script,
    role: Role,
    memory: &mut Memory,
) -> Result<Option<String>> {
    let mut stock_name = None;
    for renamed in script.renames(&stock.bytes) {
        if names::classify(&renamed.stock).is_some_and(|file| file.role == role) {
            let stock_bytes = stock.bytes[renamed.span.clone()].to_vec();
            memory.apply(&Patch::new(renamed.span.start, stock_bytes))?;
            stock_name = Some(renamed.stock);
        }
    }
    Ok(stock_name)
}

/// The name by which the EXE opens the data file that has this `role` and the extension `id`.
fn name_in_program(memory: &Memory, id: &str, role: Role) -> Option<String> {
    for string in memory.bytes.rsplit(|&byte| byte == 0) {
        if FILE_NAME_LENGTHS.contains(&string.len())
            && let Ok(name) = str::from_utf8(string)
            && let Some(file) = names::classify(name)
            && file.role == role
            && file.id == id
        {
            return Some(file.name);
        }
    }
    None
}

/// Renames a file if it exists, unless the two names differ only in letter case.
fn rename(files: &mut Files, old_name: &str, new_name: &str) {
    if old_name.eq_ignore_ascii_case(new_name) {
        return;
    }
    if let Some(bytes) = files.remove(old_name) {
        files.replace(new_name, bytes);
    }
}
