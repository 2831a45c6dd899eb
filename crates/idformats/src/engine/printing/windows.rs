//! The window that a text is printed into, and the functions with which an engine opens one.

use std::collections::BTreeMap;

use super::Call;
use crate::engine::fields::Code;
use crate::engine::machine_code::functions_with;

/// The functions that open a window take its size in tiles of this many pixels a side.
pub(super) const TILE_SIZE: usize = 8;

/// The functions and variables through which an engine sets its window and its font.
#[derive(Default)]
pub(super) struct WindowCode {
    /// The address of each function that opens a window, and the arguments that it takes.
    pub openers: BTreeMap<usize, WindowArguments>,
    /// The offset of the variable that holds the window's width in pixels.
    pub width_variable: Option<usize>,
    /// The offset of the variable that holds the number of the font.
    pub font_variable: Option<usize>,
}

impl WindowCode {
    /// Adds each function in which `pattern` matches to those that open a window.
    pub fn add_openers(
        &mut self,
        code: &Code<'_>,
        pattern: &'static str,
        arguments: WindowArguments,
    ) {
        for function in functions_with(code, pattern) {
            self.openers.insert(function, arguments);
        }
    }
}

/// How a function is told which window to open. All figures are in tiles.
#[derive(Clone, Copy)]
pub(super) enum WindowArguments {
    /// The width and the height of the inside.
    Size,
    /// The x and the y, and then the width and the height of the inside.
    PlaceAndSize,
    /// The x and the y of the frame's upper left corner, and then those of its lower right one.
    Corners,
}

/// The size of the inside of a window in pixels, as far as it is known.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Window {
    pub width: Option<usize>,
    pub height: Option<usize>,
}

/// The window that `call` opens, if it goes to a function that takes these `arguments`.
pub(super) fn opened_window(call: &Call, arguments: WindowArguments) -> Window {
    let (columns, rows) = match arguments {
        WindowArguments::Size => (call.number(0), call.number(1)),
        WindowArguments::PlaceAndSize => (call.number(2), call.number(3)),
        WindowArguments::Corners => (
            tiles_between(call.number(0), call.number(2)),
            tiles_between(call.number(1), call.number(3)),
        ),
    };
    Window {
        width: columns.map(|columns| columns * TILE_SIZE),
        height: rows.map(|rows| rows * TILE_SIZE),
    }
}

/// The number of tiles between two opposite edges of a frame, if both are known.
fn tiles_between(near_edge: Option<usize>, far_edge: Option<usize>) -> Option<usize> {
    far_edge?.checked_sub(near_edge? + 1)
}
