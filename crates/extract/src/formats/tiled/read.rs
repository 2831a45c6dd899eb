//! Reads a map (`.tmx`) as a level, in any form that Tiled can save.
//!
//! Layers are found by their names, so a modder may reorder them, group them and add others.

use anyhow::{Result, bail, ensure};
use idformats::Kind;
use idformats::asset::Level;

use super::flats::{self, Surface};
use super::grid::{CellFault, Grid, TilesetRef};
use super::offsets;
use super::plane::{LINKS, Plane, TARGETS};
use super::read_objects::ObjectReader;
use super::read_tiles::read_tile_layer;
use super::read_tileset::apply_properties;
use super::tilesets::Tilesets;
use super::xml::Element;
use crate::formats::Notes;
use crate::formats::allowance::Account;
use crate::formats::media::how_to_make;

/// The most cells that are read. Each engine's limit is far lower, and is checked later.
const MAX_CELLS: usize = 1 << 20;
/// The most wrong cells that get an error each, in one layer. The rest are only counted.
const MAX_REPORTED_CELLS: usize = 10;

/// Reads a map as the level in `slot`. `original` is the level that the slot has, if any.
///
/// A fault in one layer or cell is added to `notes`, and leaves zeros in the level.
pub fn read_level(
    source: &str,
    slot: usize,
    tilesets: &Tilesets<'_>,
    original: Option<&Level>,
    account: Account<'_>,
    notes: &mut Notes,
) -> Result<Level> {
    let may_be_xml = source.trim_start().starts_with('<') || source.trim().is_empty();
    ensure!(may_be_xml, "it is not a Tiled map. {}", how_to_make(Kind::Level));
    let map = Element::parse(source, "map")?;
    let layers = layers_in(&map);
    let grid = read_grid(&map, &layers, tilesets, notes)?;
    account.spend(grid.cell_count() * tilesets.planes().len())?;

    let objects = ObjectReader::new(&grid, &layers);
    let reader = LayerReader { tilesets, grid: &grid, layers: &layers, objects };
    reader.warn_of_objects_among_targets(notes);
    reader.warn_of_unused_layers(notes);
    offsets::check_layers(&map, |layer| reader.is_used(layer), notes);

    let planes = reader.read_planes(slot, original, notes);
    let name = level_name(&map, original, tilesets, notes);
    Ok(Level::new(name, grid.width, grid.height, planes)?)
}

/// Every layer in a map or a group, including those in further groups.
fn layers_in(parent: &Element) -> Vec<&Element> {
    let mut layers = Vec::new();
    for child in &parent.children {
        match child.tag.as_str() {
            "group" => layers.extend(layers_in(child)),
            "layer" | "objectgroup" | "imagelayer" => layers.push(child),
            _ => {}
        }
    }
    layers
}

/// Reads the map's size and tilesets. Fails unless the map is a plain grid, as the games' are.
fn read_grid(
    map: &Element,
    layers: &[&Element],
    tilesets: &Tilesets<'_>,
    notes: &mut Notes,
) -> Result<Grid> {
    if map.attribute("infinite") == Some("1") {
        let layer = layers.first().map_or("", |layer| layer.name());
        bail!(
            "the map is infinite, so layer {layer} has no fixed cells. Untick Infinite in Map > \
             Map Properties"
        );
    }
    ensure!(
        matches!(map.attribute("orientation"), None | Some("orthogonal")),
        "the map is not orthogonal. Set Orientation to Orthogonal in Map > Map Properties"
    );

    let width: usize = map.required_number("width")?;
    let height: usize = map.required_number("height")?;
    ensure!(
        (1..=MAX_CELLS).contains(&width.saturating_mul(height)),
        "it is {width}x{height}, and a level has from 1 to 32,767 cells. Resize it with \
         Map > Resize Map"
    );
    Ok(Grid {
        width,
        height,
        cell_width: map.required_number("tilewidth")?,
        cell_height: map.required_number("tileheight")?,
        tilesets: read_tileset_refs(map, tilesets, notes)?,
    })
}

