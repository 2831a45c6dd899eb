//! Gives the merged game a slot for each asset that either mod adds.

use idformats::Game;

use super::picker::{Picker, Side};
use super::versions::Sides;
use crate::project::additions;
use crate::project::changes::Changes;

/// Adds the additions of both sides to `game`. One that both have gets a single slot, whose content
/// is merged like any other. Two walls with one number conflict, and only the preferred one is added.
pub fn merge(game: &mut Game, sides: Sides<&Changes<'_>>, picker: &mut Picker) {
    let in_order = match picker.prefer {
        Some(Side::Theirs) => [sides.theirs, sides.mine],
        Some(Side::Mine) | None => [sides.mine, sides.theirs],
    };
    for side in in_order {
        for part in side.inventory.assets() {
            let Some(addition) = part.free_slot().and_then(|entry| entry.addition()) else {
                continue;
            };
            let mut present = game.entries().iter().filter_map(|entry| entry.addition());
            if present.any(|other| additions::are_same(other, addition)) {
                continue;
            }
            if game.add(addition.clone()).is_err() {
                picker.path = part.path().into();
                picker.add_conflict("the other mod adds an asset with this number or label");
            }
        }
    }
}
