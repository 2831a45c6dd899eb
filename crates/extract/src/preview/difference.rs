//! What an edit has changed: a level's cells, or a file's lines.

use std::fmt::Write;
use std::time::Duration;

use idformats::Entry;
use idformats::asset::{Asset, Level};
use similar::{ChangeTag, TextDiff};

use crate::formats::{Converter, extension, sprite_file};
use crate::project::layout::names;

/// Unchanged lines around each change.
const CONTEXT: usize = 1;

#[derive(Default)]
pub struct Difference {
    /// An SVG path around each cell, and their number.
    pub outline: String,
    pub cells: usize,
    pub lines: Vec<Line>,
}

pub struct Line {
    /// `del`, `ins`, or `span` for one that has not changed.
    pub tag: &'static str,
    pub text: String,
}

impl Difference {
    pub fn of(converter: &Converter<'_>, entry: &Entry, old: &Asset, new: &Asset) -> Self {
        let text = |asset: &Asset| match asset {
            Asset::Sprite(sprite) => sprite_file::section(names::number(entry), None, sprite),
            _ if ["txt", "toml", "gpl"].contains(&extension(asset)) => {
                String::from_utf8(converter.write(entry, asset, "").ok()?).ok()
            }
            _ => None,
        };
        match (old, new, text(old).zip(text(new))) {
            (Asset::Level(old), Asset::Level(new), _) => cells(old, new),
            (.., Some((old, new))) => Self { lines: lines(&old, &new), ..Self::default() },
            _ => Self::default(),
        }
    }
}

/// Cells are compared from the top left.
fn cells(old: &Level, new: &Level) -> Difference {
    let mut difference = Difference::default();
    for (x, y) in (0..new.height()).flat_map(|y| (0..new.width()).map(move |x| (x, y))) {
        let value = |level: &Level, plane: usize| {
            level.plane(plane).filter(|_| x < level.width())?.get(y * level.width() + x).copied()
        };
        if (0..new.planes().len()).any(|plane| value(old, plane) != value(new, plane)) {
            difference.cells += 1;
            let _ = write!(difference.outline, "M{x} {y}h1v1h-1z");
        }
    }
    difference
}

fn lines(old: &str, new: &str) -> Vec<Line> {
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(old, new);
    let plain = |text: &str| Line { tag: "span", text: text.trim_end().into() };
    let mut lines = Vec::new();
    for group in diff.grouped_ops(CONTEXT) {
        // A key of a TOML file means little without its section.
        let start = group.first().map_or(0, |op| op.new_range().start);
        let is_heading = |line: &&&str| line.starts_with('[');
        let heading = diff.new_slices().iter().take(start + 1).rfind(is_heading);
        let heading = heading.filter(|&heading| diff.new_slices().get(start) != Some(heading));
        lines.extend((!lines.is_empty()).then(|| plain("…")));
        lines.extend(heading.map(|heading| plain(heading)));
        lines.extend(group.iter().flat_map(|op| diff.iter_changes(op)).map(|change| Line {
            tag: match change.tag() {
                ChangeTag::Delete => "del",
                ChangeTag::Insert => "ins",
                ChangeTag::Equal => "span",
            },
            ..plain(change.value())
        }));
    }
    lines
}
