//! Puts the tables and patches of a packed game where its target will read them.
//!
//! A table is called loose if it lies in a file of its own instead of in the EXE.
//!
//! | Module | Job |
//! | --- | --- |
//! | `support` | Refuses a target that cannot run the game |
//! | `additions` | Refuses the additions that a target cannot take |
//! | `ignored` | Warns of the edits to the EXE that do not reach a port |
//! | `dos` | Writes into the game's own EXE |
//! | `ckpatch` | Writes loose tables and a script for CKPatch |
//! | `standalone` | Applies a mod's script to the EXE, so that it needs no loader |
//! | `omnispeak` | Writes loose tables and a mod file for Omnispeak |
//! | `wolf4sdl` | Gives the files the names that Wolf4SDL expects |
//! | `ecwolf` | Writes a pk3 with only the edits, in place of the game's files |
//! | `slots` | Finds the place that the EXE has for each table |

mod additions;
mod ckpatch;
mod dos;
pub(super) mod ecwolf;
mod ignored;
mod omnispeak;
pub(super) mod slots;
mod standalone;
mod support;
mod wolf4sdl;

pub(super) use support::check_support;

use super::{Editor, Game, PackOptions, Packed, Target};
use crate::detect::names::Role;
use crate::detect::sources::{loose_stems, table_command};
use crate::exe::Patch;
use crate::{Archive, Files, Format, Result, Table, TableKind};

/// The length of a loose dictionary. Omnispeak and many tools expect it to end in 4 spare bytes.
const LOOSE_DICTIONARY_LEN: usize = 1024;

/// A table of an archive, with the bytes that it is to hold in the packed game.
pub(super) struct PackedTable<'a> {
    pub archive: &'a Archive,
    /// The table as it was found in the game, with its places.
    pub original: &'a Table,
    pub bytes: Vec<u8>,
}

impl PackedTable<'_> {
    pub fn kind(&self) -> TableKind {
        self.original.kind
    }

    pub fn is_changed(&self) -> bool {
        self.bytes != self.original.bytes
    }

    fn is_loose(&self) -> bool {
        !is_in_executable(self.original)
    }

    fn role(&self) -> Role {
        role_of(self.archive)
    }

    /// The name of the CKPatch command that loads this table, if there is one.
    fn load_command(&self) -> Option<&'static str> {
        table_command(self.role(), self.kind())
    }

    /// The file to name in a message about this table.
    fn file(&self) -> &str {
        &self.original.places[0].file
    }

    /// Writes this table as the loose file `name`. If that file held the table before and is long
    /// enough, it is left alone, so that it keeps whatever else it holds.
    fn write_loose(&self, name: &str, files: &mut Files) {
        let mut bytes = self.bytes.clone();
        if self.kind() == TableKind::Dictionary {
            bytes.resize(LOOSE_DICTIONARY_LEN, 0);
        }
        let mut places = self.original.places.iter();
        let holds_table =
            places.any(|place| place.offset == 0 && place.file.eq_ignore_ascii_case(name));
        if !holds_table || files.get(name).is_none_or(|file| file.len() < bytes.len()) {
            files.replace(name, bytes);
        }
    }
}

/// Whether any executable holds a copy of `table`.
fn is_in_executable(table: &Table) -> bool {
    table.places.iter().any(|place| place.in_executable)
}

/// The role of an archive's file, from which the names of its tables follow.
fn role_of(archive: &Archive) -> Role {
    match archive.format {
        Format::Graphics => Role::Graphics,
        Format::Audio => Role::Audio,
        Format::Maps => Role::Maps,
        _ => Role::Dave,
    }
}

/// Whether the game needs CKPatch to use a loose table. Any other game reads such tables itself.
fn uses_loader(game: &Game) -> bool {
    game.script().is_some() || game.identity.profile().is_some_and(|profile| profile.has_ckpatch)
}

/// Puts the `tables` and the `patches` for the EXE into `packed`, in the form that the target reads.
pub(super) fn deliver(
    editor: &Editor<'_>,
    options: &PackOptions,
    tables: &[PackedTable<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) -> Result<()> {
    let game = editor.game;
    let target = options.target;
    let executables = dos::store_tables(game, options, tables, &mut packed.files)?;
    if options.rebuilds_engine {
        write_tables_for_linking(game, tables, &mut packed.files);
    }

    match (target, game.script()) {
        (Target::CkPatch, _) => ckpatch::deliver(game, tables, patches, packed)?,
        (Target::Omnispeak, _) => omnispeak::deliver(editor, options, tables, packed)?,
        (Target::Wolf4Sdl, _) => wolf4sdl::deliver(packed)?,
        (Target::EcWolf, _) => unreachable!("a pk3 is made from the edits, and not from archives"),
        (Target::Dos, Some(script)) if patches.is_empty() => {
            packed.command = ckpatch::start_command(game, script);
        }
        // The game's script could write over patches in the EXE, so they go at its end instead.
        (Target::Dos, Some(_)) => ckpatch::write_script(game, Vec::new(), patches, packed)?,
        (Target::Dos, None) if patches.is_empty() => {}
        (Target::Dos, None) | (Target::Standalone, _) => {
            dos::patch_program(game, target, &executables, tables, patches, packed)?;
        }
    }

    if target.is_port() {
        packed.warnings.extend(editor.warning_of_ignored_scripts(target));
    }
    if options.rebuilds_engine {
        return Ok(());
    }
    if target == Target::Dos || (target == Target::Standalone && !uses_loader(game)) {
        dos::warn_of_unread_tables(game, tables, packed);
    }
    if target == Target::Standalone || (target == Target::Dos && game.script().is_none()) {
        dos::warn_of_other_builds(game, tables, patches, packed);
    }
    Ok(())
}

/// Writes each table that lies only in the EXE as a loose file, for a new EXE to be linked with.
fn write_tables_for_linking(game: &Game, tables: &[PackedTable<'_>], files: &mut Files) {
    for table in tables {
        if table.original.places.iter().any(|place| !place.in_executable) {
            continue;
        }
        // The tables of the graphics have a name for each video card.
        let stems = loose_stems(table.role(), table.kind());
        let video_card = table.archive.file.get(..3).unwrap_or_default().to_ascii_uppercase();
        let for_video_card = stems.iter().find(|stem| stem.starts_with(&video_card));
        if let Some(stem) = for_video_card.or(stems.first()) {
            table.write_loose(&format!("{stem}.{}", game.id()), files);
        }
    }

    // Keen's engine takes the tiles' properties from the end of its map header.
    let table_of = |kind: TableKind| tables.iter().find(|table| table.kind() == kind);
    if let Some(header) = table_of(TableKind::MapHeader)
        && let Some(properties) = table_of(TableKind::TileProperties)
        && !properties.is_loose()
    {
        let name = format!("{}.{}", loose_stems(Role::Maps, TableKind::MapHeader)[0], game.id());
        files.replace(&name, [&header.bytes[..], &properties.bytes].concat());
    }
}
