//! Loose tables and the script that loads them.

use std::ops::Range;

use super::{TableState, slots, write_loose};
use crate::ckpatch::{Dialect, Script};
use crate::detect::sources::{loose_stems, table_directive};
use crate::exe::{Executable, Patch};
use crate::game::script::Step;
use crate::game::{Game, Packed};
use crate::{Error, Result};

const SCRIPT_NAME: &str = "PATCH.PAT";

pub(super) fn deliver(
    game: &Game,
    tables: &[TableState<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let folder = game.identity.script.as_ref().map_or("", |script| script.folder());
    let mut lines = Vec::new();
    for state in tables.iter().filter(|state| is_needed(game, state)) {
        let kind = state.table.kind;
        let stem = loose_stems(state.role(), kind).first().unwrap_or(&"TABLE");
        let name = format!("{stem}.{}", game.id());
        let path = format!("{folder}{name}");
        let directive = table_directive(state.role(), kind);
        // CKPatch 0.10, which mods ship, lacks or misplaces the other tables' commands.
        let is_sound = matches!(directive, Some("egahead" | "maphead"));
        let slot = slots::of(game, state.archive, state.table);
        match (directive, slot.filter(|slot| !is_sound && slot.len() == state.bytes.len())) {
            (_, Some(Range { start: offset, .. })) => {
                lines.push(format!("%patchfile ${offset:X} {name}"));
                // It writes all of the file, where a table's own command stops at the slot's end.
                packed.files.replace(&path, state.bytes.clone());
            }
            (Some(directive), None) => {
                lines.push(format!("%{directive} {name}"));
                write_loose(state, &path, state.loose_bytes(), &mut packed.files);
                if !is_sound && directive != "egadict" {
                    packed.warnings.push(format!(
                        "%{directive} needs CKPatch 0.11 or later, since the table's place in \
                         the EXE is unknown"
                    ));
                }
            }
            (None, None) => {
                let error = Error::unsupported("CKPatch cannot load it");
                return Err(error.in_file(&state.table.places[0].file));
            }
        }
    }
    finish(game, lines, patches, packed)
}

/// Writes the script with these lines and patches added, and the command that starts it.
pub(super) fn finish(
    game: &Game,
    mut lines: Vec<String>,
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let mut gains = lines.clone();
    let dialect = dialect(game);
    let plain;
    let patches = match dialect.has_suffixes() {
        true => patches,
        false => {
            plain = without_segments(game, dialect, patches, packed)?;
            &plain
        }
    };
    lines.extend(patches.iter().flat_map(crate::ckpatch::lines));
    gains.extend((!patches.is_empty()).then(|| "the edits to the EXE".into()));
    if let Some(script) = game.script().filter(|_| !gains.is_empty()) {
        packed.warnings.push(format!("{script} gains: {}", gains.join(", ")));
    }
    let script = write_script(game, &lines, packed);
    packed.command = command(game, &script);
    Ok(())
}

/// That of the loader that will read the script.
fn dialect(game: &Game) -> Dialect {
    let loader = || game.files.get(Script::loader_name(&game.files, "", game.id())?);
    match &game.identity.script {
        Some(script) => script.written_for(),
        None => loader().and_then(Dialect::of_loader).unwrap_or(Dialect::V11),
    }
}

/// An old loader cannot write a segment. So those go into the EXE, and the rest is returned.
fn without_segments(
    game: &Game,
    dialect: Dialect,
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<Vec<Patch>> {
    let has_segments = patches.iter().any(|patch| !patch.segments.is_empty());
    let Some(program) = game.program().filter(|_| has_segments) else { return Ok(patches.into()) };
    let executable = Executable::parse(packed.files.get(&program.file).unwrap_or_default())?;
    let mut memory = executable.memory()?;
    let steps = program.steps(game, &packed.files);
    let mut plain: Vec<Patch> = Vec::new();
    for patch in patches {
        let mut from = 0;
        for &at in &patch.segments {
            plain.push(Patch::new(patch.offset + from, patch.bytes[from..at].to_vec()));
            from = at + 2;
            let bytes = patch.bytes[at..from].to_vec();
            let segment = Patch { offset: patch.offset + at, bytes, segments: vec![0] };
            if steps
                .iter()
                .filter_map(Step::patch)
                .chain(&plain)
                .any(|p| p.overlaps(&segment.span()))
            {
                return Err(Error::unsupported(format!(
                    "{} cannot write the segment at ${:X}, and the script writes over that place \
                     in the EXE. Pack for standalone",
                    dialect.name(),
                    segment.offset
                )));
            }
            memory.apply(&segment)?;
        }
        plain.push(Patch::new(patch.offset + from, patch.bytes[from..].to_vec()));
    }
    packed.files.insert(&program.file, executable.with_memory(&memory)?);
    packed.warnings.push(format!(
        "{} cannot write a segment, so {} is changed too. Pass it on with the script",
        dialect.name(),
        program.file
    ));
    Ok(plain)
}

/// Whether the loader would not get this table without a new line.
pub(super) fn is_needed(game: &Game, state: &TableState<'_>) -> bool {
    let places = &state.table.places;
    let is_scripted = game.identity.script.as_ref().is_some_and(|script| {
        let directive = table_directive(state.role(), state.table.kind);
        let named = directive.and_then(|directive| script.load_for(directive));
        let mut loaded = named.into_iter().chain(script.patch_files().map(|patch| patch.load));
        loaded.any(|load| places.iter().any(|place| place.file.eq_ignore_ascii_case(&load.file)))
    });
    !is_scripted && (state.changed() || places.iter().all(|place| !place.in_executable))
}

/// Returns the script's name.
fn write_script(game: &Game, lines: &[String], packed: &mut Packed) -> String {
    let version = game.script_version().unwrap_or("all");
    if let Some(script) = &game.identity.script {
        if !lines.is_empty() || script.is_wide {
            packed.files.insert(&script.file, script.extended(version, lines));
        }
        return script.file.clone();
    }
    let head = [format!("%ext {}", game.id().to_ascii_lowercase()), format!("%version {version}")];
    let script = [&head[..], lines, &["%end".into(), String::new()]].concat().join("\r\n");
    let mut names =
        std::iter::once(SCRIPT_NAME.into()).chain((2..).map(|n| format!("PATCH{n}.PAT")));
    let name = names.find(|name: &String| game.files.get(name).is_none()).unwrap_or_default();
    packed.files.insert(&name, script.into_bytes());
    name
}

/// What to type in DOS to start the game with `script`.
pub(super) fn command(game: &Game, script: &str) -> Option<String> {
    let switches = game.identity.profile()?.switches;
    let script = script.replace('/', "\\");
    Some(format!("{}PATCH {script} {switches}", game.id()).trim_end().to_ascii_uppercase())
}
