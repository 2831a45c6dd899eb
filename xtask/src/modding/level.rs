//! A level's Tiled map, edited as text.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

/// Where the tileset of bare values starts, which holds every value.
const VALUES: usize = 5_000_001;
const CSV: &str = "<data encoding=\"csv\">";
const INFO: &str = "name=\"info\"";

/// A level as the values in its planes.
pub struct Level {
    path: PathBuf,
    pub width: usize,
    pub height: usize,
    /// In plane order. Keen's object layer is a plane too, and Dave's links are part of the last.
    /// Wolfenstein's floors and ceilings follow its three planes.
    pub planes: Vec<Vec<usize>>,
    xml: String,
    first_gids: Vec<usize>,
    /// For each tile layer, the tile number that stood for each value.
    gids: Vec<BTreeMap<usize, usize>>,
    /// The width, and the object layer's values, as they were read.
    objects: Option<(usize, Vec<usize>)>,
}

/// The value of the first `name` attribute in `xml`.
fn attribute<'a>(xml: &'a str, name: &str) -> Result<&'a str> {
    let value = xml.split_once(&format!(" {name}=\"")).and_then(|(_, rest)| rest.split('"').next());
    value.with_context(|| format!("no {name} in {xml:.80}"))
}

fn number(xml: &str, name: &str) -> Result<usize> {
    Ok(attribute(xml, name)?.parse()?)
}

/// A tile object is placed by its bottom edge.
fn cell_of(object: &str) -> Result<(usize, usize)> {
    let rows_up = usize::from(object.contains(" gid="));
    Ok((number(object, "x")? / 16, number(object, "y")? / 16 - rows_up))
}

impl Level {
    /// Reads a map as `unpack` wrote it.
    pub fn open(path: PathBuf) -> Result<Self> {
        let xml = fs::read_to_string(&path)?;
        let first_gids = xml.split("<tileset").skip(1).map(|set| number(set, "firstgid"));
        let mut level = Self {
            path,
            width: number(&xml, "width")?,
            height: number(&xml, "height")?,
            planes: Vec::new(),
            first_gids: first_gids.collect::<Result<_>>()?,
            gids: Vec::new(),
            objects: None,
            xml: xml.clone(),
        };
        for data in xml.split(CSV).skip(1) {
            let csv = data.split('<').next().unwrap_or_default();
            let gids: Vec<usize> =
                csv.split(',').map(|gid| gid.trim().parse()).collect::<Result<_, _>>()?;
            level.planes.push(gids.iter().map(|&gid| level.value(gid)).collect());
            level.gids.push(gids.iter().map(|&gid| (level.value(gid), gid)).collect());
        }
        if xml.contains(INFO) {
            level.planes.push(vec![0; level.width * level.height]);
        }
        if xml.contains("<objectgroup") {
            level.read_objects(&xml)?;
        }
        Ok(level)
    }

    fn read_objects(&mut self, xml: &str) -> Result<()> {
        let plane = self.planes.len() - 1;
        let objects: Vec<&str> =
            xml.split("<object").filter(|part| part.starts_with(' ')).collect();
        for object in &objects {
            let value = match (number(object, "gid"), number(object, "value")) {
                (Ok(gid), _) => self.value(gid),
                (_, Ok(id)) if object.contains("type=\"link\"") => {
                    let is_target = |other: &&&str| number(other, "id").ok() == Some(id);
                    let (x, y) = cell_of(objects.iter().find(is_target).context("no target")?)?;
                    x * 256 + y
                }
                (_, Ok(value)) => value,
                _ => continue,
            };
            self.put(plane, cell_of(object)?, value);
        }
        self.objects = Some((self.width, self.planes[plane].clone()));
        Ok(())
    }

    fn value(&self, gid: usize) -> usize {
        self.first_gids.iter().filter(|&&first| first <= gid).max().map_or(0, |first| gid - first)
    }

    pub fn at(&self, plane: usize, (x, y): (usize, usize)) -> usize {
        self.planes[plane][y * self.width + x]
    }

    pub fn put(&mut self, plane: usize, (x, y): (usize, usize), value: usize) {
        self.planes[plane][y * self.width + x] = value;
    }

    /// The first cell of a plane with one of these values.
    pub fn find(&self, plane: usize, values: &[usize]) -> Option<(usize, usize)> {
        let i = self.planes[plane].iter().position(|value| values.contains(value))?;
        Some((i % self.width, i / self.width))
    }

    /// Gives a cell of the first layer the tile of its corner.
    pub fn retouch(&mut self) {
        let corner = self.at(0, (0, 0));
        let mut cells = (3..self.height).flat_map(|y| (3..self.width).map(move |x| (x, y)));
        let other = cells.find(|&cell| self.at(0, cell) != corner).unwrap_or((3, 3));
        self.put(0, other, corner);
    }

    /// Grows or shrinks to the right and downwards. New cells hold `fill`.
    pub fn resize(&mut self, width: usize, height: usize, fill: [usize; 3]) {
        for (plane, fill) in
            self.planes.iter_mut().zip(fill.into_iter().chain(std::iter::repeat(0)))
        {
            let cell = |i: usize| {
                (i % width < self.width).then(|| plane.get(i / width * self.width + i % width))?
            };
            *plane = (0..width * height).map(|i| cell(i).copied().unwrap_or(fill)).collect();
        }
        (self.width, self.height) = (width, height);
    }

    /// What was not changed stays in the form that `unpack` gave it.
    pub fn save(&self) -> Result<()> {
        let size = |width, height| format!("width=\"{width}\" height=\"{height}\"");
        let old_size = size(number(&self.xml, "width")?, number(&self.xml, "height")?);
        let resized = self.xml.replace(&old_size, &size(self.width, self.height));
        let mut parts = resized.split(CSV);
        let values = format!("<tileset firstgid=\"{VALUES}\" name=\"values\"/><layer");
        let mut xml = parts.next().unwrap_or_default().replacen("<layer", &values, 1);
        for ((part, plane), known) in parts.zip(&self.planes).zip(&self.gids) {
            let gid = |value: &usize| known.get(value).unwrap_or(&(VALUES + value)).to_string();
            let csv = plane.iter().map(gid).collect::<Vec<_>>().join(",");
            write!(xml, "{CSV}{csv}{}", &part[part.find('<').context("a layer has no end")?..])?;
        }
        if let Some(objects) = xml.find("<objectgroup").filter(|_| !xml.contains(INFO)) {
            // Dave's links are now values in the tile layer.
            xml.replace_range(objects.., "</map>");
        } else if let Some(((width, old), new)) = self.objects.as_ref().zip(self.planes.last())
            && (*width, old) != (self.width, new)
        {
            xml.truncate(xml.find("<objectgroup").context("no objects")?);
            write!(xml, "<objectgroup {INFO}>")?;
            for (i, value) in new.iter().enumerate().filter(|(_, value)| **value != 0) {
                let (x, y) = (i % self.width * 16, i / self.width * 16 + 16);
                let gid = VALUES + value;
                write!(
                    xml,
                    "<object gid=\"{gid}\" x=\"{x}\" y=\"{y}\" width=\"16\" height=\"16\"/>"
                )?;
            }
            xml += "</objectgroup></map>";
        }
        Ok(fs::write(&self.path, xml)?)
    }
}
