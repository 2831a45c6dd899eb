//! Tile properties: an array with a byte for each tile, for one property after the other.

use crate::{Error, Result};

const NAMES: [&[&str]; 2] = [
    &["animation_time", STEP],
    &["top", "right", "bottom", "left", STEP, "flags", "animation_time"],
];
/// The only signed property: the distance to the animation's next tile.
const STEP: &str = "animation_step";

/// What tiles do. In Keen, plane 0 is the background tiles, plane 1 the foreground tiles.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TileProperties {
    names: [&'static [&'static str]; 2],
    counts: [usize; 2],
    pub(crate) bytes: Vec<u8>,
}

impl TileProperties {
    pub(crate) fn byte_len(counts: [usize; 2]) -> usize {
        counts[0] * NAMES[0].len() + counts[1] * NAMES[1].len()
    }

    pub(crate) fn new(counts: [usize; 2], bytes: &[u8]) -> Option<Self> {
        Some(Self { names: NAMES, counts, bytes: bytes.get(..Self::byte_len(counts))?.to_vec() })
    }

    /// For a game with one plane of tiles.
    pub(crate) fn single(names: &'static [&'static str], bytes: Vec<u8>) -> Self {
        Self { names: [names, &[]], counts: [bytes.len() / names.len(), 0], bytes }
    }

    /// The properties that the tiles of a plane have.
    pub fn names(&self, plane: usize) -> &'static [&'static str] {
        self.names.get(plane).copied().unwrap_or_default()
    }

    /// One property of one tile.
    pub fn get(&self, plane: usize, tile: usize, name: &str) -> Option<i64> {
        let byte = self.bytes[self.position(plane, tile, name)?];
        Some(if name == STEP { byte.cast_signed().into() } else { byte.into() })
    }

    /// Changes one property of one tile.
    pub fn set(&mut self, plane: usize, tile: usize, name: &str, value: i64) -> Result<()> {
        let position = self.position(plane, tile, name);
        let position =
            position.ok_or_else(|| Error::invalid(format!("tile {tile} has no {name}")))?;
        let range = match name {
            STEP => (-(tile as i64)).max(-128)..=((self.counts[plane] - 1 - tile) as i64).min(127),
            _ => 0..=255,
        };
        if !range.contains(&value) && self.get(plane, tile, name) != Some(value) {
            let (low, high) = range.into_inner();
            return Err(Error::invalid(format!(
                "{name} of tile {tile} is {value}; it must be from {low} to {high}"
            )));
        }
        self.bytes[position] = value as u8;
        Ok(())
    }

    /// One property of every tile of a plane.
    pub(crate) fn array(&self, plane: usize, name: &str) -> &[u8] {
        self.position(plane, 0, name)
            .map_or(&[], |start| &self.bytes[start..][..self.counts[plane]])
    }

    fn position(&self, plane: usize, tile: usize, name: &str) -> Option<usize> {
        let property = self.names(plane).iter().position(|&other| other == name)?;
        let before = plane * self.counts[0] * self.names[0].len();
        (tile < self.counts[plane]).then(|| before + property * self.counts[plane] + tile)
    }
}
