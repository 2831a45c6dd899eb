//! The tiles of one plane, and the animations that their properties describe.
//!
//! A tile's `animation_step` is added to its number to get the next frame, and its
//! `animation_time` says how long the tile is shown before that.

use super::episode::Episode;
use crate::engine::{Assets, Slot};

/// The bit of a foreground tile's `flags` that draws it in front of the sprites. The other bits
/// hold its role.
pub(super) const IN_FRONT: u8 = 0x80;

/// The engine quits on an animation with more frames than this.
pub(super) const MAX_FRAMES: usize = 21;

/// The tiles of the background or of the foreground. In a game without tile properties, none of
/// them is animated.
pub(super) struct Tileset<'a> {
    /// The slot that holds the tiles' art.
    pub sheet: Option<Slot>,
    steps: &'a [u8],
    times: &'a [u8],
    is_dreams: bool,
}

/// Where following the steps from one tile leads.
#[derive(PartialEq, Eq)]
pub(super) struct Animation {
    /// The tile itself, and then each frame that it turns into.
    pub frames: Vec<usize>,
    pub fault: Option<AnimationFault>,
}

/// A reason why the engine cannot play an animation.
///
/// The tiles here are signed, because a step may lead to before the first tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AnimationFault {
    /// The animation neither returns to its first tile nor stops within [`MAX_FRAMES`].
    TooLong,
    /// The animation reaches a tile without a step, which Keen Dreams does not allow.
    Stops { tile: isize },
    /// The animation ends on a tile without a time, on which the engine hangs.
    Stalls { tile: isize },
}

impl<'a> Tileset<'a> {
    pub fn new(assets: &'a dyn Assets, episode: &Episode, plane: usize) -> Self {
        let property = |name| match assets.tile_properties() {
            Some(properties) => properties.array(plane, name),
            None => &[],
        };
        Self {
            sheet: assets.sheet(plane),
            steps: property("animation_step"),
            times: property("animation_time"),
            is_dreams: episode.is_dreams,
        }
    }

    fn step(&self, tile: usize) -> isize {
        self.steps.get(tile).map_or(0, |step| step.cast_signed().into())
    }

    fn time(&self, tile: usize) -> u8 {
        self.times.get(tile).copied().unwrap_or(0)
    }

    /// Whether a tile turns into its next frame only when it is switched, and never by itself.
    /// That is what a time of 0 means, except in Keen Dreams.
    pub fn waits_for_switch(&self, tile: usize) -> bool {
        !self.is_dreams && self.time(tile) == 0
    }

    /// Whether a tile changes by itself.
    pub fn is_animated(&self, tile: u16) -> bool {
        self.step(tile.into()) != 0 && !self.waits_for_switch(tile.into())
    }

    /// Follows the steps from `first`, until they return to it or reach a tile without a step.
    pub fn animation(&self, first: u16) -> Animation {
        let mut tile = usize::from(first);
        let mut frames = vec![tile];
        while self.step(tile) != 0 {
            tile = tile.wrapping_add_signed(self.step(tile));
            if tile == usize::from(first) {
                break;
            }
            if frames.len() == MAX_FRAMES {
                return Animation { frames, fault: Some(AnimationFault::TooLong) };
            }
            frames.push(tile);
        }

        let stops = frames.len() > 1 && self.step(tile) == 0;
        let lacks_time = if stops {
            self.time(tile) == 0
        } else {
            frames.iter().all(|&frame| self.time(frame) == 0)
        };
        let fault = if stops && self.is_dreams {
            Some(AnimationFault::Stops { tile: tile.cast_signed() })
        } else if self.is_animated(first) && lacks_time {
            Some(AnimationFault::Stalls { tile: tile.cast_signed() })
        } else {
            None
        };
        Animation { frames, fault }
    }
}
