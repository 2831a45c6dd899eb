//! The rule for the length of the help, the story and the other long texts.

use crate::asset::Asset;
use crate::engine::{Assets, Limit, Rule, Slot, SlotReport, Spot};

const SCREEN_LINES: Limit = Limit {
    rule: Rule::warn("vorticons-text-lines"),
    most: 200,
    unit: "lines on the screen",
    remedy: "Shorten the text",
};

pub(super) const RULES: &[Rule] = &[SCREEN_LINES.rule];

/// The game wraps the lines of a text at this many characters.
const COLUMNS: usize = 38;
/// At the end of a line, this character makes the game start a new line too.
const FORCED_BREAK: char = '␟';

/// Warns if the text in `slot` has too many lines once the game has wrapped it.
pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(Asset::Text(text)) = assets.read(slot) else { return };
    let lines: Vec<&str> = text.split('\n').collect();

    let mut screen_lines = 0;
    for paragraph in lines.chunk_by(|line, next_line| runs_on(line, next_line)) {
        screen_lines += count_wrapped_lines(&paragraph.join(" "));
    }
    report.check_limit(SCREEN_LINES, screen_lines, Spot::Whole);
}

/// Whether the game shows the line end between two lines of the file as a space.
fn runs_on(line: &str, next_line: &str) -> bool {
    !line.is_empty() && !next_line.is_empty() && !line.ends_with(FORCED_BREAK)
}

/// How many lines a paragraph takes on the screen.
fn count_wrapped_lines(paragraph: &str) -> usize {
    let mut line_count = 1;
    let mut column = 0;
    for word in paragraph.split(' ') {
        let word_len = word.trim_end_matches(FORCED_BREAK).chars().count();
        if column + word_len > COLUMNS {
            line_count += 1;
            column = 0;
        }
        // A space follows the word.
        column += word_len + 1;
    }
    line_count
}
