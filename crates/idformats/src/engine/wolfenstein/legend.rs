//! What the values in the planes mean.

use std::ops::RangeInclusive;

use super::is_spear;
use crate::Kind;
use crate::engine::legend::WALL;
use crate::engine::{Assets, Meaning};

pub(super) const WALLS: RangeInclusive<u16> = 1..=63;
pub(super) const ELEVATOR: u16 = 21;
pub(super) const DOORS: RangeInclusive<u16> = 90..=101;
pub(super) const AMBUSH: u16 = 106;
pub(super) const AREAS: RangeInclusive<u16> = 107..=143;
/// For each pair of door values: its name, and its texture among the last 8 wall pages.
const DOOR_KINDS: [(&str, usize); 6] = [
    ("door", 0),
    ("gold door", 6),
    ("silver door", 6),
    ("locked door", 6),
    ("locked door", 6),
    ("elevator door", 4),
];

pub(super) const PLAYER: RangeInclusive<u16> = 19..=22;
pub(super) const STATICS: RangeInclusive<u16> = 23..=74;
const TURNS: RangeInclusive<u16> = 90..=97;
pub(super) const PUSH_WALL: u16 = 98;
/// The highest value that is no actor.
pub(super) const END_GAME: u16 = 99;
const MARKS: [(u16, &str); 2] = [(PUSH_WALL, "push wall"), (END_GAME, "end game")];
/// Outside Spear, the table of statics has one more ammo clip, and then ends.
const SECOND_CLIP: u16 = 71;
const CLIP: u16 = 49;
pub(super) const END_OF_STATICS: u16 = 72;
/// The bosses whose shots are actors.
pub(super) const SHOOTING_BOSSES: [u16; 8] = [107, 143, 160, 161, 178, 179, 196, 215];

/// Name, first value, the step to the next difficulty, and the sprite in Wolfenstein 1.4.
/// Each has 4 values standing and 4 patrolling.
const ENEMIES: [(&str, u16, u16, usize); 5] = [
    ("guard", 108, 36, 50),
    ("officer", 116, 36, 238),
    ("SS", 126, 36, 138),
    ("dog", 134, 36, 99),
    ("mutant", 216, 18, 187),
];
const DEAD_GUARD: (u16, &str, usize) = (124, "dead guard", 95);
/// By the number of sprite pages: how far the enemies' sprites lie from those of 1.4.
pub(super) const SPRITE_SHIFTS: [(usize, isize); 4] = [(436, 0), (434, 0), (421, 4), (388, -1)];

/// Value, name, and sprite.
const BOSSES: &[(u16, &str, usize)] = &[
    (160, "fake Hitler", 321),
    (178, "Hitler", 334),
    (179, "Fettgesicht", 396),
    (196, "Schabbs", 307),
    (197, "Gretel", 385),
    (214, "Hans", 296),
    (215, "Giftmacher", 360),
    (224, "red ghost", 288),
    (225, "orange ghost", 292),
    (226, "pink ghost", 290),
    (227, "blue ghost", 294),
];
const SPEAR_BOSSES: &[(u16, &str, usize)] = &[
    (106, "spectre", 377),
    (107, "angel", 385),
    (125, "Trans", 326),
    (142, "Uber mutant", 349),
    (143, "Wilhelm", 337),
    (161, "death knight", 362),
];

/// The last wall pages show doors.
const DOOR_PAGES: usize = 8;

/// The highest wall that has its two pages.
pub(super) fn wall_count(assets: &dyn Assets) -> u16 {
    let count = assets.section(Kind::Wall).len().saturating_sub(DOOR_PAGES) / 2;
    count.min((*WALLS.end()).into()) as u16
}

pub(super) fn is_standing_dog(value: u16) -> bool {
    matches!(value, 134..=137 | 170..=173 | 206..=209)
}

/// The values that spawn something to kill on every difficulty.
pub(super) fn easy_enemies() -> Vec<u16> {
    let common = ENEMIES.iter().flat_map(|&(_, first, ..)| first..first + 8);
    common
        .filter(|&value| !is_standing_dog(value))
        .chain(BOSSES.iter().map(|boss| boss.0))
        .collect()
}

