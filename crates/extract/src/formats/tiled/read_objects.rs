//! Reads an object layer of a map as actors and links.
//!
//! | Object | Value in its cell |
//! | --- | --- |
//! | A tile | The tile's id |
//! | A shape or a link tile, with the property `target` | A link to the cell of that object |
//! | A shape with the properties `target_x` and `target_y` | A link to that cell |
//! | A shape with the property `value` | That value |

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::str::FromStr;

use anyhow::Result;

use super::grid::{Cell, CellFault, Grid};
use super::plane::{ACTORS, LINKS, LinkTarget, LinkTile, Plane};
use super::xml::Element;
use crate::formats::Notes;

/// The value of the property `target` while the modder has not picked an object.
const NO_OBJECT: &str = "0";

/// Why an object gives no value.
enum ObjectError {
    /// The object means nothing to the game. The rest of its layer can still be read.
    Unusable(String),
    /// The file is damaged, so that the layer cannot be read any further.
    Damaged(anyhow::Error),
}

impl From<anyhow::Error> for ObjectError {
    fn from(error: anyhow::Error) -> Self {
        Self::Damaged(error)
    }
}

/// Fails with a message about one unusable object.
fn unusable<T>(message: impl Into<String>) -> Result<T, ObjectError> {
    Err(ObjectError::Unusable(message.into()))
}

/// Reads the object layers of one map.
pub struct ObjectReader<'a> {
    grid: &'a Grid,
    /// The objects of all layers, since a link may lead to an object on any layer.
    objects_by_id: BTreeMap<&'a str, &'a Element>,
}

