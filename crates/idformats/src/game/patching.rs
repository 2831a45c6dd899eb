//! Holds the edits to the entries in the EXE, and has each region turn its edits into patches.

use std::collections::{BTreeMap, BTreeSet};

use super::in_program::{GameProgram, ItemId};
use super::writes::Write;
use super::{Editor, Entry};
use crate::asset::{Asset, Palette, Settings};
use crate::engine::fields::{HIGH_SCORES, RECORDINGS};
use crate::engine::region::{Output, Typeface};
use crate::exe::Patch;
use crate::{Error, ErrorKind, Kind, Result};

/// The number of fonts in which a game prints the texts of its EXE. A third font is for the story.
const TEXT_FONTS: usize = 2;
/// The length of the header of Keen's CONFIG file: the game's extension with a closing 0, and a u16
/// version. `USL_ReadConfig` reads the high scores right after it.
const KEEN_CONFIG_HEADER_LEN: usize = 6;

/// The modder's edits to the EXE.
#[derive(Debug, Default, Clone)]
pub(super) struct ProgramEdits {
    /// The new asset of each item that differs from the original.
    assets: BTreeMap<ItemId, Asset>,
    /// What the commands of the modder's own scripts write, in their order.
    pub script_writes: Vec<Write>,
}

impl ProgramEdits {
    pub fn is_empty(&self) -> bool {
        self.assets.is_empty() && self.script_writes.is_empty()
    }

    /// Each edited item, with its new asset.
    pub fn edited_items(&self) -> impl Iterator<Item = (ItemId, &Asset)> {
        self.assets.iter().map(|(&id, asset)| (id, asset))
    }

    /// The numbers of the regions that have an edited asset.
    pub fn edited_regions(&self) -> BTreeSet<usize> {
        self.assets.keys().map(|id| id.region).collect()
    }

    /// Takes back every edit to a region.
    pub fn forget_region(&mut self, region: usize) {
        self.assets.retain(|id, _| id.region != region);
    }
}

/// The patches and warnings that the edits to one region result in.
#[derive(Default)]
pub(super) struct RegionOutput {
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

/// An entry of settings in the EXE, before and after it was edited.
pub(super) struct EditedSettings<'a> {
    pub id: ItemId,
    pub entry: &'a Entry,
    pub original: &'a Settings,
    pub edited: &'a Settings,
}

/// A file that the game's script loads, and that was edited through its entry in the EXE.
pub(super) struct EditedFile<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
}

