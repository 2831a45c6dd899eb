//! Assets to chunks. [`read`](super::read) is the way there.

use std::collections::BTreeMap;

use super::entry::Codec;
use super::read::{INTRO_SIZE, SPRITE_TABLE, decode_level};
use super::{Entry, Game, level_limits};
use crate::archive::Changes;

use crate::archive::vswap::PAGE_SIZE;
use crate::asset::planar::{Planar, Video, check_size};
use crate::asset::{
    AdlibSound, Asset, DigitalSound, Image, Level, TileProperties, Tiles, dave, sprite, text,
};
use crate::bytes::{Put, Reader, overwrite, to_words};
use crate::error::figure;
use crate::{Error, Format, Result, State, TableKind};

const SCREEN: (usize, usize) = (320, 200);

/// A set of edits to a [`Game`]. What the engine could not take is refused, here or when packing.
#[derive(Debug)]
pub struct Editor<'a> {
    pub(super) game: &'a Game,
    /// For each archive, the chunks that differ from the original.
    pub(super) changes: Vec<Changes>,
    /// Tables that are edited directly. A game has one of each kind.
    pub(super) tables: BTreeMap<TableKind, Vec<u8>>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(game: &'a Game) -> Self {
        Self { game, changes: vec![Changes::new(); game.archives.len()], tables: BTreeMap::new() }
    }

    /// Gives an entry new content; the size tables follow. Returns warnings about it.
    ///
    /// The asset is encoded even if it is the old one, which may give other bytes for the same
    /// pixels. After an error the entry is as it was.
    pub fn set(&mut self, entry: &Entry, asset: &Asset) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let chunks = self.encode(entry, asset, &mut warnings);
        for (index, data) in
            chunks.map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))?
        {
            if self.game.archives[entry.archive].chunk(index) == Some(&data) {
                self.changes[entry.archive].remove(&index);
            } else {
                self.changes[entry.archive].insert(index, data);
            }
        }
        Ok(warnings)
    }

    /// Replaces Keen's tile properties with a changed copy of [`Game::tile_properties`].
    pub fn set_tile_properties(&mut self, properties: &TileProperties) -> Result<()> {
        if self.game.tile_properties().is_none_or(|old| old.bytes.len() != properties.bytes.len()) {
            return Err(Error::invalid("the tile properties are another game's"));
        }
        self.tables.insert(TableKind::TileProperties, properties.bytes.clone());
        Ok(())
    }

    /// A chunk as it stands after the edits so far.
    pub(super) fn current(&self, entry: &Entry, index: usize) -> Option<&[u8]> {
        let changed = self.changes[entry.archive].get(&index).map(Vec::as_slice);
        changed.or_else(|| self.game.archives[entry.archive].chunk(index))
    }

    /// The size table in chunk `table`, with one record replaced.
    fn with_record(
        &self,
        entry: &Entry,
        table: usize,
        slot: usize,
        record: &[u8],
    ) -> Result<(usize, Vec<u8>)> {
        let mut bytes = self.current(entry, table).unwrap_or_default().to_vec();
        overwrite(&mut bytes, slot * record.len(), record)?;
        Ok((table, bytes))
    }

    /// The chunks that the asset becomes, by number.
    fn encode(
        &mut self,
        entry: &Entry,
        asset: &Asset,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(usize, Vec<u8>)>> {
        let game = self.game;
        let archive = game.own(entry)?;
        let stored = archive.chunk(entry.index);
        let old = stored.unwrap_or_default();
        // What the game shipped with is never refused.
        let edited = || game.read(entry).ok().as_ref() != Some(asset);
        let data = match (entry.codec, asset) {
            (Codec::Raw, _)
                if archive.format == Format::Maps
                    || (entry.state == State::Derived && stored.is_none()) =>
            {
                return Err(Error::invalid("it cannot be replaced with raw bytes"));
            }
            (Codec::Raw, Asset::Raw(data)) => data.clone(),
            (Codec::Picture { format, table, slot, .. }, Asset::Picture(image)) => {
                let data = format.encode(image)?;
                let old_size =
                    Reader::at(archive.chunk(table).unwrap_or_default(), 4 * slot).numbers(2, 2)?;
                check_picture(
                    image,
                    format.video,
                    (old_size[0] * format.video.table_unit(), old_size[1]),
                    warnings,
                )?;
                let mut record = Vec::new();
                record.put(2, image.width() / format.video.table_unit())?;
                record.put(2, image.height())?;
                return Ok(vec![
                    (entry.index, data),
                    self.with_record(entry, table, slot, &record)?,
                ]);
            }
            (Codec::Sprite { video, slot }, Asset::Sprite(sprite)) => {
                let table = self.current(entry, SPRITE_TABLE).unwrap_or_default();
                let (record, data) = sprite
                    .encode_keen(Reader::at(table, slot * sprite::RECORD_SIZE).rest(), video)?;
                return Ok(vec![
                    (entry.index, data),
                    self.with_record(entry, SPRITE_TABLE, slot, &record)?,
                ]);
            }
            (Codec::TileChunk { format, size, .. }, Asset::Tiles(tiles)) => {
                let count =
                    stored.map_or(tiles.tiles.len(), |old| old.len() / format.byte_len(size, size));
                let tiles = encode_tiles(tiles, format, size, count, |_| true)?;
                tiles.into_iter().flat_map(|(_, bytes)| bytes).collect()
            }
            (Codec::TileRun { format }, Asset::Tiles(tiles)) => {
                let tiles = encode_tiles(tiles, format, 16, entry.count, |i| {
                    archive.chunk(entry.index + i).is_some()
                })?;
                return Ok(tiles.into_iter().map(|(i, bytes)| (entry.index + i, bytes)).collect());
            }
            (Codec::Font { depth }, Asset::Font(font)) => font.encode(depth)?,
            (Codec::Text, Asset::Text(text)) => text::encode(text, old)?,
            (Codec::Wall, Asset::Picture(image)) => sprite::encode_wall(image)?,
            (Codec::PostSprite, Asset::Sprite(sprite)) => {
                let page = sprite::encode_posts(&sprite.image)?;
                // Another tool's page may share pixels between columns, and so be smaller than ours.
                if page.len() > PAGE_SIZE && !edited() { old.to_vec() } else { page }
            }
            (Codec::PcSound, Asset::PcSound(sound)) => {
                edited().then(|| sound.check()).transpose()?;
                sound.encode(old)?
            }
            (Codec::AdlibSound, Asset::AdlibSound(sound)) => {
                edited().then(|| sound.check(AdlibSound::decode(old).ok().as_ref())).transpose()?;
                sound.encode(old)?
            }
            (Codec::DigitalSound, Asset::DigitalSound(sound)) => {
                check_duration(sound.0.len(), old.len())?;
                sound.0.clone()
            }
            (Codec::Music, Asset::Music(song)) => {
                song.at_rate(game.family().music_rate()).encode(old.len())?
            }
            (Codec::Level | Codec::DaveLevel, Asset::Level(level)) => {
                self.encode_level(entry, level, entry.codec == Codec::DaveLevel, warnings)?
            }
            (Codec::Plane { plane, dave }, Asset::Raw(bytes)) => {
                let mut level =
                    decode_level(self.current(entry, entry.index).unwrap_or_default(), dave)?;
                let words = level.plane_mut(plane).unwrap_or_default();
                if bytes.len() != 2 * words.len() {
                    let (found, allowed) = (bytes.len(), 2 * words.len());
                    let message = format!(
                        "it has {} bytes, and this plane has exactly {}",
                        figure(found),
                        figure(allowed)
                    );
                    return Err(Error::engine(found, allowed, message));
                }
                words.copy_from_slice(&to_words(bytes));
                self.encode_level(entry, &level, dave, warnings)?
            }
            (Codec::DavePicture, Asset::Picture(image)) => dave::encode_picture(image, old)?,
            (Codec::DaveIntro, Asset::Picture(image)) => {
                check_size(image, INTRO_SIZE.0, INTRO_SIZE.1)?;
                Planar::opaque(Video::Ega).encode(image)?
            }
            (Codec::DaveSprite { number }, Asset::Sprite(sprite)) => {
                let mut data = self.current(entry, 0).unwrap_or_default().to_vec();
                let original = || {
                    archive
                        .table(TableKind::Sprites)
                        .map(|table| table.bytes.clone())
                        .unwrap_or_default()
                };
                let table = self.tables.entry(TableKind::Sprites).or_insert_with(original);
                dave::SpriteRecord::encode(sprite, number, &mut data, table)?;
                data
            }
            _ => {
                return Err(Error::invalid(format!(
                    "it holds a {:?}, and this asset is none",
                    entry.kind()
                )));
            }
        };
        Ok(vec![(entry.index, data)])
    }

    fn encode_level(
        &self,
        entry: &Entry,
        level: &Level,
        dave: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<u8>> {
        let old = self.game.archives[entry.archive].chunk(entry.index);
        let old_level = old.and_then(|old| decode_level(old, dave).ok());
        if old_level.as_ref() != Some(level) {
            warnings.extend(level_limits::check(self.game, entry, level, old_level.as_ref())?);
        }
        if dave { dave::encode_level(level, old.unwrap_or_default()) } else { level.encode(old) }
    }
}

fn check_picture(
    image: &Image,
    video: Video,
    old: (usize, usize),
    warnings: &mut Vec<String>,
) -> Result<()> {
    let (width, height) = (image.width(), image.height());
    if video == Video::Vga && old == SCREEN {
        return check_size(image, SCREEN.0, SCREEN.1);
    }
    if width > old.0.max(SCREEN.0) || height > old.1.max(SCREEN.1) {
        warnings
            .push(format!("it is {width}x{height}, which is larger than the screen of 320x200"));
    }
    Ok(())
}

/// The bytes of each tile that exists, with its number.
fn encode_tiles(
    tiles: &Tiles,
    format: Planar,
    size: usize,
    count: usize,
    existed: impl Fn(usize) -> bool,
) -> Result<Vec<(usize, Vec<u8>)>> {
    if tiles.tiles.len() != count {
        let found = tiles.tiles.len();
        return Err(Error::engine(
            found,
            count,
            format!("there are {found} tiles; the engine needs exactly {count}"),
        ));
    }
    let (mut encoded, mut faults) = (Vec::new(), Vec::new());
    for (i, tile) in tiles.tiles.iter().enumerate() {
        let bytes = match tile {
            Some(image) => check_size(image, size, size).and_then(|()| format.encode(image)),
            None if existed(i) => Err(Error::invalid(
                "it cannot become sparse, since levels may use it. Give it a colour",
            )),
            None => continue,
        };
        match bytes {
            Ok(bytes) => encoded.push((i, bytes)),
            Err(error) => {
                faults.push(Error::new(error.kind(), format!("tile {i}: {}", error.message())))
            }
        }
    }
    faults.truncate(20);
    Error::gather(faults).map(|()| encoded)
}

/// A mod for a source port may already be over the limit.
fn check_duration(len: usize, old_len: usize) -> Result<()> {
    let allowed = DigitalSound::MAX_LEN;
    if len <= allowed || old_len > allowed {
        return Ok(());
    }
    let seconds = |len: usize| len as f64 / f64::from(DigitalSound::RATE);
    let message = format!(
        "it lasts {:.2} seconds, and {:.2} seconds fit. Shorten it",
        seconds(len),
        seconds(allowed)
    );
    Err(Error::engine(len, allowed, message))
}
