//! The rules for single sprites and fonts.

use super::episode::Episode;
use super::landmarks::LOAD_SPRITE;
use crate::Kind;
use crate::asset::Font;
use crate::asset::planar::Video;
use crate::engine::report::Figures;
use crate::engine::{Assets, Limit, Report, Rule, Shape, SlotReport, Spot};

/// A sprite and its shifted copies must fit in one segment of memory.
const SPRITE_BYTES: Limit = Limit {
    rule: Rule::refuse("keen-sprite-size").at_once().dos_only().depends_on(&[LOAD_SPRITE]),
    most: 65_535,
    unit: "bytes in memory",
    remedy: "Make the sprite smaller, or give it fewer shifts",
};
const WRONG_SHIFTS: Rule = Rule::refuse("keen-sprite-shifts").at_once().depends_on(&[LOAD_SPRITE]);
const WIDE_FONT: Rule = Rule::warn("keen-font-width");

pub(super) const RULES: &[Rule] = &[SPRITE_BYTES.rule, WRONG_SHIFTS, WIDE_FONT];

/// The most copies that the engine makes of an EGA sprite, each shifted further to the right.
const MAX_SHIFTS: usize = 4;
/// A CGA sprite has a mask and its colours.
const CGA_SPRITE_PLANES: usize = 2;
/// An EGA sprite has a mask and four planes of colour.
const EGA_SPRITE_PLANES: usize = 5;

/// How wide a font may be, in percent of the original. The widest line of Keen 4's messages leaves
/// 3% of its window free.
const MAX_FONT_PERCENT: usize = 103;
/// The text by which fonts are compared. It has each letter about as often as English does.
const FONT_SAMPLE: &[u8] =
    b"The rest of this sentence is only here to measure a font, as Keen walks by. NEW GAME 10";

/// Checks each edited sprite.
pub(super) fn check(assets: &dyn Assets, episode: &Episode, report: &mut Report) {
    for slot in assets.touched(Kind::Sprite).filter(|&slot| assets.is_filled(slot)) {
        if let Some(shape) = assets.shape(slot) {
            check_sprite(slot.index, shape, episode, &mut report.on(slot));
        }
    }
}

/// Compares each edited font with the original, for a game whose own texts cannot be measured.
pub(super) fn check_fonts(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Font) {
        if let (Some(edited), Some(original)) = (assets.font(slot), assets.original().font(slot)) {
            check_font_width(&edited, &original, &mut report.on(slot));
        }
    }
}

fn check_sprite(index: usize, shape: Shape, episode: &Episode, report: &mut SlotReport<'_>) {
    let shifts = shape.shifts;
    if shape.video == Video::Cga || matches!(shifts, 1 | 2 | 4) {
        report.check_limit(SPRITE_BYTES, sprite_bytes(shape, episode), Spot::Whole);
        return;
    }
    let allowed = shifts.next_power_of_two().min(MAX_SHIFTS);
    let message = format!(
        "sprite {index} has {shifts} shifts; the engine takes 1, 2 or 4. Use one of those \
            numbers"
    );
    let figures = Figures { found: shifts, allowed };
    report.add(WRONG_SHIFTS, Spot::Whole, Some(figures), message);
}

/// The bytes that a sprite takes in memory, with its header and its shifted copies.
pub(super) fn sprite_bytes(shape: Shape, episode: &Episode) -> usize {
    let row_len = shape.width / shape.video.table_unit();
    let pixel_bytes = if shape.video == Video::Cga {
        CGA_SPRITE_PLANES * shape.height * row_len
    } else {
        // Each shifted copy is one byte wider than the sprite itself.
        let shifted_rows_len = shape.shifts.saturating_sub(1) * (row_len + 1);
        EGA_SPRITE_PLANES * shape.height * (row_len + shifted_rows_len)
    };
    episode.sprite_header_len + pixel_bytes
}

fn check_font_width(edited: &Font, original: &Font, report: &mut SlotReport<'_>) {
    let Some(percent) = (100 * sample_width(edited)).checked_div(sample_width(original)) else {
        return;
    };
    if percent > MAX_FONT_PERCENT {
        let message = format!(
            "this font is {percent}% as wide as the original's, and only about \
             {MAX_FONT_PERCENT}% fits. The game quits if a centred line of text is wider than its \
             window. Make the letters narrower"
        );
        let figures = Figures { found: percent, allowed: MAX_FONT_PERCENT };
        report.add(WIDE_FONT, Spot::Whole, Some(figures), message);
    }
}

/// The width of [`FONT_SAMPLE`] in `font`, in pixels.
fn sample_width(font: &Font) -> usize {
    FONT_SAMPLE
        .iter()
        .filter_map(|&byte| font.glyphs.get(usize::from(byte)))
        .map(|glyph| glyph.width())
        .sum()
}
