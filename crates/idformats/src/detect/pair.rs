//! Pairs a graphics or audio archive with its offset table and dictionary, by trying to decode it.

use std::sync::Arc;

use huff_core::{Decoder, Dictionary};

use super::blame;
use super::find_offsets::{self, Findings, OffsetsCandidate, Search};
use super::names::{DataFile, Role};
use super::probe::{Probe, Score};
use super::sources::{self, Candidate, DictionaryCandidate, Sources};
use crate::archive::huffman_chunks::PairedDictionary;
use crate::archive::offsets::OffsetTable;
use crate::archive::without_marker;
use crate::asset::{AdlibSound, Music, PcSound};
use crate::{Error, ErrorKind, Result, Table, TableKind};

/// The percentage of chunks that must decode with a table that closes with the file's length.
const MIN_FIT: usize = 50;
/// The percentage of chunks that must decode with any other table. More is asked of such a table,
/// because nothing else shows that it belongs to the file.
const MIN_FIT_UNCLOSED: usize = 80;
/// The number of chunks at the end of a file among which one must decode with such a table.
const LAST_CHUNKS_TESTED: usize = 2;

/// The tables with which an archive decodes.
pub(super) struct Pairing {
    pub offsets: OffsetTable,
    /// The dictionary, or `None` for audio that is not compressed.
    pub dictionary: Option<PairedDictionary>,
    /// The bytes and places of the offset table and the dictionary.
    pub tables: Vec<Table>,
}

/// Finds the tables for `data`, the bytes of `file`.
pub(super) fn find(sources: &Sources<'_>, file: &DataFile, data: &[u8]) -> Result<Pairing> {
    let error = match find_with_search(sources, file, data, Search::Quick) {
        Ok(pairing) => return Ok(pairing),
        Err(error) => error,
    };

    // If a thorough search fails too, the first error is the one to report.
    if matches!(error.kind(), ErrorKind::MissingTable | ErrorKind::Mismatch)
        && sources.options.corrections().tables_may_close_early
        && let Ok(pairing) = find_with_search(sources, file, data, Search::Thorough)
    {
        return Ok(pairing);
    }
    pair_plain_graphics(sources, file, data).ok_or(error)
}

/// Finds the offsets for graphics that are not compressed, and so come without a dictionary.
///
/// A source mod may store its chunks like that, with their usual size prefixes. The dictionary in
/// which every byte is its own code reads them.
fn pair_plain_graphics(sources: &Sources<'_>, file: &DataFile, data: &[u8]) -> Option<Pairing> {
    // A script runs a stock engine, which needs a dictionary.
    let may_be_plain = sources.options.corrections().graphics_may_be_plain
        && file.role == Role::Graphics
        && sources.script.is_none();
    if !may_be_plain {
        return None;
    }

    // The caller has met any error in finding the offsets already.
    let candidates = find_offsets::find(sources, file, data, Search::Quick).ok()?.candidates;
    let dictionary = Dictionary::trivial();
    let decoder = Arc::new(Decoder::new(&dictionary));
    let offsets = candidates.iter().find(|offsets| {
        let probe = Probe { data, table: &offsets.table, decoder: &decoder };
        let percent = probe.fit_percent(file.role);
        percent >= MIN_FIT_UNCLOSED && is_good_enough(&probe, file.role, percent)
    })?;
    Some(Pairing {
        offsets: offsets.table.clone(),
        dictionary: Some(PairedDictionary { dictionary, decoder }),
        tables: vec![offsets_table(offsets, &candidates)],
    })
}

fn find_with_search(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    search: Search,
) -> Result<Pairing> {
    let Findings { candidates, misfit } = find_offsets::find(sources, file, data, search)?;
    let mut dictionaries = Vec::new();
    let pairing = if file.role == Role::PlainAudio {
        pair_plain(data, &candidates)
    } else {
        dictionaries = sources.dictionaries(file)?;
        pair_huffman(data, file.role, &candidates, &dictionaries)
    };

    match (pairing, misfit) {
        (Some(pairing), _) => Ok(pairing),
        (None, Some(misfit)) => Err(misfit),
        (None, None) => Err(mismatch_error(sources, file, &candidates, &dictionaries)),
    }
}

