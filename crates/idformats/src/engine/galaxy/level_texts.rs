//! The levels' names and entry messages, as settings in `program/levels.toml`.
//!
//! All names lie together in one area of the EXE, and all messages in another. An edited text that
//! fits its slot is written there. If one does not fit, the whole area is laid out anew, and the
//! table of pointers is changed to match.

use std::ops::Range;

use super::text_tables::{PointerTable, TextTable};
use crate::asset::{Setting, SettingEdit};
use crate::engine::region::{
    Output, Pool, Program, Region, Span, glyph_warning, text_bytes, text_patch, text_setting,
};
use crate::engine::texts::LEVELS;
use crate::exe::Patch;
use crate::{Error, Result};

/// A pointer to a string of this length or more is taken to lead to something else.
const MAX_STRING_LEN: usize = 1024;
/// An area larger than this is taken to hold other data between its texts.
const MAX_AREA_LEN: usize = 1 << 14;

/// One of the two texts that a level has.
#[derive(Clone, Copy)]
pub(super) struct TextKind {
    /// The key of its settings.
    key: &'static str,
    /// The most characters that the engine's buffer for it takes.
    buffer_len: usize,
}

impl TextKind {
    /// The name and the entry message, in the order in which their tables are found.
    pub const ALL: [Self; 2] =
        [Self { key: "name", buffer_len: 49 }, Self { key: "message", buffer_len: 79 }];
}

/// The names of all levels, or the entry messages of all levels.
pub(super) struct LevelTexts {
    key: &'static str,
    /// The most characters that one text may have.
    max_len: usize,
    pointers: PointerTable,
    /// The bytes from the first text of the stock EXE to the end of its last.
    area: Range<usize>,
    /// The text of each level, with the game's script applied.
    texts: Vec<Text>,
    /// Whether a script keeps anything else in the area, so that the texts must not move.
    area_holds_other_data: bool,
}

/// The name or the entry message of one level.
struct Text {
    address: usize,
    /// The characters, without the closing 0.
    bytes: Vec<u8>,
    /// The characters that fit at `address`. This is `None` if another text uses these bytes too.
    room: Option<usize>,
}

/// An edited setting, and the level that it is for.
struct LevelEdit<'a> {
    level: usize,
    setting: &'a Setting,
}

/// Tells which bytes of an area are in use, once the game's script has been applied.
struct AreaUse<'a> {
    program: &'a Program<'a>,
    area: Range<usize>,
    /// The bytes that each level's text has in the stock EXE.
    stock_slots: &'a [Range<usize>],
    /// The bytes of each level's text, with its closing 0.
    strings: Vec<Range<usize>>,
}

impl AreaUse<'_> {
    /// How many of the levels' texts use the byte at `address`.
    fn count_strings_at(&self, address: usize) -> usize {
        self.strings.iter().filter(|string| string.contains(&address)).count()
    }

    /// Whether a byte is part of a slot, and holds only a 0 or what is left of a stock text.
    fn is_spare(&self, address: usize) -> bool {
        let is_in_slot = self.stock_slots.iter().any(|slot| slot.contains(&address));
        if !is_in_slot || self.count_strings_at(address) > 0 {
            return false;
        }
        let byte = self.program.patched.bytes[address];
        byte == 0 || byte == self.program.stock.bytes[address]
    }

    /// Whether any byte of the area is neither part of a text nor spare.
    fn holds_other_data(&self) -> bool {
        let is_other_data =
            |address| self.count_strings_at(address) == 0 && !self.is_spare(address);
        self.area.len() > MAX_AREA_LEN || self.area.clone().any(is_other_data)
    }

    /// Reads one of the strings, and measures how far it could grow where it is.
    fn read_text(&self, string: &Range<usize>) -> Text {
        let closing_zero = string.end - 1;
        let bytes = self.program.patched.bytes[string.start..closing_zero].to_vec();
        let spare_len =
            (string.end..self.area.end).take_while(|&address| self.is_spare(address)).count();

        // Sharing only the closing 0 does not count. An empty text may point there, and that byte
        // stays a 0.
        let last_character = closing_zero.saturating_sub(1).max(string.start);
        let is_alone =
            self.count_strings_at(string.start) == 1 && self.count_strings_at(last_character) == 1;
        Text { address: string.start, room: is_alone.then_some(bytes.len() + spare_len), bytes }
    }
}

