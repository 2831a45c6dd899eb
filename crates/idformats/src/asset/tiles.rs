//! Tiles, the square images that levels are built from.

use super::Image;

/// All tiles of one kind, such as the background tiles. The engine fixes how many there are.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tiles {
    /// The width and height of a tile in pixels.
    pub size: usize,
    /// How many tiles stand in a row when this game's tiles are laid out on one sheet.
    pub columns: usize,
    /// The tiles, by their number. `None` is a sparse tile, for which the game stores nothing. That
    /// is not the same as a blank tile.
    pub tiles: Vec<Option<Image>>,
}
