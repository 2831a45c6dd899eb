//! Names for the info plane's values and the tiles' properties, which a level editor shows.

use super::actor::{ACTOR_VALUES_END, Actor};
use super::episode::Episode;
use super::info_values::{MapMark, dreams_entrance_for};
use super::tileset::IN_FRONT;
use super::{FOREGROUND, INFO};
use crate::Kind;
use crate::engine::legend::LEVEL_TRAITS;
use crate::engine::{Assets, Choice, Meaning, Plane};

/// The traits that say where an actor faces, in eighths of a turn anticlockwise from east.
const DIRECTIONS: [&str; 8] =
    ["right", "up-right", "up", "up-left", "left", "down-left", "down", "down-right"];

/// The names of the property `top`, by value.
const FLOORS: &[&str] = &[
    "open",
    "flat",
    "slope down, upper half",
    "slope down, lower half",
    "steep slope down",
    "slope up, upper half",
    "slope up, lower half",
    "steep slope up",
];

/// The names of the property `bottom`, by value.
const CEILINGS: &[&str] = &[
    "open",
    "flat",
    "slope up, lower half",
    "slope up, upper half",
    "steep slope up",
    "slope down, lower half",
    "slope down, upper half",
    "steep slope down",
];

/// The names of the properties `left` and `right`, by value.
const SIDES: &[&str] = &["open", "solid"];

/// The values of the property `flags` that give a tile a role in Keen 4 to 6.
const ROLES: &[(u8, &str)] = &[
    (0, "nothing"),
    (1, "pole"),
    (2, "door"),
    (3, "deadly"),
    (4, "drop"),
    (5, "platform switch, off"),
    (6, "platform switch, on"),
    (7, "red gem socket"),
    (8, "yellow gem socket"),
    (9, "blue gem socket"),
    (10, "green gem socket"),
    (11, "shore, south"),
    (12, "shore, west"),
    (13, "shore, north"),
    (14, "shore, east"),
    (15, "bridge switch"),
    (16, "moon floor"),
    (17, "arrow"),
    (18, "bridge"),
    (19, "force field"),
    (20, "teleporter"),
    (21, "100 points"),
    (22, "200 points"),
    (23, "500 points"),
    (24, "1000 points"),
    (25, "2000 points"),
    (26, "5000 points"),
    (27, "extra life"),
    (28, "ammo"),
    (30, "force field end"),
    (31, "Ampton's computer"),
    (32, "card door"),
    (33, "elevator, left"),
    (34, "elevator, right"),
];
const DREAMS_ROLES: &[(u8, &str)] = &[(0, "nothing"), (1, "pole"), (2, "fire")];

/// A value for a tile's edge that does more than give the edge a shape.
struct SpecialEdge {
    property: &'static str,
    value: u8,
    name: &'static str,
}

const SPECIAL_EDGES: &[SpecialEdge] = &[
    SpecialEdge { property: "top", value: 9, name: "deadly" },
    SpecialEdge { property: "top", value: 17, name: "hole for a pole" },
    SpecialEdge { property: "bottom", value: 17, name: "hole for a pole" },
];

/// The special edges that came after Keen Dreams. Only Keen 5 and 6 have tiles for them.
const LATER_SPECIAL_EDGES: &[SpecialEdge] = &[
    SpecialEdge { property: "top", value: 33, name: "big switch (Keen 6)" },
    SpecialEdge { property: "top", value: 41, name: "conveyor, right" },
    SpecialEdge { property: "top", value: 49, name: "conveyor, left" },
    SpecialEdge { property: "top", value: 57, name: "fuse (Keen 5)" },
];

/// The planes of a level, with what their values mean in `episode`.
pub(super) fn planes(assets: &dyn Assets, episode: &Episode) -> Vec<Plane> {
    let mut planes = super::planes();
    planes[FOREGROUND].choices = tile_property_choices(episode);
    planes[INFO].meanings = actor_meanings(assets, episode);
    if episode.has_known_actors() {
        planes[INFO].meanings.extend(world_map_meanings(episode));
    }
    planes[INFO].has_links = true;
    planes
}

fn actor_meanings(assets: &dyn Assets, episode: &Episode) -> Vec<Meaning> {
    let has_stock_sprites = episode.has_stock_sprite_count(assets);
    let mut meanings = Vec::new();
    for value in 1..ACTOR_VALUES_END {
        let Some(actor) = episode.actor(value) else { continue };
        let icon = if has_stock_sprites { assets.slot_at(Kind::Sprite, actor.icon) } else { None };
        let meaning = Meaning::new(value, actor.name).with_traits(actor.traits.iter().copied());
        meanings.push(Meaning { facing: facing(actor), ..meaning.shown_by(icon) });
    }
    meanings
}

/// Where an actor faces, in eighths of a turn anticlockwise from east.
fn facing(actor: &Actor) -> Option<u8> {
    let eighths = DIRECTIONS.iter().position(|direction| actor.has_trait(direction))?;
    Some(eighths as u8)
}

/// The entrance, gate and flag of each level. Keen Dreams has only entrances.
fn world_map_meanings(episode: &Episode) -> Vec<Meaning> {
    let mut meanings = Vec::new();
    for (level, level_name) in (1..).zip(LEVEL_TRAITS).take(*episode.enterable_levels.end()) {
        if episode.is_dreams {
            meanings.push(
                Meaning::new(dreams_entrance_for(level), "entrance").with_traits([level_name]),
            );
            continue;
        }
        for mark in MapMark::ALL {
            meanings
                .push(Meaning::new(mark.value_for(level), mark.name()).with_traits([level_name]));
        }
    }
    meanings
}

/// Every value with a known meaning, for each property of a foreground tile.
fn tile_property_choices(episode: &Episode) -> Vec<Choice> {
    let mut choices = Vec::new();
    let edges = [("top", FLOORS), ("right", SIDES), ("bottom", CEILINGS), ("left", SIDES)];
    for (property, names) in edges {
        for (value, &name) in (0..).zip(names) {
            choices.push(Choice { property, value, name: name.into() });
        }
    }

    let roles = if episode.is_dreams { DREAMS_ROLES } else { ROLES };
    for &(value, name) in roles {
        let property = "flags";
        choices.push(Choice { property, value, name: name.into() });
        choices.push(Choice {
            property,
            value: value | IN_FRONT,
            name: format!("in front: {name}"),
        });
    }

    choices.extend(SPECIAL_EDGES.iter().map(SpecialEdge::to_choice));
    if !episode.is_dreams {
        choices.extend(LATER_SPECIAL_EDGES.iter().map(SpecialEdge::to_choice));
    }
    choices
}

impl SpecialEdge {
    fn to_choice(&self) -> Choice {
        Choice { property: self.property, value: self.value, name: self.name.into() }
    }
}
