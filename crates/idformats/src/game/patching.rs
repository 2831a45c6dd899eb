//! Edits to the EXE: to its entries, and by the modder's own scripts.

use std::collections::{BTreeMap, BTreeSet};

use super::in_program::InProgram;
use super::script::{Effect, Step};
use super::target::slots;
use super::{Editor, Entry, Packed};
use crate::asset::Asset;
use crate::engine::region::Output;
use crate::exe::Patch;
use crate::{Error, Files, Kind, Result, TableKind, ckpatch};

#[derive(Debug, Default)]
pub(super) struct ProgramEdits {
    /// By region, and place there.
    assets: BTreeMap<(usize, usize), Asset>,
    /// Each with its script's name and its place in words.
    own: Vec<(String, String, Patch)>,
}

impl<'a> Editor<'a> {
    /// Adds the patches of the CKPatch script `name`, which needs no `%ext` or `%end`. `files`
    /// holds it and whatever it loads. Returns warnings about it. After an error nothing of it is
    /// added.
    pub fn add_script(&mut self, name: &str, files: &Files) -> Result<Vec<String>> {
        let game = self.game;
        let program = self.program().map_err(|error| error.in_file(name))?;
        let text =
            files.get(name).ok_or_else(|| Error::invalid("there is no such file").in_file(name))?;
        let (steps, mut warnings) = program.loader(game, files).run(name, &ckpatch::to_dos(text));
        let is_legacy = str::from_utf8(text).is_err() && !text.contains(&0);
        let has_accents =
            |line: &[u8]| !line.split(|&byte| byte == b'#').next().unwrap_or_default().is_ascii();
        if let Some(line) =
            text.split(|&byte| byte == b'\n').position(has_accents).filter(|_| is_legacy)
        {
            warnings.push(format!(
                "line {}: its accents are read as code page 437, as CKPatch would. If a \
                 Windows editor saved it, save it as UTF-8",
                line + 1
            ));
        }
        let tables = slots::all(game);
        let patch = |Step { command, effect }: Step| {
            let refuse = |message: String| Err(Error::invalid(command.say(message)).in_file(name));
            let (Effect::Patch(patch) | Effect::File(patch, _)) = effect? else {
                return refuse(format!(
                    "pack writes the data files and tables itself. Remove %{}",
                    command.name
                ));
            };
            match tables.iter().find(|(_, span)| patch.overlaps(span)) {
                Some((kind, span)) => refuse(format!(
                    "it writes over the {kind} table, from ${:X} to ${:X}, which pack writes. \
                     Make that change in the mod's files",
                    span.start, span.end
                )),
                None => Ok((name.to_owned(), command.say(""), patch)),
            }
        };
        let patches: Vec<_> = steps.into_iter().map(patch).collect();
        Error::gather(patches.iter().filter_map(|patch| patch.clone().err()).take(20))?;
        if patches.is_empty() && warnings.is_empty() {
            warnings.push("it holds no patch".into());
        }
        self.program.own.extend(patches.into_iter().flatten());
        Ok(warnings)
    }

    fn program(&self) -> Result<&'a InProgram> {
        let lack =
            || Error::unsupported("there is no DOS program to patch. Unpack the game with its EXE");
        self.game.program().ok_or_else(lack)
    }

    pub(super) fn read_in_program(&self, entry: &Entry) -> Result<Asset> {
        let edited = self.program.assets.get(&self.program()?.place(entry)?);
        edited.map_or_else(|| self.game.read(entry), |asset| Ok(asset.clone()))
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
        let font = self
            .game
            .entries
            .iter()
            .find(|entry| entry.kind() == Kind::Font)
            .map(|entry| self.read(entry));
        let font = if let Some(Ok(Asset::Font(font))) = &font { Some(font) } else { None };
        let mut out = Output { font, ..Output::default() };
        let located =
            |error: &Error| error.alone().in_file(&program.file).in_chunk(program.index(first));
        if let Err(errors) = (region.write)(&assets, &mut out) {
            Error::gather(errors.all().map(located))?;
        }
        Ok((program.trimmed(out.patches).collect(), out.warnings))
    }

    /// Every patch for the EXE, in order. The files that the script loads go to `packed`.
    pub(super) fn patches(&self, packed: &mut Packed) -> Result<Vec<Patch>> {
        let edits = &self.program;
        let properties = self.tables.get(&TableKind::TileProperties);
        if edits.assets.is_empty() && edits.own.is_empty() && properties.is_none() {
            return Ok(Vec::new());
        }
        let Some(program) = self.game.program() else { return Ok(Vec::new()) };
        let mut patches = Vec::new();
        let mut errors = Vec::new();
        for region in edits.assets.keys().map(|place| place.0).collect::<BTreeSet<_>>() {
            match self.write_region(program, region) {
                Ok((own, warnings)) => {
                    patches.extend(own);
                    packed.warnings.extend(warnings);
                }
                Err(error) => errors.push(error),
            }
        }
        if let Some(((at, _), bytes)) = program.contents.tile_properties.as_ref().zip(properties) {
            patches.extend(program.trimmed(vec![Patch::new(*at, bytes.clone())]));
        }
        for (region, file) in &program.loaded {
            if let Some(Asset::Raw(bytes)) = edits.assets.get(&(*region, 0)) {
                errors.extend(self.reload(program, *region, file, bytes, packed).err());
            }
        }
        for (script, place, own) in &edits.own {
            if patches.iter().any(|edit| own.overlaps(&edit.span())) {
                let message = "it writes where an edited file of the mod does. Make the change in \
                    only one of them";
                errors.push(Error::invalid(format!("{place}{message}")).in_file(script));
            }
        }
        Error::gather(errors)?;
        patches.extend(edits.own.iter().map(|(.., patch)| patch.clone()));
        Ok(patches)
    }

    /// Replaces a file that the script loads.
    fn reload(
        &self,
        program: &InProgram,
        region: usize,
        file: &str,
        bytes: &[u8],
        packed: &mut Packed,
    ) -> Result<()> {
        packed.files.insert(file, bytes.to_vec());
        let (new, old) = (bytes.len(), self.game.files.get(file).map_or(0, <[u8]>::len));
        if new > old {
            packed.warnings.push(format!(
                "{file} has grown from {old} to {new} bytes, and is loaded over whatever \
                 follows it in the EXE"
            ));
        }
        let steps = [&self.game.files, &packed.files].map(|files| program.steps(self.game, files));
        let broken = steps[0]
            .iter()
            .zip(&steps[1])
            .find_map(|(old, new)| old.effect.as_ref().ok().and(new.effect.as_ref().err()));
        broken.map_or(Ok(()), |error| {
            Err(Error::invalid(error).in_file(&program.file).in_chunk(program.index((region, 0))))
        })
    }
}
