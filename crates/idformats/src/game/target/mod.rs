//! Puts tables where the game's EXE, CKPatch or Omnispeak will read them.

mod ckpatch;

use std::collections::BTreeMap;

use super::{Game, Packed, Target};
use crate::asset::planar::Video;
use crate::bytes::overwrite;
use crate::detect::names::Role;
use crate::detect::sources::loose_stems;
use crate::exe::Executable;
use crate::{Archive, Error, Files, Format, Place, Result, Table, TableKind};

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
        Target::Dos => {
            warn_of_loose_tables(game, tables, packed);
            packed.command = game.script().and_then(|script| ckpatch::command(game, script));
        }
        Target::CkPatch => ckpatch::deliver(game, tables, packed)?,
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
