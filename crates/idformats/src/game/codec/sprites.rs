//! Each family's way of storing a sprite.

use super::{Coder, Stored, Writes};
use crate::archive::vswap::PAGE_SIZE;
use crate::asset::dave::SpriteRecord;
use crate::asset::planar::{Planar, Video};
use crate::asset::{Asset, Sprite, sprite};
use crate::bytes::Reader;
use crate::engine::Shape;
use crate::{Kind, Result, TableKind};

/// Keen's: record `slot` of the size table in chunk `table` has its size and figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shifted {
    pub video: Video,
    pub table: usize,
    pub slot: usize,
}

impl Shifted {
    fn record(self, at: Stored<'_>) -> Result<&[u8]> {
        Ok(Reader::at(at.present(self.table)?, self.slot * sprite::RECORD_SIZE).rest())
    }

    /// The bytes that its record gives it.
    fn len(self, at: Stored<'_>) -> usize {
        self.shape(at)
            .map_or(0, |shape| Planar::masked(self.video).byte_len(shape.width, shape.height))
    }
}

impl Coder for Shifted {
    fn kind(&self) -> Kind {
        Kind::Sprite
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Sprite::decode_keen(self.record(at)?, at.head(self.len(at))?, self.video).map(Asset::Sprite)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Sprite(sprite) = asset else { return Err(at.wrong_kind()) };
        let (record, data) = sprite.encode_keen(self.record(at)?, self.video)?;
        let data = at.with_tail(data, self.len(at.original()));
        at.holds_with_record(data, self.table, self.slot, &record)
    }

    fn shape(&self, at: Stored<'_>) -> Option<Shape> {
        let record = Reader::new(self.record(at).ok()?).numbers(2, sprite::RECORD_SIZE / 2).ok()?;
        let width = record[0] * self.video.table_unit();
        Some(Shape { video: self.video, width, height: record[1], shifts: record[8] })
    }

    fn depth(&self) -> Option<usize> {
        Some(self.video.depth())
    }
}

/// Wolfenstein's.
pub(super) struct Posts;

impl Coder for Posts {
    fn kind(&self) -> Kind {
        Kind::Sprite
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        Ok(Asset::Sprite(Sprite::new(sprite::decode_posts(at.data()?)?)))
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Sprite(sprite) = asset else { return Err(at.wrong_kind()) };
        let page = sprite::encode_posts(&sprite.image)?;
        // Another tool's page may share pixels between columns, and so be smaller than ours. One
        // that starts at another column is drawn in another place.
        let differs = page.len() > PAGE_SIZE || page.get(..2) != at.old().get(..2);
        let keep = differs && !at.is_edit(asset);
        Ok(at.holds(if keep { at.old().to_vec() } else { page }))
    }
}

/// Dave 2's: one of many in a file, with its figures in the EXE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dave {
    pub number: usize,
}

impl Coder for Dave {
    fn kind(&self) -> Kind {
        Kind::Sprite
    }

    fn read(&self, at: Stored<'_>) -> Result<Asset> {
        let record = SpriteRecord::parse(at.table(TableKind::Sprites), self.number)?;
        record.decode(at.data()?).map(Asset::Sprite)
    }

    fn write(&self, asset: &Asset, at: Stored<'_>) -> Result<Writes> {
        let Asset::Sprite(sprite) = asset else { return Err(at.wrong_kind()) };
        let mut data = at.data()?.to_vec();
        let mut table = at.table(TableKind::Sprites).to_vec();
        SpriteRecord::encode(sprite, self.number, &mut data, &mut table)?;
        Ok(Writes { tables: [(TableKind::Sprites, table)].into(), ..at.holds(data) })
    }

    fn part(&self) -> Option<usize> {
        Some(self.number)
    }
}
