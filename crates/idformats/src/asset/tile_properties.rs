//! Tile properties, which say how each tile animates and what happens when it is touched.
//!
//! A game stores one array for each property, with a value for each tile. The arrays of the first
//! plane come first. A value is a byte, or an i16 in Keen 1 to 3.

use std::ops::RangeInclusive;

use crate::{Error, Result};

/// The distance from a tile to the next tile of its animation. It is the only signed byte.
const ANIMATION_STEP: &str = "animation_step";
/// The properties of the background tiles in Keen 4 and its relatives, in their stored order.
const BACKGROUND_PROPERTIES: &[&str] = &["animation_time", ANIMATION_STEP];
/// The properties of the foreground tiles in Keen 4 and its relatives, in their stored order.
const FOREGROUND_PROPERTIES: &[&str] =
    &["top", "right", "bottom", "left", ANIMATION_STEP, "flags", "animation_time"];

/// In Keen 1 to 3, the number of tiles in a row that are shown in turn.
const ANIMATION: &str = "animation";
/// In Keen 1 to 3, what a tile does.
const BEHAVIOUR: &str = "behaviour";
/// The behaviours -2 and -1 are given as 254 and 255, so that an editor can list them.
const NEGATIVE_BEHAVIOURS: RangeInclusive<i64> = -2..=-1;
const NEGATIVE_BEHAVIOUR_SHIFT: i64 = 256;

/// What each tile of a game does, as named whole numbers.
///
/// In Keen 4 and its relatives, plane 0 is the background tiles, and plane 1 the foreground tiles.
/// Keen 1 to 3 and Dave 2 have only plane 0. [`names`](Self::names) lists a plane's properties.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TileProperties {
    planes: [Plane; 2],
    /// How many bytes one value has: 1 or 2.
    value_size: usize,
    /// All arrays, as the game stores them.
    pub(crate) bytes: Vec<u8>,
}

/// The shape of one plane's arrays.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Plane {
    property_names: &'static [&'static str],
    tile_count: usize,
}

impl Plane {
    /// How many values the plane's arrays have together.
    fn value_count(self) -> usize {
        self.property_names.len() * self.tile_count
    }
}

impl TileProperties {
    /// How many bytes the properties of so many background and foreground tiles take in Keen 4 and
    /// its relatives.
    pub(crate) fn byte_len([background_tiles, foreground_tiles]: [usize; 2]) -> usize {
        background_tiles * BACKGROUND_PROPERTIES.len()
            + foreground_tiles * FOREGROUND_PROPERTIES.len()
    }

    /// Reads the properties of Keen 4 or one of its relatives.
    ///
    /// The number of foreground tiles follows from the bytes that are left after the background's
    /// arrays. Returns `None` if there are too few bytes even for those.
    pub(crate) fn new(background_tiles: usize, bytes: &[u8]) -> Option<Self> {
        let background =
            Plane { property_names: BACKGROUND_PROPERTIES, tile_count: background_tiles };
        let foreground_len = bytes.len().checked_sub(background.value_count())?;
        let foreground = Plane {
            property_names: FOREGROUND_PROPERTIES,
            tile_count: foreground_len / FOREGROUND_PROPERTIES.len(),
        };
        Some(Self { planes: [background, foreground], value_size: 1, bytes: bytes.to_vec() })
    }

