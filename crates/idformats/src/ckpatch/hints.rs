//! Where `%level.hint` writes. These are the loaders' own figures.

use crate::exe::Patch;

/// Keen 1's hints are lines of 20 characters, a line feed and a 0. By level: how many lines.
const GRID: [(usize, usize); 7] = [(2, 7), (6, 7), (9, 7), (10, 7), (11, 4), (12, 7), (15, 6)];
const COLUMNS: usize = 20;
/// Counted over all hints, this line has a character more.
const LONG_LINE: usize = 35;
/// The Princess's two hints in Keen 4: the level, how far after the first, and the room.
const PRINCESS: [(usize, usize, usize); 2] = [(7, 0, 76), (5, 77, 73)];

/// The patch, and whether the loader cuts the text in silence.
pub(crate) fn patch(
    id: &str,
    version: Option<&str>,
    level: usize,
    text: &[u8],
) -> Result<(Patch, bool), String> {
    let none = || format!("this game has no hint in level {level}. Write it as a %patch");
    match (id, version.unwrap_or_default()) {
        ("CK1", "1.1") => grid(0x15144, level, text).ok_or_else(none)?,
        ("CK1", "1.31") => grid(0x15080, level, text).ok_or_else(none)?,
        ("CK4", "1.4") => princess(0x3094C, level, text).ok_or_else(none),
        ("CK4", "cga-1.4") => princess(0x2E20C, level, text).ok_or_else(none),
        _ => Err(none()),
    }
}

fn princess(start: usize, level: usize, text: &[u8]) -> Option<(Patch, bool)> {
    let (_, distance, room) = PRINCESS.into_iter().find(|(own, ..)| *own == level)?;
    let kept = &text[..text.len().min(room)];
    Some((Patch::new(start + distance, [kept, &[0]].concat()), text.len() > room))
}

fn grid(start: usize, level: usize, text: &[u8]) -> Option<Result<(Patch, bool), String>> {
    let place = GRID.iter().position(|(own, _)| *own == level)?;
    let first: usize = GRID[..place].iter().map(|(_, lines)| lines).sum();
    let count = GRID[place].1;
    let width = |line: usize| COLUMNS + usize::from(line == LONG_LINE);
    let too_long =
        || format!("the hint has room for {count} lines of {COLUMNS} characters. Shorten it");
    let mut lines = text.strip_suffix(b"\n").unwrap_or(text).split(|&byte| byte == b'\n');
    let mut bytes = Vec::new();
    for number in first..first + count {
        let line = lines.next().unwrap_or_default();
        let Some(padding) = width(number).checked_sub(line.len()) else {
            return Some(Err(too_long()));
        };
        bytes.extend([line, &vec![b' '; padding], b"\n\0"].concat());
    }
    let offset = start + (0..first).map(|line| width(line) + 2).sum::<usize>();
    Some(lines.next().map_or(Ok((Patch::new(offset, bytes), false)), |_| Err(too_long())))
}
