//! How much the player's weapons and the enemies hurt, which goes into `program/gameplay.toml`.
//!
//! The engine draws a random number from 0 to 255 for each hit, and makes it smaller by a shift or
//! a division. The code holds only that shift or divisor, and a setting shows the most damage that
//! it leaves. `engine/fields/pattern.rs` describes the patterns' notation.

use super::profiles::is_spear;
use crate::asset::Role;
use crate::engine::fields::{Code, Field, Sheet, Unit};

/// In `KnifeAttack`: a random number is shifted, and passed to `DamageActor` with the victim. Then
/// the function returns.
const KNIFE: &str = "C1F8[player_damage.knife:1] 50 57 9A........ 83C404 5F5EC9CB";

/// In `GunAttack`: a random number is divided by a constant for each of three distances. Before the
/// last, another random number decides whether the shot misses.
const GUN: &str = "BB[player_damage.gun_near] 99F7FB *3 EB.. *4 7D.. \
    9A........ BB[player_damage.gun_middle] 99F7FB *3 EB.. \
    9A........ BB.... 99F7FB *3 7C.. \
    9A........ BB[player_damage.gun_far] 99F7FB";

/// In `T_Shoot`, which fires every enemy's gun: a random number is shifted by a constant for each of
/// three distances.
const ENEMY_SHOT: &str = "C1F8[enemy_damage.shot_near:1] *3 EB.. 83..04 7D.. \
    9A........ C1F8[enemy_damage.shot_middle:1] *3 EB.. \
    9A........ C1F8[enemy_damage.shot_far:1]";

/// In `T_Bite`: if a random number is below 180, another one is shifted and passed to `TakeDamage`.
const BITE: &str = "3DB400 7D.. *1 9A........ C1F8[dog.bite:1] 50 9A";

/// In `T_Projectile`: three cases shift a random number, for a syringe, a rocket and a flame. The
/// first two add a constant.
const THREE_MISSILES: &str = "C1F8[syringe spread:1] 05[syringe] *3 EB.. \
    9A........ C1F8[rocket spread:1] 05[rocket] *3 EB.. \
    9A........ C1F8[flame:1]";

/// In `T_Projectile` of version 1.0, which has no rockets.
const TWO_MISSILES: &str = "C1F8[syringe spread:1] 05[syringe] *3 EB.. 9A........ C1F8[flame:1]";

/// The order matters: [`TWO_MISSILES`] also matches the end of [`THREE_MISSILES`], which overrules
/// it.
pub(super) const PATTERNS: &[&str] = &[KNIFE, GUN, ENEMY_SHOT, BITE, TWO_MISSILES, THREE_MISSILES];

const HIGHEST_RANDOM_NUMBER: i64 = 255;

const fn shifted(meaning: &'static str) -> Unit {
    Unit::steps(0, 8, |shift| HIGHEST_RANDOM_NUMBER >> shift, meaning)
}

const fn divided(meaning: &'static str) -> Unit {
    Unit::steps(1, 12, |divisor| HIGHEST_RANDOM_NUMBER / divisor, meaning)
}

const FIELDS: &[Field] = &[
    ("player_damage.knife", shifted("damage at most").with_role(Role::Player)),
    ("player_damage.gun_near", divided("damage at most, within 1 tile").with_role(Role::Player)),
    ("player_damage.gun_middle", divided("damage at most, within 3 tiles").with_role(Role::Player)),
    ("player_damage.gun_far", divided("damage at most, from farther").with_role(Role::Player)),
    (
        "enemy_damage.shot_near",
        shifted("damage at most, for every enemy's gun within 1 tile").with_role(Role::Player),
    ),
    ("enemy_damage.shot_middle", shifted("damage at most, within 3 tiles").with_role(Role::Player)),
    ("enemy_damage.shot_far", shifted("damage at most, from farther").with_role(Role::Player)),
    ("dog.bite", MOST_DAMAGE),
];

const MOST_DAMAGE: Unit = shifted("damage at most").with_role(Role::Actor);
const LEAST_DAMAGE: Unit = Unit::count(0, 255, "damage at least").with_role(Role::Actor);
const SPREAD: Unit = shifted("more damage at most").with_role(Role::Actor);

/// Adds the damage of each weapon. `code` must have learnt [`PATTERNS`].
pub(super) fn add_all(sheet: &mut Sheet, code: &Code<'_>, id: &str) {
    for (name, unit) in FIELDS {
        sheet.add(name, unit, code.figure(name));
    }

    // Spear has the code for syringes and flames, but no boss who uses it.
    if !is_spear(id) {
        sheet.add("schabbs.syringe", &LEAST_DAMAGE, code.figure("syringe"));
        sheet.add("schabbs.syringe_spread", &SPREAD, code.figure("syringe spread"));
        sheet.add("fake_hitler.flame", &MOST_DAMAGE, code.figure("flame"));
    }
    let has_no_rockets = code.figure("flame").is_some() && code.figure("rocket").is_none();
    if !has_no_rockets {
        sheet.add("rocket.damage", &LEAST_DAMAGE, code.figure("rocket"));
        sheet.add("rocket.damage_spread", &SPREAD, code.figure("rocket spread"));
    }
}
