//! Reads .tsx files as Tiled saves them.

use std::collections::BTreeSet;

use anyhow::Result;
use idformats::asset::TileProperties;

use super::tilesets::Tilesets;
use super::xml::Element;
use super::{FOLDER, animation, offsets};
use crate::formats::Notes;
use crate::paths;

/// Applies the tile properties in the tileset called `name`, if the game has any.
pub fn read_tileset(
    source: &str,
    name: &str,
    tilesets: &Tilesets<'_>,
    properties: Option<&mut TileProperties>,
    notes: &mut Notes,
) -> Result<()> {
    let tileset = Element::parse(source, "tileset");
    if let Ok(tileset) = &tileset {
        offsets::check_tileset(tileset, name, notes);
    }
    properties
        .map_or(Ok(()), |properties| apply_properties(&tileset?, name, tilesets, properties, notes))
}

/// The ids of the tiles in a collection of images. A sheet lists only tiles with properties.
pub fn pictured_tiles(source: &str) -> BTreeSet<usize> {
    let tileset = Element::parse(source, "tileset").unwrap_or_default();
    let is_sheet = tileset.all("image").next().is_some();
    let tiles = tileset.all("tile").filter(|_| !is_sheet);
    tiles.filter_map(|tile| tile.required("id").ok()).collect()
}

/// Each frame that Tiled would show: the animated tile, the frame's tile and its duration.
pub fn animations_of(source: &str) -> Vec<[Option<usize>; 3]> {
    let tileset = Element::parse(source, "tileset").unwrap_or_default();
    let mut frames = Vec::new();
    for tile in tileset.all("tile") {
        for frame in tile.all("animation").flat_map(|animation| animation.all("frame")) {
            frames.push([
                tile.required("id").ok(),
                frame.required("tileid").ok(),
                frame.required("duration").ok(),
            ]);
        }
    }
    frames
}

/// The paths in the mod of the images that a tileset shows. One that cannot be read shows none.
pub fn images_of_tileset(source: &str) -> BTreeSet<String> {
    let tileset = Element::parse(source, "tileset").unwrap_or_default();
    let of_tiles = tileset.all("tile").flat_map(|tile| tile.all("image"));
    let links = tileset.all("image").chain(of_tiles).filter_map(|image| image.get("source"));
    links.filter_map(follow_link).collect()
}

/// The path in the mod that a tileset's link leads to, unless it leads outside.
fn follow_link(link: &str) -> Option<String> {
    let mut parts = vec![FOLDER];
    for part in link.split('/') {
        match part {
            "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/")).filter(|path| paths::stays_inside(path))
}

pub(super) fn apply_properties(
    tileset: &Element,
    name: &str,
    tilesets: &Tilesets<'_>,
    properties: &mut TileProperties,
    notes: &mut Notes,
) -> Result<()> {
    let Some(plane) = tilesets.planes().iter().position(|plane| plane.tileset == name) else {
        return Ok(());
    };
    let names = properties.names(plane);
    let before = properties.clone();
    let choices = &tilesets.planes()[plane].legend.choices;
    for tile in tileset.all("tile") {
        let id: usize = tile.required("id")?;
        for (property, text) in tile.properties() {
            if !names.contains(&property) {
                notes.add_warning(|| {
                    let known = names.join(", ");
                    format!("tile {id}: {property:.40} is ignored; the game knows {known}")
                });
                continue;
            }
            let value = match text.trim() {
                "true" => Ok(1),
                "false" => Ok(0),
                text if let Some(choice) =
                    choices.iter().find(|c| c.property == property && c.name == text) =>
                {
                    Ok(choice.value.into())
                }
                text => text.parse().map_err(|_| {
                    format!("{property} of tile {id} is {text:.20}; it must be a whole number")
                }),
            };
            let set = value.and_then(|value| {
                properties.set(plane, id, property, value).map_err(|error| error.to_string())
            });
            if let Err(fault) = set {
                notes.add_error(|| fault);
            }
        }
    }
    let is_own = |tile: &Element, id| {
        [&before, properties].iter().any(|p| animation::agrees(tile, id, p, plane))
    };
    let mut ids = tileset
        .all("tile")
        .filter_map(|tile| tile.required("id").ok().filter(|&id| !is_own(tile, id)));
    if let Some(id) = ids.next() {
        notes.warnings.push(format!(
            "tile {id}: the game does not see its animation in Tiled. Set animation_step and \
             animation_time on each frame, and run extract upgrade to show that"
        ));
    }
    Ok(())
}
