//! Dangerous Dave 2.

use super::limits::{side, start};
use super::{Assets, Family, Meaning, Plane, PlaneStyle, Profile};
use crate::asset::Level;
use crate::{Result, TableKind};

/// The sprite files, in the order of the EXE's table, and the first name in that table.
pub(crate) const SPRITE_FILES: [&str; 5] =
    ["S_DAVE", "S_CHUNK1", "S_CHUNK2", "S_FRANK", "S_MASTER"];
pub(crate) const FIRST_SPRITE: &[u8] = b"STARTDAVE";
const START: u16 = 0xFF;

const PROFILES: &[Profile] = &[Profile::new("DD2", "Dangerous Dave 2")];

pub(super) struct Dave;

impl Family for Dave {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn legend(&self, _: &dyn Assets) -> Vec<Plane> {
        let objects = (1..=16).map(|value| Meaning::new(value, "object"));
        let objects = objects.chain([Meaning::new(START, "start")]).collect();
        vec![Plane::new("tiles", PlaneStyle::Tiles), Plane::symbols("objects", objects)]
    }

    fn level_limits(&self, level: &Level) -> Vec<Result<()>> {
        vec![side(level, level.width() * level.height() > 0, 1, "at least one cell")]
    }

    fn level_advice(&self, level: &Level, _: Option<&Level>) -> Vec<String> {
        start(level, START..=START)
    }

    fn level_slots(&self) -> Option<usize> {
        None
    }

    fn own_table(&self) -> Option<TableKind> {
        Some(TableKind::Sprites)
    }

    fn has_level_names(&self) -> bool {
        false
    }
}
