//! Tables: what an archive needs that is stored outside it.

use std::fmt;

/// What a [`Table`] is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum TableKind {
    /// Where each chunk starts.
    Offsets,
    /// The Huffman tree.
    Dictionary,
    /// The RLEW tag, and where each level starts.
    MapHeader,
    /// Keen's blocking sides, animation and flags.
    TileProperties,
    /// Dave 2's sprite sizes, names and hitboxes.
    Sprites,
}

impl fmt::Display for TableKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Offsets => "offsets",
            Self::Dictionary => "dictionary",
            Self::MapHeader => "map_header",
            Self::TileProperties => "tile_properties",
            Self::Sprites => "sprites",
        })
    }
}

/// Where a copy of a table is stored.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// From the start of the file, or of an executable's unpacked image.
    pub offset: usize,
    /// Whether the file is an executable.
    pub in_executable: bool,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if self.in_executable || self.offset > 0 {
            write!(f, " at 0x{:X}", self.offset)?;
        }
        Ok(())
    }
}

/// A table, with every place that holds a fitting copy. Its size never changes.
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) kind: TableKind,
    pub(crate) bytes: Vec<u8>,
    pub(crate) places: Vec<Place>,
}

impl Table {
    /// What it is for.
    pub fn kind(&self) -> TableKind {
        self.kind
    }

    /// Its content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Every place that holds it; at least one.
    pub fn places(&self) -> &[Place] {
        &self.places
    }
}
