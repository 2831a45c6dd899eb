//! Pairs a file of levels with its map header, its codec and Keen's tile properties, by decoding.

use huff_core::Dictionary;
use memchr::memmem;

use super::layout::SHEET_COLUMNS;
use super::names::{DataFile, Role};
use super::sources::{self, Candidate, Sources};
use crate::archive::maps::plane_codec::PlaneCodec;
use crate::archive::maps::{Maps, SLOTS};
use crate::bytes::{Reader, all_ones};
use crate::ckpatch::Script;
use crate::files::split_name;
use crate::limits::Allowance;
use crate::{Archive, Error, ErrorKind, Format, Result, Table, TableKind};

/// The RLEW tag that every known game has. It marks the map header in an EXE.
const TAG: [u8; 2] = 0xABCD_u16.to_le_bytes();
const MAX_CANDIDATES: usize = 16;

/// Places in an image that are shaped like a map header, whatever file they belong to.
pub(crate) fn header_slots(image: &[u8]) -> Vec<usize> {
    let shaped = |&at: &usize| {
        let offsets = Reader::at(image, at + TAG.len()).numbers(4, SLOTS).unwrap_or_default();
        let mut used =
            offsets.iter().filter(|&&offset| offset != 0 && offset != all_ones(4)).peekable();
        used.peek().is_some() && used.all(|&offset| offset < 1 << 24)
    };
    memmem::find_iter(image, &TAG).take(4096).filter(shaped).take(MAX_CANDIDATES).collect()
}

pub(crate) fn open(
    sources: &Sources<'_>,
    file: &DataFile,
    data: &[u8],
    allowance: &Allowance,
) -> Result<Archive> {
    if data.starts_with(b"TED6") {
        let message = "these maps are in TED6's format, which only changed engines read. Save them \
            as TED5 maps in their editor, or unpack the other parts alone";
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let mut headers = sources.loose(file, TableKind::MapHeader)?;
    headers.extend(sources.in_programs(header_slots));
    if headers.is_empty() {
        return Err(sources.missing(file, TableKind::MapHeader));
    }
    let best_with = |codec: &PlaneCodec| {
        let parsed =
            headers.iter().filter_map(|header| Maps::parse(header.bytes, codec.clone(), data).ok());
        parsed.map(|maps| (maps.fit(data), maps)).rev().max_by_key(|(fit, _)| *fit)
    };
    let plain = [PlaneCodec::Rlew, PlaneCodec::Carmack];
    let mut best = plain.iter().filter_map(best_with).max_by_key(|(fit, _)| *fit);
    let mut dictionary_table = None;
    if best.as_ref().is_none_or(|(fit, _)| fit.0 < 100) {
        let dictionaries = sources.dictionaries(file).unwrap_or_default();
        for (candidate, dictionary) in &dictionaries {
            let found = best_with(&PlaneCodec::huffman(dictionary));
            if found.as_ref().map(|(fit, _)| fit) > best.as_ref().map(|(fit, _)| fit) {
                let bytes = &candidate.bytes[..Dictionary::SIZE];
                let copies = dictionaries.iter().map(|(c, _)| c);
                dictionary_table = Some(sources::table(TableKind::Dictionary, bytes, copies));
                best = found;
            }
        }
    }
    let Some((_, maps)) = best.filter(|(fit, _)| fit.0 >= 50) else {
        let likely =
            headers.iter().find(|header| sources.is_likely(file, TableKind::MapHeader, header));
        let blamed = likely.ok_or_else(|| sources.missing(file, TableKind::MapHeader))?;
        let message = format!("it does not decode with the map header in {}", blamed.place.file);
        return Err(Error::new(ErrorKind::Mismatch, message));
    };
    let header_table = sources::table(TableKind::MapHeader, maps.header(), &headers);
    maps.admit(data, allowance)?;
    let mut archive = if sources.options.defer_levels {
        Archive::deferred(&file.name, maps, data)
    } else {
        let chunks = maps.read(data);
        Archive::new(&file.name, Format::Maps, (maps, chunks))
    };
    archive.tables = std::iter::once(header_table).chain(dictionary_table).collect();
    Ok(archive)
}

/// Finds the `len` bytes of tile properties that the game will use. `program` is its own EXE.
pub(crate) fn tile_properties(
    sources: &Sources<'_>,
    file: &DataFile,
    header: &Table,
    program: Option<&str>,
    len: usize,
) -> Result<Option<Table>> {
    let corrections = sources.options.corrections();
    let whole = |candidate: Candidate<'_>| {
        (candidate.place, candidate.bytes.get(..len).map(<[u8]>::to_vec))
    };

    let after_header = |candidate: Candidate<'_>| whole(candidate.skipping(header.bytes.len()));

    // A mod's loose header leaves the stock one in the EXE, and the properties still follow that.
    let mut slots = sources.in_programs(header_slots);
    if header.places.iter().any(|place| place.in_executable) {
        slots.retain(|slot| header.places.contains(&slot.place));
    } else {
        slots.retain(|slot| Some(slot.place.file.as_str()) == program);
        slots.truncate(1);
    }
    let in_programs: Vec<_> = slots.into_iter().map(after_header).collect();

    let mut found = Vec::new();
    for patch in sources.script.into_iter().flat_map(Script::patch_files) {
        let Some(candidate) = sources.patched(&patch) else { continue };
        // One file may bring the map header and the properties. Without the EXE, only a size tells.
        let skip = match in_programs.first() {
            Some((place, _)) => place.offset.checked_sub(patch.offset),
            None => {
                [0, header.bytes.len()].into_iter().find(|skip| candidate.bytes.len() == skip + len)
            }
        };
        let is_known = |&skip: &usize| {
            corrections.properties_in_any_patch_file || (skip == 0 && !in_programs.is_empty())
        };
        found.extend(skip.filter(is_known).map(|skip| whole(candidate.skipping(skip))));
    }
    found.extend(
        sources
            .loose(&DataFile { role: Role::Maps, ..file.clone() }, TableKind::TileProperties)?
            .into_iter()
            .map(whole),
    );
    // Under CKPatch only what the script names is loaded.
    if sources.script.is_none() || in_programs.is_empty() {
        // With more than a short tail, it is for another number of tiles.
        let fits =
            len..len + if corrections.loose_tables_may_have_tails { 2 * SHEET_COLUMNS } else { 1 };
        let tli = sources
            .files
            .top()
            .filter(|(name, bytes)| split_name(name).1 == "TLI" && fits.contains(&bytes.len()));
        found.extend(tli.filter_map(|(name, _)| sources.file(name)).map(whole));
        let loose_headers = header.places.iter().filter(|place| !place.in_executable);
        found.extend(
            loose_headers
                .filter_map(|place| Some(sources.file(&place.file)?.skipping(place.offset)))
                .map(after_header),
        );
    }
    found.extend(in_programs);

    let Some(bytes) = found.iter().find_map(|(_, bytes)| bytes.clone()) else { return Ok(None) };
    let mut places: Vec<_> =
        found.into_iter().filter(|(_, b)| b.as_ref() == Some(&bytes)).map(|(p, _)| p).collect();
    places.dedup();
    Ok(Some(Table { kind: TableKind::TileProperties, bytes, places }))
}
