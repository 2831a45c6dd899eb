//! Pairs graphics and audio archives with their offset tables and dictionaries, by decoding.

use huff_core::{Decoder, Dictionary};

use super::Content;
use super::layout::{self, Layout};
use super::names::{DataFile, Role};
use super::probe::Probe;
use super::sources::{self, Candidate, Sources};
use crate::archive::chunked::{self, MAX_STORED, Sizing, without_marker};
use crate::archive::offsets::OffsetTable;
use crate::asset::{AdlibSound, Music, PcSound};
use crate::bytes::number;
use crate::engine;
use crate::error::figure;
use crate::limits::Budget;
use crate::{Archive, Error, ErrorKind, Format, Result, TableKind, exe};

/// The percentage of chunks that must decode. A table without its closing entry has not shown that
/// it belongs to this file, so more is asked of it.
const MIN_FIT: usize = 50;
const MIN_FIT_UNCLOSED: usize = 80;

struct Offsets<'a> {
    candidate: Candidate<'a>,
    table: OffsetTable,
}

pub(crate) fn open(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    budget: &mut Budget,
) -> Result<(Archive, Content)> {
    let (offsets, misfit) = find_offsets(sources, file, data)?;
    let offsets_table = |chosen: &Offsets<'_>| {
        let bytes = &chosen.candidate.bytes[..chosen.table.byte_len()];
        sources::table(TableKind::Offsets, bytes, offsets.iter().map(|o| &o.candidate))
    };
    if file.role == Role::PlainAudio {
        let chosen = offsets.iter().find(|o| fits_plain(&o.table, data));
        let chosen =
            chosen.ok_or_else(|| misfit.unwrap_or_else(|| mismatch(file, &offsets, &[])))?;
        let mut archive = Archive::new(
            &file.name,
            Format::Audio,
            chunked::read_plain(data, chosen.table.clone(), budget)?,
        );
        archive.tables = vec![offsets_table(chosen)];
        return Ok((archive, Content::Audio));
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
        best.ok_or_else(|| misfit.unwrap_or_else(|| mismatch(file, &offsets, &tried())))?;
    let (candidate, dictionary) = &dictionaries[i];

    let probe = Probe { data, table: &chosen.table, decoder: &decoder };
    let background_tiles = engine::find(&file.id).and_then(|(_, profile)| profile.background_tiles);
    let layout = tiles.then(|| Layout::infer(&probe, background_tiles)).flatten();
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
    Ok((archive, if tiles { Content::Graphics(layout) } else { Content::Audio }))
}

/// Every table that the file's length allows; it fails if there is none. The error beside them is
/// the better explanation should none of them decode.
fn find_offsets<'a>(
    sources: &Sources<'a>,
    file: &DataFile,
    data: &[u8],
) -> Result<(Vec<Offsets<'a>>, Option<Error>)> {
    let widths = match (file.role, sources.options.offset_width) {
        (Role::Graphics, Some(width @ 3..=4)) => vec![width],
        (Role::Graphics, Some(_)) => return Err(Error::unsupported("offsets have 3 or 4 bytes")),
        (Role::Graphics, None) => vec![3, 4],
        _ => vec![4, 3],
    };
    let (mut found, mut misfit) = (Vec::new(), None);
    for candidate in sources.loose(file, TableKind::Offsets)? {
        // Read at the wrong width, a table gives absurd figures; the error should quote the right ones.
        let rises = |width: usize| {
            let entries = candidate.bytes.chunks_exact(width).map(number);
            entries
                .clone()
                .zip(entries.skip(1))
                .filter(|(a, b)| a < b && b - a <= MAX_STORED)
                .count()
        };
        let likeliest = widths.iter().max_by_key(|&&width| rises(width));
        for width in &widths {
            match OffsetTable::parse(candidate.bytes, *width, data.len()) {
                Ok(table) => found.push(Offsets { candidate: candidate.clone(), table }),
                Err(error) if Some(width) == likeliest => {
                    let message = format!(
                        "the table in {} does not fit: {}",
                        candidate.place,
                        error.message()
                    );
                    misfit.get_or_insert(Error::new(error.kind(), message));
                }
                Err(_) => {}
            }
        }
    }

    for program in sources.programs {
        let Ok(image) = program.executable.as_ref().map(exe::Executable::image) else { continue };
        for table in
            widths.iter().flat_map(|&width| exe::tables_ending_at(image, data.len(), width))
        {
            let bytes = &image[table.offset..][..table.entries * table.width];
            let place = crate::Place {
                file: program.name.clone(),
                offset: table.offset,
                in_executable: true,
            };
            let parsed = OffsetTable::parse(bytes, table.width, data.len());
            found.extend(
                parsed.map(|table| Offsets { candidate: Candidate { place, bytes }, table }),
            );
        }
    }
    if found.is_empty() {
        let error = misfit.or_else(|| other_length(sources, file, data));
        return Err(error.unwrap_or_else(|| sources.missing(file, TableKind::Offsets)));
    }
    found.sort_by_key(|offsets| !offsets.table.has_closing_entry);
    let misfit = misfit.filter(|_| !found[0].table.has_closing_entry);
    Ok((found, misfit))
}

/// Looks for a table in an EXE that fits the file's start but not its length.
fn other_length(sources: &Sources<'_>, file: &DataFile, data: &[u8]) -> Option<Error> {
    let dictionaries = sources.dictionaries(file).ok()?;
    for program in sources.programs {
        let Ok(executable) = &program.executable else { continue };
        for found in executable.offset_tables(&[]).into_iter().take(16) {
            let bytes = &executable.image()[found.offset..][..found.entries * found.width];
            let Ok(table) = OffsetTable::parse(bytes, found.width, found.data_len) else {
                continue;
            };
            let starts_well = |(_, dictionary): &(_, Dictionary)| {
                let probe = Probe { data, table: &table, decoder: &Decoder::new(dictionary) };
                (0..3).all(|index| probe.points(index, false) == 2)
            };
            if dictionaries.iter().take(16).any(starts_well) {
                let (expected, len) = (figure(found.data_len), figure(data.len()));
                let message = format!(
                    "the table in {} does not fit: it is for a file of {expected} bytes, and this one has {len}",
                    program.name
                );
                return Some(Error::new(ErrorKind::Mismatch, message));
            }
        }
    }
    None
}

/// The probe's fit, or 0 if that is too poor.
fn fit(probe: &Probe<'_>, tiles: bool) -> usize {
    let fit = probe.fit(tiles);
    let enough = if probe.table.has_closing_entry {
        fit >= MIN_FIT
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
    table.has_closing_entry || table.discount(percent, chunks.len()) >= MIN_FIT_UNCLOSED
}

fn mismatch(file: &DataFile, offsets: &[Offsets<'_>], dictionaries: &[&Candidate<'_>]) -> Error {
    let list = |candidates: Vec<&Candidate<'_>>| {
        let mut names: Vec<&str> = candidates.iter().map(|c| c.place.file.as_str()).collect();
        names.dedup();
        names.join(" or ")
    };
    let mut message = format!(
        "it does not decode with the offsets in {}",
        list(offsets.iter().map(|o| &o.candidate).collect())
    );
    if !dictionaries.is_empty() {
        message += &format!(" and the dictionary in {}", list(dictionaries.to_vec()));
    }
    Error::new(ErrorKind::Mismatch, message).in_file(&file.name)
}
