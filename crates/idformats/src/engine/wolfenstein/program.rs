//! The sign-on screen, the palette and the menus' texts.

use memchr::memmem;

use super::level_tables;
use crate::asset::palette::VGA_SIZE;
use crate::asset::planar::{SCREEN, check_size};
use crate::asset::{Asset, Image, Palette, Pixel};
use crate::engine::region::{Contents, Item, Program, Region, wrong_asset};
use crate::engine::shared_suffixes::Slot;
use crate::engine::texts::{self, is_printable};
use crate::exe::Memory;
use crate::{Error, Kind};

/// `push 200; push 320; push`, before the screen's segment.
const SCREEN_CALL: &[u8] = b"\x68\xC8\x00\x68\x40\x01\x68";
/// A menu item is a state, this many bytes of text, and a far pointer.
const ITEM_TEXT: usize = 36;
const ITEM: usize = 2 + ITEM_TEXT + 4;
/// The bytes for each of the questions on quitting.
const FAREWELL: usize = 80;

pub(super) fn find(program: &Program<'_>) -> Contents {
    let slots = [menu_items(program.now), farewells(program.now), texts::near(program)].concat();
    let regions = [
        sign_on(program.now),
        palette(program),
        level_tables::region(program),
        texts::region(program, slots, Vec::new()),
    ];
    Contents { regions: regions.into_iter().flatten().collect(), ..Contents::default() }
}

fn sign_on(memory: &Memory) -> Option<Region> {
    let (width, height) = SCREEN;
    let start = memmem::find_iter(&memory.bytes, SCREEN_CALL).find_map(|call| {
        let at = call + SCREEN_CALL.len();
        match memory.bytes.get(at + 2..at + 4)? {
            [0x68, _] => Some(memory.segment(at)? + memory.word(at + 3)?),
            [0x6A, offset] => Some(memory.segment(at)? + usize::from(*offset)),
            _ => None,
        }
    })?;
    let bytes = memory.bytes.get(start..start + width * height)?;
    let image = Image::from_fn(width, height, |x, y| Pixel::opaque(bytes[y * width + x]));
    Some(Region::at(
        start,
        Item::new("sign_on", Kind::Picture, Asset::Picture(image)),
        move |asset| {
            let Asset::Picture(image) = asset else { return Err(wrong_asset()) };
            check_size(image, width, height)?;
            let color = |pixel: &Pixel| (!pixel.transparent).then_some(pixel.color);
            let colors: Option<Vec<u8>> = image.pixels().iter().map(color).collect();
            colors.ok_or_else(|| Error::invalid("it cannot be transparent. Paint every pixel"))
        },
    ))
}

fn palette(program: &Program<'_>) -> Option<Region> {
    let start = program.palette?;
    let palette = Palette::from_vga(program.now.bytes.get(start..start + VGA_SIZE)?)?;
    Some(Region::at(start, Item::new("palette", Kind::Palette, Asset::Palette(palette)), |asset| {
        match asset {
            Asset::Palette(palette) if palette.colors().len() == 256 => Ok(palette.to_vga()),
            _ => Err(wrong_asset()),
        }
    }))
}

/// A text that zeros fill up to `len` bytes.
fn padded(memory: &Memory, at: usize, len: usize) -> Option<&[u8]> {
    let field = memory.bytes.get(at..at + len)?;
    let (text, rest) = field.split_at(field.iter().take_while(|byte| is_printable(byte)).count());
    (text.len() >= 3 && !rest.is_empty() && rest.iter().all(|&byte| byte == 0)).then_some(text)
}

fn menu_items(memory: &Memory) -> Vec<Slot> {
    let is_item = |at: usize| {
        let pointer = at + ITEM_TEXT;
        memory.word(at - 2).is_some_and(|state| state <= 3)
            && padded(memory, at, ITEM_TEXT).is_some_and(|text| text[0].is_ascii_alphanumeric())
            && (memory.far_pointer(pointer).is_some()
                || memory.bytes.get(pointer..pointer + 4) == Some(&[0; 4]))
    };
    let items: Vec<usize> = (2..memory.bytes.len()).filter(|&at| is_item(at)).collect();
    // A menu may have blank items between those with texts.
    let is_near = |a: usize, b: usize| [ITEM, 2 * ITEM, 3 * ITEM].contains(&a.abs_diff(b));
    let menus = items.chunk_by(|&a, &b| is_near(a, b)).filter(|menu| menu.len() > 1);
    menus.flatten().map(|&at| (at, ITEM_TEXT - 1)).collect()
}

fn farewells(memory: &Memory) -> Vec<Slot> {
    let is_one = |at: &usize| {
        padded(memory, *at, FAREWELL)
            .is_some_and(|text| text.contains(&b'\n') && texts::is_prose(text))
    };
    let starts = (1..memory.bytes.len()).filter(|&at| !is_printable(&memory.bytes[at - 1]));
    let starts: Vec<usize> = starts.filter(is_one).collect();
    let lists = starts.chunk_by(|a, b| (b - a).is_multiple_of(FAREWELL) && b - a <= 2 * FAREWELL);
    lists.filter(|list| list.len() > 2).flatten().map(|&at| (at, FAREWELL - 1)).collect()
}
