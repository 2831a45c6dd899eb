//! Reads .tmx files as Tiled saves them.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine as _;
use idformats::asset::Level;
use idformats::{Kind, PlaneStyle};

use super::grid::{Fault, Grid};
use super::offsets;
use super::plane::{LINKS, Plane, TARGETS};
use super::read_objects::ObjectReader;
use super::read_tileset::apply_properties;
use super::tilesets::Tilesets;
use super::xml::Element;
use crate::formats::Notes;
use crate::formats::allowance::Account;
use crate::formats::media::how_to_make;

/// Far over any engine's limit, which is checked later, with its own figures.
const MAX_CELLS: usize = 1 << 20;
/// Faulty cells that are named for one layer. The rest are counted.
const MAX_NAMED: usize = 10;

pub fn read_level(
    source: &str,
    slot: usize,
    tilesets: &Tilesets<'_>,
    old: Option<&Level>,
    account: Account<'_>,
    notes: &mut Notes,
) -> Result<Level> {
    ensure!(
        source.trim_start().starts_with('<') || source.trim().is_empty(),
        "it is no Tiled map. {}",
        how_to_make(Kind::Level)
    );
    let map = Element::parse(source, "map")?;
    let layers = layers(&map);
    let grid = grid(&map, &layers, tilesets, notes)?;
    account.spend(grid.width * grid.height * tilesets.planes().len())?;
    let objects = ObjectReader::new(&grid, &layers);
    let has_link_layer = tilesets.planes().iter().any(Plane::has_link_layer);
    let is_used = |layer: &Element| {
        layer.get("name") == Some(TARGETS)
            || (has_link_layer && is_called(layer, LINKS))
            || tilesets.planes().iter().any(|plane| is_called(layer, plane.legend.name))
    };
    for layer in layers.iter().filter(|layer| layer.get("name") == Some(TARGETS)) {
        let mut placed = layer.all("object").filter(|object| objects.is_more_than_a_target(object));
        if placed.next().is_some() {
            let home = if has_link_layer { LINKS } else { "info" };
            notes.add_warning(|| {
                format!(
                    "layer {TARGETS} holds an actor or link, which is ignored there. Move it to \
                     the {home} layer"
                )
            });
        }
    }
    for layer in layers.iter().filter(|layer| !is_used(layer)) {
        let name = layer.get("name").unwrap_or_default();
        notes.add_warning(|| format!("layer {name:.80} is not one of the game's, and is ignored"));
    }
    offsets::check_layers(&map, &is_used, notes);
    // A new level needs the planes that the game's others have.
    let model = old.cloned().or_else(|| Some(tilesets.levels().next()?.1));
    let mut planes = Vec::new();
    for (i, plane) in tilesets.planes_in(slot).enumerate() {
        let name = plane.legend.name;
        let values = match layers.iter().filter(|layer| is_called(layer, name)).collect::<Vec<_>>()
            [..]
        {
            [] if model.as_ref().is_some_and(|model| model.plane(i).is_none()) => Ok(None),
            [] => Err(anyhow!("it is missing. Give a layer that name")),
            [layer] => {
                let links =
                    layers.iter().filter(|other| plane.has_link_layer() && is_called(other, LINKS));
                let own: Vec<&Element> = [layer].into_iter().chain(links).copied().collect();
                read_plane(&grid, &objects, &own, plane, notes).map(Some)
            }
            _ => Err(anyhow!("there are several. Rename those that the game should not use")),
        };
        planes.push(values.unwrap_or_else(|error| {
            notes.errors.push(format!("layer {name}: {error:#}"));
            Some(vec![0; grid.width * grid.height])
        }));
    }
    let mut name = map.property("name").or(old.map(Level::name)).unwrap_or_default();
    if !tilesets.game.engine().has_level_names() && !std::mem::take(&mut name).is_empty() {
        notes.warnings.push("this game stores no level names, so the name is ignored".into());
    }
    Ok(Level::new(name, grid.width, grid.height, planes)?)
}

fn grid(
    map: &Element,
    layers: &[&Element],
    tilesets: &Tilesets<'_>,
    notes: &mut Notes,
) -> Result<Grid> {
    if map.get("infinite") == Some("1") {
        let layer = layers.first().and_then(|layer| layer.get("name")).unwrap_or_default();
        bail!(
            "the map is infinite, so layer {layer} has no fixed cells. Untick Infinite in Map > \
             Map Properties"
        );
    }
    ensure!(
        map.get("orientation").is_none_or(|o| o == "orthogonal"),
        "the map is not orthogonal. Change it in Map > Map Properties"
    );
    let (width, height): (usize, usize) = (map.required("width")?, map.required("height")?);
    let cells = width.saturating_mul(height);
    ensure!(
        (1..=MAX_CELLS).contains(&cells),
        "it is {width}x{height}, and a level has from 1 to 32,767 cells. Resize it"
    );
    let cell = (map.required("tilewidth")?, map.required("tileheight")?);
    Ok(Grid { width, height, cell, tilesets: named_tilesets(map, tilesets, notes)? })
}

/// Every layer, also those inside groups.
fn layers(parent: &Element) -> Vec<&Element> {
    let children = parent.children.iter().flat_map(|child| match child.name.as_str() {
        "group" => layers(child),
        "layer" | "objectgroup" | "imagelayer" => vec![child],
        _ => Vec::new(),
    });
    children.collect()
}

