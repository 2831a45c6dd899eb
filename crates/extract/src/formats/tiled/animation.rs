//! Makes Tiled play the animations of tiles.
//!
//! The game takes a tile's animation from the tile's properties. The `<animation>` element in a
//! tileset is derived from them, and only Tiled reads it.

use idformats::asset::TileProperties;

use super::xml::Element;
use crate::formats::animation::TICS_PER_SECOND;

/// How long each frame is shown in games whose tiles have no time of their own, in milliseconds.
const CYCLE_FRAME_MILLIS: i64 = 200;
/// The least time that a frame is shown. A tile with a time of 0 gets it too.
const MIN_FRAME_MILLIS: i64 = 1;
/// A chain of tiles that has not come back to its start after so many frames is not shown.
const MAX_FRAMES: usize = 32;

/// One step of a tile's animation.
#[derive(PartialEq)]
struct Frame {
    tile: usize,
    millis: i64,
}

/// The frames that the game shows in place of `tile`, if they run in a loop.
fn frames_in_game(properties: &TileProperties, plane: usize, tile: usize) -> Option<Vec<Frame>> {
    match properties.get(plane, tile, "animation") {
        Some(cycle_len @ 2..=4) => cycle_frames(properties, plane, tile, cycle_len as usize),
        _ => chain_frames(properties, plane, tile),
    }
}

/// The frames of a tile in Keen 1 to 3, where `cycle_len` tiles in a row are shown in turn.
fn cycle_frames(
    properties: &TileProperties,
    plane: usize,
    tile: usize,
    cycle_len: usize,
) -> Option<Vec<Frame>> {
    let has_same_cycle_len =
        |other: usize| properties.get(plane, other, "animation") == Some(cycle_len as i64);

    // Several cycles of one length may follow each other on the sheet.
    let alike_before = (0..tile).rev().take_while(|&other| has_same_cycle_len(other)).count();
    let place_in_cycle = alike_before % cycle_len;
    let cycle_start = tile - place_in_cycle;

    let mut frames = Vec::new();
    for step in 0..cycle_len {
        let shown = cycle_start + (place_in_cycle + step) % cycle_len;
        if !has_same_cycle_len(shown) {
            return None;
        }
        frames.push(Frame { tile: shown, millis: CYCLE_FRAME_MILLIS });
    }
    Some(frames)
}

/// The frames of a tile in games where each tile gives its time and the distance to the next.
fn chain_frames(properties: &TileProperties, plane: usize, first: usize) -> Option<Vec<Frame>> {
    let mut frames = Vec::new();
    let mut tile = first;
    while frames.len() < MAX_FRAMES {
        let step = properties.get(plane, tile, "animation_step")?;
        if step == 0 {
            return None;
        }
        let tics = properties.get(plane, tile, "animation_time")?;
        frames.push(Frame { tile, millis: (tics * 1000 / TICS_PER_SECOND).max(MIN_FRAME_MILLIS) });

        tile = tile.checked_add_signed(step as isize)?;
        if tile == first {
            // A tile with no time changes only when it is switched.
            let runs_by_itself = frames[0].millis > MIN_FRAME_MILLIS;
            return runs_by_itself.then_some(frames);
        }
    }
    None
}

/// Appends the `<animation>` element for a tile to `xml`, if the tile runs in a loop.
pub fn write(xml: &mut String, properties: &TileProperties, plane: usize, tile: usize) {
    let Some(frames) = frames_in_game(properties, plane, tile) else { return };
    *xml += "  <animation>\n";
    for Frame { tile, millis } in frames {
        *xml += &format!("   <frame tileid=\"{tile}\" duration=\"{millis}\"/>\n");
    }
    *xml += "  </animation>\n";
}

/// Whether the `<tile>` element for this `id` has no animation, or the one that `properties` give.
pub fn agrees_with_game(
    tile: &Element,
    id: usize,
    properties: &TileProperties,
    plane: usize,
) -> bool {
    let in_tiled: Vec<Frame> = frame_elements(tile).filter_map(read_frame).collect();
    in_tiled.is_empty() || Some(in_tiled) == frames_in_game(properties, plane, id)
}

/// The `<frame>` elements in a `<tile>` element.
pub fn frame_elements(tile: &Element) -> impl Iterator<Item = &Element> {
    tile.children_named("animation").flat_map(|animation| animation.children_named("frame"))
}

/// Reads a `<frame>` element. A damaged one gives `None`, and no error, since the game ignores it.
fn read_frame(frame: &Element) -> Option<Frame> {
    Some(Frame {
        tile: frame.required_number("tileid").ok()?,
        millis: frame.required_number("duration").ok()?,
    })
}
