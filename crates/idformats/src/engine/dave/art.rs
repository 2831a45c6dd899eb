//! Finds the pictures and the 8x8 tiles in Dave 2's EXE.
//!
//! The EXE has these one after another: the graphics header, the pictures' records, the sprite
//! table, the latch and the sound bank. The latch is four EGA planes, and each plane has its part
//! of every 8x8 tile and picture.
//!
//! | Offset in the header | Holds |
//! | --- | --- |
//! | 0 | u32 size of one plane of the latch |
//! | 12 | u32 distance from the header to the sprite table |
//! | 16 | u16 count of the 8x8 tiles, and their u32 offset in a plane |
//! | 40 | u16 count of the pictures, and their u32 offset in a plane |
//! | 46 | u16 count of the sprites |

use std::ops::Range;

use memchr::memmem;

use super::FIRST_SPRITE;
use crate::asset::dave::{NAME_OFFSET, SPRITE_STRIDE};
use crate::asset::latch::{PictureRecord, Section, picture_records};
use crate::asset::planar::{Planar, Video, check_size};
use crate::asset::{Asset, Image, Pixel, Tiles};
use crate::bytes::number;
use crate::engine::region::{Output, Region, RegionAsset, wrong_asset};
use crate::engine::segments::PARAGRAPH;
use crate::exe::{Memory, Patch};
use crate::{Kind, Result};

// The offsets of the header's fields.
const PLANE_SIZE_FIELD: usize = 0;
const SPRITE_TABLE_FIELD: usize = 12;
const TILES_FIELD: usize = 16;
const PICTURES_FIELD: usize = 40;
const SPRITE_COUNT_FIELD: usize = 46;

/// How many places with the first sprite's name are tried. The limit bounds the time spent on
/// crafted input.
const MAX_CANDIDATES: usize = 16;
/// How many bytes before the sprite table are searched for the header.
const MAX_HEADER_DISTANCE: usize = 0x4000;
const MAX_PLANE_SIZE: usize = 0xFFFF;

/// EGA has one plane for each bit of a pixel.
const PLANE_COUNT: usize = 4;
const PIXELS_PER_BYTE: usize = 8;

const TILE_SIDE: usize = 8;
/// How many tiles stand side by side on the sheet that a modder edits.
const SHEET_COLUMNS: usize = 16;

/// Makes a region for each picture, and one for the 8x8 tiles. Returns `None` if the EXE has no
/// readable graphics header. An image that does not lie inside the latch is left out.
pub(super) fn find(memory: &Memory) -> Option<Vec<Region>> {
    let tables = find_header_and_records(memory)?;
    let latch = Latch::after(memory, &tables)?;
    let tables = &memory.bytes[tables];

    let mut regions = Vec::new();
    for record in picture_records(tables, PICTURES_FIELD).ok()? {
        regions.extend(picture_region(memory, latch, &record));
    }
    let tiles = Section::parse(tables, TILES_FIELD).ok()?;
    regions.extend(tiles_region(memory, latch, tiles.count, tiles.start));
    Some(regions)
}

/// The bytes from the start of the header to the start of the sprite table.
fn find_header_and_records(memory: &Memory) -> Option<Range<usize>> {
    for name_address in memmem::find_iter(&memory.bytes, FIRST_SPRITE).take(MAX_CANDIDATES) {
        let Some(sprite_table) = name_address.checked_sub(NAME_OFFSET) else { continue };

        // The header is recognised by the field that holds its own distance to the sprite table.
        for header in (sprite_table.saturating_sub(MAX_HEADER_DISTANCE)..sprite_table).rev() {
            if read_u32(memory, header + SPRITE_TABLE_FIELD) == Some(sprite_table - header) {
                return Some(header..sprite_table);
            }
        }
    }
    None
}

fn read_u32(memory: &Memory, address: usize) -> Option<usize> {
    memory.bytes.get(address..address + 4).map(number)
}

fn picture_region(memory: &Memory, latch: Latch, record: &PictureRecord) -> Option<Region> {
    let place = latch.place_of_image(record.rows.start, record.width, record.height)?;
    let picture = Asset::Picture(place.read(memory)?);
    Some(place.into_region(RegionAsset::new(&record.name, Kind::Picture, picture)))
}

