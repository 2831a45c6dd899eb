//! A level together with all else that its rules look at.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::episode::Episode;
use super::tileset::{IN_FRONT, Tileset};
use super::{FOREGROUND, INFO, TILE_PLANES};
use crate::asset::Level;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Slot};

const WORLD_MAP_SLOT: usize = 0;

/// The roles that a foreground tile's `flags` can give it.
const DOOR_ROLE: u8 = 2;
const GEM_SOCKET_ROLES: RangeInclusive<u8> = 7..=10;

/// One level that is being checked.
pub(super) struct LevelView<'a> {
    pub assets: &'a dyn Assets,
    pub episode: &'static Episode,
    pub slot: Slot,
    /// The tiles that the background and the foreground can use.
    pub tilesets: &'a [Tileset<'a>; 2],
    /// The background and the foreground plane.
    pub tiles: [Grid<'a>; 2],
    /// The plane of actors, links and marks.
    pub info: Grid<'a>,
}

impl<'a> LevelView<'a> {
    pub fn new(
        assets: &'a dyn Assets,
        episode: &'static Episode,
        slot: Slot,
        level: &'a Level,
        tilesets: &'a [Tileset<'a>; 2],
    ) -> Self {
        let tiles = TILE_PLANES.map(|plane| Grid::new(level, plane));
        Self { assets, episode, slot, tilesets, tiles, info: Grid::new(level, INFO) }
    }

    pub fn is_world_map(&self) -> bool {
        self.slot.index == WORLD_MAP_SLOT
    }

    /// Whether this is Keen Dreams' last slot, which is a backdrop in which nothing spawns.
    pub fn is_title_backdrop(&self) -> bool {
        self.episode.is_dreams && self.slot.index + 1 == self.episode.level_slots
    }

    pub fn doors(&self) -> Vec<Cell> {
        self.cells_with_role(DOOR_ROLE..=DOOR_ROLE)
    }

    pub fn gem_sockets(&self) -> Vec<Cell> {
        self.cells_with_role(GEM_SOCKET_ROLES)
    }

    /// Returns a function that gives the property `name` of the foreground tile in a cell.
    ///
    /// An unknown property is 0. So is every property in Keen Dreams, which has no doors or gems.
    pub fn foreground_property(&self, name: &str) -> impl Fn(Cell) -> u8 {
        let by_tile = match self.assets.tile_properties() {
            Some(properties) if !self.episode.is_dreams => properties.array(FOREGROUND, name),
            _ => &[],
        };
        move |cell| {
            let tile = self.tiles[FOREGROUND].at(cell);
            by_tile.get(usize::from(tile)).copied().unwrap_or(0)
        }
    }

    /// The cells whose foreground tile has one of `roles`. The world map has none, because roles
    /// mean something else there.
    fn cells_with_role(&self, roles: RangeInclusive<u8>) -> Vec<Cell> {
        if self.is_world_map() {
            return Vec::new();
        }
        let flags_at = self.foreground_property("flags");
        let cells = self.tiles[FOREGROUND].nonzero_cells().map(|(cell, _)| cell);
        cells.filter(|&cell| roles.contains(&(flags_at(cell) & !IN_FRONT))).collect()
    }
}

/// The sprites that the engine loads for the actors in an info plane, counted from the first
/// sprite.
pub(super) fn loaded_sprites(info: Grid<'_>, episode: &Episode) -> BTreeSet<usize> {
    let values: BTreeSet<u16> = info.nonzero_cells().map(|(_, value)| value).collect();
    let mut sprites = BTreeSet::new();
    for actor in values.into_iter().filter_map(|value| episode.actor(value)) {
        sprites.extend(actor.sprites.iter().cloned().flatten());
    }
    sprites
}
