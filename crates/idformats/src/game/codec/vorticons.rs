//! The assets of Keen 1 to 3.

use super::images::TileChunk;
use super::{Coder, Stored, Writes};
use crate::asset::dave::SPRITE_PLANES;
use crate::asset::planar::{Planar, SCREEN, Video, check_size};
use crate::asset::{Asset, Image, Sprite, TimerSound, cell_text};
use crate::bytes::{Put, Reader, from_words, overwrite};
use crate::engine::Shape;
use crate::engine::vorticons::SOUND_RATE;
use crate::{Error, Kind, Result};

/// A screen's planes lie this far apart.
const SCREEN_PLANE: usize = 8192;
/// The hitbox has 256 units to a pixel, and a [`Sprite`] 16.
const FINER: i16 = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Vorticons {
    Picture,
    Sprite,
    /// A sheet of coloured cells, which is read as tiles.
    Font,
    Screen,
    Text,
    Sound,
}

fn opaque() -> Planar {
    Planar::opaque(Video::Ega)
}

fn cells() -> TileChunk {
    TileChunk { format: opaque(), size: 8, columns: 16, has_tail: false }
}

/// The size that a picture's or sprite's chunk starts with.
fn size(reader: &mut Reader<'_>) -> Result<(usize, usize)> {
    Ok((8 * reader.number(2)?, reader.number(2)?))
}

fn sized(image: &Image, figures: &[u16], format: Planar) -> Result<Vec<u8>> {
    let planes = format.encode(image)?;
    let mut chunk = Vec::new();
    chunk.put(2, image.width() / 8)?;
    chunk.put(2, image.height())?;
    Ok([chunk, from_words(figures), planes].concat())
}

/// An edge that is not edited keeps its finer digits.
fn hitbox(sprite: &Sprite, old: &[u8]) -> Result<Vec<u16>> {
    let edge = |(i, old): (usize, u16)| match sprite.hitbox.map(|edges| edges[i]) {
        Some(new) if new != old.cast_signed() / FINER => {
            new.checked_mul(FINER).map(i16::cast_unsigned)
        }
        _ => Some(old),
    };
    let edges = Reader::at(old, 4).words(4).unwrap_or(vec![0; 4]).into_iter().enumerate().map(edge);
    edges.collect::<Option<_>>().ok_or_else(|| {
        Error::invalid("its hitbox must lie from -128 to 127 pixels. Make it smaller")
    })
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

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        let data = at.data()?;
        let reader = &mut Reader::new(at.data()?);
        Ok(match self {
            Self::Picture => {
                let (width, height) = size(reader)?;
                Asset::Picture(opaque().decode(reader.rest(), width, height)?)
            }
            Self::Sprite => {
                let (width, height) = size(reader)?;
                let edges = [reader.i16()?, reader.i16()?, reader.i16()?, reader.i16()?];
                let image = SPRITE_PLANES.decode(reader.rest(), width, height)?;
                Asset::Sprite(Sprite {
                    hitbox: Some(edges.map(|edge| edge / FINER)),
                    ..Sprite::new(image)
                })
            }
            Self::Font => cells().read(at)?,
            Self::Screen => {
                let plane = |i| Reader::at(data, i * SCREEN_PLANE).take(SCREEN.0 / 8 * SCREEN.1);
                let planes = (0..4).map(plane).collect::<Result<Vec<_>>>()?.concat();
                Asset::Picture(opaque().decode(&planes, SCREEN.0, SCREEN.1)?)
            }
            Self::Text => Asset::Text(cell_text::decode(data)),
            Self::Sound => Asset::TimerSound(TimerSound::decode(data, SOUND_RATE)?),
        })
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        Ok(at.holds(match (self, asset) {
            (Self::Picture, Asset::Picture(image)) => sized(image, &[], opaque())?,
            (Self::Sprite, Asset::Sprite(sprite)) => {
                sized(&sprite.image, &hitbox(sprite, at.old())?, SPRITE_PLANES)?
            }
            (Self::Font, _) => return cells().write(asset, at),
            (Self::Screen, Asset::Picture(image)) => {
                check_size(image, SCREEN.0, SCREEN.1)?;
                let planes = opaque().encode(image)?;
                let mut data = at.old().to_vec();
                data.resize(4 * SCREEN_PLANE, 0);
                for (i, plane) in planes.chunks(planes.len() / 4).enumerate() {
                    overwrite(&mut data, i * SCREEN_PLANE, plane)?;
                }
                data
            }
            (Self::Text, Asset::Text(_)) if !at.is_edit(asset) => at.old().to_vec(),
            (Self::Text, Asset::Text(text)) => cell_text::encode(text)?,
            (Self::Sound, Asset::TimerSound(sound)) => sound.encode(),
            _ => return Err(at.wrong_kind()),
        }))
    }

    fn shape(&self, at: Stored<'_>) -> Option<Shape> {
        let (width, height) = size(&mut Reader::new(at.data().ok()?)).ok()?;
        matches!(self, Self::Picture | Self::Sprite).then_some(Shape {
            video: Video::Ega,
            width,
            height,
            shifts: 1,
        })
    }
}
