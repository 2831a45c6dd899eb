//! Decodes a paired archive, and tells what its chunks are.

use super::content::Content;
use super::layout::{self, Hints, Layout};
use super::names::{DataFile, Role};
use super::pair::Pairing;
use super::probe::Probe;
use super::sections::Sections;
use super::sources::Sources;
use crate::archive::chunked::{self, Sizing};
use crate::archive::info::GraphicsInfo;
use crate::limits::Allowance;
use crate::{Archive, Format, Result, engine};

pub(super) fn lay_out(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    pairing: Pairing,
    allowance: &Allowance,
) -> Result<(Archive, Content)> {
    let Pairing { offsets, dictionary, tables } = pairing;
    let count = offsets.slots.len();
    let read = match dictionary {
        Some((dictionary, decoder)) if file.role == Role::Graphics => {
            // Tiles do not state their size, so the layout must come before the decoding.
            let probe = Probe { data, table: &offsets, decoder: &decoder };
            let layout = infer_layout(sources, file, &probe);
            let sizing = |index| match &layout {
                Some(layout) => layout.sizing(index),
                None => layout::guess_sizing(&probe, index),
            };
            let sizings = (0..count).map(sizing).collect();
            let read = chunked::read_huffman(data, offsets, dictionary, sizings, allowance)?;
            let archive = Archive { tables, ..Archive::new(&file.name, Format::Graphics, read) };
            return Ok((archive, Content::Graphics(layout)));
        }
        Some((dictionary, _)) => {
            chunked::read_huffman(data, offsets, dictionary, vec![Sizing::Sound; count], allowance)?
        }
        None => chunked::read_plain(data, offsets, allowance)?,
    };
    let archive = Archive { tables, ..Archive::new(&file.name, Format::Audio, read) };
    let sections = Sections::find(&archive, sources, &file.id);
    Ok((archive, Content::Audio(sections)))
}

fn infer_layout(sources: &Sources<'_>, file: &DataFile, probe: &Probe<'_>) -> Option<Layout> {
    let hints = Hints {
        background_tiles: engine::find(&file.id).and_then(|(_, profile)| profile.background_tiles),
        stated: &GraphicsInfo::all(sources.files, &file.id),
        corrections: sources.options.corrections(),
    };
    Layout::infer(probe, &hints)
}
