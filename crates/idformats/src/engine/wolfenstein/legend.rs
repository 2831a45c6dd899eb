//! A name and a picture for each value in a level's planes, which a level editor shows.

use super::profiles::is_spear;
use super::values::{
    AMBUSH, AREAS, BOSSES, CLIP, DEAD_GUARD, DOORS, END_GAME, END_OF_STATICS, ENEMIES, Enemy,
    PATROL_STEP, PLAYER_STARTS, PUSH_WALL, SECOND_CLIP, SPEAR_BOSSES, STATICS, TURNS, WALLS,
    is_standing_dog, is_vertical_door,
};
use crate::Kind;
use crate::engine::legend::WALL;
use crate::engine::{Assets, Meaning, Slot};

/// The number of pages at the end of the walls that show doors.
const DOOR_PAGES: usize = 8;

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
    first_static: usize,
    /// Outside Spear, the first value for which the version has no static object.
    end_of_statics: u16,
    /// How far the enemies' sprites lie from those of Wolfenstein 1.4.
    enemy_shift: isize,
}

const VERSION_1_4: SpriteLayout =
    SpriteLayout { count: 436, first_static: 2, end_of_statics: END_OF_STATICS, enemy_shift: 0 };

/// Version 1.0 has one sprite less before the statics, and no second clip.
const VERSION_1_0: SpriteLayout =
    SpriteLayout { count: 388, first_static: 1, end_of_statics: SECOND_CLIP, enemy_shift: -1 };

pub(super) const SPRITE_LAYOUTS: [SpriteLayout; 4] = [
    VERSION_1_4,
    SpriteLayout { count: 434, ..VERSION_1_4 },
    SpriteLayout { count: 421, enemy_shift: 4, ..VERSION_1_4 },
    VERSION_1_0,
];

/// The highest wall that has both of its pages.
pub(super) fn last_wall_with_pages(assets: &dyn Assets) -> u16 {
    let page_pairs = first_door_page(assets) / 2;
    page_pairs.min((*WALLS.end()).into()) as u16
}

/// The page of a wall's light side, counted from the first wall page. Its dark side follows.
pub(super) fn light_page(wall: u16) -> usize {
    2 * usize::from(wall - 1)
}

fn first_door_page(assets: &dyn Assets) -> usize {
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
    meanings.extend(AREAS.map(|area| Meaning::new(area, "area")));
    meanings
}

/// What each value in the plane of objects stands for.
pub(super) fn object_meanings(assets: &dyn Assets) -> Vec<Meaning> {
    let sprites = Sprites::new(assets);
    let mut meanings = Vec::new();

    for (value, facing) in PLAYER_STARTS.zip(START_FACINGS) {
        meanings.push(Meaning::new(value, "start").facing(facing));
    }
    add_statics(&mut meanings, &sprites);
    for (value, facing) in TURNS.zip(0..) {
        meanings.push(Meaning::new(value, "turn").facing(facing));
    }
    meanings.push(Meaning::new(PUSH_WALL, "push wall"));
    meanings.push(Meaning::new(END_GAME, "end game"));

    for enemy in &ENEMIES {
        add_enemy(&mut meanings, enemy, sprites.enemy(enemy.sprite));
    }
    let dead_guard = Meaning::new(DEAD_GUARD.value, DEAD_GUARD.name);
    meanings.push(dead_guard.shown_by(sprites.enemy(DEAD_GUARD.sprite)));
    for boss in if is_spear(assets.id()) { SPEAR_BOSSES } else { BOSSES } {
        meanings.push(Meaning::new(boss.value, boss.name).shown_by(sprites.boss(boss.sprite)));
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
        let count = assets.section(Kind::Sprite).len();
        Self { assets, layout: SPRITE_LAYOUTS.into_iter().find(|layout| layout.count == count) }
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
fn add_statics(meanings: &mut Vec<Meaning>, sprites: &Sprites<'_>) {
    let assets = sprites.assets;
    let in_spear = is_spear(assets.id());
    let layout = sprites.layout.unwrap_or(VERSION_1_4);

    for value in STATICS.filter(|&value| in_spear || value < layout.end_of_statics) {
        let looks_like = if value == SECOND_CLIP && !in_spear { CLIP } else { value };
        let place = layout.first_static + usize::from(looks_like - STATICS.start());
        let sprite = assets.slot_at(Kind::Sprite, Some(place));
        let meaning = match sprite.and_then(|sprite| assets.label(sprite)) {
            Some(label) => {
                Meaning::new(value, label).with_traits(static_trait(looks_like, in_spear))
            }
            // Where the sprites are not the stock ones, the engine's table is not either.
            None => Meaning::new(value, "object"),
        };
        meanings.push(meaning.shown_by(sprite));
    }
}

/// What a static object does when the player walks into it, if anything.
fn static_trait(value: u16, in_spear: bool) -> Option<&'static str> {
    match value {
        24..=26 | 28 | 30 | 31 | 33..=36 | 39..=41 | 45 | 58..=60 | 62 | 68 | 69 => Some("blocks"),
        63 if !in_spear => Some("blocks"),
        38 | 67 | 71 | 73 if in_spear => Some("blocks"),
        29 | 43 | 44 | 47..=57 | 61 => Some("pickup"),
        72 | 74 if in_spear => Some("pickup"),
        _ => None,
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
