//! What each pickup gives, and the most health and ammo, which go into `program/gameplay.toml`.
//!
//! `engine/fields/pattern.rs` describes the patterns' notation.

use super::profiles::is_spear;
use crate::asset::Role;
use crate::engine::fields::{Captures, Code, Figure, Sheet, Unit};

/// In `HealSelf`: the argument is added to the health, which is then compared with its limit and
/// set to that. After the health is drawn, a flag is cleared.
const HEALTH_LIMIT: &str = "8B4606 0106<health> 833E(health)[health test:1] 7E06 \
    C706(health)[most health] 0EE8.... C706....0000";

/// In `GiveAmmo`: the same happens to the ammo. After that is drawn, the function returns.
const AMMO_LIMIT: &str =
    "8B4606 0106<ammo> 833E(ammo)[ammo test:1] 7E06 C706(ammo)[most ammo] 0EE8.... 5DCB";

/// In `DrawFace`: the health is subtracted from 100, and divided by the health that one face stands
/// for.
const FACE_FOR_HEALTH: &str = "B8[healthy face] 2B06(health) BB[health per face] 99 F7FB";

/// In `DrawAmmo`: the ammo, the number of digits, the row and the column are pushed. The build for
/// the 386 pushes the digits and the row as one number.
const AMMO_ON_STATUS_BAR: &str = "A1(ammo) 99 52 50 6A[ammo digits:1] 6A10 6A[ammo column:1] \
    | 660FBF06(ammo) 6650 66681000[ammo digits] 6A[ammo column:1]";

/// In `GiveWeapon`: a number is passed to `GiveAmmo`, and then the weapon is compared with the best
/// one that the player has.
const AMMO_WITH_WEAPON: &str = "8B7606 {weapon} 90 0EE8.... 83C402 3936";

/// In `GetBonus`, for the extra life: `HealSelf`, `GiveAmmo` and `GiveExtraMan` are called in a
/// row, and one is added to the count of treasures.
const EXTRA_LIFE: &str =
    "83C402 {life health} 0EE8.... 83C402 {life ammo} 0EE8.... 83C402 0EE8.... FF06";

/// In `GetBonus`, for each thing that heals: the function returns if the player has too much
/// health. Otherwise it plays a sound, and passes a number to `HealSelf`.
const HEALING_CASE: &str = "833E(health)[test:1] *5 6A.. 9A........ 83C402 {amount} 0EE8";

/// In `GetBonus`, for each kind of ammo: the same, with the ammo and `GiveAmmo`.
const AMMO_CASE: &str = "833E(ammo)[test:1] *5 6A.. 9A........ 83C402 {amount} 0EE8";

/// The order matters: later patterns use the addresses that the first two find.
pub(super) const PATTERNS: &[&str] =
    &[HEALTH_LIMIT, AMMO_LIMIT, FACE_FOR_HEALTH, AMMO_ON_STATUS_BAR, AMMO_WITH_WEAPON, EXTRA_LIFE];

/// The matches of [`HEALING_CASE`], in the order of the code. All but the last test for full health.
const HEALING_NAMES: [&str; 4] = ["first_aid", "food", "dog_food", "gibs"];
const GIBS: usize = 3;
/// The matches of [`AMMO_CASE`], in the order of the code. Only Spear has the last.
const AMMO_NAMES: [&str; 3] = ["ammo_clip", "dropped_clip", "ammo_box"];

/// The stock game shows one of seven faces for each 16 of 100 percent of health.
const STOCK_HEALTH: i64 = 100;
const STOCK_HEALTH_PER_FACE: i64 = 16;
/// The stock game draws two digits of ammo, which end before this column of the status bar.
const STOCK_AMMO: i64 = 99;
const AMMO_END_COLUMN: i64 = 29;

const MOST_HEALTH: Unit = Unit::count(1, 127, "percent").with_role(Role::Player);
const MOST_AMMO: Unit = Unit::count(1, 127, "bullets").with_role(Role::Player);
const HEALTH: Unit = Unit::count(0, 127, "percent of health").with_role(Role::Player);
const AMMO: Unit = Unit::count(0, 127, "bullets").with_role(Role::Player);
const GIBS_LIMIT: Unit = Unit::count(0, 127, "percent; with more health, the player leaves gibs")
    .with_role(Role::Player);

