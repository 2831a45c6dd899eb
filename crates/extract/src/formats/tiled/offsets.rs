//! Warns of the settings in Tiled that move things on its screen, but not in the game.

use super::xml::Element;
use crate::formats::Notes;

/// The id of the rule that all of these warnings belong to.
pub const RULE: &str = "tiled-offset";

/// How far Tiled moves something, in pixels.
#[derive(Clone, Copy, PartialEq)]
struct Offset {
    x: f64,
    y: f64,
}

impl Offset {
    const NONE: Self = Self { x: 0.0, y: 0.0 };

    /// Reads two attributes. One that is missing, or is no number, moves nothing.
    fn read(element: &Element, x_attribute: &str, y_attribute: &str) -> Self {
        Self {
            x: element.required_number(x_attribute).unwrap_or(0.0),
            y: element.required_number(y_attribute).unwrap_or(0.0),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

/// Warns of each layer that the game uses and that is moved, by its own offset or its groups'.
pub fn check_layers(map: &Element, is_used: impl Fn(&Element) -> bool, notes: &mut Notes) {
    let mut unvisited = vec![(map, Offset::NONE)];
    while let Some((parent, parent_offset)) = unvisited.pop() {
        for child in &parent.children {
            let offset = parent_offset.plus(Offset::read(child, "offsetx", "offsety"));
            if child.tag == "group" {
                unvisited.push((child, offset));
            } else if offset != Offset::NONE && is_used(child) {
                let name = child.name();
                let Offset { x, y } = offset;
                let message = format!(
                    "layer {name} is shown {x}, {y} pixels away from its place in the game. Set \
                     the offset of the layer and of its groups to 0, 0, and move the layer's \
                     content with Map > Offset Map"
                );
                notes.add_broken_rule(RULE, message);
            }
        }
    }
}

/// Warns if the tileset called `name` moves its tiles, or anchors its objects at another corner.
pub fn check_tileset(tileset: &Element, name: &str, notes: &mut Notes) {
    if let Some(alignment) = tileset.attribute("objectalignment")
        && !matches!(alignment, "unspecified" | "bottomleft")
    {
        let message = format!(
            "tileset {name} aligns objects at {alignment:.20}, but pack places them as if they \
             were aligned at bottomleft. Set Object Alignment to Unspecified in the tileset's \
             properties, and check where the actors stand"
        );
        notes.add_broken_rule(RULE, message);
    }

    for element in tileset.children_named("tileoffset") {
        let offset @ Offset { x, y } = Offset::read(element, "x", "y");
        if offset != Offset::NONE {
            let message = format!(
                "tileset {name} is shown {x}, {y} pixels away from its place in the game. Set the \
                 tileset's Drawing Offset to 0, 0"
            );
            notes.add_broken_rule(RULE, message);
        }
    }
}
