//! Copies a modder's additions from one version of a map or tileset into another.
//!
//! Additions are what the game never sees: layers of notes, terrains, comments and further tiles.
//! They are copied as text, so that they keep whatever this program does not understand.

use std::collections::BTreeSet;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::plane::{LINKS, TARGETS};
use super::xml::{MAX_ATTRIBUTES, MAX_ELEMENTS};

const LAYER_TAGS: [&str; 4] = ["layer", "objectgroup", "imagelayer", "group"];

/// An element or a comment, at any depth in a file.
#[derive(Default)]
pub(super) struct Node {
    /// The element's tag, or `None` for a comment.
    tag: Option<String>,
    /// The value of the attribute `name`.
    pub(super) name: Option<String>,
    /// The value of the attribute `id`, if it is a number.
    pub(super) id: Option<usize>,
    attribute_names: Vec<String>,
    /// The number of elements that the node lies in. The root has 0.
    pub(super) depth: usize,
    /// The node's bytes in the file, from its `<` to the end of its closing tag.
    pub(super) span: Range<usize>,
}

impl Node {
    fn element(start_tag: &BytesStart<'_>, depth: usize, span: Range<usize>) -> Self {
        let tag = Some(start_tag.name().as_ref().into());
        let mut node = Self { tag, depth, span, ..Self::default() };
        // A damaged attribute is skipped here. Reading the file for the game reports it.
        for attribute in start_tag.attributes().take(MAX_ATTRIBUTES).flatten() {
            match attribute.key.as_ref() {
                "name" => node.name = Some(attribute.value.to_string()),
                "id" => node.id = attribute.value.parse().ok(),
                _ => {}
            }
            node.attribute_names.push(attribute.key.as_ref().into());
        }
        node
    }

    fn comment(depth: usize, span: Range<usize>) -> Self {
        Self { depth, span, ..Self::default() }
    }

    pub(super) fn has_tag(&self, tag: &str) -> bool {
        self.tag.as_deref() == Some(tag)
    }

    fn is_layer(&self) -> bool {
        LAYER_TAGS.iter().any(|tag| self.has_tag(tag))
    }

    fn is_object(&self) -> bool {
        self.has_tag("object")
    }

    /// A layer's name in the form in which layers are compared. Other nodes give `None`.
    fn layer_name(&self) -> Option<String> {
        if !self.is_layer() {
            return None;
        }
        Some(self.name.as_deref()?.trim().to_lowercase())
    }

    /// The node's text in `source`, the file that it was found in.
    pub(super) fn text<'a>(&self, source: &'a str) -> &'a str {
        &source[self.span.clone()]
    }
}

/// Every node of a file, in the order in which they start.
///
/// Returns `None` if the file is not well-formed XML, or has too many nodes.
pub(super) fn list_nodes(source: &str) -> Option<Vec<Node>> {
    let mut reader = Reader::from_str(source);
    let mut nodes: Vec<Node> = Vec::new();
    // These are the indices of the elements that have started and not ended yet.
    let mut open: Vec<usize> = Vec::new();
    while nodes.len() <= MAX_ELEMENTS {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().ok()?;
        let span = start..reader.buffer_position() as usize;
        let depth = open.len();
        match event {
            Event::Start(tag) => {
                open.push(nodes.len());
                nodes.push(Node::element(&tag, depth, span));
            }
            Event::End(_) => nodes[open.pop()?].span.end = span.end,
            Event::Empty(tag) => nodes.push(Node::element(&tag, depth, span)),
            Event::Comment(_) => nodes.push(Node::comment(depth, span)),
            Event::Eof => return open.is_empty().then_some(nodes),
            _ => {}
        }
    }
    None
}

/// The node at `index`, followed by all nodes inside it.
pub(super) fn subtree_at(nodes: &[Node], index: usize) -> &[Node] {
    let end = nodes[index].span.end;
    let len = nodes[index..].iter().take_while(|node| node.span.start < end).count();
    &nodes[index..index + len]
}

