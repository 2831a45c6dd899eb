//! Compares what two mods of one game write to the EXE, and settles where they differ.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::ptr;

use super::overlap::{Verdict, judge};
use super::{Source, ValueOwner, Write, WriteList};
use crate::asset::{Asset, Settings};
use crate::game::in_program::{GameProgram, ItemId};
use crate::game::{Editor, PackOptions, Packed};
use crate::{Error, Result, TableKind, ckpatch};

/// A run of bytes for which two mods ask for different values, each with a single write.
struct Dispute<'a> {
    span: Range<usize>,
    ours: &'a Write,
    theirs: &'a Write,
}

impl<'a> Editor<'a> {
    /// Describes each place in the EXE to which these edits and `other` write different bytes.
    ///
    /// `other` must edit the same game. Two edits to one entry are left out, since they can be
    /// merged as assets.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn disputed_places(&self, other: &Editor<'_>) -> Result<Vec<String>> {
        let (Some(ours), Some(theirs)) = (self.packed_writes()?, other.packed_writes()?) else {
            return Ok(Vec::new());
        };
        let mut places = Vec::new();
        for dispute in ours.disputes_with(&theirs) {
            places.push(format!(
                "the EXE at ${:X}, in {} and in {}",
                dispute.span.start,
                dispute.ours.source.describe(ours.program),
                dispute.theirs.source.describe(ours.program)
            ));
        }
        Ok(places)
    }

    /// Lets `winner` have all the [disputed places](Self::disputed_places).
    ///
    /// This editor's edits to the named values in those places are taken back. Its scripts cannot
    /// be changed, so script lines are returned that write the winner's bytes. They must run after
    /// this editor's scripts.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn give_way_to(&mut self, winner: &Editor<'_>) -> Result<Vec<String>> {
        let Some(winning) = winner.packed_writes()? else { return Ok(Vec::new()) };
        self.forget_disputed_settings(&winning)?;
        let Some(losing) = self.packed_writes()? else { return Ok(Vec::new()) };

        let mut lines = Vec::new();
        for Dispute { span, ours, theirs } in losing.disputes_with(&winning) {
            match &ours.source {
                Source::OwnScript { .. } => {
                    let winning_bytes =
                        theirs.patch.part(theirs.patch.widen_to_whole_segments(span));
                    lines.extend(ckpatch::lines(&winning_bytes));
                }
                Source::Value { owner: ValueOwner::Region(region), .. } => {
                    self.program.forget_region(*region);
                }
                Source::Value { owner: ValueOwner::TileProperties, .. } => {
                    self.forget_tile_properties(losing.program, ours.patch.offset, span);
                }
                // The winner's script runs after the file is loaded, so it wins as it is.
                Source::LoadedFile { .. } if matches!(theirs.source, Source::OwnScript { .. }) => {}
                Source::LoadedFile { file, .. } => self.forget_loaded_file(losing.program, file),
                Source::Table { .. }
                | Source::GameScript { .. }
                | Source::Value { owner: ValueOwner::LoadedSprites, .. } => {}
            }
        }
        Ok(lines)
    }

    /// The writes that packing would make, or `None` if the edits cannot touch the EXE.
    fn packed_writes(&self) -> Result<Option<WriteList<'a>>> {
        let mut packed = Packed::unchanged(self.game);
        let mut errors = Vec::new();
        let tables = self.pack_archives(&PackOptions::default(), &mut packed, &mut errors)?;
        Error::gather(errors)?;
        self.gather_writes(&tables, &mut packed)
    }

    /// Takes back each edited setting that by itself writes a disputed byte, so that the other
    /// settings of its region can stay.
    fn forget_disputed_settings(&mut self, winning: &WriteList<'_>) -> Result<()> {
        let Some(ours) = self.packed_writes()? else { return Ok(()) };
        let mut disputed_regions = BTreeSet::new();
        for dispute in ours.disputes_with(winning) {
            if let Source::Value { owner: ValueOwner::Region(region), .. } = dispute.ours.source {
                disputed_regions.insert(region);
            }
        }
        for region in disputed_regions {
            self.forget_disputed_settings_in(ours.program, region, winning)?;
        }
        Ok(())
    }

    /// Takes back the disputed settings of one region. A region of other assets is left as it is.
    fn forget_disputed_settings_in(
        &mut self,
        program: &GameProgram,
        region: usize,
        winning: &WriteList<'_>,
    ) -> Result<()> {
        let id = ItemId::first_in(region);
        let entry = program.entry(id);
        let Asset::Settings(original) = &program.item(id).asset else { return Ok(()) };
        let Asset::Settings(mut edited) = self.read(entry)? else { return Ok(()) };

        for (position, setting) in edited.items.iter_mut().enumerate() {
            if *setting == original.items[position] {
                continue;
            }
            let mut only_this_edit = original.clone();
            only_this_edit.items[position] = setting.clone();
            if self.would_dispute(program, region, only_this_edit, winning)? {
                *setting = original.items[position].clone();
            }
        }

        // The settings that remain may not work without those that were taken back.
        if self.set(entry, &Asset::Settings(edited)).is_err() {
            self.program.forget_region(region);
        }
        Ok(())
    }

    /// Whether a mod whose only edit gives these `settings` to `region` would dispute any byte with
    /// `winning`.
    fn would_dispute(
        &self,
        program: &GameProgram,
        region: usize,
        settings: Settings,
        winning: &WriteList<'_>,
    ) -> Result<bool> {
        let mut trial = self.game.edit();
        let entry = program.entry(ItemId::first_in(region));
        // A setting that cannot be written alone depends on another. It is judged later, together
        // with the rest of its region.
        if trial.set(entry, &Asset::Settings(settings)).is_err() {
            return Ok(false);
        }
        let mut writes = WriteList::new(program);
        writes.add_values(ValueOwner::Region(region), trial.write_region(program, region)?.patches);
        Ok(!writes.disputes_with(winning).is_empty())
    }

    /// Takes back the edits to the tile properties within `span`. `table_start` is the address of
    /// those properties in the EXE.
    fn forget_tile_properties(
        &mut self,
        program: &GameProgram,
        table_start: usize,
        span: Range<usize>,
    ) {
        let Some(properties) = self.tables.get_mut(&TableKind::TileProperties) else { return };
        let span_in_table = span.start - table_start..span.end - table_start;
        properties[span_in_table].copy_from_slice(&program.patched.bytes[span]);
    }

    /// Takes back the edits to a file that the game's script loads, whether they were made through
    /// its entry in the EXE or through an archive of its own.
    fn forget_loaded_file(&mut self, program: &GameProgram, name: &str) {
        for file in program.loaded_files.iter().filter(|file| file.name == name) {
            self.program.forget_region(file.region);
        }
        for (archive, changes) in self.game.archives.iter().zip(&mut self.changes) {
            if archive.file == name {
                changes.clear();
            }
        }
    }
}

