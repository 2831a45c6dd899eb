//! A sheet shows a blank tile and a sparse one alike, and the game draws rubbish for the second.

use std::collections::BTreeSet;

use idformats::asset::{Asset, Image, Pixel};

use super::Changes;

const FOREGROUND: usize = 1;

/// Stores each sparse foreground tile that an edited level uses, as other tools do.
pub fn store(changes: &mut Changes<'_>) -> idformats::Result<()> {
    let legend = changes.project.game.legend();
    let entry = legend.get(FOREGROUND).and_then(|plane| plane.sheet.as_ref());
    let sheet = entry.filter(|entry| entry.is_masked()).map(|own| (own, changes.editor.read(own)));
    let Some((entry, Ok(Asset::Tiles(mut sheet)))) = sheet else { return Ok(()) };
    for number in used(changes) {
        if let Some(tile) = sheet.tiles.get_mut(number) {
            tile.get_or_insert_with(|| Image::filled(sheet.size, sheet.size, Pixel::CLEAR));
        }
    }
    changes.editor.set_unchecked(entry, &Asset::Tiles(sheet))
}

/// With the frames that they turn into.
fn used(changes: &Changes<'_>) -> BTreeSet<usize> {
    let planes = changes.edits.iter().filter_map(|edit| match &edit.asset {
        Some((_, Asset::Level(level))) => level.plane(FOREGROUND),
        _ => None,
    });
    let properties = changes.editor.tile_properties();
    let next = |&tile: &usize| {
        let step = properties.as_ref()?.get(FOREGROUND, tile, "animation_step")?;
        tile.checked_add_signed(step as isize)
    };
    let mut used = BTreeSet::new();
    // Tile 0 is never drawn.
    for &tile in planes.flatten().filter(|&&tile| tile != 0) {
        std::iter::successors(Some(tile.into()), next).all(|frame| used.insert(frame));
    }
    used
}
