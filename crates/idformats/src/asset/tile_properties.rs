//! Tile properties: an array with a byte for each tile, for one property after the other.

use crate::{Error, Result};

const NAMES: [&[&str]; 2] = [
    &["animation_time", STEP],
    &["top", "right", "bottom", "left", STEP, "flags", "animation_time"],
];
/// The only signed property: the distance to the animation's next tile.
const STEP: &str = "animation_step";

/// In Keen 1 to 3, the number of tiles that cycle.
const CYCLE: &str = "animation";
/// Their -2 and -1 read as 254 and 255, so that an editor can list them.
const BEHAVIOUR: &str = "behaviour";

/// What tiles do. In Keen, plane 0 is the background tiles, plane 1 the foreground tiles.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TileProperties {
    names: [&'static [&'static str]; 2],
    counts: [usize; 2],
    /// The bytes of one value.
    width: usize,
    pub(crate) bytes: Vec<u8>,
}

impl TileProperties {
    pub(crate) fn byte_len(counts: [usize; 2]) -> usize {
        counts[0] * NAMES[0].len() + counts[1] * NAMES[1].len()
    }

    /// What follows the arrays of the `background` tiles is those of the foreground.
    pub(crate) fn new(background: usize, bytes: &[u8]) -> Option<Self> {
        let foreground = bytes.len().checked_sub(Self::byte_len([background, 0]))? / NAMES[1].len();
        Some(Self {
            names: NAMES,
            counts: [background, foreground],
            width: 1,
            bytes: bytes.to_vec(),
        })
    }

    /// For a game with one plane of tiles.
    pub(crate) fn single(names: &'static [&'static str], width: usize, bytes: Vec<u8>) -> Self {
        Self { names: [names, &[]], counts: [bytes.len() / names.len() / width, 0], width, bytes }
    }

    /// The properties that the tiles of a plane have.
    pub fn names(&self, plane: usize) -> &'static [&'static str] {
        self.names.get(plane).copied().unwrap_or_default()
    }

    /// One property of one tile.
    pub fn get(&self, plane: usize, tile: usize, name: &str) -> Option<i64> {
        Some(match self.bytes[self.position(plane, tile, name)?..][..self.width] {
            [byte] if name == STEP => byte.cast_signed().into(),
            [byte @ (254 | 255), 0xFF] if name == BEHAVIOUR => byte.into(),
            [low, high] => i16::from_le_bytes([low, high]).into(),
            ref byte => byte[0].into(),
        })
    }

    /// Changes one property of one tile.
    pub fn set(&mut self, plane: usize, tile: usize, name: &str, value: i64) -> Result<()> {
        let position = self.position(plane, tile, name);
        let position =
            position.ok_or_else(|| Error::invalid(format!("tile {tile} has no {name}")))?;
        let range = match name {
            STEP => (-(tile as i64)).max(-128)..=((self.counts[plane] - 1 - tile) as i64).min(127),
            _ if self.width == 2 => i16::MIN.into()..=i16::MAX.into(),
            _ => 0..=255,
        };
        if self.get(plane, tile, name) == Some(value) {
            return Ok(());
        }
        if name == CYCLE && ![1, 2, 4].contains(&value) {
            return Err(Error::invalid(format!(
                "{name} of tile {tile} is {value}; it must be 1, 2 or 4"
            )));
        }
        if !range.contains(&value) {
            let (low, high) = range.into_inner();
            return Err(Error::invalid(format!(
                "{name} of tile {tile} is {value}; it must be from {low} to {high}"
            )));
        }
        let value =
            if name == BEHAVIOUR && (254..256).contains(&value) { value - 256 } else { value };
        self.bytes[position..][..self.width].copy_from_slice(&value.to_le_bytes()[..self.width]);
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
        (tile < self.counts[plane])
            .then(|| self.width * (before + property * self.counts[plane] + tile))
    }
}
