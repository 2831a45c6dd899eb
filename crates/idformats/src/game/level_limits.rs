//! Refuses levels that would crash an engine, and warns of those that would not play well.

use std::collections::BTreeSet;

use super::codec::Codec;
use super::{Editor, Entry, Game, State};
use crate::asset::Level;
use crate::{PlaneStyle, Result, engine};

pub(super) fn check(
    game: &Game,
    entry: &Entry,
    level: &Level,
    old: Option<&Level>,
) -> Result<Vec<String>> {
    let mut warnings = engine::check_level(game.family(), level, old)?;
    if let Some(slots) = game.family().level_slots()
        && entry.state == State::Absent
        && entry.index >= slots
    {
        warnings.push(format!("the DOS engine reads only slots 0 to {}", slots - 1));
    }
    Ok(warnings)
}

/// Warns of each value that an edit brings into a level and whose art is sparse. It waits for all
/// edits, since another may fill that art in.
pub(super) fn missing_art(editor: &Editor<'_>) -> Vec<String> {
    let game = editor.game;
    let edited = |entry: &&Entry| {
        entry.codec == Codec::Level(super::codec::levels::Whole::Slot)
            && editor.changes[entry.archive].contains_key(&entry.index)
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
        for (i, legend) in game.legend().iter().enumerate().filter(|_| game.family().draws_legend())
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
