//! The decoded chunk of a level. This layout is private to the crate, and no game file has it.
//!
//! A chunk is u16 width, u16 height and a 16-byte name. Then each of the three planes has a byte
//! that says whether it exists, and its words if it does.

use super::{NAME_SIZE, PLANES};
use crate::Result;
use crate::bytes::{Put, Reader, from_words};

/// A level, with all that its archive stores of it.
pub(crate) struct StoredLevel {
    pub width: usize,
    pub height: usize,
    /// The whole name field, including whatever follows the closing 0.
    pub name: Vec<u8>,
    /// The cells of each plane, or `None` for a plane that the level lacks.
    pub planes: Vec<Option<Vec<u16>>>,
}

impl StoredLevel {
    pub fn from_chunk(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let width = reader.number(2)?;
        let height = reader.number(2)?;
        let name = reader.take(NAME_SIZE)?.to_vec();

        let mut planes = Vec::with_capacity(PLANES);
        for _ in 0..PLANES {
            let exists = reader.u8()? != 0;
            planes.push(if exists { Some(reader.words(width * height)?) } else { None });
        }
        Ok(Self { width, height, name, planes })
    }

    pub fn to_chunk(&self) -> Result<Vec<u8>> {
        let mut chunk = Vec::new();
        chunk.put(2, self.width)?;
        chunk.put(2, self.height)?;
        chunk.extend(&self.name);

        for plane in &self.planes {
            chunk.push(u8::from(plane.is_some()));
            if let Some(cells) = plane {
                chunk.extend(from_words(cells));
            }
        }
        Ok(chunk)
    }
}
