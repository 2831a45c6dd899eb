//! Gathers the texts in the EXE: the levels' names and entry messages, and then all others.

use super::episode::Episode;
use super::level_texts::{self, LevelTexts, TextKind};
use super::text_tables;
use crate::engine::region::{Contents, Program};
use crate::engine::texts;

/// Finds what becomes `program/levels.toml` and `program/texts.toml`.
pub(super) fn find_texts(program: &Program<'_>, episode: &Episode) -> Contents {
    let mut contents = Contents::default();

    let mut groups = Vec::new();
    let slot_lists = [&mut contents.level_name_slots, &mut contents.level_entry_slots];
    let tables = text_tables::find(program.stock, program.corrections, episode);
    for (index, table) in tables.into_iter().enumerate() {
        groups.extend(LevelTexts::read(program, TextKind::ALL[index], &table));
        *slot_lists[index] = table.slots;
    }
    if let [names, messages] = &mut groups[..] {
        names.mark_texts_shared_with(messages);
    }

    let text_ranges = groups.iter().flat_map(LevelTexts::text_ranges);
    let taken = text_ranges.chain(groups.iter().map(LevelTexts::area)).collect();
    contents.regions.extend(level_texts::region(groups));

    let other_texts =
        [texts::find_in_data_segment(program), texts::find_in_own_segments(program)].concat();
    contents.regions.extend(texts::region(program, other_texts, taken));
    contents
}
