//! Finds the sign-on screen, the palette and the menus' texts in the EXE.

use memchr::memmem;

use super::level_tables;
use crate::asset::palette::VGA_SIZE;
use crate::asset::planar::{SCREEN, check_size};
use crate::asset::{Asset, Image, Palette, Pixel};
use crate::engine::region::{Program, Region, RegionAsset, wrong_asset};
use crate::engine::shared_suffixes::TextSlot;
use crate::engine::texts::{self, is_printable};
use crate::exe::Memory;
use crate::{Error, Kind, Result};

/// In `SignonScreen`: the height of 200 and the width of 320 are pushed for `VL_MungePic`, and a
/// third `push` begins. Its operand is the screen's segment, and the screen's offset is pushed
/// next. A build for the 386 pushes both sizes with one instruction.
const PUSH_SIGN_ON_SCREEN: [&[u8]; 2] =
    [b"\x68\xC8\x00\x68\x40\x01\x68", b"\x66\x68\x40\x01\xC8\x00\x68"];
/// The opcodes of `push` with a constant.
const PUSH_WORD: u8 = 0x68;
const PUSH_BYTE: u8 = 0x6A;

const PALETTE_COLORS: usize = 256;

/// A menu item is the engine's `CP_itemtype`: a word for its state, a text, and a far pointer to a
/// function.
pub(super) const MENU_STATE_LEN: usize = 2;
const MENU_TEXT_LEN: usize = 36;
const MENU_POINTER_LEN: usize = 4;
pub(super) const MENU_ITEM_LEN: usize = MENU_STATE_LEN + MENU_TEXT_LEN + MENU_POINTER_LEN;
const MAX_MENU_STATE: usize = 3;

/// The bytes for each of the engine's `endStrings`, the questions that it asks before it quits.
const QUIT_QUESTION_LEN: usize = 80;
/// Anything shorter than this in a field of fixed length is taken to be no text.
const MIN_TEXT_LEN: usize = 3;

/// Finds the sign-on screen, the palette, the levels' tables and the texts.
pub(super) fn find_regions(program: &Program<'_>) -> Vec<Region> {
    let text_slots = [
        menu_texts(program.patched),
        quit_questions(program.patched),
        texts::find_in_data_segment(program),
    ]
    .concat();

    let mut regions = Vec::new();
    regions.extend(sign_on_region(program.patched));
    regions.extend(palette_region(program));
    regions.extend(level_tables::region(program));
    regions.extend(texts::region(program, text_slots, Vec::new()));
    regions
}

/// The screen that the game shows as it starts. It is stored as one colour index for each pixel.
fn sign_on_region(memory: &Memory) -> Option<Region> {
    let start = PUSH_SIGN_ON_SCREEN.into_iter().find_map(|code| {
        memmem::find_iter(&memory.bytes, code)
            .find_map(|address| pushed_address(memory, address + code.len()))
    })?;

    let (width, height) = SCREEN;
    let bytes = memory.bytes.get(start..start + width * height)?;
    let image = Image::from_fn(width, height, |x, y| Pixel::opaque(bytes[y * width + x]));
    let item = RegionAsset::new("sign_on", Kind::Picture, Asset::Picture(image));
    Some(Region::at(start, item, encode_sign_on))
}

/// The far address that the code pushes: the segment at `segment_operand`, and then an offset.
fn pushed_address(memory: &Memory, segment_operand: usize) -> Option<usize> {
    let second_push = segment_operand + 2;
    let offset = match *memory.bytes.get(second_push..second_push + 2)? {
        [PUSH_WORD, _] => memory.word(second_push + 1)?,
        [PUSH_BYTE, offset] => usize::from(offset),
        _ => return None,
    };
    Some(memory.segment(segment_operand)? + offset)
}

fn encode_sign_on(asset: &Asset) -> Result<Vec<u8>> {
    let Asset::Picture(image) = asset else { return Err(wrong_asset()) };
    let (width, height) = SCREEN;
    check_size(image, width, height)?;
    if image.pixels().iter().any(|pixel| pixel.transparent) {
        return Err(Error::invalid(
            "the sign-on screen cannot have transparent pixels. Paint every pixel",
        ));
    }
    Ok(image.pixels().iter().map(|pixel| pixel.color).collect())
}

