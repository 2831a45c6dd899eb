//! The rules for sprites and the status bar's pictures.

use crate::Kind;
use crate::bytes::Reader;
use crate::engine::{Assets, Limit, Report, Rule, Slot, Spot};

const PIXEL_IN_FIRST_COLUMN: Rule = Rule::refuse("wolf-sprite-edge");
/// The status bar's pictures share what is left of the video card's memory.
const STATUS_BAR: Limit = Limit {
    rule: Rule::warn("wolf-status-bar").dos_memory(),
    most: 14_464,
    unit: "groups of 4 pixels in the status bar's pictures",
    remedy: "Make the weapons, keys, digits or faces smaller",
};

pub(super) const RULES: &[Rule] = &[PIXEL_IN_FIRST_COLUMN, STATUS_BAR.rule];

/// The status bar's pictures start with the weapons, which all have this width and height.
const WEAPON_SIZE: (usize, usize) = (48, 24);
const WEAPON_COUNT: usize = 4;
/// One address in the video card's memory holds this many pixels.
const PIXELS_PER_ADDRESS: usize = 4;

/// Checks each edited sprite, and the status bar if one of its pictures was edited.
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
    check_status_bar(assets, report);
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
