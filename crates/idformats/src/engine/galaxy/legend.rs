//! What the info plane's values and the tiles' properties mean.

use super::episode::Episode;
use super::links::{ENTRANCE_MARK, FLAG_MARK, GATE_MARK, IN_FRONT};
use crate::Kind;
use crate::engine::legend::LEVELS;
use crate::engine::{Assets, Choice, Meaning, Plane};

/// From east, anticlockwise.
const DIRECTIONS: [&str; 8] =
    ["right", "up-right", "up", "up-left", "left", "down-left", "down", "down-right"];
/// What a place on the world map can be to a level, by the value's high byte.
const MAP_MARKS: [(u16, &str); 3] =
    [(ENTRANCE_MARK, "entrance"), (GATE_MARK, "gate"), (FLAG_MARK, "flag")];

const FLOORS: &str = "open|flat|slope down, upper half|slope down, lower half|steep slope down|\
    slope up, upper half|slope up, lower half|steep slope up";
const CEILINGS: &str = "open|flat|slope up, lower half|slope up, upper half|steep slope up|\
    slope down, lower half|slope down, upper half|steep slope down";
const SIDES: &str = "open|solid";
const ROLES: &str = "nothing|pole|door|deadly|drop|platform switch, off|platform switch, on|red \
    gem socket|\
    yellow gem socket|blue gem socket|green gem socket|shore, south|shore, west|shore, \
    north|shore, east|\
    bridge switch|moon floor|arrow|bridge|force field|teleporter|100 points|200 points|500 points|\
    1000 points|2000 points|5000 points|extra life|ammo||force field end|Ampton's computer|card \
    door|\
    elevator, left|elevator, right";
const DREAMS_ROLES: &str = "nothing|pole|fire";
const SPECIAL_EDGES: [(&str, u8, &str); 3] =
    [("top", 9, "deadly"), ("top", 17, "hole for a pole"), ("bottom", 17, "hole for a pole")];
/// Only Keen 5 and 6 have tiles for these.
const LATER_EDGES: [(&str, u8, &str); 4] = [
    ("top", 33, "big switch (Keen 6)"),
    ("top", 41, "conveyor, right"),
    ("top", 49, "conveyor, left"),
    ("top", 57, "fuse (Keen 5)"),
];

pub(super) fn planes(assets: &dyn Assets, episode: &'static Episode) -> Vec<Plane> {
    let mut planes = super::planes();
    planes[1].choices = choices(episode);
    planes[2].meanings = meanings(assets, episode);
    planes[2].has_links = true;
    planes
}

fn meanings(assets: &dyn Assets, episode: &'static Episode) -> Vec<Meaning> {
    let has_stock_sprites = assets.section(Kind::Sprite).len() == episode.sprites;
    let mut meanings = Vec::new();
    for (value, actor) in (1..256).filter_map(|value| Some((value, episode.actor(value)?))) {
        let sprite = actor.sprites.first().map(|run| *run.start()).filter(|_| has_stock_sprites);
        let meaning = Meaning::new(value, actor.name).with(actor.traits.iter().copied());
        let facing = (0..).zip(DIRECTIONS).find(|(_, direction)| actor.traits.contains(direction));
        let facing = facing.map(|(eighths, _)| eighths);
        meanings.push(Meaning { facing, ..meaning.shown_by(assets.nth(Kind::Sprite, sprite)) });
    }
    for (level, name) in
        (1..).zip(LEVELS).take(*episode.entered.end()).filter(|_| episode.has_actors())
    {
        let marks = match episode.dreams {
            true => vec![(level + 2, "entrance")],
            false => MAP_MARKS.map(|(mark, what)| (mark << 8 | level, what)).to_vec(),
        };
        meanings
            .extend(marks.into_iter().map(|(value, what)| Meaning::new(value, what).with([name])));
    }
    meanings
}

fn choices(episode: &Episode) -> Vec<Choice> {
    let roles = if episode.dreams { DREAMS_ROLES } else { ROLES };
    let mut choices = Vec::new();
    for (property, names) in
        [("top", FLOORS), ("right", SIDES), ("bottom", CEILINGS), ("left", SIDES), ("flags", roles)]
    {
        for (value, name) in (0..).zip(names.split('|')).filter(|(_, name)| !name.is_empty()) {
            choices.push(Choice { property, value, name: name.into() });
            if property == "flags" {
                choices.push(Choice {
                    property,
                    value: value | IN_FRONT,
                    name: format!("in front: {name}"),
                });
            }
        }
    }
    let special =
        SPECIAL_EDGES.into_iter().chain(LATER_EDGES.into_iter().filter(|_| !episode.dreams));
    choices.extend(special.map(|(property, value, name)| Choice {
        property,
        value,
        name: name.into(),
    }));
    choices
}
