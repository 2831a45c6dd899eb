//! The figures that decide how Dave 2 plays.

use crate::engine::fields::{Code, Field, GAMEPLAY, Sheet, Unit};
use crate::engine::region::{Program, Region};

const PATTERNS: &[&str] = &[
    "8106<earned>.... 8316....00 FF06<lives> B8",
    "C706(earned)0000 C706(lives)[start.lives]",
    "8306<score>[points.bonus_100:1] 8316....00 BE.... EB.. \
     8106(score)[points.bonus_200] 8316....00 BE.... EB.. \
     8106(score)[points.bonus_400] 8316....00 BE.... EB.. \
     8106(score)[points.bonus_800] 8316....00 BE.... EB.. \
     8106(score)[points.bonus_1600] 8316....00",
];
const POINTS: Unit = Unit::count(0, 65_535, "points");
const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(1, 99, "lives, of which the game shows up to 8")),
    ("points.bonus_100", POINTS),
    ("points.bonus_200", POINTS),
    ("points.bonus_400", POINTS),
    ("points.bonus_800", POINTS),
    ("points.bonus_1600", POINTS),
];
const ABOUT: &str = "How the game plays. A bonus is named after the figure that rises from it.";

pub(super) fn region(program: &Program<'_>) -> Option<Region> {
    Sheet::of(&Code::learn(program.now, PATTERNS)?, FIELDS).region(GAMEPLAY, ABOUT)
}
