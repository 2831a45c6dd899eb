//! The limits on the two large words of the intro, COMMANDER and KEEN.
//!
//! The game joins both words in one buffer to shrink them, so the limits are on their sum.

use crate::Kind;
use crate::asset::intro;
use crate::engine::{Assets, Limit, Report, Rule, Slot, Spot};

const TOO_LARGE: Rule = Rule::refuse("keen-intro");
const WIDTH: Limit = Limit {
    rule: TOO_LARGE,
    most: 2419,
    unit: "pixels of width in the intro's two words",
    remedy: "Make one of the words narrower",
};
const RUNS: Limit = Limit {
    rule: TOO_LARGE,
    most: 14_598,
    unit: "runs in the intro's two words",
    remedy: "A run is a stretch of one colour in a row of pixels. Draw simpler letters",
};

pub(super) const RULES: &[Rule] = &[TOO_LARGE];

/// Checks the size of both words, if either was edited.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let Some(edited) = assets.touched(Kind::Raw).find(|&slot| word_size(assets, slot).is_some())
    else {
        return;
    };
    let words: Vec<intro::Size> = assets
        .slots(Kind::Raw)
        .iter()
        .filter(|slot| slot.archive == edited.archive)
        .filter_map(|&slot| word_size(assets, slot))
        .collect();

    let report = &mut report.on(edited);
    report.check_limit(WIDTH, words.iter().map(|word| word.width).sum(), Spot::Whole);
    report.check_limit(RUNS, words.iter().map(|word| word.runs).sum(), Spot::Whole);
}

/// The size of the word in `slot`, or `None` if the slot holds something else.
fn word_size(assets: &dyn Assets, slot: Slot) -> Option<intro::Size> {
    intro::measure(assets.chunk(slot, 0)?)
}
