//! Figures in an EXE, as settings with a unit and a range.
//!
//! A family lists patterns, which name the places of figures, and [`Field`]s, which give each name
//! a unit. What has no single answer is left out, and its file says so.

pub(super) mod colors;
mod figure;
mod pattern;
pub(super) mod scores;
mod sheet;
pub(super) mod states;
mod unit;

pub(super) use figure::Figure;
pub(super) use pattern::{Captures, Code};
pub(super) use sheet::{Column, Field, Sheet};
pub(super) use unit::Unit;

/// The names of the files.
pub(super) const GAMEPLAY: &str = "gameplay";
pub(super) const STATES: &str = "states";
pub(crate) const HIGH_SCORES: &str = "high_scores";
