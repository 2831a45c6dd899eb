//! Gives some tiles of a modder's tileset new properties, and leaves the rest of the file alone.

use std::collections::BTreeMap;
use std::ops::Range;

use super::additions::{Node, list_nodes, subtree_at};

/// The depth of a `<tile>` element in a tileset, and those of what lies inside it.
const TILE_DEPTH: usize = 1;
const CHILD_DEPTH: usize = 2;
const PROPERTY_DEPTH: usize = 3;

/// A `<tile>` element, followed by all nodes inside it.
struct Tile<'a> {
    source: &'a str,
    nodes: &'a [Node],
}

/// Changes in `current` each tile that differs between two generated versions of that tileset. The
/// tile gets the properties and the animation of `after`, and keeps what the modder has added to it.
///
/// Returns `None` if a file is damaged.
pub fn with_changed_tiles(current: &str, before: &str, after: &str) -> Option<String> {
    let current_nodes = list_nodes(current)?;
    let nodes_before = list_nodes(before)?;
    let nodes_after = list_nodes(after)?;
    let current_tiles = tiles_in(current, &current_nodes);
    let tiles_before = tiles_in(before, &nodes_before);
    let end_of_tiles = current[..current.rfind("</tileset>")?].trim_end().len();

    let mut replacements: Vec<(Range<usize>, String)> = Vec::new();
    for (id, new) in tiles_in(after, &nodes_after) {
        if tiles_before.get(&id).is_some_and(|old| old.text() == new.text()) {
            continue;
        }
        replacements.push(match current_tiles.get(&id) {
            Some(tile) => (tile.nodes[0].span.clone(), tile.with_properties_of(&new)),
            None => (end_of_tiles..end_of_tiles, format!("\n {}", new.text())),
        });
    }

    replacements.sort_by_key(|(span, _)| span.start);
    let mut changed = String::new();
    let mut copied_len = 0;
    for (span, element) in replacements {
        changed += current.get(copied_len..span.start)?;
        changed += &element;
        copied_len = span.end;
    }
    Some(changed + &current[copied_len..])
}

/// The tiles of a tileset, by their ids.
fn tiles_in<'a>(source: &'a str, nodes: &'a [Node]) -> BTreeMap<usize, Tile<'a>> {
    let mut tiles = BTreeMap::new();
    for (index, node) in nodes.iter().enumerate() {
        if node.depth == TILE_DEPTH
            && node.has_tag("tile")
            && let Some(id) = node.id
        {
            tiles.insert(id, Tile { source, nodes: subtree_at(nodes, index) });
        }
    }
    tiles
}

impl Tile<'_> {
    fn text(&self) -> &str {
        self.nodes[0].text(self.source)
    }

    fn children(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.depth == CHILD_DEPTH)
    }

    fn properties(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.depth == PROPERTY_DEPTH && node.has_tag("property"))
    }

    /// The element's start tag, without the `>` or `/>` at its end.
    fn open_start_tag(&self) -> &str {
        let whole = &self.nodes[0].span;
        let end = self.nodes.get(1).map_or(whole.end, |child| child.span.start);
        let text = self.source[whole.start..end].trim_end_matches("</tile>").trim_end();
        text.trim_end_matches('>').trim_end_matches('/')
    }

    /// Writes this tile with the properties and the animation of the `generated` one.
    fn with_properties_of(&self, generated: &Tile<'_>) -> String {
        let mut xml = format!("{}>\n  <properties>\n", self.open_start_tag());
        for property in generated.properties() {
            xml += &format!("   {}\n", property.text(generated.source));
        }
        for property in self.properties() {
            if generated.properties().all(|known| known.name != property.name) {
                xml += &format!("   {}\n", property.text(self.source));
            }
        }
        xml += "  </properties>\n";

        for child in self.children() {
            if !child.has_tag("properties") && !child.has_tag("animation") {
                xml += &format!("  {}\n", child.text(self.source));
            }
        }
        for animation in generated.children().filter(|child| child.has_tag("animation")) {
            xml += &format!("  {}\n", animation.text(generated.source));
        }
        xml + " </tile>"
    }
}
