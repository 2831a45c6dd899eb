//! Finds how Wolfenstein prints each text of its EXE: in a window, a message box, a menu, or the
//! big letters of the tally.

use std::collections::BTreeSet;
use std::convert::identity;
use std::ops::Range;
use std::rc::Rc;

use super::program::{MENU_ITEM_LEN, MENU_STATE_LEN, quit_questions};
use crate::engine::fields::Code;
use crate::engine::machine_code::functions_with;
use crate::engine::printing::user_windows::UserWindows;
use crate::engine::printing::{self, Alphabet, Call, Letters, Part, PrintedText, Room, TextSource};
use crate::engine::segments::segment_starts;
use crate::engine::{Assets, ProgramImage, Report};

/// The numbers of the two fonts.
const SMALL_FONT: usize = 0;
const LARGE_FONT: usize = 1;

/// In `Message`: selects the large font, looks it up, and reads its height.
const SELECT_MESSAGE_FONT: &str = "C706<font>0100 *4 D1E3 8B87.... 8946.. 8E46.. 26A10000";
/// A message's box is 10 pixels wider and taller than its text, and must lie on the screen.
const MESSAGE_MARGIN: usize = 10;

/// In `DrawMenu`: adds the menu's indent to its x, and stores the sum.
const PLACE_MENU: &str = "8B05 034508 A3";
/// Where the engine's `CP_iteminfo` has a menu's x, its number of items and its indent.
const MENU_X: usize = 0;
const MENU_COUNT: usize = 4;
const MENU_INDENT: usize = 8;
/// No menu has more items than this.
const MAX_ITEMS: usize = 16;

/// In `Write`, which draws the tally's big letters: tests for `%`, the space and `!`.
const TEST_BIG_SIGNS: &str = "3D2500 74.. 7F.. 3D2000 74.. 3D2100";
/// In `Write`: tests for an apostrophe, which version 1.0 lacks, and for a colon.
const TEST_APOSTROPHE: &str = "3D2700 74.. 3D3A00";
/// The height of a big letter, and the width of most.
const BIG_LETTER_SIZE: usize = 16;
/// These big signs are half as wide as the others.
const NARROW_SIGNS: &[u8] = b"!':";
/// `Write` is given a place in steps of this many pixels.
const BIG_LETTER_STEP: usize = 8;

/// Checks the texts if any of them, or a font, is edited.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    if printing::is_needed(assets)
        && let Some(texts) = find_texts(assets)
    {
        printing::check(assets, &texts, report);
    }
}

/// Returns `None` if the game has no EXE, or if its routines for printing are not recognised.
fn find_texts(assets: &dyn Assets) -> Option<Vec<PrintedText>> {
    let program = assets.program()?;
    let windows = UserWindows::find(program.patched, Some(SELECT_MESSAGE_FONT))?;
    let fonts =
        [SMALL_FONT, LARGE_FONT].map(|font| Letters::load(assets, font, identity).map(Rc::new));

    let mut search = Search { program, windows: &windows, fonts, texts: Vec::new() };
    search.add_window_texts();
    search.add_messages();
    search.add_menus();
    search.add_big_texts();
    Some(search.texts)
}

/// Collects the printed texts of one game.
struct Search<'a> {
    program: ProgramImage<'a>,
    windows: &'a UserWindows<'a>,
    /// The letters of each font that can be decoded.
    fonts: [Option<Rc<Letters>>; 2],
    texts: Vec<PrintedText>,
}

impl<'a> Search<'a> {
    fn add_window_texts(&mut self) {
        let code = &self.windows.code;
        let menu_code = menu_code(code);
        for call in &self.windows.calls {
            let Some(room) = self.windows.room_for(call) else { continue };
            // The menus select the large font as they open, and the small one as they close.
            let usual_font = if menu_code.contains(&call.caller) { LARGE_FONT } else { SMALL_FONT };
            for address in call.strings(code, self.program, 0) {
                self.add(address, call.font.unwrap_or(usual_font), room);
            }
        }
    }

