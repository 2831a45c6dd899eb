//! Heavy edits to Dangerous Dave 2.

use anyhow::{Context, Result};
use fastrand::Rng;

use super::near;
use crate::modding::{Level, Mod};
use crate::playing::dave::{self, BACKGROUND, CUPBOARD, DOOR};

struct Work<'a> {
    rng: &'a mut Rng,
    level: Level,
    start: (usize, usize),
}

/// Returns the level to start, and what was done.
pub fn edit(edited: &Mod, rng: &mut Rng) -> Result<(u64, Vec<String>)> {
    let number = rng.u64(1..=8);
    let level = edited.level(number)?;
    let start = level.find(1, &[255]).context("no start")?;
    let mut work = Work { rng, level, start };
    let mut done = Vec::new();
    for _ in 0..work.rng.usize(1..=3) {
        done.push(match work.rng.u8(..4) {
            0 => work.scatter(1, 1..20, 90),
            1 => work.scatter(0, 0..860, 600),
            2 => work.doors(),
            _ => work.resize(),
        });
    }
    work.level.save()?;
    Ok((number, done))
}

impl Work<'_> {
    /// A free cell, not so near the start that Dave is killed before he is seen.
    fn cell(&mut self) -> Option<(usize, usize)> {
        let reach = [20, 300][self.rng.usize(..2)];
        let (x, y) = near(self.rng, &self.level, self.start, reach, 2);
        let is_far = x.abs_diff(self.start.0) > 8 || y.abs_diff(self.start.1) > 8;
        (is_far && self.level.at(1, (x, y)) == 0).then_some((x, y))
    }

    fn scatter(&mut self, plane: usize, values: std::ops::Range<usize>, most: usize) -> String {
        let kinds: Vec<usize> =
            (0..self.rng.usize(1..30)).map(|_| self.rng.usize(values.clone())).collect();
        let count = self.rng.usize(5..most);
        for &value in kinds.iter().cycle().take(count) {
            if let Some(cell) = self.cell() {
                self.level.put(plane, cell, value);
            }
        }
        format!("{count} of {kinds:?} in plane {plane}")
    }

    fn doors(&mut self) -> String {
        let count = self.rng.usize(1..8);
        for _ in 0..count {
            let (Some(from), Some(to)) = (self.cell(), self.cell()) else { continue };
            dave::door(&mut self.level, to, CUPBOARD, 0x8000 + self.rng.usize(..7));
            dave::door(&mut self.level, from, DOOR, to.0 * 256 + to.1);
        }
        format!("{count} pairs of doors")
    }

    fn resize(&mut self) -> String {
        let width = self.level.width + self.rng.usize(..120);
        let height = self.level.height + self.rng.usize(..60);
        self.level.resize(width, height, [BACKGROUND, 0, 0]);
        format!("a size of {width}x{height}")
    }
}
