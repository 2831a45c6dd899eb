//! What the objects in levels and on the world map, and the values of the tiles' properties, mean.

use std::ops::RangeInclusive;

use super::{KEEN1, KEEN2, KEEN3, OBJECT_PLANE, WORLD_MAP};
use crate::Kind;
use crate::engine::{Assets, Choice, Meaning, Plane, PlaneStyle, Slot, legend};

/// The object that marks where Keen starts, in a level and on the world map.
pub(super) const START: u16 = 255;

/// The levels that the world map leads to. On the map, each of these objects enters its level.
pub(super) const MAP_LEVELS: RangeInclusive<u16> = 1..=16;
/// With this bit set, an entrance on the world map also blocks the way until its level is won.
pub(super) const GATE_BIT: u16 = 0x8000;

/// An object that spawns an actor in a level.
pub(super) struct Actor {
    pub object: u16,
    name: &'static str,
    /// A part of the game's names for the actor's sprites.
    sprite_name: Option<&'static str>,
    /// If the actor is an ice cannon: where it fires, in eighths of a turn anticlockwise from east.
    cannon_direction: Option<u16>,
}

impl Actor {
    const fn new(object: u16, name: &'static str, sprite_name: &'static str) -> Self {
        Self { sprite_name: Some(sprite_name), ..Self::without_sprite(object, name) }
    }

    const fn without_sprite(object: u16, name: &'static str) -> Self {
        Self { object, name, sprite_name: None, cannon_direction: None }
    }

    const fn ice_cannon(object: u16, direction: u16) -> Self {
        Self { cannon_direction: Some(direction), ..Self::new(object, "ice cannon", "ICESHOT") }
    }

    pub fn is_cannon(&self) -> bool {
        self.cannon_direction.is_some()
    }
}

const KEEN1_ACTORS: &[Actor] = &[
    Actor::new(1, "Yorp", "YORPSTAND"),
    Actor::new(2, "Garg", "GARGSTAND"),
    Actor::new(3, "Vorticon", "VORTSTAND"),
    Actor::new(4, "butler robot", "CANSTAND"),
    Actor::new(5, "tank robot", "TANKSTAND"),
    Actor::ice_cannon(6, 1),
    Actor::ice_cannon(7, 2),
    Actor::ice_cannon(8, 6),
    Actor::ice_cannon(9, 3),
    Actor::new(10, "chain", "CHAIN"),
];

const KEEN2_ACTORS: &[Actor] = &[
    Actor::new(1, "Vorticon", "VORTSTAND"),
    Actor::new(2, "youth", "YOUTH"),
    Actor::new(3, "elite", "ELITE"),
    Actor::new(4, "Scrub", "SCRUB"),
    Actor::new(5, "guard robot", "GUARD"),
    Actor::new(6, "platform", "PLAT"),
    Actor::new(7, "spark", "SPARK"),
];

const KEEN3_ACTORS: &[Actor] = &[
    Actor::new(1, "Vorticon", "VORTSTAND"),
    Actor::new(2, "youth", "YOUTH"),
    Actor::new(3, "mother", "MOTHER"),
    Actor::new(4, "Meep", "MEEP"),
    Actor::new(5, "ninja", "NINJA"),
    Actor::new(6, "Foob", "FOOB"),
    Actor::new(7, "ball", "BALL"),
    Actor::new(8, "jack", "JACK"),
    Actor::new(9, "horizontal platform", "PLAT"),
    Actor::new(10, "vertical platform", "PLAT"),
    Actor::new(11, "Vorticon", "VORTSTAND"),
    Actor::new(12, "spark", "SPARK"),
    Actor::new(13, "heart", "HEART"),
    Actor::without_sprite(14, "rightward gun"),
    Actor::without_sprite(15, "downward gun"),
    Actor::without_sprite(16, "arm"),
    Actor::without_sprite(17, "leg"),
    Actor::without_sprite(18, "leg"),
];

// The objects that an episode's world map has besides its entrances, each with its name.
const KEEN1_MAP_OBJECTS: &[(u16, &str)] =
    &[(20, "ship"), (0x26, "teleporter"), (0x29, "teleporter"), (0x2E, "teleporter")];
const KEEN3_MAP_OBJECTS: &[(u16, &str)] =
    &[(20, "ship"), (0x2000, "Messie"), (0x2100, "route"), (0x2200, "route")];

