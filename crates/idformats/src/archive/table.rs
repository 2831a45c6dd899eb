//! Tables: data that an archive needs, but that is stored in another file or in the EXE.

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
    /// The blocking sides, animation and flags of each of Keen's tiles.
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
    /// The table's position, counted from the start of the file. In an executable it is counted
    /// from the start of the unpacked image.
    pub offset: usize,
    /// Whether the file is an executable.
    pub in_executable: bool,
}

impl Place {
    /// Whether this place is in the file `name`, in any letter case.
    pub(crate) fn is_in(&self, name: &str) -> bool {
        self.file.eq_ignore_ascii_case(name)
    }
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

/// A table, with every place that holds a copy of it. Editing never changes a table's size.
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) kind: TableKind,
    pub(crate) bytes: Vec<u8>,
    pub(crate) places: Vec<Place>,
}

impl Table {
    /// What the table is for.
    pub fn kind(&self) -> TableKind {
        self.kind
    }

    /// The table's content.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Every place that holds the table. There is at least one.
    pub fn places(&self) -> &[Place] {
        &self.places
    }
}
