//! The coder for the assets of Keen 1 to 3.
//!
//! The chunk of a picture or a sprite starts with a u16 width in bytes and a u16 height. A sprite's
//! hitbox follows as four i16. Then come the planes.

use super::tiles::{SMALL_TILE_SIZE, TileChunk};
use super::{Coder, Encoded, StoredEntry};
use crate::asset::dave::SPRITE_PLANES;
use crate::asset::planar::{Planar, SCREEN, Video, check_size};
use crate::asset::{Asset, Image, Sprite, TimerSound, cell_text};
use crate::bytes::{Put, Reader, from_words, overwrite};
use crate::engine::Shape;
use crate::engine::vorticons::SOUND_RATE;
use crate::{Error, Kind, Result};

const OPAQUE_EGA: Planar = Planar::opaque(Video::Ega);
const EGA_PLANES: usize = 4;
/// One byte of a plane has a bit for this many pixels.
const PIXELS_PER_BYTE: usize = 8;
/// The distance in bytes from the start of one plane of a screen to the start of the next.
const SCREEN_PLANE_STRIDE: usize = 8192;

/// The offset of the hitbox in a sprite's chunk.
const HITBOX_OFFSET: usize = 4;
const HITBOX_EDGES: usize = 4;
/// The game's hitbox has 256 units to a pixel and a [`Sprite`]'s has 16, so they differ by this
/// factor.
const HITBOX_SCALE: i16 = 16;

/// The font is a sheet of coloured cells, so it is read and written as tiles.
const FONT_CELLS: TileChunk =
    TileChunk { format: OPAQUE_EGA, size: SMALL_TILE_SIZE, columns: 16, has_tail: false };

/// What a chunk of Keen 1 to 3 holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) enum Vorticons {
    Picture,
    Sprite,
    Font,
    /// A picture that fills the screen, and has no header.
    Screen,
    Text,
    Sound,
}

impl Coder for Vorticons {
    fn kind(&self) -> Kind {
        match self {
            Self::Picture | Self::Screen => Kind::Picture,
            Self::Sprite => Kind::Sprite,
            Self::Font => Kind::Font,
            Self::Text => Kind::Text,
            Self::Sound => Kind::SoundPc,
        }
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let data = stored.data()?;
        match self {
            Self::Picture => decode_picture(data).map(Asset::Picture),
            Self::Sprite => decode_sprite(data).map(Asset::Sprite),
            Self::Font => FONT_CELLS.read(stored),
            Self::Screen => decode_screen(data).map(Asset::Picture),
            Self::Text => Ok(Asset::Text(cell_text::decode(data))),
            Self::Sound => TimerSound::decode(data, SOUND_RATE).map(Asset::TimerSound),
        }
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let original = stored.original_data();
        let data = match (self, asset) {
            (Self::Picture, Asset::Picture(image)) => encode_with_header(image, &[], OPAQUE_EGA)?,
            (Self::Sprite, Asset::Sprite(sprite)) => {
                let hitbox = encode_hitbox(sprite, original)?;
                encode_with_header(&sprite.image, &hitbox, SPRITE_PLANES)?
            }
            (Self::Font, _) => return FONT_CELLS.write(asset, stored),
            (Self::Screen, Asset::Picture(image)) => encode_screen(image, original)?,
            (Self::Text, Asset::Text(_)) if stored.is_original(asset) => original.to_vec(),
            (Self::Text, Asset::Text(text)) => cell_text::encode(text)?,
            (Self::Sound, Asset::TimerSound(sound)) => sound.encode(),
            _ => return Err(stored.wrong_kind()),
        };
        Ok(stored.replace_chunk(data))
    }

    fn shape(&self, stored: StoredEntry<'_>) -> Option<Shape> {
        if !matches!(self, Self::Picture | Self::Sprite) {
            return None;
        }
        // A damaged or short chunk has no shape. Reading the asset reports that.
        let data = stored.data().ok()?;
        read_shape(&mut Reader::new(data)).ok()
    }
}

