//! One plane of a level, and the tileset that holds each of its values.

use std::sync::Arc;

use idformats::asset::{Level, Tiles};
use idformats::{PlaneLegend, PlaneStyle, Symbol};

/// The tileset for values that have no picture. It suits every layer.
pub const VALUES: &str = "values";
/// The tileset of what Keen's info plane can spawn.
pub const ACTORS: &str = "actors";
/// The tileset from which a new link and its target are placed, and the layer for the links of a
/// plane that is a tile layer.
pub const LINKS: &str = "links";
/// The layer of the places that links lead to.
pub const TARGETS: &str = "targets";
/// The tiles of the tileset [`LINKS`].
pub const LINK_TILES: [&str; 2] = ["link", "target"];
/// In Keen's info plane, values from here on are not actors.
pub const FIRST_LINK: u16 = 256;

pub struct Plane {
    pub legend: PlaneLegend,
    pub tiles: Option<Arc<Tiles>>,
    /// The name of its tileset. Actors borrow the one whose first tiles are their icons.
    pub tileset: &'static str,
}

impl Plane {
    pub fn count(&self) -> usize {
        self.tiles.as_ref().map_or(0, |tiles| tiles.tiles.len())
    }

    pub fn symbol(&self, value: u16) -> Option<&Symbol> {
        self.legend.symbols.iter().find(|symbol| symbol.value == value)
    }

    pub fn is_empty(&self, value: u16) -> bool {
        value == 0 && (self.legend.style != PlaneStyle::Tiles || self.count() == 0)
    }

    /// The last column and row that a link can name.
    pub fn link_reach(&self) -> usize {
        if self.legend.style == PlaneStyle::Actors { 255 } else { 127 }
    }

    /// The cell that a value leads to, if it can be a link.
    pub fn link_target(&self, value: u16, level: &Level) -> Option<(usize, usize)> {
        let [x, y] = value.to_be_bytes().map(usize::from);
        let is_inside = x < level.width() && y < level.height() && x.max(y) <= self.link_reach();
        (value >= FIRST_LINK && is_inside).then_some((x, y))
    }

    /// Whether it is a tile layer, with its links in the layer [`LINKS`].
    pub fn has_link_layer(&self) -> bool {
        self.legend.has_links && self.legend.style != PlaneStyle::Actors
    }

    pub fn is_in_link_layer(&self, value: u16, level: &Level) -> bool {
        self.has_link_layer() && self.link_target(value, level).is_some()
    }

    /// Whether an actor has an icon that can be seen.
    pub fn has_icon(&self, value: u16) -> bool {
        let tile =
            self.tiles.as_ref().and_then(|tiles| tiles.tiles.get(usize::from(value))?.as_ref());
        value < FIRST_LINK
            && tile.is_some_and(|tile| tile.pixels().iter().any(|pixel| !pixel.transparent))
    }

    /// Whether an actor's icon is its own, and not a placeholder that others share.
    pub fn has_own_icon(&self, value: u16) -> bool {
        let tile = |value: u16| self.tiles.as_ref()?.tiles.get(usize::from(value));
        let name = self.symbol(value).map(|symbol| symbol.name);
        let mut others =
            self.legend.symbols.iter().filter(|other| name.is_some_and(|name| name != other.name));
        self.has_icon(value) && others.all(|other| tile(other.value) != tile(value))
    }

    /// The tileset that holds a value of the object layer.
    pub fn actor_tileset(&self, value: u16) -> Option<&'static str> {
        self.symbol(value).map(|_| ACTORS).or(self.has_icon(value).then_some(self.tileset))
    }

    /// A value in words, such as `guard, hard, patrol, east`.
    pub fn describe(&self, value: u16) -> Option<String> {
        const COMPASS: [&str; 8] = [
            "east",
            "north-east",
            "north",
            "north-west",
            "west",
            "south-west",
            "south",
            "south-east",
        ];
        let symbol = self.symbol(value).filter(|symbol| !symbol.name.is_empty())?;
        // Seen from the side, an actor has its direction among its traits.
        let facing = symbol.facing.filter(|_| self.legend.style == PlaneStyle::Symbols);
        let facing = facing.map(|eighths| COMPASS[usize::from(eighths) % 8]);
        let words = [&[symbol.name], &symbol.traits[..], facing.as_slice()].concat();
        Some(words.join(", ").replace('_', " "))
    }

    /// The tileset that holds a value of a tile layer.
    pub fn tileset_of(&self, value: u16) -> &'static str {
        if self.owns(value) { self.tileset } else { VALUES }
    }

    /// Whether a value of a tile layer is in the plane's own tileset.
    pub fn owns(&self, value: u16) -> bool {
        self.legend.style == PlaneStyle::Symbols || usize::from(value) < self.count()
    }
}