/// A copy of `target` with the additions of `donor`, another version of that map or tileset.
///
/// Returns `None` if `target` already has them all, or if either file is damaged.
pub fn with_additions(target: &str, donor: &str) -> Option<String> {
    let target_nodes = list_nodes(target)?;
    let donor_nodes = list_nodes(donor)?;
    let root = target_nodes.iter().find(|node| node.tag.is_some())?;
    let present = Present::in_file(target, &target_nodes);
    let mut next_ids = NextIds::after(&target_nodes);

    let mut additions = String::new();
    for (index, node) in donor_nodes.iter().enumerate() {
        // A deeper node is copied with the child of the root that it lies in, or not at all.
        if node.depth > 1 {
            continue;
        }
        let subtree = subtree_at(&donor_nodes, index);
        if !present.lacks(subtree, donor) {
            continue;
        }
        if node.is_layer() {
            additions += &format!(" {}\n", next_ids.renumber_layer(subtree, donor));
        } else {
            additions += &format!(" {}\n", node.text(donor));
        }
    }
    if additions.is_empty() {
        return None;
    }

    let closing_tag_start = root.span.start + root.text(target).rfind("</")?;
    let mut extended = target.to_owned();
    extended.insert_str(closing_tag_start, &additions);
    set_attribute(&mut extended, root.span.start, "nextlayerid", next_ids.layer);
    set_attribute(&mut extended, root.span.start, "nextobjectid", next_ids.object);
    Some(extended)
}

/// What a file already has, and so needs no copy of.
struct Present<'a> {
    comments: BTreeSet<&'a str>,
    /// The tags of the root's children.
    top_tags: BTreeSet<&'a str>,
    tile_ids: BTreeSet<usize>,
    /// The names of the file's layers, and of the layers that only a level's links may create.
    layer_names: BTreeSet<String>,
}

impl<'a> Present<'a> {
    fn in_file(source: &'a str, nodes: &'a [Node]) -> Self {
        let mut present = Self {
            comments: BTreeSet::new(),
            top_tags: BTreeSet::new(),
            tile_ids: BTreeSet::new(),
            layer_names: BTreeSet::from([LINKS.into(), TARGETS.into()]),
        };
        for node in nodes {
            let Some(tag) = &node.tag else {
                present.comments.insert(node.text(source));
                continue;
            };
            present.layer_names.extend(node.layer_name());
            if node.depth == 1 {
                present.top_tags.insert(tag);
                if tag == "tile" {
                    present.tile_ids.extend(node.id);
                }
            }
        }
        present
    }

    /// Whether the first node of `subtree`, in the file `donor`, is an addition that is missing.
    fn lacks(&self, subtree: &[Node], donor: &str) -> bool {
        let node = &subtree[0];
        match node.tag.as_deref() {
            None => !self.comments.contains(node.text(donor)),
            Some("map" | "tileset" | "image") => false,
            // Only a tile with an image is an addition. The others hold the game's properties.
            Some("tile") => {
                let has_new_id = node.id.is_some_and(|id| !self.tile_ids.contains(&id));
                has_new_id && subtree.iter().any(|inner| inner.has_tag("image"))
            }
            Some(_) if node.is_layer() => {
                let mut names = subtree.iter().filter_map(Node::layer_name);
                names.all(|name| !self.layer_names.contains(&name))
            }
            Some(tag) => !self.top_tags.contains(tag),
        }
    }
}

/// The ids for the next layer and the next object that are added. No id may occur twice in a map.
struct NextIds {
    layer: usize,
    object: usize,
}

impl NextIds {
    /// The ids that follow all of those in `nodes`.
    fn after(nodes: &[Node]) -> Self {
        Self { layer: next_id(nodes, Node::is_layer), object: next_id(nodes, Node::is_object) }
    }

