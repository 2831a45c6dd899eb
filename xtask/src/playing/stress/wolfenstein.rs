//! Heavy edits to Wolfenstein 3D.

use anyhow::{Context, Result};
use fastrand::Rng;

use super::near;
use crate::modding::{Level, Mod};

const FIRST_SPRITE: u64 = 108;
const LAST_GUARD_SPRITE: u64 = 204;

/// Returns the level to start, and what was done.
pub fn edit(edited: &Mod, rng: &mut Rng) -> Result<(u64, Vec<String>)> {
    let slot = rng.u64(0..10);
    let mut level = edited.level(slot)?;
    let mut done = Vec::new();
    for _ in 0..rng.usize(1..=3) {
        done.push(match rng.u8(..6) {
            0 => scatter(&mut level, rng, 1, 23..75, 300)?,
            1 => scatter(&mut level, rng, 1, 108..216, 100)?,
            2 => scatter(&mut level, rng, 1, 90..100, 100)?,
            3 => scatter(&mut level, rng, 0, 1..34, 200)?,
            4 => scatter(&mut level, rng, 0, 88..146, 200)?,
            _ => sprites(edited, rng)?,
        });
    }
    level.save()?;
    Ok((slot, done))
}

/// Puts a few of `values` on many cells: mostly where a modder would, sometimes anywhere.
fn scatter(
    level: &mut Level,
    rng: &mut Rng,
    plane: usize,
    values: std::ops::Range<usize>,
    most: usize,
) -> Result<String> {
    let start = level.find(1, &[19, 20, 21, 22]).context("no start")?;
    let kinds: Vec<usize> = (0..rng.usize(1..4)).map(|_| rng.usize(values.clone())).collect();
    let count = rng.usize(5..most);
    let reach = [6, 15, 64][rng.usize(..3)];
    let careful = rng.u8(..4) > 0;
    for i in 0..count {
        let (x, y) = near(rng, level, start, reach, careful.into());
        let is_open = |x, y| level.at(0, (x, y)) > 106 && level.at(1, (x, y)) == 0;
        let has_room = || {
            is_open(x, y)
                && is_open(x - 1, y)
                && is_open(x + 1, y)
                && is_open(x, y - 1)
                && is_open(x, y + 1)
        };
        if (x, y) != start && (!careful || has_room()) {
            level.put(plane, (x, y), kinds[i % kinds.len()]);
        }
    }
    Ok(format!("{count} of {kinds:?} in plane {plane} within {reach}"))
}

/// Moves sprites sideways on their canvas, which changes the columns that they cover.
fn sprites(edited: &Mod, rng: &mut Rng) -> Result<String> {
    let shift = rng.usize(1..30);
    let right = rng.bool();
    let first = rng.u64(FIRST_SPRITE..LAST_GUARD_SPRITE);
    for page in first..LAST_GUARD_SPRITE.min(first + 30) {
        edited.paint("vswap", page, |image| {
            for row in image.pixels.chunks_mut(image.width) {
                let gone = if right { row.len() - shift..row.len() } else { 0..shift + 1 };
                row[gone].fill(255);
                if right { row.rotate_right(shift) } else { row.rotate_left(shift) }
            }
        })?;
    }
    Ok(format!(
        "sprites from {first} moved by {shift} to the {}",
        if right { "right" } else { "left" }
    ))
}
