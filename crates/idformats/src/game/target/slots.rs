//! Where the EXE keeps each table, even if it holds the stock one and not the mod's.

use std::ops::Range;

use super::role;
use crate::detect::header_slots;
use crate::detect::names::Role;
use crate::game::Game;
use crate::{Archive, Table, TableKind};

/// Every place that the EXE has for one table.
pub(in crate::game) fn all_of(game: &Game, archive: &Archive, table: &Table) -> Vec<Range<usize>> {
    let copies = game.tables_in_program().filter(|(other, _)| std::ptr::eq(*other, table));
    let mut spans: Vec<Range<usize>> = copies.map(|(_, span)| span).collect();
    spans.extend(of(game, archive, table).filter(|span| !spans.contains(span)));
    spans
}

pub(super) fn of(game: &Game, archive: &Archive, table: &Table) -> Option<Range<usize>> {
    let (_, executable) = game.executable()?;
    let sized = |at: usize| at..at + table.bytes.len();
    if let Some(place) = table.places.iter().find(|place| place.in_executable) {
        return Some(sized(place.offset));
    }
    game.identity.profile().filter(|profile| profile.ckpatch)?;
    let only = |mut slots: Vec<Range<usize>>| slots.pop().filter(|_| slots.is_empty());
    let headers = |skip: usize| {
        header_slots(executable.image()).into_iter().map(|at| sized(at + skip)).collect()
    };
    match (table.kind, role(archive)) {
        (TableKind::MapHeader, _) => only(headers(0)),
        (TableKind::TileProperties, _) => {
            only(headers(archive.table(TableKind::MapHeader)?.bytes.len()))
        }
        (TableKind::Offsets, role) => {
            let found = executable.offset_tables(&[]).into_iter();
            let mut spans: Vec<_> =
                found.map(|t| t.offset..t.offset + t.entries * t.width).collect();
            // A mod's table may lack its last entry.
            let fits = |span: &&Range<usize>| {
                matches!(span.len().checked_sub(table.bytes.len()), Some(0 | 3 | 4))
            };
            let alike = spans.iter().filter(fits).cloned().collect();
            // The graphics have more chunks than the audio.
            spans.sort_by_key(Range::len);
            only(alike).or_else(|| {
                spans.get(usize::from(role == Role::Graphics)).cloned().filter(|_| spans.len() == 2)
            })
        }
        (TableKind::Dictionary, role @ (Role::Graphics | Role::Audio)) => {
            let is_taken = |at: usize| game.tables_in_program().any(|(_, span)| span.start == at);
            let mut free = executable.dictionaries();
            free.retain(|found| found.classic_root && !is_taken(found.offset));
            // The audio's dictionary is linked before that of the graphics.
            let mut graphics =
                game.archives.iter().filter(|other| super::role(other) == Role::Graphics);
            let is_placed = |other: &Archive| {
                other
                    .table(table.kind)
                    .is_some_and(|own| own.places.iter().any(|p| p.in_executable))
            };
            let later = usize::from(role == Role::Audio && !graphics.any(is_placed));
            free.iter().rev().nth(later).map(|found| sized(found.offset))
        }
        _ => None,
    }
}
