//! What a game's data means, and what its engine can take.
//!
//! Each family of engines has a folder that implements [`Family`]. A family is given [`Assets`],
//! and answers with facts and faults. It knows nothing of files or editing.
//!
//! The other modules hold what several families share:
//!
//! | Modules | Job |
//! | --- | --- |
//! | `family`, `assets`, `profile` | What a family is asked, what it is shown, and its games |
//! | `report`, `grid` | The tools with which rules are written |
//! | `common`, `demos`, `help`, `text_screens`, `related_games` | Rules that hold in several families |
//! | `labels`, `legend` | Names for assets, and for the values in levels |
//! | `pages` | Drawing a help text as the game shows it |
//! | `printing` | Whether the texts in an EXE fit their windows |
//! | `region`, `segments`, `usual_files` | What every search of an EXE builds on |
//! | `machine_code`, `patched_code` | The functions in an EXE, and which rules a patch bears on |
//! | `texts`, `shared_suffixes`, `fields`, `sound_bank` | The texts, figures and sounds in an EXE |

mod catacomb;
pub(crate) mod dave;
mod galaxy;
pub(crate) mod vorticons;
mod wolfenstein;

mod assets;
mod common;
mod demos;
pub(crate) mod driver;
mod family;
pub(crate) mod fields;
mod grid;
mod help;
pub(crate) mod hints;
mod labels;
mod legend;
mod machine_code;
mod pages;
mod patched_code;
mod printing;
mod profile;
pub(crate) mod region;
pub(crate) mod related_games;
mod report;
mod segments;
mod shared_suffixes;
mod song_pace;
mod sound_bank;
mod text_screens;
mod texts;
mod usual_files;

pub(crate) use assets::{Assets, Change, ProgramImage, Shape, Slot};
pub(crate) use common::IGNORED_BY_PORT;
pub(crate) use family::{AddedObject, Family, Growth};
pub(crate) use labels::{Labels, Section};
pub use legend::{Choice, PlaneStyle};
pub(crate) use legend::{Meaning, Plane};
pub(crate) use patched_code::{Landmark, PatchedCode};
pub(crate) use profile::Profile;
pub(crate) use report::{Cell, Fault, Limit, Report, Rule, SlotReport, Spot};
pub(crate) use segments::data_segment;
pub(crate) use usual_files::{Evidence, UsualFile};
pub(crate) use wolfenstein::is_spear;

use crate::Kind;

/// The family of a game, which decides what its levels mean and what its engine can take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Commander Keen 4 to 6, and games built on them.
    Keen,
    /// Keen Dreams.
    KeenDreams,
    /// Catacomb 3-D and its sequels.
    Catacomb,
    /// Wolfenstein 3D, Spear of Destiny, and games built on them.
    Wolfenstein,
    /// Dangerous Dave 2.
    Dave2,
    /// Commander Keen 1 to 3.
    Vorticons,
}

/// Every engine, with the code that knows it.
const FAMILIES: [(Engine, &dyn Family); 6] = [
    (Engine::Keen, &galaxy::KEEN),
    (Engine::KeenDreams, &galaxy::DREAMS),
    (Engine::Catacomb, &catacomb::Catacomb),
    (Engine::Wolfenstein, &wolfenstein::Wolfenstein),
    (Engine::Dave2, &dave::Dave),
    (Engine::Vorticons, &vorticons::Vorticons),
];

impl Engine {
    /// The width and height of one cell of a level, in pixels of the game's art.
    pub fn cell_size(self) -> usize {
        self.family().cell_size()
    }

    /// Whether this engine's level format stores a name with each level.
    pub fn has_level_names(self) -> bool {
        self.family().has_level_names()
    }

    /// Whether the EXE may hold pictures or sounds. This serves the command line, and is not part
    /// of the API.
    #[doc(hidden)]
    pub fn has_art_in_program(self) -> bool {
        self.family().has_art_in_program()
    }

    /// Whether the game with this extension is passed over when it lies beside one other game.
    /// This serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn gives_way_to_other_games(id: &str) -> bool {
        find_game(id).is_some_and(|(engine, _)| engine.family().gives_way_to_other_games())
    }

    pub(crate) fn family(self) -> &'static dyn Family {
        let (_, family) =
            FAMILIES.iter().find(|(engine, _)| *engine == self).expect("every engine is listed");
        *family
    }
}

/// The known game whose data files have the extension `id`.
pub(crate) fn find_game(id: &str) -> Option<(Engine, &'static Profile)> {
    for (engine, family) in FAMILIES {
        if let Some(profile) = family.profiles().iter().find(|profile| profile.id == id) {
            return Some((engine, profile));
        }
    }
    None
}

/// The known game whose stock EXE has an image of this length.
pub(crate) fn profile_by_image_len(image_len: usize) -> Option<&'static Profile> {
    let mut profiles = FAMILIES.iter().flat_map(|(_, family)| family.profiles());
    profiles.find(|profile| profile.is_stock(image_len))
}

/// The id of every rule that an edited game is checked against, in alphabetical order.
pub fn rules() -> Vec<&'static str> {
    let mut rules = vec![related_games::MAP_CHECKSUM, text_screens::WRONG_FORM];
    rules.extend(demos::RULES);
    rules.extend(common::RULES);
    rules.extend(song_pace::RULES);
    rules.extend(help::RULES);
    rules.extend(printing::RULES);
    rules.push(fields::states::CHAIN_HANGS);
    for (_, family) in FAMILIES {
        rules.extend(family.rules());
    }

    let mut ids: Vec<&str> = rules.iter().map(|rule| rule.id).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// Whether a game only shares its family's file formats, and not its values and limits.
///
/// A game of the family may have been given another extension. It is then recognised by its number
/// of sprites, which is compiled into the EXE.
pub(crate) fn is_related_game(engine: Engine, assets: &dyn Assets) -> bool {
    if find_game(assets.id()).is_some() {
        return false;
    }
    if related_games::is_known(assets.id()) {
        return true;
    }
    let sprite_count = assets.stock_len(Kind::Sprite);
    !engine.family().sprite_counts().contains(&sprite_count)
}

/// Checks the touched assets, and all that depends on them, against the engine's rules.
pub(crate) fn check(engine: Engine, assets: &dyn Assets) -> Report {
    let mut report = Report::default();
    common::check(assets, &mut report);
    text_screens::check(assets, &mut report);
    song_pace::check(assets, &mut report);
    if is_related_game(engine, assets) {
        related_games::check(assets, &mut report);
    } else {
        engine.family().check(assets, &mut report);
    }
    report
}
