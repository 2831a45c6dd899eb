//! Puts tables where the game's EXE, CKPatch or Omnispeak will read them.

use std::collections::BTreeMap;

use super::{Game, Packed, Target};
use crate::asset::planar::Video;
use crate::bytes::overwrite;
use crate::detect::names::Role;
use crate::detect::sources::{loose_stems, table_directive};
use crate::exe::Executable;
use crate::{Archive, Error, Files, Format, Place, Result, Table, TableKind};

const SCRIPT_NAME: &str = "PATCH.PAT";
/// Omnispeak and many tools expect a dictionary to end in 4 spare bytes.
const LOOSE_DICTIONARY: usize = 1024;

/// A table and what it now holds.
pub(super) struct TableState<'a> {
    pub archive: &'a Archive,
    pub table: &'a Table,
    pub bytes: Vec<u8>,
}

impl TableState<'_> {
    fn changed(&self) -> bool {
        self.bytes != self.table.bytes
    }

    fn role(&self) -> Role {
        match self.archive.format {
            Format::Graphics => Role::Graphics,
            Format::Audio => Role::Audio,
            Format::Maps => Role::Maps,
            _ => Role::Dave,
        }
    }

    fn loose_bytes(&self) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        if self.table.kind == TableKind::Dictionary {
            bytes.resize(LOOSE_DICTIONARY, 0);
        }
        bytes
    }
}

/// Refuses a target that cannot run this game.
pub(super) fn check(game: &Game, target: Target) -> Result<()> {
    let title = game.title().unwrap_or("this game");
    let (versions, omnispeak) = game
        .identity
        .profile()
        .filter(|p| p.ckpatch)
        .map_or((&[][..], &[][..]), |p| (p.versions, p.omnispeak));
    let executable = game.executable().map(|(name, _)| name);
    let cga = game.archives.iter().all(|archive| game.video(archive) != Some(Video::Ega));
    let known = |names: Vec<&str>| {
        format!(
            "{title} {}, and {} is another version",
            names.join(", "),
            executable.unwrap_or_default()
        )
    };
    let reason = match (target, game.version()) {
        (Target::Dos, _) => return Ok(()),
        (Target::CkPatch, _) if versions.is_empty() => {
            format!("CKPatch runs Keen 4, 5, 6 and Dreams, not {title}")
        }
        (Target::CkPatch, Some(_)) => return Ok(()),
        (Target::CkPatch, _) if executable.is_none() => {
            "CKPatch needs the game's EXE, to tell its version".into()
        }
        (Target::CkPatch, _) => {
            format!("CKPatch runs {}", known(versions.iter().map(|(_, name)| *name).collect()))
        }
        (Target::Omnispeak, _) if omnispeak.is_empty() => {
            format!("Omnispeak runs Keen 4, 5 and 6, not {title}")
        }
        (Target::Omnispeak, _) if cga => "Omnispeak needs the game's EGA graphics".into(),
        (Target::Omnispeak, version)
            if executable.is_some() && !version.is_some_and(|v| omnispeak.contains(&v)) =>
        {
            format!("Omnispeak runs {}", known(omnispeak.to_vec()))
        }
        (Target::Omnispeak, _) => return Ok(()),
    };
    Err(Error::unsupported(format!("{reason}. Pack for DOS instead")))
}

