//! What each value of a plane looks like.

use idformats::asset::{Asset, Image};
use idformats::{Entry, PlaneStyle};

use super::icons::{self, Ground};
use super::plane::Plane;
use super::tilesets::Tilesets;

/// What a value looks like.
pub enum Art<'a> {
    Nothing,
    /// A tile of the plane's sheet.
    Tile(usize),
    /// A wall or sprite of the game.
    Picture(&'a Entry),
    /// Something that is drawn for the purpose.
    Icon(Image),
}

impl Tilesets<'_> {
    /// The look of a value. `plane` is `None` for [`VALUES`].
    pub fn art<'b>(&self, plane: Option<&'b Plane>, value: u16) -> Art<'b> {
        let Some(plane) = plane else {
            return Art::Icon(icons::draw(self.cell(), value, None, None, Ground::Solid));
        };
        let symbol = plane.symbol(value);
        match plane.legend.style {
            _ if plane.is_empty(value) => return Art::Nothing,
            PlaneStyle::Actors if !plane.has_own_icon(value) => {}
            _ if usize::from(value) < plane.count() => return Art::Tile(value.into()),
            _ => {}
        }
        let picture = symbol.and_then(|symbol| symbol.picture.as_ref());
        let sprite = match picture.map(|entry| (entry, self.game.read(entry))) {
            // A sprite may be larger than a cell, or need an arrow to tell it from its like.
            Some((entry, Ok(Asset::Sprite(sprite))))
                if symbol.is_some_and(|s| s.facing.is_some()) || sprite.hitbox.is_some() =>
            {
                Some(icons::fit(&self.recolored(entry, sprite.image), self.cell()))
            }
            Some((entry, Ok(_))) => return Art::Picture(entry),
            _ => None,
        };
        Art::Icon(icons::draw(
            self.cell(),
            value,
            symbol,
            sprite.as_ref(),
            self.ground(plane, value),
        ))
    }

    /// An entry's image in the icons' palette.
    pub fn recolored(&self, entry: &Entry, mut image: Image) -> Image {
        let own = self.game.palette(entry);
        let wanted = self.palette();
        if let Some(wanted) = wanted.filter(|wanted| *wanted != own) {
            for pixel in image.pixels_mut() {
                let color = own.colors().get(usize::from(pixel.color));
                let same = wanted.colors().iter().position(|other| Some(other) == color);
                pixel.color = same.unwrap_or(0) as u8;
            }
        }
        image
    }

    fn ground(&self, plane: &Plane, value: u16) -> Ground {
        let mut areas = plane.legend.symbols.iter().filter(|symbol| symbol.name == "area");
        let floors =
            || self.palette().map(|palette| icons::floor_colors(&palette)).unwrap_or_default();
        match areas.position(|area| area.value == value) {
            Some(i) => Ground::Floor(self.floors.get_or_init(floors).get(i).copied().unwrap_or(0)),
            None if self.planes().first().is_some_and(|p| p.legend.name == plane.legend.name) => {
                Ground::Solid
            }
            None => Ground::Clear,
        }
    }
}
