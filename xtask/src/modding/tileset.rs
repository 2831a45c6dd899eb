//! Keen's tile properties, edited as text.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

/// One of Keen's tilesets, in a piece for its head and one for each tile.
pub struct Tileset {
    path: PathBuf,
    pieces: Vec<String>,
}

/// The value of a custom property, as a range of `xml`.
fn property(xml: &str, name: &str) -> Option<std::ops::Range<usize>> {
    let key = format!("name=\"{name}\" type=\"int\" value=\"");
    let start = xml.find(&key)? + key.len();
    Some(start..start + xml[start..].find('"')?)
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
