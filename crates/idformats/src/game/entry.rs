use std::sync::Arc;

use super::codec::Codec;
use crate::Kind;

/// Whether there is something to read in an [`Entry`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It can be read.
    Present,
    /// A sparse or unused slot. An edit may fill it.
    Absent,
    /// A table that follows from other entries.
    Derived,
    /// It does not decode, and is kept as stored. An edit may replace it.
    Damaged,
}

/// One thing to edit: a chunk, a run of chunks, or part of a chunk.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub(crate) archive: usize,
    pub(crate) file: Arc<str>,
    pub(crate) index: usize,
    pub(crate) count: usize,
    pub(crate) name: Option<String>,
    pub(crate) label: Option<&'static str>,
    pub(crate) state: State,
    pub(crate) codec: Codec,
}

impl Entry {
    /// The archive's file name.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The chunk number, VSWAP page or level slot: the first if there are several, 0 in a single
    /// file.
    pub fn index(&self) -> usize {
        self.index
    }

    /// How many chunks or pages it covers.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The chunks or pages that it covers.
    pub fn chunks(&self) -> std::ops::Range<usize> {
        self.index..self.index + self.count
    }

    /// Tells apart the entries of one chunk: a raw plane's number, or a Dave 2 sprite's.
    pub fn part(&self) -> Option<usize> {
        self.codec.coder().part()
    }

    /// What the game calls a level: its slot, or the number in its file's name.
    pub fn level_number(&self) -> Option<usize> {
        let in_name = crate::files::split_name(&self.file)
            .0
            .strip_prefix("LEVEL")
            .and_then(|n| n.parse().ok());
        (self.kind() == Kind::Level)
            .then(|| in_name.filter(|_| self.index == 0).unwrap_or(self.index))
    }

    /// The name that the game holds for it, or that of a kind of tile. It may hold any character.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What the stock game uses it for, such as `keen_walk_right_1`: lower-case letters, digits and
    /// `_`. An animation's frames differ in their last number, and an effect's forms share a label.
    pub fn label(&self) -> Option<&'static str> {
        self.label
    }

    /// Whether there is something to read.
    pub fn state(&self) -> State {
        self.state
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        self.codec.coder().kind()
    }

    /// Whether it is one of [`Game::program_entries`](crate::Game::program_entries). Its file is
    /// then the EXE.
    pub fn is_in_program(&self) -> bool {
        matches!(self.codec, Codec::Embedded(_))
    }

    /// Whether its pixels may be transparent.
    pub fn is_masked(&self) -> bool {
        self.codec.coder().is_masked()
    }
}
