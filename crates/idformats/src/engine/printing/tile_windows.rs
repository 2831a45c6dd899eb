//! The windows and printing routines of the early library that Keen 1 to 3 and Dave 2 share.
//!
//! None of these routines clips or quits. A text that is too large is drawn over its window's frame.

use std::rc::Rc;

use super::letters::ControlCode;
use super::tracer::find_calls;
use super::windows::{TILE_SIZE, WindowArguments, WindowCode};
use super::{Call, Letters, Part, PrintedText, Room};
use crate::engine::ProgramImage;
use crate::engine::fields::Code;
use crate::engine::machine_code::functions_with;

/// In `DrawWindow`: pushes tile 1, which is the frame's upper left corner, and its place.
const DRAW_FIRST_CORNER: &str = "B80100 50 8B4606 D1E0 D1E0 D1E0 50 FF7604 E8";
/// In `CenterWindow`: halves the width, and takes that from the column of the screen's middle.
const CENTER_WINDOW: &str = "BB0200 99 F7FB 8B16.... 2BD0";
/// In `ExpWin`, which lets a window grow: tests whether its width and its height are above 2.
const GROW_WINDOW: &str = "83FF02 7E.. 83FE02 7E";

/// In `Print`: after a line end, moves the cursor one tile down and to the window's left edge. Then
/// it tests for a carriage return.
const NEXT_ROW_OF_TILES: &str = "FF06.... A1.... A3.... EB.. 807EFF0D";
/// In the routine that types the ending of Keen 1 and 2: ends a string of one letter, and starts the
/// loop that copies each letter there.
const TYPE_LETTERS: &str = "C646FF00 33F6 EB.. 8BDE 8A01";
/// In Dave 2's `PPrint`: after a line end, moves the cursor 10 pixels down and to the window's left
/// edge. Then it tests for the mark of a colour.
const NEXT_LINE_OF_FONT: &str = "8306....0A A1.... A3.... EB.. 807EFF7F";
/// In Dave 2's `CPPrint`: takes the text's width from the distance between the window's edges.
const CENTER_IN_FONT: &str = "8946FE A1.... 2B06.... 2B46FE";

/// Without a window, the cursor may start this many pixels to the left of the visible screen.
const HIDDEN_WIDTH: usize = 4 * TILE_SIZE;

/// This follows some line ends, where it does nothing more.
const CARRIAGE_RETURN: ControlCode = ControlCode { first_byte: b'\r', len: 1 };
/// In a text that is printed in a font, the letter after this byte chooses a colour.
const COLOR_CHANGE: ControlCode = ControlCode { first_byte: 0x7F, len: 2 };

/// Finds the texts that the program prints in tiles, and those that it prints in `font`.
pub(crate) fn find_texts(program: ProgramImage<'_>, font: Option<Letters>) -> Vec<PrintedText> {
    let Some(code) = Code::learn(program.patched, &[]) else { return Vec::new() };
    let mut windows = WindowCode::default();
    windows.add_openers(&code, DRAW_FIRST_CORNER, WindowArguments::Corners);
    windows.add_openers(&code, CENTER_WINDOW, WindowArguments::Size);
    windows.add_openers(&code, GROW_WINDOW, WindowArguments::Size);
    let calls = find_calls(&code, &windows);

    let tiles = Letters::new(TILE_SIZE, |_| TILE_SIZE);
    let tiles = Rc::new(Letters { control_codes: &[CARRIAGE_RETURN], ..tiles });
    let mut routines = vec![(NEXT_ROW_OF_TILES, Rc::clone(&tiles)), (TYPE_LETTERS, tiles)];
    if let Some(font) = font {
        let font = Rc::new(Letters { control_codes: &[COLOR_CHANGE], ..font });
        routines.extend([(NEXT_LINE_OF_FONT, Rc::clone(&font)), (CENTER_IN_FONT, font)]);
    }

    let mut texts = Vec::new();
    for (pattern, letters) in routines {
        let functions = functions_with(&code, pattern);
        for call in calls.iter().filter(|call| functions.contains(&call.target)) {
            for address in call.strings(&code, program, 0) {
                // These games have a string for each line. One that loses its line end runs into
                // the next.
                let addresses = call.earlier_texts.iter().copied().chain([address]);
                texts.push(PrintedText {
                    parts: addresses.map(Part::at).collect(),
                    letters: Rc::clone(&letters),
                    room: room_for(call, &letters),
                });
            }
        }
    }
    texts
}

fn room_for(call: &Call, letters: &Letters) -> Room {
    let mut room = Room::in_window(call.window);
    if call.window.width.is_none() {
        room.width += HIDDEN_WIDTH;
    }
    // Dave's font is taller than a tile, and the game lets its last line reach into the frame.
    room.height += letters.line_height.saturating_sub(TILE_SIZE);
    room
}
