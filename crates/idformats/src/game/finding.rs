//! The results of checking a game against the rules of its engine.

use std::fmt;

use super::Entry;
use crate::{Error, ErrorKind};

/// The result of [`Editor::review`](crate::Editor::review), which checks a game as it will be
/// packed.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Review {
    /// The rules that are broken, in the order of the entries that break them.
    pub findings: Vec<Finding>,
    /// How near each reviewed level comes to the engine's limits, in the order of the levels.
    pub budgets: Vec<Budget>,
}

/// A report that one entry breaks one rule, in one or more places.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    /// The id of the rule, which is one of the [`rules`](crate::rules).
    pub rule: &'static str,
    /// Whether the fault is certain to break the game. If not, this finding is a warning.
    pub is_problem: bool,
    /// Whether the original game has the same fault, in which case packing lets it pass.
    pub is_original: bool,
    /// The entry that breaks the rule.
    pub entry: Entry,
    /// The cells that break the rule, each as a column and a row, if the entry is a level.
    pub cells: Vec<(usize, usize)>,
    /// The first line that breaks the rule, counted from 1, if the entry is a text.
    pub line: Option<usize>,
    /// The first tile of the sheet that breaks the rule, if the rule is about tile properties.
    pub tile: Option<usize>,
    /// A message for a person, which gives the place, the figures and a remedy.
    pub message: String,
    /// The kind of error that this finding becomes. It holds the figures of a rule that counts.
    pub(super) error_kind: ErrorKind,
}

impl Finding {
    pub(super) fn to_error(&self) -> Error {
        let error = Error::new(self.error_kind, &self.message);
        error.in_file(&self.entry.file).in_chunk(self.entry.index)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_error().fmt(formatter)
    }
}

/// How much a level uses of something that the engine limits, such as its number of actors.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Budget {
    /// The entry of the level.
    pub entry: Entry,
    /// The id of the rule that sets the limit.
    pub rule: &'static str,
    /// The things that are counted, as a plural such as `actors`.
    pub unit: &'static str,
    /// The number that the level uses.
    pub used: usize,
    /// The highest number that the rule lets pass.
    pub allowed: usize,
}
