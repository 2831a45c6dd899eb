//! A screen of Dave 2: `PIC\0`, u16 width in bytes, u16 height, four EGA planes.

use crate::Result;
use crate::asset::Image;
use crate::asset::planar::{Planar, Video, check_size};
use crate::bytes::{Reader, overwrite};

pub(crate) const PICTURE_SIGNATURE: &[u8] = b"PIC\0";
/// The size of the signature, the width and the height.
const HEADER_SIZE: usize = PICTURE_SIGNATURE.len() + 4;
const PLANES: Planar = Planar::opaque(Video::Ega);

/// Decodes a screen. The caller has checked its signature.
pub(crate) fn decode_picture(data: &[u8]) -> Result<Image> {
    let mut reader = Reader::at(data, PICTURE_SIGNATURE.len());
    let width = reader.number(2)? * Video::Ega.table_unit();
    let height = reader.number(2)?;
    let planes = reader.take(PLANES.byte_len(width, height))?;
    PLANES.decode(planes, width, height)
}

/// Gives a copy of `old_data` that has the pixels of `image`, which must have the old size.
pub(crate) fn encode_picture(image: &Image, old_data: &[u8]) -> Result<Vec<u8>> {
    let old_image = decode_picture(old_data)?;
    check_size(image, old_image.width(), old_image.height())?;

    let mut data = old_data.to_vec();
    overwrite(&mut data, HEADER_SIZE, &PLANES.encode(image)?)?;
    Ok(data)
}