/// The names of the values of the tile property `behaviour`, from 0 on.
const BEHAVIOURS: &[&str] = &[
    "nothing",
    "deadly",
    "yellow door",
    "red door",
    "green door",
    "blue door",
    "500 points",
    "100 points",
    "200 points",
    "1000 points",
    "5000 points",
    "joystick",
    "battery",
    "vacuum",
    "whisky",
    "gun",
    "pogo",
    "exit",
    "yellow key",
    "red key",
    "green key",
    "blue key",
    "message",
    "switch (23)",
    "secret teleporter",
    "switch (25)",
    "switch (26)",
    "ankh",
    "one shot",
];

/// Each tile property that has named values, with the names from 0 on.
const NAMED_PROPERTIES: [(&str, &[&str]); 5] = [
    ("behaviour", BEHAVIOURS),
    ("top", &["open", "solid", "slippery", "ice"]),
    ("right", &["open", "solid"]),
    ("bottom", &["open", "solid"]),
    ("left", &["open", "solid"]),
];

/// The actors of the episode whose data files have the extension `id`.
pub(super) fn actors(id: &str) -> &'static [Actor] {
    match id {
        KEEN1 => KEEN1_ACTORS,
        KEEN2 => KEEN2_ACTORS,
        _ => KEEN3_ACTORS,
    }
}

/// What the values in the tile plane, in the object plane and in the world map's objects mean.
pub(super) fn planes(assets: &dyn Assets) -> Vec<Plane> {
    let tiles = Plane { choices: property_choices(), ..Plane::new("tiles", PlaneStyle::Tiles) };
    let objects = Plane::symbols("objects", level_objects(assets));
    let map = Plane {
        in_place_of: Some((OBJECT_PLANE, WORLD_MAP)),
        ..Plane::symbols("map", map_objects(assets))
    };
    vec![tiles, objects, map]
}

fn level_objects(assets: &dyn Assets) -> Vec<Meaning> {
    let mut meanings = Vec::new();
    for actor in actors(assets.id()) {
        // Some modding tools leave the sprites' names blank. The labels then still tell.
        let sprite = actor
            .sprite_name
            .and_then(|name| find_sprite_by_name(assets, name))
            .or_else(|| find_sprite_by_label(assets, actor.name));
        let mut meaning = Meaning::new(actor.object, actor.name).shown_by(sprite);
        if let Some(direction) = actor.cannon_direction {
            meaning = meaning.facing(direction);
        }
        meanings.push(meaning);
    }

    let first_sprite = assets.section(Kind::Sprite).first().copied();
    meanings.push(Meaning::new(START, "Keen").shown_by(first_sprite));
    meanings
}

fn map_objects(assets: &dyn Assets) -> Vec<Meaning> {
    let keen = Meaning::new(START, "Keen").shown_by(find_sprite_by_name(assets, "MAPKEEN"));
    let mut meanings = vec![keen];

    for (level, level_name) in MAP_LEVELS.zip(legend::LEVEL_TRAITS) {
        meanings.push(Meaning::new(level, "entrance").with_traits([level_name]));
        meanings.push(Meaning::new(GATE_BIT | level, "gate").with_traits([level_name]));
    }

    let other_objects = match assets.id() {
        KEEN1 => KEEN1_MAP_OBJECTS,
        KEEN3 => KEEN3_MAP_OBJECTS,
        _ => &[],
    };
    meanings.extend(other_objects.iter().map(|&(object, name)| Meaning::new(object, name)));
    meanings
}

/// The first sprite whose name in the game contains `part`.
fn find_sprite_by_name(assets: &dyn Assets, part: &str) -> Option<Slot> {
    let mut sprites = assets.section(Kind::Sprite).iter().copied();
    sprites.find(|&slot| assets.name(slot).is_some_and(|name| name.contains(part)))
}

/// The first sprite whose label starts with a word of the actor's name. For example, `tank_turn_1`
/// is a sprite of the "tank robot".
fn find_sprite_by_label(assets: &dyn Assets, actor_name: &str) -> Option<Slot> {
    for &slot in assets.section(Kind::Sprite) {
        let Some(label) = assets.label(slot) else { continue };
        let (first_word, _) = label.split_once('_').unwrap_or((label, ""));
        if actor_name.split(' ').any(|word| word.eq_ignore_ascii_case(first_word)) {
            return Some(slot);
        }
    }
    None
}

/// The known values of the tiles' properties.
fn property_choices() -> Vec<Choice> {
    let mut choices = Vec::new();
    for (property, names) in NAMED_PROPERTIES {
        for (value, name) in (0..).zip(names) {
            choices.push(Choice::new(property, value, name));
        }
    }
    // The game stores these two as -2 and -1.
    choices.push(Choice::new("behaviour", 254, "in front, masked by the next tile"));
    choices.push(Choice::new("behaviour", 255, "in front"));
    choices
}
