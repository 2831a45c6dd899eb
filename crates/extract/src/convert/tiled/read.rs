//! Reads .tmx files as Tiled saves them.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine as _;
use idformats::PlaneStyle;
use idformats::asset::Level;

use super::offsets;
use super::read_tileset::apply_properties;
use super::tilesets::{Plane, Tilesets, VALUES};
use super::xml::Element;
use crate::convert::Notes;

/// The top bits of a tile number say how it is flipped or rotated.
const TRANSFORM_BITS: u32 = 0xF000_0000;
/// Far over any engine's limit, which is checked later, with its own figures.
const MAX_CELLS: usize = 1 << 20;
/// Faulty cells that are named for one layer. The rest are counted.
const MAX_NAMED: usize = 10;

pub fn import_level(
    source: &str,
    tilesets: &Tilesets<'_>,
    old: Option<&Level>,
    notes: &mut Notes,
) -> Result<Level> {
    let map = Element::parse(source, "map")?;
    let layers = layers(&map);
    if map.get("infinite") == Some("1") {
        let layer = layers.first().and_then(|layer| layer.get("name")).unwrap_or_default();
        bail!(
            "the map is infinite, so layer {layer} has no fixed cells. Untick Infinite in Map > Map Properties"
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
    let reader =
        MapReader { width, height, cell, tilesets: named_tilesets(&map, tilesets, notes)? };

    let is_plane = |layer: &Element, plane: &Plane| {
        layer.get("name").is_some_and(|n| n.trim().eq_ignore_ascii_case(plane.legend.name))
    };
    for layer in
        layers.iter().filter(|layer| !tilesets.planes().iter().any(|plane| is_plane(layer, plane)))
    {
        notes.warnings.push(format!(
            "layer {} is not one of the game's, and is ignored",
            layer.get("name").unwrap_or_default()
        ));
    }
    offsets::check_layers(
        &map,
        &|layer| tilesets.planes().iter().any(|plane| is_plane(layer, plane)),
        notes,
    );
    // A new level needs the planes that the game's others have.
    let model = old.cloned().or_else(|| tilesets.levels().next());
    let mut planes = Vec::new();
    for (i, plane) in tilesets.planes().iter().enumerate() {
        let name = plane.legend.name;
        let values =
            match layers.iter().filter(|layer| is_plane(layer, plane)).collect::<Vec<_>>()[..] {
                [] if model.as_ref().is_some_and(|model| model.plane(i).is_none()) => Ok(None),
                [] => Err(anyhow!("it is missing. Give a layer that name")),
                [layer] => reader.layer(layer, plane, notes).map(Some),
                _ => Err(anyhow!("there are several. Rename those that the game should not use")),
            };
        planes.push(values.unwrap_or_else(|error| {
            notes.errors.push(format!("layer {name}: {error:#}"));
            Some(vec![0; cells])
        }));
    }
    let mut name = map.property("name").or(old.map(Level::name)).unwrap_or_default();
    if !tilesets.game.engine().has_level_names() && !std::mem::take(&mut name).is_empty() {
        notes.warnings.push("this game stores no level names, so the name is ignored".into());
    }
    Ok(Level::new(name, width, height, planes)?)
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
    for tileset in map.all("tileset") {
        let file = tileset.get("source").and_then(|source| source.rsplit(['/', '\\']).next());
        let name = file
            .map(|file| file.rsplit_once('.').map_or(file, |(stem, _)| stem))
            .or(tileset.get("name"));
        let name = name.unwrap_or_default().to_ascii_lowercase();
        if let Some(stock) = tilesets.game.tile_properties().filter(|_| file.is_none()) {
            let mut embedded = stock.clone();
            apply_properties(tileset, &name, tilesets, &mut embedded, &mut Notes::default())?;
            if embedded != stock {
                notes.warnings.push(format!("tile properties in the embedded tileset {name} are ignored; those in {name}.tsx count"));
            }
        }
        offsets::check_tileset(tileset, &name, notes);
        named.push((tileset.required("firstgid")?, name));
    }
    named.sort_by(|a, b| b.cmp(a));
    Ok(named)
}

struct MapReader {
    width: usize,
    height: usize,
    cell: (f64, f64),
    tilesets: Vec<(u32, String)>,
}

/// A cell, and what is wrong there.
type Fault = ((i64, i64), String);

impl MapReader {
    fn layer(&self, layer: &Element, plane: &Plane, notes: &mut Notes) -> Result<Vec<u16>> {
        let mut faults: Vec<Fault> = Vec::new();
        let values = match (layer.name.as_str(), plane.legend.style) {
            ("objectgroup", PlaneStyle::Actors) => {
                self.objects(layer, plane, &mut faults, notes)?
            }
            ("layer", _) => {
                let value = |(i, gid): (usize, u32)| {
                    let cell = ((i % self.width) as i64, (i / self.width) as i64);
                    self.value(gid, plane).map_err(|fault| faults.push((cell, fault))).unwrap_or(0)
                };
                self.gids(layer)?.into_iter().enumerate().map(value).collect()
            }
            _ => bail!("it must be a tile layer"),
        };
        let name = plane.legend.name;
        let named = faults.iter().take(MAX_NAMED);
        notes
            .errors
            .extend(named.map(|((x, y), fault)| format!("layer {name}, cell ({x}, {y}): {fault}")));
        if faults.len() > MAX_NAMED {
            notes
                .errors
                .push(format!("layer {name}: {} more cells are wrong", faults.len() - MAX_NAMED));
        }
        Ok(values)
    }

    fn value(&self, gid: u32, plane: &Plane) -> Result<u16, String> {
        if gid == 0 {
            return Ok(0);
        }
        if gid & TRANSFORM_BITS != 0 {
            return Err(
                "the tile is flipped or rotated, which the game cannot do. Place it again as it is"
                    .into(),
            );
        }
        let own = plane.tileset;
        let found = self.tilesets.iter().find(|(first, _)| *first <= gid);
        let (first, name) =
            found.ok_or_else(|| format!("tile {gid} is in no tileset. Use one from {own}"))?;
        if name != own && name != VALUES {
            return Err(format!("the tile is from tileset {name}. Use one from {own}"));
        }
        let value = u16::try_from(gid - first)
            .ok()
            .filter(|&value| name == VALUES || plane.tileset_of(value) == own);
        value.ok_or_else(|| {
            format!("tileset {name} has no tile {}. Use one that it has", gid - first)
        })
    }

    fn gids(&self, layer: &Element) -> Result<Vec<u32>> {
        let data = layer.all("data").next().context("it has no data")?;
        let cells = self.width * self.height;
        let gids: Vec<u32> = match data.get("encoding") {
            Some("csv") => {
                let gid = |(i, text): (usize, &str)| {
                    let (x, y, text) = (i % self.width, i / self.width, text.trim());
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
                        "it is compressed with {other}. Choose CSV, zlib or gzip in Map > Map Properties"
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

    fn objects(
        &self,
        layer: &Element,
        plane: &Plane,
        faults: &mut Vec<Fault>,
        notes: &mut Notes,
    ) -> Result<Vec<u16>> {
        let mut values = vec![0; self.width * self.height];
        for object in layer.all("object") {
            let figure = |name: &str| object.number::<f64>(name).map(Option::unwrap_or_default);
            let gid: Option<u32> = object.number("gid")?;
            // An object belongs to the cell under its middle. A tile object hangs from its bottom edge.
            let half_height = figure("height")?.max(if gid.is_some() { 1.0 } else { 0.0 }) / 2.0;
            let x = ((figure("x")? + figure("width")? / 2.0) / self.cell.0).floor() as i64;
            let y = ((figure("y")? + if gid.is_some() { -half_height } else { half_height })
                / self.cell.1)
                .floor() as i64;
            let inside =
                (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y);
            let value = match gid {
                Some(_) if figure("rotation")? != 0.0 => {
                    Err("the object is rotated, which the game cannot do. Set its rotation to 0"
                        .into())
                }
                Some(gid) => self.value(gid, plane).map(Some),
                None => value_by_properties(object),
            };
            let slot = inside.then(|| y as usize * self.width + x as usize);
            match (value, slot) {
                (Ok(None), _) => notes.warnings.push(format!(
                    "layer {}, cell ({x}, {y}): the object has no tile, value or target, and is ignored",
                    plane.legend.name
                )),
                (Err(fault), _) => faults.push(((x, y), fault)),
                (_, None) => faults.push(((x, y), "the object lies outside the map. Move or delete it".into())),
                (_, Some(slot)) if values[slot] != 0 => faults.push(((x, y), "two objects stand on it. Move or delete one".into())),
                (Ok(Some(value)), Some(slot)) => values[slot] = value,
            }
        }
        Ok(values)
    }
}

fn value_by_properties(object: &Element) -> Result<Option<u16>, String> {
    let number = |name: &str, max: u16| {
        let parse = |text: &str| text.trim().parse().ok().filter(|&n: &u16| n <= max);
        let checked = |text| {
            parse(text).ok_or_else(|| format!("{name} is {text:.20}; it must be from 0 to {max}"))
        };
        object.property(name).map(checked).transpose()
    };
    match (number("value", u16::MAX)?, number("target_x", 255)?, number("target_y", 255)?) {
        _ if object.get("template").is_some() => {
            Err("the object is a template's. Choose Detach in its menu".into())
        }
        (None, Some(x), Some(y)) => Ok(Some(x * 256 + y)),
        (value, None, None) => Ok(value),
        _ => Err("give the object either a value, or both target_x and target_y".into()),
    }
}
