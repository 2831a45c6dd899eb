//! Commander Keen 1 to 3: Invasion of the Vorticons.

mod colors;
mod gameplay;
mod legend;
mod levels;
mod program;
mod texts;

use std::sync::LazyLock;

use super::region::{Contents, Program};
use super::{Assets, Family, Labels, Plane, Profile, Report, Rule, UsualFile};
use crate::Kind;

/// Divisors of a sound in a second: 145.65.
pub(crate) const SOUND_RATE: u32 = 146;
const WORLD_MAP: usize = 80;
/// Keen's start, in a level and on the map.
const START: u16 = 255;

const fn episode(
    id: &'static str,
    title: &'static str,
    program: &'static str,
    versions: &'static [(usize, &'static str)],
) -> Profile {
    Profile { program: Some(program), ckpatch: true, ..Profile::new(id, title, versions) }
}

const PROFILES: &[Profile] = &[
    Profile {
        later_versions: &[("1.1", |c| c.knows_early_keen_1_and_2)],
        ..episode("CK1", "Commander Keen 1", "KEEN1.EXE", &[(99_762, "1.1"), (99_972, "1.31")])
    },
    Profile {
        later_versions: &[("1.0", |c| c.knows_early_keen_1_and_2)],
        ..episode("CK2", "Commander Keen 2", "KEEN2.EXE", &[(118_114, "1.0"), (118_160, "1.31")])
    },
    episode("CK3", "Commander Keen 3", "KEEN3.EXE", &[(127_086, "1.0"), (127_104, "1.31")]),
];

/// Keen 1 has its sounds and long texts in files of their own.
const KEEN1_FILES: &[UsualFile] =
    &[UsualFile::TEXTS, UsualFile::GAMEPLAY, UsualFile::TILE_PROPERTIES];
const KEEN2_AND_3_FILES: &[UsualFile] = &[
    UsualFile::TEXTS,
    UsualFile::GAMEPLAY,
    UsualFile::SOUNDS,
    UsualFile::LONG_TEXTS,
    UsualFile::TILE_PROPERTIES,
];

const COMMON: &str = include_str!("data/common.labels");
/// In the order of the profiles.
static LABELS: [LazyLock<Labels>; 3] = [
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/keen1.labels")])),
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/keen2.labels")])),
    LazyLock::new(|| Labels::parse(&[COMMON, include_str!("data/keen3.labels")])),
];

pub(super) struct Vorticons;

impl Family for Vorticons {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        legend::planes(assets)
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        PROFILES.iter().position(|profile| profile.id == id).map(|i| &*LABELS[i])
    }

    fn rules(&self) -> Vec<Rule> {
        [levels::RULES, &[texts::LINES.rule]].concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        assets
            .touched(Kind::Level)
            .for_each(|slot| levels::check(assets, slot, &mut report.on(slot)));
        assets
            .touched(Kind::Text)
            .for_each(|slot| texts::check(assets, slot, &mut report.on(slot)));
    }

    fn program(&self, found: &Program<'_>) -> Contents {
        program::find(found)
    }

    fn usual_files(&self, id: &str) -> &'static [UsualFile] {
        if id == "CK1" { KEEN1_FILES } else { KEEN2_AND_3_FILES }
    }

    fn has_level_names(&self) -> bool {
        false
    }
}
