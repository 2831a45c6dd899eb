//! A level together with the properties of its tiles, as the rules see it.

use super::legend::{CLOSED_DOOR, OPEN_DOOR};
use crate::asset::{Level, TileProperties};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell};

const TILE_PLANE: usize = 0;
pub(super) const OBJECT_PLANE: usize = 1;

pub(super) struct LevelView<'a> {
    pub tiles: Grid<'a>,
    pub objects: Grid<'a>,
    /// The properties are in the EXE, so a game without its EXE has none.
    properties: Option<&'a TileProperties>,
}

impl<'a> LevelView<'a> {
    pub fn new(assets: &'a dyn Assets, level: &'a Level) -> Self {
        Self {
            tiles: Grid::new(level, TILE_PLANE),
            objects: Grid::new(level, OBJECT_PLANE),
            properties: assets.tile_properties(),
        }
    }

    /// Whether the tiles' properties are known. Without them, no cell seems to be a wall or a door.
    pub fn has_properties(&self) -> bool {
        self.properties.is_some()
    }

    /// The value of one property of the tile at `cell`, or 0 if that is not known.
    fn property(&self, cell: Cell, name: &str) -> u8 {
        let Some(properties) = self.properties else { return 0 };
        let tile = usize::from(self.tiles.at(cell));
        properties.array(TILE_PLANE, name).get(tile).copied().unwrap_or(0)
    }

    /// Whether the tile at `cell` blocks on one `side`: `north`, `south`, `east` or `west`.
    pub fn is_solid(&self, cell: Cell, side: &str) -> bool {
        self.property(cell, side) != 0
    }

    /// What the tile at `cell` does to Dave, such as [`CLOSED_DOOR`].
    pub fn role(&self, cell: Cell) -> u8 {
        self.property(cell, "role")
    }

    /// Whether `cell` is the right-hand middle tile of a door, open or closed.
    pub fn is_door(&self, cell: Cell) -> bool {
        matches!(self.role(cell), CLOSED_DOOR | OPEN_DOOR)
    }

    /// The cell of each door that has an object on it, with that object.
    pub fn doors(&self) -> impl Iterator<Item = (Cell, u16)> {
        self.objects.nonzero_cells().filter(|&(cell, _)| self.is_door(cell))
    }
}
