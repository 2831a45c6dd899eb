//! A game's tilesets, and the values in each.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use idformats::asset::{Asset, Level, Palette, Tiles};
use idformats::corrections::Corrections;
use idformats::{Editor, Game, Kind, PlaneLegend, PlaneStyle, Revision};

use super::plane::{ACTORS, LINK_TILES, LINKS, Plane, VALUES};

/// Worked out on first use, since most runs of `pack` touch no level.
pub struct Tilesets<'a> {
    pub game: &'a Game,
    /// The game with the edits that the tilesets are to show.
    pub(super) content: Arc<Editor<'a>>,
    /// Those of the folder that the files are for.
    pub corrections: Corrections,
    pub(super) floors: OnceLock<Vec<u8>>,
    planes: OnceLock<Vec<Plane>>,
    sets: OnceLock<Vec<Tileset>>,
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
}