impl<'a> Editor<'a> {
    /// The game's own EXE. Fails if the game has none that can be patched.
    pub(super) fn required_program(&self) -> Result<&'a GameProgram> {
        self.game.program().ok_or_else(|| {
            Error::unsupported("there is no DOS program to patch. Unpack the game with its EXE")
        })
    }

    /// [`read`](Self::read) for an entry in the EXE.
    pub(super) fn read_in_program(&self, entry: &Entry) -> Result<Asset> {
        let id = self.required_program()?.item_id(entry)?;
        match self.program.assets.get(&id) {
            Some(edited) => Ok(edited.clone()),
            None => self.game.read(entry),
        }
    }

    /// [`set`](Self::set) for an entry in the EXE. The whole region is written on trial, and the
    /// edit is taken back if that fails.
    pub(super) fn set_in_program(&mut self, entry: &Entry, asset: &Asset) -> Result<Vec<String>> {
        let program = self.required_program()?;
        let id = program.item_id(entry)?;
        let earlier_edits = self.program.assets.clone();
        self.store_item(program, id, asset);
        match self.write_region(program, id.region) {
            Ok(output) => Ok(output.warnings),
            Err(error) => {
                self.program.assets = earlier_edits;
                Err(error)
            }
        }
    }

    /// [`set_unchecked`](Self::set_unchecked) for an entry in the EXE.
    pub(super) fn set_in_program_unchecked(&mut self, entry: &Entry, asset: &Asset) -> Result<()> {
        let program = self.required_program()?;
        let id = program.item_id(entry)?;
        if program.contents.regions[id.region].items.len() == 1 {
            let Err(error) = self.set_in_program(entry, asset) else { return Ok(()) };
            // A port has room for any number of recordings, so only `pack` can refuse too many.
            let lacks_room = matches!(error.kind(), ErrorKind::EngineLimit { .. });
            if !lacks_room || entry.name() != Some(RECORDINGS) {
                return Err(error);
            }
        }
        // Assets that share their room are checked by `pack`, since a later edit may make room.
        self.store_item(program, id, asset);
        Ok(())
    }

    /// Stores the new asset of an item. One that equals the original no longer counts as an edit.
    fn store_item(&mut self, program: &GameProgram, id: ItemId, asset: &Asset) {
        if program.item(id).asset == *asset {
            self.program.assets.remove(&id);
        } else {
            self.program.assets.insert(id, asset.clone());
        }
    }

    /// Turns the edits to the region with this `number` into patches. Without edits there are none.
    pub(super) fn write_region(
        &self,
        program: &GameProgram,
        number: usize,
    ) -> Result<RegionOutput> {
        let region = &program.contents.regions[number];
        let edits = &self.program.assets;
        let mut edits_in_region =
            edits.range(ItemId::first_in(number)..ItemId::first_in(number + 1));
        let Some((&first_edited, _)) = edits_in_region.next() else {
            return Ok(RegionOutput::default());
        };

        let mut assets: Vec<&Asset> = Vec::new();
        for (position, item) in region.items.iter().enumerate() {
            assets.push(edits.get(&ItemId { region: number, position }).unwrap_or(&item.asset));
        }
        let fonts = self.text_fonts();
        let mut output = Output { fonts: &fonts, ..Output::default() };

        if let Err(errors) = (region.write)(&assets, &mut output) {
            // Each of the errors is reported for the region's first edited entry.
            let index = program.entry(first_edited).index;
            Error::gather(
                errors
                    .all()
                    .map(|error| error.without_others().in_file(&program.file).in_chunk(index)),
            )?;
        }
        Ok(RegionOutput { patches: output.patches, warnings: output.warnings })
    }

    /// The fonts in which the game prints the texts of its EXE, without those that do not decode.
    fn text_fonts(&self) -> Vec<Typeface> {
        let font_entries = self.game.entries.iter().filter(|entry| entry.kind() == Kind::Font);
        let mut fonts = Vec::new();
        for entry in font_entries.take(TEXT_FONTS) {
            if let Ok(Asset::Font(edited)) = self.read(entry)
                && let Ok(Asset::Font(original)) = self.game.read(entry)
            {
                fonts.push(Typeface { edited, original });
            }
        }
        fonts
    }

    /// The settings of the EXE's entry with this `name`, if they are edited.
    pub(super) fn edited_settings(&self, name: &str) -> Option<EditedSettings<'_>> {
        for (&id, asset) in &self.program.assets {
            // The program is asked for only here, so that the EXE is not searched without an edit.
            let program = self.game.program()?;
            let item = program.item(id);
            if item.name == name
                && let Asset::Settings(original) = &item.asset
                && let Asset::Settings(edited) = asset
            {
                return Some(EditedSettings { id, entry: program.entry(id), original, edited });
            }
        }
        None
    }

    /// The palette in the EXE, if it is edited.
    pub(super) fn edited_palette(&self) -> Option<Palette> {
        self.program.assets.values().find_map(|asset| match asset {
            Asset::Palette(palette) => Some(palette.clone()),
            _ => None,
        })
    }

    /// Each file that the game's script loads, and that is edited through its entry in the EXE.
    pub(super) fn edited_loaded_files(&self, program: &'a GameProgram) -> Vec<EditedFile<'_>> {
        let mut files = Vec::new();
        for file in &program.loaded_files {
            let id = ItemId::first_in(file.region);
            if let Some(Asset::Raw(bytes)) = self.program.assets.get(&id) {
                files.push(EditedFile { name: &file.name, bytes });
            }
        }
        files
    }

    /// A copy of the game's CONFIG file, whose bytes are `config`, with the edited high scores in
    /// it. In Keen 1 to 3, that file is called SCORES.
    ///
    /// A game that has saved its settings shows the high scores from that file instead of those in
    /// its EXE. Returns `None` if the high scores are not edited, or if `config` is too short to
    /// hold them.
    pub fn with_high_scores(&self, config: &[u8]) -> Option<Vec<u8>> {
        let region = self.edited_settings(HIGH_SCORES)?.id.region;
        let program = self.game.program()?;

        // If the edited scores cannot be written, `pack` reports that.
        let mut memory = program.patched.clone();
        for patch in self.write_region(program, region).ok()?.patches {
            memory.apply(&patch).ok()?;
        }
        let scores = program.contents.high_scores.as_ref()?(&memory)?;

        let has_keen_header = config.starts_with(format!("{}\0", self.game.id()).as_bytes());
        let start = if has_keen_header { KEEN_CONFIG_HEADER_LEN } else { 0 };
        let mut config = config.to_vec();
        config.get_mut(start..start + scores.len())?.copy_from_slice(&scores);
        Some(config)
    }
}
