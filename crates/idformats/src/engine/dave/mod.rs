//! Dangerous Dave 2.
//!
//! A level has two planes: the tiles, and the objects that spawn actors or give doors their
//! purpose.

mod art;
mod crowds;
mod doors;
mod driver;
mod exit_screen;
mod font;
mod gameplay;
mod holes;
mod legend;
mod level_view;
mod levels;
mod printing;
mod program;
mod shells;
mod sprite_sets;
mod state_rules;
mod states;

use std::sync::LazyLock;

use super::driver::Driver;
use super::region::{Contents, Program};
use super::{Assets, Evidence, Family, Labels, Plane, Profile, Report, Rule, UsualFile};
use crate::{Kind, TableKind};

/// The sprite files, in the order in which the EXE's sprite table lists their sprites.
pub(crate) const SPRITE_FILES: [&str; 5] =
    ["S_DAVE", "S_CHUNK1", "S_CHUNK2", "S_FRANK", "S_MASTER"];
/// The name of the first sprite in the EXE's sprite table, by which the table is found.
pub(crate) const FIRST_SPRITE: &[u8] = b"STARTDAVE";

/// The extension of the game's data files.
const ID: &str = "DD2";

const PROFILES: &[Profile] = &[Profile::new(ID, "Dangerous Dave 2", &[(215_024, "")])];

const USUAL_FILES: &[UsualFile] = &[
    UsualFile::TEXTS,
    UsualFile::GAMEPLAY,
    UsualFile::STATES,
    UsualFile { title: "the exit screen", evidence: Evidence::Named(exit_screen::NAME) },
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
        legend::planes(assets)
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        if id == ID { Some(&LABELS) } else { None }
    }

    /// The switch makes the game read the level's number from [`level_file`](Self::level_file).
    fn level_switches(&self, _id: &str, _level: usize) -> Option<String> {
        Some("/LEVEL".into())
    }

    /// The file holds the level's number as a word, so there is none for a larger number.
    fn level_file(&self, level: usize) -> Option<(&'static str, Vec<u8>)> {
        let level = u16::try_from(level).ok()?;
        Some(("TEDLEVEL.DD2", level.to_le_bytes().into()))
    }

    fn driver(&self) -> Option<&dyn Driver> {
        Some(self)
    }

    fn rules(&self) -> Vec<Rule> {
        let of_levels = [levels::RULES, crowds::RULES, doors::RULES, holes::RULES].concat();
        [&of_levels, state_rules::RULES, &[sprite_sets::UNLOADED_SPRITE]].concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        printing::check(assets, report);
        state_rules::check(assets, report);
        sprite_sets::check(assets, report);
        for &slot in assets.slots(Kind::Level) {
            // The tile properties decide what is a door or a wall, so they affect every level.
            if assets.are_properties_touched() || assets.is_touched(slot) {
                levels::check(assets, slot, &mut report.on(slot));
            }
        }
    }

    fn find_in_program(&self, program: &Program<'_>) -> Contents {
        program::find_contents(program)
    }

    fn usual_files(&self, _id: &str) -> &'static [UsualFile] {
        USUAL_FILES
    }

    fn extra_table(&self) -> Option<TableKind> {
        Some(TableKind::Sprites)
    }

    fn has_level_names(&self) -> bool {
        false
    }
}