/// The tilesets that a map refers to or embeds, with the highest first gid first.
fn read_tileset_refs(
    map: &Element,
    tilesets: &Tilesets<'_>,
    notes: &mut Notes,
) -> Result<Vec<TilesetRef>> {
    let game_properties = tilesets.game.tile_properties();
    let mut references = Vec::new();
    for tileset in map.children_named("tileset") {
        let name = tileset_name(tileset).to_ascii_lowercase();
        let embeds_tiles = tileset.attribute("source").is_none() && tileset.child("tile").is_some();
        if embeds_tiles && let Some(game_properties) = &game_properties {
            // These properties are only compared, so faults in them need no notes of their own.
            let mut embedded = game_properties.clone();
            apply_properties(tileset, &name, tilesets, &mut embedded, &mut Notes::default())?;
            if embedded != *game_properties {
                notes.add_warning(|| {
                    format!(
                        "tile properties in the embedded tileset {name} are ignored. Edit them in \
                         {name}.tsx"
                    )
                });
            }
        }
        offsets::check_tileset(tileset, &name, notes);
        references.push(TilesetRef { first_gid: tileset.required_number("firstgid")?, name });
    }
    references.sort_by(|a, b| b.cmp(a));
    Ok(references)
}

/// The name of a tileset's file without its extension, or else the embedded tileset's own name.
fn tileset_name(tileset: &Element) -> &str {
    let Some(path) = tileset.attribute("source") else { return tileset.name() };
    let file_name = path.rsplit_once(['/', '\\']).map_or(path, |(_, file_name)| file_name);
    file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem)
}

/// The name to store with the level. A map that gives none keeps the name of the `original`.
fn level_name<'a>(
    map: &'a Element,
    original: Option<&'a Level>,
    tilesets: &Tilesets<'_>,
    notes: &mut Notes,
) -> &'a str {
    let name = map.property("name").or(original.map(Level::name)).unwrap_or_default();
    if tilesets.game.engine().has_level_names() {
        return name;
    }
    if !name.is_empty() {
        notes.warnings.push("this game stores no level names, so the name is ignored".into());
    }
    ""
}

/// Whether a layer has this name, in any letter case.
fn is_called(layer: &Element, name: &str) -> bool {
    layer.name().trim().eq_ignore_ascii_case(name)
}

/// Turns the layers of one map into planes.
struct LayerReader<'a> {
    tilesets: &'a Tilesets<'a>,
    grid: &'a Grid,
    layers: &'a [&'a Element],
    objects: ObjectReader<'a>,
}

