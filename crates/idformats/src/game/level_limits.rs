//! Refuses levels that would crash an engine, and warns of those that would not play well.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::entry::Codec;
use super::{Editor, Engine, Entry, Game, PlaneStyle, State};
use crate::asset::Level;
use crate::engine::{DAVE_PLAYER_START, KEEN_BORDER, MAX_CELLS, wolf};
use crate::error::at_most;
use crate::{Error, Result};

/// Returns the warnings. A limit that `old` already passed is not enforced: that mod is for a port.
pub(super) fn check(
    game: &Game,
    entry: &Entry,
    level: &Level,
    old: Option<&Level>,
) -> Result<Vec<String>> {
    let old_faults = old.map(|old| limits(game.engine, old)).unwrap_or_default();
    let faults = limits(game.engine, level).into_iter().enumerate();
    let new_faults = faults.filter(|(i, _)| old_faults.get(*i).is_none_or(Result::is_ok));
    Error::gather(new_faults.filter_map(|(_, fault)| fault.err()))?;

    let mut warnings = advice(game.engine, level, old);
    if entry.state == State::Absent && game.engine != Engine::Dave2 {
        let slots = game.engine.level_slots();
        if entry.index >= slots {
            warnings.push(format!("the DOS engine reads only slots 0 to {}", slots - 1));
        }
    }
    Ok(warnings)
}

/// Warns of each value that an edit brings into a level and whose art is sparse. It waits for all
/// edits, since another may fill that art in.
pub(super) fn missing_art(editor: &Editor<'_>) -> Vec<String> {
    let game = editor.game;
    let edited = |entry: &&Entry| {
        entry.codec == Codec::Level && editor.changes[entry.archive].contains_key(&entry.index)
    };
    let is_sparse = |entry: &Entry, offset: usize| {
        offset >= entry.count || editor.current(entry, entry.index + offset).is_none()
    };
    let mut warnings = Vec::new();
    for entry in game.entries.iter().filter(edited) {
        let decode = |chunk: Option<&[u8]>| Level::decode(chunk?).ok();
        let (level, old) = (
            decode(editor.current(entry, entry.index)),
            decode(game.archives[entry.archive].chunk(entry.index)),
        );
        for (i, legend) in
            game.legend().iter().enumerate().filter(|_| game.engine != Engine::Catacomb)
        {
            let values = |level: &Option<Level>| -> BTreeSet<u16> {
                level.iter().filter_map(|l| l.plane(i)).flatten().copied().collect()
            };
            let lacks_art = |value: &&u16| match (legend.style, &legend.sheet) {
                (PlaneStyle::Tiles | PlaneStyle::Overlay, Some(sheet)) => {
                    **value != 0 && is_sparse(sheet, usize::from(**value))
                }
                _ => legend.symbols.iter().any(|s| {
                    s.value == **value && s.missing.as_ref().is_some_and(|page| is_sparse(page, 0))
                }),
            };
            let (new, old) = (values(&level), values(&old));
            warnings.extend(new.difference(&old).filter(lacks_art).take(5).map(|value| {
                let (slot, file, plane) = (entry.index, &entry.file, legend.name);
                format!("level {slot} of {file} now has {value} in {plane}, which has no art. The engine draws rubbish or quits")
            }));
        }
    }
    warnings
}

fn count(level: &Level, plane: usize, values: RangeInclusive<u16>) -> usize {
    level.plane(plane).unwrap_or_default().iter().filter(|value| values.contains(value)).count()
}

/// One result for each of the engine's limits, always in the same order.
fn limits(engine: Engine, level: &Level) -> Vec<Result<()>> {
    let (width, height) = (level.width(), level.height());
    let side = |fits: bool, allowed: usize, needed: &str| {
        let found = if width == allowed { height } else { width };
        let error = || {
            Error::engine(
                found,
                allowed,
                format!("it is {width}x{height}; the engine needs {needed}"),
            )
        };
        if fits { Ok(()) } else { Err(error()) }
    };
    let mut results = vec![at_most(width * height, MAX_CELLS, "cells", "Make the level smaller")];
    match (engine, engine.max_level_height()) {
        (Engine::Wolfenstein, _) => results.extend([
            side((width, height) == (wolf::SIDE, wolf::SIDE), wolf::SIDE, "exactly 64x64"),
            at_most(count(level, 0, wolf::DOORS), wolf::MAX_DOORS, "doors", "Remove some"),
            at_most(
                count(level, 1, wolf::STATICS),
                wolf::MAX_STATICS,
                "static objects",
                "Remove some",
            ),
            at_most(
                1 + count(level, 1, wolf::ACTORS),
                wolf::MAX_ACTORS,
                "actors, with the player",
                "Remove some",
            ),
        ]),
        (Engine::Catacomb, _) => {
            results.push(side(width.max(height) <= 64 && width * height > 0, 64, "at most 64x64"))
        }
        (_, Some(max_height)) => results.extend([
            at_most(height, max_height, "rows", "Make the level less tall"),
            side(
                width.min(height) > 2 * KEEN_BORDER,
                2 * KEEN_BORDER + 1,
                "room inside its border of 2 tiles",
            ),
        ]),
        _ => results.push(side(width * height > 0, 1, "at least one cell")),
    }
    results
}

fn advice(engine: Engine, level: &Level, old: Option<&Level>) -> Vec<String> {
    let start = match engine {
        Engine::Wolfenstein => wolf::PLAYER,
        Engine::Dave2 => DAVE_PLAYER_START..=DAVE_PLAYER_START,
        Engine::Catacomb => return Vec::new(),
        Engine::Keen | Engine::KeenDreams => {
            let known = old.map(in_border).unwrap_or_default();
            let new = in_border(level).into_iter().filter(|cell| !known.contains(cell)).take(5);
            return new
                .map(|(x, y)| {
                    format!("the object at ({x}, {y}) is in the border, which is never shown")
                })
                .collect();
        }
    };
    (count(level, 1, start) == 0).then(|| "it has no player start".into()).into_iter().collect()
}

/// The cells of Keen's border that hold something in the info plane.
fn in_border(level: &Level) -> Vec<(usize, usize)> {
    let outer =
        |position: usize, len: usize| position < KEEN_BORDER || position + KEEN_BORDER >= len;
    let used =
        level.plane(2).unwrap_or_default().iter().enumerate().filter(|(_, value)| **value != 0);
    let cells = used.map(|(i, _)| (i % level.width(), i / level.width()));
    cells.filter(|&(x, y)| outer(x, level.width()) || outer(y, level.height())).collect()
}
