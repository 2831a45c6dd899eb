//! Finds the figures that decide how Dave 2 plays, for `gameplay.toml`.
//!
//! The comments name each function as the game's reconstructed source does.

use super::shells;
use crate::asset::Role;
use crate::engine::fields::{Code, Field, Figure, GAMEPLAY, Sheet, Unit};
use crate::engine::region::{Program, Region};

/// In `GivePoints`: adds to the 32-bit score at which the last extra life was given, and counts the
/// lives up.
const GIVE_EXTRA_LIFE: &str = "8106<last extra life>[life given] 8316....00 FF06<lives> B8";

/// Earlier in `GivePoints`: makes the same sum in registers, to compare it with the score.
const IS_EXTRA_LIFE_DUE: &str = "8B16(last extra life) 81C2[life due] 150000";

/// In `GameLoop`: for a new game, sets the score of the last extra life to 0, and sets the lives.
const START_NEW_GAME: &str = "C706(last extra life)0000 C706(lives)[start.lives]";

/// In `GivePoints`: the cases of a `switch`. Each adds one bonus to the 32-bit score, picks the
/// state of the number that rises on the screen, and jumps to the end. The first bonus is a byte.
const ADD_BONUS_POINTS: &str = "\
    8306<score>[points.bonus_100:1] 8316....00 BE.... EB.. \
    8106(score)[points.bonus_200] 8316....00 BE.... EB.. \
    8106(score)[points.bonus_400] 8316....00 BE.... EB.. \
    8106(score)[points.bonus_800] 8316....00 BE.... EB.. \
    8106(score)[points.bonus_1600] 8316....00";

/// In `PlayerThink`: notes that the button is held, sets the time of rising, and tests whether Dave
/// walks. Then it sets his vertical speed, and picks the state of the jump.
const JUMP: &str = "\
    C706....0100 C706<rising time>[tics] 833E....06 *32 C706<vertical speed>[speed] B8";

/// In `UpDownThink`: the same for a jump while Dave aims up, which has no horizontal speed.
const JUMP_WHILE_AIMING: &str =
    "C706(rising time)[tics while aiming] C706....0000 C706(vertical speed)[speed while aiming] B8";

/// In `Explode`: looks up the actor's class in the table of bonuses, and pushes the entry and the
/// actor's position for `GivePoints`.
const BONUS_FOR_KILL: &str = "8B1C D1E3 FFB7<bonus by class> 8B4408 054000 50";

/// In each function that spawns an enemy: calls `SpawnNewObj` with the class, sets some fields of
/// the new actor, and then its hit points.
const SPAWN_ENEMY: &str = "B8<class> 50 E8.... 83C40A 8B1E.... *20 C7473E[hit points]";

const PATTERNS: &[&str] = &[
    GIVE_EXTRA_LIFE,
    IS_EXTRA_LIFE_DUE,
    START_NEW_GAME,
    ADD_BONUS_POINTS,
    JUMP,
    JUMP_WHILE_AIMING,
    BONUS_FOR_KILL,
    shells::LOAD_SHELL,
    shells::START_RELOADING,
    shells::FILL_GUN,
];

const POINTS: Unit = Unit::count(0, 65_535, "points");

const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(1, 99, "lives (the screen shows at most 8)")),
    ("points.bonus_100", POINTS),
    ("points.bonus_200", POINTS),
    ("points.bonus_400", POINTS),
    ("points.bonus_800", POINTS),
    ("points.bonus_1600", POINTS),
];

const EXTRA_LIFE: Unit = Unit::count(100, 65_535, "points from one extra life to the next");
const JUMP_SPEED: Unit =
    Unit::scaled(-128, -1, (-1, 16), "pixels per tic, upwards").with_role(Role::Player);
const JUMP_TICS: Unit =
    Unit::count(1, 255, "tics of rising; a second has 70 tics").with_role(Role::Player);
const RELOAD_WAIT: Unit =
    Unit::count(0, 127, "tics of standing still before Dave reloads").with_role(Role::Player);
const HIT_POINTS: Unit = Unit::count(1, 9999, "shots").with_role(Role::Actor);

const KILL_POINTS: Unit = Unit::steps(1, 6, name_of_bonus, "points, as a bonus in [points]");

/// The number that a bonus is named after. The game counts the five from 1, and gives nothing for 6.
fn name_of_bonus(bonus: i64) -> i64 {
    if bonus <= 5 { 100 << (bonus - 1) } else { 0 }
}

/// The section of each enemy that can be shot, with the game's number for its class.
const ENEMIES: [(&str, usize); 9] = [
    ("zombie", 2),
    ("hunchback", 3),
    ("slime", 4),
    ("spider", 5),
    ("ghost", 6),
    ("werewolf", 7),
    ("frank", 10),
    ("master", 11),
    ("master_claw", 14),
];
/// The table of bonuses ends before this class.
const CLASSES_WITH_BONUS: usize = 12;

/// The comment at the top of `gameplay.toml`.
const ABOUT: &str = "\
These settings decide how the game plays.
Each bonus is named after the number that rises on the screen when Dave earns it.
That number is a sprite, so it stays the same when you change the points here.";

/// Makes the region for `gameplay.toml`. Returns `None` if none of the figures is found.
pub(super) fn find(program: &Program<'_>) -> Option<Region> {
    let code = Code::learn(program.patched, PATTERNS)?;
    let copies_of = |names: [&str; 2]| Figure::from_copies(names.map(|name| code.figure(name)));

    let mut sheet = Sheet::from_fields(&code, FIELDS);
    sheet.add("start.next_extra_life", &EXTRA_LIFE, copies_of(["life given", "life due"]));
    sheet.add("jump.speed", &JUMP_SPEED, copies_of(["speed", "speed while aiming"]));
    sheet.add("jump.tics", &JUMP_TICS, copies_of(["tics", "tics while aiming"]));
    shells::add(&mut sheet, &code);
    sheet.add("gun.reload_wait", &RELOAD_WAIT, code.figure("gun.reload_wait"));
    add_enemies(&mut sheet, &code);
    sheet.into_region(GAMEPLAY, ABOUT)
}

/// Adds a section for each enemy. Some are spawned in two places, and an edit goes to both.
fn add_enemies(sheet: &mut Sheet, code: &Code<'_>) {
    let spawns = code.all_matches(SPAWN_ENEMY);
    for (name, class) in ENEMIES {
        let mut copies = Vec::new();
        for spawn in spawns.iter().filter(|spawn| spawn.captures.word("class") == Some(class)) {
            copies.push(spawn.captures.figure(code.memory, "hit points"));
        }
        sheet.add(&format!("{name}.hit_points"), &HIT_POINTS, Figure::from_copies(copies));
        if class < CLASSES_WITH_BONUS {
            sheet.add(&format!("{name}.points"), &KILL_POINTS, code.entry("bonus by class", class));
        }
    }
}
