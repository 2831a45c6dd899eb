//! What a modder adds to a map or a tileset, and the game never sees: layers of notes, terrains,
//! comments and tiles. They are carried from one version of the file into another as text.

use std::collections::BTreeSet;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::plane::{LINKS, TARGETS};
use super::xml::MAX_ELEMENTS;

const LAYERS: [&str; 4] = ["layer", "objectgroup", "imagelayer", "group"];

/// A tag or a comment, wherever in the file it is.
struct Node {
    /// The tag's name, or `None` for a comment.
    tag: Option<String>,
    name: Option<String>,
    id: Option<usize>,
    /// The names of all its attributes.
    attributes: Vec<String>,
    /// 0 for the root.
    depth: usize,
    /// From its `<` to the end of its closing tag.
    span: Range<usize>,
}

impl Node {
    fn is(&self, tags: &[&str]) -> bool {
        self.tag.as_deref().is_some_and(|tag| tags.contains(&tag))
    }

    fn layer_name(&self) -> Option<String> {
        let name = self.name.as_deref().filter(|_| self.is(&LAYERS))?;
        Some(name.trim().to_lowercase())
    }
}

/// Every node of a file, in its order. `None` if it is no whole XML, or has too many.
fn nodes(source: &str) -> Option<Vec<Node>> {
    let mut reader = Reader::from_str(source);
    let mut nodes: Vec<Node> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    while nodes.len() <= MAX_ELEMENTS {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().ok()?;
        let span = start..reader.buffer_position() as usize;
        let depth = open.len();
        match event {
            Event::Start(tag) => {
                open.push(nodes.len());
                nodes.push(element(&tag, depth, span));
            }
            Event::Empty(tag) => nodes.push(element(&tag, depth, span)),
            Event::End(_) => nodes[open.pop()?].span.end = span.end,
            Event::Comment(_) => {
                nodes.push(Node {
                    tag: None,
                    name: None,
                    id: None,
                    attributes: Vec::new(),
                    depth,
                    span,
                });
            }
            Event::Eof => return open.is_empty().then_some(nodes),
            _ => {}
        }
    }
    None
}

fn element(tag: &BytesStart<'_>, depth: usize, span: Range<usize>) -> Node {
    let tag_name = Some(tag.name().as_ref().into());
    let mut node =
        Node { tag: tag_name, name: None, id: None, attributes: Vec::new(), depth, span };
    for attribute in tag.attributes().take(64).flatten() {
        match attribute.key.as_ref() {
            "name" => node.name = Some(attribute.value.to_string()),
            "id" => node.id = attribute.value.parse().ok(),
            _ => {}
        }
        node.attributes.push(attribute.key.as_ref().into());
    }
    node
}

/// `target` with the additions of `donor`, another version of that map or tileset. `None` if there
/// are none that it lacks.
pub fn with_additions(target: &str, donor: &str) -> Option<String> {
    let own = nodes(target)?;
    let given = nodes(donor)?;
    let root = own.iter().find(|node| node.tag.is_some())?;
    let mut ids = NextIds::after(&own);
    let lacks = Lacks::in_file(target, &own);
    let mut added = String::new();
    for (place, node) in given.iter().enumerate() {
        let inner = given[place..].iter().take_while(|other| other.span.start < node.span.end);
        if node.depth <= 1 && lacks.node(node, inner.clone(), donor) {
            added += &format!(" {}\n", ids.renumber(donor, node, inner));
        }
    }
    if added.is_empty() {
        return None;
    }
    let end = root.span.start + target[root.span.clone()].rfind("</")?;
    let mut extended = format!("{}{added}{}", &target[..end], &target[end..]);
    set_attribute(&mut extended, root.span.start, "nextlayerid", ids.layer);
    set_attribute(&mut extended, root.span.start, "nextobjectid", ids.object);
    Some(extended)
}

/// Tells which of another file's nodes a file lacks.
struct Lacks<'a> {
    comments: BTreeSet<&'a str>,
    /// The tags at its top.
    tags: BTreeSet<&'a str>,
    tiles: BTreeSet<usize>,
    /// The names of its layers, and of those that only the game's content may bring.
    layers: BTreeSet<String>,
}

impl<'a> Lacks<'a> {
    fn in_file(source: &'a str, nodes: &'a [Node]) -> Self {
        let top = || nodes.iter().filter(|node| node.depth == 1);
        Self {
            comments: nodes
                .iter()
                .filter(|node| node.tag.is_none())
                .map(|node| &source[node.span.clone()])
                .collect(),
            tags: top().filter_map(|node| node.tag.as_deref()).collect(),
            tiles: top().filter(|node| node.is(&["tile"])).filter_map(|node| node.id).collect(),
            layers: nodes
                .iter()
                .filter_map(Node::layer_name)
                .chain([LINKS.into(), TARGETS.into()])
                .collect(),
        }
    }

