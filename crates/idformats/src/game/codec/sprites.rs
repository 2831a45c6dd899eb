//! Coders for sprites, which each family of games stores in its own way.

use super::{Coder, Encoded, RecordPlace, StoredEntry};
use crate::archive::vswap::PAGE_SIZE;
use crate::asset::dave::SpriteRecord;
use crate::asset::planar::{Planar, Video};
use crate::asset::sprite::Canvas;
use crate::asset::{Asset, Sprite, sprite};
use crate::bytes::Reader;
use crate::engine::Shape;
use crate::{Kind, Result, TableKind};

/// A sprite in a graphics archive, as Keen has them. Its chunk holds only pixels. Its record in a
/// size table holds its size, origin, hitbox and number of shifted copies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct KeenSprite {
    pub video: Video,
    pub record: RecordPlace,
}

impl KeenSprite {
    /// The size table from the start of this sprite's record on.
    fn record_bytes(self, stored: StoredEntry<'_>) -> Result<&[u8]> {
        let table = stored.required_chunk(self.record.table_chunk)?;
        Ok(Reader::at(table, self.record.number * sprite::RECORD_SIZE).rest())
    }

    /// The number of bytes that the pixels take according to the record, or 0 without a record.
    fn pixels_len(self, stored: StoredEntry<'_>) -> usize {
        let Some(shape) = self.shape(stored) else { return 0 };
        Planar::masked(self.video).byte_len(shape.width, shape.height)
    }
}

impl Coder for KeenSprite {
    fn kind(&self) -> Kind {
        Kind::Sprite
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let record = self.record_bytes(stored)?;
        let pixels = stored.data_without_tail(self.pixels_len(stored))?;
        Sprite::decode_keen(record, pixels, self.video).map(Asset::Sprite)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Sprite(sprite) = asset else { return Err(stored.wrong_kind()) };
        let encoded = if stored.entry.is_in_files() {
            sprite.encode_keen(self.record_bytes(stored)?, self.video)?
        } else {
            sprite.encode_added_keen(self.video)?
        };
        let data = stored.with_original_tail(encoded.chunk, self.pixels_len(stored.original()));
        stored.replace_chunk_and_record(data, self.record, &encoded.record)
    }

    fn shape(&self, stored: StoredEntry<'_>) -> Option<Shape> {
        // A damaged or short size table gives no shape. Reading the sprite reports that.
        let record = self.record_bytes(stored).ok()?;
        let fields = Reader::new(record).numbers(2, sprite::RECORD_SIZE / 2).ok()?;
        let [width_in_units, height, .., shifts] = fields[..] else { return None };
        let width = width_in_units * self.video.table_unit();
        Some(Shape { video: self.video, width, height, shifts })
    }

    fn depth(&self) -> Option<usize> {
        Some(self.video.depth())
    }
}

/// A sprite in Wolfenstein's VSWAP file, which is stored as vertical runs of pixels called posts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct WolfensteinSprite(pub Canvas);

impl WolfensteinSprite {
    /// The bytes at the start of a page, which give the number of the sprite's leftmost column.
    fn left_column(page: &[u8]) -> Option<&[u8; 2]> {
        page.first_chunk()
    }
}

impl Coder for WolfensteinSprite {
    fn kind(&self) -> Kind {
        Kind::Sprite
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let image = sprite::decode_vswap_sprite(stored.data()?, self.0)?;
        Ok(Asset::Sprite(Sprite::new(image)))
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Sprite(sprite) = asset else { return Err(stored.wrong_kind()) };
        let page = sprite::encode_vswap_sprite(&sprite.image, self.0)?;
        let original = stored.original_data();

        // An unedited sprite keeps its page where ours would behave differently. Another tool may
        // have shared pixels between columns, so that its page fits where ours does not. And a page
        // that starts at another column is drawn in another place.
        let behaves_differently =
            page.len() > PAGE_SIZE || Self::left_column(&page) != Self::left_column(original);
        if behaves_differently && stored.is_original(asset) {
            return Ok(stored.replace_chunk(original.to_vec()));
        }
        Ok(stored.replace_chunk(page))
    }

    fn canvas(&self) -> Option<Canvas> {
        Some(self.0)
    }
}

/// A sprite of Dave 2. It shares a file with many others, and its record lies in the EXE.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct DaveSprite {
    /// The number of the sprite's record in the EXE's table.
    pub number: usize,
}

impl Coder for DaveSprite {
    fn kind(&self) -> Kind {
        Kind::Sprite
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let record = SpriteRecord::parse(stored.table(TableKind::Sprites), self.number)?;
        record.decode(stored.data()?).map(Asset::Sprite)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Sprite(sprite) = asset else { return Err(stored.wrong_kind()) };
        let mut data = stored.data()?.to_vec();
        let mut table = stored.table(TableKind::Sprites).to_vec();
        SpriteRecord::encode(sprite, self.number, &mut data, &mut table)?;

        let mut encoded = stored.replace_chunk(data);
        encoded.tables.insert(TableKind::Sprites, table);
        Ok(encoded)
    }

    fn part(&self) -> Option<usize> {
        Some(self.number)
    }
}
