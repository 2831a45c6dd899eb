//! Where Keen 1 keeps the hints of its Yorp statues. The figures are those that the loaders use.

use super::KEEN1;
use crate::engine::hints::{HintError, HintPatch};
use crate::exe::Patch;

/// A hint in Keen 1, which is a fixed number of lines. Each line is padded with spaces, and ends in
/// [`LINE_END`].
struct Hint {
    level: usize,
    lines: usize,
}

/// Keen 1's hints, in the order in which they follow each other in the EXE.
const HINTS: [Hint; 7] = [
    Hint { level: 2, lines: 7 },
    Hint { level: 6, lines: 7 },
    Hint { level: 9, lines: 7 },
    Hint { level: 10, lines: 7 },
    Hint { level: 11, lines: 4 },
    Hint { level: 12, lines: 7 },
    Hint { level: 15, lines: 6 },
];
const LINE_WIDTH: usize = 20;
const LINE_END: &[u8] = b"\n\0";
/// One line has room for a character more than the others. This is its number among all hints'
/// lines.
const WIDER_LINE: usize = 35;

/// Gives the patch that makes `text` the hint of `level`. A text that does not fit is an error.
pub(super) fn patch(
    id: &str,
    version: &str,
    level: usize,
    text: &[u8],
) -> Result<HintPatch, HintError> {
    let hints_start = match (id, version) {
        (KEEN1, "1.1") => 0x15144,
        (KEEN1, "1.31") => 0x15080,
        _ => return Err(HintError::NoSuchHint),
    };
    let Some(index) = HINTS.iter().position(|hint| hint.level == level) else {
        return Err(HintError::NoSuchHint);
    };
    let first_line: usize = HINTS[..index].iter().map(|hint| hint.lines).sum();
    let line_count = HINTS[index].lines;

    let mut lines = text.strip_suffix(b"\n").unwrap_or(text).split(|&byte| byte == b'\n');
    let mut bytes = Vec::new();
    for line_number in first_line..first_line + line_count {
        // A text with too few lines is filled up with blank ones.
        let line = lines.next().unwrap_or(b"");
        let Some(padding) = line_width(line_number).checked_sub(line.len()) else {
            return Err(HintError::TooLong { lines: line_count, line_width: LINE_WIDTH });
        };
        bytes.extend(line);
        bytes.extend(std::iter::repeat_n(b' ', padding));
        bytes.extend(LINE_END);
    }
    if lines.next().is_some() {
        return Err(HintError::TooLong { lines: line_count, line_width: LINE_WIDTH });
    }

    let offset: usize = (0..first_line).map(|line| line_width(line) + LINE_END.len()).sum();
    Ok(HintPatch { patch: Patch::new(hints_start + offset, bytes), is_cut: false })
}

/// The characters in a line of Keen 1's hints, which are counted over all hints.
fn line_width(line_number: usize) -> usize {
    if line_number == WIDER_LINE { LINE_WIDTH + 1 } else { LINE_WIDTH }
}
