//! Chunks to assets. [`editor`](super::editor) is the way back.

use super::entry::Codec;
use super::{Content, Entry, Game};
use crate::asset::planar::{Planar, Video};
use crate::asset::{
    AdlibSound, Asset, DigitalSound, Font, Level, Music, PcSound, Sprite, TileProperties, Tiles,
    dave, sprite, text,
};
use crate::bytes::{Reader, from_words};
use crate::detect::layout::SHEET_COLUMNS;
use crate::{Archive, Chunk, Error, Result, TableKind, limits};

pub(super) const SPRITE_TABLE: usize = 2;
pub(super) const INTRO_SIZE: (usize, usize) = (256, 64);

impl Game {
    /// Decodes an entry. It fails if the entry is not present or does not parse as its kind.
    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        self.decode(entry).map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))
    }

    /// What Keen's tiles do, if the game has such a table.
    pub fn tile_properties(&self) -> Option<TileProperties> {
        let table =
            self.archives.iter().find_map(|archive| archive.table(TableKind::TileProperties))?;
        TileProperties::new(self.contents.iter().find_map(Content::tile_counts)?, &table.bytes)
    }

    fn decode(&self, entry: &Entry) -> Result<Asset> {
        let archive = self.own(entry)?;
        let data = || present(archive, entry.index);
        Ok(match entry.codec {
            Codec::Raw => Asset::Raw(data()?.to_vec()),
            Codec::Picture { format, table, slot, .. } => {
                let mut size = Reader::at(present(archive, table)?, 4 * slot);
                Asset::Picture(format.decode(
                    data()?,
                    size.number(2)? * format.video.table_unit(),
                    size.number(2)?,
                )?)
            }
            Codec::Sprite { video, slot } => {
                let record =
                    Reader::at(present(archive, SPRITE_TABLE)?, slot * sprite::RECORD_SIZE);
                Asset::Sprite(Sprite::decode_keen(record.rest(), data()?, video)?)
            }
            Codec::TileChunk { format, size, columns } => {
                let tiles = data()?.chunks(format.byte_len(size, size)).map(Some);
                Asset::Tiles(decode_tiles(tiles, format, size, columns)?)
            }
            Codec::TileRun { format } => {
                let tiles = archive.chunks[entry.index..][..entry.count].iter().map(Chunk::data);
                Asset::Tiles(decode_tiles(tiles, format, 16, SHEET_COLUMNS)?)
            }
            Codec::Font { depth } => Asset::Font(Font::decode(data()?, depth)?),
            Codec::Text => Asset::Text(text::decode(data()?)),
            Codec::Wall => Asset::Picture(sprite::decode_wall(data()?)?),
            Codec::PostSprite => Asset::Sprite(Sprite::new(sprite::decode_posts(data()?)?)),
            Codec::PcSound => Asset::PcSound(PcSound::decode(data()?)?),
            Codec::AdlibSound => Asset::AdlibSound(AdlibSound::decode(data()?)?),
            Codec::DigitalSound => Asset::DigitalSound(DigitalSound(data()?.to_vec())),
            Codec::Music => Asset::Music(Music::decode(data()?, self.family().music_rate())?),
            Codec::Level => Asset::Level(decode_level(data()?, false)?),
            Codec::DaveLevel => Asset::Level(decode_level(data()?, true)?),
            Codec::Plane { plane, dave } => Asset::Raw(from_words(
                decode_level(data()?, dave)?.plane(plane).unwrap_or_default(),
            )),
            Codec::DavePicture => Asset::Picture(dave::decode_picture(data()?)?),
            Codec::DaveIntro => Asset::Picture(Planar::opaque(Video::Ega).decode(
                data()?,
                INTRO_SIZE.0,
                INTRO_SIZE.1,
            )?),
            Codec::DaveSprite { number } => {
                let table = archive.table(TableKind::Sprites).map(|table| &table.bytes[..]);
                Asset::Sprite(
                    dave::SpriteRecord::parse(table.unwrap_or_default(), number)?.decode(data()?)?,
                )
            }
        })
    }
}

fn present(archive: &Archive, index: usize) -> Result<&[u8]> {
    match archive.chunks.get(index) {
        Some(Chunk::Present(data)) => Ok(data),
        Some(Chunk::Damaged(error)) => Err(error.clone()),
        _ => Err(Error::unsupported("nothing is stored there")),
    }
}

pub(super) fn decode_level(data: &[u8], dave: bool) -> Result<Level> {
    if dave { dave::decode_level(data) } else { Level::decode(data) }
}

fn decode_tiles<'a>(
    tiles: impl ExactSizeIterator<Item = Option<&'a [u8]>>,
    format: Planar,
    size: usize,
    columns: usize,
) -> Result<Tiles> {
    if tiles.len() == 0 {
        return Err(Error::damaged("it holds no whole tile"));
    }
    limits::check(tiles.len().next_multiple_of(columns) * size * size, limits::PIXELS, "pixels")?;
    let tiles = tiles.map(|tile| tile.map(|bytes| format.decode(bytes, size, size)).transpose());
    Ok(Tiles { size, columns, tiles: tiles.collect::<Result<_>>()? })
}
