//! Catacomb 3-D and its sequels.

mod levels;
mod pictures;

use std::sync::LazyLock;

use super::{Assets, Family, Labels, Plane, Profile, Report, Rule, galaxy};
use crate::Kind;

/// The extension of Catacomb Abyss, the only game here that has labels and can start in a level.
const ABYSS: &str = "ABS";

/// The switch that a sequel's menu program starts the game with. Without it, the game only tells
/// the player to run the menu program.
const PASSWORD: &str = "^(a@&r`";

const PROFILES: &[Profile] = &[
    Profile::new("C3D", "Catacomb 3-D", &[]),
    Profile { switches: PASSWORD, ..Profile::new(ABYSS, "Catacomb Abyss", &[(194_464, "1.13")]) },
    Profile { switches: PASSWORD, ..Profile::new("ARM", "Catacomb Armageddon", &[]) },
    Profile { switches: PASSWORD, ..Profile::new("APC", "Catacomb Apocalypse", &[]) },
];

static ABYSS_LABELS: LazyLock<Labels> =
    LazyLock::new(|| Labels::parse(&[include_str!("abyss.labels")]));

pub(super) struct Catacomb;

impl Family for Catacomb {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    /// The levels were drawn in Keen's editor, so they have Keen's planes. Their tiles only stand
    /// for the walls.
    fn legend(&self, _assets: &dyn Assets) -> Vec<Plane> {
        galaxy::planes()
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        if id == ABYSS { Some(&ABYSS_LABELS) } else { None }
    }

    fn level_switches(&self, id: &str, level: usize) -> Option<String> {
        if id == ABYSS { Some(format!("L{level}")) } else { None }
    }

    fn rules(&self) -> Vec<Rule> {
        [levels::RULES, pictures::RULES].concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        for slot in assets.touched(Kind::Level) {
            levels::check(assets, slot, &mut report.on(slot));
        }
        for slot in assets.touched(Kind::Picture) {
            pictures::check(assets, slot, &mut report.on(slot));
        }
    }
}
