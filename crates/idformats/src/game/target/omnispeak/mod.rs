//! Writes a game's tables and archives under the names that Omnispeak expects, with a mod file.
//!
//! | Module | Job |
//! | --- | --- |
//! | `mod_file` | Puts the mod file together |
//! | `settings`, `actions` | Turn the edits to the EXE into its variables and its actions |
//! | `variables`, `tokens` | Read the files in which the user's Omnispeak has its names for those |

mod actions;
mod mod_file;
mod settings;
mod tokens;
mod variables;

pub(super) use mod_file::ModFile;

use super::PackedTable;
use crate::asset::planar::Video;
use crate::detect::names::Role;
use crate::detect::sources::loose_stems;
use crate::error::check_at_most;
use crate::game::{Editor, PackOptions, Packed};
use crate::{Format, Result, TableKind};

/// The most chunks that Omnispeak has room for in each archive.
const MAX_GRAPHICS_CHUNKS: usize = 8_192;
const MAX_AUDIO_CHUNKS: usize = 256;

/// Writes every table that Omnispeak reads as a loose file, the layout of each archive that has
/// grown, and the mod file.
pub(super) fn deliver(
    editor: &Editor<'_>,
    options: &PackOptions,
    tables: &[PackedTable<'_>],
    packed: &mut Packed,
) -> Result<()> {
    let game = editor.game;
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
    check_chunk_counts(editor)?;
    editor.add_info_files(&options.port_files, &mut packed.files)?;

    if let Some(mod_file) = ModFile::new(editor, &options.port_files)? {
        for (name, bytes) in mod_file.files.iter() {
            packed.files.replace(name, bytes.to_vec());
        }
    }
    Ok(())
}

/// Refuses an archive that has gained more chunks than Omnispeak has room for.
fn check_chunk_counts(editor: &Editor<'_>) -> Result<()> {
    for (number, archive) in editor.game.archives.iter().enumerate() {
        let added_count = editor.added_chunks(number).len();
        let allowed =
            if archive.format == Format::Audio { MAX_AUDIO_CHUNKS } else { MAX_GRAPHICS_CHUNKS };
        if added_count > 0 {
            let count = archive.outline().len() + added_count;
            let remedy = "Remove some additions. A tile takes one chunk, and an effect three";
            check_at_most(count, allowed, "chunks", remedy)
                .map_err(|error| error.in_file(&archive.file))?;
        }
    }
    Ok(())
}

/// The name, without its extension, of the file from which Omnispeak reads a table.
fn table_stem(table: &PackedTable<'_>) -> &'static str {
    match (table.role(), table.kind()) {
        (Role::Audio, TableKind::Offsets) => "AUDIOHHD",
        (role, kind) => loose_stems(role, kind)[0],
    }
}