/// Each tileset's first tile number and name, by falling number.
fn named_tilesets(
    map: &Element,
    tilesets: &Tilesets<'_>,
    notes: &mut Notes,
) -> Result<Vec<(u32, String)>> {
    let mut named = Vec::new();
    let stock_properties = tilesets.game.tile_properties();
    for tileset in map.all("tileset") {
        let file = tileset.get("source").and_then(|source| source.rsplit(['/', '\\']).next());
        let name = file
            .map(|file| file.rsplit_once('.').map_or(file, |(stem, _)| stem))
            .or(tileset.get("name"));
        let name = name.unwrap_or_default().to_ascii_lowercase();
        let is_embedded = file.is_none() && tileset.all("tile").next().is_some();
        if is_embedded && let Some(stock) = &stock_properties {
            let mut embedded = stock.clone();
            apply_properties(tileset, &name, tilesets, &mut embedded, &mut Notes::default())?;
            if embedded != *stock {
                notes.add_warning(|| {
                    format!(
                        "tile properties in the embedded tileset {name} are ignored; those in \
                         {name}.tsx count"
                    )
                });
            }
        }
        offsets::check_tileset(tileset, &name, notes);
        named.push((tileset.required("firstgid")?, name));
    }
    named.sort_by(|a, b| b.cmp(a));
    Ok(named)
}

fn is_called(layer: &Element, name: &str) -> bool {
    layer.get("name").is_some_and(|own| own.trim().eq_ignore_ascii_case(name))
}

/// The values in a plane's own layer, and in those with its links. Faulty cells go to `notes`.
fn read_plane(
    grid: &Grid,
    objects: &ObjectReader<'_>,
    layers: &[&Element],
    plane: &Plane,
    notes: &mut Notes,
) -> Result<Vec<u16>> {
    let mut values = vec![0; grid.width * grid.height];
    for (i, layer) in layers.iter().enumerate() {
        let mut faults: Vec<Fault> = Vec::new();
        let is_own = i == 0;
        match layer.name.as_str() {
            "objectgroup" if !is_own || plane.legend.style == PlaneStyle::Actors => {
                objects.layer(layer, plane, &mut values, &mut faults, notes)?;
            }
            "layer" if is_own => read_tiles(grid, layer, plane, &mut values, &mut faults)?,
            _ if is_own => bail!("it must be a tile layer"),
            _ => bail!("its links need an object layer, and {LINKS} is none. Rename that"),
        }
        note_faults(if is_own { plane.legend.name } else { LINKS }, &faults, notes);
    }
    Ok(values)
}

fn read_tiles(
    grid: &Grid,
    layer: &Element,
    plane: &Plane,
    values: &mut [u16],
    faults: &mut Vec<Fault>,
) -> Result<()> {
    for (i, gid) in gids(grid, layer)?.into_iter().enumerate() {
        match grid.value(gid, plane) {
            Ok(value) => values[i] = value,
            Err(fault) => faults.push((((i % grid.width) as i64, (i / grid.width) as i64), fault)),
        }
    }
    Ok(())
}

fn note_faults(name: &str, faults: &[Fault], notes: &mut Notes) {
    for ((x, y), fault) in faults.iter().take(MAX_NAMED) {
        notes.add_error(|| format!("layer {name}, cell ({x}, {y}): {fault}"));
    }
    if let more @ 1.. = faults.len().saturating_sub(MAX_NAMED) {
        notes.add_error(|| format!("layer {name}: {more} more cells are wrong"));
    }
}

fn gids(grid: &Grid, layer: &Element) -> Result<Vec<u32>> {
    let data = layer.all("data").next().context("it has no data")?;
    let cells = grid.width * grid.height;
    let gids: Vec<u32> = match data.get("encoding") {
        Some("csv") => {
            let gid = |(i, text): (usize, &str)| {
                let x = i % grid.width;
                let y = i / grid.width;
                let text = text.trim();
                text.parse().map_err(|_| {
                    anyhow!("cell ({x}, {y}) holds {text:.20}, which is no tile number")
                })
            };
            data.text
                .trim()
                .trim_end_matches(',')
                .split(',')
                .take(cells + 1)
                .enumerate()
                .map(gid)
                .collect::<Result<_>>()?
        }
        Some("base64") => {
            let text: String = data.text.split_whitespace().collect();
            let packed = base64::engine::general_purpose::STANDARD
                .decode(text)
                .context("its base64 is broken")?;
            let source: Box<dyn Read> = match data.get("compression").unwrap_or_default() {
                "" => Box::new(&packed[..]),
                "zlib" => Box::new(flate2::read::ZlibDecoder::new(&packed[..])),
                "gzip" => Box::new(flate2::read::GzDecoder::new(&packed[..])),
                other => bail!(
                    "it is compressed with {other}. Choose CSV, zlib or gzip in Map > Map \
                     Properties"
                ),
            };
            let mut bytes = Vec::new();
            source
                .take(4 * cells as u64 + 4)
                .read_to_end(&mut bytes)
                .context("its compressed data is broken")?;
            bytes.as_chunks().0.iter().map(|&gid| u32::from_le_bytes(gid)).collect()
        }
        None => data
            .all("tile")
            .map(|tile| Ok(tile.number("gid")?.unwrap_or(0)))
            .collect::<Result<_>>()?,
        Some(other) => bail!("its encoding is {other}. Choose CSV in Map > Map Properties"),
    };
    let found = if gids.len() > cells { "more".into() } else { gids.len().to_string() };
    ensure!(
        gids.len() == cells,
        "the map has {cells} cells, and the layer {found}. Resize it with Map > Resize Map"
    );
    Ok(gids)
}
