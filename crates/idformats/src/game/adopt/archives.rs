//! Turns the changes that a mod has made to the archives into edits of their entries.

use std::collections::BTreeSet;

use super::Adoption;
use crate::archive::maps::NAME_SIZE;
use crate::asset::{Asset, Image, Level, Pixel, Tiles};
use crate::game::{Editor, Entry, Game, State};
use crate::{Archive, Error, Format, Kind, Result};

/// An archive of the base or of the mod, with its entries.
struct ListedArchive<'a> {
    archive: &'a Archive,
    entries: Vec<&'a Entry>,
}

impl<'a> ListedArchive<'a> {
    fn new(game: &'a Game, number: usize) -> Self {
        Self { archive: &game.archives[number], entries: game.entries_in_archive(number).collect() }
    }

    /// The number of assets of one kind. A sheet of tiles counts once for each of its chunks.
    fn count(&self, kind: Kind) -> usize {
        let entries = self.entries.iter().filter(|entry| entry.kind() == kind);
        entries.map(|entry| if kind == Kind::Tiles { entry.count } else { 1 }).sum()
    }
}

impl Editor<'_> {
    /// Sets each entry of the archives to the content that it has in `modded`.
    pub(super) fn adopt_archives(&mut self, modded: &Game, adoption: &mut Adoption) -> Result<()> {
        let base = self.game;
        for (number, archive) in base.archives.iter().enumerate() {
            let Some(mod_number) = find_counterpart(base, archive, modded) else { continue };
            let mut in_base = ListedArchive::new(base, number);
            let mut in_mod = ListedArchive::new(modded, mod_number);
            check_counts(&in_base, &in_mod)?;

            if archive.format == Format::Vswap {
                // A sound's pages follow from its length, so the raw pages need not line up.
                in_base.entries.retain(|entry| entry.kind() != Kind::Raw);
                in_mod.entries.retain(|entry| entry.kind() != Kind::Raw);
            }
            for (entry, mod_entry) in in_base.entries.into_iter().zip(in_mod.entries) {
                if entry.state != State::Derived {
                    self.adopt_entry(entry, modded, mod_entry, adoption)?;
                }
            }
        }
        Ok(())
    }

    /// Gives `entry` the content of `mod_entry`: as an asset if possible, or else as raw chunks.
    fn adopt_entry(
        &mut self,
        entry: &Entry,
        modded: &Game,
        mod_entry: &Entry,
        adoption: &mut Adoption,
    ) -> Result<()> {
        // On either side, an entry may be absent, damaged or no asset of its kind.
        let original = self.game.read(entry).ok();
        match modded.read(mod_entry) {
            Ok(asset) if original.as_ref() == Some(&asset) => return Ok(()),
            Ok(asset) => {
                let asset = closest_settable(asset, original.as_ref(), entry);
                if entry.kind() == mod_entry.kind() && self.set_unchecked(entry, &asset).is_ok() {
                    return Ok(());
                }
            }
            Err(_) if mod_entry.state == State::Present => {}
            Err(_) => {
                if original.is_some() {
                    adoption.warnings.push(format!(
                        "{} lacks chunk {}, so the stock game's chunk is kept",
                        mod_entry.file, mod_entry.index
                    ));
                }
                return Ok(());
            }
        }

        // The mod has bytes here that cannot be set as an asset.
        if entry.kind() == Kind::Raw {
            self.adopt_raw_chunks(entry, modded, mod_entry)?;
        } else if entry.state == State::Present {
            let changed_chunks = self.adopt_raw_chunks(entry, modded, mod_entry)?;
            if changed_chunks > 0 {
                adoption.raw.push(entry.clone());
            }
        } else {
            adoption.warnings.push(format!(
                "chunk {} of {} is left out, since it cannot be stored in the empty slot that \
                 the base game has there",
                mod_entry.index, mod_entry.file
            ));
        }
        Ok(())
    }

    /// Copies the raw chunks of `mod_entry` over those of `entry`. Returns how many of them
    /// differed.
    fn adopt_raw_chunks(
        &mut self,
        entry: &Entry,
        modded: &Game,
        mod_entry: &Entry,
    ) -> Result<usize> {
        let mut changed_chunks = 0;
        let mod_chunks = modded.raw_entries(mod_entry);
        for (chunk, mod_chunk) in self.game.raw_entries(entry).iter().zip(&mod_chunks) {
            // A chunk that is absent or damaged in the mod has no bytes to copy.
            let Ok(bytes) = modded.read(mod_chunk) else { continue };
            if self.game.read(chunk).as_ref() != Ok(&bytes) {
                self.set_unchecked(chunk, &bytes)?;
                changed_chunks += 1;
            }
        }
        Ok(changed_chunks)
    }
}

