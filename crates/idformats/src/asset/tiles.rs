use super::Image;

/// All tiles of one kind. They are square, and their number is fixed by the engine.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tiles {
    /// The width and height of a tile in pixels.
    pub size: usize,
    /// Tiles in a row of a sheet, by the game's convention.
    pub columns: usize,
    /// Each tile. `None` is sparse: the game stores nothing, which is not the same as blank.
    pub tiles: Vec<Option<Image>>,
}