impl WriteList<'_> {
    /// For the address of each byte that the modder has asked for, the last write that asks for it.
    fn last_edits(&self) -> BTreeMap<usize, &Write> {
        let mut edits = BTreeMap::new();
        for write in &self.writes {
            for address in write.patch.span() {
                if write.is_edit_at(self.program, address) {
                    edits.insert(address, write);
                }
            }
        }
        edits
    }

    /// The places where the edits in this list and those in `other` disagree, in ascending order.
    fn disputes_with<'w>(&'w self, other: &'w WriteList<'_>) -> Vec<Dispute<'w>> {
        let their_edits = other.last_edits();
        let mut disputes: Vec<Dispute<'w>> = Vec::new();
        for (address, ours) in self.last_edits() {
            let Some(&theirs) = their_edits.get(&address) else { continue };
            if !self.is_disputed(ours, theirs, address) {
                continue;
            }
            if let Some(last) = disputes.last_mut()
                && last.span.end == address
                && ptr::eq(last.ours, ours)
                && ptr::eq(last.theirs, theirs)
            {
                last.span.end += 1;
            } else {
                disputes.push(Dispute { span: address..address + 1, ours, theirs });
            }
        }
        disputes
    }

    /// Whether the byte at `address` would do harm if both writes were in one mod.
    fn is_disputed(&self, ours: &Write, theirs: &Write, address: usize) -> bool {
        let verdict = if ours.source.layer() > theirs.source.layer() {
            judge(self.program, theirs, ours, address)
        } else {
            judge(self.program, ours, theirs, address)
        };
        verdict != Verdict::Harmless && !are_one_loaded_file(ours, theirs)
    }
}

/// Whether both writes are versions of one file that the game's script loads.
fn are_one_loaded_file(ours: &Write, theirs: &Write) -> bool {
    match (&ours.source, &theirs.source) {
        (Source::LoadedFile { file: first, .. }, Source::LoadedFile { file: second, .. }) => {
            first == second
        }
        _ => false,
    }
}
