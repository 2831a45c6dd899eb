//! The art, the font and the tile properties in the EXE.
//!
//! The graphics header is followed by the pictures' records, the sprite table, the four planes of
//! the 8x8 tiles and pictures, and the sound bank.

use std::ops::Range;

use memchr::memmem;

use super::{FIRST_SPRITE, gameplay};
use crate::asset::dave::{NAME_OFFSET, SPRITE_STRIDE};
use crate::asset::latch::{PictureRecord, pair, pictures};
use crate::asset::planar::{Planar, Video, check_size};
use crate::asset::{Asset, Font, Image, Pixel, TileProperties, Tiles};
use crate::bytes::{Reader, from_words};
use crate::engine::region::{Contents, Item, Output, Program, Region, wrong_asset};
use crate::engine::{sound_bank, texts};
use crate::exe::{Memory, Patch};
use crate::{Error, Kind, Result};

/// The arrays `NORTH`, `SOUTH`, `EAST`, `WEST`, `ANIM` and `INTILE`.
const PROPERTIES: &[&str] = &["north", "south", "east", "west", "anim", "role"];
const PROPERTY_NAMES: &[u8] = b"NORTH\0SOUTH\0";
const FONT_HEIGHT: usize = 10;
const FONT_HEADER: usize = 770;

pub(super) fn find(program: &Program<'_>) -> Contents {
    let mut regions = art(program.now).unwrap_or_default();
    regions.extend(font(program.now));
    regions.extend(sound_bank::find(program, 140).map(|(region, _)| region));
    let tile_properties = properties(program.now);
    let table = tile_properties.iter().map(|(at, all)| at.saturating_sub(80)..at + all.bytes.len());
    regions.extend(texts::region(program, texts::near(program), table.collect()));
    let later = gameplay::region(program).into_iter().collect();
    Contents { regions, later, tile_properties, ..Contents::default() }
}

/// Four planes, each with every image.
#[derive(Clone, Copy)]
struct Latch {
    start: usize,
    plane: usize,
}

impl Latch {
    fn spans(self, offset: usize, len: usize) -> Option<[Range<usize>; 4]> {
        let start = |plane: usize| self.start + plane * self.plane + offset;
        (len > 0 && offset + len <= self.plane)
            .then(|| [0, 1, 2, 3].map(|i| start(i)..start(i) + len))
    }

    /// The image at `offset` in each plane, as the asset that `wrap` makes of it.
    fn region(
        self,
        memory: &Memory,
        offset: usize,
        (width, height): (usize, usize),
        wrap: impl FnOnce(Image) -> Item,
    ) -> Option<Region> {
        let format = Planar::opaque(Video::Ega);
        let spans = self.spans(offset, width / 8 * height)?;
        let planes: Vec<&[u8]> =
            spans.iter().map(|span| memory.bytes.get(span.clone())).collect::<Option<_>>()?;
        let item = wrap(format.decode(&planes.concat(), width, height).ok()?);
        let write = move |assets: &[&Asset], out: &mut Output<'_>| {
            let image = match assets[0] {
                Asset::Picture(image) => image.clone(),
                Asset::Tiles(tiles) => column(tiles)?,
                _ => return Err(wrong_asset()),
            };
            check_size(&image, width, height)?;
            for (span, plane) in spans.iter().zip(format.encode(&image)?.chunks(spans[0].len())) {
                out.patches.push(Patch::new(span.start, plane.to_vec()));
            }
            Ok(())
        };
        Some(Region::new(vec![item], write))
    }
}

/// 8x8 tiles below each other, which is how a plane holds them.
fn column(tiles: &Tiles) -> Result<Image> {
    let mut image = Image::filled(8, 8 * tiles.tiles.len(), Pixel::CLEAR);
    for (i, tile) in tiles.tiles.iter().enumerate() {
        let tile = tile.as_ref().ok_or_else(wrong_asset)?;
        check_size(tile, 8, 8)?;
        image.paste(0, 8 * i, tile);
    }
    Ok(image)
}

