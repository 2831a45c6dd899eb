//! Tiles and fonts as one image each. A cell with nothing in it is transparent.

use anyhow::{Result, ensure};
use idformats::asset::{Font, Image, Pixel, Tiles};

use super::Notes;

/// The id of the engines' rule for other images, so that one `--allow` covers fonts too.
const LOST_TRANSPARENCY: &str = "lost-transparency";

/// A font is 16 by 16 cells, in the order of code page 437.
const FONT_GRID: usize = 16;
/// Room beside the widest glyph, to paint it wider.
const FONT_SPARE: usize = 4;

/// The width and height of the sheet.
pub fn tiles_size(tiles: &Tiles) -> (usize, usize) {
    (tiles.columns * tiles.size, tiles.tiles.len().div_ceil(tiles.columns) * tiles.size)
}

pub fn of_tiles(tiles: &Tiles) -> Image {
    let (width, height) = tiles_size(tiles);
    let mut sheet = Image::filled(width, height, Pixel::CLEAR);
    for (i, tile) in tiles.tiles.iter().enumerate() {
        if let Some(tile) = tile {
            sheet.paste(i % tiles.columns * tiles.size, i / tiles.columns * tiles.size, tile);
        }
    }
    sheet
}

pub fn to_tiles(sheet: &Image, old: &Tiles, masked: bool) -> Result<Tiles> {
    let (width, height) = tiles_size(old);
    let count = old.tiles.len();
    let found_width = sheet.width();
    let found_height = sheet.height();
    ensure!(
        (found_width, found_height) == (width, height),
        "it is {found_width}x{found_height}, and must stay {width}x{height}, since the engine \
         has exactly {count} of these tiles"
    );
    let corner = |i: usize| (i % old.columns * old.size, i / old.columns * old.size);
    let cell = |i: usize| sheet.crop(corner(i).0, corner(i).1, old.size, old.size);
    let is_empty = |cell: &Image| cell.pixels().iter().all(|&pixel| pixel == Pixel::CLEAR);
    for i in count..count.next_multiple_of(old.columns) {
        let (x, y) = corner(i);
        ensure!(
            is_empty(&cell(i)),
            "the cell at ({x}, {y}) lies past the last of {count} tiles. Erase it"
        );
    }

    let mut tiles = old.clone();
    for (i, tile) in tiles.tiles.iter_mut().enumerate() {
        let mut cell = cell(i);
        if tile.is_none() && is_empty(&cell) {
            continue;
        }
        if tile.is_none() && !masked {
            // What is left unpainted of a new background tile is black.
            cell.pixels_mut().iter_mut().for_each(|pixel| pixel.transparent = false);
        }
        *tile = Some(cell);
    }
    Ok(tiles)
}

pub fn of_font(font: &Font) -> Image {
    let width = font.glyphs.iter().map(Image::width).max().unwrap_or(0) + FONT_SPARE;
    let height = font.glyphs.first().map_or(1, Image::height);
    let mut sheet = Image::filled(FONT_GRID * width, FONT_GRID * height, Pixel::CLEAR);
    for (i, glyph) in font.glyphs.iter().enumerate() {
        sheet.paste(i % FONT_GRID * width, i / FONT_GRID * height, glyph);
    }
    sheet
}

/// A glyph is as wide as the painted part of its cell.
pub fn to_font(sheet: &Image, old: &Font, notes: &mut Notes) -> Result<Font> {
    let (width, height) = (sheet.width(), sheet.height());
    ensure!(
        width.is_multiple_of(FONT_GRID) && height.is_multiple_of(FONT_GRID),
        "it is {width}x{height}; a font is 16 by 16 cells, so both must be multiples of 16"
    );
    let (width, height) = (width / FONT_GRID, height / FONT_GRID);
    let mut font = old.clone();
    for (i, glyph) in font.glyphs.iter_mut().enumerate() {
        let cell = sheet.crop(i % FONT_GRID * width, i / FONT_GRID * height, width, height);
        let last = (0..width).rfind(|&x| (0..height).any(|y| !cell.pixel(x, y).transparent));
        *glyph = Image::from_fn(last.map_or(0, |x| x + 1), height, |x, y| match cell.pixel(x, y) {
            Pixel { transparent: true, .. } => Pixel::opaque(0),
            pixel => pixel,
        });
    }
    // The sheet is written with room beside every glyph, so no real font fills all its cells.
    if font.glyphs.iter().all(|glyph| glyph.width() == width) {
        let message = format!(
            "its background is not transparent, so the game draws every glyph in a box {width} \
             pixels wide. Save it with an alpha channel, and erase the background beside each glyph"
        );
        notes.broken_rules.push((LOST_TRANSPARENCY, message));
    }
    Ok(font)
}
