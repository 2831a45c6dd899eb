//! The rules for the tiles that a level places, and for their animations.

use std::collections::{BTreeMap, BTreeSet};

use super::TILE_PLANES;
use super::actor::Role;
use super::episode::Episode;
use super::info_values::MapMark;
use super::landmarks::MARK_TILES;
use super::level_view::LevelView;
use super::tileset::{Animation, AnimationFault, MAX_FRAMES, Tileset};
use crate::engine::common::MISSING_ART;
use crate::engine::grid::Grid;
use crate::engine::{Cell, Limit, Report, Rule, Slot, SlotReport, Spot};

const BROKEN_CHAIN: Rule = Rule::refuse("keen-animation-chain").depends_on(&[MARK_TILES]);
const STALL: Rule = Rule::refuse("keen-animation-stall");
const TOO_MANY_KINDS: Rule = Rule::refuse("keen-animated-kinds").depends_on(&[MARK_TILES]);
const CELLS_IN_VIEW: Limit = Limit {
    rule: Rule::warn("keen-animated-cells"),
    most: 90,
    unit: "animated cells in view",
    remedy: "Spread the animated tiles out, or use tiles that are not animated",
};
const INFO_OVERWRITTEN: Rule = Rule::warn("keen-info-under-animation");
const BOTH_PLANES_ANIMATED: Rule = Rule::warn("keen-double-animation");

pub(super) const RULES: &[Rule] = &[
    BROKEN_CHAIN,
    STALL,
    TOO_MANY_KINDS,
    CELLS_IN_VIEW.rule,
    INFO_OVERWRITTEN,
    BOTH_PLANES_ANIMATED,
];

/// The width and height of the view, in cells.
const VIEW_SIZE: (usize, usize) = (21, 14);
const PLANE_NAMES: [&str; 2] = ["background", "foreground"];
/// The most frames of an animation that a message lists.
const MAX_LISTED_FRAMES: usize = 6;

/// The background tiles and the foreground tiles that a level loads, with all their frames.
pub(super) type LoadedTiles = [BTreeSet<usize>; 2];

/// Each different tile in a plane, with the first cell that holds it.
type PlacedTiles = BTreeMap<u16, Cell>;

/// Checks a level's tiles, and returns those that it loads.
pub(super) fn check(level: &LevelView<'_>, report: &mut Report) -> LoadedTiles {
    let placed = level.tiles.map(placed_tiles);
    check_animated_kinds(level, &placed, &mut report.on(level.slot));
    check_animated_cells(level, &mut report.on(level.slot));
    TILE_PLANES.map(|plane| check_plane(level, plane, &placed[plane], report))
}

fn placed_tiles(plane: Grid<'_>) -> PlacedTiles {
    // A flat table is faster than asking the map about every cell.
    let mut is_seen = vec![false; 1 << u16::BITS];
    let mut placed = PlacedTiles::new();
    for (cell, tile) in plane.cells() {
        // The engine draws nothing for a negative tile.
        if !is_seen[usize::from(tile)] && tile.cast_signed() >= 0 {
            is_seen[usize::from(tile)] = true;
            placed.insert(tile, cell);
        }
    }
    placed
}

/// Checks that the different animated tiles fit in the engine's table of animations.
fn check_animated_kinds(
    level: &LevelView<'_>,
    placed: &[PlacedTiles; 2],
    report: &mut SlotReport<'_>,
) {
    let mut first_cells = Vec::new();
    for plane in TILE_PLANES {
        for (&tile, &cell) in &placed[plane] {
            if level.tilesets[plane].is_animated(tile) {
                first_cells.push(cell);
            }
        }
    }

    let table_len = level.episode.animation_table_len;
    let is_sure_to_quit = first_cells.len() > table_len || level.episode.full_animation_table_quits;
    let limit = Limit {
        rule: if is_sure_to_quit { TOO_MANY_KINDS } else { TOO_MANY_KINDS.unsure() },
        // The engine walks its table up to an empty entry, so one entry must stay free.
        most: table_len - 1,
        unit: "animated kinds",
        remedy: "Use fewer different animated tiles. Two frames of one animation count as two \
            kinds if the level places both",
    };
    report.check_cell_count(limit, &first_cells);
}

/// Checks how close together the animated cells are, and what else each of them holds.
fn check_animated_cells(level: &LevelView<'_>, report: &mut SlotReport<'_>) {
    let mut animated_cells = Vec::new();
    for plane in TILE_PLANES {
        let tileset = &level.tilesets[plane];
        animated_cells.extend(level.tiles[plane].find(|tile| tileset.is_animated(tile)));
    }

    let window = level.info.densest_window(&animated_cells, VIEW_SIZE);
    report.check_budget(CELLS_IN_VIEW, window.count, window.spot);

    // The engine keeps track of a cell's animation in the info plane. That replaces the cell's
    // info value, and leaves room for the animation of only one plane.
    for cell in animated_cells {
        if must_survive_loading(level, level.info.at(cell)) {
            let message = "an animated tile overwrites the link or mark here. Move the link or \
                mark, or use a tile that is not animated";
            report.add_at_cell(INFO_OVERWRITTEN, cell, message);
        }
        let is_animated_in = |plane: usize| {
            let tile = level.tiles[plane].at(cell);
            level.tilesets[plane].is_animated(tile)
        };
        if TILE_PLANES.into_iter().all(is_animated_in) {
            let message = "both layers have an animated tile here, so the background shows the \
                foreground's frames. In one layer, use a tile that is not animated";
            report.add_at_cell(BOTH_PLANES_ANIMATED, cell, message);
        }
    }
}

