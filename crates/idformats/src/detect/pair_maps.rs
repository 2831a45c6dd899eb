//! Pairs a file of levels with its map header and its compression, by trying to decode it.

use memchr::memmem;

use super::blame;
use super::names::DataFile;
use super::sources::{self, Candidate, Sources};
use crate::archive::maps::{MapFit, Maps, PlaneCodec, SLOTS, level_start};
use crate::bytes::Reader;
use crate::limits::Allowance;
use crate::{Archive, Error, ErrorKind, Format, Result, Table, TableKind};

/// The RLEW tag of every known game. A map header starts with it, which marks its place in an EXE.
const USUAL_RLEW_TAG: [u8; 2] = 0xABCD_u16.to_le_bytes();
/// The most copies of the tag that are looked at in one EXE.
const MAX_TAGS_TESTED: usize = 4096;
/// The most places in one EXE that are tried as the map header.
const MAX_HEADERS_IN_PROGRAM: usize = 16;
/// A header in an EXE is plausible only if all its offsets are below this.
const MAX_PLAUSIBLE_OFFSET: usize = 1 << 24;
/// How well the sampled levels must decode, in percent.
const MIN_FIT: usize = 50;

/// A map header and a codec, and how well a file decodes with them.
struct Pairing {
    maps: Maps,
    fit: MapFit,
    /// The dictionary, if the codec has one.
    dictionary: Option<Table>,
}

/// The offsets in an EXE's image of everything that is shaped like a map header, whatever file of
/// levels it belongs to.
pub(crate) fn map_header_offsets(image: &[u8]) -> Vec<usize> {
    memmem::find_iter(image, &USUAL_RLEW_TAG)
        .take(MAX_TAGS_TESTED)
        .filter(|&tag_offset| has_plausible_level_offsets(image, tag_offset))
        .take(MAX_HEADERS_IN_PROGRAM)
        .collect()
}

fn has_plausible_level_offsets(image: &[u8], tag_offset: usize) -> bool {
    let Ok(offsets) = Reader::at(image, tag_offset + USUAL_RLEW_TAG.len()).numbers(4, SLOTS) else {
        return false;
    };
    let highest_start = offsets.into_iter().filter_map(level_start).max();
    highest_start.is_some_and(|start| start < MAX_PLAUSIBLE_OFFSET)
}

/// Opens `data`, the bytes of `file`, with the map header and the codec that fit it best.
pub(super) fn open(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    allowance: &Allowance,
) -> Result<Archive> {
    if data.starts_with(b"TED6") {
        let message = "these maps are in TED6's format, which only modified engines can read. \
            Save a copy as TED5 maps in the level editor, or unpack only the game's other parts";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }

    let mut headers = sources.loose_tables(file, TableKind::MapHeader)?;
    headers.extend(sources.search_programs(map_header_offsets));
    if headers.is_empty() {
        return Err(blame::missing_table(sources, file, TableKind::MapHeader));
    }

    let Pairing { maps, dictionary, .. } = match best_pairing(sources, file, data, &headers) {
        Some(pairing) if pairing.fit.percent >= MIN_FIT => pairing,
        _ => return Err(mismatch_error(sources, file, &headers)),
    };
    let header = sources::locate_table(TableKind::MapHeader, maps.header_bytes(), &headers);

    maps.check_before_reading(data, allowance)?;
    let mut archive = if sources.options.defer_levels {
        Archive::with_deferred_levels(&file.name, maps, data)
    } else {
        let chunks = maps.read_chunks(data);
        Archive::new(&file.name, Format::Maps, maps, chunks)
    };
    archive.tables.push(header);
    archive.tables.extend(dictionary);
    Ok(archive)
}

/// Tries every header with every codec, and returns the pair that fits `data` best.
fn best_pairing(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    headers: &[Candidate<'_>],
) -> Option<Pairing> {
    // On a tie the later codec wins.
    let mut best = [PlaneCodec::Rlew, PlaneCodec::Carmack]
        .iter()
        .filter_map(|codec| best_header_for_codec(codec, data, headers))
        .max_by_key(|pairing| pairing.fit);
    if best.as_ref().is_some_and(|pairing| pairing.fit.percent == 100) {
        return best;
    }

    // Only Keen Dreams has a dictionary for its levels, so it is no fault if there is none. A
    // damaged one is reported by `mismatch_error`.
    let dictionaries = sources.dictionaries(file).unwrap_or_default();
    for candidate in &dictionaries {
        let codec = PlaneCodec::huffman(&candidate.dictionary);
        let Some(pairing) = best_header_for_codec(&codec, data, headers) else { continue };
        if best.as_ref().is_none_or(|best| pairing.fit > best.fit) {
            best = Some(Pairing { dictionary: Some(candidate.to_table(&dictionaries)), ..pairing });
        }
    }
    best
}

/// Returns the header with which `codec` decodes `data` best. On a tie the earlier header wins.
fn best_header_for_codec(
    codec: &PlaneCodec,
    data: &[u8],
    headers: &[Candidate<'_>],
) -> Option<Pairing> {
    let mut best: Option<Pairing> = None;
    for header in headers {
        // A candidate may be too short to be a header for this codec.
        let Ok(maps) = Maps::parse(header.bytes, codec.clone(), data) else { continue };
        let fit = maps.fit(data);
        if best.as_ref().is_none_or(|best| fit > best.fit) {
            best = Some(Pairing { maps, fit, dictionary: None });
        }
    }
    best
}

/// The error for a file that decodes with none of `headers`. If none of them was meant as its map
/// header, the header counts as missing. A damaged dictionary is blamed before any header.
fn mismatch_error(sources: &Sources<'_>, file: &DataFile, headers: &[Candidate<'_>]) -> Error {
    if let Err(error) = sources.dictionaries(file)
        && error.kind() == ErrorKind::Damaged
    {
        return error;
    }

    let kind = TableKind::MapHeader;
    let Some(header) =
        headers.iter().find(|header| blame::is_meant_as(sources, file, kind, header))
    else {
        return blame::missing_table(sources, file, kind);
    };
    let message = format!("it does not decode with the map header in {}", header.place.file);
    Error::new(ErrorKind::Mismatch, message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::maps::MAP_HEADER_SIZE;
    use crate::bytes::Put;
    use crate::detect::detect;
    use crate::{Files, OpenOptions};

    #[test]
    fn a_damaged_dictionary_is_blamed_instead_of_the_map_header() {
        let mut map_header = USUAL_RLEW_TAG.to_vec();
        map_header.put(4, 8).unwrap();
        map_header.resize(MAP_HEADER_SIZE + SLOTS, 0);
        let files = Files::from_iter([
            ("KDREAMS.MAP", vec![0; 64]),
            ("MAPHEAD.KDR", map_header),
            ("MAPDICT.KDR", vec![0; 100]),
        ]);

        let error = detect(&files, &OpenOptions::default()).err().unwrap();
        assert_eq!(error.file(), Some("MAPDICT.KDR"));
        assert_eq!(error.kind(), ErrorKind::Damaged);
    }
}
