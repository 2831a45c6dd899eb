use std::fmt;

use super::Entry;
use crate::{Error, ErrorKind};

/// What the engine's rules make of a game as it will be packed.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Review {
    /// In the order of their entries.
    pub findings: Vec<Finding>,
    /// For the levels that were asked about, in their order.
    pub budgets: Vec<Budget>,
}

/// One rule that one entry breaks, in however many places.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    /// One of [`rules`](crate::rules).
    pub rule: &'static str,
    /// Whether it is certain to break the game. Otherwise it is a warning.
    pub is_problem: bool,
    /// Whether the original does the same, so that packing lets it pass.
    pub is_original: bool,
    /// What it is about.
    pub entry: Entry,
    /// The cells of a level, as column and row.
    pub cells: Vec<(usize, usize)>,
    /// The first line of a text, counted from 1.
    pub line: Option<usize>,
    /// The first tile of a sheet, if it is about tile properties.
    pub tile: Option<usize>,
    /// The place, the figures and the way out.
    pub message: String,
    pub(super) figures: Option<(usize, usize)>,
}

impl Finding {
    pub(super) fn to_error(&self) -> Error {
        let limit = |(found, allowed)| ErrorKind::EngineLimit { found, allowed };
        let error = Error::new(self.figures.map_or(ErrorKind::InvalidEdit, limit), &self.message);
        error.in_file(&self.entry.file).in_chunk(self.entry.index)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_error().fmt(f)
    }
}

/// How much of one limit a level takes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Budget {
    /// The level.
    pub entry: Entry,
    /// The rule that sets the limit.
    pub rule: &'static str,
    /// What is counted, such as `actors`.
    pub unit: &'static str,
    /// The level's figure.
    pub used: usize,
    /// The highest figure that passes.
    pub allowed: usize,
}
