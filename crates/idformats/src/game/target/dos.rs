//! Writes tables back to where they were found, and patches into the game's own EXE.

use std::collections::BTreeMap;

use super::{PackedTable, standalone, uses_loader};
use crate::exe::{Executable, Patch};
use crate::game::{Game, Packed, Target};
use crate::{Files, Result};

/// The executables in which a table has changed, by their file names.
pub(super) type ChangedExecutables<'a> = BTreeMap<&'a str, Executable>;

/// Writes each changed table to every place where it was found. CKPatch and Omnispeak take their
/// tables from loose files, so for those targets no executable is changed.
pub(super) fn store_tables<'a>(
    game: &'a Game,
    target: Target,
    tables: &[PackedTable<'_>],
    files: &mut Files,
) -> Result<ChangedExecutables<'a>> {
    let may_change_executables = matches!(target, Target::Dos | Target::Standalone);
    let programs = &game.identity.programs;

    let mut executables = ChangedExecutables::new();
    for table in tables.iter().filter(|table| table.is_changed()) {
        for place in &table.original.places {
            if !place.in_executable {
                files.overwrite(&place.file, place.offset, &table.bytes)?;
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
