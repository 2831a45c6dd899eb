//! Which tileset shows each value of each plane.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use idformats::asset::{Asset, Image, Level, Palette, Tiles};
use idformats::corrections::Corrections;
use idformats::{Editor, Entry, Game, Kind, PlaneLegend, PlaneStyle, Revision, Symbol};

use super::icons::{self, Ground};

/// The tileset for values that have no picture. It suits every layer.
pub const VALUES: &str = "values";
/// The tileset of what Keen's info plane can spawn.
pub const ACTORS: &str = "actors";
/// The tileset from which a new link and its target are placed, and the layer for the links of a
/// plane that is a tile layer.
pub const LINKS: &str = "links";
/// The layer of the places that links lead to.
pub const TARGETS: &str = "targets";
/// The tiles of the tileset [`LINKS`].
pub const LINK_TILES: [&str; 2] = ["link", "target"];
/// In Keen's info plane, values from here on are not actors.
pub const FIRST_LINK: u16 = 256;

/// Worked out on first use, since most runs of `pack` touch no level.
pub struct Tilesets<'a> {
    pub game: &'a Game,
    /// The game with the edits that the tilesets are to show.
    pub(super) content: Arc<Editor<'a>>,
    /// Those of the folder that the files are for.
    pub corrections: Corrections,
    floors: OnceLock<Vec<u8>>,
    planes: OnceLock<Vec<Plane>>,
    sets: OnceLock<Vec<Tileset>>,
}

pub struct Plane {
    pub legend: PlaneLegend,
    pub tiles: Option<Arc<Tiles>>,
    /// The name of its tileset. Actors borrow the one whose first tiles are their icons.
    pub tileset: &'static str,
}

pub struct Tileset {
    pub name: &'static str,
    /// The plane that it belongs to; none for [`VALUES`] and [`LINKS`].
    pub plane: Option<usize>,
    /// The ids in a collection of images. `None` is a sheet, which has every id below its count.
    pub ids: Option<BTreeSet<u16>>,
    /// The values of its plane that the levels show as links.
    pub links: BTreeSet<u16>,
    pub first_gid: usize,
}

impl Tileset {
    fn collection(
        name: &'static str,
        plane: Option<usize>,
        ids: impl IntoIterator<Item = u16>,
    ) -> Self {
        Self {
            name,
            plane,
            ids: Some(ids.into_iter().collect()),
            links: BTreeSet::new(),
            first_gid: 0,
        }
    }
}

/// The values other than 0 that the levels have in one plane.
#[derive(Clone, Default)]
struct Used {
    tiles: BTreeSet<u16>,
    links: BTreeSet<u16>,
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

    /// The last column and row that a link can name.
    pub fn link_reach(&self) -> usize {
        if self.legend.style == PlaneStyle::Actors { 255 } else { 127 }
    }

    /// The cell that a value leads to, if it can be a link.
    pub fn link_target(&self, value: u16, level: &Level) -> Option<(usize, usize)> {
        let [x, y] = value.to_be_bytes().map(usize::from);
        let is_inside = x < level.width() && y < level.height() && x.max(y) <= self.link_reach();
        (value >= FIRST_LINK && is_inside).then_some((x, y))
    }

    /// Whether it is a tile layer, with its links in the layer [`LINKS`].
    pub fn has_link_layer(&self) -> bool {
        self.legend.has_links && self.legend.style != PlaneStyle::Actors
    }

    pub fn is_in_link_layer(&self, value: u16, level: &Level) -> bool {
        self.has_link_layer() && self.link_target(value, level).is_some()
    }

    /// Whether an actor has an icon that can be seen.
    pub fn has_icon(&self, value: u16) -> bool {
        let tile =
            self.tiles.as_ref().and_then(|tiles| tiles.tiles.get(usize::from(value))?.as_ref());
        value < FIRST_LINK
            && tile.is_some_and(|tile| tile.pixels().iter().any(|pixel| !pixel.transparent))
    }

    /// Whether an actor's icon is its own, and not a placeholder that others share.
    fn has_own_icon(&self, value: u16) -> bool {
        let tile = |value: u16| self.tiles.as_ref()?.tiles.get(usize::from(value));
        let name = self.symbol(value).map(|symbol| symbol.name);
        let mut others =
            self.legend.symbols.iter().filter(|other| name.is_some_and(|name| name != other.name));
        self.has_icon(value) && others.all(|other| tile(other.value) != tile(value))
    }

    /// The tileset that holds a value of the object layer.
    pub fn actor_tileset(&self, value: u16) -> Option<&'static str> {
        self.symbol(value).map(|_| ACTORS).or(self.has_icon(value).then_some(self.tileset))
    }

    /// A value in words, such as `guard, hard, patrol, east`.
    pub fn describe(&self, value: u16) -> Option<String> {
        const COMPASS: [&str; 8] = [
            "east",
            "north-east",
            "north",
            "north-west",
            "west",
            "south-west",
            "south",
            "south-east",
        ];
        let symbol = self.symbol(value).filter(|symbol| !symbol.name.is_empty())?;
        // Seen from the side, an actor has its direction among its traits.
        let facing = symbol.facing.filter(|_| self.legend.style == PlaneStyle::Symbols);
        let facing = facing.map(|eighths| COMPASS[usize::from(eighths) % 8]);
        let words = [&[symbol.name], &symbol.traits[..], facing.as_slice()].concat();
        Some(words.join(", ").replace('_', " "))
    }

    /// The tileset that holds a value of a tile layer.
    pub fn tileset_of(&self, value: u16) -> &'static str {
        if self.owns(value) { self.tileset } else { VALUES }
    }

    /// Whether a value of a tile layer is in the plane's own tileset.
    pub fn owns(&self, value: u16) -> bool {
        self.legend.style == PlaneStyle::Symbols || usize::from(value) < self.count()
    }
}

