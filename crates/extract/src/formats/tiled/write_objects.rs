//! Writes actors and links as the objects of a map.
//!
//! A link refers to a second object, which marks the cell that it leads to. So Tiled draws an arrow
//! between the two, and moves both when the map is resized.

use std::collections::BTreeMap;

use super::plane::{LinkTarget, TARGETS};
use super::write::Layer;

/// The id of the layer of targets. It follows the three layers that a level has at most.
pub const TARGETS_LAYER_ID: usize = 4;

/// Writes an object for each value other than 0, and then the layer of targets if there are links.
///
/// Returns the number of objects on both layers.
pub fn write_object_layer(xml: &mut Vec<u8>, layer: Layer<'_>) -> usize {
    let filled_cells = layer.values.iter().copied().enumerate().filter(|&(_, value)| value != 0);
    let mut writer = ObjectWriter {
        layer,
        objects: String::new(),
        targets: String::new(),
        target_ids: BTreeMap::new(),
        last_id: filled_cells.clone().count(),
    };
    for ((cell, value), id) in filled_cells.zip(1..) {
        writer.add_object(id, cell, value);
    }

    write_group(xml, layer.id, layer.name, "#ffaa00", &writer.objects);
    if !writer.targets.is_empty() {
        write_group(xml, TARGETS_LAYER_ID, TARGETS, "#55ffff", &writer.targets);
    }
    writer.last_id
}

/// Writes an object layer, whose shapes Tiled draws in `color`.
fn write_group(xml: &mut Vec<u8>, id: usize, name: &str, color: &str, objects: &str) {
    xml.extend(
        format!(" <objectgroup id=\"{id}\" name=\"{name}\" color=\"{color}\">\n").as_bytes(),
    );
    xml.extend(objects.as_bytes());
    xml.extend(b" </objectgroup>\n");
}

/// A custom property of an object.
struct Property {
    name: &'static str,
    /// Tiled's name for the type of the value.
    type_name: &'static str,
    value: usize,
}

impl Property {
    fn number(name: &'static str, value: impl Into<usize>) -> Self {
        Self { name, type_name: "int", value: value.into() }
    }

    fn reference(name: &'static str, object_id: usize) -> Self {
        Self { name, type_name: "object", value: object_id }
    }
}

/// The corner of an object that its `x` and `y` give.
#[derive(Clone, Copy)]
enum Anchor {
    /// Tiled places a shape by this corner.
    TopLeft,
    /// Tiled places a tile by this corner.
    BottomLeft,
}

/// Gathers the XML for the objects of one layer. A cell is given as its index among the values.
struct ObjectWriter<'a> {
    layer: Layer<'a>,
    /// The XML inside the layer itself.
    objects: String,
    /// The XML inside the layer of targets.
    targets: String,
    /// The id of the target in each cell that has one.
    target_ids: BTreeMap<usize, usize>,
    /// The highest id so far. The targets get their ids after all of the layer's objects.
    last_id: usize,
}

impl ObjectWriter<'_> {
    /// Adds the object that stands for `value`.
    fn add_object(&mut self, id: usize, cell: usize, value: u16) {
        let Layer { plane, level, tilesets, .. } = self.layer;
        if let Some(target) = plane.link_target(value, level) {
            self.add_link(id, cell, target);
        } else if let Some(tileset) = plane.actor_tileset(value) {
            self.add_tile(id, cell, tilesets.first_gid(tileset) + usize::from(value));
        } else {
            self.add_shape(id, cell, r#"name="value""#, &[Property::number("value", value)]);
        }
    }

    fn add_link(&mut self, id: usize, cell: usize, target: LinkTarget) {
        if self.layer.plane.legend.has_links {
            let target_id = self.target_id(target);
            self.add_shape(id, cell, r#"type="link""#, &[Property::reference("target", target_id)]);
        } else {
            // The value may be something other than a link, so it must not change with a resize.
            let numbers =
                [Property::number("target_x", target.x), Property::number("target_y", target.y)];
            self.add_shape(id, cell, r#"name="link""#, &numbers);
        }
    }

    /// The id of the object that marks a link's target. Links to one cell share one such object.
    ///
    /// An actor in that cell does not serve as the target, because moving the actor would then
    /// move the end of a door too.
    fn target_id(&mut self, target: LinkTarget) -> usize {
        let cell = usize::from(target.y) * self.layer.level.width() + usize::from(target.x);
        if let Some(&id) = self.target_ids.get(&cell) {
            return id;
        }
        self.last_id += 1;
        let id = self.last_id;
        self.target_ids.insert(cell, id);
        let bounds = self.bounds(cell, Anchor::TopLeft);
        self.targets += &format!("  <object id=\"{id}\" {bounds}/>\n");
        id
    }

    /// Adds an object that shows a tile. It has no name, which Tiled would draw over the level.
    fn add_tile(&mut self, id: usize, cell: usize, gid: usize) {
        let bounds = self.bounds(cell, Anchor::BottomLeft);
        self.objects += &format!("  <object id=\"{id}\" {bounds} gid=\"{gid}\"/>\n");
    }

    /// Adds a rectangle with custom properties. `label` is the attribute that says what it is.
    fn add_shape(&mut self, id: usize, cell: usize, label: &str, properties: &[Property]) {
        let bounds = self.bounds(cell, Anchor::TopLeft);
        self.objects += &format!("  <object id=\"{id}\" {label} {bounds}>\n");
        self.objects += "   <properties>\n";
        for Property { name, type_name, value } in properties {
            self.objects += &format!(
                "    <property name=\"{name}\" type=\"{type_name}\" value=\"{value}\"/>\n"
            );
        }
        self.objects += "   </properties>\n";
        self.objects += "  </object>\n";
    }

    /// The attributes that make an object cover exactly one cell.
    fn bounds(&self, cell: usize, anchor: Anchor) -> String {
        let columns = self.layer.level.width();
        let size = self.layer.tilesets.cell_size();
        let x = cell % columns * size;
        let top = cell / columns * size;
        let y = match anchor {
            Anchor::TopLeft => top,
            Anchor::BottomLeft => top + size,
        };
        format!("x=\"{x}\" y=\"{y}\" width=\"{size}\" height=\"{size}\"")
    }
}
