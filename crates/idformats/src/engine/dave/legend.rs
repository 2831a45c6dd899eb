//! What the values in the object plane, and those of the tiles' properties, mean.

use std::ops::RangeInclusive;

use crate::Kind;
use crate::corrections::Corrections;
use crate::engine::{Assets, Choice, Meaning, Plane, PlaneStyle, Slot};

// The objects that spawn an actor, besides Dave and the treasures.
pub(super) const ZOMBIE: u16 = 1;
pub(super) const HUNCHBACK: u16 = 2;
pub(super) const SLIME: u16 = 3;
pub(super) const ATTACKING_GHOST: u16 = 4;
pub(super) const LURKING_GHOST: u16 = 5;
pub(super) const SPIDER: u16 = 6;
pub(super) const SKULL: u16 = 7;
pub(super) const WEREWOLF: u16 = 9;
pub(super) const FRANK: u16 = 11;
pub(super) const MASTER: u16 = 12;
pub(super) const DELBERT: u16 = 13;

/// An object that spawns an actor.
struct Actor {
    object: u16,
    name: &'static str,
    /// How the game's names for the actor's sprites start.
    sprite_prefix: &'static str,
}

const ACTORS: [Actor; 11] = [
    Actor { object: ZOMBIE, name: "zombie", sprite_prefix: "ZOMBWALK" },
    Actor { object: HUNCHBACK, name: "hunchback", sprite_prefix: "HNCHWALK" },
    Actor { object: SLIME, name: "slime", sprite_prefix: "SLIME" },
    Actor { object: ATTACKING_GHOST, name: "attacking ghost", sprite_prefix: "GHOSTSOLID" },
    Actor { object: LURKING_GHOST, name: "lurking ghost", sprite_prefix: "GHOST" },
    Actor { object: SPIDER, name: "spider", sprite_prefix: "SPIDER" },
    Actor { object: SKULL, name: "flaming skull", sprite_prefix: "SKULL" },
    Actor { object: WEREWOLF, name: "werewolf", sprite_prefix: "WOLF" },
    Actor { object: FRANK, name: "Frank", sprite_prefix: "FRANK" },
    Actor { object: MASTER, name: "the master", sprite_prefix: "MASTER" },
    Actor { object: DELBERT, name: "Delbert", sprite_prefix: "DELBERT" },
];

/// The objects that spawn a boss. The death of a boss ends the level.
pub(super) const BOSSES: RangeInclusive<u16> = FRANK..=MASTER;

/// The treasures, in the order of both [`LOOSE_TREASURES`] and [`CUPBOARDS`].
const TREASURES: [&str; 6] = ["gem", "swan", "crystal ball", "candle", "chest", "extra life"];
/// The objects that spawn a treasure in the open.
const LOOSE_TREASURES: RangeInclusive<u16> = 14..=19;

/// The object that marks where Dave starts.
pub(super) const START: u16 = 0xFF;

/// The object that makes a door the level's exit. On a door, every lower object is a link.
pub(super) const EXIT: u16 = 0x8000;
/// The objects that make a door a cupboard with a treasure in it.
pub(super) const CUPBOARDS: RangeInclusive<u16> = EXIT + 1..=EXIT + 6;

// The values of the tile property `role`.
const NO_ROLE: u8 = 0;
pub(super) const CLOSED_DOOR: u8 = 1;
pub(super) const OPEN_DOOR: u8 = 2;
pub(super) const DEADLY: u8 = 13;
pub(super) const EXIT_TILE: u8 = 99;

/// Whether an object takes a place in the game's list of actors when the level starts.
pub(super) fn spawns_actor(object: u16) -> bool {
    LOOSE_TREASURES.contains(&object) || ACTORS.iter().any(|actor| actor.object == object)
}

/// What the values in the tile plane and the object plane mean.
pub(super) fn planes(assets: &dyn Assets) -> Vec<Plane> {
    let corrections = assets.corrections();
    let tiles =
        Plane { choices: property_choices(corrections), ..Plane::new("tiles", PlaneStyle::Tiles) };
    let objects = Plane {
        has_links: corrections.dave_doors_are_links,
        ..Plane::symbols("objects", object_meanings(assets))
    };
    vec![tiles, objects]
}

fn object_meanings(assets: &dyn Assets) -> Vec<Meaning> {
    let mut meanings = Vec::new();
    for Actor { object, name, sprite_prefix } in ACTORS {
        meanings.push(Meaning::new(object, name).shown_by(find_sprite(assets, sprite_prefix)));
    }

    meanings.push(Meaning::new(START, "start").shown_by(find_sprite(assets, "DAVESTAND")));
    meanings.push(Meaning::new(EXIT, "exit"));

    for (index, name) in (0..).zip(TREASURES) {
        let sprite = find_sprite(assets, &format!("TREASURE{}", index + 1));
        let loose = Meaning::new(LOOSE_TREASURES.start() + index, name);
        let in_cupboard =
            Meaning::new(CUPBOARDS.start() + index, name).with_traits(["in a cupboard"]);
        meanings.push(loose.shown_by(sprite));
        meanings.push(in_cupboard.shown_by(sprite));
    }
    meanings
}

/// The first sprite whose name in the game starts with `prefix`.
fn find_sprite(assets: &dyn Assets, prefix: &str) -> Option<Slot> {
    let mut sprites = assets.slots(Kind::Sprite).iter().copied();
    sprites.find(|&slot| assets.name(slot).is_some_and(|name| name.starts_with(prefix)))
}

/// The known values of the tiles' properties.
fn property_choices(corrections: Corrections) -> Vec<Choice> {
    let mut choices = Vec::new();
    for side in ["north", "south", "east", "west"] {
        choices.push(Choice::new(side, 0, "open"));
        choices.push(Choice::new(side, 1, "solid"));
    }

    // A mod without the correction has other names for the two doors in its files.
    let (closed_door_name, open_door_name) = if corrections.dave_doors_are_links {
        ("closed door", "open door")
    } else {
        ("cupboard", "door")
    };
    choices.extend([
        Choice::new("role", NO_ROLE, "nothing"),
        Choice::new("role", CLOSED_DOOR, closed_door_name),
        Choice::new("role", OPEN_DOOR, open_door_name),
        Choice::new("role", DEADLY, "deadly"),
        Choice::new("role", EXIT_TILE, "exit"),
    ]);
    choices
}
