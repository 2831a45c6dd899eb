//! Offers the texts of an EXE as settings, and turns edits to them into patches.
//!
//! A text may be the end of another, as `shared_suffixes` explains. The two then share their bytes,
//! so their edits must agree.

use std::ops::Range;

use super::TEXTS;
use crate::asset::{Setting, SettingEdit};
use crate::engine::region::{
    Output, Program, Region, Span, glyph_warning, text_bytes, text_patch, text_setting,
};
use crate::engine::segments::data_segment;
use crate::engine::shared_suffixes::{self, TextSlot};
use crate::exe::{Memory, Patch};
use crate::{Error, Result};

/// The comment at the top of `texts.toml`.
const ABOUT: &str = "\
These are the texts in the EXE. Each key is a text's address, so change only the text in quotes.
Write \\n to start a new line.
A text cannot grow past its room. The comment beside it says how many characters fit.
Keep each line about as wide as it was, so that it fits its window in the game.";

/// One text, and its place in the EXE.
#[derive(Clone)]
struct Text {
    address: usize,
    /// How many characters fit, without the closing 0.
    room: usize,
    bytes: Vec<u8>,
}

impl Text {
    fn read(memory: &Memory, TextSlot { address, room }: TextSlot) -> Self {
        // A string that has no closing 0 before the image ends is shown as empty.
        let string = memory.string(address).unwrap_or_default();
        Self { address, room, bytes: string[..string.len().min(room)].to_vec() }
    }

    /// The setting that shows the text. Its key is the text's address.
    fn to_setting(&self) -> Setting {
        text_setting(None, &format!("{:X}", self.address), &self.bytes, Some(self.room))
    }

    fn to_patch(&self) -> Patch {
        text_patch(self.address, self.bytes.clone(), self.room)
    }
}

/// Makes the region for `texts.toml`. Returns `None` if there are no texts.
///
/// A candidate is left out if it overlaps an earlier one in the list, or bytes that are `taken` by
/// something else.
pub(crate) fn region(
    program: &Program<'_>,
    candidates: Vec<TextSlot>,
    taken: Vec<Range<usize>>,
) -> Option<Region> {
    let mut slots = without_overlaps(candidates, taken);
    let spans: Vec<Span> = slots.iter().copied().map(span_of_slot).collect();

    if program.corrections.finds_accents_and_tails
        && let Some(data_start) = data_segment(program.stock)
    {
        let suffixes = shared_suffixes::find(program.stock, data_start, &slots);
        slots.extend(suffixes);
    }
    slots.sort_unstable();

    let texts: Vec<Text> =
        slots.into_iter().map(|slot| Text::read(program.patched, slot)).collect();
    let settings = texts.iter().map(Text::to_setting).collect();
    let region = Region::from_settings(TEXTS, ABOUT.into(), settings, move |edits, output| {
        write_texts(&texts, edits, output)
    })?;
    Some(Region { spans, ..region })
}

fn without_overlaps(candidates: Vec<TextSlot>, mut taken: Vec<Range<usize>>) -> Vec<TextSlot> {
    let mut slots = Vec::new();
    for slot in candidates {
        let bytes = slot.bytes();
        if taken.iter().all(|other| bytes.end <= other.start || other.end <= bytes.start) {
            taken.push(bytes);
            slots.push(slot);
        }
    }
    slots
}

fn span_of_slot(slot: TextSlot) -> Span {
    Span { range: slot.bytes(), name: format!("the text at ${:X}", slot.address) }
}

/// Writes the edited texts. `old` is sorted by address, and each edit has the index of its text.
fn write_texts(old: &[Text], edits: &[SettingEdit<'_>], output: &mut Output<'_>) -> Result<()> {
    let new = apply_edits(old, edits)?;
    for &SettingEdit { index, setting } in edits {
        let warning = glyph_warning(setting, output.fonts, &old[index].bytes, &new[index].bytes);
        output.warnings.extend(warning);
        output.patches.push(new[index].to_patch());
    }

    check_shared_suffixes(old, &new)?;

    // The patch of a text fills its whole room, so the suffixes in that room are written again.
    for index in 0..new.len() {
        if old[index].bytes != new[index].bytes {
            output.patches.extend(new[suffix_indices(&new, index)].iter().map(Text::to_patch));
        }
    }
    Ok(())
}

/// All texts as they are after the edits. The error lists every edit that cannot be stored.
fn apply_edits(old: &[Text], edits: &[SettingEdit<'_>]) -> Result<Vec<Text>> {
    let mut new = old.to_vec();
    let mut errors = Vec::new();
    for &SettingEdit { index, setting } in edits {
        match text_bytes(setting, &old[index].bytes, old[index].room) {
            Ok(bytes) => new[index].bytes = bytes,
            Err(error) => errors.push(error),
        }
    }
    Error::gather(errors)?;
    Ok(new)
}

/// The indices of the texts that start inside the room of the text at `index`.
fn suffix_indices(texts: &[Text], index: usize) -> Range<usize> {
    let room_end = texts[index].address + texts[index].room;
    let first = index + 1;
    let count = texts[first..].iter().take_while(|text| text.address < room_end).count();
    first..first + count
}

/// Checks that each text still agrees with its suffixes, wherever one of the two has changed.
fn check_shared_suffixes(old: &[Text], new: &[Text]) -> Result<()> {
    let is_changed = |index: usize| old[index].bytes != new[index].bytes;

    let mut errors = Vec::new();
    for whole in 0..new.len() {
        for suffix in suffix_indices(new, whole) {
            if (is_changed(whole) || is_changed(suffix))
                && let Err(error) = check_suffix(&new[whole], &new[suffix])
            {
                errors.push(error);
            }
        }
    }
    Error::gather(errors)
}

/// Checks that two texts want the same characters in the bytes that they share.
fn check_suffix(whole: &Text, suffix: &Text) -> Result<()> {
    let prefix_len = suffix.address - whole.address;
    // A text that ends before its suffix starts shares nothing with it.
    let Some(shared) = whole.bytes.get(prefix_len..) else { return Ok(()) };
    if shared == suffix.bytes {
        return Ok(());
    }

    let whole_key = format!("{:X}", whole.address);
    let suffix_key = format!("{:X}", suffix.address);
    let first_shared = prefix_len + 1;
    Err(Error::invalid(format!(
        "the text {suffix_key} is also the end of the text {whole_key}, from character \
         {first_shared} on. The EXE stores those characters only once. Make them the same in both \
         texts, or make {whole_key} shorter than {prefix_len} characters"
    )))
}