/// What a static object does when the player meets it.
fn manner(value: u16, spear: bool) -> Option<&'static str> {
    match (value, spear) {
        (24..=26 | 28 | 30 | 31 | 33..=36 | 39..=41 | 45 | 58..=60 | 62 | 68 | 69, _)
        | (63, false)
        | (38 | 67 | 71 | 73, true) => Some("blocks"),
        (29 | 43 | 44 | 47..=57 | 61, _) | (72 | 74, true) => Some("pickup"),
        _ => None,
    }
}

pub(super) fn walls(assets: &dyn Assets) -> Vec<Meaning> {
    let first_door = assets.section(Kind::Wall).len().saturating_sub(DOOR_PAGES);
    let mut meanings = Vec::new();
    // Without the walls' file there is no telling which exist.
    for value in 1..=if first_door == 0 { *WALLS.end() } else { wall_count(assets) } {
        let [page, dark] =
            [0, 1].map(|side| assets.nth(Kind::Wall, Some(2 * usize::from(value - 1) + side)));
        // The elevator has its switch on the dark side.
        let label = dark.and_then(|dark| assets.label(dark));
        let look = label.map(|label| label.trim_end_matches("_dark"));
        meanings.push(Meaning::new(value, WALL).with(look).shown_by(page));
    }
    for (i, value) in DOORS.enumerate() {
        let (name, page) = DOOR_KINDS[i / 2];
        let door =
            Meaning::new(value, name).shown_by(assets.nth(Kind::Wall, Some(first_door + page)));
        meanings.push(door.with([if i % 2 == 0 { "vertical" } else { "horizontal" }]));
    }
    meanings.push(Meaning::new(AMBUSH, "ambush"));
    meanings.extend(AREAS.map(|value| Meaning::new(value, "area")));
    meanings
}

pub(super) fn objects(assets: &dyn Assets) -> Vec<Meaning> {
    let count = assets.section(Kind::Sprite).len();
    let spear = is_spear(assets.id());
    let shift = SPRITE_SHIFTS.iter().find(|(pages, _)| *pages == count).map(|(_, shift)| *shift);
    let enemy = |sprite: usize| assets.nth(Kind::Sprite, sprite.checked_add_signed(shift?));

    let mut meanings = Vec::new();
    // The player's values run clockwise from north.
    for (value, i) in PLAYER.zip(0..) {
        meanings.push(Meaning::new(value, "start").facing(10 - 2 * i));
    }
    // Version 1.0 has one sprite less before the statics, and no second clip.
    let (first_static, end) =
        if shift == Some(-1) { (1, SECOND_CLIP) } else { (2, END_OF_STATICS) };
    for value in STATICS.filter(|&value| spear || value < end) {
        let shown = if value == SECOND_CLIP && !spear { CLIP } else { value };
        let sprite =
            assets.nth(Kind::Sprite, Some(first_static + usize::from(shown - STATICS.start())));
        let label = sprite.and_then(|sprite| assets.label(sprite));
        // Where the sprites are not the stock ones, the engine's table is not either.
        let manner = label.and(manner(shown, spear));
        meanings.push(Meaning::new(value, label.unwrap_or("object")).with(manner).shown_by(sprite));
    }
    meanings.extend(TURNS.zip(0..).map(|(value, i)| Meaning::new(value, "turn").facing(i)));
    meanings.extend(MARKS.map(|(value, name)| Meaning::new(value, name)));
    for (name, first, step, sprite) in ENEMIES {
        for (level, difficulty) in (0..).zip([None, Some("medium"), Some("hard")]) {
            for i in (0..8).filter(|i| !is_standing_dog(first + i)) {
                let meaning = Meaning::new(first + level * step + i, name).facing(2 * i);
                let meaning = meaning.with(difficulty).with((i >= 4).then_some("patrol"));
                meanings.push(meaning.shown_by(enemy(sprite)));
            }
        }
    }
    let (value, name, sprite) = DEAD_GUARD;
    meanings.push(Meaning::new(value, name).shown_by(enemy(sprite)));
    for &(value, name, sprite) in if spear { SPEAR_BOSSES } else { BOSSES } {
        let sprite =
            if spear { assets.nth(Kind::Sprite, shift.and(Some(sprite))) } else { enemy(sprite) };
        meanings.push(Meaning::new(value, name).shown_by(sprite));
    }
    meanings
}
