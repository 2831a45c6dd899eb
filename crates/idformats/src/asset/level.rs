//! Levels, and their conversion from and to a slot of a map archive such as `GAMEMAPS`.

use crate::archive::maps::{NAME_SIZE, PLANES, StoredLevel};
use crate::error::check_at_most;
use crate::{Error, Result, cp437};

/// A level: a grid of cells, each with a 16-bit value in every one of several planes.
///
/// In Keen 4, for example, the planes hold the background tiles, the foreground tiles, and the
/// actors. [`Game::legend`](crate::Game::legend) says what a game's planes and values mean.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Level {
    name: String,
    width: usize,
    height: usize,
    planes: Vec<Option<Vec<u16>>>,
}

impl Level {
    /// Makes a level. Each plane has its values row by row, or is `None` if it is not stored.
    ///
    /// # Errors
    ///
    /// Fails if a plane does not have `width * height` values.
    pub fn new(
        name: &str,
        width: usize,
        height: usize,
        planes: Vec<Option<Vec<u16>>>,
    ) -> Result<Self> {
        let cells = width.saturating_mul(height);
        if let Some(plane) = planes.iter().flatten().find(|plane| plane.len() != cells) {
            let len = plane.len();
            let message =
                format!("a plane has {len} cells, but a level of {width}x{height} needs {cells}");
            return Err(Error::invalid(message));
        }
        Ok(Self { name: name.into(), width, height, planes })
    }

    /// The name that level editors show. It is empty in Dave 2 and Keen 1 to 3, which store none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The width in cells.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The height in cells.
    pub fn height(&self) -> usize {
        self.height
    }

    /// All planes. One that the game does not store is `None`.
    pub fn planes(&self) -> &[Option<Vec<u16>>] {
        &self.planes
    }

    /// The values of one plane, row by row, if that plane is stored.
    pub fn plane(&self, index: usize) -> Option<&[u16]> {
        self.planes.get(index)?.as_deref()
    }

    /// The values of one plane, row by row, for changing them.
    pub fn plane_mut(&mut self, index: usize) -> Option<&mut [u16]> {
        self.planes.get_mut(index)?.as_deref_mut()
    }

    /// Decodes the chunk that a map archive has for one level slot.
    pub(crate) fn decode(chunk: &[u8]) -> Result<Self> {
        let StoredLevel { width, height, name, planes } = StoredLevel::from_chunk(chunk)?;
        Self::new(&cp437::decode_name(&name), width, height, planes)
    }

    /// Encodes the level as a chunk of a map archive. `old_chunk` is `None` if the slot was free.
    pub(crate) fn encode(&self, old_chunk: Option<&[u8]>) -> Result<Vec<u8>> {
        check_at_most(self.planes.len(), PLANES, "planes", "Remove the extra planes")?;
        let name = self.encode_name(old_chunk)?;
        let planes = (0..PLANES).map(|index| self.plane(index).map(<[u16]>::to_vec)).collect();
        StoredLevel { width: self.width, height: self.height, name, planes }.to_chunk()
    }

    /// Encodes the header's name field. An unchanged name keeps whatever follows its closing 0.
    fn encode_name(&self, old_chunk: Option<&[u8]>) -> Result<Vec<u8>> {
        if let Some(old_chunk) = old_chunk {
            let old_field = StoredLevel::from_chunk(old_chunk)?.name;
            if cp437::decode_name(&old_field) == self.name {
                return Ok(old_field);
            }
        }
        let mut field = cp437::encode_name(&self.name)?;
        check_at_most(field.len(), NAME_SIZE - 1, "characters in the name", "Shorten it")?;
        field.resize(NAME_SIZE, 0);
        Ok(field)
    }
}
