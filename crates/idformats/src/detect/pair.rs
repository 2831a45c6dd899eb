//! Pairs graphics and audio archives with their offset tables and dictionaries, by decoding.

use huff_core::{Decoder, Dictionary};

use super::find_offsets::{self, Offsets, Search};
use super::names::{DataFile, Role};
use super::probe::Probe;
use super::sources::{self, Candidate, Sources};
use crate::archive::chunked::without_marker;
use crate::archive::offsets::OffsetTable;
use crate::asset::{AdlibSound, Music, PcSound};
use crate::{Error, ErrorKind, Result, Table, TableKind};

/// The percentage of chunks that must decode. A table without its closing entry has not shown that
/// it belongs to this file, so more is asked of it.
const MIN_FIT: usize = 50;
const MIN_FIT_UNCLOSED: usize = 80;

/// The tables with which an archive decodes.
pub(super) struct Pairing {
    pub offsets: OffsetTable,
    /// Plain audio has none.
    pub dictionary: Option<(Dictionary, Decoder)>,
    /// Both, with their places.
    pub tables: Vec<Table>,
}

pub(super) fn find(sources: &Sources<'_>, file: &DataFile, data: &[u8]) -> Result<Pairing> {
    let pair = |search: Search| {
        let (offsets, misfit) = find_offsets::find(sources, file, data, search)?;
        match file.role {
            Role::PlainAudio => pair_plain(sources, file, data, &offsets, misfit),
            _ => pair_huffman(sources, file, data, &offsets, misfit),
        }
    };
    pair(Search::Quick).or_else(|error| {
        let may_help = matches!(error.kind(), ErrorKind::MissingTable | ErrorKind::Mismatch)
            && sources.options.corrections().tables_may_close_early;
        may_help.then(|| pair(Search::Thorough).ok()).flatten().ok_or(error)
    })
}

/// `misfit` is the error to give, should no candidate fit.
fn pair_plain(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    candidates: &[Offsets<'_>],
    misfit: Option<Error>,
) -> Result<Pairing> {
    let Some(chosen) = candidates.iter().find(|offsets| fits_plain(&offsets.table, data)) else {
        return Err(misfit.unwrap_or_else(|| mismatch(sources, file, candidates, &[])));
    };
    let tables = vec![offsets_table(chosen, candidates)];
    Ok(Pairing { offsets: chosen.table.clone(), dictionary: None, tables })
}

fn pair_huffman(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    candidates: &[Offsets<'_>],
    misfit: Option<Error>,
) -> Result<Pairing> {
    let dictionaries = sources.dictionaries(file)?;
    let tried: Vec<&Candidate<'_>> = dictionaries.iter().map(|(place, _)| place).collect();
    let mut best_fit = 0;
    let mut best = None;
    for (place, dictionary) in &dictionaries {
        let decoder = Decoder::new(dictionary);
        for offsets in candidates {
            let fit = fit(&Probe { data, table: &offsets.table, decoder: &decoder }, file.role);
            if fit > best_fit {
                best_fit = fit;
                best = Some((offsets, place, (dictionary.clone(), decoder.clone())));
            }
        }
        if best_fit == 100 {
            break;
        }
    }
    let Some((chosen, place, dictionary)) = best else {
        return Err(misfit.unwrap_or_else(|| mismatch(sources, file, candidates, &tried)));
    };
    let tables = vec![
        offsets_table(chosen, candidates),
        sources::table(TableKind::Dictionary, &place.bytes[..Dictionary::SIZE], tried),
    ];
    Ok(Pairing { offsets: chosen.table.clone(), dictionary: Some(dictionary), tables })
}

fn offsets_table(chosen: &Offsets<'_>, candidates: &[Offsets<'_>]) -> Table {
    let bytes = &chosen.candidate.bytes[..chosen.table.byte_len()];
    sources::table(TableKind::Offsets, bytes, candidates.iter().map(|offsets| &offsets.candidate))
}

/// The probe's fit, or 0 if that is too poor.
fn fit(probe: &Probe<'_>, role: Role) -> usize {
    let fit = probe.fit(role);
    let has_tail = probe.table.end < probe.data.len();
    let tail = Probe { table: &probe.table.of_tail(probe.data.len()), ..*probe };
    let enough = if probe.table.has_closing_entry && !has_tail {
        fit >= MIN_FIT
    } else if has_tail && tail.points(0, role) > 0 {
        // That is no tail, but the last chunk of a table without a closing entry.
        false
    } else {
        // Another version's table may fit the start of the file, but not its end.
        let mut last = probe.present().into_iter().rev().take(2);
        fit >= MIN_FIT_UNCLOSED && last.any(|index| probe.points(index, role) > 0)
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