    /// `inner` is the node and all that lies in it.
    fn node<'n>(
        &self,
        node: &Node,
        mut inner: impl Iterator<Item = &'n Node>,
        donor: &str,
    ) -> bool {
        match node.tag.as_deref() {
            None => !self.comments.contains(&donor[node.span.clone()]),
            Some("map" | "tileset" | "image") => false,
            // Only a tile with an image of its own is an addition. The others hold the game's properties.
            Some("tile") => {
                node.id.is_some_and(|id| !self.tiles.contains(&id))
                    && inner.any(|own| own.is(&["image"]))
            }
            Some(_) if node.is(&LAYERS) => {
                inner.filter_map(Node::layer_name).all(|name| !self.layers.contains(&name))
            }
            Some(tag) => !self.tags.contains(tag),
        }
    }
}

/// The ids that the next added layer and object get, since Tiled wants no id twice in a map.
struct NextIds {
    layer: usize,
    object: usize,
}

impl NextIds {
    fn after(nodes: &[Node]) -> Self {
        let next = |tags: &[&str]| {
            let ids = nodes.iter().filter(|node| node.is(tags)).filter_map(|node| node.id);
            ids.max().unwrap_or(0).saturating_add(1)
        };
        Self { layer: next(&LAYERS), object: next(&["object"]) }
    }

    /// The text of `node`, with new ids for the layers and objects among `inner`.
    fn renumber<'n>(
        &mut self,
        donor: &str,
        node: &Node,
        inner: impl Iterator<Item = &'n Node>,
    ) -> String {
        let mut text = String::new();
        let mut copied = node.span.start;
        for own in inner.filter(|own| node.is(&LAYERS) && (own.is(&LAYERS) || own.is(&["object"])))
        {
            let next = if own.is(&LAYERS) { &mut self.layer } else { &mut self.object };
            let tag_end =
                donor[own.span.clone()].find('>').map_or(own.span.end, |at| own.span.start + at);
            let mut tag = donor[own.span.start..tag_end].to_owned();
            set_attribute(&mut tag, 0, "id", *next);
            *next = next.saturating_add(1);
            text += &donor[copied..own.span.start];
            text += &tag;
            copied = tag_end;
        }
        text + &donor[copied..node.span.end]
    }
}

/// Gives an attribute of the tag that starts at `start` a new number, if the tag has it.
fn set_attribute(text: &mut String, start: usize, attribute: &str, number: usize) {
    let tag = text[start..].split('>').next().unwrap_or_default();
    let opening = format!(" {attribute}=\"");
    let Some(at) = tag.find(&opening).map(|at| at + opening.len()) else { return };
    let Some(len) = tag[at..].find('"') else { return };
    text.replace_range(start + at..start + at + len, &number.to_string());
}

/// Describes the first thing in `donor` that none of the `known` versions has.
pub fn first_addition_lacking(donor: &str, known: &[String]) -> Option<String> {
    let known: BTreeSet<String> = known.iter().flat_map(|source| marks(source)).collect();
    marks(donor).into_iter().find(|mark| !known.contains(mark))
}

/// Words for each comment, kind of element, name and tile attribute in a file.
fn marks(source: &str) -> Vec<String> {
    let mut marks = Vec::new();
    for node in nodes(source).unwrap_or_default() {
        let Some(tag) = &node.tag else {
            marks.push(format!("the comment {:.60}", &source[node.span]));
            continue;
        };
        // An animation follows from the tile's properties.
        if ["animation", "frame"].contains(&tag.as_str()) {
            continue;
        }
        marks.extend(node.name.as_ref().map(|name| format!("the {tag:.20} {name:.60}")));
        marks.push(format!("the <{tag:.20}>"));
        if tag == "tile" {
            marks.extend(node.attributes.iter().map(|name| format!("the {name:.20} of a tile")));
        }
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layer_of_notes_arrives_once_and_with_free_ids() {
        let map = |inside: &str| format!(r#"<map nextlayerid="2" nextobjectid="8">{inside}</map>"#);
        let target = map(r#"<objectgroup id="1" name="info"><object id="7"/></objectgroup>"#);
        let donor = map(
            r#"<objectgroup id="1" name="Info"/><objectgroup id="1" name="notes"><object id="7" name="boss"/></objectgroup>"#,
        );
        let known = [target.clone()];
        assert_eq!(first_addition_lacking(&donor, &known).unwrap(), "the objectgroup Info");
        let extended = with_additions(&target, &donor).unwrap();
        assert_eq!(
            extended,
            "<map nextlayerid=\"3\" nextobjectid=\"9\"><objectgroup id=\"1\" name=\"info\"><object \
             id=\"7\"/></objectgroup> <objectgroup id=\"2\" name=\"notes\"><object id=\"8\" \
             name=\"boss\"/></objectgroup>\n</map>"
        );
        assert_eq!(with_additions(&extended, &donor), None);
    }
}
