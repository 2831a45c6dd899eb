//! What the values in a level's planes stand for, so that an editor can show them.

use super::codec::Codec;
use super::codec::images::TileChunk;
use super::view::View;
use super::{Entry, Game, State};
use crate::PlaneStyle;
use crate::engine::{self, Choice, Meaning, Plane};

/// The meaning of one plane.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlaneLegend {
    /// A name for it, such as `background`.
    pub name: &'static str,
    /// How its values are to be shown.
    pub style: PlaneStyle,
    /// The tiles that its values number, if the game has them.
    pub sheet: Option<Entry>,
    /// The values whose meaning is known, in no order.
    pub symbols: Vec<Symbol>,
    /// Whether a value from 256 that names a cell of the level is sure to be a link to it. Among
    /// symbols, links end at 32,767.
    pub has_links: bool,
    /// What the values of its tiles' properties mean.
    pub choices: Vec<Choice>,
    /// If set, this is no further plane. It says what that plane means in the level of that slot.
    pub in_place_of: Option<(usize, usize)>,
}

/// The meaning of one value.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The value in the plane.
    pub value: u16,
    /// What it is, such as `guard`. It is empty in a game that only shares another's formats.
    pub name: &'static str,
    /// What sets it apart from others of its name, such as `hard` or `patrol`.
    pub traits: Vec<&'static str>,
    /// The wall or sprite that shows it, if known and present.
    pub picture: Option<Entry>,
    /// Where it points, in eighths of a turn anticlockwise from east.
    pub facing: Option<u8>,
}

impl Game {
    /// The meaning of each plane of this game's levels, in plane order.
    pub fn legend(&self) -> Vec<PlaneLegend> {
        let view = View::of(self);
        let plane = |plane: Plane| PlaneLegend {
            name: plane.name,
            has_links: plane.has_links,
            choices: plane.choices,
            in_place_of: plane.in_place_of,
            style: plane.style,
            sheet: match plane.style {
                PlaneStyle::Symbols => None,
                PlaneStyle::Tiles => self.sheet(0).cloned(),
                _ => self.sheet(1).cloned(),
            },
            symbols: plane.meanings.into_iter().map(|meaning| symbol(&view, meaning)).collect(),
        };
        let mut planes = self.family().legend(&view);
        if self.corrections.related_games_have_no_names
            && engine::is_related_game(self.engine(), &view)
        {
            planes.iter_mut().for_each(Plane::forget_meanings);
        }
        planes.into_iter().map(plane).collect()
    }

    /// The tiles of a level's first plane, or the masked ones of the others.
    pub(super) fn sheet(&self, plane: usize) -> Option<&Entry> {
        let is_sheet = |entry: &&Entry| {
            matches!(entry.codec, Codec::TileRun(_) | Codec::TileChunk(TileChunk { size: 16, .. }))
        };
        self.entries.iter().filter(is_sheet).find(|entry| entry.is_masked() == (plane > 0))
    }
}

fn symbol(view: &View<'_>, Meaning { value, name, traits, art, facing }: Meaning) -> Symbol {
    let picture = art.map(|slot| view.entry(slot)).filter(|entry| entry.state == State::Present);
    Symbol { value, name, traits, picture: picture.cloned(), facing }
}
