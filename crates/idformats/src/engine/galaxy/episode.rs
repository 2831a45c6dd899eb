//! The games of the family, and the figures that were compiled into each.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::actor::Actor;
use crate::engine::Profile;

const fn patchable(
    id: &'static str,
    title: &'static str,
    program: &'static str,
    versions: &'static [(usize, &'static str)],
    background_tiles: usize,
) -> Profile {
    Profile {
        ckpatch: true,
        program: Some(program),
        background_tiles: Some(background_tiles),
        ..Profile::new(id, title, versions)
    }
}

pub(super) const KEEN_PROFILES: &[Profile] = &[
    Profile {
        omnispeak: &["1.4"],
        unpatched_versions: &[(246_288, "1.0"), (246_944, "1.1")],
        ..patchable(
            "CK4",
            "Commander Keen 4",
            "KEEN4E.EXE",
            &[(251_712, "1.4"), (241_792, "cga-1.4")],
            1296,
        )
    },
    Profile {
        omnispeak: &["1.4"],
        ..patchable(
            "CK5",
            "Commander Keen 5",
            "KEEN5E.EXE",
            &[(254_832, "1.4"), (244_496, "cga-1.4")],
            1512,
        )
    },
    Profile {
        omnispeak: &["1.4", "1.5"],
        later_versions: &[
            ("cga-1.4", |c| c.knows_cga_keen6_and_dreams_105),
            ("cga-1.5", |c| c.knows_cga_keen6_and_dreams_105),
        ],
        ..patchable(
            "CK6",
            "Commander Keen 6",
            "KEEN6.EXE",
            &[
                (254_768, "1.0"),
                (260_432, "1.4"),
                (259_632, "1.5"),
                (251_232, "cga-1.4"),
                (250_704, "cga-1.5"),
            ],
            2376,
        )
    },
];
pub(super) const DREAMS_PROFILES: &[Profile] = &[Profile {
    later_versions: &[("1.05", |c| c.knows_cga_keen6_and_dreams_105)],
    unpatched_versions: &[(168_768, "1.00")],
    switches: "/DETOUR",
    ..patchable("KDR", "Keen Dreams", "KDREAMS.EXE", &[(206_368, "1.13"), (196_176, "1.05")], 1440)
}];

/// By info value.
type Actors = LazyLock<Vec<Option<Actor>>>;

#[derive(Clone)]
pub(super) struct Episode {
    /// Whether it is the older engine: it has no doors, gems or help texts, and animates
    /// differently.
    pub dreams: bool,
    pub rows: usize,
    pub level_slots: usize,
    /// The slots that an entrance on the world map can lead to.
    pub entered: RangeInclusive<usize>,
    /// The size of the table of animated kinds.
    pub animated_kinds: usize,
    /// Whether a full table was seen to break the game.
    pub full_table_quits: bool,
    pub sprites_in_view: usize,
    /// The sprites that a moving platform shows at once.
    pub platform_sprites: usize,
    pub memory_blocks: usize,
    /// The least free memory with which the game starts.
    pub least_heap: usize,
    /// What DOSBox leaves free as it comes, less a margin for the gaps between blocks.
    pub dosbox_heap: usize,
    /// The bytes before a sprite's pixels in memory.
    pub sprite_header: usize,
    /// The links with which a door ends the level.
    pub exits: &'static [u16],
    /// The number of sprites for which the actors' lists of sprites hold.
    pub sprites: usize,
    actors: &'static Actors,
}

impl Episode {
    const fn galaxy(sprites: usize, actors: &'static Actors) -> Self {
        Self {
            dreams: false,
            rows: 200,
            level_slots: 20,
            entered: 1..=18,
            animated_kinds: 65,
            full_table_quits: false,
            sprites_in_view: 60,
            platform_sprites: 1,
            memory_blocks: 1200,
            least_heap: 310_000,
            dosbox_heap: 500_000,
            sprite_header: 24,
            exits: &[],
            sprites,
            actors,
        }
    }