    /// Reads the properties of a game that has one plane of tiles. `bytes` has an array for each of
    /// `property_names`, whose values have `value_size` bytes.
    pub(crate) fn for_one_plane(
        property_names: &'static [&'static str],
        value_size: usize,
        bytes: Vec<u8>,
    ) -> Self {
        let tile_count = bytes.len() / property_names.len() / value_size;
        Self { planes: [Plane { property_names, tile_count }, Plane::default()], value_size, bytes }
    }

    /// The names of the properties that a plane's tiles have. There are none if the game has no
    /// such plane.
    pub fn names(&self, plane: usize) -> &'static [&'static str] {
        self.planes.get(plane).map_or(&[], |plane| plane.property_names)
    }

    /// How many tiles have properties in each of the two planes. This serves the command line, and
    /// is not part of the API.
    #[doc(hidden)]
    pub fn tile_counts(&self) -> [usize; 2] {
        self.planes.map(|plane| plane.tile_count)
    }

    /// A copy for so many tiles in each plane. The properties of a new tile are all 0. This serves
    /// the command line, and is not part of the API.
    #[doc(hidden)]
    #[must_use]
    pub fn resized(&self, tile_counts: [usize; 2]) -> Self {
        if tile_counts == self.tile_counts() {
            return self.clone();
        }
        let mut resized = Self { bytes: Vec::new(), ..*self };
        let mut unread = self.bytes.as_slice();
        for (plane, new_count) in resized.planes.iter_mut().zip(tile_counts) {
            for _ in plane.property_names {
                let (array, rest) = unread.split_at(plane.tile_count * self.value_size);
                let padded = array.iter().copied().chain(std::iter::repeat(0));
                resized.bytes.extend(padded.take(new_count * self.value_size));
                unread = rest;
            }
            plane.tile_count = new_count;
        }
        resized
    }

    /// Reads one property of one tile. Returns `None` if there is no such plane, tile or property.
    pub fn get(&self, plane: usize, tile: usize, name: &str) -> Option<i64> {
        let offset = self.value_offset(plane, tile, name)?;
        let first_byte = self.bytes[offset];
        let value = if self.value_size == 2 {
            i16::from_le_bytes([first_byte, self.bytes[offset + 1]]).into()
        } else if name == ANIMATION_STEP {
            first_byte.cast_signed().into()
        } else {
            first_byte.into()
        };

        if name == BEHAVIOUR && NEGATIVE_BEHAVIOURS.contains(&value) {
            return Some(value + NEGATIVE_BEHAVIOUR_SHIFT);
        }
        Some(value)
    }

    /// Changes one property of one tile.
    ///
    /// # Errors
    ///
    /// Fails if there is no such plane, tile or property, or if the property cannot have `value`.
    /// The value that it already has is always accepted.
    pub fn set(&mut self, plane: usize, tile: usize, name: &str, value: i64) -> Result<()> {
        let Some(offset) = self.value_offset(plane, tile, name) else {
            return Err(Error::invalid(format!("tile {tile} has no property named {name}")));
        };
        if self.get(plane, tile, name) == Some(value) {
            return Ok(());
        }
        self.check_value(plane, tile, name, value)?;

        let unshifted = value - NEGATIVE_BEHAVIOUR_SHIFT;
        let is_negative_behaviour = name == BEHAVIOUR && NEGATIVE_BEHAVIOURS.contains(&unshifted);
        let stored_value = if is_negative_behaviour { unshifted } else { value };
        self.bytes[offset..][..self.value_size]
            .copy_from_slice(&stored_value.to_le_bytes()[..self.value_size]);
        Ok(())
    }

    /// The values that all tiles of a plane have for one property, or nothing if there is no such
    /// property. Use it only where a value is one byte.
    pub(crate) fn array(&self, plane: usize, name: &str) -> &[u8] {
        match self.value_offset(plane, 0, name) {
            Some(start) => &self.bytes[start..][..self.planes[plane].tile_count],
            None => &[],
        }
    }

    /// Fails if the property `name` of a tile, which must exist, cannot have `value`.
    fn check_value(&self, plane: usize, tile: usize, name: &str, value: i64) -> Result<()> {
        if name == ANIMATION && ![1, 2, 4].contains(&value) {
            return Err(Error::invalid(format!(
                "{name} of tile {tile} is {value}; it must be 1, 2 or 4"
            )));
        }
        let (lowest, highest) = self.allowed_values(plane, tile, name).into_inner();
        if value < lowest || value > highest {
            return Err(Error::invalid(format!(
                "{name} of tile {tile} is {value}; it must be from {lowest} to {highest}"
            )));
        }
        Ok(())
    }

    fn allowed_values(&self, plane: usize, tile: usize, name: &str) -> RangeInclusive<i64> {
        if name == ANIMATION_STEP {
            // A step must fit its byte, and lead to a tile of the same plane.
            let to_first_tile = -(tile as i64);
            let to_last_tile = (self.planes[plane].tile_count - 1 - tile) as i64;
            to_first_tile.max(i8::MIN.into())..=to_last_tile.min(i8::MAX.into())
        } else if self.value_size == 2 {
            i16::MIN.into()..=i16::MAX.into()
        } else {
            0..=u8::MAX.into()
        }
    }

    /// Where one value lies in `bytes`, or `None` if there is no such plane, tile or property.
    fn value_offset(&self, plane: usize, tile: usize, name: &str) -> Option<usize> {
        let Plane { property_names, tile_count } = *self.planes.get(plane)?;
        let property = property_names.iter().position(|&known_name| known_name == name)?;
        if tile >= tile_count {
            return None;
        }
        let in_earlier_planes: usize =
            self.planes[..plane].iter().map(|earlier| earlier.value_count()).sum();
        Some(self.value_size * (in_earlier_planes + property * tile_count + tile))
    }
}
