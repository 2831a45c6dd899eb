//! Turns a DOS screen of text into runs of characters, which the page shows in their colours.

use idformats::asset::ScreenCell;

/// Neighbouring characters of one row that have the same colours.
pub struct Run {
    pub text: String,
    /// The CSS that gives the characters their colours.
    pub style: String,
}

/// Splits one row of a screen wherever its colours change.
pub fn runs(row: &[ScreenCell]) -> Vec<Run> {
    let mut runs = Vec::new();
    for cells in row.chunk_by(|a, b| a.ink == b.ink && a.paper == b.paper) {
        let ScreenCell { ink, paper, .. } = cells[0];
        runs.push(Run {
            text: cells.iter().map(|cell| cell.character).collect(),
            style: format!("color:{};background:{}", css_color(ink), css_color(paper)),
        });
    }
    runs
}

fn css_color([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
