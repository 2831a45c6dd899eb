//! Which tileset shows each value of each plane.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use idformats::asset::{Asset, Image, Level, Palette, Tiles};
use idformats::{Editor, Entry, Game, Kind, PlaneLegend, PlaneStyle, Symbol};

use super::icons;

/// The tileset for values that have no picture. It suits every layer.
pub const VALUES: &str = "values";
/// In Keen's info plane, values from here on are not actors.
pub const FIRST_LINK: u16 = 256;

/// Worked out on first use, since most runs of `pack` touch no level.
pub struct Tilesets<'a> {
    pub game: &'a Game,
    /// The game with the edits that its files are to show.
    pub content: Editor<'a>,
    planes: OnceLock<Vec<Plane>>,
    sets: OnceLock<Vec<Tileset>>,
}

pub struct Plane {
    pub legend: PlaneLegend,
    pub tiles: Option<Tiles>,
    /// The name of its tileset. Actors borrow the one whose first tiles are their icons.
    pub tileset: &'static str,
}

pub struct Tileset {
    pub name: &'static str,
    /// The plane that it belongs to; none for [`VALUES`].
    pub plane: Option<usize>,
    /// The ids in a collection of images. `None` is a sheet, which has every id below its count.
    pub ids: Option<BTreeSet<u16>>,
    pub first_gid: usize,
}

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

impl Plane {
    pub fn count(&self) -> usize {
        self.tiles.as_ref().map_or(0, |tiles| tiles.tiles.len())
    }

    pub fn symbol(&self, value: u16) -> Option<&Symbol> {
        self.legend.symbols.iter().find(|symbol| symbol.value == value)
    }

    pub fn is_empty(&self, value: u16) -> bool {
        value == 0 && (self.legend.style != PlaneStyle::Tiles || self.count() == 0)
    }

    /// Whether an actor has an icon that can be seen.
    pub fn has_icon(&self, value: u16) -> bool {
        let tile =
            self.tiles.as_ref().and_then(|tiles| tiles.tiles.get(usize::from(value))?.as_ref());
        value < FIRST_LINK
            && tile.is_some_and(|tile| tile.pixels().iter().any(|pixel| !pixel.transparent))
    }

    /// The tileset that holds a value of a tile layer.
    pub fn tileset_of(&self, value: u16) -> &'static str {
        let own = self.legend.style == PlaneStyle::Symbols || usize::from(value) < self.count();
        if own { self.tileset } else { VALUES }
    }
}

impl<'a> Tilesets<'a> {
    pub fn new(game: &'a Game) -> Self {
        Self { game, content: game.edit(), planes: OnceLock::new(), sets: OnceLock::new() }
    }

    /// The side of a cell in pixels.
    pub fn cell(&self) -> usize {
        self.game.engine().cell_size()
    }

    /// The colours of the icons: those of a level's own entry, which are EGA's or VGA's.
    pub fn palette(&self) -> Option<Palette> {
        let level = self.game.entries().iter().find(|entry| entry.kind() == Kind::Level)?;
        Some(self.game.palette(level))
    }

    pub fn planes(&self) -> &[Plane] {
        self.planes.get_or_init(|| {
            let legends = self.game.legend();
            let plane = |legend: &PlaneLegend| {
                let tiles = match legend.sheet.as_ref().map(|sheet| self.game.read(sheet)) {
                    Some(Ok(Asset::Tiles(tiles))) => Some(tiles),
                    _ => None,
                };
                let owner = legends
                    .iter()
                    .find(|other| other.sheet.is_some() && other.sheet == legend.sheet);
                Plane { legend: legend.clone(), tiles, tileset: owner.unwrap_or(legend).name }
            };
            legends.iter().map(plane).collect()
        })
    }

    pub fn levels(&self) -> impl Iterator<Item = Level> {
        let entries = self.game.entries().iter().filter(|entry| entry.kind() == Kind::Level);
        entries.filter_map(|entry| {
            if let Ok(Asset::Level(level)) = self.content.read(entry) { Some(level) } else { None }
        })
    }

    /// Every tileset. A collection holds the known values and those that the game's levels use.
    pub fn sets(&self) -> &[Tileset] {
        self.sets.get_or_init(|| {
            let planes = self.planes();
            let mut used = vec![vec![false; 1 << 16]; planes.len()];
            for level in self.levels() {
                for (used, values) in used.iter_mut().zip(level.planes()) {
                    values.iter().flatten().for_each(|&value| used[usize::from(value)] = true);
                }
            }
            let (mut sets, mut without_picture) = (Vec::new(), BTreeSet::new());
            for (i, (plane, used)) in planes.iter().zip(used).enumerate() {
                let used = (1..=u16::MAX).filter(|&value| used[usize::from(value)]);
                let mut add = |ids| {
                    sets.push(Tileset { name: plane.tileset, plane: Some(i), ids, first_gid: 0 })
                };
                match plane.legend.style {
                    PlaneStyle::Actors => {}
                    PlaneStyle::Symbols => add(Some(
                        used.chain(plane.legend.symbols.iter().map(|s| s.value)).collect(),
                    )),
                    _ => {
                        without_picture
                            .extend(used.filter(|&value| plane.tileset_of(value) == VALUES));
                        if plane.count() > 0 {
                            add(None);
                        }
                    }
                }
            }
            sets.push(Tileset {
                name: VALUES,
                plane: None,
                ids: Some(without_picture),
                first_gid: 0,
            });
            sets.retain(|set| set.ids.as_ref().is_none_or(|ids| !ids.is_empty()));
            // Each set has room for every 16-bit value, so tiles can be added to it later.
            sets.iter_mut().enumerate().for_each(|(i, set)| set.first_gid = 1 + i * 100_000);
            sets
        })
    }

    /// The look of a value. `plane` is `None` for [`VALUES`].
    pub fn art<'b>(&self, plane: Option<&'b Plane>, value: u16) -> Art<'b> {
        let Some(plane) = plane else {
            return Art::Icon(icons::draw(self.cell(), value, None, None, true));
        };
        let symbol = plane.symbol(value);
        match plane.legend.style {
            _ if plane.is_empty(value) => return Art::Nothing,
            PlaneStyle::Actors if !plane.has_icon(value) => {}
            _ if usize::from(value) < plane.count() => return Art::Tile(value.into()),
            _ => {}
        }
        let picture = symbol.and_then(|symbol| symbol.picture.as_ref());
        let sprite = match picture.map(|entry| (entry, self.game.read(entry))) {
            // Sprites that differ only in where they face need that drawn on them.
            Some((_, Ok(Asset::Sprite(sprite)))) if symbol.is_some_and(|s| s.facing.is_some()) => {
                Some(sprite.image)
            }
            Some((entry, Ok(_))) => return Art::Picture(entry),
            _ => None,
        };
        let solid =
            self.planes().first().is_some_and(|first| first.legend.name == plane.legend.name);
        Art::Icon(icons::draw(self.cell(), value, symbol, sprite.as_ref(), solid))
    }
}
