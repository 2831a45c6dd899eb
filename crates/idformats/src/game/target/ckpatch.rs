//! Loose tables and the script that loads them.

use super::{TableState, write_loose};
use crate::detect::header_slots;
use crate::detect::sources::{loose_stems, table_directive};
use crate::game::{Game, Packed};
use crate::{Error, Result, TableKind};

const SCRIPT_NAME: &str = "PATCH.PAT";

pub(super) fn deliver(game: &Game, tables: &[TableState<'_>], packed: &mut Packed) -> Result<()> {
    let folder = game.identity.script.as_ref().map_or("", |script| script.folder());
    let mut lines = Vec::new();
    for state in tables.iter().filter(|state| is_needed(game, state)) {
        let kind = state.table.kind;
        let stem = loose_stems(state.role(), kind).first().unwrap_or(&"TABLE");
        let name = format!("{stem}.{}", game.id());
        let (path, directive) = (format!("{folder}{name}"), table_directive(state.role(), kind));
        // CKPatch 0.10, which mods ship, lacks or misplaces the other tables' commands.
        let is_sound = matches!(directive, Some("egahead" | "maphead"));
        match (directive, slot(game, state).filter(|_| !is_sound)) {
            (_, Some(offset)) => {
                lines.push(format!("%patchfile ${offset:X} {name}"));
                // It writes all of the file, where a table's own command stops at the slot's end.
                packed.files.replace(&path, state.bytes.clone());
            }
            (Some(directive), None) => {
                lines.push(format!("%{directive} {name}"));
                write_loose(state, &path, state.loose_bytes(), &mut packed.files);
                if !is_sound && directive != "egadict" {
                    packed.warnings.push(format!(
                        "%{directive} needs CKPatch 0.11 or later, since the table's place in the EXE is unknown"
                    ));
                }
            }
            (None, None) => {
                let error = Error::unsupported("CKPatch cannot load it");
                return Err(error.in_file(&state.table.places[0].file));
            }
        }
    }
    let script = write_script(game, &lines, packed);
    packed.command = command(game, &script);
    Ok(())
}

/// Whether the loader would not get this table without a new line.
fn is_needed(game: &Game, state: &TableState<'_>) -> bool {
    let places = &state.table.places;
    let is_scripted = game.identity.script.as_ref().is_some_and(|script| {
        let directive = table_directive(state.role(), state.table.kind);
        let named = directive.and_then(|directive| script.load_for(directive));
        let mut loaded = named.into_iter().chain(script.patch_files().map(|patch| patch.load));
        loaded.any(|load| places.iter().any(|place| place.file.eq_ignore_ascii_case(&load.file)))
    });
    !is_scripted && (state.changed() || places.iter().all(|place| !place.in_executable))
}

/// Where the EXE keeps a table of this kind, even if it holds the stock one and not this.
fn slot(game: &Game, state: &TableState<'_>) -> Option<usize> {
    if let Some(place) = state.table.places.iter().find(|place| place.in_executable) {
        return Some(place.offset);
    }
    let (_, executable) = game.executable()?;
    let slots: Vec<usize> = match state.table.kind {
        TableKind::TileProperties => {
            let header = state.archive.table(TableKind::MapHeader)?.bytes.len();
            header_slots(executable.image()).into_iter().map(|at| at + header).collect()
        }
        TableKind::Offsets => {
            let tables = executable.offset_tables(&[]).into_iter();
            tables.filter(|t| t.entries * t.width == state.bytes.len()).map(|t| t.offset).collect()
        }
        _ => Vec::new(),
    };
    slots.first().copied().filter(|_| slots.len() == 1)
}

/// Returns the script's name.
fn write_script(game: &Game, lines: &[String], packed: &mut Packed) -> String {
    let version = game.version().unwrap_or_default();
    if let Some(script) = &game.identity.script {
        if !lines.is_empty() || script.is_wide {
            packed.files.insert(&script.file, script.extended(version, lines));
        }
        if !lines.is_empty() {
            packed.warnings.push(format!("{} gains: {}", script.file, lines.join(", ")));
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
