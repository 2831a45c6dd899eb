//! Chooses the image that shows each value of a plane, in Tiled and in the preview.

use idformats::Entry;
use idformats::asset::{Asset, Image};

use super::icons::{self, Background};
use super::plane::Plane;
use super::tilesets::Tilesets;

/// The name of the symbols for Wolfenstein's floor areas.
const FLOOR_AREA: &str = "area";

/// What a value looks like.
pub enum Art<'a> {
    /// The cell is empty.
    Nothing,
    /// The tile with this index on the plane's sheet.
    Tile(usize),
    /// A wall or sprite of the game, as it is.
    Picture(&'a Entry),
    /// An image that was drawn for this value.
    Icon(Image),
}

impl Tilesets<'_> {
    /// What a value looks like in `plane`. With no plane, the value is shown as a bare number.
    pub fn art<'plane>(&self, plane: Option<&'plane Plane>, value: u16) -> Art<'plane> {
        let Some(plane) = plane else {
            return Art::Icon(icons::number(self.cell_size(), value));
        };
        if plane.is_blank(value) {
            return Art::Nothing;
        }
        let is_tile_useful = !plane.has_actors() || plane.has_distinct_icon(value);
        if is_tile_useful && usize::from(value) < plane.tile_count() {
            return Art::Tile(value.into());
        }

        let symbol = plane.symbol(value);
        let mut fitted_sprite = None;
        if let Some(symbol) = symbol
            && let Some(entry) = &symbol.picture
        {
            match self.game.read(entry) {
                // A sprite that faces somewhere needs an arrow. One with a hitbox is from a game
                // whose sprites may be larger than a cell.
                Ok(Asset::Sprite(sprite)) if symbol.facing.is_some() || sprite.hitbox.is_some() => {
                    let image = self.to_icon_palette(entry, sprite.image);
                    fitted_sprite = Some(icons::fit(&image, self.cell_size()));
                }
                Ok(_) => return Art::Picture(entry),
                // The original game lacks an added picture, but the mod has its file.
                Err(_) if entry.addition().is_some() => return Art::Picture(entry),
                // A box with the symbol's name stands in for a picture that is damaged.
                Err(_) => {}
            }
        }
        let background = self.background(plane, value);
        Art::Icon(icons::draw(self.cell_size(), value, symbol, fitted_sprite, background))
    }

    /// Converts an image of `entry` to the icons' palette. A missing colour becomes black.
    pub(super) fn to_icon_palette(&self, entry: &Entry, mut image: Image) -> Image {
        let entry_palette = self.game.palette(entry);
        let Some(icon_palette) = self.icon_palette() else { return image };
        if icon_palette == entry_palette {
            return image;
        }
        for pixel in image.pixels_mut() {
            let rgb = entry_palette.colors().get(usize::from(pixel.color));
            let index = icon_palette.colors().iter().position(|other| Some(other) == rgb);
            pixel.color = index.unwrap_or(0) as u8;
        }
        image
    }

    /// What lies behind the writing on a value's icon. Only the lowest plane has opaque boxes.
    fn background(&self, plane: &Plane, value: u16) -> Background {
        let mut areas = plane.legend.symbols.iter().filter(|symbol| symbol.name == FLOOR_AREA);
        if let Some(area_number) = areas.position(|area| area.value == value) {
            return Background::Floor(self.floor_color(area_number));
        }
        let is_lowest_plane =
            self.planes().first().is_some_and(|lowest| lowest.legend.name == plane.legend.name);
        if is_lowest_plane { Background::Solid } else { Background::Clear }
    }

    /// The colour of a floor area. If the palette has too few colours, the last areas are black.
    fn floor_color(&self, area_number: usize) -> u8 {
        let colors = self.floor_colors.get_or_init(|| match self.icon_palette() {
            Some(palette) => icons::floor_colors(&palette),
            None => Vec::new(),
        });
        colors.get(area_number).copied().unwrap_or(0)
    }
}