    /// What an info value stands for.
    pub fn actor(&self, value: u16) -> Option<&Actor> {
        self.actors.get(usize::from(value))?.as_ref()
    }

    /// Whether its info values are known at all.
    pub fn has_actors(&self) -> bool {
        !self.actors.is_empty()
    }
}

static KEEN4_ACTORS: Actors = LazyLock::new(|| Actor::parse_all(include_str!("data/keen4.actors")));
static KEEN5_ACTORS: Actors = LazyLock::new(|| Actor::parse_all(include_str!("data/keen5.actors")));
static KEEN6_ACTORS: Actors = LazyLock::new(|| Actor::parse_all(include_str!("data/keen6.actors")));
static DREAMS_ACTORS: Actors =
    LazyLock::new(|| Actor::parse_all(include_str!("data/dreams.actors")));
static NO_ACTORS: Actors = LazyLock::new(Vec::new);

static KEEN4: Episode =
    Episode { full_table_quits: true, platform_sprites: 3, ..Episode::galaxy(397, &KEEN4_ACTORS) };
static KEEN5: Episode = Episode {
    rows: 250,
    animated_kinds: 80,
    full_table_quits: true,
    exits: &[0, 0xB1B1],
    ..Episode::galaxy(346, &KEEN5_ACTORS)
};
static KEEN6: Episode =
    Episode { least_heap: 300_000, dosbox_heap: 490_000, ..Episode::galaxy(390, &KEEN6_ACTORS) };
static OTHER: Episode = Episode::galaxy(0, &NO_ACTORS);
pub(super) static DREAMS: Episode = Episode {
    dreams: true,
    rows: 128,
    level_slots: 21,
    entered: 1..=16,
    animated_kinds: 50,
    sprites_in_view: 100,
    memory_blocks: 1300,
    dosbox_heap: 400_000,
    sprite_header: 48,
    ..Episode::galaxy(297, &DREAMS_ACTORS)
};

/// The first versions had a smaller table of animated kinds.
static EARLY_KEEN4: LazyLock<Episode> = LazyLock::new(|| early(&KEEN4));
static EARLY_KEEN6: LazyLock<Episode> = LazyLock::new(|| early(&KEEN6));

fn early(later: &Episode) -> Episode {
    Episode { animated_kinds: 63, full_table_quits: true, ..later.clone() }
}

/// A game of Keen 4's engine, by the extension of its files.
pub(super) fn of(id: &str, version: Option<&str>) -> &'static Episode {
    match (id, version) {
        ("CK4", Some("1.0" | "1.1")) => &EARLY_KEEN4,
        ("CK4", _) => &KEEN4,
        ("CK5", _) => &KEEN5,
        ("CK6", Some("1.0")) => &EARLY_KEEN6,
        ("CK6", _) => &KEEN6,
        _ => &OTHER,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_data_files_hold_the_values_that_spawn() {
        let spawning: [(&Episode, &[RangeInclusive<u16>]); 4] = [
            (&KEEN4, &[4..=24, 27..=30, 32..=35, 43..=74, 76..=88]),
            (&KEEN5, &[4..=24, 27..=30, 32..=40, 42..=90, 99..=107, 124..=124]),
            (&KEEN6, &[4..=16, 18..=24, 27..=30, 32..=45, 47..=89, 99..=106]),
            (&DREAMS, &[21..=33, 41..=43, 45..=52, 57..=61]),
        ];
        for (episode, values) in spawning {
            let found =
                (0..256).filter(|&value| episode.actor(value).is_some_and(Actor::takes_a_slot));
            assert_eq!(
                found.collect::<Vec<_>>(),
                values.iter().cloned().flatten().collect::<Vec<_>>()
            );
            let mut sprites = episode.actors.iter().flatten().flat_map(|actor| &actor.sprites);
            assert!(sprites.all(|range| *range.end() < episode.sprites));
        }
    }
}
