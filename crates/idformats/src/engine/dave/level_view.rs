//! A level with its tiles' properties, as the rules see it.

use super::legend::{CLOSED_DOOR, OPEN_DOOR};
use crate::asset::{Level, TileProperties};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell};

pub(super) struct LevelView<'a> {
    pub tiles: Grid<'a>,
    pub objects: Grid<'a>,
    /// They are in the EXE.
    properties: Option<&'a TileProperties>,
}

impl<'a> LevelView<'a> {
    pub fn new(assets: &'a dyn Assets, level: &'a Level) -> Self {
        Self {
            tiles: Grid::of(level, 0),
            objects: Grid::of(level, 1),
            properties: assets.tile_properties(),
        }
    }

    pub fn has_properties(&self) -> bool {
        self.properties.is_some()
    }

    pub fn property(&self, cell: Cell, name: &str) -> u8 {
        let values = self.properties.map_or(&[][..], |all| all.array(0, name));
        values.get(usize::from(self.tiles.at(cell))).copied().unwrap_or(0)
    }

    pub fn role(&self, cell: Cell) -> u8 {
        self.property(cell, "role")
    }

    pub fn is_door(&self, cell: Cell) -> bool {
        [CLOSED_DOOR, OPEN_DOOR].contains(&self.role(cell))
    }

    /// Each door that has a value.
    pub fn doors(&self) -> impl Iterator<Item = (Cell, u16)> {
        self.objects.used().filter(|&(cell, _)| self.is_door(cell))
    }
}
