//! Finds the figures that decide how Keen 1 to 3 play, for `gameplay.toml`.
//!
//! The patterns come from the games' machine code alone, so their routines have no names here.

use std::collections::BTreeSet;

use super::enemies;
use crate::engine::fields::colors::{self, ROW_LEN};
use crate::engine::fields::{Code, Field, GAMEPLAY, Sheet, Unit};
use crate::engine::region::{Program, Region};

/// In the routine that starts a new game: saves SI and DI, clears a variable, and then stores the
/// lives, the ammo and whether Keen has the pogo.
const START_NEW_GAME: &str =
    "5657 C706....0000 C706....[start.lives] C706<ammo>[start.ammo] C706<pogo>[start.pogo]";

/// In the same routine of Keen 2 and 3: a further store to the ammo, which overrules the first.
const SET_AMMO_AGAIN: &str =
    "5657 C706....0000 C706........ C706(ammo).... C706(pogo).... C706(ammo)[start.ammo]";

/// In the routine that handles the tiles that Keen touches: looks up the tile's behaviour in a
/// table of points, and calls a function with the entry. Then it pushes 9 for the next call.
const GIVE_TILE_POINTS: &str = "8B5E.. D1E3 FFB7<points> E8.... *2 B80900 50";

/// In the routine in which Keen crouches before a jump: if the key is still down, multiplies the
/// time that has passed by the jump's strength, and adds that to the speed of the jump.
const GATHER_JUMP: &str =
    "833E....00 74.. A1.... BA[jump.strength] F7EA 8B16<jump> 03D0 8916(jump)";

/// In the routine in which the pogo stick is on the ground: clears a variable, takes the stick's
/// speed from Keen's speed downwards, and gives him back his speed to the side.
const BOUNCE: &str = "C706....0000 812E....[pogo.speed] A1.... A3";

const PATTERNS: &[&str] = &[START_NEW_GAME, SET_AMMO_AGAIN, GIVE_TILE_POINTS, GATHER_JUMP, BOUNCE];

/// In the routines that fade the screen: points ES:DX at one row of the table of colours, and calls
/// function 1002h of interrupt 10h, which loads the row into the video card.
const LOAD_COLOR_ROW: &str = "8CD8 8EC0 BA<row> B80210 CD10";
const COLOR_ROW_COUNT: usize = 4;

const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(0, 99, "spare lives")),
    ("start.ammo", Unit::count(0, 999, "shots")),
    ("start.pogo", Unit::flag()),
    // Nothing rises faster than 400, and Keen crouches for 36 tics.
    ("jump.strength", Unit::count(1, 12, "(Keen jumps off at up to 36 times this speed)")),
    ("pogo.speed", Unit::count(1, 400, "(256 is one pixel in a tic)")),
];

const POINTS: Unit = Unit::count(0, 32_767, "points");

/// The first of the tile behaviours that give points.
const FIRST_BONUS_BEHAVIOUR: usize = 6;
/// The points that each of those behaviours gives in the stock game. The settings are named so.
const STOCK_BONUS_POINTS: [usize; 5] = [500, 100, 200, 1000, 5000];

/// The comment at the top of `gameplay.toml`.
const ABOUT: &str = "\
These settings decide how the game plays.
Each bonus is named after the points that it gives in the original game.
The tile property behaviour says which bonus a tile gives.
A second has 146 tics. Keep an enemy's run_speed above its speed.
In [colors], each key is a colour in your images. Its value is the colour that the game shows.";

/// Makes the region for `gameplay.toml`. Returns `None` if none of the figures is found.
pub(super) fn find(program: &Program<'_>) -> Option<Region> {
    let code = Code::learn(program.patched, PATTERNS)?;
    let mut sheet = Sheet::from_fields(&code, FIELDS);

    for (index, stock_points) in STOCK_BONUS_POINTS.into_iter().enumerate() {
        let figure = code.entry("points", FIRST_BONUS_BEHAVIOUR + index);
        sheet.add(&format!("points.bonus_{stock_points}"), &POINTS, figure);
    }
    enemies::add(&mut sheet, program);
    colors::add(&mut sheet, &code, find_color_table(&code), COLOR_ROW_COUNT);

    sheet.into_region(GAMEPLAY, ABOUT)
}

/// The address of the table of colours. The code must load exactly four rows, and they must follow
/// each other.
fn find_color_table(code: &Code<'_>) -> Option<usize> {
    let loads = code.all_matches(LOAD_COLOR_ROW);
    let rows: BTreeSet<usize> = loads.iter().filter_map(|load| load.captures.word("row")).collect();

    let first_row = *rows.first()?;
    let expected_rows = (0..COLOR_ROW_COUNT).map(|row| first_row + row * ROW_LEN);
    rows.into_iter().eq(expected_rows).then_some(code.data_start + first_row)
}