fn art(memory: &Memory) -> Option<Vec<Region>> {
    let long = |at: usize| Reader::at(&memory.bytes, at).number(4).ok();
    let names = memmem::find_iter(&memory.bytes, FIRST_SPRITE).take(16);
    let (header, sprites) =
        names.filter_map(|at| at.checked_sub(NAME_OFFSET)).find_map(|sprites| {
            let header = (sprites.saturating_sub(0x4000)..sprites)
                .rfind(|&at| long(at + 12) == Some(sprites - at))?;
            Some((header, sprites))
        })?;
    let start = (sprites + memory.word(header + 46)? * SPRITE_STRIDE).next_multiple_of(16);
    let latch = Latch { start, plane: long(header).filter(|&size| size <= 0xFFFF)? };

    let mut regions = Vec::new();
    let header_bytes = &memory.bytes[header..sprites];
    for PictureRecord { name, width, height, rows } in pictures(header_bytes, 40).ok()? {
        let offset = rows.start;
        let size = (width, height);
        let item = |image| Item {
            depth: Some(4),
            ..Item::new(&name, Kind::Picture, Asset::Picture(image))
        };
        regions.extend(latch.region(memory, offset, size, item));
    }
    let (count, first) = pair(header_bytes, 16).ok()?;
    regions.extend(latch.region(memory, first, (8, 8 * count), |image| {
        let tiles = (0..count).map(|i| Some(image.crop(0, 8 * i, 8, 8))).collect();
        let asset = Asset::Tiles(Tiles { size: 8, columns: 16, tiles });
        Item { depth: Some(4), ..Item::new("8x8", Kind::Tiles, asset) }
    }));
    Some(regions)
}

/// Each glyph has an outline and then the letter. They are read as a font of twice the height.
fn font(memory: &Memory) -> Option<Region> {
    let opening =
        from_words(&[&[FONT_HEIGHT as u16][..], &[0; 32], &[FONT_HEADER as u16]].concat());
    let start = memmem::find(&memory.bytes, &opening)?;
    let mut chunk = memory.bytes[start..memory.bytes.len().min(start + 0xFFFF)].to_vec();
    chunk[0] *= 2;
    let stacked = Font::decode(&chunk, 1).ok()?;
    let room = stacked.encode(1).ok()?.len();
    let merged = |glyph: &Image| {
        let bit = |x, y| glyph.pixel(x, y).color;
        Image::from_fn(glyph.width(), FONT_HEIGHT, |x, y| {
            Pixel::opaque(bit(x, y) | bit(x, FONT_HEIGHT + y) << 1)
        })
    };
    let font = Font { glyphs: stacked.glyphs.iter().map(merged).collect() };
    let item = Item { depth: Some(2), ..Item::new("font", Kind::Font, Asset::Font(font)) };
    Some(Region::at(start, item, move |asset| {
        let Asset::Font(font) = asset else { return Err(wrong_asset()) };
        let stack = |glyph: &Image| {
            check_font_height(glyph.height())?;
            let bit = |x, y: usize| glyph.pixel(x, y % FONT_HEIGHT).color >> (y / FONT_HEIGHT) & 1;
            Ok(Image::from_fn(glyph.width(), 2 * FONT_HEIGHT, |x, y| Pixel::opaque(bit(x, y))))
        };
        let mut chunk =
            Font { glyphs: font.glyphs.iter().map(stack).collect::<Result<_>>()? }.encode(1)?;
        chunk[0] /= 2;
        if chunk.len() > room {
            let message = format!(
                "the font takes {} bytes, and there is room for {room}. Erase a glyph, or narrow \
                 one to 8 pixels",
                chunk.len()
            );
            return Err(Error::engine(chunk.len(), room, message));
        }
        Ok(chunk)
    }))
}

/// The game's code is written for glyphs of one height.
fn check_font_height(height: usize) -> Result<()> {
    if height == FONT_HEIGHT {
        return Ok(());
    }
    let message = format!(
        "its glyphs are {height} pixels high, and in this game they must be {FONT_HEIGHT}. Give \
         the font its former size"
    );
    Err(Error::invalid(message))
}

/// The numbers of tiles and arrays, the arrays' offsets, their names' offsets, and the names.
fn properties(memory: &Memory) -> Option<(usize, TileProperties)> {
    let block =
        memmem::find(&memory.bytes, PROPERTY_NAMES)?.checked_sub(4 + 4 * PROPERTIES.len())?;
    let header = Reader::at(&memory.bytes, block).numbers(2, 2 + PROPERTIES.len()).ok()?;
    let (&[tiles, arrays], offsets) = header.split_first_chunk()?;
    let adjoin = offsets.windows(2).all(|pair| pair[0] + tiles == pair[1]);
    let start = (arrays == PROPERTIES.len() && adjoin).then(|| block + offsets[0])?;
    Some((
        start,
        TileProperties::single(
            PROPERTIES,
            1,
            memory.bytes.get(start..start + arrays * tiles)?.to_vec(),
        ),
    ))
}
