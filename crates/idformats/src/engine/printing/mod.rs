//! Checks that each text of an EXE fits the place where the game prints it.
//!
//! 1. `tracer` follows the EXE's code. That gives each [`Call`] with the text that it passes, and
//!    the [`Window`] that is open then.
//! 2. A family's `printing.rs` finds its routines for printing by their machine code. It turns each
//!    call to one into a [`PrintedText`]. `user_windows` and `tile_windows` have the routines that
//!    two families share.
//! 3. `fit` measures each text in its [`Letters`], and reports those that do not fit their [`Room`].
//!
//! All of this reads the EXE as it will run. So a patch that widens a window is honoured, and a
//! routine that a patch has rewritten is no longer recognised.

mod calls;
mod fit;
mod letters;
pub(super) mod tile_windows;
mod tracer;
pub(super) mod user_windows;
mod windows;

use std::rc::Rc;

pub(super) use calls::{Call, TextSource};
pub(super) use fit::{RULES, check, is_needed};
pub(super) use letters::{Alphabet, Letters};
pub(super) use windows::Window;

use crate::asset::planar::SCREEN;

/// A text, and how the game prints it.
pub(super) struct PrintedText {
    /// The strings that the game prints, each going on where the one before it has ended.
    pub parts: Vec<Part>,
    pub letters: Rc<Letters>,
    pub room: Room,
}

impl PrintedText {
    /// A text that consists of one string.
    pub fn new(part: Part, letters: &Rc<Letters>, room: Room) -> Self {
        Self { parts: vec![part], letters: Rc::clone(letters), room }
    }
}

/// One string in the EXE.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub address: usize,
    /// Where the string is before any edit. Only the texts of levels can move.
    pub original_address: usize,
    /// The level whose name or message this is. Any other string is in `texts.toml`.
    pub level: Option<usize>,
}

impl Part {
    /// A string of `texts.toml`.
    pub fn at(address: usize) -> Self {
        Self { address, original_address: address, level: None }
    }
}

/// The pixels that a text may take.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// What a message calls the place, such as "its window".
    pub name: &'static str,
    pub width: usize,
    pub height: usize,
    /// Whether the game quits if a line is too wide. Otherwise the line is only drawn wrongly.
    pub quits_if_too_wide: bool,
}

impl Room {
    /// The part of the screen that lies to the right of `x` and below `y`.
    pub fn screen_from(x: usize, y: usize) -> Self {
        Self {
            name: "the screen",
            width: SCREEN.0.saturating_sub(x),
            height: SCREEN.1.saturating_sub(y),
            quits_if_too_wide: false,
        }
    }

    /// The inside of a window. Where its size is not known, the screen's size is the limit.
    pub fn in_window(window: Window) -> Self {
        Self {
            name: if window.width.is_some() { "its window" } else { "the screen" },
            width: window.width.unwrap_or(SCREEN.0),
            height: window.height.unwrap_or(SCREEN.1),
            quits_if_too_wide: false,
        }
    }

    /// The same room, for a routine that quits if a line is too wide.
    pub fn or_quit(self) -> Self {
        Self { quits_if_too_wide: true, ..self }
    }
}
