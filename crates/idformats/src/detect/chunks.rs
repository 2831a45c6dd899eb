//! Decodes a graphics or audio archive whose tables have been found, and tells what its chunks are.

use super::content::{Content, OpenedArchive};
use super::layout::{self, Hints, Layout};
use super::names::{DataFile, Role};
use super::pair::{PairedDictionary, Pairing};
use super::probe::Probe;
use super::sections::Sections;
use super::sources::Sources;
use crate::archive::chunked::Chunked;
use crate::archive::huffman_chunks::Sizing;
use crate::archive::offsets::OffsetTable;
use crate::archive::omnispeak_info::GraphicsInfo;
use crate::limits::Allowance;
use crate::{Archive, Format, Result, engine};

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
            decode_graphics(sources, file, data, offsets, dictionary, allowance)?
        }
        dictionary => decode_audio(sources, file, data, offsets, dictionary, allowance)?,
    };
    archive.tables = tables;
    Ok(OpenedArchive { archive, content })
}

fn decode_graphics(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    offsets: OffsetTable,
    PairedDictionary { dictionary, decoder }: PairedDictionary,
    allowance: &Allowance,
) -> Result<OpenedArchive> {
    // Tiles do not state their size, so the layout must be known before the chunks can be decoded.
    let probe = Probe { data, table: &offsets, decoder: &decoder };
    let hints = Hints {
        usual_background_count: engine::find_game(&file.id)
            .and_then(|(_, profile)| profile.background_tiles),
        info_files: &GraphicsInfo::all(sources.files, &file.id),
        corrections: sources.options.corrections(),
    };
    let layout = Layout::infer(&probe, &hints);

    let indices = 0..offsets.slots.len();
    let sizings = match &layout {
        Some(layout) => indices.map(|index| layout.sizing(index)).collect(),
        None => indices.map(|index| layout::guess_sizing(&probe, index)).collect(),
    };
    let (writer, chunks) = Chunked::read_huffman(data, offsets, dictionary, sizings, allowance)?;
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
        Some(PairedDictionary { dictionary, .. }) => {
            let sizings = vec![Sizing::Sound; offsets.slots.len()];
            Chunked::read_huffman(data, offsets, dictionary, sizings, allowance)?
        }
        None => Chunked::read_plain(data, offsets, allowance)?,
    };
    let archive = Archive::new(&file.name, Format::Audio, writer, chunks);
    let sections = Sections::find(&archive, sources, &file.id);
    Ok(OpenedArchive { archive, content: Content::Audio(sections) })
}
