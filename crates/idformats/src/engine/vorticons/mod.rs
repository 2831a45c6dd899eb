//! Commander Keen 1 to 3: Invasion of the Vorticons.
//!
//! A level has two planes: the tiles and the objects. The world map is a level too, but its objects
//! have other meanings.

mod colors;
mod driver;
mod enemies;
mod gameplay;
mod high_scores;
mod hints;
mod legend;
mod levels;
mod long_texts;
mod program;
mod texts;

use std::sync::LazyLock;

use super::driver::Driver;
use super::hints::{HintError, HintPatch};
use super::printing::{self, tile_windows};
use super::region::{Contents, Program};
use super::{Assets, Family, Labels, Plane, Profile, Report, Rule, UsualFile};
use crate::Kind;

/// How many values of a sound the games play in a second. The exact rate is 145.65.
pub(crate) const SOUND_RATE: u32 = 146;

// The extensions of the three episodes' data files.
const KEEN1: &str = "CK1";
const KEEN2: &str = "CK2";
const KEEN3: &str = "CK3";

/// The number of the level that is the world map.
const WORLD_MAP: usize = 80;

const TILE_PLANE: usize = 0;
const OBJECT_PLANE: usize = 1;

const PROFILES: &[Profile] = &[
    Profile {
        later_versions: &[("1.1", |corrections| corrections.knows_early_keen_1_and_2)],
        ..episode(KEEN1, "Commander Keen 1", "KEEN1.EXE", &[(99_762, "1.1"), (99_972, "1.31")])
    },
    Profile {
        later_versions: &[("1.0", |corrections| corrections.knows_early_keen_1_and_2)],
        ..episode(KEEN2, "Commander Keen 2", "KEEN2.EXE", &[(118_114, "1.0"), (118_160, "1.31")])
    },
    episode(KEEN3, "Commander Keen 3", "KEEN3.EXE", &[(127_086, "1.0"), (127_104, "1.31")]),
];

/// The profile of one episode. CKPatch runs them all.
const fn episode(
    id: &'static str,
    title: &'static str,
    exe_name: &'static str,
    versions: &'static [(usize, &'static str)],
) -> Profile {
    Profile {
        exe_name: Some(exe_name),
        has_ckpatch: true,
        patched_version: Some("1.31"),
        ..Profile::new(id, title, versions)
    }
}

/// Keen 1 has its sounds and long texts in files of their own, and not in the EXE.
const KEEN1_FILES: &[UsualFile] =
    &[UsualFile::TEXTS, UsualFile::GAMEPLAY, UsualFile::HIGH_SCORES, UsualFile::TILE_PROPERTIES];
const KEEN2_AND_3_FILES: &[UsualFile] = &[
    UsualFile::TEXTS,
    UsualFile::GAMEPLAY,
    UsualFile::HIGH_SCORES,
    UsualFile::SOUNDS,
    UsualFile::LONG_TEXTS,
    UsualFile::TILE_PROPERTIES,
];

const COMMON_LABELS: &str = include_str!("data/common.labels");
static KEEN1_LABELS: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON_LABELS, include_str!("data/keen1.labels")]));
static KEEN2_LABELS: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON_LABELS, include_str!("data/keen2.labels")]));
static KEEN3_LABELS: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[COMMON_LABELS, include_str!("data/keen3.labels")]));

pub(super) struct Vorticons;

impl Family for Vorticons {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        legend::planes(assets)
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        match id {
            KEEN1 => Some(&KEEN1_LABELS),
            KEEN2 => Some(&KEEN2_LABELS),
            KEEN3 => Some(&KEEN3_LABELS),
            _ => None,
        }
    }

    fn hint_patch(
        &self,
        id: &str,
        version: &str,
        level: usize,
        text: &[u8],
    ) -> Result<HintPatch, HintError> {
        hints::patch(id, version, level, text)
    }

    /// Keen 2 and 3 have their long texts in the EXE.
    fn reads_text_files(&self, id: &str) -> bool {
        id == KEEN1
    }

    fn follows_patched_colors(&self) -> bool {
        true
    }

    fn gives_way_to_other_games(&self) -> bool {
        true
    }

    fn driver(&self) -> Option<&dyn Driver> {
        Some(self)
    }

    fn rules(&self) -> Vec<Rule> {
        [levels::RULES, texts::RULES].concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        for slot in assets.touched(Kind::Level) {
            levels::check(assets, slot, &mut report.on(slot));
        }
        for slot in assets.touched(Kind::Text) {
            texts::check(assets, slot, &mut report.on(slot));
        }
        if assets.is_program_touched()
            && let Some(program) = assets.program()
        {
            printing::check(assets, &tile_windows::find_texts(program, None), report);
        }
    }

    fn find_in_program(&self, program: &Program<'_>) -> Contents {
        program::find_contents(program)
    }

    fn usual_files(&self, id: &str) -> &'static [UsualFile] {
        if id == KEEN1 { KEEN1_FILES } else { KEEN2_AND_3_FILES }
    }

    fn has_level_names(&self) -> bool {
        false
    }
}
