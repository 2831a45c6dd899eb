//! Arranges a set of tiles, or the glyphs of a font, as a grid of cells on one image.
//!
//! A cell with nothing in it is transparent. For sheets of sprites, see
//! [`sprite_sheet`](super::sprite_sheet).

use anyhow::{Result, ensure};
use idformats::Entry;
use idformats::asset::{Font, Image, Pixel, Tiles};

use super::Notes;

/// The engines' rule for images that lost their transparency. Fonts use the same id, so that one
/// `--allow` covers both.
const LOST_TRANSPARENCY_RULE: &str = "lost-transparency";

/// A font's sheet has this many columns and rows. The glyphs are in the order of code page 437.
const FONT_CELLS_PER_SIDE: usize = 16;
/// A font's cells are this much wider than its widest glyph, so that glyphs can be painted wider.
const FONT_SPARE_WIDTH: usize = 4;

/// Cells of one size, which are numbered row by row.
struct CellGrid {
    columns: usize,
    cell_width: usize,
    cell_height: usize,
}

impl CellGrid {
    fn for_tiles(tiles: &Tiles) -> Self {
        Self { columns: tiles.columns, cell_width: tiles.size, cell_height: tiles.size }
    }

    fn for_font(cell_width: usize, cell_height: usize) -> Self {
        Self { columns: FONT_CELLS_PER_SIDE, cell_width, cell_height }
    }

    /// The x and y of a cell's top left pixel.
    fn corner(&self, number: usize) -> (usize, usize) {
        (number % self.columns * self.cell_width, number / self.columns * self.cell_height)
    }

    fn paste(&self, sheet: &mut Image, number: usize, image: &Image) {
        let (x, y) = self.corner(number);
        sheet.paste(x, y, image);
    }

    fn crop(&self, sheet: &Image, number: usize) -> Image {
        let (x, y) = self.corner(number);
        sheet.crop(x, y, self.cell_width, self.cell_height)
    }
}

/// The width and height of the sheet for `tiles`, in pixels.
pub fn tile_sheet_size(tiles: &Tiles) -> (usize, usize) {
    let rows = tiles.tiles.len().div_ceil(tiles.columns);
    (tiles.columns * tiles.size, rows * tiles.size)
}

/// Draws all tiles on one sheet. The cell of a tile that the game does not store stays empty.
pub fn from_tiles(tiles: &Tiles) -> Image {
    draw_cells(&CellGrid::for_tiles(tiles), &tiles.tiles)
}

/// Draws the sheet of [`from_tiles`] as one image for each row of tiles.
pub fn rows_from_tiles(tiles: &Tiles) -> impl Iterator<Item = Image> {
    let grid = CellGrid::for_tiles(tiles);
    tiles.tiles.chunks(tiles.columns).map(move |row| draw_cells(&grid, row))
}

/// Draws as many rows of the grid as `cells` need.
fn draw_cells(grid: &CellGrid, cells: &[Option<Image>]) -> Image {
    let width = grid.columns * grid.cell_width;
    let height = cells.len().div_ceil(grid.columns) * grid.cell_height;
    let mut sheet = Image::filled(width, height, Pixel::CLEAR);
    for (number, cell) in cells.iter().enumerate() {
        if let Some(image) = cell {
            grid.paste(&mut sheet, number, image);
        }
    }
    sheet
}

/// Cuts a sheet into the tiles for `entry`, which had the `original` ones.
///
/// A tile that the game does not store stays absent while its cell is empty. If the game can gain
/// tiles, each further row up to the last that has paint is added.
pub fn to_tiles(sheet: &Image, original: &Tiles, entry: &Entry) -> Result<Tiles> {
    let grid = CellGrid::for_tiles(original);
    let mut tiles = original.clone();
    if entry.can_gain_tiles() {
        tiles.tiles.resize(grown_count(sheet, original)?, None);
    } else {
        check_tiles_fit(sheet, original)?;
    }

    for (number, tile) in tiles.tiles.iter_mut().enumerate() {
        let mut cell = grid.crop(sheet, number);
        let was_absent = tile.is_none();
        if was_absent && is_empty(&cell) {
            continue;
        }
        if was_absent && !entry.is_masked() {
            // The part of a new background tile that was left unpainted is black.
            for pixel in cell.pixels_mut() {
                pixel.transparent = false;
            }
        }
        *tile = Some(cell);
    }
    Ok(tiles)
}