/// Adds the sections `most` and `pickups`. `code` must have learnt [`PATTERNS`].
pub(super) fn add_all(sheet: &mut Sheet, code: &Code<'_>, id: &str) {
    let ammo_names = if is_spear(id) { &AMMO_NAMES[..] } else { &AMMO_NAMES[..2] };
    let healing_cases = Cases::find(code, HEALING_CASE, HEALING_NAMES.len());
    let ammo_cases = Cases::find(code, AMMO_CASE, ammo_names.len());

    sheet.add("most.health", &MOST_HEALTH, most_health(code, &healing_cases));
    sheet.add("most.ammo", &MOST_AMMO, most_ammo(code, &ammo_cases, ammo_names.len()));

    for (case, name) in HEALING_NAMES.iter().enumerate() {
        sheet.add(&format!("pickups.{name}"), &HEALTH, healing_cases.figure(case, "amount"));
    }
    sheet.add("pickups.gibs_up_to", &GIBS_LIMIT, healing_cases.figure(GIBS, "test"));
    for (case, name) in ammo_names.iter().enumerate() {
        sheet.add(&format!("pickups.{name}"), &AMMO, ammo_cases.figure(case, "amount"));
    }
    sheet.add("pickups.ammo_with_gun", &AMMO, code.figure("weapon"));
    sheet.add("pickups.health_with_extra_life", &HEALTH, code.figure("life health"));
    sheet.add("pickups.ammo_with_extra_life", &AMMO, code.figure("life ammo"));
}

/// The cases of `GetBonus` that one pattern matches.
struct Cases<'a> {
    code: &'a Code<'a>,
    matches: Vec<Captures>,
}

impl<'a> Cases<'a> {
    /// The cases are told apart by their order. So unless there are exactly `count`, none is kept.
    fn find(code: &'a Code<'a>, pattern: &'static str, count: usize) -> Self {
        let mut matches: Vec<Captures> =
            code.all_matches(pattern).into_iter().map(|found| found.captures).collect();
        if matches.len() != count {
            matches.clear();
        }
        Self { code, matches }
    }

    fn figure(&self, case: usize, name: &str) -> Option<Figure> {
        self.matches.get(case)?.figure(self.code.memory, name)
    }
}

/// The limit of the health, in every place that knows it.
///
/// Above 100, the faces are spread over the new range. Otherwise the game would draw another
/// picture in place of the healthiest face.
fn most_health(code: &Code<'_>, cases: &Cases<'_>) -> Option<Figure> {
    let tests = (0..GIBS).map(|case| cases.figure(case, "test"));
    let limit = Figure::from_copies(
        tests.chain(["health test", "most health"].map(|name| code.figure(name))),
    )?;
    let healthy_face = code.figure("healthy face")?.stored_as(|most| most.max(STOCK_HEALTH));
    let health_per_face = code.figure("health per face")?.stored_as(health_per_face);
    Some(limit.also_written_to(healthy_face).also_written_to(health_per_face))
}

fn health_per_face(most_health: i64) -> i64 {
    // The quotient is rounded up, so that the least health still has a face.
    let range = most_health.max(STOCK_HEALTH);
    (range * STOCK_HEALTH_PER_FACE + STOCK_HEALTH - 1) / STOCK_HEALTH
}

/// The limit of the ammo, in every place that knows it. Above 99, the status bar gets a third digit.
fn most_ammo(code: &Code<'_>, cases: &Cases<'_>, case_count: usize) -> Option<Figure> {
    let tests = (0..case_count).map(|case| cases.figure(case, "test"));
    let limit =
        Figure::from_copies(tests.chain(["ammo test", "most ammo"].map(|name| code.figure(name))))?;
    let digits = code.figure("ammo digits")?.stored_as(ammo_digits);
    let column = code.figure("ammo column")?.stored_as(|most| AMMO_END_COLUMN - ammo_digits(most));
    Some(limit.also_written_to(digits).also_written_to(column))
}

fn ammo_digits(most_ammo: i64) -> i64 {
    if most_ammo > STOCK_AMMO { 3 } else { 2 }
}
