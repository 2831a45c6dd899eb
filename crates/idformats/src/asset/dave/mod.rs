//! The content of Dangerous Dave 2's files, once they are decompressed.
//!
//! Keen 1 to 3 have the same levels and sprite records.

mod level;
mod picture;
mod sprite;

pub(crate) use level::{LEVEL_HEADER_SIZE, decode_level, encode_level, level_len};
pub(crate) use picture::{PICTURE_SIGNATURE, decode_picture, encode_picture};
pub(crate) use sprite::{NAME_OFFSET, RECORD_SIZE, SPRITE_PLANES, SPRITE_STRIDE, SpriteRecord};
