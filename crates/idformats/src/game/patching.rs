//! Edits to the EXE's entries, and all patches in their order.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::in_program::InProgram;
use super::own_scripts::OwnPatch;
use super::{Editor, Entry, Packed, loaded_files};
use crate::asset::{Asset, Settings};
use crate::engine::fields::HIGH_SCORES;
use crate::engine::region::{Item, Output, Typeface};
use crate::exe::Patch;
use crate::{Error, Kind, Result, TableKind};

#[derive(Debug, Default)]
pub(super) struct ProgramEdits {
    /// By region, and place there.
    assets: BTreeMap<(usize, usize), Asset>,
    pub own: Vec<OwnPatch>,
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
        for patch in self.write_region(program, region).ok()?.0 {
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
        written.map(|(_, warnings)| warnings)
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

    fn write_region(
        &self,
        program: &InProgram,
        number: usize,
    ) -> Result<(Vec<Patch>, Vec<String>)> {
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
        Ok((out.patches, out.warnings))
    }

    /// Every patch for the EXE, in order. The files that the script loads go to `packed`.
    pub(super) fn patches(&self, packed: &mut Packed) -> Result<Vec<Patch>> {
        let edits = &self.program;
        let properties = self.tables.get(&TableKind::TileProperties);
        let is_untouched = edits.assets.is_empty() && edits.own.is_empty() && properties.is_none();
        if is_untouched && !loaded_files::may_be_affected(self.game, &packed.files) {
            return Ok(Vec::new());
        }
        let Some(program) = self.game.program() else { return Ok(Vec::new()) };
        let mut patches = Vec::new();
        let mut errors = Vec::new();
        let mut written = Vec::new();
        for region in edits.assets.keys().map(|place| place.0).collect::<BTreeSet<_>>() {
            match self.write_region(program, region) {
                Ok((own, warnings)) => {
                    errors.extend(rivalry(program, region, &own, &written));
                    written.extend(own.iter().map(|patch| (region, patch.span())));
                    patches.extend(program.trimmed(own));
                    packed.warnings.extend(warnings);
                }
                Err(error) => errors.push(error),
            }
        }
        if let Some(((at, _), bytes)) = program.contents.tile_properties.as_ref().zip(properties) {
            patches.extend(program.trimmed(vec![Patch::new(*at, bytes.clone())]));
        }
        let raw_copies = program.loaded.iter().filter_map(|(region, file)| {
            let Asset::Raw(bytes) = edits.assets.get(&(*region, 0))? else { return None };
            Some((file.as_str(), &bytes[..]))
        });
        errors.extend(loaded_files::update(self.game, program, raw_copies, &patches, packed).err());
        for OwnPatch { script, place, patch } in &edits.own {
            if patches.iter().any(|edit| patch.overlaps(&edit.span())) {
                let message = "it writes where an edited file of the mod does. Make the change in \
                    only one of them";
                errors.push(Error::invalid(format!("{place}: {message}")).in_file(script));
            }
        }
        Error::gather(errors)?;
        patches.extend(edits.own.iter().map(|own| own.patch.clone()));
        Ok(patches)
    }
}

/// An error, if `patches` reach what another region has `written`. Some names in the high scores
/// are among the texts too.
fn rivalry(
    program: &InProgram,
    region: usize,
    patches: &[Patch],
    written: &[(usize, Range<usize>)],
) -> Option<Error> {
    let (other, span) =
        written.iter().find(|(_, span)| patches.iter().any(|p| p.overlaps(span)))?;
    let message = format!(
        "what lies at ${:X} is edited among the {} too. Make the change in only one of them",
        span.start, program.contents.regions[*other].items[0].name
    );
    Some(Error::invalid(message).in_file(&program.file).in_chunk(program.index((region, 0))))
}
