//! Sprites, and the two ways in which archives store them. Dave 2's are in [`dave`](super::dave).

mod keen;
mod vswap;

pub(crate) use keen::RECORD_SIZE;
pub(crate) use vswap::{
    Canvas, decode_vswap_sprite, decode_wall, encode_vswap_sprite, encode_wall,
};

use super::Image;

/// An image with transparency, and what its game stores about how it is placed and hit.
///
/// When a sprite is read, a field is `None` if the game does not have it. In an edit, a field that
/// is `None` keeps its old value.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sprite {
    /// The pixels.
    pub image: Image,
    /// How far from the actor's position the image is drawn: x and y, in 1/16 pixel.
    pub origin: Option<[i16; 2]>,
    /// The edges of the box that collides with things: left, top, right and bottom, in 1/16 pixel.
    pub hitbox: Option<[i16; 4]>,
    /// How many shifted copies the engine keeps for smooth movement: 1, 2 or 4.
    pub shifts: Option<u16>,
}

impl Sprite {
    /// Makes a sprite that has only pixels. As an edit, it keeps the other fields as they were.
    pub fn new(image: Image) -> Self {
        Self { image, origin: None, hitbox: None, shifts: None }
    }
}
