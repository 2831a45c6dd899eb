//! The rule for the objects that enemies drop.
//!
//! The engine's `PlaceItemType` takes the first static object of the kind that is dropped, and quits
//! if there is none.

use super::plan::Plan;
use super::profiles::is_spear;
use super::sightings::Sightings;
use super::statics::{ObjectKind, Statics};
use super::values::{ENEMIES, KEY_HOLDERS, SPEAR_KEY_HOLDERS};
use crate::Revision;
use crate::engine::fields::OBJECTS;
use crate::engine::{Assets, Report, Rule, SlotReport};

const BAD_DROP: Rule = Rule::refuse("wolf-drop").since(Revision::Fourth);

pub(super) const RULES: &[Rule] = &[BAD_DROP];

/// Each kind that is dropped, with the words for an enemy who drops it.
const DROPS: [(ObjectKind, &str); 3] = [
    (ObjectKind::DroppedClip, "a guard or another soldier"),
    (ObjectKind::MachineGun, "an SS"),
    (ObjectKind::GoldKey, "a boss who holds the key"),
];

/// The values that spawn an enemy who drops an object of this kind.
pub(super) fn droppers(assets: &dyn Assets, kind: ObjectKind) -> Vec<u16> {
    if kind == ObjectKind::GoldKey {
        return if is_spear(assets.id()) { SPEAR_KEY_HOLDERS } else { KEY_HOLDERS }.to_vec();
    }
    let enemies = ENEMIES.iter().filter(|enemy| enemy.drops.contains(&kind));
    enemies.flat_map(|enemy| enemy.values()).collect()
}

/// Checks that the table of static objects has each kind that an enemy drops.
pub(super) fn check_table(
    assets: &dyn Assets,
    statics: &Statics,
    sightings: &Sightings<'_>,
    report: &mut Report,
) {
    for (kind, dropper) in DROPS {
        if statics.first_of_kind(kind).is_some() {
            continue;
        }
        let Some(slot) = assets.settings_slot(OBJECTS) else { return };
        let is_sure = sightings.include_any(&droppers(assets, kind));
        let message = format!(
            "no object has the kind {}, so the game quits when {dropper} dies and drops one. Give \
             an object that kind",
            kind.name()
        );
        report.on(slot).add_for_whole(if is_sure { BAD_DROP } else { BAD_DROP.unsure() }, message);
    }
}

/// Warns of each object in a level that works only if an enemy drops it.
pub(super) fn check_level(plan: &Plan<'_>, report: &mut SlotReport<'_>) {
    for (cell, value) in plan.objects.nonzero_cells() {
        if plan.statics.kind_of(value) == Some(ObjectKind::DroppedClip) {
            let message = format!(
                "object {value} has the kind dropped_clip, which the player can pick up only if an \
                 enemy has dropped it. Use an object of the kind ammo_clip"
            );
            report.add_at_cell(BAD_DROP.unsure(), cell, message);
        }
    }
}