    /// The text of a layer in the file `donor`, with a new id for each layer and object in it.
    fn renumber_layer(&mut self, subtree: &[Node], donor: &str) -> String {
        let whole_layer = &subtree[0].span;
        let mut text = String::new();
        let mut copied_up_to = whole_layer.start;
        for node in subtree {
            let next_id = if node.is_layer() {
                &mut self.layer
            } else if node.is_object() {
                &mut self.object
            } else {
                continue;
            };

            let mut start_tag = up_to_tag_end(node.text(donor)).to_owned();
            text += &donor[copied_up_to..node.span.start];
            copied_up_to = node.span.start + start_tag.len();

            set_attribute(&mut start_tag, 0, "id", *next_id);
            text += &start_tag;
            *next_id = next_id.saturating_add(1);
        }
        text + &donor[copied_up_to..whole_layer.end]
    }
}

/// The id that follows the highest id among the nodes of one kind.
fn next_id(nodes: &[Node], is_of_kind: fn(&Node) -> bool) -> usize {
    let ids = nodes.iter().filter(|node| is_of_kind(node)).filter_map(|node| node.id);
    ids.max().unwrap_or(0).saturating_add(1)
}

/// The part of a text before its first `>`.
fn up_to_tag_end(text: &str) -> &str {
    text.split_once('>').map_or(text, |(tag, _)| tag)
}

/// Gives an attribute a new number, in the tag at `tag_start`. A tag without it stays as it is.
fn set_attribute(text: &mut String, tag_start: usize, attribute: &str, number: usize) {
    let tag = up_to_tag_end(&text[tag_start..]);
    let opening = format!(" {attribute}=\"");
    let Some((before, rest)) = tag.split_once(&opening) else { return };
    let Some(value_len) = rest.find('"') else { return };

    let value_start = tag_start + before.len() + opening.len();
    text.replace_range(value_start..value_start + value_len, &number.to_string());
}

/// Describes the first thing in `donor` that none of the `known` versions of the file has.
///
/// The result suits a warning about an addition that was not kept, such as `the layer notes`.
pub fn first_missing_addition(donor: &str, known: &[String]) -> Option<String> {
    let known: BTreeSet<String> = known.iter().flat_map(|file| describe_contents(file)).collect();
    describe_contents(donor).into_iter().find(|description| !known.contains(description))
}

/// A description of each comment, name, kind of element and attribute of a tile in a file.
///
/// A damaged file has no contents that could be told apart, and gives none.
fn describe_contents(source: &str) -> Vec<String> {
    let Some(nodes) = list_nodes(source) else { return Vec::new() };
    let mut descriptions = Vec::new();
    for node in nodes {
        let Some(tag) = node.tag.as_deref() else {
            descriptions.push(format!("the comment {:.60}", node.text(source)));
            continue;
        };
        // An animation is derived from the tile's properties, so it is no addition.
        if matches!(tag, "animation" | "frame") {
            continue;
        }

        if let Some(name) = &node.name {
            descriptions.push(format!("the {tag:.20} {name:.60}"));
        }
        descriptions.push(format!("the <{tag:.20}>"));
        if tag == "tile" {
            for attribute in &node.attribute_names {
                descriptions.push(format!("the {attribute:.20} of a tile"));
            }
        }
    }
    descriptions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layer_of_notes_arrives_once_and_with_free_ids() {
        let target = concat!(
            r#"<map nextlayerid="2" nextobjectid="8">"#,
            r#"<objectgroup id="1" name="info"><object id="7"/></objectgroup>"#,
            "</map>",
        );
        let donor = concat!(
            r#"<map nextlayerid="2" nextobjectid="8">"#,
            r#"<objectgroup id="1" name="Info"/>"#,
            r#"<objectgroup id="1" name="notes"><object id="7" name="boss"/></objectgroup>"#,
            "</map>",
        );
        let expected = concat!(
            r#"<map nextlayerid="3" nextobjectid="9">"#,
            r#"<objectgroup id="1" name="info"><object id="7"/></objectgroup>"#,
            r#" <objectgroup id="2" name="notes"><object id="8" name="boss"/></objectgroup>"#,
            "\n</map>",
        );

        let lacking = first_missing_addition(donor, &[target.into()]);
        assert_eq!(lacking.unwrap(), "the objectgroup Info");
        assert_eq!(with_additions(target, donor).unwrap(), expected);
        assert_eq!(with_additions(expected, donor), None);
    }
}
