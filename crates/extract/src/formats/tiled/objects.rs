//! Keen's info plane as Tiled's objects, and back.
//!
//! A link refers to the object that it leads to, so that Tiled draws an arrow and a resize moves both.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anyhow::Result;
use idformats::asset::Level;

use super::read::{Fault, MapReader};
use super::tilesets::{ACTORS, FIRST_LINK, LINKS, Plane, Tilesets};
use super::xml::Element;
use crate::formats::Notes;

/// The layer of the places that links lead to.
pub const TARGETS: &str = "targets";
/// The tiles of the tileset [`LINKS`].
pub const LINK_TILES: [&str; 2] = ["link", "target"];

pub struct ObjectLayer<'a> {
    pub level: &'a Level,
    pub plane: &'a Plane,
    pub tilesets: &'a Tilesets<'a>,
    pub values: &'a [u16],
}

impl ObjectLayer<'_> {
    /// Returns the layer with the layer of targets, and the number of objects.
    pub fn write(&self, layer_id: usize) -> (String, usize) {
        let used = || self.values.iter().copied().enumerate().filter(|(_, value)| *value != 0);
        let count = used().count();
        // By cell. An actor that stands there would take the door's end along when it is moved.
        let mut target_ids: BTreeMap<usize, usize> = BTreeMap::new();
        let has_references = self.plane.legend.has_links;
        let mut targets = String::new();
        let mut xml = format!(
            " <objectgroup id=\"{layer_id}\" name=\"{}\" color=\"#ffaa00\">\n",
            self.plane.legend.name
        );
        for ((cell, value), id) in used().zip(1..) {
            let (words, properties) = match (self.target(value), self.plane.actor_tileset(value)) {
                (Some(target), _) if has_references => {
                    let next = count + target_ids.len() + 1;
                    let target_id = *target_ids.entry(target).or_insert(next);
                    if target_id == next {
                        targets += &format!("  <object {}/>\n", self.place(next, "", target, 0));
                    }
                    (" type=\"link\"", vec![("target", "object", target_id)])
                }
                (Some(_), _) => {
                    let [x, y] = value.to_be_bytes().map(usize::from);
                    (" name=\"link\"", vec![("target_x", "int", x), ("target_y", "int", y)])
                }
                (None, Some(tileset)) => {
                    let gid = self.tilesets.first_gid(tileset) + usize::from(value);
                    // Tiled places a tile object by its bottom edge. The tile names it; a name of
                    // its own would be drawn over the level.
                    let _ =
                        writeln!(xml, "  <object {} gid=\"{gid}\"/>", self.place(id, "", cell, 1));
                    continue;
                }
                (None, None) => (" name=\"value\"", vec![("value", "int", value.into())]),
            };
            let _ = writeln!(xml, "  <object {}>\n   <properties>", self.place(id, words, cell, 0));
            for (name, kind, value) in properties {
                let _ = writeln!(
                    xml,
                    "    <property name=\"{name}\" type=\"{kind}\" value=\"{value}\"/>"
                );
            }
            xml += "   </properties>\n  </object>\n";
        }
        xml += " </objectgroup>\n";
        if !targets.is_empty() {
            let _ = writeln!(
                xml,
                " <objectgroup id=\"4\" name=\"{TARGETS}\" color=\"#55ffff\">\n{targets} </objectgroup>"
            );
        }
        (xml, count + target_ids.len())
    }

    /// The cell that a value leads to, if it can be a link.
    fn target(&self, value: u16) -> Option<usize> {
        let [x, y] = value.to_be_bytes().map(usize::from);
        let (width, height) = (self.level.width(), self.level.height());
        (value >= FIRST_LINK && x < width && y < height).then_some(y * width + x)
    }

    fn place(&self, id: usize, words: &str, cell: usize, rows_down: usize) -> String {
        let (width, side) = (self.level.width(), self.tilesets.cell());
        let (x, y) = (cell % width * side, (cell / width + rows_down) * side);
        format!("id=\"{id}\"{words} x=\"{x}\" y=\"{y}\" width=\"{side}\" height=\"{side}\"")
    }
}

