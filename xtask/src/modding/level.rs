//! A level's Tiled map and Keen's tilesets, edited as text.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// A level as the values in its planes.
pub struct Level {
    path: PathBuf,
    pub width: usize,
    pub height: usize,
    /// In plane order. Keen's object layer is a plane too.
    pub planes: Vec<Vec<usize>>,
    names: Vec<String>,
    /// Each tileset's name and first tile number.
    tilesets: BTreeMap<String, usize>,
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

/// The value of a custom property, as a range of `xml`.
fn property(xml: &str, name: &str) -> Option<std::ops::Range<usize>> {
    let key = format!("name=\"{name}\" type=\"int\" value=\"");
    let start = xml.find(&key)? + key.len();
    Some(start..start + xml[start..].find('"')?)
}

impl Level {
    /// Reads a map as `unpack` wrote it.
    pub fn open(path: PathBuf) -> Result<Self> {
        let xml = fs::read_to_string(&path)?;
        let (width, height) = (number(&xml, "width")?, number(&xml, "height")?);
        let mut level = Self {
            path,
            width,
            height,
            planes: Vec::new(),
            names: Vec::new(),
            tilesets: BTreeMap::new(),
        };
        for tileset in xml.split("<tileset").skip(1) {
            let name = attribute(tileset, "source")?.trim_end_matches(".tsx");
            level.tilesets.insert(name.into(), number(tileset, "firstgid")?);
        }
        for layer in xml.split("<layer").skip(1) {
            let data = layer.split_once("\"csv\">").and_then(|(_, rest)| rest.split('<').next());
            let gids =
                data.context("no CSV")?.split(',').map(|gid| Ok(level.value(gid.trim().parse()?)));
            level.planes.push(gids.collect::<Result<_>>()?);
            level.names.push(attribute(layer, "name")?.into());
        }
        if xml.contains("<objectgroup") {
            level.planes.push(vec![0; width * height]);
            let objects: Vec<&str> =
                xml.split("<object").filter(|part| part.starts_with(' ')).collect();
            for object in &objects {
                let value = match (number(object, "gid"), number(object, "value")) {
                    (Ok(gid), _) => level.value(gid),
                    (_, Ok(id)) if object.contains("type=\"link\"") => {
                        let is_target = |other: &&&str| number(other, "id").ok() == Some(id);
                        let (x, y) = cell_of(objects.iter().find(is_target).context("no target")?)?;
                        x * 256 + y
                    }
                    (_, Ok(value)) => value,
                    _ => continue,
                };
                level.put(2, cell_of(object)?, value);
            }
        }
        Ok(level)
    }

    fn value(&self, gid: usize) -> usize {
        self.tilesets.values().filter(|&&first| first <= gid).max().map_or(0, |first| gid - first)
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

    /// Grows or shrinks to the right and downwards. New cells hold `fill`.
    pub fn resize(&mut self, width: usize, height: usize, fill: [usize; 3]) {
        for (plane, fill) in self.planes.iter_mut().zip(fill) {
            let cell = |i: usize| {
                (i % width < self.width).then(|| plane.get(i / width * self.width + i % width))?
            };
            *plane = (0..width * height).map(|i| cell(i).copied().unwrap_or(fill)).collect();
        }
        (self.width, self.height) = (width, height);
    }

    pub fn save(&self) -> Result<()> {
        let mut xml = format!(
            "<map width=\"{}\" height=\"{}\" tilewidth=\"16\" tileheight=\"16\">",
            self.width, self.height
        );
        // The tileset of bare values holds every value.
        xml += "<tileset firstgid=\"1\" name=\"values\"/>";
        for (name, values) in self.names.iter().zip(&self.planes) {
            let gids: Vec<String> = values.iter().map(|value| (value + 1).to_string()).collect();
            write!(
                xml,
                "<layer name=\"{name}\"><data encoding=\"csv\">{}</data></layer>",
                gids.join(",")
            )?;
        }
        if let Some(info) = self.planes.get(self.names.len()) {
            xml += "<objectgroup name=\"info\">";
            for (i, value) in info.iter().enumerate().filter(|(_, value)| **value != 0) {
                let (x, y) = (i % self.width * 16, i / self.width * 16 + 16);
                write!(
                    xml,
                    "<object gid=\"{}\" x=\"{x}\" y=\"{y}\" width=\"16\" height=\"16\"/>",
                    value + 1
                )?;
            }
            xml += "</objectgroup>";
        }
        Ok(fs::write(&self.path, xml + "</map>")?)
    }
}

/// One of Keen's tilesets, in a piece for its head and one for each tile.
pub struct Tileset {
    path: PathBuf,
    pieces: Vec<String>,
}

impl Tileset {
    pub fn open(root: &Path, plane: usize) -> Result<Self> {
        let path = root.join(format!("levels/{}.tsx", ["background", "foreground"][plane]));
        Ok(Self {
            pieces: fs::read_to_string(&path)?.split("<tile ").map(Into::into).collect(),
            path,
        })
    }

    pub fn count(&self) -> usize {
        self.pieces.len() - 1
    }

    pub fn get(&self, tile: usize, name: &str) -> i64 {
        let piece = &self.pieces[tile + 1];
        property(piece, name).and_then(|at| piece[at].parse().ok()).unwrap_or(0)
    }

    pub fn set(&mut self, tile: usize, name: &str, value: i64) {
        let piece = &mut self.pieces[tile + 1];
        if let Some(at) = property(piece, name) {
            piece.replace_range(at, &value.to_string());
        }
    }

    pub fn moves(&self, tile: usize) -> bool {
        self.get(tile, "animation_step") != 0 && self.get(tile, "animation_time") != 0
    }

    pub fn save(&self) -> Result<()> {
        Ok(fs::write(&self.path, self.pieces.join("<tile "))?)
    }
}