/// Whether the game reads an info value during play, and not only as the level loads.
fn must_survive_loading(level: &LevelView<'_>, value: u16) -> bool {
    let is_gate_or_flag = MapMark::Gate.matches(value) || MapMark::Flag.matches(value);
    if value == 0 || (level.is_world_map() && is_gate_or_flag) {
        return false;
    }
    level.episode.actor(value).is_none_or(|actor| actor.role == Role::Mark)
}

/// Checks the animation and the art of each tile in one plane. Returns the tiles that it loads.
fn check_plane(
    level: &LevelView<'_>,
    plane: usize,
    placed: &PlacedTiles,
    report: &mut Report,
) -> BTreeSet<usize> {
    let tileset = &level.tilesets[plane];
    let Some(sheet) = tileset.sheet else { return BTreeSet::new() };
    let original_tileset = Tileset::new(level.assets.original(), level.episode, plane);

    let mut loaded = BTreeSet::new();
    let mut missing_frames = BTreeMap::new();
    for (&tile, &(x, y)) in placed {
        let animation = tileset.animation(tile);
        if let Some(fault) = animation.fault {
            let rule = rule_broken_by(fault);
            let fault = describe_fault(fault, &animation.frames, level.episode);
            // The fault is reported in the file that was edited: the tiles, or else the level.
            if original_tileset.animation(tile) != animation {
                let message = format!(
                    "this tile {fault}. Level {} has the tile at ({x}, {y})",
                    level.slot.index
                );
                report.on(sheet).add(rule, Spot::Tile(tile.into()), None, message);
            } else {
                let message = format!("{} tile {tile} {fault}", PLANE_NAMES[plane]);
                report.on(level.slot).add_at_cell(rule, (x, y), message);
            }
        }

        if let Some(frame) = first_frame_without_art(level, tileset, sheet, &animation) {
            missing_frames.insert(tile, frame);
        }
        let frames = animation.frames.into_iter();
        loaded.extend(frames.filter(|&frame| level.assets.chunk(sheet, frame).is_some()));
    }

    report_missing_art(level, plane, &missing_frames, &mut report.on(level.slot));
    loaded
}

/// The first frame that the game shows although it has no art. Tile 0 needs none.
fn first_frame_without_art(
    level: &LevelView<'_>,
    tileset: &Tileset<'_>,
    sheet: Slot,
    animation: &Animation,
) -> Option<usize> {
    for &frame in &animation.frames {
        if frame != 0 && level.assets.chunk(sheet, frame).is_none() {
            return Some(frame);
        }
        if tileset.waits_for_switch(frame) {
            break;
        }
    }
    None
}

/// Reports every cell whose tile is a key of `missing_frames`, which gives its frame without art.
fn report_missing_art(
    level: &LevelView<'_>,
    plane: usize,
    missing_frames: &BTreeMap<u16, usize>,
    report: &mut SlotReport<'_>,
) {
    if missing_frames.is_empty() {
        return;
    }
    let plane_name = PLANE_NAMES[plane];
    for (cell, tile) in level.tiles[plane].cells() {
        let Some(&frame) = missing_frames.get(&tile) else { continue };
        let subject = if frame == usize::from(tile) {
            format!("{plane_name} tile {tile} has")
        } else {
            format!("{plane_name} tile {tile} turns into tile {}, which has", frame.cast_signed())
        };
        let message = format!(
            "{subject} no art, so the game draws random pixels. Paint that tile, or use another"
        );
        report.add_at_cell(MISSING_ART, cell, message);
    }
}

fn rule_broken_by(fault: AnimationFault) -> Rule {
    match fault {
        AnimationFault::TooLong | AnimationFault::Stops { .. } => BROKEN_CHAIN,
        AnimationFault::Stalls { .. } => STALL,
    }
}

/// Says what is wrong with an animation and how to mend it, in words that follow a tile's name.
fn describe_fault(fault: AnimationFault, frames: &[usize], episode: &Episode) -> String {
    match fault {
        AnimationFault::TooLong => {
            let or_stop = if episode.is_dreams { "" } else { " or reach a step of 0" };
            format!(
                "has an animation that does not return to its first tile{or_stop} within \
                 {MAX_FRAMES} frames, so the game quits. The animation starts with tiles {}. \
                 Correct the animation_step of its tiles",
                list_first_frames(frames)
            )
        }
        AnimationFault::Stops { tile } => format!(
            "has an animation that stops at tile {tile}, so the game quits. Give tile {tile} an \
             animation_step that leads back to the first tile"
        ),
        AnimationFault::Stalls { tile } => format!(
            "has an animation that ends at tile {tile} with no time, so the game hangs. Give tile \
             {tile} an animation_time above 0"
        ),
    }
}

/// Lists the first few frames, and stops at one that comes for the second time.
fn list_first_frames(frames: &[usize]) -> String {
    let mut listed = Vec::new();
    for (index, frame) in frames.iter().enumerate().take(MAX_LISTED_FRAMES) {
        listed.push(frame.to_string());
        if frames[..index].contains(frame) {
            break;
        }
    }
    listed.join(", ")
}
