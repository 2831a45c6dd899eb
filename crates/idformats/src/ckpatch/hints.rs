//! Turns `%level.hint` into a patch. The offsets and sizes here are those that the loaders use.

use crate::exe::Patch;

/// A hint in Keen 1, which is a fixed number of lines. Each line is padded with spaces, and ends in
/// [`LINE_END`].
struct Keen1Hint {
    level: usize,
    lines: usize,
}

/// Keen 1's hints, in the order in which they follow each other in the EXE.
const KEEN1_HINTS: [Keen1Hint; 7] = [
    Keen1Hint { level: 2, lines: 7 },
    Keen1Hint { level: 6, lines: 7 },
    Keen1Hint { level: 9, lines: 7 },
    Keen1Hint { level: 10, lines: 7 },
    Keen1Hint { level: 11, lines: 4 },
    Keen1Hint { level: 12, lines: 7 },
    Keen1Hint { level: 15, lines: 6 },
];
const LINE_WIDTH: usize = 20;
const LINE_END: &[u8] = b"\n\0";
/// One line has room for a character more than the others. This is its number among all hints'
/// lines.
const WIDER_LINE: usize = 35;

/// A hint that the Princess gives in Keen 4, which is one string.
struct Keen4Hint {
    level: usize,
    /// The distance from the start of the first hint.
    offset: usize,
    /// The characters that fit before the closing 0.
    room: usize,
}

const KEEN4_HINTS: [Keen4Hint; 2] =
    [Keen4Hint { level: 7, offset: 0, room: 76 }, Keen4Hint { level: 5, offset: 77, room: 73 }];

/// The patch that makes `text` the hint of `level`, in the game `id` of this `version`.
///
/// The flag beside the patch says whether the text was too long and has been cut, which the loader
/// does in silence.
pub(crate) fn patch(
    id: &str,
    version: Option<&str>,
    level: usize,
    text: &[u8],
) -> Result<(Patch, bool), String> {
    match (id, version) {
        ("CK1", Some("1.1")) => Ok((keen1_patch(0x15144, level, text)?, false)),
        ("CK1", Some("1.31")) => Ok((keen1_patch(0x15080, level, text)?, false)),
        ("CK4", Some("1.4")) => keen4_patch(0x3094C, level, text),
        ("CK4", Some("cga-1.4")) => keen4_patch(0x2E20C, level, text),
        _ => Err(no_hint_in(level)),
    }
}

/// Writes a hint of Keen 4, whose hints lie at `hints_start`. The result is that of [`patch`].
fn keen4_patch(hints_start: usize, level: usize, text: &[u8]) -> Result<(Patch, bool), String> {
    let Some(hint) = KEEN4_HINTS.iter().find(|hint| hint.level == level) else {
        return Err(no_hint_in(level));
    };
    let is_cut = text.len() > hint.room;
    let kept = if is_cut { &text[..hint.room] } else { text };
    Ok((Patch::new(hints_start + hint.offset, [kept, &[0]].concat()), is_cut))
}

/// Writes a hint of Keen 1, whose hints lie at `hints_start`. A text that does not fit is an error.
fn keen1_patch(hints_start: usize, level: usize, text: &[u8]) -> Result<Patch, String> {
    let Some(index) = KEEN1_HINTS.iter().position(|hint| hint.level == level) else {
        return Err(no_hint_in(level));
    };
    let first_line: usize = KEEN1_HINTS[..index].iter().map(|hint| hint.lines).sum();
    let line_count = KEEN1_HINTS[index].lines;

    let mut lines = text.strip_suffix(b"\n").unwrap_or(text).split(|&byte| byte == b'\n');
    let mut bytes = Vec::new();
    for line_number in first_line..first_line + line_count {
        // A text with too few lines is filled up with blank ones.
        let line = lines.next().unwrap_or(b"");
        let Some(padding) = line_width(line_number).checked_sub(line.len()) else {
            return Err(too_long(line_count));
        };
        bytes.extend(line);
        bytes.extend(std::iter::repeat_n(b' ', padding));
        bytes.extend(LINE_END);
    }
    if lines.next().is_some() {
        return Err(too_long(line_count));
    }

    let offset: usize = (0..first_line).map(|line| line_width(line) + LINE_END.len()).sum();
    Ok(Patch::new(hints_start + offset, bytes))
}

/// The characters in a line of Keen 1's hints, which are counted over all hints.
fn line_width(line_number: usize) -> usize {
    if line_number == WIDER_LINE { LINE_WIDTH + 1 } else { LINE_WIDTH }
}

fn no_hint_in(level: usize) -> String {
    format!("this game has no hint in level {level}. Use a %patch to change the text")
}

fn too_long(line_count: usize) -> String {
    format!("the hint has room for {line_count} lines of {LINE_WIDTH} characters. Shorten it")
}
