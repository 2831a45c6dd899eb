//! Dangerous Dave 2.

mod legend;
mod program;

use super::grid::Grid;
use super::region::{Contents, Program};
use super::{Assets, Family, Limit, Plane, PlaneStyle, Profile, Report, Rule, Spot, common};
use crate::{Kind, TableKind};

/// The sprite files, in the order of the EXE's table, and the first name in that table.
pub(crate) const SPRITE_FILES: [&str; 5] =
    ["S_DAVE", "S_CHUNK1", "S_CHUNK2", "S_FRANK", "S_MASTER"];
pub(crate) const FIRST_SPRITE: &[u8] = b"STARTDAVE";
const START: u16 = 0xFF;

const PROFILES: &[Profile] = &[Profile::new("DD2", "Dangerous Dave 2", &[(215_024, "")])];

const LEVEL_BYTES: Limit = Limit {
    rule: Rule::refuse("dave-level-bytes"),
    most: 65_536,
    unit: "bytes in the level",
    remedy: "Make it smaller: each cell takes 4, and 128x127 fits",
};

pub(super) struct Dave;

impl Family for Dave {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        vec![
            Plane { choices: legend::choices(), ..Plane::new("tiles", PlaneStyle::Tiles) },
            Plane::symbols("objects", legend::objects(assets)),
        ]
    }

    fn rules(&self) -> Vec<Rule> {
        vec![LEVEL_BYTES.rule]
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        for slot in assets.touched(Kind::Level) {
            let report = &mut report.on(slot);
            let Some(level) = assets.level(slot) else {
                continue;
            };
            report.budget(LEVEL_BYTES, assets.chunk(slot, 0).map_or(0, <[u8]>::len), Spot::Whole);
            if Grid::of(&level, 1).find(|value| value == START).is_empty() {
                common::no_start("object 255", report);
            }
        }
    }

    fn program(&self, found: &Program<'_>) -> Contents {
        program::find(found)
    }

    fn own_table(&self) -> Option<TableKind> {
        Some(TableKind::Sprites)
    }

    fn has_level_names(&self) -> bool {
        false
    }
}
