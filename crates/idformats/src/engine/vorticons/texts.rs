//! The rule for the help, the story and the other long texts.

use crate::asset::Asset;
use crate::engine::{Assets, Limit, Rule, Slot, Spot, Subject};

const COLUMNS: usize = 38;
pub(super) const LINES: Limit = Limit {
    rule: Rule::warn("vorticons-text-lines"),
    most: 200,
    unit: "lines on the screen",
    remedy: "Shorten the text",
};

pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let Some(Asset::Text(text)) = assets.read(slot) else { return };
    let lines: Vec<&str> = text.split('\n').collect();
    // A single line end is a space, unless a break is forced.
    let paragraphs = lines.chunk_by(|a, b| !a.is_empty() && !b.is_empty() && !a.ends_with('␟'));
    report.limit(LINES, paragraphs.map(|lines| rows(&lines.join(" "))).sum(), Spot::Whole);
}

fn rows(paragraph: &str) -> usize {
    let place = |(rows, used): (usize, usize), word: &str| {
        let len = word.trim_end_matches('␟').chars().count();
        if used + len > COLUMNS { (rows + 1, len + 1) } else { (rows, used + len + 1) }
    };
    paragraph.split(' ').fold((1, 0), place).0
}
