//! Stores the blank foreground tiles that a mod's levels use.
//!
//! A game leaves unused tiles out of its archive, and draws rubbish if a level uses such a sparse
//! tile. A tile sheet cannot show the difference, since a sparse tile and a blank one are both
//! transparent there. Other tools store such tiles, so an adopted fan mod may rely on them.

use std::collections::BTreeSet;

use idformats::asset::{Asset, Image, Pixel, TileProperties};

use super::Changes;

/// The number of a level's foreground plane.
const FOREGROUND: usize = 1;
/// The value in a plane that stands for no tile. The game never draws it.
const NO_TILE: u16 = 0;

/// Stores a blank tile for each sparse foreground tile that an edited level uses.
pub fn store(changes: &mut Changes<'_>) -> idformats::Result<()> {
    let legend = changes.project.game.legend();
    let Some(plane) = legend.get(FOREGROUND) else { return Ok(()) };
    let Some(entry) = &plane.sheet else { return Ok(()) };
    if !entry.is_masked() {
        return Ok(());
    }
    // A damaged sheet packs back as it is stored, and cannot gain tiles.
    let Ok(Asset::Tiles(mut sheet)) = changes.editor.read(entry) else { return Ok(()) };

    for number in tiles_in_use(changes) {
        if let Some(tile) = sheet.tiles.get_mut(number)
            && tile.is_none()
        {
            *tile = Some(Image::filled(sheet.size, sheet.size, Pixel::CLEAR));
        }
    }
    changes.editor.set_unchecked(entry, &Asset::Tiles(sheet))
}

/// The foreground tiles that edited levels place, and their animation frames.
fn tiles_in_use(changes: &Changes<'_>) -> BTreeSet<usize> {
    let properties = changes.editor.tile_properties();
    let mut in_use = BTreeSet::new();
    for edit in &changes.edits {
        let Some((_, Asset::Level(level))) = &edit.asset else { continue };
        let Some(plane) = level.plane(FOREGROUND) else { continue };
        for &tile in plane.iter().filter(|&&tile| tile != NO_TILE) {
            // An animation is a loop, so it is followed until a frame is known already.
            let mut frame = usize::from(tile);
            while in_use.insert(frame)
                && let Some(properties) = &properties
                && let Some(next) = next_frame(properties, frame)
            {
                frame = next;
            }
        }
    }
    in_use
}

/// The tile that a foreground tile turns into. A tile that is not animated turns into itself.
fn next_frame(properties: &TileProperties, tile: usize) -> Option<usize> {
    let step = properties.get(FOREGROUND, tile, "animation_step")?;
    tile.checked_add_signed(step as isize)
}