/// Takes the first of `candidates` that fits an archive of uncompressed audio.
fn pair_plain(data: &[u8], candidates: &[OffsetsCandidate<'_>]) -> Option<Pairing> {
    let offsets = candidates.iter().find(|offsets| fits_plain_audio(&offsets.table, data))?;
    let tables = vec![offsets_table(offsets, candidates)];
    Some(Pairing { offsets: offsets.table.clone(), dictionary: None, tables })
}

/// Takes the offset table and the dictionary with which the most chunks decode. On a tie the
/// earlier pair wins.
fn pair_huffman(
    data: &[u8],
    role: Role,
    candidates: &[OffsetsCandidate<'_>],
    dictionaries: &[DictionaryCandidate<'_>],
) -> Option<Pairing> {
    let mut best_percent = 0;
    let mut best = None;
    for dictionary in dictionaries {
        let decoder = Arc::new(Decoder::new(&dictionary.dictionary));
        for offsets in candidates {
            let probe = Probe { data, table: &offsets.table, decoder: &decoder };
            let percent = probe.fit_percent(role);
            if percent > best_percent && is_good_enough(&probe, role, percent) {
                best_percent = percent;
                best = Some((offsets, dictionary, Arc::clone(&decoder)));
            }
        }
        if best_percent == 100 {
            break;
        }
    }

    let (offsets, dictionary, decoder) = best?;
    Some(Pairing {
        offsets: offsets.table.clone(),
        dictionary: Some(PairedDictionary { dictionary: dictionary.dictionary.clone(), decoder }),
        tables: vec![offsets_table(offsets, candidates), dictionary.to_table(dictionaries)],
    })
}

/// Makes the table for the `chosen` offsets, with the place of every equal candidate.
fn offsets_table(chosen: &OffsetsCandidate<'_>, candidates: &[OffsetsCandidate<'_>]) -> Table {
    let bytes = &chosen.source.bytes[..chosen.table.byte_len()];
    let copies = candidates.iter().map(|offsets| &offsets.source);
    sources::locate_table(TableKind::Offsets, bytes, copies)
}

/// Whether the probe's tables can be accepted, given that `percent` of the chunks decode with them.
fn is_good_enough(probe: &Probe<'_>, role: Role, percent: usize) -> bool {
    let data_len = probe.data.len();
    if probe.table.closes_at(data_len) {
        return percent >= MIN_FIT;
    }

    // A tail that decodes is no tail, but the last chunk of a table without a closing entry.
    if probe.table.end < data_len {
        let tail_probe = Probe { table: &probe.table.tail_as_chunk(data_len), ..*probe };
        if tail_probe.score(0, role) != Score::Bad {
            return false;
        }
    }

    // Another version's table may fit the start of the file, but not its end.
    let mut last_chunks = probe.present_chunks().into_iter().rev().take(LAST_CHUNKS_TESTED);
    percent >= MIN_FIT_UNCLOSED && last_chunks.any(|index| probe.score(index, role) != Score::Bad)
}

/// Whether `table` fits an archive of uncompressed audio.
///
/// There is no decoding that could prove it. So unless the table closes with the file's length,
/// most chunks must parse as sounds, and the tail must not.
fn fits_plain_audio(table: &OffsetTable, data: &[u8]) -> bool {
    if table.closes_at(data.len()) {
        return true;
    }
    if is_sound_or_song(without_marker(&data[table.end..])) {
        return false;
    }

    let chunks: Vec<&[u8]> = table
        .spans()
        .map(|(index, _)| without_marker(table.stored(index, data)))
        .filter(|chunk| !chunk.is_empty())
        .collect();
    let parsed_count = chunks.iter().filter(|chunk| is_sound_or_song(chunk)).count();
    let percent = parsed_count * 100 / chunks.len().max(1);
    table.percent_with_outside_entries(percent, chunks.len()) >= MIN_FIT_UNCLOSED
}

fn is_sound_or_song(chunk: &[u8]) -> bool {
    PcSound::matches_chunk(chunk) || AdlibSound::matches_chunk(chunk) || Music::matches_chunk(chunk)
}

/// The error for an archive that decodes with none of the candidates.
///
/// Only candidates that were meant as these tables are named. If there are none, the table counts
/// as missing. `dictionaries` is empty for an archive that needs none.
fn mismatch_error(
    sources: &Sources<'_>,
    file: &DataFile,
    offsets: &[OffsetsCandidate<'_>],
    dictionaries: &[DictionaryCandidate<'_>],
) -> Error {
    let tried = offsets.iter().map(|candidate| &candidate.source);
    let Some(names) = files_to_blame(sources, file, TableKind::Offsets, tried) else {
        return blame::missing_table(sources, file, TableKind::Offsets);
    };
    let mut message = format!("it does not decode with the offsets in {names}");

    if !dictionaries.is_empty() {
        let tried = dictionaries.iter().map(|candidate| &candidate.source);
        let Some(names) = files_to_blame(sources, file, TableKind::Dictionary, tried) else {
            return blame::missing_table(sources, file, TableKind::Dictionary);
        };
        message += &format!(" and the dictionary in {names}");
    }
    Error::new(ErrorKind::Mismatch, message).in_file(&file.name)
}

/// Lists the files of those `candidates` that were meant as this table, or returns `None` if none
/// was.
fn files_to_blame<'a>(
    sources: &Sources<'_>,
    file: &DataFile,
    kind: TableKind,
    candidates: impl Iterator<Item = &'a Candidate<'a>>,
) -> Option<String> {
    let mut names: Vec<&str> = candidates
        .filter(|candidate| blame::is_meant_as(sources, file, kind, candidate))
        .map(|candidate| candidate.place.file.as_str())
        .collect();
    names.dedup();
    if names.is_empty() { None } else { Some(names.join(" or ")) }
}
