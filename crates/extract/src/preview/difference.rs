//! Finds what an edit has changed: the cells of a level, or the lines of a text file.

use std::fmt::Write;
use std::time::Duration;

use idformats::Entry;
use idformats::asset::{Asset, Level};
use similar::{ChangeTag, TextDiff};

use crate::formats::{Converter, extension, sprite_file};
use crate::project::layout::names;

/// The extensions of the files that are compared line by line.
const TEXT_EXTENSIONS: [&str; 3] = ["txt", "toml", "gpl"];
/// How many unchanged lines are shown before and after each change.
const CONTEXT_LINES: usize = 1;
/// After this time, the comparison settles for a result that may show more lines than it must.
const TIMEOUT: Duration = Duration::from_secs(1);

/// The differences between two versions of an asset. For a picture or a recording, it is empty.
#[derive(Default)]
pub struct Difference {
    /// The number of a level's cells that have changed.
    pub cell_count: usize,
    /// An SVG path with a square around each changed cell. Its unit is one cell.
    pub cell_outlines: String,
    /// The changed lines of a text, with a few unchanged ones around them.
    pub lines: Vec<Line>,
}

/// A line that was deleted, inserted or kept.
pub struct Line {
    change: ChangeTag,
    pub text: String,
}

impl Line {
    fn new(change: ChangeTag, text: &str) -> Self {
        Self { change, text: text.trim_end().to_owned() }
    }

    /// The name of the HTML element that shows the line.
    pub fn html_tag(&self) -> &'static str {
        match self.change {
            ChangeTag::Delete => "del",
            ChangeTag::Insert => "ins",
            ChangeTag::Equal => "span",
        }
    }
}

impl Difference {
    /// Compares the `old` and the `new` asset of `entry`.
    pub fn between(converter: &Converter<'_>, entry: &Entry, old: &Asset, new: &Asset) -> Self {
        if let (Asset::Level(old), Asset::Level(new)) = (old, new) {
            return changed_cells(old, new);
        }
        match (as_text(converter, entry, old), as_text(converter, entry, new)) {
            (Some(old), Some(new)) => Self { lines: changed_lines(&old, &new), ..Self::default() },
            _ => Self::default(),
        }
    }
}

/// The text that a mod holds for `asset`, if it has any. A sprite's text is its origin and hitbox.
fn as_text(converter: &Converter<'_>, entry: &Entry, asset: &Asset) -> Option<String> {
    if let Asset::Sprite(sprite) = asset {
        return sprite_file::write_section(&names::sprite_key(entry), None, sprite);
    }
    if !TEXT_EXTENSIONS.contains(&extension(asset)) {
        return None;
    }
    // If the asset cannot be written as text, its card only lacks the list of changed lines.
    let bytes = converter.write(entry, asset, "").ok()?;
    String::from_utf8(bytes).ok()
}

/// Finds the cells of `new` that differ from `old` in any plane. Levels of different sizes are
/// lined up at their top left corners.
fn changed_cells(old: &Level, new: &Level) -> Difference {
    let mut difference = Difference::default();
    for y in 0..new.height() {
        for x in 0..new.width() {
            let mut planes = 0..new.planes().len();
            if planes.any(|plane| value_at(old, plane, x, y) != value_at(new, plane, x, y)) {
                difference.cell_count += 1;
                write!(difference.cell_outlines, "M{x} {y}h1v1h-1z")
                    .expect("writing to a string cannot fail");
            }
        }
    }
    difference
}

/// The value of a cell, or `None` if the level has no such plane or cell.
fn value_at(level: &Level, plane: usize, x: usize, y: usize) -> Option<u16> {
    if x >= level.width() {
        return None;
    }
    level.plane(plane)?.get(y * level.width() + x).copied()
}

/// Lists each run of changed lines with its context. An ellipsis stands between two runs.
fn changed_lines(old: &str, new: &str) -> Vec<Line> {
    let diff = TextDiff::configure().timeout(TIMEOUT).diff_lines(old, new);
    let mut lines = Vec::new();
    for run in diff.grouped_ops(CONTEXT_LINES) {
        if !lines.is_empty() {
            lines.push(Line::new(ChangeTag::Equal, "…"));
        }
        // A key of a TOML file means little without the heading of its section.
        let first_line = run.first().map_or(0, |operation| operation.new_range().start);
        if let Some(heading) = heading_above(diff.new_slices(), first_line) {
            lines.push(Line::new(ChangeTag::Equal, heading));
        }
        for change in run.iter().flat_map(|operation| diff.iter_changes(operation)) {
            lines.push(Line::new(change.tag(), change.value()));
        }
    }
    lines
}

/// The last TOML heading before the line at `index`, unless that line is a heading itself.
fn heading_above<'a>(lines: &[&'a str], index: usize) -> Option<&'a str> {
    let is_heading = |line: &str| line.starts_with('[');
    if lines.get(index).copied().is_some_and(is_heading) {
        return None;
    }
    lines.iter().take(index).copied().rfind(|line| is_heading(line))
}
