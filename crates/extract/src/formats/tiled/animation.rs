//! Shows a tile's animation in Tiled. The game's own is in its properties.

use idformats::asset::TileProperties;

use super::xml::Element;

/// The engine's clock ticks this often in a second.
const TICKS: i64 = 70;
/// Milliseconds, for games whose tiles have no time of their own.
const CYCLE_TIME: i64 = 200;
const MAX_FRAMES: usize = 32;

/// Each frame's tile and milliseconds, if the tile runs in a loop.
fn frames(properties: &TileProperties, plane: usize, first: usize) -> Option<Vec<(usize, i64)>> {
    if let Some(count @ 2..=4) =
        properties.get(plane, first, "animation").map(|count| count as usize)
    {
        // Groups of that many tiles follow each other.
        let is_alike =
            |&tile: &usize| properties.get(plane, tile, "animation") == Some(count as i64);
        let place = (0..first).rev().take_while(is_alike).count() % count;
        let frames = (0..count).map(|i| first - place + (place + i) % count);
        return frames.map(|tile| is_alike(&tile).then_some((tile, CYCLE_TIME))).collect();
    }
    let mut frames = Vec::new();
    let mut tile = first;
    while frames.len() < MAX_FRAMES {
        let step = properties.get(plane, tile, "animation_step").filter(|&step| step != 0)?;
        let time = properties.get(plane, tile, "animation_time")?;
        frames.push((tile, (time * 1000 / TICKS).max(1)));
        tile = tile.checked_add_signed(step as isize)?;
        if tile == first {
            // With no time, a tile changes only when it is switched.
            return Some(frames).filter(|frames| frames[0].1 > 1);
        }
    }
    None
}

pub fn write(properties: &TileProperties, plane: usize, tile: usize) -> String {
    let frame =
        |(id, time): (usize, i64)| format!("   <frame tileid=\"{id}\" duration=\"{time}\"/>\n");
    let all = frames(properties, plane, tile)
        .map(|frames| frames.into_iter().map(frame).collect::<String>());
    all.map(|all| format!("  <animation>\n{all}  </animation>\n")).unwrap_or_default()
}

/// Whether a tile's animation in Tiled, if it has one, is the one that `properties` give.
pub fn agrees(tile: &Element, id: usize, properties: &TileProperties, plane: usize) -> bool {
    let frame =
        |frame: &Element| Some((frame.number("tileid").ok()??, frame.number("duration").ok()??));
    let shown: Vec<_> =
        tile.all("animation").flat_map(|list| list.all("frame")).filter_map(frame).collect();
    shown.is_empty() || Some(shown) == frames(properties, plane, id)
}
