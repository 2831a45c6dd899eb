//! The rules for single sprites and fonts.

use super::episode::Episode;
use crate::Kind;
use crate::asset::Font;
use crate::asset::planar::Video;
use crate::engine::{Assets, Limit, Report, Rule, Shape, Spot};

/// A sprite and its shifted copies share one segment.
const SPRITE_BYTES: Limit = Limit {
    rule: Rule::refuse("keen-sprite-size").at_once().dos_memory(),
    most: 65_535,
    unit: "bytes in memory",
    remedy: "Make it smaller, or give it fewer shifts",
};
const SHIFTS: Rule = Rule::refuse("keen-sprite-shifts").at_once();
const FONT_WIDTH: Rule = Rule::warn("keen-font-width");
/// The widest line of Keen 4's messages leaves this much of its window free.
const FONT_SLACK_PERCENT: usize = 3;
/// Letters about as often as English has them.
const FONT_SAMPLE: &[u8] =
    b"The rest of this sentence is only here to measure a font, as Keen walks by. NEW GAME 10";

pub(super) const RULES: &[Rule] = &[SPRITE_BYTES.rule, SHIFTS, FONT_WIDTH];

pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) {
    for slot in assets.touched(Kind::Sprite).filter(|&slot| assets.is_filled(slot)) {
        let Some(shape) = assets.shape(slot) else { continue };
        if shape.video == Video::Cga || matches!(shape.shifts, 1 | 2 | 4) {
            report.on(slot).limit(SPRITE_BYTES, sprite_bytes(shape, episode), Spot::Whole);
        } else {
            let shifts = shape.shifts;
            let index = slot.index;
            let message = format!("sprite {index} has {shifts} shifts; the engine takes 1, 2 or 4");
            report.on(slot).add(
                SHIFTS,
                Spot::Whole,
                Some((shifts, shifts.next_power_of_two().min(4))),
                message,
            );
        }
    }
    for slot in assets.touched(Kind::Font) {
        let (Some(new), Some(old)) = (assets.font(slot), assets.original().font(slot)) else {
            continue;
        };
        let found = sample_width(&new);
        let before = sample_width(&old);
        if let Some(percent) =
            (100 * found).checked_div(before).filter(|&p| p > 100 + FONT_SLACK_PERCENT)
        {
            let most = 100 + FONT_SLACK_PERCENT;
            let message = format!(
                "its text is {percent}% as wide as the original's, and about {most}% fits. The \
                 game quits on a centred line that is wider than its window. Make the letters \
                 narrower"
            );
            report.on(slot).add(FONT_WIDTH, Spot::Whole, Some((percent, most)), message);
        }
    }
}

/// What a sprite takes in memory. Each shifted copy is a byte wider.
pub(super) fn sprite_bytes(shape: Shape, episode: &Episode) -> usize {
    let width = shape.width / shape.video.table_unit();
    episode.sprite_header
        + match shape.video {
            Video::Cga => 2 * shape.height * width,
            _ => 5 * shape.height * (width + shape.shifts.saturating_sub(1) * (width + 1)),
        }
}

fn sample_width(font: &Font) -> usize {
    FONT_SAMPLE
        .iter()
        .filter_map(|&byte| font.glyphs.get(usize::from(byte)))
        .map(|glyph| glyph.width())
        .sum()
}
