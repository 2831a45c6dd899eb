//! What the values in the object plane spawn.

use super::START;
use crate::Kind;
use crate::engine::{Assets, Choice, Meaning};

/// Value, name, and a part of its sprites' names.
const ACTORS: [(u16, &str, &str); 12] = [
    (1, "zombie", "ZOMB"),
    (2, "hunchback", "HUNCH"),
    (3, "slime", "SLIME"),
    (4, "attacking ghost", "GHOST"),
    (5, "lurking ghost", "GHOST"),
    (6, "spider", "SPIDER"),
    (7, "flaming skull", "SKULL"),
    (9, "werewolf", "WOLF"),
    (11, "Frank", "FRANK"),
    (12, "the master", "MAST"),
    (13, "Delbert", "DELB"),
    (START, "start", "DAVESTAND"),
];
const TREASURES: [(&str, &str); 6] = [
    ("gem", "GEM"),
    ("money bag", "MONEY"),
    ("crystal ball", "CRYSTAL"),
    ("candle", "CANDLE"),
    ("chest", "CHEST"),
    ("extra life", "1UP"),
];
const FIRST_TREASURE: u16 = 14;
const FIRST_IN_CUPBOARD: u16 = 0x8000;

pub(super) fn objects(assets: &dyn Assets) -> Vec<Meaning> {
    let shown = |value: u16, name: &'static str, part: &str| {
        // Each file's sprites lie between two markers that carry its name.
        let fits = |name: &str| {
            name.contains(part) && !name.starts_with("START") && !name.starts_with("END")
        };
        let mut sprites = assets.slots(Kind::Sprite).iter().copied();
        Meaning::new(value, name)
            .shown_by(sprites.find(|&slot| assets.name(slot).is_some_and(fits)))
    };
    let mut meanings: Vec<Meaning> =
        ACTORS.map(|(value, name, part)| shown(value, name, part)).into();
    for (i, (name, part)) in (0..).zip(TREASURES) {
        meanings.push(shown(FIRST_TREASURE + i, name, part));
        meanings.push(shown(FIRST_IN_CUPBOARD + i, name, part).with(["in a cupboard"]));
    }
    meanings
}

pub(super) fn choices() -> Vec<Choice> {
    let sides =
        ["north", "south", "east", "west"].map(|side| [(side, 0, "open"), (side, 1, "solid")]);
    let roles = [(0, "nothing"), (1, "cupboard"), (2, "door"), (13, "deadly"), (99, "exit")];
    let all = sides.into_iter().flatten().chain(roles.map(|(value, name)| ("role", value, name)));
    all.map(|(property, value, name)| Choice { property, value, name: name.into() }).collect()
}
