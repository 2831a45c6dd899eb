//! Loose tables and the script that loads them.

use std::ops::Range;

use super::{TableState, slots, write_loose};
use crate::detect::sources::{loose_stems, table_directive};
use crate::exe::Patch;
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
    finish(game, lines, patches, packed);
    Ok(())
}

/// Writes the script with these lines and patches added, and the command that starts it.
pub(super) fn finish(game: &Game, mut lines: Vec<String>, patches: &[Patch], packed: &mut Packed) {
    let mut gains = lines.clone();
    lines.extend(patches.iter().flat_map(crate::ckpatch::lines));
    gains.extend((!patches.is_empty()).then(|| "the edits to the EXE".into()));
    if let Some(script) = game.script().filter(|_| !gains.is_empty()) {
        packed.warnings.push(format!("{script} gains: {}", gains.join(", ")));
    }
    let script = write_script(game, &lines, packed);
    packed.command = command(game, &script);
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
