//! The values that the engine knows in a level's two planes.

use std::ops::{Range, RangeInclusive};

// The plane of walls.

/// The walls. Each has two pages, for its light and its dark side.
pub(super) const WALLS: RangeInclusive<u16> = 1..=63;
/// The wall whose switch ends the level.
pub(super) const ELEVATOR: u16 = 21;
/// The doors, in pairs: see [`is_vertical_door`].
pub(super) const DOORS: RangeInclusive<u16> = 90..=101;
pub(super) const GOLD_DOORS: [u16; 2] = [92, 93];
pub(super) const SILVER_DOORS: [u16; 2] = [94, 95];
/// A floor on which an enemy waits in ambush. The engine gives it the area of a neighbour.
pub(super) const AMBUSH: u16 = 106;
/// The floors. Each value is an area, within which sound travels.
pub(super) const AREAS: RangeInclusive<u16> = 107..=143;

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
pub(super) const GOLD_KEY: u16 = 43;
pub(super) const SILVER_KEY: u16 = 44;
pub(super) const CLIP: u16 = 49;
/// The objects that count as treasure when a level is tallied. The extra life is one of them.
pub(super) const TREASURES: [u16; 5] = [52, 53, 54, 55, 56];
/// Outside Spear, the last entry in the engine's table of statics is a second ammo clip.
pub(super) const SECOND_CLIP: u16 = 71;
/// Outside Spear, this value selects the mark that ends the table of statics.
pub(super) const END_OF_STATICS: u16 = 72;
/// The spear, which ends its level when it is picked up.
pub(super) const SPEAR_OF_DESTINY: u16 = 74;
/// The arrows that turn a patrol, anticlockwise from east.
pub(super) const TURNS: RangeInclusive<u16> = 90..=97;
pub(super) const PUSH_WALL: u16 = 98;
/// The cell that starts the victory run. All higher values are actors.
pub(super) const END_GAME: u16 = 99;

/// An enemy that comes in numbers. It has eight values for each difficulty: four that stand and
/// four that patrol, each anticlockwise from east.
pub(super) struct Enemy {
    pub name: &'static str,
    /// The first of the values that spawn it on every difficulty.
    pub first_value: u16,
    /// What is added to a value for medium, and once more for hard.
    pub difficulty_step: u16,
    /// The number of the first sprite in Wolfenstein 1.4.
    pub sprite: usize,
}

/// What is added to the value of a standing enemy to make it patrol.
pub(super) const PATROL_STEP: u16 = 4;

pub(super) const ENEMIES: [Enemy; 5] = [
    Enemy { name: "guard", first_value: 108, difficulty_step: 36, sprite: 50 },
    Enemy { name: "officer", first_value: 116, difficulty_step: 36, sprite: 238 },
    Enemy { name: "SS", first_value: 126, difficulty_step: 36, sprite: 138 },
    Enemy { name: "dog", first_value: 134, difficulty_step: 36, sprite: 99 },
    Enemy { name: "mutant", first_value: 216, difficulty_step: 18, sprite: 187 },
];

impl Enemy {
    /// The eight values that spawn this enemy on every difficulty.
    pub fn easy_values(&self) -> Range<u16> {
        self.first_value..self.first_value + 2 * PATROL_STEP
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
    /// The number of the first sprite in Wolfenstein 1.4, or in Spear if it is one of [`SPEAR_BOSSES`].
    pub sprite: usize,
}

pub(super) const DEAD_GUARD: SingleActor =
    SingleActor { value: 124, name: "dead guard", sprite: 95 };

const HITLER: u16 = 178;
const FAKE_HITLER: u16 = 160;
const FETTGESICHT: u16 = 179;
const SCHABBS: u16 = 196;
const GRETEL: u16 = 197;
const HANS: u16 = 214;
const GIFTMACHER: u16 = 215;

pub(super) const BOSSES: &[SingleActor] = &[
    SingleActor { value: FAKE_HITLER, name: "fake Hitler", sprite: 321 },
    SingleActor { value: HITLER, name: "Hitler", sprite: 334 },
    SingleActor { value: FETTGESICHT, name: "Fettgesicht", sprite: 396 },
    SingleActor { value: SCHABBS, name: "Schabbs", sprite: 307 },
    SingleActor { value: GRETEL, name: "Gretel", sprite: 385 },
    SingleActor { value: HANS, name: "Hans", sprite: 296 },
    SingleActor { value: GIFTMACHER, name: "Giftmacher", sprite: 360 },
    SingleActor { value: 224, name: "red ghost", sprite: 288 },
    SingleActor { value: 225, name: "orange ghost", sprite: 292 },
    SingleActor { value: 226, name: "pink ghost", sprite: 290 },
    SingleActor { value: 227, name: "blue ghost", sprite: 294 },
];

const ANGEL: u16 = 107;
const TRANS: u16 = 125;
const UBER_MUTANT: u16 = 142;
const WILHELM: u16 = 143;
const DEATH_KNIGHT: u16 = 161;

pub(super) const SPEAR_BOSSES: &[SingleActor] = &[
    SingleActor { value: 106, name: "spectre", sprite: 377 },
    SingleActor { value: ANGEL, name: "angel", sprite: 385 },
    SingleActor { value: TRANS, name: "Trans", sprite: 326 },
    SingleActor { value: UBER_MUTANT, name: "Uber mutant", sprite: 349 },
    SingleActor { value: WILHELM, name: "Wilhelm", sprite: 337 },
    SingleActor { value: DEATH_KNIGHT, name: "death knight", sprite: 362 },
];

/// The bosses of both games whose shots are actors.
pub(super) const SHOOTING_BOSSES: [u16; 8] =
    [ANGEL, WILHELM, FAKE_HITLER, DEATH_KNIGHT, HITLER, FETTGESICHT, SCHABBS, GIFTMACHER];

/// The objects that end a level when they are reached, taken or killed.
pub(super) const LEVEL_ENDERS: &[u16] = &[END_GAME, HITLER, FETTGESICHT, SCHABBS, GIFTMACHER];
pub(super) const SPEAR_LEVEL_ENDERS: &[u16] = &[END_GAME, SPEAR_OF_DESTINY, ANGEL];

/// The bosses that drop the gold key when they die.
pub(super) const KEY_HOLDERS: &[u16] = &[GRETEL, HANS];
pub(super) const SPEAR_KEY_HOLDERS: &[u16] = &[TRANS, UBER_MUTANT, WILHELM, DEATH_KNIGHT];
