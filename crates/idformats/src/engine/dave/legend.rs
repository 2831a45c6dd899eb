//! What the values in the object plane spawn.

use std::ops::RangeInclusive;

use crate::Kind;
use crate::corrections::Corrections;
use crate::engine::{Assets, Choice, Meaning};

pub(super) const START: u16 = 0xFF;
/// Value, name, and how its sprites' names start.
pub(super) const ACTORS: [(u16, &str, &str); 11] = [
    (1, "zombie", "ZOMBWALK"),
    (2, "hunchback", "HNCHWALK"),
    (3, "slime", "SLIME"),
    (4, "attacking ghost", "GHOSTSOLID"),
    (5, "lurking ghost", "GHOST"),
    (6, "spider", "SPIDER"),
    (7, "flaming skull", "SKULL"),
    (9, "werewolf", "WOLF"),
    (11, "Frank", "FRANK"),
    (12, "the master", "MASTER"),
    (13, "Delbert", "DELBERT"),
];
/// Their death ends the level.
pub(super) const BOSSES: RangeInclusive<u16> = 11..=12;
const TREASURES: [&str; 6] = ["gem", "swan", "crystal ball", "candle", "chest", "extra life"];
pub(super) const LOOSE_TREASURES: RangeInclusive<u16> = 14..=19;
/// On a door, lower values are links and higher ones cupboards.
pub(super) const EXIT: u16 = 0x8000;
pub(super) const CUPBOARDS: RangeInclusive<u16> = EXIT + 1..=EXIT + 6;

/// The roles of tiles.
pub(super) const CLOSED_DOOR: u8 = 1;
pub(super) const OPEN_DOOR: u8 = 2;
pub(super) const DEADLY: u8 = 13;
pub(super) const EXIT_TILE: u8 = 99;

pub(super) fn objects(assets: &dyn Assets) -> Vec<Meaning> {
    let shown = |value: u16, name: &'static str, start: &str| {
        let fits = |&slot: &_| assets.name(slot).is_some_and(|name| name.starts_with(start));
        Meaning::new(value, name).shown_by(assets.slots(Kind::Sprite).iter().copied().find(fits))
    };
    let mut meanings: Vec<Meaning> =
        ACTORS.map(|(value, name, start)| shown(value, name, start)).into();
    meanings.extend([shown(START, "start", "DAVESTAND"), Meaning::new(EXIT, "exit")]);
    for (i, name) in (0..).zip(TREASURES) {
        let sprite = format!("TREASURE{}", i + 1);
        meanings.push(shown(LOOSE_TREASURES.start() + i, name, &sprite));
        meanings.push(shown(CUPBOARDS.start() + i, name, &sprite).with(["in a cupboard"]));
    }
    meanings
}

pub(super) fn choices(corrections: Corrections) -> Vec<Choice> {
    let sides =
        ["north", "south", "east", "west"].map(|side| [(side, 0, "open"), (side, 1, "solid")]);
    let doors = if corrections.dave_doors_are_links {
        ["closed door", "open door"]
    } else {
        ["cupboard", "door"]
    };
    let roles = [
        (0, "nothing"),
        (CLOSED_DOOR, doors[0]),
        (OPEN_DOOR, doors[1]),
        (DEADLY, "deadly"),
        (EXIT_TILE, "exit"),
    ];
    let all = sides.into_iter().flatten().chain(roles.map(|(value, name)| ("role", value, name)));
    all.map(|(property, value, name)| Choice { property, value, name: name.into() }).collect()
}
