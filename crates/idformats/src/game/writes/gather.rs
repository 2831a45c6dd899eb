//! Makes the list of writes from a set of edits.

use std::ops::Range;

use super::{Source, ValueOwner, Write, Writes};
use crate::exe::Patch;
use crate::game::in_program::InProgram;
use crate::game::script::{Effect, Step};
use crate::game::target::{PackedTable, slots};
use crate::game::{Editor, Game, Packed, loaded_files};
use crate::{Error, Files, Result, TableKind};

/// A place in the EXE that holds a table of an archive, and what it is to hold.
pub(in crate::game) struct TableSlot {
    pub kind: TableKind,
    pub span: Range<usize>,
    pub bytes: Vec<u8>,
    pub is_edited: bool,
}

impl TableSlot {
    /// The places of each of these tables.
    pub fn all(game: &Game, tables: &[PackedTable<'_>]) -> Vec<Self> {
        let mut found = Vec::new();
        for state in tables {
            for span in slots::find_all(game, state) {
                let bytes = state.bytes.clone();
                found.push(Self { kind: state.kind(), span, bytes, is_edited: state.is_changed() });
            }
        }
        found
    }
}

impl<'a> Editor<'a> {
    /// Every write to the EXE, or `None` if the edits cannot touch it. `packed` has the packed
    /// archives, and gains the files that the game's script loads.
    pub(in crate::game) fn writes(
        &self,
        tables: &[PackedTable<'_>],
        packed: &mut Packed,
    ) -> Result<Option<Writes<'a>>> {
        let game = self.game;
        let properties = self.tables.get(&TableKind::TileProperties);
        let script_meets_table =
            game.script().is_some() && tables.iter().any(PackedTable::is_changed);
        let is_touched = !self.program.is_empty()
            || properties.is_some()
            || script_meets_table
            || loaded_files::may_be_affected(game, &packed.files);
        // Searching the EXE takes time, so it is done only if something may write to it.
        if !is_touched {
            return Ok(None);
        }
        let Some(program) = game.program() else { return Ok(None) };

        let mut errors = Vec::new();
        errors
            .extend(loaded_files::update(game, program, self.loaded_copies(program), packed).err());
        let mut writes = Writes::before_the_modder(game, program, tables, &packed.files);
        for region in self.program.edited_regions() {
            match self.write_region(program, region) {
                Ok(output) => {
                    writes.add_values(ValueOwner::Region(region), output.patches);
                    packed.warnings.extend(output.warnings);
                }
                Err(error) => errors.push(error),
            }
        }
        if let Some(((at, _), bytes)) = program.contents.tile_properties.as_ref().zip(properties) {
            writes.add_values(ValueOwner::TileProperties, vec![Patch::new(*at, bytes.clone())]);
        }
        writes.add_own(&self.program.own);
        Error::gather(errors)?;
        Ok(Some(writes))
    }
}

impl<'a> Writes<'a> {
    /// The tables, and what the game's own script does with these files.
    pub fn before_the_modder(
        game: &Game,
        program: &'a InProgram,
        tables: &[PackedTable<'_>],
        files: &Files,
    ) -> Self {
        let mut writes = Self { program, list: Vec::new() };
        for slot in TableSlot::all(game, tables) {
            writes.add_table(slot);
        }
        if let Some(script) = game.script() {
            let original = program.steps(game, &game.files);
            for (before, step) in original.iter().zip(program.steps(game, files)) {
                writes.add_script_step(game, script, before, step);
            }
        }
        writes
    }

    /// Adds the commands of the modder's scripts.
    pub fn add_own(&mut self, writes: &[Write]) {
        self.list.extend_from_slice(writes);
    }

    fn add_table(&mut self, slot: TableSlot) {
        let TableSlot { kind, span, bytes, is_edited } = slot;
        // A mod's table may be shorter than its place, and the rest stays as it is.
        let mut filled = self.program.now.bytes.get(span.clone()).unwrap_or_default().to_vec();
        let len = filled.len().min(bytes.len());
        filled[..len].copy_from_slice(&bytes[..len]);
        let patch = Patch::new(span.start, filled);
        self.list.push(Write { patch, source: Source::Table { kind, is_edited } });
    }

    /// `before` is the same step with the game's original files.
    fn add_script_step(&mut self, game: &Game, script: &str, before: &Step, step: Step) {
        let command = Source::GameScript { script: script.into(), place: step.command.place() };
        let (patch, source) = match (step.effect, before.patch()) {
            // The table is in the list already.
            (Ok(Effect::File(_, file)), _) if game.is_table_file(&file) => return,
            (Ok(Effect::File(patch, file)), Some(old)) if *old != patch => {
                (patch, Source::LoadedFile { file, before: old.bytes.clone() })
            }
            (Ok(Effect::Patch(patch) | Effect::File(patch, _)), _) => (patch, command),
            _ => return,
        };
        self.list.push(Write { patch, source });
    }

    pub(super) fn add_values(&mut self, owner: ValueOwner, patches: Vec<Patch>) {
        for patch in patches {
            // Only what changes is applied, which keeps a script short.
            let applied = self.program.now.changed_span(&patch);
            self.list.push(Write { patch, source: Source::Value { owner, applied } });
        }
    }

    pub(super) fn empty(program: &'a InProgram) -> Self {
        Self { program, list: Vec::new() }
    }
}
