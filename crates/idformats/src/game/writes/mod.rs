//! The list of writes, which holds every change to the EXE as a span of bytes with its source.
//!
//! | Module | Job |
//! | --- | --- |
//! | `gather` | Makes the list from a set of edits |
//! | `overlap` | Decides what it means that two sources write one byte |
//! | `merging` | Compares the lists of two mods, and settles where they differ |

mod gather;
mod merging;
mod overlap;

use std::ops::Range;

pub(super) use overlap::{Overlap, Verdict};

use super::in_program::{GameProgram, ItemId};
use crate::exe::Patch;
use crate::{Kind, TableKind};

/// All writes to one EXE, in the order in which they happen.
pub(super) struct WriteList<'a> {
    program: &'a GameProgram,
    writes: Vec<Write>,
}

/// New bytes for one span of the EXE, and where they come from.
#[derive(Debug, Clone)]
pub(super) struct Write {
    pub patch: Patch,
    pub source: Source,
}

/// The thing that a [`Write`] comes from.
#[derive(Debug, Clone)]
pub(super) enum Source {
    /// A table of an archive, which `pack` puts into its slot.
    Table { kind: TableKind, is_edited: bool },
    /// A command of the script that came with the game. `place` gives its line and column.
    GameScript { script: String, place: String },
    /// An edited file that the game's script loads.
    LoadedFile {
        file: String,
        /// The bytes that were loaded before the file was edited.
        original_bytes: Vec<u8>,
    },
    /// An edit to a named value, which is anything that was found in the EXE: a text, a figure, an
    /// image or a sound.
    Value {
        owner: ValueOwner,
        /// The part of the patch that must be applied. The EXE holds the other bytes already.
        applied: Range<usize>,
    },
    /// A command of one of the modder's own scripts. `place` gives its line and column.
    OwnScript { script: String, place: String },
}

/// The thing that a named value is a part of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ValueOwner {
    /// The region with this number, such as the texts or the palette.
    Region(usize),
    /// The tile properties of Keen 1 to 3, which are not a table of any archive.
    TileProperties,
    /// The tables that say which sprites a level loads, which `pack` fits to the other edits.
    LoadedSprites,
}

/// The stages in which the bytes reach the game. A later stage writes over an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Tables,
    GameScript,
    Values,
    OwnScripts,
}

impl<'a> WriteList<'a> {
    fn new(program: &'a GameProgram) -> Self {
        Self { program, writes: Vec::new() }
    }

    /// The patches that `pack` adds to what the tables and the game's script have written.
    pub fn patches(&self) -> Vec<Patch> {
        let mut patches = Vec::new();
        for Write { patch, source } in &self.writes {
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
}

impl Write {
    /// Whether the modder has asked for the byte that this write puts at `address`.
    ///
    /// All bytes of an edited text or number count. Of an image or a file, only the bytes that have
    /// changed do.
    fn is_edit_at(&self, program: &GameProgram, address: usize) -> bool {
        match &self.source {
            Source::Table { .. } | Source::GameScript { .. } => false,
            Source::LoadedFile { original_bytes, .. } => {
                let offset = address - self.patch.offset;
                original_bytes.get(offset) != self.patch.bytes.get(offset)
            }
            Source::Value { owner, .. } => {
                owner.holds_settings(program) || self.changes_byte_at(program, address)
            }
            Source::OwnScript { .. } => true,
        }
    }

    /// Whether this write puts another byte at `address` than the unedited game has there.
    fn changes_byte_at(&self, program: &GameProgram, address: usize) -> bool {
        self.patch.bytes.get(address - self.patch.offset) != program.patched.bytes.get(address)
    }
}

impl Source {
    fn layer(&self) -> Layer {
        match self {
            Self::Table { .. } => Layer::Tables,
            Self::GameScript { .. } | Self::LoadedFile { .. } => Layer::GameScript,
            Self::Value { .. } => Layer::Values,
            Self::OwnScript { .. } => Layer::OwnScripts,
        }
    }

    /// The words that name this source in a message.
    fn describe(&self, program: &GameProgram) -> String {
        match self {
            Self::Table { kind, .. } => format!("the {kind} table"),
            Self::GameScript { script, .. } => script.clone(),
            Self::LoadedFile { file, .. } => file.clone(),
            Self::Value { owner: ValueOwner::Region(region), .. } => {
                format!("the {}", program.item(ItemId::first_in(*region)).name)
            }
            Self::Value { owner: ValueOwner::TileProperties, .. } => "the tile properties".into(),
            Self::Value { owner: ValueOwner::LoadedSprites, .. } => {
                "the table of the sprites that levels load".into()
            }
            Self::OwnScript { script, place } => format!("{script} ({place})"),
        }
    }
}

impl ValueOwner {
    /// Whether this owner's values are texts and numbers, as opposed to images or sounds.
    fn holds_settings(self, program: &GameProgram) -> bool {
        let Self::Region(region) = self else { return false };
        program.item(ItemId::first_in(region)).kind == Kind::Settings
    }
}
