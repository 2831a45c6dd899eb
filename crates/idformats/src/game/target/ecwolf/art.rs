//! Puts the edited walls, sprites, pictures and colours into the pk3.
//!
//! ECWolf names the pages of a VSWAP file by their places, and passes over the empty ones. So a file
//! in which every unedited page is empty replaces just the edited ones, and needs no names.

use super::Pk3;
use crate::archive::vswap::{self, Vswap};
use crate::asset::{Asset, Palette};
use crate::bytes::Put;
use crate::files::split_name;
use crate::game::{Entry, PackOptions, Packed, target};
use crate::{Error, Format, Kind, Result};

/// The name that the edited palette gets.
const PALETTE_LUMP: &str = "MODPAL";

impl<'a> Pk3<'a> {
    /// Notes the edits to the pages that the game's VSWAP file has.
    pub(super) fn add_stock_pages(&mut self) {
        for entry in self.stock_entries_in(Format::Vswap) {
            let Some(bytes) = self.edited_bytes(entry) else { continue };
            if entry.kind() == Kind::Raw {
                self.leave_out(entry, "this page, because it is no wall, sprite or recording");
            } else {
                self.pages.insert(entry.index, bytes);
            }
        }
    }

    /// Writes the noted pages as a VSWAP file, if there are any.
    pub(super) fn add_vswap(&mut self) -> Result<()> {
        if self.pages.is_empty() {
            return Ok(());
        }
        let archive = self.game.archives.iter().find(|archive| archive.format == Format::Vswap);
        let Some(archive) = archive else { return Ok(()) };
        let stock = Vswap::parse(self.game.files.get(&archive.file).unwrap_or_default())?;

        let page = |number: usize| self.pages.get(&number).copied().unwrap_or_default();
        let walls: Vec<&[u8]> = (0..stock.first_sprite).map(page).collect();
        let sprites: Vec<&[u8]> = (stock.first_sprite..stock.first_sound).map(page).collect();
        let listed = stock.listed_sound_pages.iter();
        let sounds: Vec<&[u8]> = listed.map(|first| first.map_or(&[][..], page)).collect();
        let file = vswap::write_new(&walls, &sprites, &sounds)?;
        self.members.insert(format!("vswap.{}", self.extension), file);
        Ok(())
    }

    /// Adds the edited pictures, fonts and texts. Without their names, the whole archive goes in.
    pub(super) fn add_graphics(&mut self) -> Result<()> {
        let advice = self.port.advice();
        let mut first_unnamed = None;
        let mut lumps = Vec::new();
        for entry in self.stock_entries_in(Format::Graphics) {
            // Chunk 0 is the table of sizes, which has no name. It follows from the pictures.
            let Some(position) = entry.index.checked_sub(1) else { continue };
            let Some(bytes) = self.edited_bytes(entry) else { continue };
            if entry.kind() == Kind::Raw && !is_palette(bytes) {
                self.leave_out(entry, "this edit, because ECWolf shows no demos or DOS screens");
            } else if let Some(name) = self.port.name("graphics", position) {
                lumps.push(self.graphics_lump(entry, name, bytes)?);
            } else {
                first_unnamed.get_or_insert(entry);
            }
        }

        let Some(entry) = first_unnamed else {
            for (path, bytes) in lumps {
                self.members.insert(path, bytes);
            }
            return Ok(());
        };
        self.warn(
            entry,
            format!(
                "without ECWolf's name for this file, the pk3 must hold all of the game's \
                 pictures, and not only the edited ones. {advice}"
            ),
        );
        self.add_graphics_archive()
    }

    /// The path and the bytes of the lump for one chunk of the graphics.
    fn graphics_lump(&self, entry: &Entry, name: &str, chunk: &[u8]) -> Result<(String, Vec<u8>)> {
        let Ok(Asset::Picture(image)) = self.editor.read(entry) else {
            return Ok((format!("{name}.lmp"), chunk.to_vec()));
        };
        let mut lump = Vec::new();
        lump.put(2, image.width())?;
        lump.put(2, image.height())?;
        lump.extend(chunk.iter().take(image.width() * image.height()));
        Ok((format!("graphics/{name}.lmp"), lump))
    }

    /// Adds the graphics archive with its two tables, as it is packed for any other target.
    fn add_graphics_archive(&mut self) -> Result<()> {
        let mut editor = self.editor.copy();
        for (archive, changes) in self.game.archives.iter().zip(&mut editor.changes) {
            if archive.format != Format::Graphics {
                changes.clear();
            }
        }
        let options = PackOptions { optimize: self.options.optimize, ..PackOptions::default() };
        let mut packed = Packed::unchanged(self.game);
        let mut errors = Vec::new();
        let tables = editor.pack_archives(&options, &mut packed, &mut errors)?;
        Error::gather(errors)?;
        target::dos::store_tables(self.game, self.options, &tables, &mut packed.files)?;

        for (name, bytes) in packed.files.top_level() {
            let (stem, _) = split_name(name);
            if matches!(stem.as_str(), "VGAGRAPH" | "VGAHEAD" | "VGADICT") {
                let path = format!("{}.{}", stem.to_ascii_lowercase(), self.extension);
                self.members.insert(path, bytes.to_vec());
            }
        }
        Ok(())
    }

    pub(super) fn add_palette(&mut self) {
        if let Some(palette) = self.editor.edited_palette() {
            self.members.insert(format!("{PALETTE_LUMP}.lmp"), palette.colors().concat());
            self.game_info.push(format!("gamepalette = \"{PALETTE_LUMP}\""));
        }
    }

    /// The entries that the game's own archives of this `format` have.
    pub(super) fn stock_entries_in(&self, format: Format) -> Vec<&'a Entry> {
        let game = self.game;
        let is_in_format =
            |entry: &Entry| game.archive_of(entry).is_ok_and(|archive| archive.format == format);
        game.entries().iter().filter(|entry| entry.is_in_files() && is_in_format(entry)).collect()
    }
}

/// Whether a chunk of the graphics is the palette of one of Spear's screens.
fn is_palette(chunk: &[u8]) -> bool {
    Palette::from_vga(chunk).is_some()
}
