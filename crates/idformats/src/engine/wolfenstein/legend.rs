//! A name and a picture for each value in a level's planes, which a level editor shows.

use super::profiles::is_spear;
use super::statics::{ObjectKind, Statics};
use super::values::{
    AMBUSH, AREAS, BOSSES, DEAD_GUARD, DOORS, END_GAME, ENEMIES, Enemy, LAST_WALL_IN_PORTS,
    PATROL_STEP, PLAYER_STARTS, PUSH_WALL, SECOND_CLIP, SECRET_EXIT_FLOOR, SPEAR_BOSSES, STATICS,
    TURNS, WALLS, is_standing_dog, is_vertical_door,
};
use crate::Kind;
use crate::engine::legend::WALL;
use crate::engine::{Assets, Meaning, Slot};

/// The number of pages at the end of the walls that show doors.
pub(super) const DOOR_PAGES: usize = 8;

/// What a pair of door values stands for.
struct DoorKind {
    name: &'static str,
    /// The page that shows it, counted from the first of the door pages.
    page: usize,
}

const DOOR_KINDS: [DoorKind; 6] = [
    DoorKind { name: "door", page: 0 },
    DoorKind { name: "gold door", page: 6 },
    DoorKind { name: "silver door", page: 6 },
    DoorKind { name: "locked door", page: 6 },
    DoorKind { name: "locked door", page: 6 },
    DoorKind { name: "elevator door", page: 4 },
];

/// North, east, south and west, in eighths of a turn anticlockwise from east.
const START_FACINGS: [u16; 4] = [2, 0, 6, 4];

/// Where one version of the game keeps its sprites.
#[derive(Clone, Copy)]
pub(super) struct SpriteLayout {
    /// The number of sprite pages, by which the version is told.
    pub count: usize,
    /// The sprite of the first static object.
    pub first_static: usize,
    /// Whether a level can place [`SECOND_CLIP`].
    places_second_clip: bool,
    /// Whether the version has the bosses of the last three episodes.
    pub has_later_bosses: bool,
    /// How far the enemies' sprites lie from those of Wolfenstein 1.4.
    pub enemy_shift: isize,
}

impl SpriteLayout {
    /// The layout of the version that has `count` sprites, if there is one.
    pub fn with_count(count: usize) -> Option<Self> {
        SPRITE_LAYOUTS.into_iter().find(|layout| layout.count == count)
    }

    /// Like [`with_count`](Self::with_count), but takes an unknown game for version 1.4.
    pub fn nearest(count: usize) -> Self {
        Self::with_count(count).unwrap_or(VERSION_1_4)
    }
}

const VERSION_1_4: SpriteLayout = SpriteLayout {
    count: 436,
    first_static: 2,
    places_second_clip: true,
    has_later_bosses: true,
    enemy_shift: 0,
};

/// Version 1.0 has one sprite less before the statics.
const VERSION_1_0: SpriteLayout = SpriteLayout {
    count: 388,
    first_static: 1,
    places_second_clip: false,
    has_later_bosses: false,
    enemy_shift: -1,
};

pub(super) const SPRITE_LAYOUTS: [SpriteLayout; 4] = [
    VERSION_1_4,
    SpriteLayout { count: 434, ..VERSION_1_4 },
    SpriteLayout { count: 421, enemy_shift: 4, ..VERSION_1_4 },
    VERSION_1_0,
];

/// The highest wall that has both of its pages.
pub(super) fn last_wall_with_pages(assets: &dyn Assets) -> u16 {
    let page_pairs = first_door_page(assets) / 2;
    let has_grown = assets.stock_len(Kind::Wall) < assets.section(Kind::Wall).len();
    let last_value = if has_grown { LAST_WALL_IN_PORTS } else { *WALLS.end() };
    page_pairs.min(last_value.into()) as u16
}

/// The page of a wall's light side, counted from the first wall page. Its dark side follows.
pub(super) fn light_page(wall: u16) -> usize {
    2 * usize::from(wall - 1)
}

pub(super) fn first_door_page(assets: &dyn Assets) -> usize {
    assets.section(Kind::Wall).len().saturating_sub(DOOR_PAGES)
}

/// What each value in the plane of walls stands for.
pub(super) fn wall_meanings(assets: &dyn Assets) -> Vec<Meaning> {
    let page = |place: usize| assets.slot_at(Kind::Wall, Some(place));
    let first_door_page = first_door_page(assets);
    let mut meanings = Vec::new();

    // Without the file of walls there is no telling which exist, so all are offered.
    let last_wall = if first_door_page == 0 { *WALLS.end() } else { last_wall_with_pages(assets) };
    for wall in 1..=last_wall {
        // A wall is named after its dark side, because the elevator has its switch there.
        let dark_label = page(light_page(wall) + 1).and_then(|dark| assets.label(dark));
        let look = dark_label.map(|label| label.trim_end_matches("_dark"));
        meanings.push(Meaning::new(wall, WALL).with_traits(look).shown_by(page(light_page(wall))));
    }

    for (index, door) in DOORS.enumerate() {
        let kind = &DOOR_KINDS[index / 2];
        let direction = if is_vertical_door(door) { "vertical" } else { "horizontal" };
        let meaning = Meaning::new(door, kind.name).with_traits([direction]);
        meanings.push(meaning.shown_by(page(first_door_page + kind.page)));
    }

    meanings.push(Meaning::new(AMBUSH, "ambush"));
    for area in AREAS {
        let secret_exit = (area == SECRET_EXIT_FLOOR).then_some("secret exit");
        meanings.push(Meaning::new(area, "area").with_traits(secret_exit));
    }
    meanings
}