impl LevelTexts {
    /// Reads the texts that `table` leads to once the game's script has been applied. Returns
    /// `None` if the script has made a pointer lead to something that is no text.
    pub fn read(program: &Program<'_>, kind: TextKind, table: &TextTable) -> Option<Self> {
        let area_start = table.slots.iter().map(|slot| slot.start).min()?;
        let area_end = table.slots.iter().map(|slot| slot.end).max()?;

        let mut strings = Vec::new();
        for level in 0..table.slots.len() {
            let start = table.pointers.target(program.patched, level)?;
            let len = program.patched.string(start)?.len();
            if len >= MAX_STRING_LEN {
                return None;
            }
            strings.push(start..start + len + 1);
        }

        let area_use =
            AreaUse { program, area: area_start..area_end, stock_slots: &table.slots, strings };
        let texts: Vec<Text> =
            area_use.strings.iter().map(|string| area_use.read_text(string)).collect();
        // A script with a longer text may have made the buffer larger too.
        let max_len = texts.iter().map(|text| text.bytes.len()).fold(kind.buffer_len, usize::max);
        Some(Self {
            key: kind.key,
            max_len,
            pointers: table.pointers,
            area_holds_other_data: area_use.holds_other_data(),
            area: area_use.area,
            texts,
        })
    }

    /// Keeps a string from being edited in place where a level uses it as both name and message.
    pub fn mark_texts_shared_with(&mut self, other: &mut Self) {
        for (text, other_text) in self.texts.iter_mut().zip(&mut other.texts) {
            if text.address == other_text.address {
                text.room = None;
                other_text.room = None;
            }
        }
    }

    /// The bytes that the texts share.
    pub fn area(&self) -> Range<usize> {
        self.area.clone()
    }

