//! Which objects and actors the player is sure to meet somewhere in the game.
//!
//! An edit to the EXE that breaks an object is certain to crash the game only if the player does.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::plan::Plan;
use super::statics::Statics;
use super::walk::{Slide, Walk};
use crate::Kind;
use crate::engine::Assets;

/// The values in the plane of objects that are in view in some level.
pub(super) struct Sightings<'a> {
    assets: &'a dyn Assets,
    statics: &'a Statics,
    /// The values are found when they are first needed, since that takes a walk through each level.
    values: OnceCell<BTreeSet<u16>>,
}

impl<'a> Sightings<'a> {
    pub fn new(assets: &'a dyn Assets, statics: &'a Statics) -> Self {
        Self { assets, statics, values: OnceCell::new() }
    }

    /// Whether the player is sure to see one of `values`.
    pub fn include_any(&self, values: &[u16]) -> bool {
        let in_view = self.values.get_or_init(|| self.find_values());
        values.iter().any(|value| in_view.contains(value))
    }

    fn find_values(&self) -> BTreeSet<u16> {
        let mut values = BTreeSet::new();
        for &slot in self.assets.section(Kind::Level) {
            let Some(level) = self.assets.level(slot) else { continue };
            let plan = Plan::new(self.assets, slot, &level, self.statics);
            let Some(walk) = Walk::through(&plan, Slide::TwoCells) else { continue };
            values.extend(walk.cells_in_view(&plan).into_iter().map(|cell| plan.objects.at(cell)));
        }
        values
    }
}
