//! What the data means: a folder for each family of engines, behind [`Family`].
//!
//! A family is given [`Assets`], and answers with facts. It knows nothing of files or editing.

mod catacomb;
pub(crate) mod dave;
mod galaxy;
mod legend;
mod limits;
mod profile;
mod wolfenstein;

pub use legend::PlaneStyle;
pub(crate) use legend::{Meaning, Plane};
pub(crate) use limits::check_level;
pub(crate) use profile::Profile;

use crate::asset::{Level, Palette};
use crate::{Kind, Result, TableKind};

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
}

const FAMILIES: [(Engine, &dyn Family); 5] = [
    (Engine::Keen, &galaxy::KEEN),
    (Engine::KeenDreams, &galaxy::DREAMS),
    (Engine::Catacomb, &catacomb::Catacomb),
    (Engine::Wolfenstein, &wolfenstein::Wolfenstein),
    (Engine::Dave2, &dave::Dave),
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

/// A game, as its engine sees it.
pub(crate) trait Assets {
    /// The extension of its data files.
    fn id(&self) -> &str;

    /// The slots of one kind, filled or not.
    fn count(&self, kind: Kind) -> usize;
}

/// All that the files cannot tell about a family of games.
pub(crate) trait Family: Sync {
    fn profiles(&self) -> &'static [Profile];

    /// What the values in each plane of a level mean.
    fn legend(&self, assets: &dyn Assets) -> Vec<Plane>;

    /// One result for each limit on a level, always in the same order.
    fn level_limits(&self, level: &Level) -> Vec<Result<()>>;

    /// What would not play well in a level.
    fn level_advice(&self, _level: &Level, _old: Option<&Level>) -> Vec<String> {
        Vec::new()
    }

    /// The level slots that the DOS engine reads, if levels can be added.
    fn level_slots(&self) -> Option<usize> {
        Some(30)
    }

    /// Whether a level's values are drawn with the art that the legend names.
    fn draws_legend(&self) -> bool {
        true
    }

    /// Whether a port of it stops reading levels at the first empty slot.
    fn stops_at_gap(&self) -> bool {
        false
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

    /// The palette in an EXE's image, with its offset.
    fn find_palette(&self, _image: &[u8]) -> Option<(usize, Palette)> {
        None
    }

    /// For each picture, by its size, which of the palette `chunks` it is shown with.
    fn picture_palettes(&self, _sizes: &[[u16; 2]], _chunks: &[usize]) -> Vec<Option<usize>> {
        Vec::new()
    }
}
