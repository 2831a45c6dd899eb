//! Finds how Keen 4 to 6 and Keen Dreams print each text of their EXEs.
//!
//! Windows have the first font, the control panel the second, and the scrolling story the third.

use std::collections::BTreeMap;
use std::convert::identity;
use std::rc::Rc;

use super::episode::Episode;
use super::text_tables::{self, TextTable};
use crate::engine::fields::Code;
use crate::engine::machine_code::{function_around, functions_with};
use crate::engine::printing::user_windows::UserWindows;
use crate::engine::printing::{
    self, Alphabet, Call, Letters, Part, PrintedText, Room, TextSource, Window,
};
use crate::engine::segments::PARAGRAPH;
use crate::engine::{Assets, ProgramImage, Report};
use crate::exe::Memory;

const WINDOW_FONT: usize = 0;
const PANEL_FONT: usize = 1;
const STORY_FONT: usize = 2;

/// The width in pixels of the stock windows that show a level's name or its message.
const LEVEL_WINDOW_WIDTH: usize = 160;

/// In `DialogDraw`, which shows a title while the game loads: takes the width of Keen's picture
/// from the window, and then passes a local variable.
const MAKE_ROOM_FOR_PICTURE: &str = "832E...... 8306...... 8D46";
/// In `CA_CacheMarks`: passes its title to `DialogDraw`, if the pointer to that is not null.
const PASS_TITLE_ON: &str = "0B06.... 74.. FF76.. FF7606 FF1E";

/// In `USL_CtlDialog`: loads the third of its lines, and measures the first.
const MEASURE_DIALOG: &str = "8B7E0A 8D46FE 50 8D46FA 50 1E FF7606 FF1E";
const DIALOG_LINE_COUNT: usize = 3;
/// The control panel is 160 pixels wide, and a dialog is 7 wider than its text. A wider dialog is
/// centred with a number that has wrapped round.
const DIALOG_ROOM: Room = panel_room(153);

/// The x of the control panel's left edge and of its right edge.
const PANEL_LEFT: usize = 74;
const PANEL_RIGHT: usize = 234;
/// A menu's x is rounded up to a multiple of this. Each item has an icon of this width.
const ICON_WIDTH: usize = 8;
/// A menu is the engine's `UserItemGroup`. It has its x this many bytes before the segment of the
/// pointer to its items.
const MENU_X_DISTANCE: usize = 10;
/// An item is the engine's `UserItem`: words for its type, flags, hot key, text and command, a far
/// pointer to a further menu, and an x and a y that are 0 at first.
const ITEM_LEN: usize = 18;
const ITEM_TEXT: usize = 6;
const ITEM_PLACE: usize = 14;
/// No menu has more items than this.
const MAX_ITEMS: usize = 16;

/// In `DrawSWText`: sets the window's width, clears the cursor and the buffer, and loads the far
/// pointer to the story.
const START_STORY: &str = "C706(window_width)<story_width> C706....0100 C706....0000 C706....0000 \
                           C746FE<story_segment> C746FC<story_offset>";
/// In `TranslateString`: turns a capital into the number of its glyph.
const TRANSLATE_CAPITAL: &str = "80FA5A 7F.. 8AC2 04";
/// The story is drawn into one segment with rows of 42 bytes, of which the first stays empty.
const STORY_HEIGHT: usize = 0xFFFF / 42 - 1;
/// The story's font has the capitals from glyph 32 on, then the small letters, then these signs.
const STORY_SIGNS: &[u8] = b".,-\" !'";
const STORY_ALPHABET: Alphabet = Alphabet { signs: ". , - \" ! '", otherwise: "shows a full stop" };

const fn panel_room(width: usize) -> Room {
    /// The panel's height in pixels.
    const HEIGHT: usize = 102;
    Room { name: "the control panel", width, height: HEIGHT, quits_if_too_wide: false }
}

