//! Edits to the EXE's entries, and the patches that each region makes of them.

use std::collections::{BTreeMap, BTreeSet};

use super::in_program::InProgram;
use super::writes::Write;
use super::{Editor, Entry};
use crate::asset::{Asset, Settings};
use crate::engine::fields::HIGH_SCORES;
use crate::engine::region::{Item, Output, Typeface};
use crate::exe::Patch;
use crate::{Error, Kind, Result};

#[derive(Debug, Default)]
pub(super) struct ProgramEdits {
    /// By region, and place there.
    assets: BTreeMap<(usize, usize), Asset>,
    /// The commands of the modder's scripts, in their order.
    pub own: Vec<Write>,
}

/// What the edits to one region come to.
#[derive(Default)]
pub(super) struct RegionOutput {
    pub patches: Vec<Patch>,
    pub warnings: Vec<String>,
}

impl ProgramEdits {
    pub fn is_empty(&self) -> bool {
        self.assets.is_empty() && self.own.is_empty()
    }

    /// The numbers of the regions that have an edited asset.
    pub fn edited_regions(&self) -> BTreeSet<usize> {
        self.assets.keys().map(|(region, _)| *region).collect()
    }

    /// Takes back every edit to a region.
    pub fn forget_region(&mut self, region: usize) {
        self.assets.retain(|(other, _), _| *other != region);
    }
}

impl<'a> Editor<'a> {
    pub(super) fn program(&self) -> Result<&'a InProgram> {
        let lack =
            || Error::unsupported("there is no DOS program to patch. Unpack the game with its EXE");
        self.game.program().ok_or_else(lack)
    }

    pub(super) fn read_in_program(&self, entry: &Entry) -> Result<Asset> {
        let edited = self.program.assets.get(&self.program()?.place(entry)?);
        edited.map_or_else(|| self.game.read(entry), |asset| Ok(asset.clone()))
    }

    /// The entry of this name, and its settings before and now, if they are edited.
    pub(super) fn edited_settings(&self, name: &str) -> Option<(&Entry, &Settings, &Settings)> {
        self.program.assets.iter().find_map(|(&place, new)| {
            let program = self.game.program()?;
            match (&program.contents.regions[place.0].items[place.1], new) {
                (Item { name: own, asset: Asset::Settings(old), .. }, Asset::Settings(new))
                    if own == name =>
                {
                    Some((&program.entries[program.index(place)], old, new))
                }
                _ => None,
            }
        })
    }

    /// A game that has saved its settings shows the high scores from that file, not the EXE's.
    /// Gives such a file with the edited ones. `None` if they are not edited, or it holds none.
    pub fn with_high_scores(&self, config: &[u8]) -> Option<Vec<u8>> {
        let (entry, ..) = self.edited_settings(HIGH_SCORES)?;
        let program = self.game.program()?;
        let (region, _) = program.place(entry).ok()?;
        let mut memory = program.now.clone();
        for patch in self.write_region(program, region).ok()?.patches {
            memory.apply(&patch).ok()?;
        }
        let table = memory.bytes.get(program.contents.high_scores.clone()?)?;
        // Keen's starts with the extension and a version.
        let start =
            if config.starts_with(format!("{}\0", self.game.id()).as_bytes()) { 6 } else { 0 };
        let mut config = config.to_vec();
        config.get_mut(start..start + table.len())?.copy_from_slice(table);
        Some(config)
    }

    pub(super) fn set_in_program(&mut self, entry: &Entry, asset: &Asset) -> Result<Vec<String>> {
        let program = self.program()?;
        let before = self.program.assets.clone();
        let region = self.note_in_program(entry, asset)?;
        let written =
            self.write_region(program, region).inspect_err(|_| self.program.assets = before);
        written.map(|output| output.warnings)
    }

    /// Assets that share their room are left to `pack`, since a later edit may make room.
    pub(super) fn set_in_program_unchecked(&mut self, entry: &Entry, asset: &Asset) -> Result<()> {
        let program = self.program()?;
        match program.contents.regions[program.place(entry)?.0].items.len() {
            1 => self.set_in_program(entry, asset).map(drop),
            _ => self.note_in_program(entry, asset).map(drop),
        }
    }

    /// Returns the entry's region.
    fn note_in_program(&mut self, entry: &Entry, asset: &Asset) -> Result<usize> {
        let program = self.program()?;
        let place = program.place(entry)?;
        if program.read(entry)? == *asset {
            self.program.assets.remove(&place);
        } else {
            self.program.assets.insert(place, asset.clone());
        }
        Ok(place.0)
    }

    pub(super) fn write_region(&self, program: &InProgram, number: usize) -> Result<RegionOutput> {
        let region = &program.contents.regions[number];
        let edits = &self.program.assets;
        let Some((&first, _)) = edits.range((number, 0)..(number + 1, 0)).next() else {
            return Ok(Default::default());
        };
        let items = region.items.iter().enumerate();
        let assets: Vec<&Asset> =
            items.map(|(i, item)| edits.get(&(number, i)).unwrap_or(&item.asset)).collect();
        let typeface = |entry: &Entry| match (self.read(entry), self.game.read(entry)) {
            (Ok(Asset::Font(now)), Ok(Asset::Font(original))) => Some(Typeface { now, original }),
            _ => None,
        };
        // A third font is for the story.
        let fonts = self.game.entries.iter().filter(|entry| entry.kind() == Kind::Font).take(2);
        let fonts: Vec<Typeface> = fonts.filter_map(typeface).collect();
        let mut out = Output { fonts: &fonts, ..Output::default() };
        let located =
            |error: &Error| error.alone().in_file(&program.file).in_chunk(program.index(first));
        if let Err(errors) = (region.write)(&assets, &mut out) {
            Error::gather(errors.all().map(located))?;
        }
        Ok(RegionOutput { patches: out.patches, warnings: out.warnings })
    }

    /// The name and the new content of each file of the game's script that is edited as such.
    pub(super) fn loaded_copies(&self, program: &'a InProgram) -> Vec<(&'a str, &[u8])> {
        let mut copies = Vec::new();
        for (region, file) in &program.loaded {
            if let Some(Asset::Raw(bytes)) = self.program.assets.get(&(*region, 0)) {
                copies.push((file.as_str(), &bytes[..]));
            }
        }
        copies
    }
}
