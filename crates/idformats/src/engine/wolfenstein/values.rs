//! The values that the engine knows in a level's two planes.

use std::ops::{Range, RangeInclusive};

use super::statics::ObjectKind;

// The plane of walls.

/// The walls. Each has two pages, for its light and its dark side.
pub(super) const WALLS: RangeInclusive<u16> = 1..=63;
/// A port can be made to take walls up to the first door.
pub(super) const LAST_WALL_IN_PORTS: u16 = 89;
/// The wall whose switch ends the level.
pub(super) const ELEVATOR: u16 = 21;
/// The doors, in pairs: see [`is_vertical_door`].
pub(super) const DOORS: RangeInclusive<u16> = 90..=101;
/// A floor on which an enemy waits in ambush. The engine gives it the area of a neighbour.
pub(super) const AMBUSH: u16 = 106;
/// The floors. Each value is an area, within which sound travels.
pub(super) const AREAS: RangeInclusive<u16> = 107..=143;
/// The area from which an elevator leads to the secret level.
pub(super) const SECRET_EXIT_FLOOR: u16 = 107;

/// A key, which opens one pair of doors. No stock object is the third or the fourth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    Gold,
    Silver,
    Third,
    Fourth,
}

impl Key {
    /// The key that opens `door`, or `None` if the value is no locked door.
    pub fn for_door(door: u16) -> Option<Self> {
        match door {
            92 | 93 => Some(Self::Gold),
            94 | 95 => Some(Self::Silver),
            96 | 97 => Some(Self::Third),
            98 | 99 => Some(Self::Fourth),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gold => "gold",
            Self::Silver => "silver",
            Self::Third => "third",
            Self::Fourth => "fourth",
        }
    }
}

/// Whether the engine treats a value as solid, even if it has no pages for it.
pub(super) fn is_wall(value: u16) -> bool {
    (1..AMBUSH).contains(&value) && !DOORS.contains(&value)
}

pub(super) fn is_wall_or_door(value: u16) -> bool {
    is_wall(value) || DOORS.contains(&value)
}

/// Whether one walks through a door from east to west. The other door of its pair leads from north
/// to south.
pub(super) fn is_vertical_door(value: u16) -> bool {
    value.is_multiple_of(2)
}

// The plane of objects.

/// The player's start, facing north, east, south or west.
pub(super) const PLAYER_STARTS: RangeInclusive<u16> = 19..=22;
/// The static objects: furniture, and things to pick up.
pub(super) const STATICS: RangeInclusive<u16> = 23..=74;
/// Outside Spear, the last entry in the engine's table of statics is a second ammo clip.
pub(super) const SECOND_CLIP: u16 = 71;
/// Outside Spear, this value selects the mark that ends the table of statics.
pub(super) const END_OF_STATICS: u16 = 72;
/// The arrows that turn a patrol, anticlockwise from east.
pub(super) const TURNS: RangeInclusive<u16> = 90..=97;
pub(super) const PUSH_WALL: u16 = 98;
/// The cell that starts the victory run. All higher values are actors.
pub(super) const END_GAME: u16 = 99;

/// Whether a value in the plane of objects lies among those of the actors, which come last.
pub(super) fn is_actor(value: u16) -> bool {
    value > END_GAME
}

/// An enemy that comes in numbers. It has eight values for each difficulty: four that stand and
/// four that patrol, each anticlockwise from east.
pub(super) struct Enemy {
    pub name: &'static str,
    /// The first of the values that spawn it on every difficulty.
    pub first_value: u16,
    /// What is added to a value for medium, and once more for hard.
    pub difficulty_step: u16,
    /// The numbers of its sprites in Wolfenstein 1.4.
    pub sprites: Range<usize>,
    /// What it may drop when it dies.
    pub drops: &'static [ObjectKind],
}

/// What is added to the value of a standing enemy to make it patrol.
pub(super) const PATROL_STEP: u16 = 4;

const CLIP: &[ObjectKind] = &[ObjectKind::DroppedClip];
const GUN_OR_CLIP: &[ObjectKind] = &[ObjectKind::MachineGun, ObjectKind::DroppedClip];

pub(super) const ENEMIES: [Enemy; 5] = [
    Enemy { name: "guard", first_value: 108, difficulty_step: 36, sprites: 50..99, drops: CLIP },
    Enemy {
        name: "officer",
        first_value: 116,
        difficulty_step: 36,
        sprites: 238..288,
        drops: CLIP,
    },
    Enemy {
        name: "SS",
        first_value: 126,
        difficulty_step: 36,
        sprites: 138..187,
        drops: GUN_OR_CLIP,
    },
    Enemy { name: "dog", first_value: 134, difficulty_step: 36, sprites: 99..138, drops: &[] },
    Enemy { name: "mutant", first_value: 216, difficulty_step: 18, sprites: 187..238, drops: CLIP },
];

