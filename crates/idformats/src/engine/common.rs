//! The rules that hold in several families.

use super::grid::Grid;
use super::{Assets, Limit, Report, Rule, Slot, Spot, Subject};
use crate::Kind;
use crate::asset::planar::SCREEN;
use crate::asset::{Asset, Image, Level};

/// Keen's engines keep this many cells around a level off the screen.
pub(super) const BORDER: usize = 2;

/// A plane's size in bytes is a u16.
const CELLS: Limit = Limit {
    rule: Rule::refuse("level-cells").at_once(),
    most: 32_767,
    unit: "cells",
    remedy: "Make the level smaller",
};
pub(super) const LEVEL_SIZE: Rule = Rule::refuse("level-size").at_once();
pub(super) const LEVEL_SLOT: Rule = Rule::warn("level-slot").at_once();
const NO_START: Rule = Rule::warn("no-start").at_once();
pub(super) const NO_EXIT: Rule = Rule::warn("no-exit");
pub(super) const MISSING_ART: Rule = Rule::warn("missing-art");
const PICTURE_SIZE: Rule = Rule::warn("picture-size").at_once();
const LOST_TRANSPARENCY: Rule = Rule::warn("lost-transparency");
const SONG_VOICE: Rule = Rule::warn("song-voice");

pub(super) const RULES: &[Rule] = &[
    CELLS.rule,
    LEVEL_SIZE,
    LEVEL_SLOT,
    NO_START,
    NO_EXIT,
    MISSING_ART,
    PICTURE_SIZE,
    LOST_TRANSPARENCY,
    SONG_VOICE,
];

pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Level) {
        if let Some(level) = assets.level(slot) {
            report.on(slot).limit(CELLS, level.width() * level.height(), Spot::Whole);
        }
    }
    for slot in assets.touched(Kind::Picture).chain(assets.touched(Kind::MaskedPicture)) {
        check_picture_size(assets, slot, &mut report.on(slot));
    }
    for slot in assets.touched(Kind::Music) {
        // Register B0 has voice 0's key.
        let is_keyed = |(register, value, _): (u8, u8, u16)| register == 0xB0 && value & 0x20 != 0;
        if matches!(assets.read(slot), Some(Asset::Music(song)) if song.events().any(is_keyed)) {
            report.on(slot).whole(
                SONG_VOICE,
                "it plays on voice 0, where the game plays its effects, so they spoil each \
                 other. Keep to voices 1 to 8",
            );
        }
    }
    for kind in [Kind::Sprite, Kind::MaskedPicture, Kind::Tiles] {
        for slot in assets.touched(kind) {
            check_transparency(assets, slot, &mut report.on(slot));
        }
    }
}

fn check_picture_size(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let (Some(new), Some(old)) = (assets.shape(slot), assets.original().shape(slot)) else {
        return;
    };
    if new.width > old.width.max(SCREEN.0) || new.height > old.height.max(SCREEN.1) {
        let (width, height) = (new.width, new.height);
        let message = format!(
            "it is {width}x{height}, which is larger than the screen of 320x200. Make it smaller"
        );
        report.whole(PICTURE_SIZE, message);
    }
}

fn check_transparency(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let is_holed = |image: &Image| image.pixels().iter().any(|pixel| pixel.transparent);
    let has_holes = |assets: &dyn Assets| match assets.read(slot)? {
        Asset::Picture(image) => Some(is_holed(&image)),
        Asset::Sprite(sprite) => Some(is_holed(&sprite.image)),
        Asset::Tiles(tiles) => Some(tiles.tiles.iter().flatten().any(is_holed)),
        _ => None,
    };
    if has_holes(assets) == Some(false) && has_holes(assets.original()) == Some(true) {
        let message = "it has lost all its transparency, so the game draws it in a box. Save it \
            with an alpha channel, and erase the background";
        report.whole(LOST_TRANSPARENCY, message);
    }
}

/// `needed` says what the engine needs instead, and `allowed` is the side that it names.
pub(super) fn wrong_size(
    rule: Rule,
    level: &Level,
    allowed: usize,
    needed: &str,
    report: &mut Subject<'_>,
) {
    let (width, height) = (level.width(), level.height());
    let found = if width == allowed { height } else { width };
    let message = format!("it is {width}x{height}; the engine needs {needed}. Resize the map");
    report.add(rule, Spot::Whole, Some((found, allowed)), message);
}

/// `values` says which of them would do.
pub(super) fn no_start(values: &str, report: &mut Subject<'_>) {
    report
        .whole(NO_START, format!("it has no player start, so it cannot be played. Place {values}"));
}

pub(super) fn check_slot(slot: Slot, slots: usize, report: &mut Subject<'_>) {
    if slot.index >= slots {
        let index = slot.index;
        let last = slots - 1;
        let message = format!(
            "it is in slot {index}, and the game plays only slots 0 to {last}. Give the file a \
             lower number"
        );
        report.add(LEVEL_SLOT, Spot::Whole, Some((index, last)), message);
    }
}

pub(super) fn check_border(level: &Level, report: &mut Subject<'_>) {
    if level.width().min(level.height()) <= 2 * BORDER {
        wrong_size(LEVEL_SIZE, level, 2 * BORDER + 1, "room inside its border of 2 tiles", report);
    }
}

/// For a game with one sheet of tiles.
pub(super) fn check_tiles(assets: &dyn Assets, tiles: Grid<'_>, report: &mut Subject<'_>) {
    let Some(Asset::Tiles(sheet)) = assets.sheet(0).and_then(|sheet| assets.read(sheet)) else {
        return;
    };
    let count = sheet.tiles.len();
    for (cell, tile) in tiles.cells().filter(|&(_, tile)| usize::from(tile) >= count) {
        let last = count.saturating_sub(1);
        let message =
            format!("tile {tile} has no art, so the game draws rubbish. Use one up to {last}");
        report.cell(MISSING_ART, cell, message);
    }
}

/// A position is a u16 of 256 units a cell. One column more lies in the border, and was seen to
/// play.
pub(super) fn check_columns(rule: Rule, level: &Level, report: &mut Subject<'_>) {
    let most = 256;
    let rule = if level.width() > most + 1 { rule } else { rule.unsure() };
    let limit = Limit { rule, most, unit: "columns", remedy: "Make the level narrower" };
    report.limit(limit, level.width(), Spot::Whole);
}
