//! Coders for pictures, walls and fonts.

use super::{Coder, Encoded, RecordPlace, StoredEntry};
use crate::asset::planar::{Planar, SCREEN, Video, check_size};
use crate::asset::sprite::Canvas;
use crate::asset::{Asset, Font, dave, intro, sprite};
use crate::bytes::{Put, Reader};
use crate::engine::Shape;
use crate::{Kind, Result};

/// A picture in a graphics archive. Its chunk holds only pixels, and a size table holds its size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct Picture {
    pub format: Planar,
    pub record: RecordPlace,
    /// The chunk that holds the picture's colours, if it does not use the game's palette.
    pub palette_chunk: Option<usize>,
}

impl Picture {
    /// A record in the size table is a u16 width and a u16 height.
    const RECORD_SIZE: usize = 4;

    /// Reads the picture's size from its record.
    fn read_shape(self, stored: StoredEntry<'_>) -> Result<Shape> {
        let table = stored.required_chunk(self.record.table_chunk)?;
        let mut record = Reader::at(table, Self::RECORD_SIZE * self.record.number);
        let video = self.format.video;
        let width = record.number(2)? * video.table_unit();
        let height = record.number(2)?;
        Ok(Shape { video, width, height, shifts: 1 })
    }
}

impl Coder for Picture {
    fn kind(&self) -> Kind {
        if self.format.is_masked() { Kind::MaskedPicture } else { Kind::Picture }
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let Shape { width, height, .. } = self.read_shape(stored)?;
        let pixels = stored.data_without_tail(self.format.byte_len(width, height))?;
        self.format.decode(pixels, width, height).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Picture(image) = asset else { return Err(stored.wrong_kind()) };
        let mut data = self.format.encode(image)?;
        if stored.entry.is_in_files() {
            let Shape { width, height, .. } = self.read_shape(stored.original())?;
            data = stored.with_original_tail(data, self.format.byte_len(width, height));
            // A VGA picture that fills the screen must keep its size.
            if self.format.video == Video::Vga && (width, height) == SCREEN {
                check_size(image, width, height)?;
            }
        }

        let mut record = Vec::new();
        record.put(2, image.width() / self.format.video.table_unit())?;
        record.put(2, image.height())?;
        stored.replace_chunk_and_record(data, self.record, &record)
    }

    fn shape(&self, stored: StoredEntry<'_>) -> Option<Shape> {
        // A damaged size table gives no shape. Reading the picture reports the damage.
        self.read_shape(stored).ok()
    }

    fn depth(&self) -> Option<usize> {
        Some(self.format.video.depth())
    }
}

/// A wall in Wolfenstein's VSWAP file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct Wall(pub Canvas);

impl Coder for Wall {
    fn kind(&self) -> Kind {
        Kind::Wall
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        sprite::decode_wall(stored.data()?, self.0).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Picture(image) = asset else { return Err(stored.wrong_kind()) };
        Ok(stored.replace_chunk(sprite::encode_wall(image, self.0)?))
    }

    fn canvas(&self) -> Option<Canvas> {
        Some(self.0)
    }
}

/// A picture of Dave 2, which has a file of its own.
pub(super) struct DavePicture;

impl Coder for DavePicture {
    fn kind(&self) -> Kind {
        Kind::Picture
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        dave::decode_picture(stored.data()?).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Picture(image) = asset else { return Err(stored.wrong_kind()) };
        Ok(stored.replace_chunk(dave::encode_picture(image, stored.original_data())?))
    }
}

/// The picture of Dave 2's intro, which has a fixed size and no header.
pub(super) struct DaveIntro;

impl DaveIntro {
    const FORMAT: Planar = Planar::opaque(Video::Ega);
    const WIDTH: usize = 256;
    const HEIGHT: usize = 64;
    /// An EGA pixel takes half a byte.
    const BYTE_LEN: usize = Self::WIDTH * Self::HEIGHT / 2;
}

impl Coder for DaveIntro {
    fn kind(&self) -> Kind {
        Kind::Picture
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        let pixels = stored.data_without_tail(Self::BYTE_LEN)?;
        Self::FORMAT.decode(pixels, Self::WIDTH, Self::HEIGHT).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Picture(image) = asset else { return Err(stored.wrong_kind()) };
        check_size(image, Self::WIDTH, Self::HEIGHT)?;
        let data = stored.with_original_tail(Self::FORMAT.encode(image)?, Self::BYTE_LEN);
        Ok(stored.replace_chunk(data))
    }
}

/// One of the two large words in Keen's intro, as a picture in black and white.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct IntroWord(pub intro::Word);

impl Coder for IntroWord {
    fn kind(&self) -> Kind {
        Kind::Picture
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        intro::decode(stored.data()?).map(Asset::Picture)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Picture(image) = asset else { return Err(stored.wrong_kind()) };
        // The chunk has a raw entry too, whose bytes an unchanged picture must not alter.
        if stored.read().is_ok_and(|current| current == *asset) {
            return Ok(Encoded::default());
        }
        Ok(stored.replace_chunk(intro::encode(image, self.0)?))
    }

    fn depth(&self) -> Option<usize> {
        Some(1)
    }
}

/// A font in a graphics archive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::game) struct Glyphs {
    /// The number of bits in a pixel.
    pub depth: usize,
}

impl Coder for Glyphs {
    fn kind(&self) -> Kind {
        Kind::Font
    }

    fn read(&self, stored: StoredEntry<'_>) -> Result<Asset> {
        Font::decode(stored.data()?, self.depth).map(Asset::Font)
    }

    fn write(&self, asset: &Asset, stored: StoredEntry<'_>) -> Result<Encoded> {
        let Asset::Font(font) = asset else { return Err(stored.wrong_kind()) };
        Ok(stored.replace_chunk(font.encode(self.depth)?))
    }

    fn depth(&self) -> Option<usize> {
        Some(self.depth)
    }
}