/// What each value in the plane of objects stands for.
pub(super) fn object_meanings(assets: &dyn Assets, statics: &Statics) -> Vec<Meaning> {
    let sprites = Sprites::new(assets);
    let mut meanings = Vec::new();

    for (value, facing) in PLAYER_STARTS.zip(START_FACINGS) {
        meanings.push(Meaning::new(value, "start").facing(facing));
    }
    add_statics(&mut meanings, assets, statics);
    for (value, facing) in TURNS.zip(0..) {
        meanings.push(Meaning::new(value, "turn").facing(facing));
    }
    meanings.push(Meaning::new(PUSH_WALL, "push wall"));
    meanings.push(Meaning::new(END_GAME, "end game"));

    for enemy in &ENEMIES {
        add_enemy(&mut meanings, enemy, sprites.enemy(enemy.sprites.start));
    }
    let dead_guard = Meaning::new(DEAD_GUARD.value, DEAD_GUARD.name);
    meanings.push(dead_guard.shown_by(sprites.enemy(DEAD_GUARD.sprites.start)));
    for boss in if is_spear(assets.id()) { SPEAR_BOSSES } else { BOSSES } {
        meanings
            .push(Meaning::new(boss.value, boss.name).shown_by(sprites.boss(boss.sprites.start)));
    }
    meanings
}

/// Finds the sprites that show a game's objects.
struct Sprites<'a> {
    assets: &'a dyn Assets,
    /// This is `None` if no known version has as many sprites as the game.
    layout: Option<SpriteLayout>,
}

impl<'a> Sprites<'a> {
    fn new(assets: &'a dyn Assets) -> Self {
        Self { assets, layout: SpriteLayout::with_count(assets.stock_len(Kind::Sprite)) }
    }

    /// The slot of the enemy's sprite that has the number `sprite` in Wolfenstein 1.4.
    fn enemy(&self, sprite: usize) -> Option<Slot> {
        self.assets.slot_at(Kind::Sprite, sprite.checked_add_signed(self.layout?.enemy_shift))
    }

    /// Like [`enemy`](Self::enemy), but the sprites of Spear's bosses are numbered as in Spear.
    fn boss(&self, sprite: usize) -> Option<Slot> {
        if self.layout.is_some() && is_spear(self.assets.id()) {
            return self.assets.slot_at(Kind::Sprite, Some(sprite));
        }
        self.enemy(sprite)
    }
}

/// Adds the static objects, each named after the label of its sprite.
fn add_statics(meanings: &mut Vec<Meaning>, assets: &dyn Assets, statics: &Statics) {
    let layout = SpriteLayout::nearest(assets.stock_len(Kind::Sprite));
    for value in STATICS.filter(|&value| value < SECOND_CLIP || layout.places_second_clip) {
        let Some(object) = statics.get(value) else { continue };
        let sprite = assets.slot_at(Kind::Sprite, Some(object.sprite));
        let label = sprite.and_then(|sprite| assets.label(sprite));
        // Where the sprites are not the stock ones, the stock table says nothing about them.
        let is_kind_known = statics.is_from_program || label.is_some();
        let behavior = if is_kind_known { static_trait(object.kind) } else { None };
        let meaning = Meaning::new(value, label.unwrap_or("object")).with_traits(behavior);
        meanings.push(meaning.shown_by(sprite));
    }
}

/// What a static object does when the player walks into it, if anything.
fn static_trait(kind: ObjectKind) -> Option<&'static str> {
    if kind == ObjectKind::Blocks {
        Some("blocks")
    } else if kind.is_pickup() {
        Some("pickup")
    } else {
        None
    }
}

/// Adds an enemy's values: for each difficulty, standing and patrolling, in each direction.
fn add_enemy(meanings: &mut Vec<Meaning>, enemy: &Enemy, sprite: Option<Slot>) {
    for (steps, difficulty) in [(0, None), (1, Some("medium")), (2, Some("hard"))] {
        for easy_value in enemy.easy_values().filter(|&value| !is_standing_dog(value)) {
            let variant = easy_value - enemy.first_value;
            let patrol = (variant >= PATROL_STEP).then_some("patrol");
            let meaning = Meaning::new(easy_value + steps * enemy.difficulty_step, enemy.name);
            // Each variant is a quarter turn from the one before.
            let meaning = meaning.facing(2 * variant).with_traits(difficulty).with_traits(patrol);
            meanings.push(meaning.shown_by(sprite));
        }
    }
}
