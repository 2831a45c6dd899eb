//! The cells of a map that is being read, and the values that its gids stand for.

use std::fmt;

use super::plane::{ACTORS, Plane, VALUES};

/// The top bits of a gid say how the tile is flipped or rotated.
const TRANSFORM_BITS: u32 = 0xF000_0000;

/// The column and row of a cell, which may lie outside the map. It is displayed as `(3, 7)`.
#[derive(Clone, Copy)]
pub struct Cell {
    pub x: i64,
    pub y: i64,
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "({}, {})", self.x, self.y)
    }
}

/// What is wrong with one cell of a layer.
pub struct CellFault {
    pub cell: Cell,
    pub message: String,
}

/// A map's reference to a tileset. References are ordered by their first gids.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct TilesetRef {
    pub first_gid: u32,
    /// The tileset's name, in lower case.
    pub name: String,
}

/// The tile that a gid stands for.
pub struct TileRef<'a> {
    pub tileset: &'a str,
    pub id: u32,
}

/// What all layers of one map share: their size and their tilesets.
pub struct Grid {
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// The width of a cell in pixels.
    pub cell_width: f64,
    /// The height of a cell in pixels.
    pub cell_height: f64,
    /// The map's tilesets, with the highest first gid first.
    pub tilesets: Vec<TilesetRef>,
}

impl Grid {
    pub fn cell_count(&self) -> usize {
        self.width * self.height
    }

    /// The index of a cell among a plane's values, or `None` if the cell lies outside the map.
    pub fn index_of(&self, Cell { x, y }: Cell) -> Option<usize> {
        let is_inside = (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y);
        is_inside.then(|| y as usize * self.width + x as usize)
    }

    /// The cell that has this index among a plane's values.
    pub fn cell_at_index(&self, index: usize) -> Cell {
        Cell { x: (index % self.width) as i64, y: (index / self.width) as i64 }
    }

    /// The cell that holds a point, which is given in pixels.
    pub fn cell_at_point(&self, x: f64, y: f64) -> Cell {
        Cell { x: (x / self.cell_width).floor() as i64, y: (y / self.cell_height).floor() as i64 }
    }

    /// The tile that a gid stands for, or `None` if the gid is lower than all tilesets' first gids.
    pub fn tile(&self, gid: u32) -> Option<TileRef<'_>> {
        // The search is binary, since it runs for every cell and a map may have many tilesets.
        let index = self.tilesets.partition_point(|tileset| tileset.first_gid > gid);
        let tileset = self.tilesets.get(index)?;
        Some(TileRef { tileset: &tileset.name, id: gid - tileset.first_gid })
    }

    /// The value that a gid stands for in `plane`. The error says why the tile cannot go there.
    pub fn value(&self, gid: u32, plane: &Plane) -> Result<u16, String> {
        if gid == 0 {
            return Ok(0);
        }
        if gid & TRANSFORM_BITS != 0 {
            return Err(
                "the tile is flipped or rotated, which the game cannot do. Place the tile \
                 again without flipping or rotating it"
                    .into(),
            );
        }

        let has_named_actors = plane.has_actors() && !plane.legend.symbols.is_empty();
        let usual_tileset = if has_named_actors { ACTORS } else { plane.tileset };
        let Some(TileRef { tileset, id }) = self.tile(gid) else {
            return Err(format!("tile {gid} is in no tileset. Use a tile from {usual_tileset}"));
        };
        let allows_any_id = tileset == VALUES || (plane.has_actors() && tileset == ACTORS);
        if tileset != plane.tileset && !allows_any_id {
            return Err(format!(
                "the tile is from tileset {tileset}. Use a tile from {usual_tileset}"
            ));
        }

        match u16::try_from(id) {
            Ok(value) if allows_any_id || plane.is_in_tileset(value) => Ok(value),
            _ => Err(format!("tileset {tileset} has no tile {id}. Pick a tile from the tileset")),
        }
    }
}
