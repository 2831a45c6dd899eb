//! Finds the figures in an EXE, and offers them as settings with a unit and a range.
//!
//! 1. A family lists patterns of machine code, which give names to the places of figures. [`Code`]
//!    searches for them, and gives a [`Figure`] for each name.
//! 2. The family lists [`Field`]s, which give each name a [`Unit`].
//! 3. A [`Sheet`] collects the settings of one file, and writes their edits back.
//!
//! A figure that is not found, or that has several possible places, is left out. The comment at the
//! top of its file says so.
//!
//! A rule never looks at a setting's key. To learn what an edit concerns, it asks for the setting's
//! role, which [`Unit::with_role`] gives it. To learn a value, it reads `Assets::program`, which
//! shows what scripts have written too.
//!
//! [`colors`], [`scores`] and [`states`] find the tables that several families have.

pub(super) mod colors;
mod figure;
mod pattern;
pub(super) mod scores;
mod sheet;
pub(crate) mod states;
mod unit;

pub(super) use figure::Figure;
pub(super) use pattern::{Captures, Code};
pub(super) use sheet::{Column, Field, Sheet};
pub(super) use unit::Unit;

/// The name of the file of settings that holds the figures of the game's rules.
pub(super) const GAMEPLAY: &str = "gameplay";
/// The name of the file of settings that holds the actors' states.
pub(super) const STATES: &str = "states";
/// The name of the file of settings that holds the static objects.
pub(crate) const OBJECTS: &str = "objects";
/// The name of the settings that give each of Wolfenstein's effects its recording.
pub(crate) const RECORDINGS: &str = "recordings";
/// The name of the file of settings that holds the high scores of a new game.
pub(crate) const HIGH_SCORES: &str = "high_scores";
