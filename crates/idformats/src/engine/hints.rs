//! The hints that characters give in Keen 1 and 4, which a script sets with `%level.hint`.

use crate::exe::Patch;

/// The bytes that give a level another hint.
pub(crate) struct HintPatch {
    pub patch: Patch,
    /// Whether the text was too long and has been cut, which the loader does in silence.
    pub is_cut: bool,
}

/// Why a hint cannot be written.
pub(crate) enum HintError {
    /// The game has no hint in that level, or its version is one that no loader writes hints for.
    NoSuchHint,
    /// The text needs more than so many lines of so many characters.
    TooLong { lines: usize, line_width: usize },
}
