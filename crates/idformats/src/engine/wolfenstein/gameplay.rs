//! The figures in the EXE that decide how Wolfenstein and Spear play.
//!
//! Each figure is found by the machine code that uses it. `engine/fields/pattern.rs` describes the
//! notation of the patterns, and their comments name functions of the engine's C source. The
//! enemies' figures are in [`enemies`], and others in [`pickups`] and [`damage`].
//!
//! Activision's release was compiled for the 386. It stores or pushes a number of 32 bits with one
//! instruction, which starts with the byte 66h, where the other releases take two. The second form
//! of a pattern is for that build.

use super::profiles::is_spear;
use super::{damage, enemies, object_settings, pickups, states};
use crate::asset::Role;
use crate::engine::fields::{Code, Field, Figure, GAMEPLAY, Sheet, Unit, scores};
use crate::engine::region::{Contents, Program};

/// In `NewGame`: after the weapon, five stores set the health, the ammo, the lives, and both words
/// of the score for the first extra life. The episode is stored next.
const NEW_GAME: &str = "A3.... C706<health>[start.health] C706<ammo>[start.ammo] \
    C706....[start.lives] C706....[start.first_extra_life^] C706<extra>[start.first_extra_life] \
    8B4608A3 \
    | A3.... C706<health>[start.health] C706<ammo>[start.ammo] C706....[start.lives] \
    66C706<extra>[start.first_extra_life][start.first_extra_life^] 8B4608A3";

/// In `GivePoints`: `add` and `adc` raise the score that is needed for the next extra life.
const NEXT_EXTRA_LIFE: &str =
    "8106(extra)[start.next_extra_life] 8316....00 | 668106(extra)[start.next_extra_life]0000";

/// In `Died`: if a life is left, stores set the health, the pistol as the weapon, and the ammo.
const AFTER_DYING: &str =
    "7E.. C706(health)[after_dying.health] B80100 *9 C706(ammo)[after_dying.ammo]";

/// In `GetBonus`: four cases in a row each pass a number to `GivePoints`, add one to the count of
/// treasures, and jump out of the switch.
const TREASURE_POINTS: &str = "6A00 {treasure.cross} 0EE8.... 83C404 FF06.... E9 *16 \
    6A00 {treasure.chalice} 0EE8.... 83C404 FF06.... E9 *16 \
    6A00 {treasure.chest} 0EE8.... 83C404 FF06.... E9 *16 \
    6A00 {treasure.crown} 0EE8.... 83C404 FF06.... E9 \
    | 66 {treasure.cross} *2 0EE8.... 83C404 FF06.... E9 *16 \
    66 {treasure.chalice} *2 0EE8.... 83C404 FF06.... E9 *16 \
    66 {treasure.chest} *2 0EE8.... 83C404 FF06.... E9 *16 \
    66 {treasure.crown} *2 0EE8.... 83C404 FF06.... E9";

/// In `ReadConfig` and `WriteConfig`: the high scores' length and address are passed to `read` or
/// `write`. The length of the next field, 2 bytes, is pushed after that.
const HIGH_SCORES_IN_CONFIG: &str = "68<score bytes> 68<scores> 50 9A........ 83C406 6A02";

/// In `VGAClearScreen`: the height of the view is halved, and the floor's colour is loaded into both
/// bytes of a word, with which `rep stosw` fills each row.
const FLOOR_COLOR: &str = "D0EF B8[floor] 88D9 F3AB";

/// The order matters: the next two patterns use addresses that [`NEW_GAME`] finds.
const PATTERNS: &[&str] =
    &[NEW_GAME, NEXT_EXTRA_LIFE, AFTER_DYING, TREASURE_POINTS, HIGH_SCORES_IN_CONFIG, FLOOR_COLOR];

const HEALTH: Unit = Unit::count(1, 100, "percent");
const AMMO: Unit = Unit::count(0, 99, "bullets");
pub(super) const POINTS: Unit = Unit::count(0, 65_535, "points");
const COLOR: Unit = Unit::count(0, 255, "among the colours in palette.gpl");

const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(0, 9, "spare lives")),
    ("start.health", HEALTH.with_role(Role::Player)),
    ("start.ammo", AMMO.with_role(Role::Player)),
    ("start.first_extra_life", Unit::count(1, 999_999, "points")),
    ("start.next_extra_life", Unit::count(100, 65_535, "points from one extra life to the next")),
    ("after_dying.health", HEALTH),
    ("after_dying.ammo", AMMO),
    ("treasure.cross", POINTS),
    ("treasure.chalice", POINTS),
    ("treasure.chest", POINTS),
    ("treasure.crown", POINTS),
];

const SCORE_RECORDS: usize = 7;
/// The lengths that the table of high scores may have. Version 1.0's records have no episode.
const SCORE_TABLE_LENS: [usize; 2] = [SCORE_RECORDS * 64, SCORE_RECORDS * 66];
const SCORE_FIELDS: &[Field] =
    &[("level", Unit::count(0, 99, "")), ("episode", Unit::ordinal(6, ""))];
/// `DrawHighScores` prints a name at x = 32, and the column of levels starts at 160.
const NAME_WIDTH: usize = 160 - 32;
/// In Spear a name starts at 16, in the second font. The level ends at 194, and has up to two
/// digits of 10 pixels.
const SPEAR_NAME_WIDTH: usize = 194 - 16 - 2 * 10;

/// Adds the gameplay figures, states, high scores and static objects that are found in the EXE.
pub(super) fn add_regions(contents: &mut Contents, program: &Program<'_>) {
    let patterns =
        [PATTERNS, enemies::HIT_POINT_PATTERNS, pickups::PATTERNS, damage::PATTERNS].concat();
    let Some(code) = Code::learn(program.patched, &patterns) else { return };

    let mut sheet = Sheet::from_fields(&code, FIELDS);
    sheet.add("floor.color", &COLOR, floor_color(&code));
    pickups::add_all(&mut sheet, &code, program.id);
    enemies::add_all(&mut sheet, &code, program.id);
    damage::add_all(&mut sheet, &code, program.id);
    contents
        .later_regions
        .extend(sheet.into_region(GAMEPLAY, "These values decide how the game plays."));
    states::add_region(contents, &code, program);
    add_high_scores(contents, &code, program.id);
    contents.later_regions.extend(object_settings::region(program));
}

/// The floor's colour, unless a patch has given the floor stripes of two colours.
fn floor_color(code: &Code<'_>) -> Option<Figure> {
    let mut figure = code.figure("floor")?.stored_as(|color| color << 8 | color);
    let [color, other_color, ..] = figure.value.to_le_bytes();
    figure.value = color.into();
    (color == other_color).then_some(figure)
}

fn add_high_scores(contents: &mut Contents, code: &Code<'_>, id: &str) {
    let Some(start) = code.table("scores") else { return };
    let Some(table_len) = code.known.word("score bytes") else { return };
    if !SCORE_TABLE_LENS.contains(&table_len) {
        return;
    }
    let table = scores::Table {
        start,
        record_count: SCORE_RECORDS,
        record_len: table_len / SCORE_RECORDS,
        fields: SCORE_FIELDS,
        max_score: 999_999,
        font: if is_spear(id) { 1 } else { 0 },
        name_width: if is_spear(id) { SPEAR_NAME_WIDTH } else { NAME_WIDTH },
    };
    scores::add(contents, code, &table);
}
