//! The C headers of a source mod, which name its assets and state how its archives are laid out.
//!
//! This module serves the command line, and is not part of the API. It knows nothing of a
//! [`Game`](crate::Game), which compares the headers with its archives.
//!
//! | Module | Job |
//! | --- | --- |
//! | `tokens`, `macros`, `expression` | The parts of C that a header needs |
//! | `parse`, `header` | Follow a header's conditions, and keep what it defines |
//! | `contents` | Tells what those definitions say about an archive |
//! | `rewrite`, `insertion`, `edit` | Add names to a header, and correct its values |
//! | `equates` | Corrects the assembler's copy of those values |

mod contents;
mod edit;
mod equates;
mod expression;
mod header;
mod insertion;
mod macros;
mod parse;
mod rewrite;
mod tokens;

use std::collections::BTreeMap;
use std::fmt::Display;

pub(crate) use contents::{Audio, Graphics, LAST_MUSIC, LAST_SOUND, Names, SPRITE_PREFIX, Sprites};
pub(crate) use header::Header;
pub(crate) use insertion::{Insertion, Place};
pub(crate) use parse::Source;
pub(crate) use rewrite::Update;

use crate::Error;
use crate::files::split_name;

/// All that a game takes from its headers. With this it opens the same way without them.
///
/// A boundary is followed only if the archive's chunks agree with it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Facts {
    /// The chunk of the first background tile, that of the first foreground tile, and the chunk
    /// after the last.
    pub tile_boundaries: Option<[usize; 3]>,
    /// The chunk of the first AdLib effect, the chunk after the last, and that of the first song.
    pub audio_boundaries: Option<[usize; 3]>,
    /// The labels, by the archive's file name and then by chunk.
    pub labels: BTreeMap<String, BTreeMap<usize, String>>,
}

/// What a file in an engine's source is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Graphics,
    Audio,
    /// Wolfenstein's `wl_def.h`, which has the enum of sprites.
    Sprites,
    /// `version.h`, which chooses among the versions of the game.
    Version,
    /// The assembler's copy of some values in the header of the graphics.
    Equates,
}

impl Role {
    /// Tells a file's role by the name with which `path` ends.
    pub fn of(path: &str) -> Option<Self> {
        let (stem, extension) = split_name(split_path(path).1);
        let is_graphics = stem.starts_with("GFX") || stem.starts_with("GRAPH");
        match (stem.as_str(), extension.as_str()) {
            ("WL_DEF", "H") => Some(Self::Sprites),
            ("VERSION", "H") => Some(Self::Version),
            (_, "H") if stem.starts_with("AUDIO") => Some(Self::Audio),
            (_, "H") if is_graphics => Some(Self::Graphics),
            (_, "EQU") if is_graphics => Some(Self::Equates),
            _ => None,
        }
    }
}

/// Whether the file at `path` may be one of the headers that are read.
pub fn is_header(path: &str) -> bool {
    Role::of(path).is_some()
}

/// Divides a path into its folder, with the last `/`, and its file name.
pub(crate) fn split_path(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// The error for something on this `line` of a header.
fn fault(line: usize, message: impl Display) -> Error {
    Error::invalid(format!("line {line}: {message}"))
}

#[cfg(test)]
mod tests;