impl<'a> ObjectReader<'a> {
    /// A reader for the map that has these `layers`.
    pub fn new(grid: &'a Grid, layers: &[&'a Element]) -> Self {
        let objects = layers.iter().flat_map(|layer| layer.children_named("object"));
        let objects_by_id =
            objects.filter_map(|object| Some((object.attribute("id")?, object))).collect();
        Self { grid, objects_by_id }
    }

    /// Puts the values of a layer's objects into the free cells of `values`.
    ///
    /// Returns the objects that could not be placed.
    pub fn read_layer(
        &self,
        layer: &Element,
        plane: &Plane,
        values: &mut [u16],
        notes: &mut Notes,
    ) -> Result<Vec<CellFault>> {
        let target_ids: BTreeSet<&str> =
            layer.children_named("object").filter_map(|object| object.property("target")).collect();

        let mut faults = Vec::new();
        for object in layer.children_named("object") {
            let cell = self.cell_of(object)?;
            let is_target = object.attribute("id").is_some_and(|id| target_ids.contains(id))
                || self.link_tile(object)? == Some(LinkTile::Target);
            match self.value_of(object, plane) {
                Ok(Some(value)) => {
                    if let Err(message) = self.place(value, cell, values) {
                        faults.push(CellFault { cell, message: message.into() });
                    }
                }
                Ok(None) if is_target => {}
                Ok(None) => notes.add_warning(|| {
                    format!(
                        "layer {}, cell {cell}: the object has no tile, value or target, and is \
                         ignored",
                        layer.name()
                    )
                }),
                Err(ObjectError::Unusable(message)) => faults.push(CellFault { cell, message }),
                Err(ObjectError::Damaged(error)) => return Err(error),
            }
        }
        Ok(faults)
    }

    /// Puts a value into a cell. The error says why the cell cannot take it.
    fn place(&self, value: u16, cell: Cell, values: &mut [u16]) -> Result<(), &'static str> {
        let Some(index) = self.grid.index_of(cell) else {
            return Err("the object lies outside the map. Move or delete it");
        };
        if values[index] != 0 {
            return Err("two objects are in this cell. Move or delete one");
        }
        values[index] = value;
        Ok(())
    }

    /// Whether an object is meant as an actor, a link or a value, even a faulty one. An object that
    /// only marks a link's target is none of these.
    pub fn has_content(&self, object: &Element) -> bool {
        let is_target_tile = matches!(self.link_tile(object), Ok(Some(LinkTile::Target)));
        let has_other_tile = object.attribute("gid").is_some() && !is_target_tile;
        let has_numbers = !matches!(value_from_numbers(object, u8::MAX), Ok(None));
        has_other_tile || object.property("target").is_some() || has_numbers
    }

    /// The cell under the middle of an object.
    fn cell_of(&self, object: &Element) -> Result<Cell> {
        let number_or_zero =
            |attribute: &str| -> Result<f64> { Ok(object.number(attribute)?.unwrap_or(0.0)) };

        // An object's `x` and `y` are its anchor: the bottom left corner of a tile, and the top
        // left corner of a shape.
        let height = number_or_zero("height")?;
        let is_tile = object.attribute("gid").is_some();
        let down_to_middle = if is_tile { -height.max(1.0) / 2.0 } else { height.max(0.0) / 2.0 };
        let right_to_middle = number_or_zero("width")? / 2.0;

        // An object rotates around its anchor, so rotating it moves its middle.
        let (sin, cos) = number_or_zero("rotation")?.to_radians().sin_cos();
        let x = number_or_zero("x")? + right_to_middle * cos - down_to_middle * sin;
        let y = number_or_zero("y")? + right_to_middle * sin + down_to_middle * cos;
        Ok(self.grid.cell_at_point(x, y))
    }

    /// The tile of the tileset [`LINKS`] that an object shows, if it shows one.
    fn link_tile(&self, object: &Element) -> Result<Option<LinkTile>> {
        let Some(gid) = object.number("gid")? else { return Ok(None) };
        let Some(tile) = self.grid.tile(gid) else { return Ok(None) };
        Ok(LinkTile::find(tile.tileset, tile.id as usize))
    }

    /// The value that an object stands for, or `None` if it is only a mark.
    fn value_of(&self, object: &Element, plane: &Plane) -> Result<Option<u16>, ObjectError> {
        if object.attribute("template").is_some() && object.attribute("gid").is_none() {
            return unusable("the object comes from a template. Choose Detach in its menu");
        }
        let link_tile = self.link_tile(object)?;
        if link_tile.is_none()
            && let Some(gid) = object.number("gid")?
        {
            return self.value_of_actor(object, gid, plane).map(Some);
        }

        let typed_value = value_from_numbers(object, plane.link_reach())?;
        let target = object.property("target").map(str::trim);
        if let Some(target_id) = target
            && target_id != NO_OBJECT
        {
            if typed_value.is_some() {
                return unusable(
                    "give the object either the property target, or numbers in value, target_x \
                     and target_y, but not both",
                );
            }
            return self.value_of_link(target_id, plane).map(Some);
        }

        let is_meant_as_link = target.is_some() || link_tile == Some(LinkTile::Start);
        if is_meant_as_link && typed_value.is_none() {
            return unusable(
                "the link has no target. Pick an object in the link's property target",
            );
        }
        Ok(typed_value)
    }

    /// The value of an object that shows the tile `gid`, which is not a link tile.
    fn value_of_actor(
        &self,
        object: &Element,
        gid: u32,
        plane: &Plane,
    ) -> Result<u16, ObjectError> {
        let rotation: f64 = object.number("rotation")?.unwrap_or(0.0);
        if rotation != 0.0 {
            return unusable(
                "the object is rotated, which the game cannot do. Set its rotation to 0",
            );
        }
        if object.property("target").is_some() {
            return unusable(format!(
                "a cell can hold an actor or a link, not both. To make a link, place a tile from \
                 the tileset {LINKS}, not from {ACTORS}"
            ));
        }
        self.grid.value(gid, plane).map_err(ObjectError::Unusable)
    }

    /// The value of a link to the object that has this id.
    fn value_of_link(&self, target_id: &str, plane: &Plane) -> Result<u16, ObjectError> {
        let Some(target) = self.objects_by_id.get(target_id) else {
            return unusable(format!(
                "the link's target, object {target_id:.20}, is gone. Pick another object in the \
                 link's property target"
            ));
        };
        let cell = self.cell_of(target)?;
        let reach = i64::from(plane.link_reach());
        // A link to column 0 would have a value below 256, which the game does not take as a link.
        let is_in_reach = (1..=reach).contains(&cell.x) && cell.y <= reach;
        if !is_in_reach || self.grid.index_of(cell).is_none() {
            return unusable(format!(
                "the link's target is at {cell}, where a link cannot lead. Move it into the map, \
                 from column 1 to {reach} and up to row {reach}"
            ));
        }
        Ok(LinkTarget { x: cell.x as u8, y: cell.y as u8 }.to_value())
    }
}

/// The value that an object's property `value` gives, or its `target_x` and `target_y`.
///
/// `reach` is the last column and row that a link can lead to.
fn value_from_numbers(object: &Element, reach: u8) -> Result<Option<u16>, ObjectError> {
    let value = number_property(object, "value", u16::MAX)?;
    let x = number_property(object, "target_x", reach)?;
    let y = number_property(object, "target_y", reach)?;
    match (value, x, y) {
        (value, None, None) => Ok(value),
        (None, Some(x), Some(y)) => Ok(Some(LinkTarget { x, y }.to_value())),
        _ => unusable("give the object either a value, or both target_x and target_y"),
    }
}

/// The number from 0 to `max` in a custom property, if the object has that property.
fn number_property<T>(object: &Element, name: &str, max: T) -> Result<Option<T>, ObjectError>
where
    T: FromStr + PartialOrd + Display,
{
    let Some(text) = object.property(name) else { return Ok(None) };
    match text.trim().parse() {
        Ok(number) if number <= max => Ok(Some(number)),
        _ => unusable(format!("{name} is {text:.20}; it must be from 0 to {max}")),
    }
}
