use crate::archive::maps::{NAME_SIZE, PLANES, StoredLevel};
use crate::error::at_most;
use crate::{Error, Result, cp437};

/// A grid of 16-bit values in several planes. [`Game::legend`](crate::Game::legend) says what they
/// mean.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Level {
    name: String,
    width: usize,
    height: usize,
    planes: Vec<Option<Vec<u16>>>,
}

impl Level {
    /// A level. Each plane is `width * height` values, row by row, or `None` if it is not stored.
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
                format!("a plane has {len} cells, and a level of {width}x{height} has {cells}");
            return Err(Error::invalid(message));
        }
        Ok(Self { name: name.into(), width, height, planes })
    }

    /// The name that editors show. It is empty in Dave 2.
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

    /// Every plane, stored or not.
    pub fn planes(&self) -> &[Option<Vec<u16>>] {
        &self.planes
    }

    /// One plane, row by row, if it is stored.
    pub fn plane(&self, index: usize) -> Option<&[u16]> {
        self.planes.get(index)?.as_deref()
    }

    /// One plane, row by row, if it is stored.
    pub fn plane_mut(&mut self, index: usize) -> Option<&mut [u16]> {
        self.planes.get_mut(index)?.as_deref_mut()
    }

    pub(crate) fn decode(chunk: &[u8]) -> Result<Self> {
        let StoredLevel { width, height, name, planes } = StoredLevel::from_chunk(chunk)?;
        Self::new(&cp437::decode_name(&name), width, height, planes)
    }

    pub(crate) fn encode(&self, old: Option<&[u8]>) -> Result<Vec<u8>> {
        at_most(self.planes.len(), PLANES, "planes", "Remove the others")?;
        // An unchanged name keeps whatever follows its closing 0.
        let name = match old.map(StoredLevel::from_chunk).transpose()? {
            Some(old) if cp437::decode_name(&old.name) == self.name => old.name,
            _ => {
                let mut name = cp437::encode_name(&self.name)?;
                at_most(name.len(), NAME_SIZE - 1, "characters in the name", "Shorten it")?;
                name.resize(NAME_SIZE, 0);
                name
            }
        };
        let planes = (0..PLANES).map(|i| self.plane(i).map(<[u16]>::to_vec)).collect();
        StoredLevel { width: self.width, height: self.height, name, planes }.to_chunk()
    }
}
