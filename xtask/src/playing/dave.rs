//! Levels for Dave 2, by the recipes in the manual.

use anyhow::Result;

use crate::modding::{Level, Mod};

pub const DOOR: [usize; 6] = [620, 621, 633, 634, 646, 647];
pub const CUPBOARD: [usize; 6] = [251, 252, 264, 265, 277, 278];
pub const BACKGROUND: usize = 156;
pub const SOLID: usize = 51;
const OPEN_TILES: [usize; 12] = [148, 149, 150, 151, 152, 153, 78, 79, 91, 92, 104, 105];
const FLOOR: usize = 14;

/// Makes level 1 an empty hall with a start and an exit.
pub fn hall(edited: &Mod, (width, height): (usize, usize)) -> Result<Level> {
    let mut level = edited.level(1)?;
    level.resize(width, height, [0; 3]);
    level.planes[1].fill(0);
    for (x, y) in (0..width * height).map(|i| (i % width, i / width)) {
        let is_inside = (2..width - 2).contains(&x) && (2..FLOOR).contains(&y);
        level.put(0, (x, y), if is_inside { BACKGROUND } else { SOLID });
    }
    level.planes[0][..OPEN_TILES.len()].copy_from_slice(&OPEN_TILES);
    level.put(1, (4, FLOOR - 2), 255);
    door(&mut level, (16, FLOOR - 2), DOOR, 0x8000);
    Ok(level)
}

/// Builds a door or cupboard with its handle at `(x, y)`.
pub fn door(level: &mut Level, (x, y): (usize, usize), tiles: [usize; 6], value: usize) {
    for (i, tile) in tiles.into_iter().enumerate() {
        level.put(0, (x + i % 2 - 1, y + i / 2 - 1), tile);
    }
    level.put(1, (x, y), value);
}
