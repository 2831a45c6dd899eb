//! A level together with all else that its rules look at.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::actor::Actor;
use super::episode::Episode;
use super::lumps::Lumps;
use super::tileset::{IN_FRONT, Tileset};
use super::{FOREGROUND, INFO, TILE_PLANES};
use crate::asset::Level;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Slot};

pub(super) const WORLD_MAP_SLOT: usize = 0;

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
    pub lumps: &'a Lumps,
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
        lumps: &'a Lumps,
    ) -> Self {
        let tiles = TILE_PLANES.map(|plane| Grid::new(level, plane));
        Self { assets, episode, slot, tilesets, lumps, tiles, info: Grid::new(level, INFO) }
    }

    pub fn is_world_map(&self) -> bool {
        self.slot.index == WORLD_MAP_SLOT
    }

    /// Whether this is Keen Dreams' last slot, which is a backdrop in which nothing spawns.
    pub fn is_title_backdrop(&self) -> bool {
        self.episode.is_dreams && self.slot.index + 1 == self.episode.level_slots
    }

    pub fn doors(&self) -> Vec<Cell> {
        self.cells_off_map_with_role(DOOR_ROLE..=DOOR_ROLE)
    }

    pub fn is_door(&self, cell: Cell) -> bool {
        self.foreground_property("flags")(cell) & !IN_FRONT == DOOR_ROLE
    }

    pub fn gem_sockets(&self) -> Vec<Cell> {
        self.cells_off_map_with_role(GEM_SOCKET_ROLES)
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

    /// Whether the foreground tile in `cell` stops Keen from both sides.
    pub fn is_wall(&self, cell: Cell) -> bool {
        ["left", "right"].iter().all(|side| self.foreground_property(side)(cell) != 0)
    }

    /// Whether Keen's head is in the cell when he stands on the floor below it. That is where the
    /// game looks for a door or a switch.
    pub fn is_at_head_height(&self, (x, y): Cell) -> bool {
        let floor_at = self.foreground_property("top");
        floor_at((x, y)) == 0 && floor_at((x, y + 1)) == 0 && floor_at((x, y + 2)) != 0
    }

    /// The sprites that the engine loads for this level on any difficulty.
    pub fn loaded_sprites(&self) -> BTreeSet<usize> {
        self.lumps.loaded_for(kinds_of_actor(self.info, self.episode))
    }

    /// Like [`cells_with_role`](Self::cells_with_role), for a role that the world map ignores.
    pub fn cells_off_map_with_role(&self, roles: RangeInclusive<u8>) -> Vec<Cell> {
        if self.is_world_map() { Vec::new() } else { self.cells_with_role(roles) }
    }

    /// The cells whose foreground tile has one of `roles`.
    pub fn cells_with_role(&self, roles: RangeInclusive<u8>) -> Vec<Cell> {
        let flags_at = self.foreground_property("flags");
        let cells = self.tiles[FOREGROUND].nonzero_cells().map(|(cell, _)| cell);
        cells.filter(|&cell| roles.contains(&(flags_at(cell) & !IN_FRONT))).collect()
    }
}

/// The actor for each different value in an info plane.
pub(super) fn kinds_of_actor<'a>(info: Grid<'_>, episode: &'a Episode) -> Vec<&'a Actor> {
    let values: BTreeSet<u16> = info.nonzero_cells().map(|(_, value)| value).collect();
    values.into_iter().filter_map(|value| episode.actor(value)).collect()
}
