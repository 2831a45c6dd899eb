//! The rules for sprites and the status bar's pictures.

use crate::Kind;
use crate::bytes::Reader;
use crate::engine::{Assets, Limit, Report, Rule, Slot, Spot};

const FIRST_COLUMN: Rule = Rule::refuse("wolf-sprite-edge");
/// The pictures share what is left of the video card's memory.
const STATUS_BAR: Limit = Limit {
    rule: Rule::warn("wolf-status-bar").dos_memory(),
    most: 14_464,
    unit: "groups of 4 pixels in the status bar's pictures",
    remedy: "Make the weapons, keys, digits or faces smaller",
};
/// The knife is the first of those pictures, and they run to the last.
const WEAPON_SIZE: (usize, usize) = (48, 24);

pub(super) const RULES: &[Rule] = &[FIRST_COLUMN, STATUS_BAR.rule];

pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Sprite) {
        // The loop that draws leftwards counts down to it, without a sign.
        if assets.chunk(slot, 0).is_some_and(|page| Reader::new(page).u16() == Ok(0)) {
            let message = "it has a pixel in column 0, which hangs the game. Erase that column, so \
                that it starts at 1";
            report.on(slot).whole(FIRST_COLUMN, message);
        }
    }
    let area = |assets: &dyn Assets, slot: Slot| {
        assets.shape(slot).map_or(0, |shape| shape.width / 4 * shape.height)
    };
    let pictures = status_bar(assets.original());
    let grown = pictures.iter().filter(|&&slot| assets.is_touched(slot));
    if let Some(&slot) =
        grown.max_by_key(|&&slot| area(assets, slot).saturating_sub(area(assets.original(), slot)))
    {
        report.on(slot).limit(
            STATUS_BAR,
            pictures.iter().map(|&slot| area(assets, slot)).sum(),
            Spot::Whole,
        );
    }
}

/// From the last four weapons in a row to the end.
fn status_bar(assets: &dyn Assets) -> &[Slot] {
    let pictures = assets.section(Kind::Picture);
    let is_weapon = |slot: &Slot| {
        assets.shape(*slot).is_some_and(|shape| (shape.width, shape.height) == WEAPON_SIZE)
    };
    pictures
        .windows(4)
        .rposition(|four| four.iter().all(is_weapon))
        .map_or(&[], |first| &pictures[first..])
}
