//! The table of high scores that a new game starts with.
//!
//! A record is a name in 58 bytes, the score in 4, and a word for each further field.

use std::ops::Range;

use super::{Code, Column, Field, Figure, HIGH_SCORES, Sheet, Unit};
use crate::asset::Asset;
use crate::engine::region::Contents;
use crate::engine::texts::{TEXTS, is_letter};

const NAME: usize = 58;
const FILE: &str = "program/high_scores.toml";
const ABOUT: &str = "The high scores that a new game starts with, from the top.
Once the game has saved a CONFIG file, the scores in that hide these. extract play shows them.";

pub(crate) struct Table<'a> {
    pub start: usize,
    pub records: usize,
    /// The bytes in a record.
    pub len: usize,
    /// Those after the score that the game shows.
    pub fields: &'a [Field],
    pub most: i64,
    /// The place among the game's fonts of the one that the names are printed in.
    pub font: usize,
    /// The pixels from the start of a name to the next column.
    pub name_width: usize,
}

pub(crate) fn add(contents: &mut Contents, code: &Code<'_>, table: &Table<'_>) -> Option<()> {
    let memory = code.memory;
    let column = Column { file: FILE, font: table.font, width: table.name_width };
    let mut sheet = Sheet::default();
    for i in 0..table.records {
        let at = table.start + i * table.len;
        let name = memory.string(at).filter(|n| n.len() < NAME && n.iter().all(is_letter))?;
        let key = |key: &str| format!("place_{}.{key}", i + 1);
        sheet.add_text(&key("name"), at, name, NAME - 1, column);
        let score = Figure::at(memory, at + NAME..at + NAME + 4);
        sheet.add(&key("score"), &Unit::count(0, table.most, "points"), score);
        for ((name, unit), at) in
            table.fields.iter().zip((at + NAME + 4..at + table.len).step_by(2))
        {
            sheet.add(&key(name), unit, Figure::word(memory, at));
        }
    }
    let span = table.start..table.start + table.records * table.len;
    memory.bytes.get(span.clone())?;
    contents.later.extend(sheet.region(HIGH_SCORES, ABOUT));
    point_here_from_texts(contents, &span);
    contents.high_scores = Some(span);
    Some(())
}

/// The search for texts also finds some of the names. Their keys stay, since mods may have edited
/// them, and each gets a note.
fn point_here_from_texts(contents: &mut Contents, table: &Range<usize>) {
    let mut items = contents.regions.iter_mut().flat_map(|region| &mut region.items);
    let Some(texts) = items.find(|item| item.name == TEXTS) else { return };
    let Asset::Settings(settings) = &mut texts.asset else { return };
    for setting in &mut settings.items {
        // A text's key is its address.
        if usize::from_str_radix(&setting.key, 16).is_ok_and(|at| table.contains(&at)) {
            setting.note = Some(format!("this name is also in {FILE}, so edit it there"));
        }
    }
}
