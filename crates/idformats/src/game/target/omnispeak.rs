//! Writes a game's tables and archives under the names that Omnispeak expects.

use super::PackedTable;
use crate::TableKind;
use crate::asset::planar::Video;
use crate::detect::names::Role;
use crate::detect::sources::loose_stems;
use crate::exe::Patch;
use crate::game::{Game, Packed};

/// Writes every table that Omnispeak reads as a loose file, and warns if `patches` are lost.
pub(super) fn deliver(
    game: &Game,
    tables: &[PackedTable<'_>],
    patches: &[Patch],
    packed: &mut Packed,
) {
    if !patches.is_empty() {
        let warning = "Omnispeak does not read the EXE, so your edits to the EXE and your patches \
            are left out. Pack for DOS to include them";
        packed.warnings.push(warning.into());
    }

    let extension = game.id();
    for table in tables {
        if game.video(table.archive) == Some(Video::Cga) {
            continue;
        }
        let archive_stem = match table.role() {
            Role::Audio => "AUDIO",
            Role::Graphics => "EGAGRAPH",
            Role::Maps => "GAMEMAPS",
            _ => continue,
        };
        table.write_loose(&format!("{}.{extension}", table_stem(table)), &mut packed.files);

        // Omnispeak reads no script, so a renamed archive is needed under its stock name too.
        let archive = packed.files.get(&table.archive.file).unwrap_or_default().to_vec();
        packed.files.replace(&format!("{archive_stem}.{extension}"), archive);
    }
}

/// The name, without its extension, of the file from which Omnispeak reads a table.
fn table_stem(table: &PackedTable<'_>) -> &'static str {
    match (table.role(), table.kind()) {
        (Role::Audio, TableKind::Offsets) => "AUDIOHHD",
        (role, kind) => loose_stems(role, kind)[0],
    }
}
