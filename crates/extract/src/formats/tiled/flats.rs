//! Shows a plane that holds floors and ceilings as two layers, so that each can be painted alone.
//!
//! A value has the ceiling in its high byte and the floor in its low one. A tile of the tileset
//! [`TILESET`] stands for one such byte. The plane's own layer keeps the values that are no flats.

use super::grid::{CellFault, Grid};
use super::plane::Plane;

/// The name of the tileset with the pictures for floors and ceilings.
pub const TILESET: &str = "flats";

/// The layers lie over the walls and objects, which must show through them.
pub const OPACITY: &str = "0.6";

/// One of the two layers.
#[derive(Clone, Copy)]
pub enum Surface {
    Floor,
    Ceiling,
}

impl Surface {
    pub const ALL: [Self; 2] = [Self::Floor, Self::Ceiling];

    pub fn layer_name(self) -> &'static str {
        match self {
            Self::Floor => "floors",
            Self::Ceiling => "ceilings",
        }
    }

    /// The tile that a value of the plane puts on this layer.
    pub fn tile_in(self, value: u16) -> u16 {
        (value >> self.shift()) & u16::from(u8::MAX)
    }

    /// The part of a value that stands for `tile` on this layer.
    pub fn value_for(self, tile: u8) -> u16 {
        u16::from(tile) << self.shift()
    }

    fn shift(self) -> u32 {
        match self {
            Self::Floor => 0,
            Self::Ceiling => u8::BITS,
        }
    }
}

/// Whether the tileset of `flats` has a tile for the floor and the ceiling in `value`.
pub fn has_tiles_for(flats: &Plane, value: u16) -> bool {
    let tiles = Surface::ALL.map(|surface| surface.tile_in(value));
    tiles.into_iter().all(|tile| tile == 0 || flats.symbol(tile).is_some())
}

/// Adds the `tiles` of one layer to the plane's `values`. Returns the cells that cannot take theirs.
///
/// `plain_values` are those of the plane's own layer, which leave no room for a flat.
pub fn add_layer(
    surface: Surface,
    tiles: &[u16],
    plain_values: &[u16],
    values: &mut [u16],
    grid: &Grid,
) -> Vec<CellFault> {
    let mut faults = Vec::new();
    for (index, &tile) in tiles.iter().enumerate().filter(|&(_, &tile)| tile != 0) {
        let message = match u8::try_from(tile) {
            Ok(tile) if plain_values[index] == 0 => {
                values[index] |= surface.value_for(tile);
                continue;
            }
            Ok(_) => "the layer extra has a tile here too, and the game stores both in one \
                place. Erase one of the two"
                .into(),
            Err(_) => format!("tileset {TILESET} has no tile {tile}. Pick a tile from the tileset"),
        };
        faults.push(CellFault { cell: grid.cell_at_index(index), message });
    }
    faults
}
