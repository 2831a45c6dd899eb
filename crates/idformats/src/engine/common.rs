//! The rules that hold in several families.
//!
//! [`check`] applies those that hold in every game. A family calls the other checks where they fit.

use super::grid::Grid;
use super::report::Figures;
use super::{Assets, Limit, Report, Rule, Slot, SlotReport, Spot};
use crate::Kind;
use crate::asset::planar::SCREEN;
use crate::asset::{Asset, Image, Level};

/// The engines keep the size of a plane in 16 bits, and a cell takes two bytes.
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
/// An edit to the EXE does not reach a port. The target reports this, and no family.
pub(crate) const IGNORED_BY_PORT: Rule = Rule::warn("ignored-by-port");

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
    IGNORED_BY_PORT,
];

/// Keen's engines keep this many cells at each edge of a level off the screen.
pub(super) const BORDER: usize = 2;

/// The side-scrolling engines keep a position in 16 bits, with 256 units to a cell.
const MAX_COLUMNS: usize = 256;

/// The AdLib register that starts and stops the notes of voice 0.
const VOICE_0_KEY_REGISTER: u8 = 0xB0;
/// The bit of that register that starts a note.
const KEY_ON: u8 = 0x20;

/// Checks the touched assets against the rules that hold in every game.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    for slot in assets.touched(Kind::Level) {
        if let Some(level) = assets.level(slot) {
            report.on(slot).check_limit(CELLS, level.width() * level.height(), Spot::Whole);
        }
    }
    for kind in [Kind::Picture, Kind::MaskedPicture] {
        for slot in assets.touched(kind) {
            check_picture_size(assets, slot, &mut report.on(slot));
        }
    }
    for slot in assets.touched(Kind::Music) {
        check_song_voices(assets, slot, &mut report.on(slot));
    }
    for kind in [Kind::Sprite, Kind::MaskedPicture, Kind::Tiles] {
        for slot in assets.touched(kind) {
            check_transparency(assets, slot, &mut report.on(slot));
        }
    }
}

/// Warns of a picture that is larger than both the screen and the original picture.
fn check_picture_size(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(new) = assets.shape(slot) else { return };
    let Some(old) = assets.original().shape(slot) else { return };

    let (screen_width, screen_height) = SCREEN;
    if new.width > old.width.max(screen_width) || new.height > old.height.max(screen_height) {
        let message = format!(
            "the picture is {}x{}, which is larger than the screen of 320x200. Make the picture \
             smaller",
            new.width, new.height
        );
        report.add_for_whole(PICTURE_SIZE, message);
    }
}

/// Warns of a song that plays notes on the voice that the game keeps for its effects.
fn check_song_voices(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(Asset::Music(song)) = assets.read(slot) else { return };
    let uses_voice_0 = song
        .events()
        .any(|(register, value, _)| register == VOICE_0_KEY_REGISTER && value & KEY_ON != 0);
    if uses_voice_0 {
        let message = "the song uses voice 0, which the game needs for its sound effects. The \
                       song and the effects will disturb each other. Use only voices 1 to 8";
        report.add_for_whole(SONG_VOICE, message);
    }
}

/// Warns of an image that had transparent pixels and now has none.
fn check_transparency(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    if has_transparency(assets, slot) == Some(false)
        && has_transparency(assets.original(), slot) == Some(true)
    {
        let message = "the image has lost all its transparency, so the game draws it in a box. \
                       Erase the background, and save the image with an alpha channel";
        report.add_for_whole(LOST_TRANSPARENCY, message);
    }
}

/// Whether any pixel of an asset is transparent. Returns `None` if the slot holds no image.
fn has_transparency(assets: &dyn Assets, slot: Slot) -> Option<bool> {
    match assets.read(slot)? {
        Asset::Picture(image) => Some(has_transparent_pixel(&image)),
        Asset::Sprite(sprite) => Some(has_transparent_pixel(&sprite.image)),
        Asset::Tiles(sheet) => Some(sheet.tiles.iter().flatten().any(has_transparent_pixel)),
        _ => None,
    }
}

fn has_transparent_pixel(image: &Image) -> bool {
    image.pixels().iter().any(|pixel| pixel.transparent)
}

/// Reports that a level has a size that the engine cannot take.
///
/// `needed` says in words what the engine needs, such as "exactly 64x64". `allowed_side` is the
/// width or height in those words, for the fault's figures.
pub(super) fn report_wrong_size(
    rule: Rule,
    level: &Level,
    allowed_side: usize,
    needed: &str,
    report: &mut SlotReport<'_>,
) {
    let (width, height) = (level.width(), level.height());
    let found_side = if width == allowed_side { height } else { width };
    let message = format!(
        "the level is {width}x{height}; the engine needs {needed}. Resize the \
                           level"
    );
    let figures = Figures { found: found_side, allowed: allowed_side };
    report.add(rule, Spot::Whole, Some(figures), message);
}

/// Reports that a level has no start for the player. `start` says what the modder should place,
/// such as "object 255".
pub(super) fn report_no_start(start: &str, report: &mut SlotReport<'_>) {
    let message = format!("the level has no player start, so it cannot be played. Place {start}");
    report.add_for_whole(NO_START, message);
}

/// Warns of a level that lies beyond the `slot_count` slots that the game plays.
pub(super) fn check_slot(slot: Slot, slot_count: usize, report: &mut SlotReport<'_>) {
    let index = slot.index;
    if index < slot_count {
        return;
    }
    let last = slot_count - 1;
    let message = format!(
        "the level is in slot {index}, but the game plays only slots 0 to {last}. Rename the file \
         so that it starts with a lower number"
    );
    let figures = Figures { found: index, allowed: last };
    report.add(LEVEL_SLOT, Spot::Whole, Some(figures), message);
}

/// Refuses a level that has no cells inside its [`BORDER`].
pub(super) fn check_border(level: &Level, report: &mut SlotReport<'_>) {
    let min_side = 2 * BORDER + 1;
    if level.width() < min_side || level.height() < min_side {
        report_wrong_size(LEVEL_SIZE, level, min_side, "room inside its border of 2 tiles", report);
    }
}

/// Warns of each cell whose tile is beyond the end of the sheet, in a game with only one sheet.
pub(super) fn check_tiles(assets: &dyn Assets, tiles: Grid<'_>, report: &mut SlotReport<'_>) {
    let Some(sheet_slot) = assets.sheet(0) else { return };
    let Some(Asset::Tiles(sheet)) = assets.read(sheet_slot) else { return };

    let tile_count = sheet.tiles.len();
    let last = tile_count.saturating_sub(1);
    for (cell, tile) in tiles.cells() {
        if usize::from(tile) >= tile_count {
            let message = format!(
                "tile {tile} has no art, so the game draws random pixels there. Use a \
                         tile from 0 to {last}"
            );
            report.add_at_cell(MISSING_ART, cell, message);
        }
    }
}

/// Checks that a level has no more columns than an actor's position can reach.
pub(super) fn check_columns(rule: Rule, level: &Level, report: &mut SlotReport<'_>) {
    // A single column too many lies in the border, and such a level was seen to play.
    let rule = if level.width() > MAX_COLUMNS + 1 { rule } else { rule.unsure() };
    let limit =
        Limit { rule, most: MAX_COLUMNS, unit: "columns", remedy: "Make the level narrower" };
    report.check_limit(limit, level.width(), Spot::Whole);
}
