//! The rules for sprites, recordings and the status bar's pictures.

use crate::asset::sprite::Canvas;
use crate::asset::{Asset, DigitalSound, Sprite};
use crate::bytes::Reader;
use crate::engine::report::Figures;
use crate::engine::{Assets, Limit, Report, Rule, Slot, SlotReport, Spot};
use crate::{Kind, Revision};

const PIXEL_IN_FIRST_COLUMN: Rule = Rule::refuse("wolf-sprite-edge").dos_only();
const LONG_RECORDING: Rule = Rule::refuse("wolf-recording").at_once().dos_only();
const LARGE_ART: Rule = Rule::refuse("wolf-large-art").dos_only().since(Revision::Fourth);
/// The status bar's pictures share what is left of the video card's memory.
const STATUS_BAR: Limit = Limit {
    rule: Rule::warn("wolf-status-bar").dos_only(),
    most: 14_464,
    unit: "groups of 4 pixels in the status bar's pictures",
    remedy: "Make the weapons, keys, digits or faces smaller",
};

pub(super) const RULES: &[Rule] =
    &[PIXEL_IN_FIRST_COLUMN, LARGE_ART, LONG_RECORDING, STATUS_BAR.rule];

/// The status bar's pictures start with the weapons, which all have this width and height.
const WEAPON_SIZE: (usize, usize) = (48, 24);
const WEAPON_COUNT: usize = 4;
/// One address in the video card's memory holds this many pixels.
const PIXELS_PER_ADDRESS: usize = 4;

/// Checks each edited sprite and recording, and the status bar if one of its pictures was edited.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Sprite) {
        // The engine draws a sprite's left half by counting down to its first column. The counter
        // has no sign, so it never gets below column 0.
        if assets.chunk(slot, 0).is_some_and(starts_in_column_0) {
            let message = "the sprite has a pixel in column 0, at its left edge, so the game \
                hangs. Make that column transparent";
            report.on(slot).add_for_whole(PIXEL_IN_FIRST_COLUMN, message);
        }
    }
    for slot in assets.touched(Kind::SoundDigital) {
        let len = assets.chunk(slot, 0).map_or(0, <[u8]>::len);
        check_duration(len, &mut report.on(slot));
    }
    check_art_size(assets, report);
    check_status_bar(assets, report);
}

/// Refuses a recording whose length does not fit in the 16 bits that VSWAP's list has for it.
fn check_duration(len: usize, report: &mut SlotReport<'_>) {
    let allowed = DigitalSound::MAX_LEN;
    if len <= allowed {
        return;
    }
    let seconds = |len: usize| len as f64 / f64::from(DigitalSound::RATE);
    let message = format!(
        "the sound lasts {:.2} seconds, but only {:.2} seconds fit. Shorten it",
        seconds(len),
        seconds(allowed)
    );
    report.add(LONG_RECORDING, Spot::Whole, Some(Figures { found: len, allowed }), message);
}

/// Refuses art that is too large for DOS. All of a file's art has one size, so only the first edit
/// is blamed.
fn check_art_size(assets: &dyn Assets, report: &mut Report) {
    let mut art = assets.touched(Kind::Wall).chain(assets.touched(Kind::Sprite));
    let is_edited = |&slot: &Slot| assets.chunk(slot, 0) != assets.original().chunk(slot, 0);
    let Some(slot) = art.find(is_edited) else { return };
    if let Some(Asset::Picture(image) | Asset::Sprite(Sprite { image, .. })) = assets.read(slot)
        && image.width() > Canvas::STOCK.side
    {
        let message = "this game's walls and sprites are 128x128, and the DOS game draws only \
            64x64. Pack with --target wolf4sdl";
        report.on(slot).add_for_whole(LARGE_ART, message);
    }
}

/// A sprite's page starts with the number of its first column that has a pixel.
fn starts_in_column_0(page: &[u8]) -> bool {
    Reader::new(page).u16() == Ok(0)
}

/// Checks the size of all of the status bar's pictures, and blames the one that has grown most.
fn check_status_bar(assets: &dyn Assets, report: &mut Report) {
    let original = assets.original();
    let pictures = status_bar_pictures(original);
    let growth =
        |slot| video_addresses(assets, slot).saturating_sub(video_addresses(original, slot));

    let edited = pictures.iter().copied().filter(|&slot| assets.is_touched(slot));
    let Some(most_grown) = edited.max_by_key(|&slot| growth(slot)) else { return };
    let total = pictures.iter().map(|&slot| video_addresses(assets, slot)).sum();
    report.on(most_grown).check_limit(STATUS_BAR, total, Spot::Whole);
}

/// The addresses in the video card's memory that a picture takes.
fn video_addresses(assets: &dyn Assets, slot: Slot) -> usize {
    assets.shape(slot).map_or(0, |shape| shape.width / PIXELS_PER_ADDRESS * shape.height)
}

/// The status bar's pictures. They run from the last row of four weapons to the last picture.
fn status_bar_pictures(assets: &dyn Assets) -> &[Slot] {
    let pictures = assets.section(Kind::Picture);
    let is_weapon = |slot: &Slot| has_weapon_size(assets, *slot);
    match pictures.windows(WEAPON_COUNT).rposition(|row| row.iter().all(is_weapon)) {
        Some(knife) => &pictures[knife..],
        None => &[],
    }
}

fn has_weapon_size(assets: &dyn Assets, slot: Slot) -> bool {
    assets.shape(slot).is_some_and(|shape| (shape.width, shape.height) == WEAPON_SIZE)
}
