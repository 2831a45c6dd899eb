//! Tells which sprites make up an animation, and how long the game shows each of them.

use std::collections::BTreeMap;

use idformats::asset::{Asset, Setting, Settings, Value};
use idformats::{Editor, Entry, Game, Kind};

/// The games measure time in tics, and this many make a second.
pub(super) const TICS_PER_SECOND: i64 = 70;
/// Longer times are cut to this, so that no sum or product of them overflows.
const MAX_TICS: i64 = 1 << 20;

/// How long a frame is shown if no state of the game gives its time, in milliseconds.
pub const DEFAULT_FRAME_MILLIS: i64 = 150;

/// A Wolfenstein actor has a sprite for each of this many directions. The front view comes first.
const VIEWS: usize = 8;
/// The place of the back view among an actor's [`VIEWS`].
const BACK_VIEW: usize = 4;

/// What to call an entry: its label, or else the name that the game stores for it.
pub fn title(entry: &Entry) -> Option<&str> {
    entry.label().or(entry.name())
}

/// The name of the animation that a sprite is a frame of.
///
/// A frame's title is that name and one digit, with a `_` between them in a label. A title that
/// ends in a larger number belongs to a score, and not to a frame.
pub fn name_of(entry: &Entry) -> Option<&str> {
    if entry.kind() != Kind::Sprite {
        return None;
    }
    let is_digit = |character: char| character.is_ascii_digit();
    // Keen's source has names such as `KEENRUNR1SPR`.
    if let Some(frame) = entry.label().and_then(|label| label.strip_suffix("spr")) {
        return frame.strip_suffix(is_digit).filter(|stem| !stem.ends_with(is_digit));
    }
    let stem = title(entry)?.strip_suffix(is_digit)?;
    if entry.label().is_some() {
        stem.strip_suffix('_')
    } else if stem.ends_with(is_digit) {
        None
    } else {
        Some(stem)
    }
}

/// How many milliseconds the edited game shows each sprite, by the sprite's label.
///
/// The times come from the actors' states, so a game whose states cannot be read gives none.
pub fn durations(game: &Game, editor: &Editor<'_>) -> BTreeMap<String, i64> {
    let entry = game.program_entries().iter().find(|entry| entry.name() == Some("states"));
    let Some(Ok(Asset::Settings(states))) = entry.map(|entry| editor.read(entry)) else {
        return BTreeMap::new();
    };
    let mut tics = tics_by_sprite(&states);
    copy_tics_to_other_views(&mut tics, game);
    tics.into_iter().map(|(label, tics)| (label, to_nearest_millis(tics))).collect()
}

fn to_nearest_millis(tics: i64) -> i64 {
    (1000 * tics.clamp(1, MAX_TICS) + TICS_PER_SECOND / 2) / TICS_PER_SECOND
}

/// How many tics each sprite is shown, by its label.
///
/// The first state that shows a sprite gives its time. If the states right after that one show the
/// sprite too, their times are added.
fn tics_by_sprite(states: &Settings) -> BTreeMap<String, i64> {
    let mut tics = BTreeMap::new();
    let mut counted_in_previous_state: Vec<&String> = Vec::new();
    for state in states.items.chunk_by(|a, b| a.section == b.section) {
        let Some(state_tics) = tics_of_state(state) else {
            counted_in_previous_state.clear();
            continue;
        };

        let mut counted = Vec::new();
        for setting in state {
            // A next state is often named like a sprite, so the key must tell them apart.
            if let Value::Text(label) = &setting.value
                && setting.key.starts_with("sprite")
                && (counted_in_previous_state.contains(&label) || !tics.contains_key(label))
            {
                counted.push(label);
            }
        }
        // A state may show the same sprite in both directions.
        counted.dedup();

        for &label in &counted {
            *tics.entry(label.clone()).or_default() += state_tics.min(MAX_TICS);
        }
        counted_in_previous_state = counted;
    }
    tics
}

/// How long a state lasts, if it has a time above 0.
fn tics_of_state(state: &[Setting]) -> Option<i64> {
    state.iter().find_map(|setting| match setting.value {
        Value::Number(tics @ 1..) if setting.key == "tics" => Some(tics),
        _ => None,
    })
}

/// Gives every view of a Wolfenstein actor the time of its front view, which the states name.
fn copy_tics_to_other_views(tics: &mut BTreeMap<String, i64>, game: &Game) {
    let sprites = game.entries().iter().filter(|entry| entry.kind() == Kind::Sprite);
    // A sprite with no label keeps its place in the list, under an empty name.
    let labels: Vec<&str> = sprites.map(|entry| entry.label().unwrap_or_default()).collect();
    for views in labels.windows(VIEWS) {
        let front = views[0];
        if front.contains("_front")
            && views[BACK_VIEW].contains("_back")
            && let Some(&front_tics) = tics.get(front)
        {
            for &view in views {
                tics.entry(view.into()).or_insert(front_tics);
            }
        }
    }
}
