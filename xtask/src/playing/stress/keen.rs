//! Heavy edits to Keen 4 and 5.

use anyhow::{Context, Result};
use fastrand::Rng;

use super::near;
use crate::modding::{Indexed, Level, Mod, Tileset};

pub struct Episode {
    last_level: u64,
    last_actor: usize,
    /// Besides 1 to 3.
    other_start: usize,
}

pub const KEEN4: Episode = Episode { last_level: 18, last_actor: 88, other_start: 42 };
pub const KEEN5: Episode = Episode { last_level: 13, last_actor: 125, other_start: 26 };

struct Work<'a> {
    edited: &'a Mod,
    episode: &'a Episode,
    rng: &'a mut Rng,
    level: Level,
    tilesets: [Tileset; 2],
    start: (usize, usize),
}

/// Returns the level to start, and what was done.
pub fn edit(edited: &Mod, episode: &Episode, rng: &mut Rng) -> Result<(u64, Vec<String>)> {
    let slot = rng.u64(0..=episode.last_level);
    let level = edited.level(slot)?;
    let start = level.find(2, &[1, 2, 3, episode.other_start]).context("no start")?;
    let tilesets = [Tileset::open(&edited.root, 0)?, Tileset::open(&edited.root, 1)?];
    let mut work = Work { edited, episode, rng, level, tilesets, start };
    let mut done = Vec::new();
    for _ in 0..work.rng.usize(1..=3) {
        done.push(match work.rng.u8(..6) {
            0 => work.actors(),
            1 => work.tiles()?,
            2 => work.animations(),
            3 => work.properties(),
            4 => work.sprites()?,
            _ => work.resize(),
        });
    }
    work.level.save()?;
    work.tilesets.iter().try_for_each(Tileset::save)?;
    Ok((slot, done))
}

impl Work<'_> {
    /// A cell near the start or anywhere, but not so near that Keen is killed before he is seen.
    fn cell(&mut self, reach: usize) -> Option<(usize, usize)> {
        let (x, y) = near(self.rng, &self.level, self.start, reach, 2);
        (x.abs_diff(self.start.0) > 4 || y > self.start.1 + 3).then_some((x, y))
    }

    fn reach(&mut self) -> usize {
        [10, 20, 300][self.rng.usize(..3)]
    }

    /// A tile that the level has.
    fn used_tile(&mut self, plane: usize) -> usize {
        let mut used = self.level.planes[plane].clone();
        used.sort_unstable();
        used.dedup();
        self.rng.choice(used).unwrap_or(0)
    }

    fn actors(&mut self) -> String {
        let count = self.rng.usize(5..70);
        let reach = self.reach();
        let kinds: Vec<usize> = (0..self.rng.usize(1..12))
            .map(|_| self.rng.usize(4..=self.episode.last_actor))
            .filter(|&v| v != self.episode.other_start)
            .collect();
        for i in 0..count {
            if let (Some(cell), Some(&value)) =
                (self.cell(reach), kinds.get(i % kinds.len().max(1)))
            {
                self.level.put(2, cell, value);
            }
        }
        format!("{count} of the actors {kinds:?} within {reach}")
    }

    /// Copies a piece of another level.
    fn tiles(&mut self) -> Result<String> {
        let slot = self.rng.u64(1..=self.episode.last_level);
        let other = self.edited.level(slot)?;
        let count = self.rng.usize(50..1500);
        let reach = self.reach();
        for _ in 0..count {
            let from = near(self.rng, &other, (0, 0), 300, 2);
            if let Some(cell) = self.cell(reach).filter(|&cell| self.level.at(2, cell) == 0) {
                (0..2).for_each(|plane| self.level.put(plane, cell, other.at(plane, from)));
            }
        }
        Ok(format!("{count} cells of level {slot} within {reach}"))
    }

    /// Lets a run of tiles loop, end, or go astray.
    fn animations(&mut self) -> String {
        let plane = self.rng.usize(..2);
        let frames = self.rng.usize(2..24);
        let first = self.used_tile(plane).min(self.tilesets[plane].count() - frames);
        let last_step = [1 - frames as i64, 1 - frames as i64, 0, -1][self.rng.usize(..4)];
        for i in 0..frames {
            let time = if self.rng.u8(..8) == 0 { 0 } else { self.rng.i64(1..40) };
            self.tilesets[plane].set(
                first + i,
                "animation_step",
                if i + 1 < frames { 1 } else { last_step },
            );
            self.tilesets[plane].set(first + i, "animation_time", time);
        }
        format!("{frames} frames from tile {first} of plane {plane}, ending in {last_step}")
    }

    fn properties(&mut self) -> String {
        let count = self.rng.usize(5..60);
        let (name, most) =
            [("top", 40), ("right", 2), ("bottom", 40), ("left", 2), ("flags", 40), ("flags", 255)]
                [self.rng.usize(..6)];
        for _ in 0..count {
            let tile = self.used_tile(1).max(1);
            self.tilesets[1].set(tile, name, self.rng.i64(0..=most));
        }
        format!("{name} of {count} tiles up to {most}")
    }

    fn sprites(&mut self) -> Result<String> {
        let mut sprites = self.edited.of_kind("sprite");
        let score_box = self.edited.labelled("score_box")?;
        sprites.retain(|path| *path != score_box);
        // Keen's own sprites come after those of Paddle War, and are in every level.
        let end = if self.rng.bool() { 76 } else { sprites.len() };
        let first = self.rng.usize(6..end);
        let count = self.rng.usize(1..60);
        let times = (self.rng.usize(1..=4), self.rng.usize(1..=4));
        for path in sprites.iter().skip(first).take(count) {
            Indexed::edit(path, |image| image.enlarge(times))?;
        }
        Ok(format!("{count} sprites from {first} enlarged by {times:?}"))
    }

    fn resize(&mut self) -> String {
        let least = (self.start.0 + 3, self.start.1 + 4);
        let width = self.rng.usize(least.0..265);
        let height = self.rng.usize(least.1..(34_000 / width).clamp(least.1 + 1, 210));
        let fill = self.used_tile(0);
        self.level.resize(width, height, [fill, 0, 0]);
        format!("a size of {width}x{height}")
    }
}
