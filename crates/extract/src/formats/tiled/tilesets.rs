//! Works out which tilesets a game's levels need, and which values each tileset holds.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use idformats::asset::{Asset, Level, Palette, Tiles};
use idformats::corrections::Corrections;
use idformats::{Editor, Entry, Game, Kind, PlaneLegend, PlaneStyle, Revision};

use super::plane::{ACTORS, LINKS, LinkTile, Plane, VALUES};

/// The gids that each tileset gets. They cover every 16-bit value, so tiles can be added later.
const GIDS_PER_TILESET: usize = 100_000;

/// The planes and tilesets of one game.
///
/// Both are worked out on first use, since most runs of `pack` touch no level.
pub struct Tilesets<'a> {
    /// The original game.
    pub game: &'a Game,
    /// The game with the edits that the tilesets are to show.
    pub(super) content: Arc<Editor<'a>>,
    /// The corrections that hold in the mod folder that the files are for.
    pub corrections: Corrections,
    /// The colour of each floor area in the icons.
    pub(super) floor_colors: OnceLock<Vec<u8>>,
    planes: OnceLock<Vec<Plane>>,
    tilesets: OnceLock<Vec<Tileset>>,
}

/// The content of one `.tsx` file.
pub struct Tileset {
    pub name: &'static str,
    /// The index of the tileset's plane. [`VALUES`] and [`LINKS`] belong to no single plane.
    pub plane: Option<usize>,
    pub kind: TilesetKind,
    /// The values of the plane that the levels show as links, and not as tiles.
    pub links: BTreeSet<u16>,
    /// The gid that the tile with the id 0 has in every map.
    pub first_gid: usize,
}

/// Where a tileset's images come from.
pub enum TilesetKind {
    /// The plane's sheet of tiles, which has every id below its count.
    Sheet,
    /// An image for each of these ids.
    Collection(BTreeSet<u16>),
}

impl Tileset {
    fn new(name: &'static str, plane: Option<usize>, kind: TilesetKind) -> Self {
        Self { name, plane, kind, links: BTreeSet::new(), first_gid: 0 }
    }

    fn collection(
        name: &'static str,
        plane: Option<usize>,
        ids: impl IntoIterator<Item = u16>,
    ) -> Self {
        Self::new(name, plane, TilesetKind::Collection(ids.into_iter().collect()))
    }

    fn is_empty(&self) -> bool {
        matches!(&self.kind, TilesetKind::Collection(ids) if ids.is_empty())
    }
}

/// The values other than 0 that the levels have in one plane.
#[derive(Clone, Default)]
struct UsedValues {
    tiles: BTreeSet<u16>,
    links: BTreeSet<u16>,
}

impl UsedValues {
    /// Adds the `values` that `level` has in this `plane`.
    fn add(&mut self, values: &[u16], plane: &Plane, level: &Level) {
        // Most values repeat, and a table skips them much faster than the sets would.
        let mut is_seen = vec![false; 1 << u16::BITS];
        is_seen[0] = true;
        for &value in values {
            if is_seen[usize::from(value)] {
                continue;
            }
            is_seen[usize::from(value)] = true;
            if plane.is_in_link_layer(value, level) {
                self.links.insert(value);
            } else {
                self.tiles.insert(value);
            }
        }
    }
}

impl<'a> Tilesets<'a> {
    /// The tilesets for `game` with the edits in `content`, as this release writes them.
    pub fn new(game: &'a Game, content: Arc<Editor<'a>>) -> Self {
        Self {
            game,
            content,
            corrections: Revision::default().into(),
            floor_colors: OnceLock::new(),
            planes: OnceLock::new(),
            tilesets: OnceLock::new(),
        }
    }

    /// The width and height of a cell, in pixels.
    pub fn cell_size(&self) -> usize {
        self.game.engine().cell_size()
    }

    /// The palette that icons are drawn in, or `None` if the game has no levels.
    ///
    /// This is the palette of a level's entry, which is always EGA's or VGA's.
    pub fn icon_palette(&self) -> Option<Palette> {
        Some(self.game.palette(self.level_entries().next()?))
    }

    fn level_entries(&self) -> impl Iterator<Item = &Entry> {
        self.game.entries().iter().filter(|entry| entry.kind() == Kind::Level)
    }

    /// Every level with its slot, as edited. Empty slots and damaged levels are left out.
    pub fn levels(&self) -> impl Iterator<Item = (usize, Level)> {
        self.level_entries().filter_map(|entry| match self.content.read(entry) {
            Ok(Asset::Level(level)) => Some((entry.index(), level)),
            _ => None,
        })
    }

    /// Every plane of the game, including those that replace another plane in a single level.
    pub fn planes(&self) -> &[Plane] {
        self.planes.get_or_init(|| self.list_planes())
    }

