//! A map's cells, and what its tile numbers stand for.

use idformats::PlaneStyle;

use super::plane::{ACTORS, Plane, VALUES};

/// The top bits of a tile number say how it is flipped or rotated.
const TRANSFORM_BITS: u32 = 0xF000_0000;
/// A cell, and what is wrong there.
pub type Fault = ((i64, i64), String);

pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// The size of a cell in pixels.
    pub cell: (f64, f64),
    /// Each tileset's first tile number and name, by falling number.
    pub tilesets: Vec<(u32, String)>,
}

impl Grid {
    pub fn index(&self, (x, y): (i64, i64)) -> Option<usize> {
        let inside = (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y);
        inside.then(|| y as usize * self.width + x as usize)
    }

    /// The name of a tile's tileset, and its id there.
    pub fn tileset_of(&self, gid: u32) -> Option<(&str, u32)> {
        // This runs for every cell, and a map may name any number of tilesets.
        let place = self.tilesets.partition_point(|(first, _)| *first > gid);
        let (first, name) = self.tilesets.get(place)?;
        Some((name, gid - first))
    }

    pub fn value(&self, gid: u32, plane: &Plane) -> Result<u16, String> {
        if gid == 0 {
            return Ok(0);
        }
        if gid & TRANSFORM_BITS != 0 {
            return Err(
                "the tile is flipped or rotated, which the game cannot do. Place it again as it is"
                    .into(),
            );
        }
        let has_actors = plane.legend.style == PlaneStyle::Actors;
        let own =
            if has_actors && !plane.legend.symbols.is_empty() { ACTORS } else { plane.tileset };
        let (name, id) = self
            .tileset_of(gid)
            .ok_or_else(|| format!("tile {gid} is in no tileset. Use one from {own}"))?;
        let takes_any = name == VALUES || (has_actors && name == ACTORS);
        if name != plane.tileset && !takes_any {
            return Err(format!("the tile is from tileset {name}. Use one from {own}"));
        }
        let value =
            u16::try_from(id).ok().filter(|&value| takes_any || plane.tileset_of(value) == name);
        value.ok_or_else(|| format!("tileset {name} has no tile {id}. Use one that it has"))
    }
}
