//! Which sprites make an animation, and how long the game shows each.

use std::collections::BTreeMap;

use idformats::asset::{Asset, Settings, Value};
use idformats::{Editor, Entry, Game, Kind};

const TICS_A_SECOND: i64 = 70;
/// For a frame that no state times.
pub const USUAL_MILLIS: i64 = 150;
/// The other views that follow the front of a Wolfenstein actor.
const VIEWS: usize = 8;

/// An entry's label, or else the name that the game holds.
pub fn title(entry: &Entry) -> Option<&str> {
    entry.label().or(entry.name())
}

/// The name of the animation that a sprite is a frame of.
pub fn of(entry: &Entry) -> Option<&str> {
    let title = title(entry).filter(|_| entry.kind() == Kind::Sprite)?;
    let stem = title.strip_suffix(|last: char| last.is_ascii_digit())?;
    // A larger number is a score, not a frame.
    match entry.label() {
        Some(_) => stem.strip_suffix('_'),
        None => Some(stem).filter(|stem| !stem.ends_with(|last: char| last.is_ascii_digit())),
    }
}

/// Milliseconds by a sprite's label, with the edits to the states.
pub fn durations(game: &Game, editor: &Editor<'_>) -> BTreeMap<String, i64> {
    let states = game.program_entries().iter().find(|entry| entry.name() == Some("states"));
    let Some(Ok(Asset::Settings(states))) = states.map(|entry| editor.read(entry)) else {
        return BTreeMap::new();
    };
    let mut tics = tics_by_sprite(&states);
    let sprites = game.entries().iter().filter(|entry| entry.kind() == Kind::Sprite);
    let labels: Vec<&str> = sprites.map(|entry| entry.label().unwrap_or_default()).collect();
    for views in labels.windows(VIEWS).filter(|views| views[0].contains("_front")) {
        if let Some(&front) = tics.get(views[0]).filter(|_| views[4].contains("_back")) {
            views.iter().for_each(|&view| _ = tics.entry(view.into()).or_insert(front));
        }
    }
    let millis = |tics: i64| (1000 * tics + TICS_A_SECOND / 2) / TICS_A_SECOND;
    tics.into_iter().map(|(label, tics)| (label, millis(tics.clamp(1, 1 << 20)))).collect()
}

/// The first states that show a sprite count: one, or several in a row.
fn tics_by_sprite(states: &Settings) -> BTreeMap<String, i64> {
    let mut tics = BTreeMap::new();
    let mut running: Vec<&String> = Vec::new();
    for state in states.items.chunk_by(|a, b| a.section == b.section) {
        let time = state.iter().find_map(|item| match item.value {
            Value::Number(time @ 1..) if item.key == "tics" => Some(time),
            _ => None,
        });
        let mut sprites: Vec<&String> = state
            .iter()
            .filter_map(
                |item| if let Value::Text(label) = &item.value { Some(label) } else { None },
            )
            .filter(|label| {
                time.is_some() && (running.contains(label) || !tics.contains_key(*label))
            })
            .collect();
        sprites.dedup();
        for &label in &sprites {
            *tics.entry(label.clone()).or_default() += time.unwrap_or(0).min(1 << 20);
        }
        running = sprites;
    }
    tics
}