impl LayerReader<'_> {
    fn layers_called(&self, name: &str) -> impl Iterator<Item = &Element> {
        self.layers.iter().copied().filter(move |layer| is_called(layer, name))
    }

    fn game_has_link_layer(&self) -> bool {
        self.tilesets.planes().iter().any(Plane::has_link_layer)
    }

    /// Whether what is on a layer matters to the game.
    fn is_used(&self, layer: &Element) -> bool {
        layer.name() == TARGETS
            || (self.game_has_link_layer() && is_called(layer, LINKS))
            || (self.tilesets.flats().is_some()
                && Surface::ALL.iter().any(|surface| is_called(layer, surface.layer_name())))
            || self.tilesets.planes().iter().any(|plane| is_called(layer, plane.legend.name))
    }

    /// Warns if an actor or a link was placed on the layer of targets by mistake.
    fn warn_of_objects_among_targets(&self, notes: &mut Notes) {
        let right_layer = if self.game_has_link_layer() { LINKS } else { "info" };
        for layer in self.layers.iter().filter(|layer| layer.name() == TARGETS) {
            if layer.children_named("object").any(|object| self.objects.has_content(object)) {
                notes.add_warning(|| {
                    format!(
                        "layer {TARGETS} holds an actor or link, which is ignored there. Move it \
                         to the {right_layer} layer"
                    )
                });
            }
        }
    }

    fn warn_of_unused_layers(&self, notes: &mut Notes) {
        for layer in self.layers.iter().filter(|layer| !self.is_used(layer)) {
            notes.add_warning(|| {
                format!("layer {:.80} is not one of the game's, and is ignored", layer.name())
            });
        }
    }

    /// The values of each plane of the level in `slot`. A plane that the level omits is `None`.
    fn read_planes(
        &self,
        slot: usize,
        original: Option<&Level>,
        notes: &mut Notes,
    ) -> Vec<Option<Vec<u16>>> {
        // A new level needs the planes that the game's first level has.
        let first_level = match original {
            Some(_) => None,
            None => self.tilesets.levels().next().map(|(_, level)| level),
        };
        let model = original.or(first_level.as_ref());

        let mut planes = Vec::new();
        for (index, plane) in self.tilesets.planes_in(slot).enumerate() {
            let name = plane.legend.name;
            let is_optional = model.is_some_and(|model| model.plane(index).is_none());
            let mut values = None;
            if !is_optional || self.layers_called(name).next().is_some() {
                values = Some(self.read_layer(name, plane, notes).unwrap_or_else(|error| {
                    notes.errors.push(format!("layer {name}: {error:#}"));
                    vec![0; self.grid.cell_count()]
                }));
            }
            if plane.has_flats() {
                values = self.with_flats(values, notes);
            }
            planes.push(values);
        }
        planes
    }

    /// Adds the floors and ceilings to the values of their plane. A plane that the level omits stays
    /// omitted unless something is painted.
    fn with_flats(&self, plane: Option<Vec<u16>>, notes: &mut Notes) -> Option<Vec<u16>> {
        let is_stored = plane.is_some();
        let plain_values = plane.unwrap_or_else(|| vec![0; self.grid.cell_count()]);
        let mut values = plain_values.clone();
        for surface in Surface::ALL {
            let name = surface.layer_name();
            match self.read_flats(name, notes) {
                Ok(tiles) => {
                    let faults =
                        flats::add_layer(surface, &tiles, &plain_values, &mut values, self.grid);
                    report_faults(name, &faults, notes);
                }
                Err(error) => notes.errors.push(format!("layer {name}: {error:#}")),
            }
        }
        (is_stored || values != plain_values).then_some(values)
    }

    /// The tiles on the layer of floors or of ceilings. A map that lacks the layer has none.
    fn read_flats(&self, name: &str, notes: &mut Notes) -> Result<Vec<u16>> {
        match self.tilesets.flats() {
            Some(flats) if self.layers_called(name).next().is_some() => {
                self.read_layer(name, flats, notes)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// Reads the values of a plane from the layer `name`, and from the layers with its links. Wrong
    /// cells go to `notes`.
    fn read_layer(&self, name: &str, plane: &Plane, notes: &mut Notes) -> Result<Vec<u16>> {
        let layer = self.only_layer_called(name)?;
        let mut values = vec![0; self.grid.cell_count()];
        let faults = match layer.tag.as_str() {
            "layer" => read_tile_layer(layer, self.grid, plane, &mut values)?,
            "objectgroup" if plane.has_actors() => {
                self.objects.read_layer(layer, plane, &mut values, notes)?
            }
            _ => bail!("it must be a tile layer. Rename it, and add a tile layer with this name"),
        };
        report_faults(name, &faults, notes);

        if plane.has_link_layer() {
            for link_layer in self.layers_called(LINKS) {
                ensure!(
                    link_layer.tag == "objectgroup",
                    "its links must be on an object layer, but the layer {LINKS} is of another \
                     kind. Rename the layer {LINKS}"
                );
                let faults = self.objects.read_layer(link_layer, plane, &mut values, notes)?;
                report_faults(LINKS, &faults, notes);
            }
        }
        Ok(values)
    }

    /// The layer with this name. Fails if there is none, or more than one.
    fn only_layer_called(&self, name: &str) -> Result<&Element> {
        let mut layers = self.layers_called(name);
        let Some(layer) = layers.next() else {
            bail!("it is missing. Add a layer with this name, or rename one")
        };
        ensure!(
            layers.next().is_none(),
            "several layers have this name. Rename those that the game should not use"
        );
        Ok(layer)
    }
}

/// Adds an error for each of the first wrong cells of a layer, and one that counts the rest.
fn report_faults(layer_name: &str, faults: &[CellFault], notes: &mut Notes) {
    for CellFault { cell, message } in faults.iter().take(MAX_REPORTED_CELLS) {
        notes.add_error(|| format!("layer {layer_name}, cell {cell}: {message}"));
    }
    if faults.len() > MAX_REPORTED_CELLS {
        let unreported = faults.len() - MAX_REPORTED_CELLS;
        notes.add_error(|| format!("layer {layer_name}: {unreported} more cells are wrong"));
    }
}
