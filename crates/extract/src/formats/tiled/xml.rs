//! Parses Tiled's XML files into a tree, with limits on its depth and size.

use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::text;

/// The first line of every XML file that is written.
pub const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

const MAX_DEPTH: usize = 64;
/// The most elements that a file may have.
pub const MAX_ELEMENTS: usize = 500_000;
/// The most attributes that are read of one element. Further ones are ignored.
pub const MAX_ATTRIBUTES: usize = 64;

/// An XML element with all that is inside it.
#[derive(Debug, Default)]
pub struct Element {
    /// The name between the angle brackets, such as `layer`.
    pub tag: String,
    /// The text directly inside the element.
    pub text: String,
    pub children: Vec<Element>,
    attributes: Vec<Attribute>,
}

#[derive(Debug)]
struct Attribute {
    name: String,
    value: String,
}

/// One of Tiled's custom properties, which maps, tiles and objects can have.
pub struct Property<'a> {
    pub name: &'a str,
    pub value: &'a str,
}

impl Element {
    /// Parses a document and returns its root, which must have the tag `root_tag`.
    pub fn parse(source: &str, root_tag: &str) -> Result<Self> {
        let mut reader = Reader::from_str(source);
        reader.config_mut().expand_empty_elements = true;
        let root = Self::read_root(&mut reader).map_err(|error| {
            let place = text::place(source, reader.buffer_position() as usize);
            anyhow!("{place}: {error}. Save the file from Tiled again")
        })?;
        ensure!(root.tag == root_tag, "it holds a <{}>, not a Tiled <{root_tag}>", root.tag);
        Ok(root)
    }

    /// Reads up to the end of the first element.
    fn read_root(reader: &mut Reader<&[u8]>) -> Result<Self> {
        // These elements have started and not ended yet. The innermost is the last.
        let mut open: Vec<Self> = Vec::new();
        let mut count = 0;
        loop {
            match (reader.read_event()?, open.last_mut()) {
                (Event::Start(start_tag), _) => {
                    count += 1;
                    ensure!(
                        open.len() < MAX_DEPTH,
                        "elements are nested more than {MAX_DEPTH} deep"
                    );
                    ensure!(count <= MAX_ELEMENTS, "there are more than {MAX_ELEMENTS} elements");
                    open.push(Self::from_start_tag(&start_tag)?);
                }
                (Event::End(_), _) => {
                    let mut element = open.pop().context("an element ends that never began")?;
                    // A tileset has tens of thousands of elements, whose spare room is megabytes.
                    element.children.shrink_to_fit();
                    element.attributes.shrink_to_fit();
                    match open.last_mut() {
                        Some(parent) => parent.children.push(element),
                        None => return Ok(element),
                    }
                }
                (Event::Text(text), Some(element)) => element.text += &text.xml10_content(),
                (Event::CData(text), Some(element)) => element.text += &text.xml10_content(),
                // The parser reports an escape such as `&amp;` apart from the text around it.
                (Event::GeneralRef(name), Some(element)) => {
                    element.text += &unescape(&format!("&{};", name.xml10_content()))?;
                }
                (Event::Eof, _) => bail!("the file ends early"),
                _ => {}
            }
        }
    }

    /// An element that has its tag and attributes, but no content yet.
    fn from_start_tag(start_tag: &BytesStart<'_>) -> Result<Self> {
        let mut element = Self { tag: start_tag.name().as_ref().into(), ..Self::default() };
        for attribute in start_tag.attributes().take(MAX_ATTRIBUTES) {
            let attribute = attribute?;
            element.attributes.push(Attribute {
                name: attribute.key.as_ref().into(),
                value: attribute.normalized_value(XmlVersion::Implicit1_0)?.into(),
            });
        }
        Ok(element)
    }

    /// The value of an attribute, if the element has it.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let attribute = self.attributes.iter().find(|attribute| attribute.name == name)?;
        Some(&attribute.value)
    }

    /// The attribute `name`, which is empty if the element has none.
    pub fn name(&self) -> &str {
        self.attribute("name").unwrap_or_default()
    }

    /// The number in an attribute, if the element has it. Fails if the value does not fit `T`.
    pub fn number<T: FromStr>(&self, attribute: &str) -> Result<Option<T>> {
        let Some(value) = self.attribute(attribute) else { return Ok(None) };
        let Ok(number) = value.trim().parse() else {
            bail!(
                "the {attribute} of a <{}> is {value:?}, which is not a valid number there",
                self.tag
            );
        };
        Ok(Some(number))
    }

    /// The number in an attribute that the element must have.
    pub fn required_number<T: FromStr>(&self, attribute: &str) -> Result<T> {
        self.number(attribute)?.with_context(|| {
            format!("a <{}> has no {attribute}. Save the file from Tiled again", self.tag)
        })
    }

    /// The elements directly inside this one that have the given tag.
    pub fn children_named<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    /// The first element directly inside this one that has the given tag.
    pub fn child(&self, tag: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.tag == tag)
    }

    /// The element's custom properties. A value is in an attribute, or else in the property's text.
    pub fn properties(&self) -> impl Iterator<Item = Property<'_>> {
        let lists = self.children_named("properties");
        lists.flat_map(|list| list.children_named("property")).map(|property| Property {
            name: property.name(),
            value: property.attribute("value").unwrap_or(&property.text),
        })
    }

    /// The value of a custom property, if the element has it.
    pub fn property(&self, name: &str) -> Option<&str> {
        Some(self.properties().find(|property| property.name == name)?.value)
    }
}
