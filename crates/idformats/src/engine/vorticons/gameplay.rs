//! The figures that decide how Keen 1 to 3 play.

use std::collections::BTreeSet;

use crate::engine::fields::colors::{self, ROW_LEN};
use crate::engine::fields::{Code, Field, GAMEPLAY, Sheet, Unit};
use crate::engine::region::{Program, Region};

const PATTERNS: &[&str] = &[
    "5657 C706....0000 C706....[start.lives] C706<ammo>[start.ammo] C706<pogo>[start.pogo]",
    // Keen 2 and 3 set the ammo once more.
    "5657 C706....0000 C706........ C706(ammo).... C706(pogo).... C706(ammo)[start.ammo]",
    "8B5E.. D1E3 FFB7<points> E8.... *2 B80900 50",
];
const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(0, 99, "spare lives")),
    ("start.ammo", Unit::count(0, 999, "shots")),
    ("start.pogo", Unit::flag()),
];
/// What the tiles of behaviours 6 to 10 give in the stock game.
const BONUSES: [usize; 5] = [500, 100, 200, 1000, 5000];
const ABOUT: &str = "How the game plays. A bonus is named after the behaviour of its tiles.
[colors] says which colour each entry of the palette shows.";

pub(super) fn region(program: &Program<'_>) -> Option<Region> {
    let code = Code::learn(program.now, PATTERNS)?;
    let mut sheet = Sheet::of(&code, FIELDS);
    for (behaviour, stock) in (6..).zip(BONUSES) {
        let points = code.entry("points", behaviour);
        sheet.add(&format!("points.bonus_{stock}"), &Unit::count(0, 32_767, "points"), points);
    }
    colors::add(&mut sheet, &code, palettes(&code), 4);
    sheet.region(GAMEPLAY, ABOUT)
}

/// The first of the four rows that the code loads.
fn palettes(code: &Code<'_>) -> Option<usize> {
    let loads = code.all("8CD8 8EC0 BA<row> B80210 CD10");
    let rows: BTreeSet<usize> = loads.iter().filter_map(|load| load.captures.word("row")).collect();
    let first = *rows.first()?;
    rows.into_iter().eq((first..).step_by(ROW_LEN).take(4)).then_some(code.data + first)
}