    /// Adds the texts that get a box of their own size.
    fn add_messages(&mut self) {
        let code = &self.windows.code;
        let mut routines = functions_with(code, SELECT_MESSAGE_FONT);
        if routines.is_empty() {
            return;
        }
        // `Confirm` passes its question on to `Message`.
        for call in self.calls_to(routines.clone()) {
            if call.text(code, 0) == Some(TextSource::Parameter) {
                routines.insert(call.caller);
            }
        }

        // The game works out which question to ask before it quits, so no call shows them.
        let questions = quit_questions(self.program.stock);
        let mut addresses: Vec<usize> = questions.iter().map(|slot| slot.address).collect();
        for call in self.calls_to(routines) {
            addresses.extend(call.strings(code, self.program, 0));
        }
        for address in addresses {
            self.add(address, LARGE_FONT, Room::screen_from(MESSAGE_MARGIN, MESSAGE_MARGIN));
        }
    }

    fn add_menus(&mut self) {
        for call in self.calls_to(functions_with(&self.windows.code, PLACE_MENU)) {
            self.add_menu(call);
        }
    }

    /// Adds the items of one call to `DrawMenu`. Returns `None` if its arguments are not constant.
    fn add_menu(&mut self, call: &Call) -> Option<()> {
        let code = &self.windows.code;
        let menu = code.data_start + call.number(0)?;
        let TextSource::Address(first_item) = call.text(code, 1)? else { return None };
        let x = code.memory.word(menu + MENU_X)? + code.memory.word(menu + MENU_INDENT)?;
        let count = code.memory.word(menu + MENU_COUNT)?.min(MAX_ITEMS);

        for item in (first_item..).step_by(MENU_ITEM_LEN).take(count) {
            self.add(item + MENU_STATE_LEN, LARGE_FONT, Room::screen_from(x, 0));
        }
        Some(())
    }

    /// Adds the texts whose letters are pictures.
    fn add_big_texts(&mut self) {
        let code = &self.windows.code;
        let routines = functions_with(code, TEST_BIG_SIGNS);
        let has_apostrophe = !routines.is_disjoint(&functions_with(code, TEST_APOSTROPHE));
        let letters = Rc::new(big_letters(has_apostrophe));

        for call in self.calls_to(routines) {
            // If the game works out the place, the text has at most the whole screen.
            let x = BIG_LETTER_STEP * call.number(0).unwrap_or(0);
            let y = BIG_LETTER_STEP * call.number(1).unwrap_or(0);
            for address in call.strings(code, self.program, 2) {
                let room = Room::screen_from(x, y);
                self.texts.push(PrintedText::new(Part::at(address), &letters, room));
            }
        }
    }

    fn calls_to(&self, routines: BTreeSet<usize>) -> impl Iterator<Item = &'a Call> + use<'a> {
        self.windows.calls.iter().filter(move |call| routines.contains(&call.target))
    }

    fn add(&mut self, address: usize, font: usize, room: Room) {
        if let Some(Some(letters)) = self.fonts.get(font) {
            self.texts.push(PrintedText::new(Part::at(address), letters, room));
        }
    }
}

/// The addresses of the menus' code, which has a segment of its own. `Message` is a part of it.
fn menu_code(code: &Code<'_>) -> Range<usize> {
    let Some(&message) = functions_with(code, SELECT_MESSAGE_FONT).first() else { return 0..0 };
    let segments = segment_starts(code.memory);
    let start = segments.range(..=message).next_back().copied().unwrap_or(0);
    let end = segments.range(message + 1..).next().copied().unwrap_or(code.data_start);
    start..end
}

fn big_letters(has_apostrophe: bool) -> Letters {
    let signs = if has_apostrophe { "0123456789 ! % : '" } else { "0123456789 ! % :" };
    let width_of =
        |byte| if NARROW_SIGNS.contains(&byte) { BIG_LETTER_SIZE / 2 } else { BIG_LETTER_SIZE };
    Letters {
        alphabet: Some(Alphabet { signs, otherwise: "draws rubbish or hangs" }),
        ..Letters::new(BIG_LETTER_SIZE, width_of)
    }
}
