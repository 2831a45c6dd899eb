//! Cuts one of ModId's sheets into tiles.
//!
//! The 8x8 tiles stand in one column, and all others as on the mod's own sheets. Where the game
//! stores no tile, the sheet has a *placeholder*: a black cell with white top and left edges. With
//! `-nosparse`, such a cell is all black.

use anyhow::{Result, ensure};
use idformats::asset::{Image, Pixel, Tiles};

use super::panes::{BLACK, WHITE};
use crate::words;

/// The side of the tiles that can be left out of a game, and the columns of their sheet.
const SPARSE_TILE_SIZE: usize = 16;
const SPARSE_SHEET_COLUMNS: usize = 18;
const SMALL_TILE_SIZE: usize = 8;

/// Whether a cell is ModId's placeholder for a tile that the game does not store.
pub fn is_placeholder(cell: &Image) -> bool {
    let side = SPARSE_TILE_SIZE;
    (cell.width(), cell.height()) == (side, side)
        && cell.pixels().iter().enumerate().all(|(position, &pixel)| {
            let is_on_edge = position < side || position.is_multiple_of(side);
            pixel == Pixel::opaque(if is_on_edge { WHITE } else { BLACK })
        })
}

/// The width that ModId gives a sheet of these tiles, without a mask pane.
pub fn sheet_width(tiles: &Tiles) -> usize {
    // The font of Keen 1 to 3 has cells of that size too, but in 16 columns.
    let is_one_column = tiles.size == SMALL_TILE_SIZE && tiles.columns == SPARSE_SHEET_COLUMNS;
    if is_one_column { tiles.size } else { tiles.size * tiles.columns }
}

/// Whether a sheet for these `tiles` shows a placeholder.
pub fn has_placeholder(sheet: &Image, tiles: &Tiles) -> bool {
    can_be_sparse(tiles) && cells(sheet, tiles.size).any(|cell| is_placeholder(&cell))
}

/// Gives the `original` tiles as the sheet shows them. Those that a taller sheet adds follow them.
pub fn read(
    sheet: &Image,
    original: &Tiles,
    is_masked: bool,
    warnings: &mut Vec<String>,
) -> Result<Tiles> {
    let (size, width) = (original.size, sheet_width(original));
    ensure!(
        sheet.width() == width && sheet.height().is_multiple_of(size),
        "its tiles take {}x{} pixels, but must be {width} wide and a multiple of {size} high. \
         Change the canvas size back",
        sheet.width(),
        sheet.height()
    );
    let mut cells: Vec<Image> = cells(sheet, size).collect();
    while cells.len() > original.tiles.len() && cells.last().is_some_and(is_unused) {
        cells.pop();
    }
    if cells.len() < original.tiles.len() {
        warnings.push(format!(
            "it has only {} of the game's {} tiles, so the others stay as they are",
            cells.len(),
            original.tiles.len()
        ));
    }
    let black_means_empty = is_from_nosparse(&cells, original);

    let mut tiles = original.clone();
    tiles.tiles.resize(cells.len().max(original.tiles.len()), None);
    let mut erased = Vec::new();
    for (number, (tile, cell)) in tiles.tiles.iter_mut().zip(cells).enumerate() {
        let is_left_out = can_be_sparse(original) && is_placeholder(&cell);
        match tile {
            None if is_left_out || is_all(&cell, Pixel::CLEAR) => {}
            None if black_means_empty && is_all(&cell, Pixel::opaque(BLACK)) => {}
            Some(old) if is_left_out && *old != cell => {
                let blank = if is_masked { Pixel::CLEAR } else { Pixel::opaque(BLACK) };
                *old = Image::filled(size, size, blank);
                erased.push(number);
            }
            _ => *tile = Some(cell),
        }
    }
    if let Some(first) = erased.first() {
        warnings.push(format!(
            "it has ModId's mark for an empty cell on {} of the game, such as tile {first}. A level \
             may use such a tile, so it is made blank and not removed",
            words::count(erased.len(), "tile")
        ));
    }
    Ok(tiles)
}

fn can_be_sparse(tiles: &Tiles) -> bool {
    (tiles.size, tiles.columns) == (SPARSE_TILE_SIZE, SPARSE_SHEET_COLUMNS)
}

/// The whole cells of a sheet, row by row.
fn cells(sheet: &Image, size: usize) -> impl Iterator<Item = Image> {
    let (columns, rows) = (sheet.width() / size, sheet.height() / size);
    (0..columns * rows)
        .map(move |number| sheet.crop(number % columns * size, number / columns * size, size, size))
}

/// Whether the sheet was exported with `-nosparse`: it has no placeholder, and is black in most
/// places where the game has no tile.
fn is_from_nosparse(cells: &[Image], original: &Tiles) -> bool {
    if cells.iter().any(is_placeholder) {
        return false;
    }
    let mut sparse_count = 0;
    let mut black_count = 0;
    for (cell, _) in cells.iter().zip(&original.tiles).filter(|(_, tile)| tile.is_none()) {
        sparse_count += 1;
        black_count += usize::from(is_all(cell, Pixel::opaque(BLACK)));
    }
    2 * black_count > sparse_count
}

/// Whether a cell after the game's last tile only fills up the sheet.
fn is_unused(cell: &Image) -> bool {
    is_placeholder(cell) || is_all(cell, Pixel::opaque(BLACK)) || is_all(cell, Pixel::CLEAR)
}

fn is_all(cell: &Image, wanted: Pixel) -> bool {
    cell.pixels().iter().all(|&pixel| pixel == wanted)
}