pub(super) fn deliver(
    game: &Game,
    target: Target,
    tables: &[TableState<'_>],
    packed: &mut Packed,
) -> Result<()> {
    let mut executables: BTreeMap<&str, Executable> = BTreeMap::new();
    for state in tables.iter().filter(|state| state.changed()) {
        for place in &state.table.places {
            if !place.in_executable {
                let mut file = packed.files.get(&place.file).unwrap_or_default().to_vec();
                overwrite(&mut file, place.offset, &state.bytes)?;
                packed.files.insert(&place.file, file);
            } else if let Some(program) = game
                .identity
                .programs
                .iter()
                .find(|p| target == Target::Dos && p.name == place.file)
            {
                let original = program.executable.clone()?;
                executables
                    .entry(&program.name)
                    .or_insert(original)
                    .patch(place.offset, &state.bytes)?;
            }
        }
    }
    for (name, executable) in executables {
        packed.files.insert(name, executable.unpacked().to_vec());
    }
    match target {
        Target::Dos => warn_of_loose_tables(game, tables, packed),
        Target::CkPatch => for_ckpatch(game, tables, packed)?,
        Target::Omnispeak => for_omnispeak(game, tables, &mut packed.files),
    }
    Ok(())
}

/// A Keen EXE reads only its own tables, so an edit to a loose one needs a loader.
fn warn_of_loose_tables(game: &Game, tables: &[TableState<'_>], packed: &mut Packed) {
    let in_executable =
        |state: &TableState<'_>| state.table.places.iter().any(|place| place.in_executable);
    if game.identity.script.is_none() && tables.iter().any(in_executable) {
        for state in tables.iter().filter(|state| state.changed() && !in_executable(state)) {
            let place = &state.table.places[0];
            packed.warnings.push(format!(
                "{place} has changed, but the EXE holds another table. Run the game with its loader"
            ));
        }
    }
}

fn for_ckpatch(game: &Game, tables: &[TableState<'_>], packed: &mut Packed) -> Result<()> {
    let mut lines = Vec::new();
    for state in tables {
        let (kind, places) = (state.table.kind, &state.table.places);
        let directive = table_directive(state.role(), kind);
        let in_executable = places.iter().find(|place| place.in_executable);
        let scripted = game.identity.script.as_ref().is_some_and(|script| {
            let named = directive.and_then(|directive| script.load_for(directive));
            let mut loaded = named.into_iter().chain(script.patch_files().map(|patch| patch.load));
            loaded
                .any(|load| places.iter().any(|place| place.file.eq_ignore_ascii_case(&load.file)))
        });
        if scripted || (in_executable.is_some() && !state.changed()) {
            continue;
        }
        let name = format!(
            "{}.{}",
            loose_stems(state.role(), kind).first().unwrap_or(&"TABLE"),
            game.id()
        );
        lines.push(match (directive, in_executable) {
            (Some(directive), _) => format!("%{directive} {name}"),
            (None, Some(place)) => format!("%patchfile ${:X} {name}", place.offset),
            (None, None) => {
                return Err(Error::unsupported("CKPatch cannot load it").in_file(&places[0].file));
            }
        });
        // A directive cuts its file to the slot, but %patchfile writes all of it.
        let folder = game.identity.script.as_ref().map_or("", |script| script.folder());
        write_loose(
            state,
            &format!("{folder}{name}"),
            if directive.is_some() { state.loose_bytes() } else { state.bytes.clone() },
            &mut packed.files,
        );
    }
    let version = game.version().unwrap_or_default();
    match &game.identity.script {
        Some(_) if lines.is_empty() => {}
        Some(script) => {
            let bytes = script.extended(version, &lines);
            packed.files.insert(&script.file, bytes);
            packed.warnings.push(format!("{} gains: {}", script.file, lines.join(", ")));
        }
        None => {
            let head =
                [format!("%ext {}", game.id().to_ascii_lowercase()), format!("%version {version}")];
            let script = [&head[..], &lines, &["%end".into(), String::new()]].concat().join("\r\n");
            let names =
                std::iter::once(SCRIPT_NAME.into()).chain((2..).map(|n| format!("PATCH{n}.PAT")));
            let free = names.into_iter().find(|name: &String| game.files.get(name).is_none());
            packed.files.insert(free.unwrap_or_default(), script.into_bytes());
        }
    }
    Ok(())
}

/// A file that already holds the table keeps whatever else it holds.
fn write_loose(state: &TableState<'_>, name: &str, bytes: Vec<u8>, files: &mut Files) {
    let is_there = |place: &Place| place.offset == 0 && place.file.eq_ignore_ascii_case(name);
    let holds_it = state.table.places.iter().any(is_there);
    if !holds_it || files.get(name).is_none_or(|file| file.len() < bytes.len()) {
        files.replace(name, bytes);
    }
}

fn for_omnispeak(game: &Game, tables: &[TableState<'_>], files: &mut Files) {
    for state in tables.iter().filter(|state| game.video(state.archive) != Some(Video::Cga)) {
        let (data_stem, stem) = match (state.role(), state.table.kind) {
            (Role::Audio, TableKind::Offsets) => ("AUDIO", "AUDIOHHD"),
            (role @ Role::Audio, kind) => ("AUDIO", loose_stems(role, kind)[0]),
            (role @ Role::Graphics, kind) => ("EGAGRAPH", loose_stems(role, kind)[0]),
            (role @ Role::Maps, kind) => ("GAMEMAPS", loose_stems(role, kind)[0]),
            _ => continue,
        };
        write_loose(state, &format!("{stem}.{}", game.id()), state.loose_bytes(), files);
        // Omnispeak reads no script, so a renamed data file is needed under its stock name too.
        let data = files.get(&state.archive.file).unwrap_or_default().to_vec();
        files.replace(&format!("{data_stem}.{}", game.id()), data);
    }
}
