//! A small XML tree, with a bound on its depth and size.

use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::text;

const MAX_DEPTH: usize = 64;
pub(super) const MAX_ELEMENTS: usize = 500_000;

#[derive(Debug, Default)]
pub struct Element {
    pub name: String,
    pub text: String,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
}

impl Element {
    /// Parses a document whose root must be called `root`.
    pub fn parse(source: &str, root: &str) -> Result<Self> {
        let mut reader = Reader::from_str(source);
        reader.config_mut().expand_empty_elements = true;
        let element = Self::read(&mut reader).map_err(|error| {
            let position = reader.buffer_position() as usize;
            anyhow!("{}: {error}. Save it from Tiled again", text::place(source, position))
        })?;
        ensure!(element.name == root, "it holds a <{}>, not a Tiled <{root}>", element.name);
        Ok(element)
    }

    fn read(reader: &mut Reader<&[u8]>) -> Result<Self> {
        let mut open: Vec<Self> = Vec::new();
        let mut count = 0;
        loop {
            match (reader.read_event()?, open.last_mut()) {
                (Event::Start(start), _) => {
                    count += 1;
                    ensure!(
                        open.len() < MAX_DEPTH,
                        "elements are nested more than {MAX_DEPTH} deep"
                    );
                    ensure!(count <= MAX_ELEMENTS, "there are more than {MAX_ELEMENTS} elements");
                    open.push(Self::start(&start)?);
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
                (Event::GeneralRef(name), Some(element)) => {
                    element.text +=
                        &quick_xml::escape::unescape(&format!("&{};", name.xml10_content()))?;
                }
                (Event::Eof, _) => bail!("the file ends early"),
                _ => {}
            }
        }
    }

    fn start(start: &BytesStart<'_>) -> Result<Self> {
        let mut element = Self { name: start.name().as_ref().into(), ..Self::default() };
        for attribute in start.attributes().take(64) {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            element.attributes.push((attribute.key.as_ref().into(), value.into()));
        }
        Ok(element)
    }

    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == attribute).map(|(_, value)| value.as_str())
    }

    pub fn number<T: FromStr>(&self, attribute: &str) -> Result<Option<T>> {
        let parse = |value: &str| {
            value.trim().parse().map_err(|_| {
                anyhow!(
                    "the {attribute} of a <{}> is {value:?}, which is no fitting number",
                    self.name
                )
            })
        };
        self.get(attribute).map(parse).transpose()
    }

    pub fn required<T: FromStr>(&self, attribute: &str) -> Result<T> {
        self.number(attribute)?.with_context(|| {
            format!("a <{}> has no {attribute}. Save it from Tiled again", self.name)
        })
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Tiled's custom properties, as names and values.
    pub fn properties(&self) -> impl Iterator<Item = (&str, &str)> {
        let properties = self.all("properties").flat_map(|list| list.all("property"));
        properties.map(|p| (p.get("name").unwrap_or_default(), p.get("value").unwrap_or(&p.text)))
    }

    pub fn property(&self, name: &str) -> Option<&str> {
        self.properties().find(|(other, _)| *other == name).map(|(_, value)| value)
    }
}
