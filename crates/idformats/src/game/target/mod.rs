//! Puts tables and patches where the game's EXE, CKPatch or Omnispeak will read them.

mod ckpatch;
pub(super) mod slots;
mod standalone;

use std::collections::BTreeMap;

use super::{Game, Packed, Target};
use crate::asset::planar::Video;
use crate::detect::names::Role;
use crate::detect::sources::loose_stems;
use crate::exe::{Executable, Patch};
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
    pub fn changed(&self) -> bool {
        self.bytes != self.table.bytes
    }

    fn role(&self) -> Role {
        role(self.archive)
    }

    fn loose_bytes(&self) -> Vec<u8> {
        let mut bytes = self.bytes.clone();
        if self.table.kind == TableKind::Dictionary {
            bytes.resize(LOOSE_DICTIONARY, 0);
        }
        bytes
    }
}

fn role(archive: &Archive) -> Role {
    match archive.format {
        Format::Graphics => Role::Graphics,
        Format::Audio => Role::Audio,
        Format::Maps => Role::Maps,
        _ => Role::Dave,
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
        (Target::Standalone, _) if game.script().is_some() && game.program().is_none() => {
            return Err(Error::unsupported(
                "a standalone game needs the EXE. Unpack the mod again with --exe",
            ));
        }
        (Target::Dos | Target::Standalone, _) => return Ok(()),
        (Target::CkPatch, _) if versions.is_empty() => {
            format!("CKPatch runs the Keen games, not {title}")
        }
        (Target::CkPatch, _) if game.script_version().is_some() => return Ok(()),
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
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let executables = store_tables(game, target, tables, &mut packed.files)?;
    match (target, game.script()) {
        (Target::CkPatch, _) => ckpatch::deliver(game, tables, patches, packed)?,
        (Target::Omnispeak, _) => for_omnispeak(game, tables, patches, packed),
        (Target::Dos, Some(script)) if patches.is_empty() => {
            packed.command = ckpatch::command(game, script)
        }
        // The script would write over what the EXE has.
        (Target::Dos, Some(_)) => ckpatch::finish(game, Vec::new(), patches, packed)?,
        (Target::Dos, None) if patches.is_empty() => {}
        _ => patch_program(game, target, &executables, tables, patches, packed)?,
    }
    if target == Target::Dos || (target == Target::Standalone && !has_loader(game)) {
        warn_of_loose_tables(game, tables, packed);
    }
    Ok(())
}

/// Puts each changed table where it was found. Returns the executables that this has changed.
fn store_tables<'a>(
    game: &'a Game,
    target: Target,
    tables: &[TableState<'_>],
    files: &mut Files,
) -> Result<BTreeMap<&'a str, Executable>> {
    let may_change_programs = matches!(target, Target::Dos | Target::Standalone);
    let mut executables = BTreeMap::new();
    for state in tables.iter().filter(|state| state.changed()) {
        for place in &state.table.places {
            let program = game.identity.programs.iter().find(|program| program.name == place.file);
            if !place.in_executable {
                files.overwrite(&place.file, place.offset, &state.bytes)?;
            } else if let Some(program) = program.filter(|_| may_change_programs) {
                let executable =
                    executables.entry(&*program.name).or_insert(program.executable.clone()?);
                executable.patch(place.offset, &state.bytes)?;
            }
        }
    }
    for (name, executable) in &executables {
        files.insert(*name, executable.unpacked().to_vec());
    }
    Ok(executables)
}

/// Writes the patches into the game's own EXE, after its script if it is to stand alone.
fn patch_program(
    game: &Game,
    target: Target,
    changed: &BTreeMap<&str, Executable>,
    tables: &[TableState<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let Some(((name, original), program)) = game.executable().zip(game.program()) else {
        return Ok(());
    };
    let executable = changed.get(name).unwrap_or(original);
    let mut memory = executable.memory()?;
    if target == Target::Standalone && has_loader(game) {
        standalone::deliver(game, program, tables, &mut memory, packed)?;
    }
    patches.iter().try_for_each(|patch| memory.apply(patch))?;
    packed.warnings.extend(memory.torn.first().map(|at| {
        format!(
            "a patch leaves the byte at ${at:X}, which is half of a segment. That does no harm \
             unless the game still uses it"
        )
    }));
    if memory != executable.memory()? {
        packed.files.insert(name, executable.with_memory(&memory)?);
    }
    Ok(())
}

/// Any other game reads its loose tables itself.
fn has_loader(game: &Game) -> bool {
    game.script().is_some() || game.identity.profile().is_some_and(|profile| profile.ckpatch)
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

fn for_omnispeak(game: &Game, tables: &[TableState<'_>], patches: &[Patch], packed: &mut Packed) {
    if !patches.is_empty() {
        let warning = "Omnispeak does not read the EXE, so the edits to it and the patches are \
                       left out. Pack for DOS to have them";
        packed.warnings.push(warning.into());
    }
    let files = &mut packed.files;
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
