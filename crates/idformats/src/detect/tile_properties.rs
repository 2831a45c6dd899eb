//! Finds the tile properties of the later Keen games.
//!
//! Decoding cannot prove this table, so it is known only by its place and its size. In the EXE it
//! follows the map header. A mod may bring its own in a file.

use super::content::OpenedArchive;
use super::names::{self, DataFile, Role};
use super::pair_maps::map_header_offsets;
use super::sources::{Candidate, Sources};
use crate::asset::{TileProperties, tli};
use crate::{Format, Place, Result, Table, TableKind};

/// Adds the tile properties to the tables of the archive of levels, if they can be found.
///
/// `program_name` is the name of the game's EXE.
pub(super) fn attach(
    sources: &Sources<'_>,
    data_files: &[DataFile],
    program_name: Option<&str>,
    archives: &mut [OpenedArchive],
) -> Result<()> {
    let tile_counts = archives.iter().find_map(|opened| opened.content.tile_counts());
    let maps = archives
        .iter_mut()
        .map(|opened| &mut opened.archive)
        .find(|archive| archive.format == Format::Maps);
    let (Some(tile_counts), Some(maps)) = (tile_counts, maps) else {
        return Ok(());
    };
    let file = data_files.iter().find(|file| file.role == Role::Maps && file.name == maps.file);
    let (Some(file), Some(map_header)) = (file, maps.table(TableKind::MapHeader)) else {
        return Ok(());
    };

    let search = Search { sources, map_header, len: TileProperties::byte_len(tile_counts) };
    let table = search.find_table(file, program_name)?;
    maps.tables.extend(table);
    Ok(())
}

/// A search for the tile properties that go with one map header.
struct Search<'s, 'a> {
    sources: &'s Sources<'a>,
    map_header: &'s Table,
    /// The number of bytes that the properties of the game's tiles take up.
    len: usize,
}

impl<'a> Search<'_, 'a> {
    /// Finds the properties that the game will use with `maps_file`, and every copy of them.
    fn find_table(
        &self,
        maps_file: &DataFile,
        program_name: Option<&str>,
    ) -> Result<Option<Table>> {
        let in_programs = self.after_headers_in_programs(program_name);

        // The first candidate that is long enough is the one that counts.
        let mut candidates = self.in_patch_files(in_programs.first());
        candidates.extend(self.sources.loose_tables(maps_file, TableKind::TileProperties)?);
        // With a script and an EXE, the game loads only the files that the script names.
        if self.sources.script.is_none() || in_programs.is_empty() {
            candidates.extend(self.in_tli_files());
            candidates.extend(self.after_loose_headers());
        }
        candidates.extend(in_programs);

        let Some(bytes) = candidates.iter().find_map(|candidate| candidate.bytes.get(..self.len))
        else {
            return Ok(None);
        };
        let mut places: Vec<Place> = candidates
            .into_iter()
            .filter(|candidate| candidate.bytes.starts_with(bytes))
            .map(|candidate| candidate.place)
            .collect();
        places.dedup();
        Ok(Some(Table { kind: TableKind::TileProperties, bytes: bytes.to_vec(), places }))
    }

    /// The bytes that follow the map header in the executables.
    fn after_headers_in_programs(&self, program_name: Option<&str>) -> Vec<Candidate<'a>> {
        let header_places = &self.map_header.places;
        let mut headers = self.sources.search_programs(map_header_offsets);
        if header_places.iter().any(|place| place.in_executable) {
            headers.retain(|header| header_places.contains(&header.place));
        } else {
            // A mod's loose header leaves the stock one in the EXE, and the properties follow that.
            headers.retain(|header| Some(header.place.file.as_str()) == program_name);
            headers.truncate(1);
        }
        headers.into_iter().map(|header| header.skipping(self.map_header.bytes.len())).collect()
    }

    /// The properties in the files that the script loads with `%patchfile`. One such file may bring
    /// both the map header and the properties.
    ///
    /// `in_program` is where the EXE has the properties, if there is an EXE.
    fn in_patch_files(&self, in_program: Option<&Candidate<'_>>) -> Vec<Candidate<'a>> {
        let any_patch_counts = self.sources.options.corrections().properties_in_any_patch_file;
        let mut candidates = Vec::new();
        for patch in self.sources.patch_files() {
            let Some(content) = self.sources.patch_content(&patch) else { continue };
            let start = match in_program {
                Some(properties) => properties.place.offset.checked_sub(patch.offset),
                None => self.start_by_size(content.bytes.len()),
            };
            let Some(start) = start else { continue };

            let starts_at_properties = in_program.is_some() && start == 0;
            if any_patch_counts || starts_at_properties {
                candidates.push(content.skipping(start));
            }
        }
        candidates
    }

    /// Where the properties start in a patch of `patch_len` bytes, if that is their size alone, or
    /// their size with a map header.
    fn start_by_size(&self, patch_len: usize) -> Option<usize> {
        let header_len = self.map_header.bytes.len();
        if patch_len == self.len {
            Some(0)
        } else if patch_len == header_len + self.len {
            Some(header_len)
        } else {
            None
        }
    }

    /// The `.TLI` files that have the right size.
    fn in_tli_files(&self) -> Vec<Candidate<'a>> {
        let may_have_tail = self.sources.options.corrections().loose_tables_may_have_tails;
        let max_len = if may_have_tail { self.len + tli::MAX_TAIL } else { self.len };

        let mut candidates = Vec::new();
        for (name, bytes) in self.sources.files.top_level() {
            if names::has_extension(name, "TLI") && (self.len..=max_len).contains(&bytes.len()) {
                candidates.extend(self.sources.whole_file(name));
            }
        }
        candidates
    }

    /// The bytes that follow the map header in its loose files.
    fn after_loose_headers(&self) -> Vec<Candidate<'a>> {
        let mut candidates = Vec::new();
        for place in self.map_header.places.iter().filter(|place| !place.in_executable) {
            if let Some(file) = self.sources.whole_file(&place.file) {
                candidates.push(file.skipping(place.offset).skipping(self.map_header.bytes.len()));
            }
        }
        candidates
    }
}