    /// The bytes of each text with its closing 0. A script may have moved some out of the area.
    pub fn text_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.texts.iter().map(|text| text.address..text.address + text.bytes.len() + 1)
    }

    /// The room of each text, with the name that messages call it by.
    fn spans(&self) -> impl Iterator<Item = Span> {
        self.texts.iter().enumerate().map(|(level, text)| Span {
            range: text.address..text.address + text.room.unwrap_or(text.bytes.len()) + 1,
            name: format!("the {} of level {level}", self.key),
        })
    }

    /// The area together with the table of pointers into it.
    fn pool(&self) -> Pool {
        let pointers = self.pointers.start..self.pointers.entry(self.texts.len());
        Pool { key: self.key, span: self.area(), pointers }
    }

    /// The most characters that the text of `level` may have after an edit.
    fn max_len_for(&self, level: usize) -> usize {
        match self.texts[level].room {
            Some(room) if self.area_holds_other_data => room,
            _ => self.max_len,
        }
    }

    /// A setting for the text of each level.
    fn settings(&self) -> impl Iterator<Item = Setting> {
        self.texts.iter().enumerate().map(|(level, text)| {
            text_setting(Some(level), self.key, &text.bytes, Some(self.max_len_for(level)))
        })
    }

    /// A line for the top of the file, which tells a modder how much room the texts share.
    fn describe_room(&self) -> String {
        let key = self.key;
        let room = self.area.len();
        let used: usize = self.texts.iter().map(|text| text.bytes.len() + 1).sum();
        format!(
            "\nThe {key}s share {room} bytes. A {key} takes one byte for each character, plus \
             one.\nThe original {key}s take {} bytes.",
            used.min(room)
        )
    }

    /// Picks the edits to these texts from all changed settings of the file.
    fn edits_among<'a>(&self, changed: &[SettingEdit<'a>]) -> Vec<LevelEdit<'a>> {
        let mut edits = Vec::new();
        for &SettingEdit { setting, .. } in changed {
            if setting.key == self.key
                && let Some(level) = setting.level
            {
                edits.push(LevelEdit { level, setting });
            }
        }
        edits
    }

    /// Turns `edits` into patches and warnings. The texts move only if one does not fit its place.
    fn write(&self, edits: &[LevelEdit<'_>], output: &mut Output<'_>) -> Result<()> {
        let new_texts = self.texts_after(edits)?;
        // The levels' texts are printed in the first font, if the game has any.
        let fonts = output.fonts.get(..1).unwrap_or(&[]);
        for &LevelEdit { level, setting } in edits {
            let old_text = &self.texts[level].bytes;
            output.warnings.extend(glyph_warning(setting, fonts, old_text, &new_texts[level]));
        }

        if let Some(patches) = self.patches_in_place(edits, &new_texts) {
            output.patches.extend(patches);
            return Ok(());
        }
        if self.area_holds_other_data {
            return Err(Error::invalid(format!(
                "the game's script uses this {} in two places, and leaves no room for a second \
                 copy. Undo this edit, and change the text with a patch",
                self.key
            )));
        }
        self.lay_out(&new_texts, output)
    }

    /// The text of every level after `edits`, or an error for each edit that cannot be stored.
    fn texts_after(&self, edits: &[LevelEdit<'_>]) -> Result<Vec<Vec<u8>>> {
        let mut new_texts: Vec<Vec<u8>> =
            self.texts.iter().map(|text| text.bytes.clone()).collect();
        let mut errors = Vec::new();
        for &LevelEdit { level, setting } in edits {
            match text_bytes(setting, &self.texts[level].bytes, self.max_len_for(level)) {
                Ok(bytes) => new_texts[level] = bytes,
                Err(error) => errors.push(error),
            }
        }
        Error::gather(errors)?;
        Ok(new_texts)
    }

    /// Patches that write each edited text over the old one, or `None` if one does not fit there.
    fn patches_in_place(
        &self,
        edits: &[LevelEdit<'_>],
        new_texts: &[Vec<u8>],
    ) -> Option<Vec<Patch>> {
        let mut patches = Vec::new();
        for edit in edits {
            let old_text = &self.texts[edit.level];
            let new_text = &new_texts[edit.level];
            let room = old_text.room?;
            if new_text.len() > room {
                return None;
            }
            patches.push(text_patch(old_text.address, new_text.clone(), room));
        }
        Some(patches)
    }

    /// Writes the whole area again without gaps, and points the table to the texts' new places.
    fn lay_out(&self, new_texts: &[Vec<u8>], output: &mut Output<'_>) -> Result<()> {
        let mut bytes: Vec<u8> = Vec::new();
        for (level, (new_text, old_text)) in new_texts.iter().zip(&self.texts).enumerate() {
            // A text that a script keeps elsewhere stays there, unless it was edited.
            if *new_text == old_text.bytes && !self.area.contains(&old_text.address) {
                continue;
            }
            // An empty text shares the closing 0 of the text before it.
            if new_text.is_empty() {
                bytes.pop();
            }
            output.patches.push(self.pointers.point_to(level, self.area.start + bytes.len()));
            bytes.extend(new_text);
            bytes.push(0);
        }

        let used = bytes.len();
        let room = self.area.len();
        if used > room {
            let message = format!(
                "the {}s take {used} bytes together, and there is room for {room}. Shorten any \
                 of them",
                self.key
            );
            return Err(Error::engine_limit(used, room, message));
        }
        bytes.resize(room, 0);
        output.patches.push(Patch::new(self.area.start, bytes));
        Ok(())
    }
}

/// One file of settings for the names and the messages, or `None` if `groups` is empty.
pub(super) fn region(groups: Vec<LevelTexts>) -> Option<Region> {
    let mut about = String::from(
        "These are the texts that the game shows for each level. \\n starts a new line.",
    );
    for group in groups.iter().filter(|group| !group.area_holds_other_data) {
        about += &group.describe_room();
    }
    let mut settings: Vec<Setting> = groups.iter().flat_map(LevelTexts::settings).collect();
    settings.sort_by_key(|setting| setting.level);
    let spans = groups.iter().flat_map(LevelTexts::spans).collect();
    let pools = groups.iter().map(LevelTexts::pool).collect();

    let region = Region::from_settings(LEVELS, about, settings, move |changed, output| {
        let mut errors = Vec::new();
        for group in &groups {
            if let Err(error) = group.write(&group.edits_among(changed), output) {
                errors.push(error);
            }
        }
        Error::gather(errors)
    })?;
    Some(Region { spans, pools, ..region })
}