/// The number of tiles on a sheet that may be taller than the `original`'s.
fn grown_count(sheet: &Image, original: &Tiles) -> Result<usize> {
    let Tiles { size: side, columns, .. } = *original;
    let (width, height) = tile_sheet_size(original);
    let (found_width, found_height) = (sheet.width(), sheet.height());
    ensure!(
        found_width == width && found_height >= height && found_height.is_multiple_of(side),
        "it is {found_width}x{found_height}, and must stay {width}x{height}, or gain whole rows of \
         {side} pixels at its foot. Change the canvas size"
    );

    let grid = CellGrid::for_tiles(original);
    let mut further_cells = original.tiles.len()..found_height / side * columns;
    Ok(match further_cells.rfind(|&number| !is_empty(&grid.crop(sheet, number))) {
        Some(last_painted) => (last_painted + 1).next_multiple_of(columns),
        None => original.tiles.len(),
    })
}

/// Fails if the sheet has another size than the `original`'s, or has paint after the last tile.
fn check_tiles_fit(sheet: &Image, original: &Tiles) -> Result<()> {
    let count = original.tiles.len();
    let (width, height) = tile_sheet_size(original);
    let (found_width, found_height) = (sheet.width(), sheet.height());
    ensure!(
        (found_width, found_height) == (width, height),
        "it is {found_width}x{found_height}, and must stay {width}x{height}, because the engine \
         has exactly {count} of these tiles. Change the canvas size back"
    );

    let grid = CellGrid::for_tiles(original);
    for number in count..count.next_multiple_of(grid.columns) {
        let (x, y) = grid.corner(number);
        ensure!(
            is_empty(&grid.crop(sheet, number)),
            "the cell at ({x}, {y}) is painted, but lies past the last of {count} tiles. Erase \
             that cell"
        );
    }
    Ok(())
}

fn is_empty(cell: &Image) -> bool {
    cell.pixels().iter().all(|&pixel| pixel == Pixel::CLEAR)
}

/// Draws all glyphs of a font on one sheet, each at the left of its cell.
pub fn from_font(font: &Font) -> Image {
    let widest_glyph = font.glyphs.iter().map(Image::width).max().unwrap_or(0);
    let glyph_height = font.glyphs.first().map_or(1, Image::height);
    let grid = CellGrid::for_font(widest_glyph + FONT_SPARE_WIDTH, glyph_height);

    let width = FONT_CELLS_PER_SIDE * grid.cell_width;
    let height = FONT_CELLS_PER_SIDE * grid.cell_height;
    let mut sheet = Image::filled(width, height, Pixel::CLEAR);
    for (number, glyph) in font.glyphs.iter().enumerate() {
        grid.paste(&mut sheet, number, glyph);
    }
    sheet
}

/// Cuts a sheet into the glyphs of a font. The cells may have another size than the `original`'s.
pub fn to_font(sheet: &Image, original: &Font, notes: &mut Notes) -> Result<Font> {
    let (width, height) = (sheet.width(), sheet.height());
    ensure!(
        width.is_multiple_of(FONT_CELLS_PER_SIDE) && height.is_multiple_of(FONT_CELLS_PER_SIDE),
        "it is {width}x{height}. A font is a grid of 16 by 16 cells, so make the width and the \
         height multiples of 16"
    );

    let cell_width = width / FONT_CELLS_PER_SIDE;
    let grid = CellGrid::for_font(cell_width, height / FONT_CELLS_PER_SIDE);
    let mut font = original.clone();
    for (number, glyph) in font.glyphs.iter_mut().enumerate() {
        *glyph = glyph_in(&grid.crop(sheet, number));
    }

    // The sheet is written with room beside every glyph, so no real font fills all its cells.
    if font.glyphs.iter().all(|glyph| glyph.width() == cell_width) {
        let message = format!(
            "its background is not transparent, so the game draws every glyph in a box \
             {cell_width} pixels wide. Save it with an alpha channel, and erase the background \
             beside each glyph"
        );
        notes.broken_rules.push((LOST_TRANSPARENCY_RULE, message));
    }
    Ok(font)
}

/// The glyph in a cell. It ends at the last painted column, and its transparent pixels are black.
fn glyph_in(cell: &Image) -> Image {
    let last_column = (0..cell.width()).rfind(|&x| is_column_painted(cell, x));
    let width = last_column.map_or(0, |x| x + 1);
    Image::from_fn(width, cell.height(), |x, y| {
        let pixel = cell.pixel(x, y);
        if pixel.transparent { Pixel::opaque(0) } else { pixel }
    })
}

fn is_column_painted(cell: &Image, x: usize) -> bool {
    (0..cell.height()).any(|y| !cell.pixel(x, y).transparent)
}
