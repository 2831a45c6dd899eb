//! The rules for edits to how the game plays: which demos they derail, and which sprites they need.

use std::collections::BTreeSet;

use super::episode::Episode;
use super::level_view::loaded_sprites;
use super::{FOREGROUND, INFO};
use crate::Kind;
use crate::asset::{Level, Value};
use crate::engine::demos::{self, Replay};
use crate::engine::fields::{GAMEPLAY, STATES};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Change, Report, Rule};

const UNLOADED_SPRITE: Rule = Rule::refuse("keen-state-sprite");

pub(super) const RULES: &[Rule] = &[UNLOADED_SPRITE];

/// The properties of a foreground tile that decide what happens when an actor touches it.
const PHYSICAL_PROPERTIES: [&str; 5] = ["top", "right", "bottom", "left", "flags"];

/// The edited game, with the limits of its engine.
struct EditedGame<'a> {
    assets: &'a dyn Assets,
    episode: &'a Episode,
}

/// The sprites that one level loads, counted from the game's first sprite.
struct LevelSprites {
    level: usize,
    sprites: BTreeSet<usize>,
}

/// Checks the demos, and every setting that now names another sprite.
pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) {
    let game = EditedGame { assets, episode };
    let mut changes = assets.changed_settings(GAMEPLAY);
    changes.extend(assets.changed_settings(STATES));
    demos::check(assets, &game, &changes, report);

    changes.retain(|change| change.new.key.starts_with("sprite"));
    if changes.is_empty() {
        return;
    }
    let levels = game.sprites_by_level();
    for change in &changes {
        game.check_sprite_change(change, &levels, report);
    }
}

impl EditedGame<'_> {
    fn sprites_loaded_by(&self, level: &Level) -> BTreeSet<usize> {
        loaded_sprites(Grid::new(level, INFO), self.episode)
    }

    fn sprites_by_level(&self) -> Vec<LevelSprites> {
        let mut levels = Vec::new();
        for &slot in self.assets.section(Kind::Level) {
            if let Some(level) = self.assets.level(slot) {
                let sprites = self.sprites_loaded_by(&level);
                levels.push(LevelSprites { level: slot.index, sprites });
            }
        }
        levels
    }

    /// Checks that each level that could show a setting's old sprite also loads its new one.
    fn check_sprite_change(&self, change: &Change, levels: &[LevelSprites], report: &mut Report) {
        let Some(new_sprite) = self.assets.position_of_sprite(&change.new.value) else { return };
        let title = change.new.title();
        let value = &change.new.value;

        let old_sprite = match self.assets.position_of_sprite(&change.old) {
            Some(sprite) if self.episode.has_stock_sprite_count(self.assets) => sprite,
            _ => {
                let message = format!(
                    "{title} is {value}, and it is not known which levels load that sprite. The \
                     game quits if it shows a sprite that is not loaded, so test each level that \
                     has this actor"
                );
                report.on(change.slot).add_for_whole(UNLOADED_SPRITE.unsure(), message);
                return;
            }
        };

        // Only items have the key `sprite`, and an item shows the sprite after that one too.
        let is_item = change.new.key == "sprite";
        for LevelSprites { level, sprites } in levels {
            let loads_new_frames =
                sprites.contains(&new_sprite) && (!is_item || sprites.contains(&(new_sprite + 1)));
            if sprites.contains(&old_sprite) && !loads_new_frames {
                let and_next = if is_item { " and the next one" } else { "" };
                let message = format!(
                    "{title} is {value}, and level {level} does not load that sprite{and_next}, \
                     so the game quits in that level. Use a sprite of the same actor, or add the \
                     actor that the new sprite belongs to in each level that needs the sprite"
                );
                report.on(change.slot).add_for_whole(UNLOADED_SPRITE, message);
                return;
            }
        }
    }

    /// Whether the state of this name can occur in `level`. If that is not known, it can.
    fn can_show_state(&self, state: &str, level: &Level) -> bool {
        // A state is named after its sprite, with a suffix such as `-2` if it shares that sprite.
        let label = state.split_once('-').map_or(state, |(label, _)| label);
        match self.assets.position_of_sprite(&Value::Text(label.into())) {
            Some(sprite) => self.sprites_loaded_by(level).contains(&sprite),
            None => true,
        }
    }
}

impl Replay for EditedGame<'_> {
    /// The engine's `RunDemo` reads the level and the length of the rest, each as a u16. The rest
    /// is pairs of a count and the keys. Some chunks go on past that length.
    fn is_demo(&self, chunk: &[u8]) -> bool {
        let [level, 0, len_low, len_high, ref pairs @ ..] = *chunk else { return false };
        let stated_len = usize::from(u16::from_le_bytes([len_low, len_high]));
        usize::from(level) < self.episode.level_slots
            && stated_len.is_multiple_of(2)
            && (1..=pairs.len()).contains(&stated_len)
    }

    /// Two levels play alike if they have the same actors, and their foreground tiles differ only
    /// in their looks.
    fn plays_alike(&self, old: &Level, new: &Level) -> bool {
        let cells = Grid::new(old, FOREGROUND).cells().zip(Grid::new(new, FOREGROUND).cells());
        let tile_pairs: BTreeSet<(u16, u16)> =
            cells.map(|((_, old_tile), (_, new_tile))| (old_tile, new_tile)).collect();
        old.plane(INFO) == new.plane(INFO)
            && tile_pairs.into_iter().all(|(old_tile, new_tile)| {
                physical_properties(self.assets.original(), old_tile)
                    == physical_properties(self.assets, new_tile)
            })
    }

    fn notices(&self, change: &Change, level: &Level) -> bool {
        let section = change.new.section.as_deref().unwrap_or("");
        match change.new.key.as_str() {
            "speed" | "ammo" | "shots" => true,
            "tics" if ["jump", "pogo", "pole_jump"].contains(&section) => true,
            "tics" | "move_x" | "move_y" | "sprite_left" | "sprite_right" => {
                self.can_show_state(section, level)
            }
            _ => false,
        }
    }
}

/// The values of [`PHYSICAL_PROPERTIES`] for one foreground tile.
fn physical_properties(assets: &dyn Assets, tile: u16) -> [Option<i64>; PHYSICAL_PROPERTIES.len()] {
    PHYSICAL_PROPERTIES.map(|name| assets.tile_properties()?.get(FOREGROUND, tile.into(), name))
}
