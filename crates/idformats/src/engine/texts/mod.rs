//! Finds the texts that a player reads in an EXE, and lets a modder edit them.
//!
//! The search works on any program of Borland's compilers. A text never moves, so an edit must fit
//! into the room that the old text had.
//!
//! `prose` tells words for a player from other strings, `search` finds where such texts lie, and
//! `editing` offers them as settings and writes them back.

mod editing;
mod prose;
mod search;

pub(super) use editing::region;
pub(super) use prose::{is_printable, is_printable_or_accented, is_prose};
pub(super) use search::{find_in_data_segment, find_in_own_segments};

/// The name of the file of settings that holds the texts.
pub(super) const TEXTS: &str = "texts";
/// The name of the file of settings that holds the levels' names and messages.
pub(super) const LEVELS: &str = "levels";
