//! What the objects and the tiles' properties mean.

use super::{START, WORLD_MAP};
use crate::Kind;
use crate::engine::{Assets, Choice, Meaning, Plane, PlaneStyle};

/// From 1: each object's name, and a part of its sprites' names.
const KEEN1: &[(&str, &str)] = &[
    ("Yorp", "YORPSTAND"),
    ("Garg", "GARGSTAND"),
    ("Vorticon", "VORTSTAND"),
    ("butler robot", "CANSTAND"),
    ("tank robot", "TANKSTAND"),
    ("ice cannon", "ICESHOT"),
    ("ice cannon", "ICESHOT"),
    ("ice cannon", "ICESHOT"),
    ("ice cannon", "ICESHOT"),
    ("chain", "CHAIN"),
];
const KEEN2: &[(&str, &str)] = &[
    ("Vorticon", "VORTSTAND"),
    ("youth", "YOUTH"),
    ("elite", "ELITE"),
    ("Scrub", "SCRUB"),
    ("guard robot", "GUARD"),
    ("platform", "PLAT"),
    ("spark", "SPARK"),
];
const KEEN3: &[(&str, &str)] = &[
    ("Vorticon", "VORTSTAND"),
    ("youth", "YOUTH"),
    ("mother", "MOTHER"),
    ("Meep", "MEEP"),
    ("ninja", "NINJA"),
    ("Foob", "FOOB"),
    ("ball", "BALL"),
    ("jack", "JACK"),
    ("horizontal platform", "PLAT"),
    ("vertical platform", "PLAT"),
    ("Vorticon", "VORTSTAND"),
    ("spark", "SPARK"),
    ("heart", "HEART"),
    ("rightward gun", "-"),
    ("downward gun", "-"),
    ("arm", "-"),
    ("leg", "-"),
    ("leg", "-"),
];
/// In eighths of a turn, for Keen 1's objects from 6.
const CANNONS: [u16; 4] = [1, 2, 6, 3];
const BEHAVIOURS: &str = "nothing|deadly|yellow door|red door|green door|blue door|500 points|100 \
    points|200 points|\
    1000 points|5000 points|joystick|battery|vacuum|whisky|gun|pogo|exit|yellow key|red key|green \
    key|blue key|message|\
    switch (23)|secret teleporter|switch (25)|switch (26)|ankh|one shot";
pub(super) const LEVELS: u16 = 16;
/// On the map, the cell blocks until its level is won.
pub(super) const BLOCKS: u16 = 0x8000;

pub(super) fn actors(id: &str) -> &'static [(&'static str, &'static str)] {
    match id {
        "CK1" => KEEN1,
        "CK2" => KEEN2,
        _ => KEEN3,
    }
}

pub(super) fn planes(assets: &dyn Assets) -> Vec<Plane> {
    let sprite = |part: &str| {
        let mut sprites = assets.section(Kind::Sprite).iter().copied();
        sprites.find(|&slot| assets.name(slot).is_some_and(|name| name.contains(part)))
    };
    // Some tools leave the names blank.
    let labelled = |name: &str| {
        let is_its = |label: &str| {
            name.split(' ').any(|word| {
                label.split('_').next().is_some_and(|first| first.eq_ignore_ascii_case(word))
            })
        };
        assets
            .section(Kind::Sprite)
            .iter()
            .copied()
            .find(|&slot| assets.label(slot).is_some_and(is_its))
    };
    let actor = |(value, &(name, part)): (u16, &(&'static str, &str))| {
        let meaning = Meaning::new(value, name).shown_by(sprite(part).or_else(|| labelled(name)));
        match usize::from(value)
            .checked_sub(6)
            .and_then(|i| CANNONS.get(i))
            .filter(|_| assets.id() == "CK1")
        {
            Some(&eighths) => meaning.facing(eighths),
            None => meaning,
        }
    };
    let mut objects: Vec<Meaning> = (1..).zip(actors(assets.id())).map(actor).collect();
    objects.push(Meaning::new(START, "Keen").shown_by(assets.nth(Kind::Sprite, Some(0))));

    let mut map = vec![Meaning::new(START, "Keen").shown_by(sprite("MAPKEEN"))];
    for (level, name) in (1..=LEVELS).zip(crate::engine::legend::LEVELS) {
        map.extend(
            [(level, "entrance"), (BLOCKS | level, "gate")]
                .map(|(value, what)| Meaning::new(value, what).with([name])),
        );
    }
    let marks: &[(u16, &str)] = match assets.id() {
        "CK1" => &[(20, "ship"), (0x26, "teleporter"), (0x29, "teleporter"), (0x2E, "teleporter")],
        "CK3" => &[(20, "ship"), (0x2000, "Messie"), (0x2100, "route"), (0x2200, "route")],
        _ => &[],
    };
    map.extend(marks.iter().map(|&(value, name)| Meaning::new(value, name)));
    vec![
        Plane { choices: choices(), ..Plane::new("tiles", PlaneStyle::Tiles) },
        Plane::symbols("objects", objects),
        Plane { in_place_of: Some((1, WORLD_MAP)), ..Plane::symbols("map", map) },
    ]
}

fn choices() -> Vec<Choice> {
    let lists = [
        ("behaviour", BEHAVIOURS),
        ("top", "open|solid|slippery|ice"),
        ("right", "open|solid"),
        ("bottom", "open|solid"),
        ("left", "open|solid"),
    ];
    let listed = lists.into_iter().flat_map(|(property, names)| {
        (0..).zip(names.split('|')).map(move |(value, name)| (property, value, name))
    });
    let in_front =
        [("behaviour", 254, "in front, masked by the next tile"), ("behaviour", 255, "in front")];
    listed
        .chain(in_front)
        .map(|(property, value, name)| Choice { property, value, name: name.into() })
        .collect()
}
