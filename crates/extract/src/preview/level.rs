//! Draws a whole level as one image, and lists the links that the page draws over it.

use std::collections::HashMap;

use idformats::Entry;
use idformats::asset::{Asset, Image, Level, Pixel};

use crate::formats::image_of;
use crate::formats::tiled::flats::{self, Surface};
use crate::formats::tiled::{Art, Plane, Tilesets};

/// The longest side of a cell, in pixels. Wolfenstein's cells are thus drawn at half their size,
/// which still makes a level 2048 pixels wide.
const MAX_CELL_SIDE: usize = 32;
/// The cells of a huge level are made smaller, so that its image has at most this many pixels.
const MAX_PIXELS: usize = 12 << 20;
/// More arrows than this would only hide a level.
const MAX_LINKS: usize = 500;
/// The index of black in the palette.
const BLACK: u8 = 0;

/// A link from one cell to another, such as from a door to where it leads. A cell is its column and
/// its row.
pub struct Link {
    pub from: (usize, usize),
    pub to: (usize, usize),
}

/// Lists the links of the level in `slot`, which [`draw`] leaves out.
pub fn links(level: &Level, slot: usize, tilesets: &Tilesets<'_>) -> Vec<Link> {
    let mut links = Vec::new();
    for (plane, values) in tilesets.planes_in(slot).zip(level.planes()) {
        for (index, &value) in values.iter().flatten().enumerate() {
            if let Some(to) = link_target(plane, value, level) {
                links.push(Link { from: (index % level.width(), index / level.width()), to });
            }
        }
    }
    links.truncate(MAX_LINKS);
    links
}

/// The cell that `value` leads to, if it is sure to be a link.
fn link_target(plane: &Plane, value: u16, level: &Level) -> Option<(usize, usize)> {
    let target = plane.link_target(value, level).filter(|_| plane.legend.has_links)?;
    Some((target.x.into(), target.y.into()))
}

/// Draws the level in `slot`, one plane on top of the other.
///
/// `read_asset` gives the tile sheets, walls and sprites to draw with. The image is meant for a
/// palette of `color_count` colours.
pub fn draw(
    level: &Level,
    slot: usize,
    tilesets: &Tilesets<'_>,
    color_count: usize,
    read_asset: &dyn Fn(&Entry) -> Option<Asset>,
) -> Image {
    let side = cell_side(level, tilesets);
    let mut canvas =
        Image::filled(level.width() * side, level.height() * side, Pixel::opaque(BLACK));

    let floors = floors(level, slot, tilesets);
    for (plane, values) in tilesets.planes_in(slot).zip(level.planes()) {
        let sheet = plane.legend.sheet.as_ref().and_then(read_asset);
        let painter = CellPainter { side, color_count, sheet, read_asset };
        let mut cells_by_value: HashMap<(u16, u16), Option<Image>> = HashMap::new();

        for (index, &value) in values.iter().flatten().enumerate() {
            let floor = floors.get(index).copied().unwrap_or(0);
            let cell = cells_by_value.entry((value, floor)).or_insert_with(|| {
                let is_floor = plane.symbol(value).is_some_and(|symbol| symbol.name == "area");
                match tilesets.art(Some(plane), value) {
                    _ if link_target(plane, value, level).is_some() => None,
                    _ if is_flat(plane, value, tilesets) => None,
                    _ if is_floor && floor != 0 => {
                        painter.paint(tilesets.art(tilesets.flats(), floor))
                    }
                    Art::Icon(icon) if is_floor => Some(painter.floor(icon.pixel(0, 0))),
                    art => painter.paint(art),
                }
            });
            if let Some(cell) = cell {
                let (column, row) = (index % level.width(), index / level.width());
                overlay(&mut canvas, column * side, row * side, cell);
            }
        }
    }
    canvas
}

/// Whether a value of `plane` stands for a floor and a ceiling.
fn is_flat(plane: &Plane, value: u16, tilesets: &Tilesets<'_>) -> bool {
    plane.has_flats() && tilesets.flats().is_some_and(|flats| flats::has_tiles_for(flats, value))
}

/// The flat on the floor of each cell, or 0 where it has none. It is drawn in place of the cell's area.
fn floors(level: &Level, slot: usize, tilesets: &Tilesets<'_>) -> Vec<u16> {
    let mut planes = tilesets.planes_in(slot).zip(level.planes());
    let Some((plane, Some(values))) = planes.find(|(plane, _)| plane.has_flats()) else {
        return Vec::new();
    };
    let floor_of = |&value: &u16| {
        if is_flat(plane, value, tilesets) { Surface::Floor.tile_in(value) } else { 0 }
    };
    values.iter().map(floor_of).collect()
}

/// The side in pixels at which the cells of `level` are drawn.
fn cell_side(level: &Level, tilesets: &Tilesets<'_>) -> usize {
    let cell_count = (level.width() * level.height()).max(1);
    let largest_that_fits = (MAX_PIXELS / cell_count).isqrt();
    tilesets.cell_size().min(MAX_CELL_SIDE).min(largest_that_fits).max(1)
}

/// Makes the square images for the cells of one plane.
struct CellPainter<'a> {
    side: usize,
    color_count: usize,
    /// The plane's tile sheet, if it has one.
    sheet: Option<Asset>,
    read_asset: &'a dyn Fn(&Entry) -> Option<Asset>,
}

impl CellPainter<'_> {
    /// The cell that shows `art`, or `None` if there is nothing to show.
    fn paint(&self, art: Art<'_>) -> Option<Image> {
        match art {
            Art::Nothing => None,
            Art::Tile(number) => {
                let Some(Asset::Tiles(sheet)) = &self.sheet else { return None };
                let tile = sheet.tiles.get(number)?.as_ref()?;
                Some(self.scale(tile))
            }
            Art::Picture(entry) => {
                let asset = (self.read_asset)(entry)?;
                let picture = image_of(&asset)?;
                Some(self.scale(&picture))
            }
            Art::Icon(mut icon) => {
                // Icons use 16 colours, and CGA has only 4.
                let last_color = (self.color_count - 1) as u8;
                for pixel in icon.pixels_mut() {
                    pixel.color = pixel.color.min(last_color);
                }
                Some(self.scale(&icon))
            }
        }
    }

    /// The cell for a piece of Wolfenstein's floor. It is black, so that the walls stand out, and
    /// has a dot in the colour of its area, which tells the rooms apart.
    fn floor(&self, area_color: Pixel) -> Image {
        let side = self.side;
        let is_near_middle = |position: usize| (2 * position + 1).abs_diff(side) <= side / 8;
        Image::from_fn(side, side, |x, y| {
            if is_near_middle(x) && is_near_middle(y) { area_color } else { Pixel::opaque(BLACK) }
        })
    }

    /// Scales `image` to the size of a cell, by dropping or repeating pixels.
    fn scale(&self, image: &Image) -> Image {
        let side = self.side;
        Image::from_fn(side, side, |x, y| {
            image.pixel(x * image.width() / side, y * image.height() / side)
        })
    }
}

/// Copies the opaque pixels of `cell` onto `canvas`, with its corner at `left` and `top`.
fn overlay(canvas: &mut Image, left: usize, top: usize, cell: &Image) {
    let canvas_width = canvas.width();
    for (y, cell_row) in cell.pixels().chunks(cell.width()).enumerate() {
        let start = (top + y) * canvas_width + left;
        let canvas_row = &mut canvas.pixels_mut()[start..start + cell_row.len()];
        for (target, pixel) in canvas_row.iter_mut().zip(cell_row) {
            if !pixel.transparent {
                *target = *pixel;
            }
        }
    }
}