impl Enemy {
    /// The eight values that spawn this enemy on every difficulty.
    pub fn easy_values(&self) -> Range<u16> {
        self.first_value..self.first_value + 2 * PATROL_STEP
    }

    /// All values that spawn this enemy, on any difficulty.
    pub fn values(&self) -> Vec<u16> {
        let mut values = Vec::new();
        for easy_value in self.easy_values().filter(|&value| !is_standing_dog(value)) {
            values.extend((0..3).map(|steps| easy_value + steps * self.difficulty_step));
        }
        values
    }
}

/// Whether a value would be a standing dog. Dogs only patrol, so these values spawn nothing.
pub(super) fn is_standing_dog(value: u16) -> bool {
    matches!(value, 134..=137 | 170..=173 | 206..=209)
}

/// An actor that has a single value, whatever the difficulty.
pub(super) struct SingleActor {
    pub value: u16,
    pub name: &'static str,
    /// The numbers of its sprites in Wolfenstein 1.4, or in Spear if it is one of [`SPEAR_BOSSES`].
    pub sprites: Range<usize>,
    /// The sprites of its shots, where those lie apart from its own.
    pub shot_sprites: Range<usize>,
}

impl SingleActor {
    const fn new(value: u16, name: &'static str, sprites: Range<usize>) -> Self {
        Self { value, name, sprites, shot_sprites: 0..0 }
    }

    const fn shooting(self, shot_sprites: Range<usize>) -> Self {
        Self { shot_sprites, ..self }
    }
}

pub(super) const DEAD_GUARD: SingleActor = SingleActor::new(124, "dead guard", 95..96);

const HITLER: u16 = 178;
const FAKE_HITLER: u16 = 160;
const FETTGESICHT: u16 = 179;
const SCHABBS: u16 = 196;
const GRETEL: u16 = 197;
const HANS: u16 = 214;
const GIFTMACHER: u16 = 215;

pub(super) const BOSSES: &[SingleActor] = &[
    SingleActor::new(FAKE_HITLER, "fake Hitler", 321..334),
    SingleActor::new(HITLER, "Hitler", 334..360),
    SingleActor::new(FETTGESICHT, "Fettgesicht", 396..408).shooting(370..385),
    SingleActor::new(SCHABBS, "Schabbs", 307..321),
    SingleActor::new(GRETEL, "Gretel", 385..396),
    SingleActor::new(HANS, "Hans", 296..307),
    SingleActor::new(GIFTMACHER, "Giftmacher", 360..385),
    SingleActor::new(224, "red ghost", 288..290),
    SingleActor::new(225, "orange ghost", 292..294),
    SingleActor::new(226, "pink ghost", 290..292),
    SingleActor::new(227, "blue ghost", 294..296),
];

const ANGEL: u16 = 107;
const TRANS: u16 = 125;
const UBER_MUTANT: u16 = 142;
const WILHELM: u16 = 143;
const DEATH_KNIGHT: u16 = 161;

pub(super) const SPEAR_BOSSES: &[SingleActor] = &[
    SingleActor::new(106, "spectre", 377..385),
    SingleActor::new(ANGEL, "angel", 385..401).shooting(322..326),
    SingleActor::new(TRANS, "Trans", 326..337),
    SingleActor::new(UBER_MUTANT, "Uber mutant", 349..362),
    SingleActor::new(WILHELM, "Wilhelm", 337..349).shooting(292..307),
    SingleActor::new(DEATH_KNIGHT, "death knight", 362..377).shooting(307..322),
];

/// The bosses of both games whose shots are actors.
pub(super) const SHOOTING_BOSSES: [u16; 8] =
    [ANGEL, WILHELM, FAKE_HITLER, DEATH_KNIGHT, HITLER, FETTGESICHT, SCHABBS, GIFTMACHER];

/// The bosses that version 1.0 does not have.
pub(super) const LATER_BOSSES: [u16; 3] = [GRETEL, GIFTMACHER, FETTGESICHT];

/// The bosses whose death ends the level.
pub(super) const FINAL_BOSSES: &[u16] = &[HITLER, FETTGESICHT, SCHABBS, GIFTMACHER];
pub(super) const SPEAR_FINAL_BOSSES: &[u16] = &[ANGEL];

/// The bosses that drop the gold key when they die.
pub(super) const KEY_HOLDERS: &[u16] = &[GRETEL, HANS];
pub(super) const SPEAR_KEY_HOLDERS: &[u16] = &[TRANS, UBER_MUTANT, WILHELM, DEATH_KNIGHT];
