//! The rules for edits to how the game plays: the demos that they derail, and the chains of states.

use super::statics::Statics;
use super::values::{ELEVATOR, WALLS};
use super::{OBJECT_PLANE, WALL_PLANE, legend, states};
use crate::asset::{Level, Role, Value};
use crate::bytes::number;
use crate::engine::demos::{self, Replay};
use crate::engine::fields::{GAMEPLAY, OBJECTS, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Report};

struct EditedGame<'a> {
    assets: &'a dyn Assets,
    statics: &'a Statics,
}

/// Checks the demos, and the chains of states that must come to an end.
pub(super) fn check(assets: &dyn Assets, statics: &Statics, report: &mut Report) {
    let mut changes = assets.changed_settings(GAMEPLAY);
    changes.extend(assets.changed_settings(STATES));
    changes.extend(assets.changed_settings(OBJECTS));
    demos::check(assets, &EditedGame { assets, statics }, &changes, report);
    for wait in &states::WAITS {
        wait.check(assets, report);
    }
}

impl EditedGame<'_> {
    /// Whether `level` has the actor that a section of settings is about. If it is not known which
    /// actor that is, the level may have it.
    fn may_have_actor(&self, level: &Level, section: &str) -> bool {
        let mut actor_values = Vec::new();
        for meaning in legend::object_meanings(self.assets, self.statics) {
            if section.starts_with(&meaning.name.to_lowercase().replace(' ', "_")) {
                actor_values.push(meaning.value);
            }
        }
        actor_values.is_empty()
            || Grid::new(level, OBJECT_PLANE)
                .nonzero_cells()
                .any(|(_, value)| actor_values.contains(&value))
    }
}

impl Replay for EditedGame<'_> {
    /// The engine's `PlayDemo` reads the level as a byte, the whole length as a u16, and a spare
    /// byte.
    fn read_header(&self, bytes: [u8; demos::HEADER_LEN]) -> demos::Header {
        let keys_len = number(&bytes[1..3]).saturating_sub(demos::HEADER_LEN);
        demos::Header { level: usize::from(bytes[0]), keys_len }
    }

    /// A record is the buttons, the turn and the move. In the first versions, the tics follow.
    fn record_lens(&self) -> &'static [usize] {
        &[3, 4]
    }

    fn length_field(&self) -> &'static str {
        "its second and third byte, which count the bytes with the header's 4"
    }

    /// Two levels play alike if they differ only in the textures of their walls.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool {
        old.plane(OBJECT_PLANE) == new.plane(OBJECT_PLANE)
            && walls_without_textures(old).eq(walls_without_textures(new))
    }

    fn notices(&self, change: &Change, level: &Level) -> bool {
        let section = change.new.section.as_deref().unwrap_or("");
        match change.new.role {
            Role::Player => true,
            // Demos are played on the hardest difficulty.
            Role::Actor if keeps_hardest_value(change) => false,
            Role::Actor | Role::StateBehavior { .. } => self.may_have_actor(level, section),
            Role::ObjectKind { value } => {
                Grid::new(level, OBJECT_PLANE).nonzero_cells().any(|(_, placed)| placed == value)
            }
            Role::ItemSprite { .. } | Role::StateSprite { .. } | Role::Other => false,
        }
    }
}

/// The values in a level's plane of walls, with the first wall in place of every plain one.
fn walls_without_textures(level: &Level) -> impl Iterator<Item = u16> {
    Grid::new(level, WALL_PLANE).cells().map(|(_, value)| {
        let is_plain_wall = WALLS.contains(&value) && value != ELEVATOR;
        if is_plain_wall { *WALLS.start() } else { value }
    })
}

/// Whether a setting has a value for each difficulty, and the one for the hardest is unchanged.
fn keeps_hardest_value(change: &Change) -> bool {
    match (&change.old, &change.new.value) {
        (Value::List(old), Value::List(new)) => old.last() == new.last(),
        _ => false,
    }
}