    fn list_planes(&self) -> Vec<Plane> {
        let mut legends = self.game.legend();
        if !self.corrections.tiled_has_legend {
            legends.iter_mut().for_each(strip_for_older_folder);
        }

        let mut planes: Vec<Plane> = Vec::new();
        for (index, legend) in legends.iter().enumerate() {
            // Planes that have the same sheet share the tileset of the first of them.
            let first_with_sheet = legends[..index]
                .iter()
                .position(|earlier| earlier.sheet.is_some() && earlier.sheet == legend.sheet);
            let (tiles, tileset) = match first_with_sheet {
                Some(first) => (planes[first].tiles.clone(), legends[first].name),
                None => (self.read_tiles(legend), legend.name),
            };

            // A plane that replaces another takes over the name of its layer.
            let mut legend = legend.clone();
            if let Some((replaced, _slot)) = legend.in_place_of {
                legend.name = legends[replaced].name;
            }
            planes.push(Plane { legend, tiles, tileset });
        }
        planes
    }

    /// The tiles on a plane's sheet. If the sheet is damaged, the plane's values get icons instead.
    fn read_tiles(&self, legend: &PlaneLegend) -> Option<Arc<Tiles>> {
        let Ok(Asset::Tiles(tiles)) = self.game.read(legend.sheet.as_ref()?) else { return None };
        Some(Arc::new(tiles))
    }

    /// The planes of the level in `slot`, in the order in which the level stores them.
    pub fn planes_in(&self, slot: usize) -> impl Iterator<Item = &Plane> {
        self.plane_indices_in(slot).into_iter().map(|index| &self.planes()[index])
    }

    /// The indices in [`planes`](Self::planes) of the planes of the level in `slot`.
    fn plane_indices_in(&self, slot: usize) -> Vec<usize> {
        let planes = self.planes();
        let mut indices = Vec::new();
        for (index, plane) in planes.iter().enumerate() {
            if plane.legend.in_place_of.is_none() {
                let replacement =
                    planes.iter().position(|other| other.legend.in_place_of == Some((index, slot)));
                indices.push(replacement.unwrap_or(index));
            }
        }
        indices
    }

    /// Every tileset. A collection holds the known values and those that the game's levels use.
    pub fn all(&self) -> &[Tileset] {
        self.tilesets.get_or_init(|| {
            let mut tilesets = self.list_tilesets();
            tilesets.retain(|tileset| !tileset.is_empty());
            for (index, tileset) in tilesets.iter_mut().enumerate() {
                tileset.first_gid = 1 + index * GIDS_PER_TILESET;
            }
            tilesets
        })
    }

    /// The tilesets in the order of their gids, which are not set yet. Some may be empty.
    fn list_tilesets(&self) -> Vec<Tileset> {
        let mut tilesets = Vec::new();
        let mut actor_tilesets = Vec::new();
        let mut values_without_tile = BTreeSet::new();
        for (index, (plane, used)) in self.planes().iter().zip(self.used_values()).enumerate() {
            let known = plane.legend.symbols.iter().map(|symbol| symbol.value);
            match plane.legend.style {
                PlaneStyle::Actors => {
                    actor_tilesets.push(Tileset::collection(ACTORS, Some(index), known));
                }
                PlaneStyle::Symbols => {
                    let ids = known.chain(used.tiles);
                    let collection = Tileset::collection(plane.tileset, Some(index), ids);
                    tilesets.push(Tileset { links: used.links, ..collection });
                }
                _ => {
                    let past_the_sheet =
                        used.tiles.into_iter().filter(|&value| !plane.is_in_tileset(value));
                    values_without_tile.extend(past_the_sheet);
                    if plane.tile_count() > 0 {
                        tilesets.push(Tileset::new(plane.tileset, Some(index), TilesetKind::Sheet));
                    }
                }
            }
        }

        tilesets.push(Tileset::collection(VALUES, None, values_without_tile));
        tilesets.extend(actor_tilesets);
        if self.planes().iter().any(|plane| plane.legend.has_links) {
            tilesets.push(Tileset::collection(LINKS, None, 0..LinkTile::ALL.len() as u16));
        }
        tilesets
    }

    /// The values that the levels use, for each of the [`planes`](Self::planes).
    fn used_values(&self) -> Vec<UsedValues> {
        let planes = self.planes();
        let mut used = vec![UsedValues::default(); planes.len()];
        for (slot, level) in self.levels() {
            for (index, values) in self.plane_indices_in(slot).into_iter().zip(level.planes()) {
                if let Some(values) = values {
                    used[index].add(values, &planes[index], &level);
                }
            }
        }
        used
    }

    /// The first gid of the tileset with this name, or 0 if the game has no such tileset.
    pub fn first_gid(&self, name: &str) -> usize {
        let tileset = self.all().iter().find(|tileset| tileset.name == name);
        tileset.map_or(0, |tileset| tileset.first_gid)
    }
}

/// Removes what the maps of a mod folder without the correction `tiled_has_legend` do not show:
/// links, the names of properties' values, and the names of actors.
fn strip_for_older_folder(legend: &mut PlaneLegend) {
    legend.has_links = false;
    legend.choices.clear();
    if legend.style == PlaneStyle::Actors {
        legend.symbols.clear();
    }
}
