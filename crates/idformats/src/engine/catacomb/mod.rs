//! Catacomb 3-D and its sequels.

use super::limits::side;
use super::{Assets, Family, Plane, Profile, galaxy};
use crate::Result;
use crate::asset::Level;

const PROFILES: &[Profile] = &[
    Profile::new("C3D", "Catacomb 3-D"),
    Profile::new("ABS", "Catacomb Abyss"),
    Profile::new("ARM", "Catacomb Armageddon"),
    Profile::new("APC", "Catacomb Apocalypse"),
];

pub(super) struct Catacomb;

impl Family for Catacomb {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    /// The levels were drawn in Keen's editor, with tiles that stand for the walls.
    fn legend(&self, _: &dyn Assets) -> Vec<Plane> {
        galaxy::planes()
    }

    fn level_limits(&self, level: &Level) -> Vec<Result<()>> {
        let (width, height) = (level.width(), level.height());
        vec![side(level, width.max(height) <= 64 && width * height > 0, 64, "at most 64x64")]
    }

    fn draws_legend(&self) -> bool {
        false
    }
}