/// Checks the texts if any of them, or a font, is edited. Returns whether the engine's routines for
/// printing were recognised. If not, only the levels' texts were checked.
pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) -> bool {
    if !printing::is_needed(assets) {
        return false;
    }
    let Some(program) = assets.program() else { return false };
    let Some(original) = assets.original().program() else { return false };
    let Some(letters) = Letters::load(assets, WINDOW_FONT, identity) else { return false };

    let mut search = Search {
        assets,
        program,
        original: original.patched,
        level_tables: text_tables::find(program.stock, assets.corrections(), episode),
        window_letters: Rc::new(letters),
        texts: Vec::new(),
    };
    let windows = UserWindows::find(program.patched, None);
    match &windows {
        Some(windows) => {
            search.add_window_texts(windows);
            search.add_panel_texts(windows);
            search.add_story(&windows.code);
        }
        None => search.add_level_texts_in_stock_windows(),
    }
    printing::check(assets, &search.texts, report);
    windows.is_some()
}

/// Collects the printed texts of one game.
struct Search<'a> {
    assets: &'a dyn Assets,
    program: ProgramImage<'a>,
    /// The EXE without the modder's edits.
    original: &'a Memory,
    level_tables: Vec<TextTable>,
    window_letters: Rc<Letters>,
    texts: Vec<PrintedText>,
}

impl Search<'_> {
    /// Adds the texts that are printed into a window, directly or as the title of a loading screen.
    fn add_window_texts(&mut self, windows: &UserWindows<'_>) {
        let code = &windows.code;
        let title_painters = functions_with(code, MAKE_ROOM_FOR_PICTURE);
        let loader = functions_with(code, PASS_TITLE_ON).first().copied();

        // The functions that print their own parameter, each with the room that it has.
        let mut forwarders = BTreeMap::new();
        for call in &windows.calls {
            let Some(room) = windows.room_for(call) else { continue };
            if call.text(code, 0) != Some(TextSource::Parameter) {
                self.add_argument(code, call, room);
            } else if title_painters.contains(&call.caller) {
                forwarders.extend(loader.map(|loader| (loader, room)));
            } else {
                forwarders.insert(call.caller, room);
            }
        }
        for call in &windows.calls {
            if let Some(&room) = forwarders.get(&call.target) {
                self.add_argument(code, call, room);
            }
        }
    }

    /// Adds each text that the first argument of `call` may be.
    fn add_argument(&mut self, code: &Code<'_>, call: &Call, room: Room) {
        let source = call.text(code, 0);
        let mut tables = self.level_tables.iter();
        let table = tables.find(|table| source == Some(TextSource::Table(table.pointers.start)));
        let parts = match table {
            Some(table) => self.level_parts(table),
            None => call.strings(code, self.program, 0).into_iter().map(Part::at).collect(),
        };
        for part in parts {
            self.texts.push(PrintedText::new(part, &self.window_letters, room));
        }
    }

    /// The text of each level in one table.
    fn level_parts(&self, table: &TextTable) -> Vec<Part> {
        let mut parts = Vec::new();
        for level in 0..table.slots.len() {
            if let Some(address) = table.pointers.target(self.program.patched, level)
                && let Some(original_address) = table.pointers.target(self.original, level)
            {
                parts.push(Part { address, original_address, level: Some(level) });
            }
        }
        parts
    }

    /// Adds the levels' texts of an EXE whose code is not recognised. The stock windows are assumed,
    /// so a line that is too wide gets only a warning.
    fn add_level_texts_in_stock_windows(&mut self) {
        let room = Room::in_window(Window { width: Some(LEVEL_WINDOW_WIDTH), height: None });
        for table in &self.level_tables {
            for part in self.level_parts(table) {
                self.texts.push(PrintedText::new(part, &self.window_letters, room));
            }
        }
    }

    /// Adds the dialogs and the menu items of the control panel, which Keen Dreams does not have.
    fn add_panel_texts(&mut self, windows: &UserWindows<'_>) {
        let code = &windows.code;
        let Some(&dialog_routine) = functions_with(code, MEASURE_DIALOG).first() else { return };
        let Some(letters) = Letters::load(self.assets, PANEL_FONT, identity) else { return };
        let letters = Rc::new(letters);

        for call in windows.calls.iter().filter(|call| call.target == dialog_routine) {
            for line in 0..DIALOG_LINE_COUNT {
                for address in call.strings(code, self.program, line) {
                    self.texts.push(PrintedText::new(Part::at(address), &letters, DIALOG_ROOM));
                }
            }
        }
        for &relocation in code.memory.relocations.range(MENU_X_DISTANCE..) {
            let Some((addresses, room)) = read_menu(code, relocation) else { continue };
            for address in addresses {
                self.texts.push(PrintedText::new(Part::at(address), &letters, room));
            }
        }
    }

    /// Adds the story that scrolls into the distance. The CGA versions have none.
    fn add_story(&mut self, code: &Code<'_>) -> Option<()> {
        // A patch may have given the characters other glyphs.
        let translator = function_around(code, *functions_with(code, TRANSLATE_CAPITAL).first()?)?;
        if self.program.stock.bytes.get(translator.clone()) != code.memory.bytes.get(translator) {
            return None;
        }

        let story = code.unique_captures(START_STORY, 0..code.data_start)?;
        let address = PARAGRAPH * story.word("story_segment")? + story.word("story_offset")?;
        let window = Window { width: story.word("story_width"), height: Some(STORY_HEIGHT) };
        let letters = Letters::load(self.assets, STORY_FONT, story_glyph)?;
        let letters = Rc::new(Letters { alphabet: Some(STORY_ALPHABET), ..letters });
        let room = Room { name: "the story", ..Room::in_window(window).or_quit() };
        self.texts.push(PrintedText::new(Part::at(address), &letters, room));
        Some(())
    }
}