impl MapReader<'_> {
    pub(super) fn objects(
        &self,
        layer: &Element,
        plane: &Plane,
        faults: &mut Vec<Fault>,
        notes: &mut Notes,
    ) -> Result<Vec<u16>> {
        let referred: BTreeSet<&str> =
            layer.all("object").filter_map(|object| object.property("target")).collect();
        let mut values = vec![0; self.width * self.height];
        for object in layer.all("object") {
            let (x, y) = self.cell_of(object)?;
            let is_target = object.get("id").is_some_and(|id| referred.contains(id))
                || self.link_tile(object)? == Some("target");
            match (self.value_of(object, plane)?, self.index((x, y))) {
                (Ok(None), _) if is_target => {}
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

    pub(super) fn is_more_than_a_target(&self, object: &Element) -> bool {
        let has_tile =
            object.get("gid").is_some() && !matches!(self.link_tile(object), Ok(Some("target")));
        has_tile || object.property("target").is_some() || by_figures(object) != Ok(None)
    }

    /// An object belongs to the cell under its middle. A tile object hangs from its bottom edge.
    fn cell_of(&self, object: &Element) -> Result<(i64, i64)> {
        let figure = |name: &str| object.number::<f64>(name).map(Option::unwrap_or_default);
        let down = match object.get("gid") {
            Some(_) => -figure("height")?.max(1.0) / 2.0,
            None => figure("height")?.max(0.0) / 2.0,
        };
        let (x, y) = (figure("x")? + figure("width")? / 2.0, figure("y")? + down);
        Ok(((x / self.cell.0).floor() as i64, (y / self.cell.1).floor() as i64))
    }

    fn index(&self, (x, y): (i64, i64)) -> Option<usize> {
        let inside = (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y);
        inside.then(|| y as usize * self.width + x as usize)
    }

    /// Which tile of [`LINKS`] an object shows.
    fn link_tile(&self, object: &Element) -> Result<Option<&'static str>> {
        let found = object.number("gid")?.and_then(|gid| self.tileset_of(gid));
        Ok(found
            .filter(|(name, _)| *name == LINKS)
            .and_then(|(_, id)| LINK_TILES.get(id as usize).copied()))
    }

    /// The inner error is a fault of this one cell.
    fn value_of(&self, object: &Element, plane: &Plane) -> Result<Result<Option<u16>, String>> {
        if object.get("template").is_some() && object.get("gid").is_none() {
            return Ok(Err("the object is a template's. Choose Detach in its menu".into()));
        }
        let link_tile = self.link_tile(object)?;
        if let Some(gid) = object.number("gid")?.filter(|_| link_tile.is_none()) {
            return Ok(
                match (object.number("rotation")?.unwrap_or(0.0), object.property("target")) {
                    (0.0, None) => self.value(gid, plane).map(Some),
                    (0.0, _) => Err(format!(
                        "a cell holds an actor or a link, not both. Take a link from {LINKS}, not from {ACTORS}"
                    )),
                    _ => Err(
                        "the object is rotated, which the game cannot do. Set its rotation to 0"
                            .into(),
                    ),
                },
            );
        }
        let reference = object.property("target").map(str::trim);
        Ok(match (reference.filter(|id| *id != "0"), by_figures(object)) {
            (Some(id), Ok(None)) => self.link_to(id)?.map(Some),
            (Some(_), Ok(_)) => Err("give the object either a target or figures, not both".into()),
            (None, Ok(None)) if reference.is_some() || link_tile == Some("link") => {
                Err("the link has no target. Pick an object for its property target".into())
            }
            (_, figures) => figures,
        })
    }

    fn link_to(&self, id: &str) -> Result<Result<u16, String>> {
        let Some(target) = self.objects_by_id.get(id) else {
            return Ok(Err(format!(
                "its target, object {id:.20}, is gone. Pick another for its property target"
            )));
        };
        Ok(match self.cell_of(target)? {
            (x @ 1..=255, y @ 0..=255) if self.index((x, y)).is_some() => Ok((x * 256 + y) as u16),
            (x, y) => Err(format!(
                "its target is at ({x}, {y}). Move it into the map, from column 1 to 255"
            )),
        })
    }
}

fn by_figures(object: &Element) -> Result<Option<u16>, String> {
    let number = |name: &str, max: u16| {
        let parse = |text: &str| text.trim().parse().ok().filter(|&n: &u16| n <= max);
        let checked = |text| {
            parse(text).ok_or_else(|| format!("{name} is {text:.20}; it must be from 0 to {max}"))
        };
        object.property(name).map(checked).transpose()
    };
    match (number("value", u16::MAX)?, number("target_x", 255)?, number("target_y", 255)?) {
        (None, Some(x), Some(y)) => Ok(Some(x * 256 + y)),
        (value, None, None) => Ok(value),
        _ => Err("give the object either a value, or both target_x and target_y".into()),
    }
}
