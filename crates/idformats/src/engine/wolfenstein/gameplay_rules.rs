//! The rules for edits to how the game plays.

use super::{LEVEL_SLOTS, legend};
use crate::Kind;
use crate::asset::palette::VGA_SIZE;
use crate::asset::{Level, Value};
use crate::engine::common::MISSING_ART;
use crate::engine::demos::{self, Replay};
use crate::engine::fields::{GAMEPLAY, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Report};

struct Game<'a>(&'a dyn Assets);

pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let mut changes = assets.changed_settings(GAMEPLAY);
    changes.extend(assets.changed_settings(STATES));
    demos::check(assets, &Game(assets), &changes, report);
    for Change { slot, new, .. } in changes.iter().filter(|change| change.new.key == "sprite") {
        let sprite = assets.nth(Kind::Sprite, assets.sprite_named(&new.value));
        if sprite.is_some_and(|sprite| !assets.is_filled(sprite)) {
            let message = format!(
                "{} is {}, which has no art, so the game quits when it shows. Add that image, or \
                 use another",
                new.title(),
                new.value
            );
            report.on(*slot).whole(MISSING_ART, message);
        }
    }
}

impl Replay for Game<'_> {
    /// `PlayDemo` reads the level as a byte, the whole length as a u16, and a spare byte. In version
    /// 1.0, some chunks go on past that length.
    fn is_demo(&self, chunk: &[u8]) -> bool {
        const HEADER_LEN: usize = 4;
        let [level, low, high, _, ..] = *chunk else { return false };
        let stated_len = usize::from(u16::from_le_bytes([low, high]));
        usize::from(level) < LEVEL_SLOTS
            && stated_len > HEADER_LEN
            && (chunk.len() / 2..=chunk.len()).contains(&stated_len)
            && chunk.len() != VGA_SIZE
    }

    fn plays_alike(&self, old: &Level, new: &Level) -> bool {
        // A wall's texture does not count.
        let felt = |(_, value): (_, u16)| match legend::WALLS.contains(&value)
            && value != legend::ELEVATOR
        {
            true => 1,
            false => value,
        };
        old.plane(1) == new.plane(1)
            && Grid::of(old, 0).cells().map(felt).eq(Grid::of(new, 0).cells().map(felt))
    }

    fn notices(&self, change: &Change, level: &Level) -> bool {
        let section = change.new.section.as_deref().unwrap_or_default();
        let is_placed = || {
            let mut meanings = legend::objects(self.0);
            meanings.retain(|own| section.starts_with(&own.name.to_lowercase().replace(' ', "_")));
            let is_its = |(_, value): (_, u16)| meanings.iter().any(|own| own.value == value);
            meanings.is_empty() || Grid::of(level, 1).used().any(is_its)
        };
        match (change.new.key.as_str(), &change.old, &change.new.value) {
            ("health" | "ammo", ..) => section == "start",
            // Demos are played on the hardest difficulty.
            ("hit_points", Value::List(old), Value::List(new)) if old.last() == new.last() => false,
            ("hit_points" | "speed" | "chase_factor" | "chase_speed" | "tics", ..) => is_placed(),
            _ => false,
        }
    }
}
