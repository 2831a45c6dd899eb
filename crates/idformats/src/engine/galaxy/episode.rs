//! The limits and actors that were compiled into each game of the family.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::actor::Actor;
use crate::Kind;
use crate::engine::Assets;

/// A game's actors, indexed by the info value that places them.
type Actors = LazyLock<Vec<Option<Actor>>>;

/// What the rules must know about one game, and cannot read from its files.
#[derive(Clone)]
pub(super) struct Episode {
    /// Whether the game runs on the older engine of Keen Dreams, which has no doors, gems or help
    /// texts, and animates tiles differently.
    pub is_dreams: bool,
    /// The height of the tallest level that the engine takes.
    pub max_rows: usize,
    /// The number of levels that the engine can load, with the world map.
    pub level_slots: usize,
    /// The slots that an entrance on the world map can lead to.
    pub enterable_levels: RangeInclusive<usize>,
    /// The entries in the engine's table of animations. Each different animated tile takes one.
    pub animation_table_len: usize,
    /// Whether the game was seen to break when every entry of that table is taken.
    pub full_animation_table_quits: bool,
    /// The most sprites that the engine can show at once.
    pub max_sprites_in_view: usize,
    /// The sprites that one moving platform shows at once.
    pub sprites_per_platform: usize,
    /// The most blocks that the engine's memory manager can hand out.
    pub max_memory_blocks: usize,
    /// The least free memory with which the game starts, in bytes.
    pub smallest_heap: usize,
    /// The bytes that DOSBox leaves free by default, less a margin for the gaps between blocks.
    pub dosbox_heap: usize,
    /// The bytes before a sprite's pixels in memory.
    pub sprite_header_len: usize,
    /// The info values with which a door ends the level, instead of leading to a cell.
    pub exit_links: &'static [u16],
    /// The number of sprites in the stock game.
    pub sprite_count: usize,
    actors: &'static Actors,
}

impl Episode {
    /// A game with the limits that most of Keen 4 to 6 share.
    const fn with_usual_limits(sprite_count: usize, actors: &'static Actors) -> Self {
        Self {
            is_dreams: false,
            max_rows: 200,
            level_slots: 20,
            enterable_levels: 1..=18,
            animation_table_len: 65,
            full_animation_table_quits: false,
            max_sprites_in_view: 60,
            sprites_per_platform: 1,
            max_memory_blocks: 1200,
            smallest_heap: 310_000,
            dosbox_heap: 500_000,
            sprite_header_len: 24,
            exit_links: &[],
            sprite_count,
            actors,
        }
    }

    /// The first releases of this game, which had a smaller table of animations.
    fn early_version(&self) -> Self {
        Self { animation_table_len: 63, full_animation_table_quits: true, ..self.clone() }
    }

    /// The actor or mark that an info value stands for.
    pub fn actor(&self, value: u16) -> Option<&Actor> {
        self.actors.get(usize::from(value))?.as_ref()
    }

    /// Whether the meanings of this game's info values are known at all.
    pub fn has_known_actors(&self) -> bool {
        !self.actors.is_empty()
    }

    /// Whether `assets` has as many sprites as the stock game. If not, the actors' lists of
    /// sprites cannot be trusted.
    pub fn has_stock_sprite_count(&self, assets: &dyn Assets) -> bool {
        assets.section(Kind::Sprite).len() == self.sprite_count
    }
}

static KEEN4_ACTORS: Actors = LazyLock::new(|| Actor::parse_all(include_str!("data/keen4.actors")));
static KEEN5_ACTORS: Actors = LazyLock::new(|| Actor::parse_all(include_str!("data/keen5.actors")));
static KEEN6_ACTORS: Actors = LazyLock::new(|| Actor::parse_all(include_str!("data/keen6.actors")));
static DREAMS_ACTORS: Actors =
    LazyLock::new(|| Actor::parse_all(include_str!("data/dreams.actors")));
static NO_ACTORS: Actors = LazyLock::new(Vec::new);

static KEEN4: Episode = Episode {
    full_animation_table_quits: true,
    sprites_per_platform: 3,
    ..Episode::with_usual_limits(397, &KEEN4_ACTORS)
};

static KEEN5: Episode = Episode {
    max_rows: 250,
    animation_table_len: 80,
    full_animation_table_quits: true,
    exit_links: &[0, 0xB1B1],
    ..Episode::with_usual_limits(346, &KEEN5_ACTORS)
};

static KEEN6: Episode = Episode {
    smallest_heap: 300_000,
    dosbox_heap: 490_000,
    ..Episode::with_usual_limits(390, &KEEN6_ACTORS)
};

pub(super) static DREAMS: Episode = Episode {
    is_dreams: true,
    max_rows: 128,
    level_slots: 21,
    enterable_levels: 1..=16,
    animation_table_len: 50,
    max_sprites_in_view: 100,
    max_memory_blocks: 1300,
    dosbox_heap: 400_000,
    sprite_header_len: 48,
    ..Episode::with_usual_limits(297, &DREAMS_ACTORS)
};

static EARLY_KEEN4: LazyLock<Episode> = LazyLock::new(|| KEEN4.early_version());
/// Version 1.0 has the same tables, but was seen to play with every entry for animations taken.
static EARLY_KEEN5: LazyLock<Episode> =
    LazyLock::new(|| Episode { full_animation_table_quits: false, ..KEEN5.clone() });
static EARLY_KEEN6: LazyLock<Episode> = LazyLock::new(|| KEEN6.early_version());
static UNKNOWN_GAME: Episode = Episode::with_usual_limits(0, &NO_ACTORS);

/// The limits of a game on Keen 4's engine, whose files have the extension `id`.
pub(super) fn for_game(id: &str, version: Option<&str>) -> &'static Episode {
    match (id, version) {
        ("CK4", Some("1.0" | "1.1")) => &EARLY_KEEN4,
        ("CK4", _) => &KEEN4,
        ("CK5", Some("1.0")) => &EARLY_KEEN5,
        ("CK5", _) => &KEEN5,
        ("CK6", Some("1.0")) => &EARLY_KEEN6,
        ("CK6", _) => &KEEN6,
        _ => &UNKNOWN_GAME,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_data_files_hold_the_values_that_spawn() {
        let spawning_values: [(&Episode, &[RangeInclusive<u16>]); 4] = [
            (&KEEN4, &[4..=24, 27..=30, 32..=35, 43..=74, 76..=88]),
            (&KEEN5, &[4..=24, 27..=30, 32..=40, 42..=90, 99..=107, 124..=124]),
            (&KEEN6, &[4..=16, 18..=24, 27..=30, 32..=45, 47..=89, 99..=106]),
            (&DREAMS, &[21..=33, 41..=43, 45..=52, 57..=61]),
        ];
        for (episode, ranges) in spawning_values {
            let expected: Vec<u16> = ranges.iter().cloned().flatten().collect();
            let found: Vec<u16> = (0..256)
                .filter(|&value| episode.actor(value).is_some_and(Actor::takes_a_slot))
                .collect();
            assert_eq!(found, expected);
        }
    }

    #[test]
    fn actors_load_only_sprites_that_exist() {
        for episode in [&KEEN4, &KEEN5, &KEEN6, &DREAMS] {
            for actor in episode.actors.iter().flatten() {
                assert!(
                    actor.sprites.iter().all(|group| *group.stock.end() < episode.sprite_count)
                );
            }
        }
    }
}
