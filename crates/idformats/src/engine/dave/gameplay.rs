//! Finds the figures that decide how Dave 2 plays, for `gameplay.toml`.
//!
//! The comments name each function as the game's reconstructed source does.

use crate::engine::fields::{Code, Field, GAMEPLAY, Sheet, Unit};
use crate::engine::region::{Program, Region};

/// In `GivePoints`: adds to the 32-bit score at which the last extra life was given, and counts the
/// lives up. The pattern only serves to find the addresses of those two variables.
const GIVE_EXTRA_LIFE: &str = "8106<last extra life>.... 8316....00 FF06<lives> B8";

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

const PATTERNS: &[&str] = &[GIVE_EXTRA_LIFE, START_NEW_GAME, ADD_BONUS_POINTS];

const POINTS: Unit = Unit::count(0, 65_535, "points");

const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(1, 99, "lives (the screen shows at most 8)")),
    ("points.bonus_100", POINTS),
    ("points.bonus_200", POINTS),
    ("points.bonus_400", POINTS),
    ("points.bonus_800", POINTS),
    ("points.bonus_1600", POINTS),
];

/// The comment at the top of `gameplay.toml`.
const ABOUT: &str = "\
These settings decide how the game plays.
Each bonus is named after the number that rises on the screen when Dave earns it.
That number is a sprite, so it stays the same when you change the points here.";

/// Makes the region for `gameplay.toml`. Returns `None` if none of the figures is found.
pub(super) fn find(program: &Program<'_>) -> Option<Region> {
    let code = Code::learn(program.patched, PATTERNS)?;
    Sheet::from_fields(&code, FIELDS).into_region(GAMEPLAY, ABOUT)
}