/// The glyph of the story's font that the game draws for a character.
fn story_glyph(character: u8) -> u8 {
    const FIRST_CAPITAL: u8 = 32;
    const FIRST_SMALL_LETTER: u8 = FIRST_CAPITAL + 26;
    const FIRST_SIGN: u8 = FIRST_SMALL_LETTER + 26;

    match character {
        b'A'..=b'Z' => FIRST_CAPITAL + (character - b'A'),
        b'a'..=b'z' => FIRST_SMALL_LETTER + (character - b'a'),
        // A character that the font lacks becomes the first sign.
        _ => FIRST_SIGN + STORY_SIGNS.iter().position(|&sign| sign == character).unwrap_or(0) as u8,
    }
}

/// The addresses of a menu's texts and their room, if the word at `relocation` is the segment of a
/// menu's pointer to its items.
fn read_menu(code: &Code<'_>, relocation: usize) -> Option<(Vec<usize>, Room)> {
    let first_item = code.memory.far_pointer(relocation - 2)?;
    let items = (first_item..).step_by(ITEM_LEN).take(MAX_ITEMS);
    let offsets = items.map_while(|item| item_text_offset(code, item));
    // An item has no text if the game gives it one as it runs.
    let addresses = offsets.filter(|&offset| offset != 0).map(|offset| code.data_start + offset);

    let x = code.memory.word(relocation - MENU_X_DISTANCE)?;
    let text_x = (PANEL_LEFT + x).next_multiple_of(ICON_WIDTH) + ICON_WIDTH;
    Some((addresses.collect(), panel_room(PANEL_RIGHT.checked_sub(text_x)?)))
}

/// The near pointer to an item's text, if the bytes at `item` look like a menu item.
fn item_text_offset(code: &Code<'_>, item: usize) -> Option<usize> {
    // An item starts with two words: one of three types, and four flags.
    let &[1..=3, 0, 0..=15, 0, ..] = code.memory.bytes.get(item..item + ITEM_LEN)? else {
        return None;
    };
    let is_unplaced = code.memory.bytes[item + ITEM_PLACE..item + ITEM_LEN] == [0; 4];
    let offset = code.memory.word(item + ITEM_TEXT)?;
    is_unplaced.then_some(offset)
}