/// The number of the archive in `modded` that corresponds to `archive` in `base`.
fn find_counterpart(base: &Game, archive: &Archive, modded: &Game) -> Option<usize> {
    let has_same_name = |other: &Archive| {
        other.format == archive.format && other.file.eq_ignore_ascii_case(&archive.file)
    };
    if let Some(number) = modded.archives.iter().position(has_same_name) {
        return Some(number);
    }
    // Level editors give the file of levels another name. Two archives also correspond if each is
    // the only one of its format in its game.
    only_archive_of_format(base, archive.format)?;
    only_archive_of_format(modded, archive.format)
}

/// The number of the game's archive of this format, if it has exactly one.
fn only_archive_of_format(game: &Game, format: Format) -> Option<usize> {
    let first = game.archives.iter().position(|archive| archive.format == format)?;
    let has_another = game.archives[first + 1..].iter().any(|archive| archive.format == format);
    if has_another { None } else { Some(first) }
}

/// Refuses a mod's archive that has other numbers of assets than the base's. Those numbers are
/// compiled into the game, so edits cannot change them.
fn check_counts(in_base: &ListedArchive<'_>, in_mod: &ListedArchive<'_>) -> Result<()> {
    let mut differences = Vec::new();
    let mut compare = |what: &str, mod_count: usize, base_count: usize| {
        if mod_count != base_count {
            differences.push(format!("{what} {mod_count} instead of {base_count}"));
        }
    };

    let all_entries = in_base.entries.iter().chain(&in_mod.entries);
    let kinds: BTreeSet<Kind> = all_entries.map(|entry| entry.kind()).collect();
    for kind in kinds {
        // Raw chunks and texts are told apart only by their content, and mods put more songs into
        // the slots that the game keeps for digitised sounds.
        if !matches!(kind, Kind::Raw | Kind::Text | Kind::Music) {
            compare(&format!("{kind:?}").to_lowercase(), in_mod.count(kind), in_base.count(kind));
        }
    }
    // The number of pages in a VSWAP file depends on the lengths of its sounds.
    if in_base.archive.format != Format::Vswap {
        compare("chunks in all", in_mod.archive.chunks.len(), in_base.archive.chunks.len());
    }

    if differences.is_empty() {
        return Ok(());
    }
    let message = format!(
        "the mod's numbers of chunks differ from the base game's: {}. Edits cannot change those \
         numbers, so unpack the mod without --base",
        differences.join(", ")
    );
    Err(Error::unsupported(message).in_file(&in_mod.archive.file))
}

/// The asset that comes closest to the mod's `asset` among those that `entry` can be set to.
fn closest_settable(asset: Asset, original: Option<&Asset>, entry: &Entry) -> Asset {
    match (asset, original) {
        (Asset::Tiles(mut sheet), Some(Asset::Tiles(original))) => {
            let blank = if entry.is_masked() { Pixel::CLEAR } else { Pixel::opaque(0) };
            fill_removed_tiles(&mut sheet, original, blank);
            Asset::Tiles(sheet)
        }
        (Asset::Level(level), _) => Asset::Level(with_name_that_fits(level)),
        (asset, _) => asset,
    }
}

/// Fills each tile that the mod has made sparse with `blank`, since an edit cannot remove a tile.
fn fill_removed_tiles(sheet: &mut Tiles, original: &Tiles, blank: Pixel) {
    for (tile, original_tile) in sheet.tiles.iter_mut().zip(&original.tiles) {
        if tile.is_none() && original_tile.is_some() {
            *tile = Some(Image::filled(original.size, original.size, blank));
        }
    }
}

/// Shortens a level's name if it leaves no room for its closing zero. Some editors write such
/// names, which does no harm since the game never reads them.
fn with_name_that_fits(level: Level) -> Level {
    if level.name().chars().count() < NAME_SIZE {
        return level;
    }
    let name: String = level.name().chars().take(NAME_SIZE - 1).collect();
    // A level that is refused for another reason stays as it is, and is adopted as raw planes.
    Level::new(&name, level.width(), level.height(), level.planes().into()).unwrap_or(level)
}
