//! What the files cannot tell: titles, versions, music rates and engine limits.

/// The family of a game, which decides what its levels mean and what its engine can take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Commander Keen 4 to 6, and games built on them.
    Keen,
    /// Keen Dreams.
    KeenDreams,
    /// Catacomb 3-D and its sequels.
    Catacomb,
    /// Wolfenstein 3D, Spear of Destiny, and games built on them.
    Wolfenstein,
    /// Dangerous Dave 2.
    Dave2,
}

impl Engine {
    pub(crate) fn music_rate(self) -> u32 {
        if self == Self::Wolfenstein { 700 } else { 560 }
    }

    /// The most rows in a level.
    pub(crate) fn max_level_height(self) -> Option<usize> {
        match self {
            Self::Keen => Some(200),
            Self::KeenDreams => Some(128),
            _ => None,
        }
    }

    /// The level slots that the DOS engine reads.
    pub(crate) fn level_slots(self) -> usize {
        if self == Self::Wolfenstein { 60 } else { 30 }
    }
}

pub(crate) struct Profile {
    /// The extension of the data files.
    pub id: &'static str,
    pub title: &'static str,
    pub engine: Engine,
    /// CKPatch's name for each version, by the length of the EXE's image.
    pub versions: &'static [(usize, &'static str)],
    /// The versions that Omnispeak runs.
    pub omnispeak: &'static [&'static str],
    /// Decides where background tiles end if sparse chunks leave it open.
    pub background_tiles: Option<usize>,
    /// Spear of Destiny's palette and sprite order.
    pub spear: bool,
}

const fn game(id: &'static str, title: &'static str, engine: Engine) -> Profile {
    Profile {
        id,
        title,
        engine,
        versions: &[],
        omnispeak: &[],
        background_tiles: None,
        spear: false,
    }
}

const fn spear(id: &'static str, title: &'static str) -> Profile {
    Profile { spear: true, ..game(id, title, Engine::Wolfenstein) }
}

const PROFILES: &[Profile] = &[
    Profile {
        versions: &[(251_712, "1.4"), (241_792, "cga-1.4")],
        omnispeak: &["1.4"],
        background_tiles: Some(1296),
        ..game("CK4", "Commander Keen 4", Engine::Keen)
    },
    Profile {
        versions: &[(254_832, "1.4"), (244_496, "cga-1.4")],
        omnispeak: &["1.4"],
        background_tiles: Some(1512),
        ..game("CK5", "Commander Keen 5", Engine::Keen)
    },
    Profile {
        versions: &[(254_768, "1.0"), (260_432, "1.4"), (259_632, "1.5")],
        omnispeak: &["1.4", "1.5"],
        background_tiles: Some(2376),
        ..game("CK6", "Commander Keen 6", Engine::Keen)
    },
    Profile {
        versions: &[(206_368, "1.13")],
        background_tiles: Some(1440),
        ..game("KDR", "Keen Dreams", Engine::KeenDreams)
    },
    game("C3D", "Catacomb 3-D", Engine::Catacomb),
    game("ABS", "Catacomb Abyss", Engine::Catacomb),
    game("ARM", "Catacomb Armageddon", Engine::Catacomb),
    game("APC", "Catacomb Apocalypse", Engine::Catacomb),
    game("WL1", "Wolfenstein 3D (shareware)", Engine::Wolfenstein),
    game("WL3", "Wolfenstein 3D (three episodes)", Engine::Wolfenstein),
    game("WL6", "Wolfenstein 3D", Engine::Wolfenstein),
    spear("SDM", "Spear of Destiny (demo)"),
    spear("SOD", "Spear of Destiny"),
    spear("SD1", "Spear of Destiny"),
    spear("SD2", "Spear of Destiny: Return to Danger"),
    spear("SD3", "Spear of Destiny: Ultimate Challenge"),
    game("DD2", "Dangerous Dave 2", Engine::Dave2),
];

