//! Reads Tiled's objects as a plane of actors and links.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::grid::{Fault, Grid};
use super::plane::{ACTORS, LINK_TILES, LINKS, Plane};
use super::xml::Element;
use crate::formats::Notes;

pub struct ObjectReader<'a> {
    grid: &'a Grid,
    /// Those of every layer.
    by_id: BTreeMap<&'a str, &'a Element>,
}

impl<'a> ObjectReader<'a> {
    pub fn new(grid: &'a Grid, layers: &[&'a Element]) -> Self {
        let objects = layers.iter().flat_map(|layer| layer.all("object"));
        let by_id = objects.filter_map(|object| Some((object.get("id")?, object))).collect();
        Self { grid, by_id }
    }

    /// Puts the layer's objects on the free cells of `values`.
    pub fn layer(
        &self,
        layer: &Element,
        plane: &Plane,
        values: &mut [u16],
        faults: &mut Vec<Fault>,
        notes: &mut Notes,
    ) -> Result<()> {
        let referred: BTreeSet<&str> =
            layer.all("object").filter_map(|object| object.property("target")).collect();

        for object in layer.all("object") {
            let (x, y) = self.cell_of(object)?;
            let is_target = object.get("id").is_some_and(|id| referred.contains(id))
                || self.link_tile(object)? == Some("target");
            match (self.value_of(object, plane)?, self.grid.index((x, y))) {
                (Ok(None), _) if is_target => {}
                (Ok(None), _) => notes.add_warning(|| {
                    format!(
                        "layer {}, cell ({x}, {y}): the object has no tile, value or target, and \
                         is ignored",
                        layer.get("name").unwrap_or_default()
                    )
                }),
                (Err(fault), _) => faults.push(((x, y), fault)),
                (_, None) => faults
                    .push(((x, y), "the object lies outside the map. Move or delete it".into())),
                (_, Some(slot)) if values[slot] != 0 => {
                    faults.push(((x, y), "two objects stand on it. Move or delete one".into()))
                }
                (Ok(Some(value)), Some(slot)) => values[slot] = value,
            }
        }
        Ok(())
    }

    pub fn is_more_than_a_target(&self, object: &Element) -> bool {
        let has_tile =
            object.get("gid").is_some() && !matches!(self.link_tile(object), Ok(Some("target")));
        has_tile || object.property("target").is_some() || by_figures(object, 255) != Ok(None)
    }

    /// An object belongs to the cell under its middle. A tile object hangs from its bottom edge.
    fn cell_of(&self, object: &Element) -> Result<(i64, i64)> {
        let figure = |name: &str| object.number::<f64>(name).map(Option::unwrap_or_default);
        let down = match object.get("gid") {
            Some(_) => -figure("height")?.max(1.0) / 2.0,
            None => figure("height")?.max(0.0) / 2.0,
        };
        let right = figure("width")? / 2.0;
        // It turns around its anchor, not its middle.
        let (sin, cos) = figure("rotation")?.to_radians().sin_cos();
        let x = figure("x")? + right * cos - down * sin;
        let y = figure("y")? + right * sin + down * cos;
        Ok(((x / self.grid.cell.0).floor() as i64, (y / self.grid.cell.1).floor() as i64))
    }

    /// Which tile of [`LINKS`] an object shows.
    fn link_tile(&self, object: &Element) -> Result<Option<&'static str>> {
        let found = object.number("gid")?.and_then(|gid| self.grid.tileset_of(gid));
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
                    (0.0, None) => self.grid.value(gid, plane).map(Some),
                    (0.0, _) => Err(format!(
                        "a cell holds an actor or a link, not both. Take a link from {LINKS}, \
                         not from {ACTORS}"
                    )),
                    _ => Err(
                        "the object is rotated, which the game cannot do. Set its rotation to 0"
                            .into(),
                    ),
                },
            );
        }
        let reference = object.property("target").map(str::trim);
        Ok(
            match (reference.filter(|id| *id != "0"), by_figures(object, plane.link_reach() as u16))
            {
                (Some(id), Ok(None)) => self.link_to(id, plane)?.map(Some),
                (Some(_), Ok(_)) => {
                    Err("give the object either a target or figures, not both".into())
                }
                (None, Ok(None)) if reference.is_some() || link_tile == Some("link") => {
                    Err("the link has no target. Pick an object for its property target".into())
                }
                (_, figures) => figures,
            },
        )
    }

    fn link_to(&self, id: &str, plane: &Plane) -> Result<Result<u16, String>> {
        let Some(target) = self.by_id.get(id) else {
            return Ok(Err(format!(
                "its target, object {id:.20}, is gone. Pick another for its property target"
            )));
        };
        let (x, y) = self.cell_of(target)?;
        let reach = plane.link_reach() as i64;
        if (1..=reach).contains(&x) && y <= reach && self.grid.index((x, y)).is_some() {
            return Ok(Ok((x * 256 + y) as u16));
        }
        Ok(Err(format!(
            "its target is at ({x}, {y}). Move it into the map, from column 1 to {reach} and up \
             to row {reach}"
        )))
    }
}

fn by_figures(object: &Element, reach: u16) -> Result<Option<u16>, String> {
    let number = |name: &str, max: u16| {
        let parse = |text: &str| text.trim().parse().ok().filter(|&n: &u16| n <= max);
        let checked = |text| {
            parse(text).ok_or_else(|| format!("{name} is {text:.20}; it must be from 0 to {max}"))
        };
        object.property(name).map(checked).transpose()
    };
    match (number("value", u16::MAX)?, number("target_x", reach)?, number("target_y", reach)?) {
        (None, Some(x), Some(y)) => Ok(Some(x * 256 + y)),
        (value, None, None) => Ok(value),
        _ => Err("give the object either a value, or both target_x and target_y".into()),
    }
}
