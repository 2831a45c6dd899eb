//! The table of high scores that a new game starts with.
//!
//! A record is a name in 58 bytes, the score in 4, and a word for each further field.

use std::ops::Range;

use super::sheet::{Column, ColumnText};
use super::{Code, Field, Figure, HIGH_SCORES, Sheet, Unit};
use crate::asset::Asset;
use crate::engine::region::Contents;
use crate::engine::texts::{TEXTS, is_printable_or_accented};
use crate::exe::Memory;

/// The bytes of a record's name, with its closing 0.
const NAME_SIZE: usize = 58;
const SCORE_SIZE: usize = 4;

/// The path of the mod's file that has the high scores.
pub(crate) const FILE: &str = "program/high_scores.toml";
/// The comment at the top of the file.
const ABOUT: &str = "\
These are the high scores that a new game starts with. place_1 is the top of the list.
Once the game has saved a CONFIG file, it shows the scores from that file instead.
To see your scores, start the game with extract play, or move the CONFIG file out of its folder.";

/// Where a game's table of high scores is, and how the game shows it.
pub(crate) struct Table<'a> {
    /// The address of the first record.
    pub start: usize,
    /// How many records the table has.
    pub record_count: usize,
    /// The bytes in one record.
    pub record_len: usize,
    /// The words after the score that the game shows. Each field's name is only a key.
    pub fields: &'a [Field],
    /// The highest score that a modder may enter.
    pub max_score: i64,
    /// Which of the game's fonts the names are printed in, counted from 0.
    pub font: usize,
    /// The pixels from the start of a name to the next column.
    pub name_width: usize,
}

/// Adds the high scores to what was found in the EXE. Returns `None`, and adds nothing, if the
/// bytes at the table's address do not look like such a table.
pub(crate) fn add(contents: &mut Contents, code: &Code<'_>, table: &Table<'_>) -> Option<()> {
    let span = table.start..table.start + table.record_count * table.record_len;
    if span.end > code.memory.bytes.len() {
        return None;
    }

    let column = Column { file: FILE, font: table.font, width: table.name_width };
    let mut sheet = Sheet::default();
    for index in 0..table.record_count {
        let address = table.start + index * table.record_len;
        let section = format!("place_{}", index + 1);
        let name = read_name(code.memory, address, NAME_SIZE - 1, column)?;
        sheet.add_text(&format!("{section}.name"), name);
        add_figures(&mut sheet, &section, code.memory, table, address);
    }

    contents.later_regions.extend(sheet.into_region(HIGH_SCORES, ABOUT));
    annotate_names_among_texts(contents, &span);
    // The game's CONFIG file has a plain copy of the table.
    contents.high_scores =
        Some(Box::new(move |memory: &Memory| Some(memory.bytes.get(span.clone())?.to_vec())));
    Some(())
}

/// Reads the name at `address`, which may have `room` characters. Returns `None` if the bytes are no
/// name.
pub(crate) fn read_name(
    memory: &Memory,
    address: usize,
    room: usize,
    column: Column,
) -> Option<ColumnText> {
    let name = memory.string(address)?;
    if name.len() > room || !name.iter().all(is_printable_or_accented) {
        return None;
    }
    Some(ColumnText { address, bytes: name.to_vec(), room, column })
}

/// Adds the score and the further fields of the record at `address` to a section of the sheet.
fn add_figures(
    sheet: &mut Sheet,
    section: &str,
    memory: &Memory,
    table: &Table<'_>,
    address: usize,
) {
    let score_start = address + NAME_SIZE;
    let score_end = score_start + SCORE_SIZE;
    let score = Figure::at(memory, score_start..score_end);
    sheet.add(&format!("{section}.score"), &Unit::count(0, table.max_score, "points"), score);

    // A record that is too short for all the fields has only the first of them.
    let field_addresses = (score_end..address + table.record_len).step_by(2);
    for ((key, unit), field_address) in table.fields.iter().zip(field_addresses) {
        sheet.add(&format!("{section}.{key}"), unit, Figure::word(memory, field_address));
    }
}

/// Gives each name of the table that is also in `texts.toml` a note that points to this file.
///
/// The search for texts finds some of the names too. They stay in that file, since a mod may have
/// edited them there.
pub(crate) fn annotate_names_among_texts(contents: &mut Contents, table: &Range<usize>) {
    let mut items = contents.regions.iter_mut().flat_map(|region| &mut region.items);
    let Some(texts) = items.find(|item| item.name == TEXTS) else { return };
    let Asset::Settings(settings) = &mut texts.asset else { return };

    for setting in &mut settings.items {
        // A text's key is its address.
        if let Ok(address) = usize::from_str_radix(&setting.key, 16)
            && table.contains(&address)
        {
            setting.note = Some(format!("this name is also in {FILE}, so edit it there"));
        }
    }
}
