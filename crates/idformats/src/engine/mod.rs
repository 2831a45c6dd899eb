//! What the data means: a folder for each family of engines, behind [`Family`].
//!
//! A family is given [`Assets`], and answers with facts and faults. It knows nothing of files or
//! editing. The files beside the folders hold what several families share.

mod catacomb;
pub(crate) mod dave;
mod galaxy;
pub(crate) mod related_games;
pub(crate) mod vorticons;
mod wolfenstein;

mod assets;
mod common;
mod demos;
pub(crate) mod fields;
mod grid;
mod help;
mod labels;
mod legend;
mod pages;
mod profile;
pub(crate) mod region;
mod report;
mod shared_suffixes;
mod sound_bank;
mod texts;
mod usual_files;

pub(crate) use assets::{Assets, Change, Shape, Slot};
pub(crate) use labels::{Labels, Section};
pub use legend::{Choice, PlaneStyle};
pub(crate) use legend::{Meaning, Plane};
pub(crate) use profile::Profile;
pub(crate) use report::{Cell, Fault, Limit, Report, Rule, Spot, Subject};
pub(crate) use texts::data_segment;
pub(crate) use usual_files::{Sign, UsualFile};

use crate::TableKind;
use crate::asset::Palette;
use crate::corrections::Corrections;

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

const FAMILIES: [(Engine, &dyn Family); 6] = [
    (Engine::Keen, &galaxy::KEEN),
    (Engine::KeenDreams, &galaxy::DREAMS),
    (Engine::Catacomb, &catacomb::Catacomb),
    (Engine::Wolfenstein, &wolfenstein::Wolfenstein),
    (Engine::Dave2, &dave::Dave),
    (Engine::Vorticons, &vorticons::Vorticons),
];

impl Engine {
    /// The side of a level's cell, in pixels of its art.
    pub fn cell_size(self) -> usize {
        self.family().cell_size()
    }

    /// Whether its levels hold a name.
    pub fn has_level_names(self) -> bool {
        self.family().has_level_names()
    }

    pub(crate) fn family(self) -> &'static dyn Family {
        let found = FAMILIES.iter().find(|(engine, _)| *engine == self);
        found.expect("every engine is listed").1
    }
}

/// The known game whose data files have the extension `id`.
pub(crate) fn find(id: &str) -> Option<(Engine, &'static Profile)> {
    FAMILIES.iter().find_map(|(engine, family)| {
        Some((*engine, family.profiles().iter().find(|profile| profile.id == id)?))
    })
}

/// The known game whose stock EXE has an image of this length.
pub(crate) fn of_program(image_len: usize) -> Option<&'static Profile> {
    let mut profiles = FAMILIES.iter().flat_map(|(_, family)| family.profiles());
    profiles.find(|profile| profile.is_stock(image_len))
}

/// The id of every rule, in alphabetical order.
pub fn rules() -> Vec<&'static str> {
    let own = FAMILIES.iter().flat_map(|(_, family)| family.rules());
    let all = own.chain(
        [common::RULES, help::RULES, &[related_games::MAP_CHECKSUM, demos::DERAILED]].concat(),
    );
    let mut ids: Vec<&str> = all.map(|rule| rule.id).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// Whether a game only shares its family's formats. Under another extension, a game of the family
/// is known by its number of sprites, which is compiled in.
pub(crate) fn is_related_game(engine: Engine, assets: &dyn Assets) -> bool {
    let sprites = assets.section(crate::Kind::Sprite).len();
    let is_renamed = engine.family().sprite_counts().contains(&sprites);
    find(assets.id()).is_none() && (related_games::find(assets.id()).is_some() || !is_renamed)
}

/// Checks what is touched, and all that depends on it.
pub(crate) fn check(engine: Engine, assets: &dyn Assets) -> Report {
    let mut report = Report::default();
    common::check(assets, &mut report);
    if is_related_game(engine, assets) {
        related_games::check(assets, &mut report);
    } else {
        engine.family().check(assets, &mut report);
    }
    report
}

/// All that the files cannot tell about a family of games.
pub(crate) trait Family: Sync {
    fn profiles(&self) -> &'static [Profile];

    /// The numbers of sprites in its games.
    fn sprite_counts(&self) -> Vec<usize> {
        Vec::new()
    }

    /// What the values in each plane of a level mean.
    fn legend(&self, assets: &dyn Assets) -> Vec<Plane>;

    /// The names of a known game's assets.
    fn labels(&self, _id: &str) -> Option<&'static Labels> {
        None
    }

    /// Its own rules, besides those that families share.
    fn rules(&self) -> Vec<Rule>;

    fn check(&self, assets: &dyn Assets, report: &mut Report);

    /// How it shows a help text.
    fn help_page(&self) -> Option<&'static pages::Page> {
        None
    }

    /// What can be edited in its EXE.
    fn program(&self, _program: &region::Program<'_>) -> region::Contents {
        region::Contents::default()
    }

    /// What [`program`](Self::program) finds in a stock EXE of the game with this extension.
    fn usual_files(&self, _id: &str) -> &'static [UsualFile] {
        &[]
    }

    /// What starts its EXE in a level, on the difficulty that has every actor.
    fn level_switches(&self, _id: &str, _level: usize) -> Option<String> {
        None
    }

    /// A file that those switches need, with its name.
    fn level_file(&self, _level: usize) -> Option<(&'static str, Vec<u8>)> {
        None
    }

    /// The table that belongs to no single archive's format, if it has one.
    fn own_table(&self) -> Option<TableKind> {
        None
    }

    /// Ticks a second in a song.
    fn music_rate(&self) -> u32 {
        560
    }

    fn cell_size(&self) -> usize {
        16
    }

    fn has_level_names(&self) -> bool {
        true
    }

    /// The 256 colours of a game that has no EXE to tell them. EGA games have none.
    fn stock_palette(&self, _id: &str) -> Option<Palette> {
        None
    }

    /// The palette in an EXE's image, with its offset. Without `any`, only one like the stock one.
    fn find_palette(&self, _image: &[u8], _: Corrections) -> Option<(usize, Palette)> {
        None
    }

    /// For each picture, by its size, which of the palette `chunks` it is shown with.
    fn picture_palettes(&self, _sizes: &[[u16; 2]], _chunks: &[usize]) -> Vec<Option<usize>> {
        Vec::new()
    }

    /// Whether the pixels of a whole screen are plainly meant for its `own` palette.
    fn suits_palette(&self, _screen: &[u8], _own: &Palette, _usual: &Palette) -> bool {
        false
    }
}
