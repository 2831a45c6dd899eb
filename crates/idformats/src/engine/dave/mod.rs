//! Dangerous Dave 2.

mod doors;
mod gameplay;
mod legend;
mod level_view;
mod levels;
mod program;

use std::sync::LazyLock;

use super::region::{Contents, Program};
use super::{Assets, Family, Labels, Plane, PlaneStyle, Profile, Report, Rule, UsualFile};
use crate::{Kind, TableKind};

/// The sprite files, in the order of the EXE's table, and the first name in that table.
pub(crate) const SPRITE_FILES: [&str; 5] =
    ["S_DAVE", "S_CHUNK1", "S_CHUNK2", "S_FRANK", "S_MASTER"];
pub(crate) const FIRST_SPRITE: &[u8] = b"STARTDAVE";

const PROFILES: &[Profile] = &[Profile::new("DD2", "Dangerous Dave 2", &[(215_024, "")])];

const USUAL_FILES: &[UsualFile] = &[
    UsualFile::TEXTS,
    UsualFile::GAMEPLAY,
    UsualFile::PICTURES,
    UsualFile::SMALL_TILES,
    UsualFile::FONT,
    UsualFile::SOUNDS,
    UsualFile::TILE_PROPERTIES,
];

static LABELS: LazyLock<Labels> = LazyLock::new(|| Labels::parse(&[include_str!("dave2.labels")]));

pub(super) struct Dave;

impl Family for Dave {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        vec![
            Plane {
                choices: legend::choices(assets.corrections()),
                ..Plane::new("tiles", PlaneStyle::Tiles)
            },
            Plane {
                has_links: assets.corrections().dave_doors_are_links,
                ..Plane::symbols("objects", legend::objects(assets))
            },
        ]
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        if id == "DD2" { Some(&LABELS) } else { None }
    }

    fn level_switches(&self, _: &str, _: usize) -> Option<String> {
        Some("/LEVEL".into())
    }

    fn level_file(&self, level: usize) -> Option<(&'static str, Vec<u8>)> {
        Some(("TEDLEVEL.DD2", u16::try_from(level).ok()?.to_le_bytes().into()))
    }

    fn rules(&self) -> Vec<Rule> {
        [levels::RULES, doors::RULES].concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        let is_affected = |slot: &&_| assets.are_properties_touched() || assets.is_touched(**slot);
        for &slot in assets.slots(Kind::Level).iter().filter(is_affected) {
            levels::check(assets, slot, &mut report.on(slot));
        }
    }

    fn program(&self, found: &Program<'_>) -> Contents {
        program::find(found)
    }

    fn usual_files(&self, _: &str) -> &'static [UsualFile] {
        USUAL_FILES
    }

    fn own_table(&self) -> Option<TableKind> {
        Some(TableKind::Sprites)
    }

    fn has_level_names(&self) -> bool {
        false
    }
}
