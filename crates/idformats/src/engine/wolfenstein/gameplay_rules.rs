//! The rules for edits to how the game plays: which demos they derail, and which sprites they need.

use super::values::{ELEVATOR, WALLS};
use super::{LEVEL_SLOTS, OBJECT_PLANE, WALL_PLANE, legend};
use crate::Kind;
use crate::asset::palette::VGA_SIZE;
use crate::asset::{Level, Value};
use crate::engine::common::MISSING_ART;
use crate::engine::demos::{self, Replay};
use crate::engine::fields::{GAMEPLAY, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Report};

const DEMO_HEADER_LEN: usize = 4;

struct EditedGame<'a> {
    assets: &'a dyn Assets,
}

/// Checks the demos, and every state that now shows another sprite.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let mut changes = assets.changed_settings(GAMEPLAY);
    changes.extend(assets.changed_settings(STATES));
    demos::check(assets, &EditedGame { assets }, &changes, report);

    for change in changes.iter().filter(|change| change.new.key == "sprite") {
        check_sprite_has_art(assets, change, report);
    }
}

fn check_sprite_has_art(assets: &dyn Assets, change: &Change, report: &mut Report) {
    let setting = &change.new;
    let Some(sprite) = assets.slot_at(Kind::Sprite, assets.position_of_sprite(&setting.value))
    else {
        return;
    };
    if !assets.is_filled(sprite) {
        let message = format!(
            "{} is {}, which has no art, so the game quits when it shows that sprite. Add the \
             image, or use another sprite",
            setting.title(),
            setting.value
        );
        report.on(change.slot).add_for_whole(MISSING_ART, message);
    }
}

impl EditedGame<'_> {
    /// Whether `level` has the actor that a section of settings is about. If it is not known which
    /// actor that is, the level may have it.
    fn may_have_actor(&self, level: &Level, section: &str) -> bool {
        let mut actor_values = Vec::new();
        for meaning in legend::object_meanings(self.assets) {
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
    /// byte. In version 1.0, some chunks go on past that length. A palette may start like a demo,
    /// and is told by its size.
    fn is_demo(&self, chunk: &[u8]) -> bool {
        let [level, len_low, len_high, _spare, ..] = *chunk else { return false };
        let stated_len = usize::from(u16::from_le_bytes([len_low, len_high]));
        usize::from(level) < LEVEL_SLOTS
            && stated_len > DEMO_HEADER_LEN
            && (chunk.len() / 2..=chunk.len()).contains(&stated_len)
            && chunk.len() != VGA_SIZE
    }

    /// Two levels play alike if they differ only in the textures of their walls.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool {
        old.plane(OBJECT_PLANE) == new.plane(OBJECT_PLANE)
            && walls_without_textures(old).eq(walls_without_textures(new))
    }

    fn notices(&self, change: &Change, level: &Level) -> bool {
        let section = change.new.section.as_deref().unwrap_or("");
        match change.new.key.as_str() {
            "health" | "ammo" => section == "start",
            // Demos are played on the hardest difficulty.
            "hit_points" if keeps_hardest_value(change) => false,
            "hit_points" | "speed" | "chase_factor" | "chase_speed" | "tics" => {
                self.may_have_actor(level, section)
            }
            _ => false,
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
