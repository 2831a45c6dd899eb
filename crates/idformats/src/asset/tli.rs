//! The `.tli` files of tile editors. Such a file has no header, and holds the arrays of the tile
//! properties exactly as the game does.

use super::TileProperties;
use crate::detect::layout::SHEET_COLUMNS;
use crate::{Error, Result};

/// The most spare bytes at the end of a `.tli` file of Keen 4 to 6. A file with more is for another
/// number of tiles.
pub(crate) const MAX_TAIL: usize = 2 * SHEET_COLUMNS - 1;

impl TileProperties {
    /// Reads a `.tli` file that is for the same tiles as these properties.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn read_tli(&self, file: &[u8]) -> Result<Self> {
        let len = self.bytes.len();
        let has_two_planes = !self.names(1).is_empty();
        let max_len = if has_two_planes { len + MAX_TAIL } else { len };
        if !(len..=max_len).contains(&file.len()) {
            return Err(Error::invalid(format!(
                "it has {} bytes, but the properties of this mod's tiles take {len}. Use a file for \
                 this game. If it is for a project with more tiles, first give the mod those \
                 tiles, with paint in the last row of each sheet",
                file.len()
            )));
        }
        let mut properties = self.clone();
        properties.bytes.copy_from_slice(&file[..len]);
        Ok(properties)
    }
}
