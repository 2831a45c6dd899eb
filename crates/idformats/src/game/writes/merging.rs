//! Compares what two mods of one game write to the EXE, and settles where they differ.

use std::collections::{BTreeMap, BTreeSet};

use super::overlap::{Verdict, judge};
use super::{Source, ValueOwner, Write, Writes};
use crate::asset::{Asset, Settings};
use crate::game::{Editor, PackOptions, Packed};
use crate::{Error, Result, TableKind, ckpatch};

/// Neighbouring bytes for which two mods ask for different values.
struct Dispute<'a> {
    span: std::ops::Range<usize>,
    own: &'a Write,
    other: &'a Write,
}

impl<'a> Editor<'a> {
    /// Each place in the EXE to which this and `other`, another set of edits to the same game, write
    /// different bytes. Two edits to one entry are left out, since they can be merged as assets.
    ///
    /// It serves the command line, and is no part of the API.
    #[doc(hidden)]
    pub fn disputed_places(&self, other: &Editor<'_>) -> Result<Vec<String>> {
        let (Some(own), Some(other)) = (self.final_writes()?, other.final_writes()?) else {
            return Ok(Vec::new());
        };
        let describe = |dispute: &Dispute<'_>| {
            format!(
                "the EXE at ${:X}, in {} and in {}",
                dispute.span.start,
                dispute.own.name(own.program),
                dispute.other.name(own.program)
            )
        };
        Ok(own.disputes(&other).iter().map(describe).collect())
    }

    /// Lets `winner` have the [disputed places](Self::disputed_places). The named values there are
    /// no longer edited. For this set's scripts it gives lines that must run after them.
    ///
    /// It serves the command line, and is no part of the API.
    #[doc(hidden)]
    pub fn give_way_to(&mut self, winner: &Editor<'_>) -> Result<Vec<String>> {
        let Some(winning) = winner.final_writes()? else { return Ok(Vec::new()) };
        self.drop_disputed_settings(&winning)?;
        let Some(losing) = self.final_writes()? else { return Ok(Vec::new()) };
        let mut lines = Vec::new();
        for Dispute { span, own, other } in losing.disputes(&winning) {
            match &own.source {
                Source::OwnScript { .. } => {
                    lines.extend(ckpatch::lines(&other.patch.part(other.patch.widened(span))));
                }
                Source::Value { owner: ValueOwner::Region(region), .. } => {
                    self.program.forget_region(*region);
                }
                Source::Value { owner: ValueOwner::TileProperties, .. } => {
                    if let Some(properties) = self.tables.get_mut(&TableKind::TileProperties) {
                        let start = own.patch.offset;
                        let unedited = &losing.program.now.bytes[span.clone()];
                        properties[span.start - start..span.end - start].copy_from_slice(unedited);
                    }
                }
                // A script of the winner's runs after the file is loaded.
                Source::LoadedFile { .. } if matches!(other.source, Source::OwnScript { .. }) => {}
                Source::LoadedFile { file, .. } => self.forget_loaded_file(file),
                Source::Table { .. } | Source::GameScript { .. } => {}
            }
        }
        Ok(lines)
    }

    /// The writes that packing would make.
    fn final_writes(&self) -> Result<Option<Writes<'a>>> {
        let mut errors = Vec::new();
        let mut packed = Packed::unchanged(self.game);
        let tables = self.pack_archives(&PackOptions::default(), &mut packed, &mut errors)?;
        Error::gather(errors)?;
        self.writes(&tables, &mut packed)
    }

    /// Takes back each edited setting that by itself writes a disputed byte, so that the others in
    /// its file can stay.
    fn drop_disputed_settings(&mut self, winning: &Writes<'_>) -> Result<()> {
        let Some(own) = self.final_writes()? else { return Ok(()) };
        let program = own.program;
        let mut regions = BTreeSet::new();
        for dispute in own.disputes(winning) {
            if let Source::Value { owner: ValueOwner::Region(region), .. } = dispute.own.source {
                regions.insert(region);
            }
        }
        for region in regions {
            let entry = &program.entries[program.index((region, 0))];
            let (Asset::Settings(original), Asset::Settings(mut edited)) =
                (program.read(entry)?, self.read(entry)?)
            else {
                continue;
            };
            for (place, setting) in edited.items.iter_mut().enumerate() {
                if *setting == original.items[place] {
                    continue;
                }
                let mut alone: Settings = original.clone();
                alone.items[place] = setting.clone();
                let mut trial = self.game.edit();
                // A setting that cannot be written alone depends on another, and is tried with it later.
                if trial.set(entry, &Asset::Settings(alone)).is_err() {
                    continue;
                }
                let mut writes = Writes::empty(program);
                let patches = trial.write_region(program, region)?.patches;
                writes.add_values(ValueOwner::Region(region), patches);
                if !writes.disputes(winning).is_empty() {
                    *setting = original.items[place].clone();
                }
            }
            if self.set(entry, &Asset::Settings(edited)).is_err() {
                self.program.forget_region(region);
            }
        }
        Ok(())
    }

    /// Takes back the edits to a file that the game's script loads, in each form that it has.
    fn forget_loaded_file(&mut self, file: &str) {
        let game = self.game;
        let loaded = game.program().into_iter().flat_map(|program| &program.loaded);
        for (region, _) in loaded.filter(|(_, name)| name == file) {
            self.program.forget_region(*region);
        }
        for (archive, changes) in game.archives.iter().zip(&mut self.changes) {
            if archive.file == file {
                changes.clear();
            }
        }
    }
}

impl Writes<'_> {
    /// For each byte that the modder has asked for, the write that has the last word.
    fn last_edits(&self) -> BTreeMap<usize, &Write> {
        let mut edits = BTreeMap::new();
        for write in &self.list {
            let asked_for = write.patch.span().filter(|&at| write.is_edit(self.program, at));
            edits.extend(asked_for.map(|at| (at, write)));
        }
        edits
    }

    fn disputes<'w>(&'w self, others: &'w Writes<'_>) -> Vec<Dispute<'w>> {
        let other_edits = others.last_edits();
        let mut disputes: Vec<Dispute<'w>> = Vec::new();
        for (at, own) in self.last_edits() {
            let Some(&other) = other_edits.get(&at) else { continue };
            let is_later = own.source.layer() > other.source.layer();
            let (earlier, later) = if is_later { (other, own) } else { (own, other) };
            if judge(self.program, earlier, later, at) == Verdict::Harmless
                || are_one_file(own, other)
            {
                continue;
            }
            match disputes.last_mut() {
                Some(last)
                    if last.span.end == at
                        && std::ptr::eq(last.own, own)
                        && std::ptr::eq(last.other, other) =>
                {
                    last.span.end += 1;
                }
                _ => disputes.push(Dispute { span: at..at + 1, own, other }),
            }
        }
        disputes
    }
}

/// Whether both are versions of one file that the game's script loads.
fn are_one_file(own: &Write, other: &Write) -> bool {
    match (&own.source, &other.source) {
        (Source::LoadedFile { file: first, .. }, Source::LoadedFile { file: second, .. }) => {
            first == second
        }
        _ => false,
    }
}
