//! Every change to the EXE, as a span of bytes with its source.
//!
//! | Module | Job |
//! | --- | --- |
//! | `gather` | Makes the list from a set of edits |
//! | `overlap` | Decides what it means that two sources write one byte |
//! | `merging` | Compares the lists of two mods, and settles where they differ |

mod gather;
mod merging;
mod overlap;

use std::collections::BTreeMap;
use std::ops::Range;

pub(super) use gather::TableSlot;
pub(super) use overlap::{Overlap, Verdict};

use super::in_program::InProgram;
use crate::TableKind;
use crate::exe::Patch;

/// New bytes for one span of the EXE, and where they come from.
#[derive(Debug, Clone)]
pub(super) struct Write {
    pub patch: Patch,
    pub source: Source,
}

#[derive(Debug, Clone)]
pub(super) enum Source {
    /// A table of an archive, which `pack` puts in its place.
    Table { kind: TableKind, is_edited: bool },
    /// A command of the script that came with the game. `place` is its line and column.
    GameScript { script: String, place: String },
    /// A file that the game's script loads, and that is edited. `before` is what it loaded at first.
    LoadedFile { file: String, before: Vec<u8> },
    /// An edit to something that has a name in the EXE.
    Value {
        owner: ValueOwner,
        /// The part of the span that reaches the EXE, since the rest holds these bytes already.
        applied: Range<usize>,
    },
    /// A command of one of the modder's scripts.
    OwnScript { script: String, place: String },
}

/// What a named value is a part of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ValueOwner {
    /// The region of this number, such as the texts or the palette.
    Region(usize),
    /// The tile properties of Keen 1 to 3, which are no table of an archive.
    TileProperties,
}

/// The stages in which the bytes reach the game. A later one writes over an earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Layer {
    Tables,
    GameScript,
    Values,
    OwnScripts,
}

impl Source {
    pub fn layer(&self) -> Layer {
        match self {
            Self::Table { .. } => Layer::Tables,
            Self::GameScript { .. } | Self::LoadedFile { .. } => Layer::GameScript,
            Self::Value { .. } => Layer::Values,
            Self::OwnScript { .. } => Layer::OwnScripts,
        }
    }
}

/// The writes to one EXE, in the order in which they happen.
pub(super) struct Writes<'a> {
    program: &'a InProgram,
    list: Vec<Write>,
}

/// For each byte of the EXE, the place in the list of the last write to it in one layer.
///
/// A place is stored plus one, so that the bytes which nothing writes cost no memory.
struct LastWriters(Vec<u32>);

impl LastWriters {
    fn get(&self, at: usize) -> Option<usize> {
        self.0.get(at)?.checked_sub(1).map(|place| place as usize)
    }

    fn set(&mut self, at: usize, place: usize) {
        if let Some(writer) = self.0.get_mut(at) {
            *writer = place as u32 + 1;
        }
    }
}

impl Writes<'_> {
    /// The patches that `pack` adds to what the tables and the game's script have written.
    pub fn patches(&self) -> Vec<Patch> {
        let mut patches = Vec::new();
        for Write { patch, source } in &self.list {
            match source {
                Source::Value { applied, .. } if !applied.is_empty() => {
                    patches.push(patch.part(applied.clone()));
                }
                Source::OwnScript { .. } => patches.push(patch.clone()),
                _ => {}
            }
        }
        patches
    }

    /// The last writers of each layer. `overwritten` is told of each byte that a layer writes
    /// again: its address, the earlier write's place, and the later one's.
    fn last_writers(
        &self,
        mut overwritten: impl FnMut(usize, usize, usize),
    ) -> BTreeMap<Layer, LastWriters> {
        let mut layers = BTreeMap::new();
        for (place, write) in self.list.iter().enumerate() {
            let writers = layers
                .entry(write.source.layer())
                .or_insert_with(|| LastWriters(vec![0; self.program.now.bytes.len()]));
            for at in write.patch.span() {
                if let Some(earlier) = writers.get(at) {
                    overwritten(at, earlier, place);
                }
                writers.set(at, place);
            }
        }
        layers
    }
}
