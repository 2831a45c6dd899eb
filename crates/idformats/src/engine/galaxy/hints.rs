//! Where Keen 4 keeps the hints of Princess Lindsey. The figures are those that the loaders use.

use crate::engine::hints::{HintError, HintPatch};
use crate::exe::Patch;

/// A hint that the Princess gives in Keen 4, which is one string.
struct Hint {
    level: usize,
    /// The distance from the start of the first hint.
    offset: usize,
    /// The characters that fit before the closing 0.
    room: usize,
}

const HINTS: [Hint; 2] =
    [Hint { level: 7, offset: 0, room: 76 }, Hint { level: 5, offset: 77, room: 73 }];

/// Gives the patch that makes `text` the hint of `level`. A text that does not fit is cut.
pub(super) fn patch(
    id: &str,
    version: &str,
    level: usize,
    text: &[u8],
) -> Result<HintPatch, HintError> {
    let hints_start = match (id, version) {
        ("CK4", "1.4") => 0x3094C,
        ("CK4", "cga-1.4") => 0x2E20C,
        _ => return Err(HintError::NoSuchHint),
    };
    let hint = HINTS.iter().find(|hint| hint.level == level).ok_or(HintError::NoSuchHint)?;
    let is_cut = text.len() > hint.room;
    let kept = if is_cut { &text[..hint.room] } else { text };
    Ok(HintPatch { patch: Patch::new(hints_start + hint.offset, [kept, &[0]].concat()), is_cut })
}
