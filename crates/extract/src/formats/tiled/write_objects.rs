//! Writes actors and links as Tiled's objects.
//!
//! A link refers to the object that it leads to, so that Tiled draws an arrow and a resize moves
//! both.

use std::collections::BTreeMap;
use std::fmt::Write;

use idformats::asset::Level;

use super::plane::{Plane, TARGETS};
use super::tilesets::Tilesets;

pub struct ObjectLayer<'a> {
    pub level: &'a Level,
    pub plane: &'a Plane,
    pub tilesets: &'a Tilesets<'a>,
    pub values: &'a [u16],
}

impl ObjectLayer<'_> {
    /// Returns the layer with the layer of targets, and the number of objects.
    pub fn write(&self, layer_id: usize, name: &str) -> (String, usize) {
        let used = || self.values.iter().copied().enumerate().filter(|(_, value)| *value != 0);
        let count = used().count();
        // By cell. An actor that stands there would take the door's end along when it is moved.
        let mut target_ids: BTreeMap<usize, usize> = BTreeMap::new();
        let has_references = self.plane.legend.has_links;
        let mut targets = String::new();
        let mut xml =
            format!(" <objectgroup id=\"{layer_id}\" name=\"{name}\" color=\"#ffaa00\">\n");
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
                " <objectgroup id=\"4\" name=\"{TARGETS}\" color=\"#55ffff\">\n{targets} \
                 </objectgroup>"
            );
        }
        (xml, count + target_ids.len())
    }

    fn target(&self, value: u16) -> Option<usize> {
        self.plane.link_target(value, self.level).map(|(x, y)| y * self.level.width() + x)
    }

    fn place(&self, id: usize, words: &str, cell: usize, rows_down: usize) -> String {
        let width = self.level.width();
        let side = self.tilesets.cell();
        let (x, y) = (cell % width * side, (cell / width + rows_down) * side);
        format!("id=\"{id}\"{words} x=\"{x}\" y=\"{y}\" width=\"{side}\" height=\"{side}\"")
    }
}
