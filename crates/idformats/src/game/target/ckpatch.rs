//! Writes loose tables, and the script with which CKPatch loads them and patches the EXE.

use super::{PackedTable, slots};
use crate::ckpatch::{self, Dialect, Script};
use crate::detect::sources::loose_stems;
use crate::exe::{Executable, Patch};
use crate::game::script::Step;
use crate::game::{Game, Packed};
use crate::{Error, Result};

/// The number of bytes in a segment address.
const SEGMENT_LEN: usize = 2;

/// Writes the tables that CKPatch must load, and a script that loads them and applies `patches`.
pub(super) fn deliver(
    game: &Game,
    tables: &[PackedTable<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let mut table_lines = Vec::new();
    for table in tables.iter().filter(|table| needs_new_line(game, table)) {
        table_lines.push(write_table(game, table, packed)?);
    }
    write_script(game, table_lines, patches, packed)
}

/// Whether the game would not get this table unless a line that loads it is added to the script.
pub(super) fn needs_new_line(game: &Game, table: &PackedTable<'_>) -> bool {
    if let Some(script) = &game.identity.script
        && loads_table(script, table)
    {
        return false;
    }
    table.is_changed() || table.is_loose()
}

/// Whether `script` loads a file that holds `table`, with the table's command or a `%patchfile`.
fn loads_table(script: &Script, table: &PackedTable<'_>) -> bool {
    let places = &table.original.places;
    let holds_table = |file: &str| places.iter().any(|place| place.file.eq_ignore_ascii_case(file));
    if let Some(command) = table.load_command()
        && let Some(load) = script.load_for(command)
        && holds_table(&load.file)
    {
        return true;
    }
    script.patch_files().any(|patch_file| holds_table(&patch_file.load.file))
}

/// Writes a table as a loose file beside the script, and returns the line that loads it.
fn write_table(game: &Game, table: &PackedTable<'_>, packed: &mut Packed) -> Result<String> {
    let stem = loose_stems(table.role(), table.kind()).first().unwrap_or(&"TABLE");
    let name = format!("{stem}.{}", game.id());
    let folder = game.identity.script.as_ref().map_or("", Script::folder);
    let path = format!("{folder}{name}");

    // Mods ship CKPatch 0.10, which lacks the commands for the other tables or loads them to the
    // wrong place. Those tables get a `%patchfile` wherever that is possible.
    let command = table.load_command();
    let is_command_reliable = matches!(command, Some("egahead" | "maphead"));
    if !is_command_reliable
        && let Some(slot) = slots::find(game, table)
        && slot.len() == table.bytes.len()
    {
        // The file must be no longer than the table. A `%patchfile` writes all of its file, whereas
        // a table's own command stops at the end of the slot.
        packed.files.replace(&path, table.bytes.clone());
        return Ok(format!("%patchfile ${:X} {name}", slot.start));
    }

    let Some(command) = command else {
        return Err(Error::unsupported("CKPatch has no command that loads this table")
            .in_file(table.file()));
    };
    table.write_loose(&path, &mut packed.files);
    if !is_command_reliable && command != "egadict" {
        packed.warnings.push(format!(
            "%{command} needs CKPatch 0.11 or later, since the table's place in the EXE is unknown"
        ));
    }
    Ok(format!("%{command} {name}"))
}

/// Adds `table_lines` and `patches` to the game's script, or writes a new script of them. It also
/// sets the command that starts the game.
pub(super) fn write_script(
    game: &Game,
    table_lines: Vec<String>,
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let patches = patches_for_loader(game, patches, packed)?;

    if let Some(script) = game.script() {
        let mut additions = table_lines.clone();
        if !patches.is_empty() {
            additions.push("the edits to the EXE".into());
        }
        if !additions.is_empty() {
            packed.warnings.push(format!("{script} gains: {}", additions.join(", ")));
        }
    }

    let mut lines = table_lines;
    lines.extend(patches.iter().flat_map(ckpatch::lines));
    let version = game.script_version().unwrap_or("all");
    let script_name = match &game.identity.script {
        Some(script) => {
            // A script in UTF-16 is written anew even without new lines, as CKPatch cannot read it.
            if !lines.is_empty() || script.is_utf16 {
                packed.files.insert(&script.file, script.with_added_lines(version, &lines));
            }
            script.file.clone()
        }
        None => {
            let name = unused_script_name(game);
            packed.files.insert(&name, new_script(game.id(), version, &lines).into_bytes());
            name
        }
    };
    packed.command = start_command(game, &script_name);
    Ok(())
}

/// The text of a script that holds `lines`, for one version of the game with the extension `id`.
fn new_script(id: &str, version: &str, lines: &[String]) -> String {
    let mut script = format!("%ext {}\r\n%version {version}\r\n", id.to_ascii_lowercase());
    for line in lines {
        script += line;
        script += "\r\n";
    }
    script + "%end\r\n"
}

/// The first of `PATCH.PAT`, `PATCH2.PAT` and so on that is not among the game's files.
fn unused_script_name(game: &Game) -> String {
    let mut name = String::from("PATCH.PAT");
    let mut number = 1;
    while game.files.get(&name).is_some() {
        number += 1;
        name = format!("PATCH{number}.PAT");
    }
    name
}

/// The command to type in DOS to start the game with `script`, if the game is a known one.
pub(super) fn start_command(game: &Game, script: &str) -> Option<String> {
    let switches = game.identity.profile()?.switches;
    let script = script.replace('/', "\\");
    Some(format!("{}PATCH {script} {switches}", game.id()).trim_end().to_ascii_uppercase())
}

/// The dialect of the loader that will read the script. If nothing tells, it is the latest.
fn loader_dialect(game: &Game) -> Dialect {
    if let Some(script) = &game.identity.script {
        return script.dialect_for_additions();
    }
    Script::loader_name(&game.files, "", game.id())
        .and_then(|name| game.files.get(name))
        .and_then(Dialect::from_loader)
        .unwrap_or(Dialect::V11)
}

/// The patches that the script is to hold.
///
/// An old loader cannot write a segment address, which DOS adjusts when it loads the EXE. For such
/// a loader the segments are written into the packed EXE, and only the bytes around them are
/// returned.
fn patches_for_loader(game: &Game, patches: &[Patch], packed: &mut Packed) -> Result<Vec<Patch>> {
    let dialect = loader_dialect(game);
    if dialect.has_suffixes() || patches.iter().all(|patch| patch.segments.is_empty()) {
        return Ok(patches.to_vec());
    }
    let Some(program) = game.program() else { return Ok(patches.to_vec()) };

    let executable = Executable::parse(packed.files.get(&program.file).unwrap_or_default())?;
    let mut memory = executable.memory()?;
    let steps = program.steps(game, &packed.files);

    let mut plain_patches: Vec<Patch> = Vec::new();
    for patch in patches {
        let mut plain_start = 0;
        for &segment_start in &patch.segments {
            let plain_bytes = patch.bytes[plain_start..segment_start].to_vec();
            plain_patches.push(Patch::new(patch.offset + plain_start, plain_bytes));
            plain_start = segment_start + SEGMENT_LEN;

            let segment = Patch {
                offset: patch.offset + segment_start,
                bytes: patch.bytes[segment_start..plain_start].to_vec(),
                segments: vec![0],
            };
            let mut script_patches = steps.iter().filter_map(Step::patch).chain(&plain_patches);
            if script_patches.any(|other| other.overlaps(&segment.span())) {
                return Err(overwritten_segment(dialect, segment.offset));
            }
            memory.apply(&segment)?;
        }
        let plain_bytes = patch.bytes[plain_start..].to_vec();
        plain_patches.push(Patch::new(patch.offset + plain_start, plain_bytes));
    }

    packed.files.insert(&program.file, executable.with_memory(&memory)?);
    packed.warnings.push(format!(
        "{} cannot write a segment address, so {} is changed too. The script works only together \
         with that changed EXE",
        dialect.name(),
        program.file
    ));
    Ok(plain_patches)
}

/// The error for a segment that must go into the EXE, where the script would write over it.
fn overwritten_segment(dialect: Dialect, address: usize) -> Error {
    Error::unsupported(format!(
        "{} cannot write the segment address at ${address:X}. It cannot go into the EXE either, \
         since the script writes over that place. Pack with --target standalone instead",
        dialect.name()
    ))
}
