//! Tiled's settings that move things on its screen, but not in the game.

use super::xml::Element;
use crate::formats::Notes;

pub const RULE: &str = "tiled-offset";

fn pair(element: &Element, names: [&str; 2]) -> [f64; 2] {
    names.map(|name| element.number(name).ok().flatten().unwrap_or(0.0))
}

/// A layer moves by its own offset and by those of its groups.
pub fn check_layers(map: &Element, is_plane: &dyn Fn(&Element) -> bool, notes: &mut Notes) {
    let mut open = vec![(map, [0.0; 2])];
    while let Some((parent, [left, top])) = open.pop() {
        for child in &parent.children {
            let [x, y] = pair(child, ["offsetx", "offsety"]);
            let [x, y] = [left + x, top + y];
            if child.name == "group" {
                open.push((child, [x, y]));
            } else if [x, y] != [0.0; 2] && is_plane(child) {
                let name = child.get("name").unwrap_or_default();
                let message = format!(
                    "layer {name} is shown {x}, {y} pixels from where the game has it. Set its \
                     offset and its group's to 0, 0, and move its content with Map > Offset Map"
                );
                notes.add_broken_rule(RULE, message);
            }
        }
    }
}

pub fn check_tileset(tileset: &Element, name: &str, notes: &mut Notes) {
    if let Some(alignment) =
        tileset.get("objectalignment").filter(|a| !["unspecified", "bottomleft"].contains(a))
    {
        let message = format!(
            "tileset {name} aligns objects at {alignment:.20}, and the game's cells count from \
             bottomleft. Set Object Alignment to Unspecified in its properties, and check where \
             the actors stand"
        );
        notes.add_broken_rule(RULE, message);
    }
    for [x, y] in tileset
        .all("tileoffset")
        .map(|offset| pair(offset, ["x", "y"]))
        .filter(|xy| *xy != [0.0; 2])
    {
        let message = format!(
            "tileset {name} is shown {x}, {y} pixels from where the game has it. Set its Drawing \
             Offset to 0, 0"
        );
        notes.add_broken_rule(RULE, message);
    }
}
