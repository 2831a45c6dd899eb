//! Describes one plane of a game's levels, and tells which tileset holds each of its values.

use std::sync::Arc;

use idformats::asset::{Image, Level, Tiles};
use idformats::{Entry, PlaneLegend, PlaneStyle, Symbol};

/// The tileset for values that have no picture. Its tiles may be placed on every layer.
pub const VALUES: &str = "values";
/// The tileset of the actors that Keen's info plane can spawn.
pub const ACTORS: &str = "actors";
/// The tileset of the [`LinkTile`]s. A plane that is a tile layer also keeps its links in an object
/// layer of this name.
pub const LINKS: &str = "links";
/// The object layer that marks the cells that links lead to.
pub const TARGETS: &str = "targets";

/// Values from this one on are not actors in Keen's info plane, and may be links.
const FIRST_LINK: u16 = 256;

/// The names of the directions that a [`Symbol`] can face, anticlockwise from east.
const COMPASS: [&str; 8] =
    ["east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"];

/// A tile of the tileset [`LINKS`]. A modder places one of each to make a new link.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LinkTile {
    /// Marks the cell that holds the link, such as a door or a switch.
    Start,
    /// Marks the cell that the link leads to.
    Target,
}

impl LinkTile {
    /// The tiles in the order of their ids.
    pub const ALL: [Self; 2] = [Self::Start, Self::Target];

    /// The tile with this id, if `tileset` is the tileset of links.
    pub fn find(tileset: &str, id: usize) -> Option<Self> {
        if tileset == LINKS { Self::ALL.get(id).copied() } else { None }
    }

    /// The tile's type, which Tiled shows beside it.
    pub fn type_name(self) -> &'static str {
        match self {
            Self::Start => "link",
            Self::Target => "target",
        }
    }

    /// The word on the tile's icon.
    pub fn caption(self) -> &'static str {
        match self {
            Self::Start => "GO",
            Self::Target => "TO",
        }
    }
}

/// The cell that a link leads to. A link's value has `x` in its high byte and `y` in its low one.
#[derive(Clone, Copy)]
pub struct LinkTarget {
    pub x: u8,
    pub y: u8,
}

impl LinkTarget {
    pub fn from_value(value: u16) -> Self {
        let [x, y] = value.to_be_bytes();
        Self { x, y }
    }

    pub fn to_value(self) -> u16 {
        u16::from_be_bytes([self.x, self.y])
    }
}

/// One plane of a game's levels, with the art for its values.
pub struct Plane {
    /// What the plane's values mean.
    pub legend: PlaneLegend,
    /// The game's tiles that the values stand for, if there are any.
    pub tiles: Option<Arc<Tiles>>,
    /// The name of the plane's tileset. A plane of actors borrows the tileset whose first tiles are
    /// the actors' icons.
    pub tileset: &'static str,
}

impl Plane {
    pub fn tile_count(&self) -> usize {
        self.tiles.as_ref().map_or(0, |tiles| tiles.tiles.len())
    }

    /// Whether this is Keen's info plane, which becomes an object layer.
    pub fn has_actors(&self) -> bool {
        self.legend.style == PlaneStyle::Actors
    }

    /// Whether the plane's values may be floors and ceilings.
    pub fn has_flats(&self) -> bool {
        !self.legend.flats.is_empty()
    }

    /// What a value means, if that is known.
    pub fn symbol(&self, value: u16) -> Option<&Symbol> {
        self.legend.symbols.iter().find(|symbol| symbol.value == value)
    }

    /// Whether a cell with this value shows nothing. In a background plane, 0 is a real tile.
    pub fn is_blank(&self, value: u16) -> bool {
        value == 0 && (self.legend.style != PlaneStyle::Tiles || self.tile_count() == 0)
    }

    /// Describes a value in words, such as `guard, hard, patrol, east`, if its name is known.
    pub fn describe(&self, value: u16) -> Option<String> {
        let symbol = self.symbol(value)?;
        if symbol.name.is_empty() {
            return None;
        }
        let mut words = vec![symbol.name];
        if let Some(addition) = symbol.picture.as_ref().and_then(Entry::addition) {
            words.push(&addition.label);
        }
        words.extend(&symbol.traits);
        // An actor that is seen from the side already has its direction among its traits.
        if self.legend.style == PlaneStyle::Symbols
            && let Some(facing) = symbol.facing
        {
            words.push(COMPASS[usize::from(facing) % COMPASS.len()]);
        }
        Some(words.join(", ").replace('_', " "))
    }

    /// Whether a value on a tile layer is in the plane's tileset. All others are in [`VALUES`].
    pub fn is_in_tileset(&self, value: u16) -> bool {
        self.legend.style == PlaneStyle::Symbols || usize::from(value) < self.tile_count()
    }

    /// The tileset that shows a value on the object layer of actors, if any does.
    pub fn actor_tileset(&self, value: u16) -> Option<&'static str> {
        if self.symbol(value).is_some() {
            Some(ACTORS)
        } else if self.has_icon(value) {
            Some(self.tileset)
        } else {
            None
        }
    }

    /// The game's tile for a value, unless the game does not store one.
    pub fn tile(&self, value: u16) -> Option<&Image> {
        self.tiles.as_ref()?.tiles.get(usize::from(value))?.as_ref()
    }

    /// Whether the game has a visible tile as the icon of an actor.
    fn has_icon(&self, value: u16) -> bool {
        let Some(tile) = self.tile(value) else { return false };
        value < FIRST_LINK && tile.pixels().iter().any(|pixel| !pixel.transparent)
    }

    /// Whether an actor has an icon that no actor of another name shares. A shared icon is only a
    /// placeholder.
    pub fn has_distinct_icon(&self, value: u16) -> bool {
        if !self.has_icon(value) {
            return false;
        }
        let Some(actor) = self.symbol(value) else { return true };
        let mut other_actors = self.legend.symbols.iter().filter(|other| other.name != actor.name);
        other_actors.all(|other| self.tile(other.value) != self.tile(value))
    }

    /// The last column, and the last row, that a link in this plane can lead to.
    pub fn link_reach(&self) -> u8 {
        if self.has_actors() { 255 } else { 127 }
    }

    /// The cell that a value leads to, if the value can be a link in this `level`.
    pub fn link_target(&self, value: u16, level: &Level) -> Option<LinkTarget> {
        let target @ LinkTarget { x, y } = LinkTarget::from_value(value);
        let is_in_level = usize::from(x) < level.width() && usize::from(y) < level.height();
        let is_in_reach = x.max(y) <= self.link_reach() && y >= self.legend.first_link_row;
        let is_link = value >= FIRST_LINK && is_in_level && is_in_reach;
        is_link.then_some(target)
    }

    /// Whether the plane is a tile layer that keeps its links in the layer [`LINKS`].
    pub fn has_link_layer(&self) -> bool {
        self.legend.has_links && !self.has_actors()
    }

    /// Whether a value belongs in the layer [`LINKS`], and not in the plane's tile layer.
    pub fn is_in_link_layer(&self, value: u16, level: &Level) -> bool {
        self.has_link_layer() && self.link_target(value, level).is_some()
    }
}
