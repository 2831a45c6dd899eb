//! A level of Dave 2 or Keen 1 to 3: a 32-byte header, then the planes, each padded to 16 bytes.
//!
//! The header has the u16 width at 0, the height at 2, the plane count at 4, and the plane size at
//! 14. Its other bytes, the padding, and whatever follows the planes are kept as they are.

use crate::asset::Level;
use crate::bytes::{Reader, from_words, overwrite, set_number};
use crate::{Error, Result};

/// The size of the header.
pub(crate) const LEVEL_HEADER_SIZE: usize = 32;
const WIDTH_OFFSET: usize = 0;
const HEIGHT_OFFSET: usize = 2;
const PLANE_COUNT_OFFSET: usize = 4;
const PLANE_SIZE_OFFSET: usize = 14;

/// Every level has a plane of tiles and a plane of objects.
const PLANE_COUNT: usize = 2;
const PLANE_ALIGNMENT: usize = 16;
const CELL_SIZE: usize = 2;

struct Header {
    width: usize,
    height: usize,
    /// The bytes from the start of one plane to the start of the next.
    plane_size: usize,
}

impl Header {
    /// The header that this module writes for a level of the given size.
    fn for_size(width: usize, height: usize) -> Self {
        let plane_size = (CELL_SIZE * width * height).next_multiple_of(PLANE_ALIGNMENT);
        Self { width, height, plane_size }
    }

    fn parse(data: &[u8]) -> Result<Self> {
        let bytes = Reader::new(data).take(LEVEL_HEADER_SIZE)?;
        let field = |offset: usize| Reader::at(bytes, offset).number(2);
        let header = Self {
            width: field(WIDTH_OFFSET)?,
            height: field(HEIGHT_OFFSET)?,
            plane_size: field(PLANE_SIZE_OFFSET)?,
        };

        let cells_fit = (1..=header.plane_size / CELL_SIZE).contains(&header.cell_count());
        if field(PLANE_COUNT_OFFSET)? != PLANE_COUNT || !cells_fit {
            return Err(Error::damaged("the data does not start with a valid level header"));
        }
        Ok(header)
    }

    /// Sets the known fields of the header at the start of `data`.
    fn write(&self, data: &mut [u8]) -> Result<()> {
        set_number(data, WIDTH_OFFSET, 2, self.width)?;
        set_number(data, HEIGHT_OFFSET, 2, self.height)?;
        set_number(data, PLANE_COUNT_OFFSET, 2, PLANE_COUNT)?;
        set_number(data, PLANE_SIZE_OFFSET, 2, self.plane_size)
    }

    fn cell_count(&self) -> usize {
        self.width * self.height
    }

    fn plane_offset(&self, plane: usize) -> usize {
        LEVEL_HEADER_SIZE + plane * self.plane_size
    }

    /// The offset just after the last plane's padding.
    fn end_of_planes(&self) -> usize {
        self.plane_offset(PLANE_COUNT)
    }
}

/// How many bytes a level with this header has, up to its last cell.
pub(crate) fn level_len(header: &[u8]) -> Result<usize> {
    let header = Header::parse(header)?;
    Ok(header.plane_offset(PLANE_COUNT - 1) + CELL_SIZE * header.cell_count())
}

/// Decodes a level. This format has no place for a name, so the name is empty.
pub(crate) fn decode_level(data: &[u8]) -> Result<Level> {
    let header = Header::parse(data)?;
    let mut planes = Vec::new();
    for plane in 0..PLANE_COUNT {
        let cells = Reader::at(data, header.plane_offset(plane)).words(header.cell_count())?;
        planes.push(Some(cells));
    }
    Level::new("", header.width, header.height, planes)
}

/// Encodes `level`, and keeps the bytes of `old_data` that have no known meaning. For a new level,
/// `old_data` is empty.
pub(crate) fn encode_level(level: &Level, old_data: &[u8]) -> Result<Vec<u8>> {
    if level.width() * level.height() == 0 {
        return Err(Error::engine_limit(0, 1, "the level has no cells. Give it at least one cell"));
    }

    let mut data = if old_data.is_empty() { smallest_level()? } else { old_data.to_vec() };
    let mut header = Header::parse(&data)?;
    if header.width != level.width() || header.height != level.height() {
        let new_header = Header::for_size(level.width(), level.height());
        data = resized(&data, &header, &new_header)?;
        header = new_header;
    }

    for plane in 0..PLANE_COUNT {
        let Some(cells) = level.plane(plane) else {
            return Err(Error::invalid(format!("plane {plane} is missing")));
        };
        overwrite(&mut data, header.plane_offset(plane), &from_words(cells))?;
    }
    Ok(data)
}

/// The data of a level that has one empty cell.
fn smallest_level() -> Result<Vec<u8>> {
    let header = Header::for_size(1, 1);
    let mut data = vec![0; header.end_of_planes()];
    header.write(&mut data)?;
    Ok(data)
}

/// Copies a level's data, but with empty planes of the size in `new_header`.
fn resized(old_data: &[u8], old_header: &Header, new_header: &Header) -> Result<Vec<u8>> {
    let mut data = old_data[..LEVEL_HEADER_SIZE].to_vec();
    new_header.write(&mut data)?;
    data.resize(new_header.end_of_planes(), 0);
    data.extend(Reader::at(old_data, old_header.end_of_planes()).rest());
    Ok(data)
}
