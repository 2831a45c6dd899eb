//! Decodes a graphics or audio archive whose tables have been found, and tells what its chunks are.

use huff_core::Dictionary;

use super::content::{Content, OpenedArchive};
use super::layout::{self, Hints, Layout};
use super::names::{DataFile, Role};
use super::pair::Pairing;
use super::probe::Probe;
use super::programs::{Program, mentions};
use super::sections::Sections;
use super::sources::Sources;
use crate::archive::chunked::Chunked;
use crate::archive::huffman_chunks::{PairedDictionary, Sizing};
use crate::archive::offsets::OffsetTable;
use crate::archive::omnispeak_info::GraphicsInfo;
use crate::limits::Allowance;
use crate::{Archive, Format, Result, Table, TableKind, engine};

/// Decodes `data`, the bytes of `file`, with the tables in `pairing`.
pub(super) fn decode(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    pairing: Pairing,
    allowance: &Allowance,
) -> Result<OpenedArchive> {
    let Pairing { offsets, dictionary, tables } = pairing;
    let OpenedArchive { mut archive, content } = match dictionary {
        Some(dictionary) if file.role == Role::Graphics => {
            let stays_plain = must_stay_plain(sources, &dictionary.dictionary, &tables);
            decode_graphics(sources, file, data, offsets, dictionary, stays_plain, allowance)?
        }
        dictionary => decode_audio(sources, file, data, offsets, dictionary, allowance)?,
    };
    archive.tables = tables;
    Ok(OpenedArchive { archive, content })
}

/// Whether the game copies the chunks of its graphics without decoding them. That is so if they are
/// not compressed, and if the game has no dictionary or its EXE never opens the one that it has.
fn must_stay_plain(sources: &Sources<'_>, dictionary: &Dictionary, tables: &[Table]) -> bool {
    let Some(table) = tables.iter().find(|table| table.kind == TableKind::Dictionary) else {
        return true;
    };
    let is_loaded =
        sources.script.is_some() || table.places.iter().any(|place| place.in_executable);
    if is_loaded || dictionary.to_bytes() != Dictionary::trivial().to_bytes() {
        return false;
    }
    // An engine that reads its offsets from a file would name the dictionary's file too.
    let mut executables = sources.programs.iter().filter_map(Program::readable);
    executables.any(|program| mentions(program, "GAHEAD") && !mentions(program, "GADICT"))
}

fn decode_graphics(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    offsets: OffsetTable,
    dictionary: PairedDictionary,
    stays_plain: bool,
    allowance: &Allowance,
) -> Result<OpenedArchive> {
    // Tiles do not state their size, so the layout must be known before the chunks can be decoded.
    let probe = Probe { data, table: &offsets, decoder: &dictionary.decoder };
    let hints = Hints {
        usual_background_count: engine::find_game(&file.id)
            .and_then(|(_, profile)| profile.background_tiles),
        info_files: &GraphicsInfo::all(sources.files, &file.id),
        tile_boundaries: sources.options.headers.as_ref().and_then(|facts| facts.tile_boundaries),
        corrections: sources.options.corrections(),
    };
    let layout = Layout::infer(&probe, &hints);

    let indices = 0..offsets.slots.len();
    let sizings = match &layout {
        Some(layout) => indices.map(|index| layout.sizing(index)).collect(),
        None => indices.map(|index| layout::guess_sizing(&probe, index)).collect(),
    };
    let (mut writer, chunks) =
        Chunked::read_huffman(data, offsets, dictionary, sizings, allowance)?;
    writer.stays_plain = stays_plain;
    let archive = Archive::new(&file.name, Format::Graphics, writer, chunks);
    Ok(OpenedArchive { archive, content: Content::Graphics(layout) })
}

fn decode_audio(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    offsets: OffsetTable,
    dictionary: Option<PairedDictionary>,
    allowance: &Allowance,
) -> Result<OpenedArchive> {
    let (writer, chunks) = match dictionary {
        Some(dictionary) => {
            let sizings = vec![Sizing::Sound; offsets.slots.len()];
            Chunked::read_huffman(data, offsets, dictionary, sizings, allowance)?
        }
        None => Chunked::read_plain(data, offsets, allowance)?,
    };
    let archive = Archive::new(&file.name, Format::Audio, writer, chunks);
    let sections = Sections::find(&archive, sources, &file.id);
    Ok(OpenedArchive { archive, content: Content::Audio(sections) })
}
