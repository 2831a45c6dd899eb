//! Works out which tilesets a game's levels need, and which values each tileset holds.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use idformats::asset::{Asset, Level, Palette, Tiles};
use idformats::corrections::Corrections;
use idformats::{Editor, Entry, Game, Kind, PlaneLegend, PlaneStyle, Revision};

use super::flats;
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
    cell_size: usize,
    planes: OnceLock<Vec<Plane>>,
    flats: OnceLock<Option<Plane>>,
    tilesets: OnceLock<Vec<Tileset>>,
}

/// The content of one `.tsx` file.
pub struct Tileset {
    pub name: &'static str,
    /// The index of the tileset's plane. The tilesets of values, links and flats have none.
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
        let wall_size = game.entries().iter().find_map(Entry::canvas_side);
        Self {
            game,
            content,
            corrections: Revision::default().into(),
            floor_colors: OnceLock::new(),
            cell_size: wall_size.unwrap_or(game.engine().cell_size()),
            planes: OnceLock::new(),
            flats: OnceLock::new(),
            tilesets: OnceLock::new(),
        }
    }

    /// Tilesets in which the levels' values mean what `legends` says.
    pub fn with_legends(game: &'a Game, legends: Vec<PlaneLegend>) -> Self {
        let mut tilesets = Self::new(game, Arc::new(game.edit()));
        tilesets.planes = OnceLock::from(tilesets.list_planes(legends));
        tilesets
    }

    /// The width and height of a cell, in pixels. Where walls are images, a cell is as large as they.
    pub fn cell_size(&self) -> usize {
        self.cell_size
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
        self.planes.get_or_init(|| self.list_planes(self.content.legend()))
    }

    /// The floors and ceilings, described as a plane whose values are single flats.
    pub fn flats(&self) -> Option<&Plane> {
        let describe = || {
            let mut legend = self.planes().iter().find(|plane| plane.has_flats())?.legend.clone();
            legend.symbols = std::mem::take(&mut legend.flats);
            Some(Plane { legend, tiles: None, tileset: flats::TILESET })
        };
        self.flats.get_or_init(describe).as_ref()
    }

    /// The plane whose values are the tiles of `tileset`, if there is a single one.
    pub fn plane_of(&self, tileset: &Tileset) -> Option<&Plane> {
        if tileset.name == flats::TILESET {
            return self.flats();
        }
        Some(&self.planes()[tileset.plane?])
    }

    /// Whether the collection with this `name` has a tile for `value`.
    pub fn has_tile(&self, name: &str, value: u16) -> bool {
        self.all().iter().any(|tileset| match &tileset.kind {
            TilesetKind::Collection(ids) => tileset.name == name && ids.contains(&value),
            TilesetKind::Sheet => false,
        })
    }

    fn list_planes(&self, mut legends: Vec<PlaneLegend>) -> Vec<Plane> {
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
        let sheet = legend.sheet.as_ref()?;
        let has_grown = self.content.added_tile_count(sheet) > 0;
        let asset = if has_grown { self.content.read(sheet) } else { self.game.read(sheet) };
        let Ok(Asset::Tiles(tiles)) = asset else { return None };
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
        if let Some(flats) = self.flats() {
            let pages = flats.legend.symbols.iter().map(|symbol| symbol.value);
            tilesets.push(Tileset::collection(flats.tileset, None, pages));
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
