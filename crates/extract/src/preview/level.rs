//! Draws a level whole.

use std::collections::HashMap;

use idformats::Entry;
use idformats::asset::{Asset, Image, Level, Pixel};

use crate::formats::image_of;
use crate::formats::tiled::{Art, Tilesets};

/// Wolfenstein's cells are drawn at half their size, which is still 2048 pixels a side.
const MAX_CELL: usize = 32;
/// Cells get smaller to stay under this.
const MAX_PIXELS: usize = 12 << 20;

/// `asset` gives the tiles, walls and sprites to draw with, in a palette of `colors` colours.
pub fn draw(
    level: &Level,
    slot: usize,
    tilesets: &Tilesets<'_>,
    colors: usize,
    asset: &dyn Fn(&Entry) -> Option<Asset>,
) -> Image {
    let (width, height) = (level.width(), level.height());
    let side =
        tilesets.cell().min(MAX_CELL).min((MAX_PIXELS / (width * height).max(1)).isqrt()).max(1);
    let mut canvas = Image::filled(width * side, height * side, Pixel::opaque(0));
    for (plane, values) in tilesets.planes_in(slot).zip(level.planes()) {
        let sheet = plane.legend.sheet.as_ref().and_then(asset);
        let look = |value: u16| {
            let image = match (tilesets.art(Some(plane), value), &sheet) {
                (Art::Tile(i), Some(Asset::Tiles(tiles))) => tiles.tiles.get(i)?.clone()?,
                (Art::Picture(entry), _) => image_of(&asset(entry)?)?.into_owned(),
                (Art::Icon(icon), _) if plane.symbol(value).is_some_and(|s| s.name == "area") => {
                    return Some(floor(side, icon.pixel(0, 0)));
                }
                (Art::Icon(mut icon), _) => {
                    // Icons use 16 colours, and CGA has only 4.
                    icon.pixels_mut()
                        .iter_mut()
                        .for_each(|pixel| pixel.color = pixel.color.min((colors - 1) as u8));
                    icon
                }
                _ => return None,
            };
            Some(Image::from_fn(side, side, |x, y| {
                image.pixel(x * image.width() / side, y * image.height() / side)
            }))
        };
        let mut looks: HashMap<u16, Option<Image>> = HashMap::new();
        for (i, &value) in values.iter().flatten().enumerate() {
            let Some(cell) = looks.entry(value).or_insert_with(|| look(value)) else { continue };
            let corner = (i / width * side) * width * side + i % width * side;
            for (y, row) in cell.pixels().chunks(side).enumerate() {
                let target = &mut canvas.pixels_mut()[corner + y * width * side..][..side];
                target
                    .iter_mut()
                    .zip(row)
                    .filter(|(_, new)| !new.transparent)
                    .for_each(|(old, new)| *old = *new);
            }
        }
    }
    canvas
}

/// Black, so that the walls stand out. A dot in its area's colour tells the rooms apart.
fn floor(side: usize, color: Pixel) -> Image {
    let is_dot = |at: usize| (2 * at + 1).abs_diff(side) <= side / 8;
    Image::from_fn(side, side, |x, y| if is_dot(x) && is_dot(y) { color } else { Pixel::opaque(0) })
}
