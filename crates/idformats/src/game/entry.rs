//! The things in a game that can be read and edited.

use std::ops::Range;
use std::sync::Arc;

use super::additions::{Addition, Origin};
use super::codec::Codec;
use crate::Kind;
use crate::files::split_name;

/// Whether there is something to read in an [`Entry`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// The entry has content that can be read.
    Present,
    /// The entry is a sparse or unused slot. An edit may fill it.
    Absent,
    /// The entry's content follows from other entries, as a size table follows from the pictures.
    Derived,
    /// The entry does not decode, so its bytes are kept as they are stored. An edit may replace it.
    Damaged,
}

/// The part of a game that holds an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Location {
    /// The entry lies in the archive with this position among the game's archives.
    Archive(usize),
    /// The entry lies in the game's EXE.
    Program,
}

/// One thing that can be edited, such as a picture, a level or a sheet of tiles.
///
/// An entry covers one chunk, a run of chunks, or a part of a chunk. It only says where the content
/// is: pass it to [`Game::read`](crate::Game::read) or [`Editor::set`](crate::Editor::set) to get
/// or change the content. It is valid only for the game that it came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entry {
    pub(super) location: Location,
    pub(super) file: Arc<str>,
    pub(super) index: usize,
    pub(super) count: usize,
    pub(super) name: Option<String>,
    /// The stock game's label, by which its engine knows the entry.
    pub(super) label: Option<&'static str>,
    /// The label from a source mod's header, which a modder sees instead.
    pub(super) header_label: Option<&'static str>,
    pub(super) state: State,
    pub(super) codec: Codec,
    pub(super) origin: Origin,
}

impl Entry {
    /// The name of the game's file that holds this entry.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The number of this entry's chunk, VSWAP page or level slot.
    ///
    /// If the entry covers several, this is the number of the first. In a file that holds a single
    /// chunk, it is 0. The number of an [added](Self::addition) entry is provisional: it lies past
    /// the archive's end, and the packed game has another.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The number of chunks or pages that this entry covers.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The numbers of all the chunks or pages that this entry covers.
    pub fn chunks(&self) -> Range<usize> {
        self.index..self.index + self.count
    }

    /// The number that tells this entry from the others in the same chunk.
    ///
    /// It is the number of a level's raw plane, or of one of Dave 2's sprites. For an entry that
    /// covers whole chunks it is `None`.
    pub fn part(&self) -> Option<usize> {
        self.codec.coder().part()
    }

    /// The number by which the game knows this level, or `None` if the entry is not a level.
    ///
    /// It is the level's slot, or else the number in a file name such as `LEVEL01.DD2`.
    pub fn level_number(&self) -> Option<usize> {
        if self.kind() != Kind::Level {
            return None;
        }
        let (stem, _) = split_name(&self.file);
        if self.index == 0
            && let Some(digits) = stem.strip_prefix("LEVEL")
            && let Ok(number) = digits.parse()
        {
            return Some(number);
        }
        Some(self.index)
    }

    /// The name that the game stores for this entry, such as a level's name.
    ///
    /// A sheet of tiles is named for its kind instead, such as `background`. A name may hold any
    /// character, so it is not safe to use as a file name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// A label that says what the stock game uses this entry for, such as `keen_walk_right_1`.
    ///
    /// A label has only lower-case letters, digits and `_`. The frames of an animation differ in
    /// their last number, and all forms of one sound effect share a label. A source mod may
    /// bring labels of its own.
    pub fn label(&self) -> Option<&'static str> {
        self.header_label.or(self.label)
    }

    /// The addition that this entry was made for by [`Game::add`](crate::Game::add). Its
    /// [`name`](Self::name) is then the addition's label, with `_dark` for a wall's dark side.
    pub fn addition(&self) -> Option<&Addition> {
        match &self.origin {
            Origin::Added(addition) => Some(addition),
            _ => None,
        }
    }

    /// Whether the game's own files have this entry's slot. Those that
    /// [`Game::add`](crate::Game::add) has made are not among them.
    pub fn is_in_files(&self) -> bool {
        !self.origin.is_provisional()
    }

    /// Whether this entry has content to read, and if not, why.
    pub fn state(&self) -> State {
        self.state
    }

    /// The kind of asset that this entry holds.
    pub fn kind(&self) -> Kind {
        self.codec.coder().kind()
    }

    /// Whether this entry is one of the [`Game::program_entries`](crate::Game::program_entries).
    /// If so, its [`file`](Self::file) is the EXE.
    pub fn is_in_program(&self) -> bool {
        self.location == Location::Program
    }

    /// The width and height that this wall or sprite of Wolfenstein must have, even if its slot is
    /// empty. This serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn canvas_side(&self) -> Option<usize> {
        self.codec.coder().canvas().map(|canvas| canvas.side)
    }

    /// Whether the pixels of this entry may be transparent.
    pub fn is_masked(&self) -> bool {
        self.codec.coder().is_masked()
    }
}
