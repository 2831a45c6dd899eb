//! Pairs graphics and audio archives with their offset tables and dictionaries, by decoding.

use huff_core::{Decoder, Dictionary};

use super::Content;
use super::find_offsets::{self, Offsets};
use super::layout::{self, Hints, Layout};
use super::names::{DataFile, Role};
use super::probe::Probe;
use super::sections::Sections;
use super::sources::{self, Candidate, Sources};
use crate::archive::chunked::{self, Sizing, without_marker};
use crate::archive::info::GraphicsInfo;
use crate::archive::offsets::OffsetTable;
use crate::asset::{AdlibSound, Music, PcSound};
use crate::engine;
use crate::limits::Budget;
use crate::{Archive, Error, ErrorKind, Format, Result, TableKind};

/// The percentage of chunks that must decode. A table without its closing entry has not shown that
/// it belongs to this file, so more is asked of it.
const MIN_FIT: usize = 50;
const MIN_FIT_UNCLOSED: usize = 80;

pub(crate) fn open(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    budget: &mut Budget,
) -> Result<(Archive, Content)> {
    open_with(sources, file, data, budget, false).or_else(|error| match error.kind() {
        ErrorKind::MissingTable | ErrorKind::Mismatch
            if sources.options.corrections().tables_may_close_early =>
        {
            open_with(sources, file, data, budget, true).map_err(|_| error)
        }
        _ => Err(error),
    })
}

fn open_with(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    budget: &mut Budget,
    thorough: bool,
) -> Result<(Archive, Content)> {
    let (offsets, misfit) = find_offsets::find(sources, file, data, thorough)?;
    let offsets_table = |chosen: &Offsets<'_>| {
        let bytes = &chosen.candidate.bytes[..chosen.table.byte_len()];
        sources::table(TableKind::Offsets, bytes, offsets.iter().map(|o| &o.candidate))
    };
    if file.role == Role::PlainAudio {
        let chosen = offsets.iter().find(|o| fits_plain(&o.table, data));
        let chosen = chosen
            .ok_or_else(|| misfit.unwrap_or_else(|| mismatch(sources, file, &offsets, &[])))?;
        let mut archive = Archive::new(
            &file.name,
            Format::Audio,
            chunked::read_plain(data, chosen.table.clone(), budget)?,
        );
        archive.tables = vec![offsets_table(chosen)];
        let sections = Sections::find(&archive, sources, &file.id);
        return Ok((archive, Content::Audio(sections)));
    }

    let tiles = file.role == Role::Graphics;
    let dictionaries = sources.dictionaries(file)?;
    let mut best: Option<(usize, &Offsets<'_>, usize, Decoder)> = None;
    for (i, (_, dictionary)) in dictionaries.iter().enumerate() {
        let decoder = Decoder::new(dictionary);
        for candidate in &offsets {
            let fit = fit(&Probe { data, table: &candidate.table, decoder: &decoder }, tiles);
            if fit > best.as_ref().map_or(0, |best| best.0) {
                best = Some((fit, candidate, i, decoder.clone()));
            }
        }
        if best.as_ref().is_some_and(|best| best.0 == 100) {
            break;
        }
    }
    let tried = || dictionaries.iter().map(|(candidate, _)| candidate).collect::<Vec<_>>();
    let (_, chosen, i, decoder) =
        best.ok_or_else(|| misfit.unwrap_or_else(|| mismatch(sources, file, &offsets, &tried())))?;
    let (candidate, dictionary) = &dictionaries[i];

    let probe = Probe { data, table: &chosen.table, decoder: &decoder };
    let background_tiles = engine::find(&file.id).and_then(|(_, profile)| profile.background_tiles);
    let stated = GraphicsInfo::all(sources.files, &file.id);
    let hints =
        Hints { background_tiles, stated: &stated, corrections: sources.options.corrections() };
    let layout = tiles.then(|| Layout::infer(&probe, &hints)).flatten();
    let sizing = |index| match &layout {
        Some(layout) => layout.sizing(index),
        None if tiles => layout::guess_sizing(&probe, index),
        None => Sizing::Sound,
    };
    let sizings = (0..chosen.table.slots.len()).map(sizing).collect();
    let read =
        chunked::read_huffman(data, chosen.table.clone(), dictionary.clone(), sizings, budget)?;
    let mut archive =
        Archive::new(&file.name, if tiles { Format::Graphics } else { Format::Audio }, read);
    let dictionary =
        sources::table(TableKind::Dictionary, &candidate.bytes[..Dictionary::SIZE], tried());
    archive.tables = vec![offsets_table(chosen), dictionary];
    let content = match tiles {
        true => Content::Graphics(layout),
        false => Content::Audio(Sections::find(&archive, sources, &file.id)),
    };
    Ok((archive, content))
}

/// The probe's fit, or 0 if that is too poor.
fn fit(probe: &Probe<'_>, tiles: bool) -> usize {
    let fit = probe.fit(tiles);
    let has_tail = probe.table.end < probe.data.len();
    let tail = Probe { table: &probe.table.of_tail(probe.data.len()), ..*probe };
    let enough = if probe.table.has_closing_entry && !has_tail {
        fit >= MIN_FIT
    } else if has_tail && tail.points(0, tiles) > 0 {
        // That is no tail, but the last chunk of a table without a closing entry.
        false
    } else {
        // Another version's table may fit the start of the file, but not its end.
        let mut last = probe.present().into_iter().rev().take(2);
        fit >= MIN_FIT_UNCLOSED && last.any(|index| probe.points(index, tiles) > 0)
    };
    if enough { fit } else { 0 }
}

/// Uncompressed chunks prove nothing by decoding, so without a closing entry they must parse.
fn fits_plain(table: &OffsetTable, data: &[u8]) -> bool {
    let chunks = table.spans().map(|(index, _)| without_marker(table.stored(index, data)));
    let chunks: Vec<&[u8]> = chunks.filter(|chunk| !chunk.is_empty()).collect();
    let sound = |c: &&&[u8]| PcSound::fits(c) || AdlibSound::fits(c) || Music::fits(c);
    let percent = chunks.iter().filter(sound).count() * 100 / chunks.len().max(1);
    let tail = without_marker(&data[table.end..]);
    (table.has_closing_entry && table.end == data.len())
        || (!sound(&&tail) && table.discount(percent, chunks.len()) >= MIN_FIT_UNCLOSED)
}

/// Blames only the candidates that were meant as these tables.
fn mismatch(
    sources: &Sources<'_>,
    file: &DataFile,
    offsets: &[Offsets<'_>],
    dictionaries: &[&Candidate<'_>],
) -> Error {
    let offsets: Vec<&Candidate<'_>> = offsets.iter().map(|offsets| &offsets.candidate).collect();
    let mut message = "it does not decode with".to_owned();
    for (kind, candidates, words) in [
        (TableKind::Offsets, &offsets[..], " the offsets in "),
        (TableKind::Dictionary, dictionaries, " and the dictionary in "),
    ] {
        let likely = candidates.iter().filter(|candidate| sources.is_likely(file, kind, candidate));
        let mut names: Vec<&str> = likely.map(|candidate| candidate.place.file.as_str()).collect();
        names.dedup();
        if !names.is_empty() {
            message += &format!("{words}{}", names.join(" or "));
        } else if !candidates.is_empty() {
            return sources.missing(file, kind);
        }
    }
    Error::new(ErrorKind::Mismatch, message).in_file(&file.name)
}