/// Reads the size that the chunk of a picture or a sprite starts with.
fn read_shape(reader: &mut Reader<'_>) -> Result<Shape> {
    let width = PIXELS_PER_BYTE * reader.number(2)?;
    let height = reader.number(2)?;
    Ok(Shape { video: Video::Ega, width, height, shifts: 1 })
}

fn decode_picture(data: &[u8]) -> Result<Image> {
    let mut reader = Reader::new(data);
    let Shape { width, height, .. } = read_shape(&mut reader)?;
    OPAQUE_EGA.decode(reader.rest(), width, height)
}

fn decode_sprite(data: &[u8]) -> Result<Sprite> {
    let mut reader = Reader::new(data);
    let Shape { width, height, .. } = read_shape(&mut reader)?;
    let edges = [reader.i16()?, reader.i16()?, reader.i16()?, reader.i16()?];
    let image = SPRITE_PLANES.decode(reader.rest(), width, height)?;
    Ok(Sprite { hitbox: Some(edges.map(|edge| edge / HITBOX_SCALE)), ..Sprite::new(image) })
}

/// Encodes the chunk of a picture or a sprite. For a picture, `hitbox` is empty.
fn encode_with_header(image: &Image, hitbox: &[u16], format: Planar) -> Result<Vec<u8>> {
    let planes = format.encode(image)?;
    let mut chunk = Vec::new();
    chunk.put(2, image.width() / PIXELS_PER_BYTE)?;
    chunk.put(2, image.height())?;
    chunk.extend(from_words(hitbox));
    chunk.extend(planes);
    Ok(chunk)
}

/// Converts a sprite's hitbox to the game's finer units. An edge that is not edited keeps its exact
/// value from the `original` chunk.
fn encode_hitbox(sprite: &Sprite, original: &[u8]) -> Result<Vec<u16>> {
    // A chunk that was absent or damaged has no hitbox to keep.
    let original_edges = Reader::at(original, HITBOX_OFFSET).words(HITBOX_EDGES);
    let mut edges = original_edges.unwrap_or_else(|_| vec![0; HITBOX_EDGES]);
    let Some(hitbox) = sprite.hitbox else { return Ok(edges) };

    for (edge, wanted) in edges.iter_mut().zip(hitbox) {
        if wanted == edge.cast_signed() / HITBOX_SCALE {
            continue;
        }
        let Some(scaled) = wanted.checked_mul(HITBOX_SCALE) else {
            let message = "each edge of the hitbox must lie from -128 to 127 pixels. Make the \
                hitbox smaller";
            return Err(Error::invalid(message));
        };
        *edge = scaled.cast_unsigned();
    }
    Ok(edges)
}

fn decode_screen(data: &[u8]) -> Result<Image> {
    let (width, height) = SCREEN;
    let plane_len = width / PIXELS_PER_BYTE * height;
    let mut planes = Vec::with_capacity(EGA_PLANES * plane_len);
    for plane in 0..EGA_PLANES {
        planes.extend(Reader::at(data, plane * SCREEN_PLANE_STRIDE).take(plane_len)?);
    }
    OPAQUE_EGA.decode(&planes, width, height)
}

/// Encodes a screen. The gaps between its planes keep the bytes of the `original` chunk.
fn encode_screen(image: &Image, original: &[u8]) -> Result<Vec<u8>> {
    let (width, height) = SCREEN;
    check_size(image, width, height)?;
    let planes = OPAQUE_EGA.encode(image)?;

    let mut data = original.to_vec();
    data.resize(EGA_PLANES * SCREEN_PLANE_STRIDE, 0);
    for (number, plane) in planes.chunks(planes.len() / EGA_PLANES).enumerate() {
        overwrite(&mut data, number * SCREEN_PLANE_STRIDE, plane)?;
    }
    Ok(data)
}
