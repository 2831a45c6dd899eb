//! Finds the slot of a table, which is the span of bytes that the EXE has for it.
//!
//! A mod often brings a loose table, while its EXE still holds the stock one. Detection has then
//! not found the table in the EXE, so the slot is recognised by the shape of the stock table.

use std::ops::Range;

use super::{PackedTable, is_in_executable, role_of};
use crate::TableKind;
use crate::detect::map_header_offsets;
use crate::detect::names::Role;
use crate::exe::Executable;
use crate::game::Game;

/// Whether `len` is the number of bytes in one entry of an offset table.
pub(super) fn is_offset_width(len: usize) -> bool {
    matches!(len, 3 | 4)
}

/// Every slot that the game's EXE has for a table. There are several if it holds several copies.
pub(in crate::game) fn find_all(game: &Game, table: &PackedTable<'_>) -> Vec<Range<usize>> {
    let mut slots: Vec<Range<usize>> = game.spans_in_program(table.original).collect();
    if let Some(slot) = find(game, table)
        && !slots.contains(&slot)
    {
        slots.push(slot);
    }
    slots
}

/// The slot into which a table is to be loaded, or `None` if that cannot be told.
pub(super) fn find(game: &Game, table: &PackedTable<'_>) -> Option<Range<usize>> {
    let (_, executable) = game.executable()?;
    let len = table.original.bytes.len();
    if let Some(place) = table.original.places.iter().find(|place| place.in_executable) {
        return Some(place.offset..place.offset + len);
    }

    // The searches below rely on the way in which the Keen games were linked.
    if !game.identity.profile()?.has_ckpatch {
        return None;
    }
    let start = match table.kind() {
        TableKind::Offsets => return offsets_slot(executable, table.role(), len),
        TableKind::MapHeader => map_header_start(executable)?,
        // The tile properties follow the map header.
        TableKind::TileProperties => {
            let map_header = table.archive.table(TableKind::MapHeader)?;
            map_header_start(executable)? + map_header.bytes.len()
        }
        TableKind::Dictionary => dictionary_start(game, executable, table.role())?,
        TableKind::Sprites => return None,
    };
    Some(start..start + len)
}

/// The offset of the stock map header, if exactly one place in the EXE is shaped like one.
fn map_header_start(executable: &Executable) -> Option<usize> {
    match map_header_offsets(executable.image())[..] {
        [start] => Some(start),
        _ => None,
    }
}

/// The slot for an offset table of `len` bytes, which belongs to the archive with this `role`.
fn offsets_slot(executable: &Executable, role: Role, len: usize) -> Option<Range<usize>> {
    let mut slots = Vec::new();
    for found in executable.offset_tables(&[]) {
        slots.push(found.offset..found.offset + found.entries * found.width);
    }

    // A mod's table may lack its last entry.
    let mut fitting = slots.iter().filter(|slot| {
        slot.len() == len || (slot.len() > len && is_offset_width(slot.len() - len))
    });
    if let (Some(only), None) = (fitting.next(), fitting.next()) {
        return Some(only.clone());
    }

    // Otherwise the longer of two tables is that of the graphics, which have more chunks.
    slots.sort_by_key(Range::len);
    let [audio, graphics] = &slots[..] else { return None };
    Some(if role == Role::Graphics { graphics.clone() } else { audio.clone() })
}

/// The offset of the stock dictionary of the archive with this `role`.
fn dictionary_start(game: &Game, executable: &Executable, role: Role) -> Option<usize> {
    if !matches!(role, Role::Graphics | Role::Audio) {
        return None;
    }
    let mut unclaimed = executable.dictionaries();
    unclaimed.retain(|found| found.classic_root && !is_start_of_table(game, found.offset));

    // The dictionary of the graphics is linked last, and that of the audio before it.
    if role == Role::Audio && !is_graphics_dictionary_in_executable(game) {
        unclaimed.pop();
    }
    unclaimed.last().map(|found| found.offset)
}

/// Whether detection has found one of the game's tables at this offset in the EXE.
fn is_start_of_table(game: &Game, offset: usize) -> bool {
    game.tables().flat_map(|table| game.spans_in_program(table)).any(|span| span.start == offset)
}

fn is_graphics_dictionary_in_executable(game: &Game) -> bool {
    game.archives
        .iter()
        .filter(|archive| role_of(archive) == Role::Graphics)
        .filter_map(|archive| archive.table(TableKind::Dictionary))
        .any(is_in_executable)
}
