//! Writes tables back to where they were found, and patches into the game's own EXE.

use std::collections::BTreeMap;

use super::{PackedTable, standalone, uses_loader};
use crate::exe::{Executable, Patch};
use crate::game::{Game, PackOptions, Packed, Target};
use crate::{Files, Place, Result};

/// The executables in which a table has changed, by their file names.
pub(super) type ChangedExecutables<'a> = BTreeMap<&'a str, Executable>;

/// Writes each changed table to every place where it was found. CKPatch and the ports take their
/// tables from loose files, so for those targets no executable is changed.
pub(super) fn store_tables<'a>(
    game: &'a Game,
    options: &PackOptions,
    tables: &[PackedTable<'_>],
    files: &mut Files,
) -> Result<ChangedExecutables<'a>> {
    let may_change_executables = options.uses_tables_in_exe() && options.target != Target::CkPatch;
    let programs = &game.identity.programs;

    let mut executables = ChangedExecutables::new();
    for table in tables.iter().filter(|table| table.is_changed()) {
        for place in &table.original.places {
            if !place.in_executable {
                store_in_loose_file(table, place, files)?;
            } else if may_change_executables
                && let Some(program) = programs.iter().find(|program| program.name == place.file)
            {
                let original = program.executable.clone()?;
                let executable = executables.entry(&program.name).or_insert(original);
                executable.patch(place.offset, &table.bytes)?;
            }
        }
    }

    for (&name, executable) in &executables {
        files.insert(name, executable.unpacked().to_vec());
    }
    Ok(executables)
}

/// Writes a table to its `place` in a file that is no executable. A table that has grown with its
/// archive becomes the end of that file.
fn store_in_loose_file(table: &PackedTable<'_>, place: &Place, files: &mut Files) -> Result<()> {
    if table.bytes.len() <= table.original.bytes.len() {
        return files.overwrite(&place.file, place.offset, &table.bytes);
    }
    let mut file = files.get(&place.file).unwrap_or_default().to_vec();
    file.resize(place.offset, 0);
    file.extend(&table.bytes);
    files.insert(&place.file, file);
    Ok(())
}

/// Writes `patches` into the game's own EXE. If the game is to stand alone, the work of its loader
/// is done first.
pub(super) fn patch_program(
    game: &Game,
    target: Target,
    changed: &ChangedExecutables<'_>,
    tables: &[PackedTable<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let Some((name, original)) = game.executable() else { return Ok(()) };
    let Some(program) = game.program() else { return Ok(()) };
    let executable = changed.get(name).unwrap_or(original);

    let mut memory = executable.memory()?;
    if target == Target::Standalone && uses_loader(game) {
        standalone::deliver(game, program, tables, &mut memory, packed)?;
    }
    for patch in patches {
        memory.apply(patch)?;
    }

    if let Some(address) = memory.torn_bytes.first() {
        packed.warnings.push(format!(
            "a patch overwrites only half of a segment address, and leaves the byte at \
             ${address:X}. This does no harm unless the game still uses that byte"
        ));
    }
    // An EXE in which nothing has changed keeps its bytes, and so stays packed if it was.
    if memory != executable.memory()? {
        packed.files.insert(name, executable.with_memory(&memory)?);
    }
    Ok(())
}

/// Warns of each changed loose table that the game will not read.
///
/// An EXE that holds tables, as Keen's does, reads no loose ones. They need a loader.
pub(super) fn warn_of_unread_tables(game: &Game, tables: &[PackedTable<'_>], packed: &mut Packed) {
    if game.script().is_some() || tables.iter().all(PackedTable::is_loose) {
        return;
    }
    for table in tables.iter().filter(|table| table.is_changed() && table.is_loose()) {
        let place = &table.original.places[0];
        packed.warnings.push(format!(
            "{place} has changed, but the EXE uses its own copy of that table. Run the game with \
             its loader"
        ));
    }
}

/// Warns of each other build of the game's EXE that lacks the `patches`, or a changed table that
/// the game's own EXE holds.
pub(super) fn warn_of_other_builds(
    game: &Game,
    tables: &[PackedTable<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) {
    let Some((name, _)) = game.executable() else { return };
    let lies_in = |table: &PackedTable<'_>, file: &str| {
        table.original.places.iter().any(|place| place.file == file)
    };
    let mut changed_tables: Vec<&PackedTable<'_>> = tables.iter().collect();
    changed_tables.retain(|table| table.is_changed() && lies_in(table, name));

    for build in game.identity.other_builds() {
        let other = &build.name;
        if changed_tables.iter().any(|table| !lies_in(table, other)) {
            packed.warnings.push(format!("{other} does not fit the packed files. Start {name}"));
        } else if !patches.is_empty() {
            packed.warnings.push(format!(
                "your edits to the program are in {name}, and not in {other}. Start {name}"
            ));
        }
    }
}
