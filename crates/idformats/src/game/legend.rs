//! Says what the values in a level's planes stand for, so that a level editor can show them.

use super::codec::Codec;
use super::codec::tiles::{LEVEL_TILE_SIZE, TileChunk};
use super::view::{Scope, View};
use super::{Editor, Entry, Game, State, Target};
use crate::PlaneStyle;
use crate::engine::{self, Choice, Meaning, Plane};

/// The meaning of the values in one plane of a game's levels. [`Game::legend`] gives one for each
/// plane.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlaneLegend {
    /// A name for the plane, such as `background`.
    pub name: &'static str,
    /// How the plane's values are to be shown.
    pub style: PlaneStyle,
    /// The sheet of tiles that the plane's values refer to, if the game has one.
    pub sheet: Option<Entry>,
    /// The values whose meaning is known, in no particular order.
    pub symbols: Vec<Symbol>,
    /// Whether a value of 256 or more that names a cell of the level is sure to be a link to that
    /// cell. In a plane of symbols, the highest link is 32,767.
    pub has_links: bool,
    /// The first row that a link can lead to. A value that names a row above it is a plain number.
    pub first_link_row: u8,
    /// The known values of the properties that the plane's tiles have.
    pub choices: Vec<Choice>,
    /// The number of a plane and the slot of a level, if this legend applies only there.
    ///
    /// Such a legend does not describe a further plane. In that one level, it replaces the usual
    /// legend of that plane.
    pub in_place_of: Option<(usize, usize)>,
    /// The pictures for floors and ceilings, if a value has a ceiling in its high byte and a floor in
    /// its low one. This serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub flats: Vec<Symbol>,
}

/// The meaning of one value in a plane.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The value as the plane holds it.
    pub value: u16,
    /// The thing that the value stands for, such as `guard`. The name is empty in a game that only
    /// shares another game's formats.
    pub name: &'static str,
    /// The words that tell this value from others of the same name, such as `hard` or `patrol`.
    pub traits: Vec<&'static str>,
    /// The wall or sprite that shows the thing, if it is known and the game has it.
    pub picture: Option<Entry>,
    /// The direction in which the thing points, in eighths of a turn anticlockwise from east.
    pub facing: Option<u8>,
}

impl Game {
    /// The meaning of each plane of this game's levels, in the order of the planes.
    pub fn legend(&self) -> Vec<PlaneLegend> {
        self.legend_of(&View::new(self))
    }

    fn legend_of(&self, view: &View<'_>) -> Vec<PlaneLegend> {
        let mut planes = self.family().legend(view);
        if engine::is_related_game(self.engine(), view) {
            for plane in &mut planes {
                if self.corrections.related_games_have_no_names {
                    plane.forget_meanings();
                }
                // Dave 3 and its sequel keep plain numbers in the high byte. They look like links
                // to the top row, which no player can reach.
                if self.corrections.related_games_have_no_links_to_top_row {
                    plane.first_link_row = 1;
                }
            }
        }
        planes.into_iter().map(|plane| self.plane_legend(view, plane)).collect()
    }

    /// Converts the engine's description of a plane, which has slots in place of entries.
    fn plane_legend(&self, view: &View<'_>, plane: Plane) -> PlaneLegend {
        let sheet = match plane.style {
            PlaneStyle::Symbols => None,
            PlaneStyle::Tiles => self.background_sheet(),
            PlaneStyle::Overlay | PlaneStyle::Actors => self.foreground_sheet(),
        };
        PlaneLegend {
            name: plane.name,
            style: plane.style,
            sheet: sheet.cloned(),
            symbols: plane.meanings.into_iter().map(|meaning| symbol(view, meaning)).collect(),
            has_links: plane.has_links,
            first_link_row: plane.first_link_row,
            choices: plane.choices,
            in_place_of: plane.in_place_of,
            flats: plane.flats.into_iter().map(|meaning| symbol(view, meaning)).collect(),
        }
    }

    /// The opaque tiles, which the first plane of a level uses.
    pub(super) fn background_sheet(&self) -> Option<&Entry> {
        self.entries.iter().find(|entry| holds_level_tiles(entry) && !entry.is_masked())
    }

    /// The masked tiles, which the other planes of a level use.
    pub(super) fn foreground_sheet(&self) -> Option<&Entry> {
        self.entries.iter().find(|entry| holds_level_tiles(entry) && entry.is_masked())
    }
}

impl<'a> Editor<'a> {
    /// The new static objects of Wolfenstein, each as the value that places it and its sprite.
    ///
    /// Every added sprite that no setting names is one. The value follows from the addition's number:
    /// 1 to 18 give 72 to 89, and higher ones go on from 300 to 999. Spear starts at 76, so there 15
    /// gives 300. The list is in the order of the values, may have gaps, and has no value twice.
    ///
    /// Wolf4SDL finds an object in row `value - 23` of its table `statinfo`, so a gap needs filler
    /// rows there, and `ScanInfoPlane` needs a case for each value. The sprite's label is the entry's
    /// [`name`](Entry::name).
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn added_objects(&self) -> Vec<(u16, &'a Entry)> {
        let original = View::new(self.game);
        let view = original.with_edits(self, Scope::Edits, Target::default());
        let mut objects = self.game.family().added_objects(&view);
        objects.dedup_by_key(|object| object.value);
        objects.iter().map(|object| (object.value, original.entry(object.sprite))).collect()
    }

    /// Like [`Game::legend`], but follows the edits, such as a new sprite for a static object.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn legend(&self) -> Vec<PlaneLegend> {
        let original = View::new(self.game);
        self.game.legend_of(&original.with_edits(self, Scope::Edits, Target::default()))
    }
}

fn holds_level_tiles(entry: &Entry) -> bool {
    matches!(
        entry.codec,
        Codec::TileRun(_) | Codec::TileChunk(TileChunk { size: LEVEL_TILE_SIZE, .. })
    )
}

/// Converts the engine's description of a value, which has a slot in place of an entry.
fn symbol(view: &View<'_>, meaning: Meaning) -> Symbol {
    let Meaning { value, name, traits, art, facing } = meaning;
    let has_content = |entry: &&Entry| entry.state == State::Present || entry.addition().is_some();
    let picture = art.map(|slot| view.entry(slot)).filter(has_content);
    Symbol { value, name, traits, picture: picture.cloned(), facing }
}
