//! The windows and printing routines of the user manager `ID_US`, which Keen Dreams, Keen 4 to 6
//! and Wolfenstein share.

use std::collections::BTreeSet;

use super::tracer::find_calls;
use super::windows::{WindowArguments, WindowCode};
use super::{Call, Room};
use crate::engine::fields::Code;
use crate::engine::machine_code::{function_around, functions_with};
use crate::exe::Memory;

/// In `US_CPrintLine`: compares the line's width with the window's, and jumps over the call to
/// `Quit` unless it is wider.
const QUIT_IF_TOO_WIDE: &str = "8B46FE 3B06<window_width> 76.. *16 A1(window_width) 2B46FE D1E8";
/// In `US_PrintCentered`: adds the window's width and height to its corner, and stores both sums.
const FIND_FAR_CORNER: &str = "0306(window_width) 8946FC *3 0306.... 8946FE";
/// In `US_Print`: moves the cursor down after a line end, or else to the right.
const ADVANCE_CURSOR: &str = "8B46.. 0106.... EB07 8B46.. 0106";
/// In `US_CenterWindow` and its like: halves what the window leaves of the screen's 40 columns.
const CENTER_WINDOW: &str = "B82800 2B.. D1E8 50";
/// In `US_DrawWindow`: ends the shift that turns tiles into pixels, and stores the window's width.
const STORE_WINDOW_WIDTH: &str = "E0 A3(window_width)";

/// The calls in a program, and the routines among their targets that print into a window.
pub(crate) struct UserWindows<'a> {
    pub code: Code<'a>,
    pub calls: Vec<Call>,
    /// The address of `US_CPrint`, which centres each line and quits if one is too wide.
    centering_routine: usize,
    /// The addresses of `US_Print` and `US_PrintCentered`, which never quit.
    other_routines: BTreeSet<usize>,
}

impl<'a> UserWindows<'a> {
    /// Returns `None` if the routines are not recognised. `font_pattern` finds the variable that
    /// selects the font, as `<font>`, in a game that needs it.
    pub fn find(memory: &'a Memory, font_pattern: Option<&'static str>) -> Option<Self> {
        let patterns: Vec<&str> = [QUIT_IF_TOO_WIDE].into_iter().chain(font_pattern).collect();
        let code = Code::learn(memory, &patterns)?;
        // `US_CPrint` is the function after `US_CPrintLine`.
        let line_routine = *functions_with(&code, QUIT_IF_TOO_WIDE).first()?;
        let centering_routine = function_around(&code, line_routine)?.end;
        let mut other_routines = functions_with(&code, ADVANCE_CURSOR);
        other_routines.extend(functions_with(&code, FIND_FAR_CORNER));

        let mut windows = WindowCode {
            width_variable: code.known.word("window_width"),
            font_variable: code.known.word("font"),
            ..WindowCode::default()
        };
        windows.add_openers(&code, STORE_WINDOW_WIDTH, WindowArguments::PlaceAndSize);
        windows.add_openers(&code, CENTER_WINDOW, WindowArguments::Size);

        let calls = find_calls(&code, &windows);
        Some(Self { code, calls, centering_routine, other_routines })
    }

    /// The room of the text that `call` prints, if it goes to one of the routines.
    pub fn room_for(&self, call: &Call) -> Option<Room> {
        let room = Room::in_window(call.window);
        if call.target == self.centering_routine {
            return Some(room.or_quit());
        }
        self.other_routines.contains(&call.target).then_some(room)
    }
}