fn palette_region(program: &Program<'_>) -> Option<Region> {
    let start = program.palette?;
    let palette = Palette::from_vga(program.patched.bytes.get(start..start + VGA_SIZE)?)?;
    let item = RegionAsset::new("palette", Kind::Palette, Asset::Palette(palette));
    Some(Region::at(start, item, encode_palette))
}

fn encode_palette(asset: &Asset) -> Result<Vec<u8>> {
    match asset {
        Asset::Palette(palette) if palette.colors().len() == PALETTE_COLORS => Ok(palette.to_vga()),
        _ => Err(wrong_asset()),
    }
}

/// The text in the field of `len` bytes at `offset`, if zeros fill the rest of the field.
fn padded_text(memory: &Memory, offset: usize, len: usize) -> Option<&[u8]> {
    let field = memory.bytes.get(offset..offset + len)?;
    let text_len = field.iter().take_while(|byte| is_printable(byte)).count();
    // This comes first for speed, since the EXE has long runs of zeros that look like padding.
    if text_len < MIN_TEXT_LEN {
        return None;
    }
    let (text, padding) = field.split_at(text_len);
    let is_padded = !padding.is_empty() && padding.iter().all(|&byte| byte == 0);
    is_padded.then_some(text)
}

/// The texts of all menu items. A menu is two or more items in a row.
fn menu_texts(memory: &Memory) -> Vec<TextSlot> {
    let offsets: Vec<usize> = (MENU_STATE_LEN..memory.bytes.len())
        .filter(|&offset| is_menu_text(memory, offset))
        .collect();
    // A menu may have one or two blank items between those with texts.
    let menus = offsets.chunk_by(|text, next| are_close_records(next - text, MENU_ITEM_LEN, 3));
    let texts = menus.filter(|menu| menu.len() >= 2).flatten();
    texts.map(|&address| TextSlot { address, room: MENU_TEXT_LEN - 1 }).collect()
}

/// Whether the bytes around `offset` look like a menu item whose text starts there.
fn is_menu_text(memory: &Memory, offset: usize) -> bool {
    let state = memory.word(offset - MENU_STATE_LEN);
    if state.is_none_or(|state| state > MAX_MENU_STATE) {
        return false;
    }
    let text = padded_text(memory, offset, MENU_TEXT_LEN);
    if text.is_none_or(|text| !text[0].is_ascii_alphanumeric()) {
        return false;
    }
    let pointer = offset + MENU_TEXT_LEN;
    let is_null = memory.bytes.get(pointer..pointer + MENU_POINTER_LEN) == Some(&[0; 4]);
    is_null || memory.far_pointer(pointer).is_some()
}

/// The questions that the game asks before it quits. They are three or more texts in a row.
pub(super) fn quit_questions(memory: &Memory) -> Vec<TextSlot> {
    let offsets: Vec<usize> =
        (1..memory.bytes.len()).filter(|&offset| is_quit_question(memory, offset)).collect();
    // One question between two others may not look like one.
    let lists = offsets.chunk_by(|text, next| are_close_records(next - text, QUIT_QUESTION_LEN, 2));
    let questions = lists.filter(|list| list.len() >= 3).flatten();
    questions.map(|&address| TextSlot { address, room: QUIT_QUESTION_LEN - 1 }).collect()
}

/// Whether a text of several lines starts at `offset`, in a field of the right length.
fn is_quit_question(memory: &Memory, offset: usize) -> bool {
    if is_printable(&memory.bytes[offset - 1]) {
        return false;
    }
    padded_text(memory, offset, QUIT_QUESTION_LEN)
        .is_some_and(|text| text.contains(&b'\n') && texts::is_prose(text))
}

/// Whether `distance` is a whole number of records, and no more than `max_records`.
fn are_close_records(distance: usize, record_len: usize, max_records: usize) -> bool {
    distance.is_multiple_of(record_len) && distance <= max_records * record_len
}