/// A plane holds the tiles below each other, so they are read as one image that is a tile wide.
fn tiles_region(memory: &Memory, latch: Latch, count: usize, offset: usize) -> Option<Region> {
    let place = latch.place_of_image(offset, TILE_SIDE, TILE_SIDE * count)?;
    let stack = place.read(memory)?;

    let tiles = (0..count).map(|tile| Some(stack.crop(0, TILE_SIDE * tile, TILE_SIDE, TILE_SIDE)));
    let sheet = Tiles { size: TILE_SIDE, columns: SHEET_COLUMNS, tiles: tiles.collect() };
    Some(place.into_region(RegionAsset::new("8x8", Kind::Tiles, Asset::Tiles(sheet))))
}

/// Puts the tiles of a sheet below each other, in one image.
fn stack_tiles(sheet: &Tiles) -> Result<Image> {
    let mut stack = Image::filled(TILE_SIDE, TILE_SIDE * sheet.tiles.len(), Pixel::CLEAR);
    for (index, tile) in sheet.tiles.iter().enumerate() {
        let Some(tile) = tile else { return Err(wrong_asset()) };
        check_size(tile, TILE_SIDE, TILE_SIDE)?;
        stack.paste(0, TILE_SIDE * index, tile);
    }
    Ok(stack)
}

/// Where the four planes of the latch are.
#[derive(Clone, Copy)]
struct Latch {
    start: usize,
    plane_size: usize,
}

impl Latch {
    /// Locates the latch, which starts at the first paragraph after the sprite table. `tables` are
    /// the bytes from the header to the start of the sprite table.
    fn after(memory: &Memory, tables: &Range<usize>) -> Option<Self> {
        let sprite_count = memory.word(tables.start + SPRITE_COUNT_FIELD)?;
        let plane_size = read_u32(memory, tables.start + PLANE_SIZE_FIELD)?;
        if plane_size > MAX_PLANE_SIZE {
            return None;
        }
        let sprite_table_end = tables.end + sprite_count * SPRITE_STRIDE;
        Some(Self { start: sprite_table_end.next_multiple_of(PARAGRAPH), plane_size })
    }

    /// The place of the image at `offset` in each plane. Returns `None` if the image is empty, or
    /// reaches past the end of a plane.
    fn place_of_image(self, offset: usize, width: usize, height: usize) -> Option<ImagePlace> {
        let len = width / PIXELS_PER_BYTE * height;
        if len == 0 || offset + len > self.plane_size {
            return None;
        }
        let plane_starts =
            std::array::from_fn(|plane| self.start + plane * self.plane_size + offset);
        Some(ImagePlace { plane_starts, len, width, height })
    }
}

/// Where the EXE holds one image of the latch.
struct ImagePlace {
    /// The address of the image's bytes in each plane.
    plane_starts: [usize; PLANE_COUNT],
    /// How many bytes the image has in each plane.
    len: usize,
    width: usize,
    height: usize,
}

impl ImagePlace {
    /// Decodes the image. Returns `None` if the EXE ends too early, or no image can have this size.
    fn read(&self, memory: &Memory) -> Option<Image> {
        let mut planes = Vec::new();
        for start in self.plane_starts {
            planes.extend_from_slice(memory.bytes.get(start..start + self.len)?);
        }
        Planar::opaque(Video::Ega).decode(&planes, self.width, self.height).ok()
    }

    /// Makes the region that shows the image as `item`, and writes its edits back to this place.
    fn into_region(self, item: RegionAsset) -> Region {
        let item = RegionAsset { depth: Some(PLANE_COUNT), ..item };
        Region::new(vec![item], move |assets, output| match assets[0] {
            Asset::Picture(image) => self.write(image, output),
            Asset::Tiles(sheet) => self.write(&stack_tiles(sheet)?, output),
            _ => Err(wrong_asset()),
        })
    }

    /// Adds a patch for each plane of an edited image, which must have kept its size.
    fn write(&self, image: &Image, output: &mut Output<'_>) -> Result<()> {
        check_size(image, self.width, self.height)?;
        let planes = Planar::opaque(Video::Ega).encode(image)?;
        for (start, plane) in self.plane_starts.into_iter().zip(planes.chunks(self.len)) {
            output.patches.push(Patch::new(start, plane.to_vec()));
        }
        Ok(())
    }
}