pub(crate) fn find(id: &str) -> Option<&'static Profile> {
    PROFILES.iter().find(|profile| profile.id == id)
}

impl Profile {
    pub fn version(&self, image_len: usize) -> Option<&'static str> {
        self.versions.iter().find(|(len, _)| *len == image_len).map(|(_, version)| *version)
    }
}

/// The most cells in a plane of any engine: its size in bytes is a u16.
pub(crate) const MAX_CELLS: usize = 32_767;
/// Keen keeps this many tiles around a level off the screen.
pub(crate) const KEEN_BORDER: usize = 2;

/// Dave 2's sprite files, in the order of the EXE's table, and the first name in that table.
pub(crate) const DAVE_SPRITE_FILES: [&str; 5] =
    ["S_DAVE", "S_CHUNK1", "S_CHUNK2", "S_FRANK", "S_MASTER"];
pub(crate) const DAVE_FIRST_SPRITE: &[u8] = b"STARTDAVE";
pub(crate) const DAVE_PLAYER_START: u16 = 0xFF;

/// What the values in Wolfenstein's planes mean.
pub(crate) mod wolf {
    use std::ops::RangeInclusive;

    pub const SIDE: usize = 64;
    pub const WALLS: RangeInclusive<u16> = 1..=63;
    pub const DOORS: RangeInclusive<u16> = 90..=101;
    pub const AMBUSH: u16 = 106;
    pub const AREAS: RangeInclusive<u16> = 107..=143;
    /// For each pair of door values: its name, and its texture among the last 8 wall pages.
    pub const DOOR_KINDS: [(&str, usize); 6] = [
        ("door", 0),
        ("gold door", 6),
        ("silver door", 6),
        ("locked door", 6),
        ("locked door", 6),
        ("elevator door", 4),
    ];

    pub const PLAYER: RangeInclusive<u16> = 19..=22;
    pub const STATICS: RangeInclusive<u16> = 23..=74;
    pub const TURNS: RangeInclusive<u16> = 90..=97;
    pub const MARKS: [(u16, &str); 2] = [(98, "push wall"), (99, "end game")];
    pub const ACTORS: RangeInclusive<u16> = 106..=259;

    pub const MAX_DOORS: usize = 64;
    pub const MAX_STATICS: usize = 399;
    /// The player is one of them.
    pub const MAX_ACTORS: usize = 150;

    /// Name, first value, the step to the next difficulty, and the sprite in Wolfenstein 1.4.
    /// Each has 4 values standing and 4 patrolling.
    pub const ENEMIES: [(&str, u16, u16, usize); 5] = [
        ("guard", 108, 36, 50),
        ("officer", 116, 36, 238),
        ("SS", 126, 36, 138),
        ("dog", 134, 36, 99),
        ("mutant", 216, 18, 187),
    ];
    pub const DEAD_GUARD: (u16, &str, usize) = (124, "dead guard", 95);
    /// By the number of sprite pages: how far the enemies' sprites lie from those of 1.4.
    pub const SPRITE_SHIFTS: [(usize, isize); 3] = [(436, 0), (421, 4), (388, -1)];

    /// Value, name, and sprite.
    pub const BOSSES: &[(u16, &str, usize)] = &[
        (160, "fake Hitler", 321),
        (178, "Hitler", 334),
        (179, "Fettgesicht", 396),
        (196, "Schabbs", 307),
        (197, "Gretel", 385),
        (214, "Hans", 296),
        (215, "Giftmacher", 360),
        (224, "ghost", 288),
        (225, "ghost", 292),
        (226, "ghost", 290),
        (227, "ghost", 294),
    ];
    pub const SPEAR_BOSSES: &[(u16, &str, usize)] = &[
        (106, "spectre", 377),
        (107, "angel", 385),
        (125, "Trans", 326),
        (142, "Uber mutant", 349),
        (143, "Wilhelm", 337),
        (161, "death knight", 362),
    ];
}