impl<'a> Tilesets<'a> {
    pub fn new(game: &'a Game, content: Arc<Editor<'a>>) -> Self {
        Self {
            game,
            content,
            corrections: Revision::default().into(),
            floors: OnceLock::new(),
            planes: OnceLock::new(),
            sets: OnceLock::new(),
        }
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
            let mut legends = self.game.legend();
            for legend in legends.iter_mut().filter(|_| !self.corrections.tiled_has_legend) {
                legend.has_links = false;
                legend.choices.clear();
                legend.symbols.retain(|_| legend.style != PlaneStyle::Actors);
            }
            let mut planes: Vec<Plane> = Vec::new();
            for legend in &legends {
                let mut own = legend.clone();
                own.name = legend.in_place_of.map_or(legend.name, |(plane, _)| legends[plane].name);
                let is_owner =
                    |other: &PlaneLegend| other.sheet.is_some() && other.sheet == own.sheet;
                let owner = legends.iter().position(is_owner).unwrap_or(planes.len());
                let tiles = match planes.get(owner) {
                    Some(owner) => owner.tiles.clone(),
                    None => self.tiles_of(legend),
                };
                planes.push(Plane { legend: own, tiles, tileset: legends[owner].name });
            }
            planes
        })
    }

    fn tiles_of(&self, legend: &PlaneLegend) -> Option<Arc<Tiles>> {
        let Ok(Asset::Tiles(tiles)) = self.game.read(legend.sheet.as_ref()?) else { return None };
        Some(Arc::new(tiles))
    }

    /// Which of the [`planes`](Self::planes) show the level in `slot`.
    fn numbers_in(&self, slot: usize) -> impl Iterator<Item = usize> {
        let planes = self.planes();
        let own = move |i: usize| {
            planes.iter().position(|plane| plane.legend.in_place_of == Some((i, slot)))
        };
        (0..planes.len())
            .filter(|&i| planes[i].legend.in_place_of.is_none())
            .map(move |i| own(i).unwrap_or(i))
    }

    pub fn planes_in(&self, slot: usize) -> impl Iterator<Item = &Plane> {
        self.numbers_in(slot).map(|i| &self.planes()[i])
    }

    /// Each with its slot.
    pub fn levels(&self) -> impl Iterator<Item = (usize, Level)> {
        let entries = self.game.entries().iter().filter(|entry| entry.kind() == Kind::Level);
        entries.filter_map(|entry| {
            if let Ok(Asset::Level(level)) = self.content.read(entry) {
                Some((entry.index(), level))
            } else {
                None
            }
        })
    }

    /// Every tileset. A collection holds the known values and those that the game's levels use.
    pub fn sets(&self) -> &[Tileset] {
        self.sets.get_or_init(|| {
            let mut sets = self.list_sets();
            sets.retain(|set| set.ids.as_ref().is_none_or(|ids| !ids.is_empty()));
            // Each set has room for every 16-bit value, so tiles can be added to it later.
            sets.iter_mut().enumerate().for_each(|(i, set)| set.first_gid = 1 + i * 100_000);
            sets
        })
    }

    fn list_sets(&self) -> Vec<Tileset> {
        let mut sets = Vec::new();
        let mut actors = Vec::new();
        let mut without_picture = BTreeSet::new();
        for (i, (plane, used)) in self.planes().iter().zip(self.used()).enumerate() {
            let known = plane.legend.symbols.iter().map(|symbol| symbol.value);
            match plane.legend.style {
                PlaneStyle::Actors => actors.push(Tileset::collection(ACTORS, Some(i), known)),
                PlaneStyle::Symbols => sets.push(Tileset {
                    links: used.links,
                    ..Tileset::collection(plane.tileset, Some(i), known.chain(used.tiles))
                }),
                _ => {
                    without_picture
                        .extend(used.tiles.into_iter().filter(|&value| !plane.owns(value)));
                    let sheet =
                        Tileset { ids: None, ..Tileset::collection(plane.tileset, Some(i), []) };
                    sets.extend((plane.count() > 0).then_some(sheet));
                }
            }
        }
        sets.push(Tileset::collection(VALUES, None, without_picture));
        sets.extend(actors);
        if self.planes().iter().any(|plane| plane.legend.has_links) {
            sets.push(Tileset::collection(LINKS, None, 0..LINK_TILES.len() as u16));
        }
        sets
    }

    /// For each plane.
    fn used(&self) -> Vec<Used> {
        let planes = self.planes();
        let mut used = vec![Used::default(); planes.len()];
        for (slot, level) in self.levels() {
            for (i, values) in self.numbers_in(slot).zip(level.planes()) {
                let mut is_seen = vec![false; 1 << 16];
                is_seen[0] = true;
                for &value in values.iter().flatten() {
                    if !std::mem::replace(&mut is_seen[usize::from(value)], true) {
                        match planes[i].is_in_link_layer(value, &level) {
                            true => used[i].links.insert(value),
                            false => used[i].tiles.insert(value),
                        };
                    }
                }
            }
        }
        used
    }

    pub fn first_gid(&self, name: &str) -> usize {
        self.sets().iter().find(|set| set.name == name).map_or(0, |set| set.first_gid)
    }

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
