//! One file, as the page shows it.

use idformats::Entry;

use super::difference::Difference;
use crate::formats::animation;
use crate::paths;
use crate::project::changes::Changes;
use crate::project::changes::finding::{Budget, Finding};
use crate::project::layout::names;

pub struct Item {
    pub entry: Entry,
    pub path: String,
    /// `edited`, `added`, or nothing.
    pub change: &'static str,
    pub current: View,
    pub original: Option<View>,
    pub remarks: Vec<Remark>,
    pub budgets: Vec<Budget>,
    pub difference: Difference,
    /// How long it shows as a frame.
    pub millis: i64,
}

/// A finding, beside the file that it is about.
pub struct Remark {
    /// `problem` or `warning`.
    pub class: &'static str,
    pub finding: Finding,
}

impl Remark {
    pub const NONE: &[Self] = &[];

    /// A level may have thousands of faulty cells, and so many marks would only hide it.
    pub fn marked_cells(&self) -> &[(usize, usize)] {
        &self.finding.cells[..self.finding.cells.len().min(200)]
    }
}

pub struct View {
    /// Its size or length, in words.
    pub detail: String,
    pub content: Content,
}

/// Whose art and colours an asset is shown with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Original,
    Mod,
}

pub enum Content {
    /// The hitbox is its left, top, width and height in pixels.
    Image {
        src: String,
        width: usize,
        height: usize,
        hitbox: Option<[f64; 4]>,
    },
    Level {
        src: String,
        width: usize,
        height: usize,
        columns: usize,
        rows: usize,
    },
    /// The pages of a help text, and its source.
    Pages(Vec<String>, String),
    Audio(String),
    Text(String),
    /// A slot that holds a sound of no length.
    Empty,
    Nothing,
}

impl Item {
    pub fn annotate(&mut self, changes: &Changes<'_>) {
        for (class, findings) in [("problem", &changes.problems), ("warning", &changes.warnings)] {
            let own = findings.iter().filter(|finding| finding.path.as_ref() == Some(&self.path));
            self.remarks.extend(own.map(|finding| Remark { class, finding: finding.clone() }));
        }
        self.budgets
            .extend(changes.budgets.iter().filter(|budget| budget.path == self.path).cloned());
    }

    /// What to call it, besides its number.
    pub fn title(&self) -> &str {
        animation::title(&self.entry).unwrap_or_default()
    }

    pub fn number(&self) -> String {
        match self.entry.is_in_program() {
            true => {
                names::number_in(&self.path).map(|number| number.to_string()).unwrap_or_default()
            }
            false => names::number(&self.entry).to_string(),
        }
    }

    pub fn file_name(&self) -> &str {
        paths::split(&self.path).1
    }
}
