//! Makes the list of writes from a set of edits.

use std::ops::Range;

use super::{Layer, Source, ValueOwner, Write, WriteList};
use crate::exe::{Memory, Patch};
use crate::game::in_program::GameProgram;
use crate::game::script::{Effect, Step};
use crate::game::target::{PackedTable, slots};
use crate::game::view::{Scope, View};
use crate::game::{Editor, Game, Packed, Target, loaded_files};
use crate::{Error, Files, Result, TableKind};

impl<'a> Editor<'a> {
    /// Lists every write to the EXE. Returns `None` if the edits cannot touch the EXE.
    ///
    /// `packed` must hold the packed archives. It gains the edited files that the game's script
    /// loads, and the warnings about the edits.
    pub(in crate::game) fn gather_writes(
        &self,
        tables: &[PackedTable<'_>],
        packed: &mut Packed,
    ) -> Result<Option<WriteList<'a>>> {
        let game = self.game;
        // Searching the EXE takes time, so it is done only if something may write to it.
        if !self.may_touch_program(tables, &packed.files) {
            return Ok(None);
        }
        let Some(program) = game.program() else { return Ok(None) };

        let mut errors = Vec::new();
        let edited_files = self.edited_loaded_files(program);
        if let Err(error) = loaded_files::store_and_check(game, program, edited_files, packed) {
            errors.push(error);
        }
        let mut writes = WriteList::for_game(game, program, tables, &packed.files);

        for region in self.program.edited_regions() {
            match self.write_region(program, region) {
                Ok(output) => {
                    writes.add_values(ValueOwner::Region(region), output.patches);
                    packed.warnings.extend(output.warnings);
                }
                Err(error) => errors.push(error),
            }
        }
        if let Some(found) = &program.contents.tile_properties
            && let Some(edited) = self.tables.get(&TableKind::TileProperties)
        {
            let patch = Patch::new(found.address, edited.clone());
            writes.add_values(ValueOwner::TileProperties, vec![patch]);
        }
        writes.add_script_writes(&self.program.script_writes);

        Error::gather(errors)?;
        Ok(Some(writes))
    }

    /// The EXE's image with the game's script and all edits to the EXE applied. The tables of the
    /// archives stay as they are in the original.
    pub(in crate::game) fn edited_image(&self) -> Result<Memory> {
        let mut image = self.required_program()?.patched.clone();
        let Some(list) = self.gather_writes(&[], &mut Packed::unchanged(self.game))? else {
            return Ok(image);
        };
        for write in list.writes.iter().filter(|write| write.source.layer() == Layer::GameScript) {
            image.apply(&write.patch)?;
        }
        for patch in list.patches() {
            image.apply(&patch)?;
        }
        Ok(image)
    }

    /// Adds the writes that make the levels load the sprites which the other `writes` have the game
    /// show. They follow from the whole mod, so only `pack` adds them, and a merge does not.
    pub(in crate::game) fn add_loaded_sprites(&self, writes: &mut WriteList<'_>, target: Target) {
        if self.program.is_empty() {
            return;
        }
        let original = View::new(self.game);
        let view = original.with_edits(self, Scope::Edits, target);
        let patches = self.game.family().patches_to_load_sprites(&view);
        writes.add_values(ValueOwner::LoadedSprites, patches);
    }

    /// Whether any edit may write to the EXE, or be written over there.
    fn may_touch_program(&self, tables: &[PackedTable<'_>], packed_files: &Files) -> bool {
        let script_may_overwrite_table =
            self.game.script().is_some() && tables.iter().any(PackedTable::is_changed);
        !self.program.is_empty()
            || self.tables.contains_key(&TableKind::TileProperties)
            || script_may_overwrite_table
            || loaded_files::need_checking(self.game, packed_files)
    }
}

impl<'a> WriteList<'a> {
    /// The writes that come before the modder's values and scripts: those of the `tables`, and
    /// those that the game's script makes when it loads from `files`.
    pub fn for_game(
        game: &Game,
        program: &'a GameProgram,
        tables: &[PackedTable<'_>],
        files: &Files,
    ) -> Self {
        let mut list = Self::new(program);
        for table in tables {
            for slot in slots::find_all(game, table) {
                list.add_table(table, slot);
            }
        }
        if let Some(script) = game.script() {
            let original_steps = program.steps(game, &game.files);
            for (original_step, step) in original_steps.iter().zip(program.steps(game, files)) {
                list.add_script_step(game, script, original_step, step);
            }
        }
        list
    }

    /// Adds the writes of the modder's own scripts.
    pub fn add_script_writes(&mut self, writes: &[Write]) {
        self.writes.extend_from_slice(writes);
    }

    /// Adds the patches that the edits to the named values of one `owner` have become.
    pub(super) fn add_values(&mut self, owner: ValueOwner, patches: Vec<Patch>) {
        for patch in patches {
            // Only the bytes that change are applied, which keeps a script short.
            let applied = self.program.patched.changed_span(&patch);
            self.writes.push(Write { patch, source: Source::Value { owner, applied } });
        }
    }

    fn add_table(&mut self, table: &PackedTable<'_>, slot: Range<usize>) {
        // A mod's table may be shorter than its slot, and then the rest of the slot stays as it is.
        // A slot that runs past the EXE's end takes no bytes.
        let mut bytes = self.program.patched.bytes.get(slot.clone()).unwrap_or_default().to_vec();
        let len = bytes.len().min(table.bytes.len());
        bytes[..len].copy_from_slice(&table.bytes[..len]);

        let source = Source::Table { kind: table.kind(), is_edited: table.is_changed() };
        self.writes.push(Write { patch: Patch::new(slot.start, bytes), source });
    }

    /// Adds one `step` of the game's script, if it writes anything. `original_step` is the same
    /// command as it runs with the game's original files.
    fn add_script_step(&mut self, game: &Game, script: &str, original_step: &Step, step: Step) {
        let write = match (step.effect, original_step.patch()) {
            // The table is in the list already.
            (Ok(Effect::File { file, .. }), _) if game.is_table_file(&file) => return,
            (Ok(Effect::File { patch, file }), Some(original)) if *original != patch => {
                let original_bytes = original.bytes.clone();
                Write { patch, source: Source::LoadedFile { file, original_bytes } }
            }
            (Ok(Effect::Patch(patch) | Effect::File { patch, .. }), _) => {
                let place = step.command.place();
                Write { patch, source: Source::GameScript { script: script.into(), place } }
            }
            _ => return,
        };
        self.writes.push(write);
    }
}
