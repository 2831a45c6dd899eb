//! Reads tilesets (`.tsx`) as Tiled saves them.
//!
//! Only the properties of tiles reach the game. The other functions here tell what a tileset shows,
//! for the commands that share and rewrite a mod.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use idformats::asset::TileProperties;
use idformats::{Choice, Entry};

use super::tilesets::Tilesets;
use super::xml::{Element, Property};
use super::{FOLDER, animation, offsets};
use crate::formats::Notes;
use crate::paths;

/// Checks the tileset called `name`, and copies its tiles' properties into `properties`.
///
/// `properties` is `None` in a game whose tiles have none. Such a game takes nothing from the file,
/// so a damaged file is no error there.
pub fn read_tileset(
    source: &str,
    name: &str,
    tilesets: &Tilesets<'_>,
    properties: Option<&mut TileProperties>,
    notes: &mut Notes,
) -> Result<()> {
    let parsed = Element::parse(source, "tileset");
    if let Ok(tileset) = &parsed {
        offsets::check_tileset(tileset, name, notes);
    }
    let Some(properties) = properties else { return Ok(()) };
    apply_properties(&parsed?, name, tilesets, properties, notes)
}

/// Copies the properties of the tiles in a `<tileset>` element into `properties`.
///
/// A tileset whose `name` belongs to none of the game's planes is ignored.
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
    let known_names = properties.names(plane);
    let choices = &tilesets.planes()[plane].legend.choices;
    let before = properties.clone();
    let can_shrink =
        tilesets.planes()[plane].legend.sheet.as_ref().is_some_and(Entry::can_gain_tiles);

    for tile in tileset.children_named("tile") {
        let id: usize = tile.required_number("id")?;
        // Tiled keeps a tile's properties after its row has been cut off the sheet, or erased.
        if can_shrink && id >= tilesets.planes()[plane].tile_count() {
            if !has_only_zeros(tile) {
                notes.add_warning(|| {
                    format!("tile {id} is not painted on the sheet, so its properties are ignored")
                });
            }
            continue;
        }
        for property in tile.properties() {
            if !known_names.contains(&property.name) {
                notes.add_warning(|| {
                    let known = known_names.join(", ");
                    format!(
                        "tile {id}: the property {:.40} is ignored. The game knows only these: \
                         {known}",
                        property.name
                    )
                });
            } else if let Err(error) = set_property(properties, plane, id, &property, choices) {
                notes.add_error(|| error.to_string());
            }
        }
    }

    if let Some(id) = first_edited_animation(tileset, plane, &before, properties) {
        notes.warnings.push(format!(
            "tile {id}: the game ignores an animation that is made in Tiled's animation editor. \
             Set the properties of each frame's tile instead, such as animation_step and \
             animation_time. Then run extract upgrade to see the animation in Tiled"
        ));
    }
    Ok(())
}

/// Whether a `<tile>` element has the properties that a new tile starts with.
pub(super) fn has_only_zeros(tile: &Element) -> bool {
    tile.properties().into_iter().all(|property| property.value.trim() == "0")
}

/// Gives the tile with this `id` a property from the file.
fn set_property(
    properties: &mut TileProperties,
    plane: usize,
    id: usize,
    property: &Property<'_>,
    choices: &[Choice],
) -> Result<()> {
    let name = property.name;
    let text = property.value.trim();
    let Some(value) = parse_value(name, text, choices) else {
        bail!("{name} of tile {id} is {text:.20}; it must be a whole number");
    };
    Ok(properties.set(plane, id, name, value)?)
}

/// Reads a property's value: `true`, `false`, the name of one of its `choices`, or a number.
fn parse_value(property: &str, text: &str, choices: &[Choice]) -> Option<i64> {
    match text {
        "true" => return Some(1),
        "false" => return Some(0),
        _ => {}
    }
    match choices.iter().find(|choice| choice.property == property && choice.name == text) {
        Some(choice) => Some(choice.value.into()),
        None => text.parse().ok(),
    }
}

/// The id of the first tile whose animation was edited in Tiled, where the game does not see it.
///
/// An animation is not edited if it follows from the properties `before` or `after` the file was
/// applied.
fn first_edited_animation(
    tileset: &Element,
    plane: usize,
    before: &TileProperties,
    after: &TileProperties,
) -> Option<usize> {
    for tile in tileset.children_named("tile") {
        if let Some(id) = id_of(tile)
            && !animation::agrees_with_game(tile, id, before, plane)
            && !animation::agrees_with_game(tile, id, after, plane)
        {
            return Some(id);
        }
    }
    None
}

/// The id of a `<tile>` element, or `None` if it is missing or no number.
fn id_of(tile: &Element) -> Option<usize> {
    tile.required_number("id").ok()
}

/// Parses a tileset only to see what it shows. A damaged file shows nothing, so it counts as empty.
fn parse_or_empty(source: &str) -> Element {
    Element::parse(source, "tileset").unwrap_or_default()
}

/// The ids of the tiles in a collection of images.
///
/// A sheet gives none, since its `<tile>` elements only hold properties.
pub fn pictured_tiles(source: &str) -> BTreeSet<usize> {
    let tileset = parse_or_empty(source);
    let is_sheet = tileset.child("image").is_some();
    if is_sheet {
        return BTreeSet::new();
    }
    tileset.children_named("tile").filter_map(id_of).collect()
}

/// One frame of an animation in a tileset. A number that cannot be read is `None`.
#[derive(PartialEq, Eq)]
pub struct ShownFrame {
    animated_tile: Option<usize>,
    shown_tile: Option<usize>,
    millis: Option<usize>,
}

/// Every frame that Tiled would play in a tileset, for comparing two versions of the file.
pub fn animations_of(source: &str) -> Vec<ShownFrame> {
    let tileset = parse_or_empty(source);
    let mut frames = Vec::new();
    for tile in tileset.children_named("tile") {
        for frame in animation::frame_elements(tile) {
            frames.push(ShownFrame {
                animated_tile: id_of(tile),
                shown_tile: frame.required_number("tileid").ok(),
                millis: frame.required_number("duration").ok(),
            });
        }
    }
    frames
}

/// The paths of the images that a tileset shows. Images outside the mod are left out.
pub fn images_of_tileset(source: &str) -> BTreeSet<String> {
    let tileset = parse_or_empty(source);
    let sheets = tileset.children_named("image");
    let tile_images = tileset.children_named("tile").flat_map(|tile| tile.children_named("image"));
    sheets.chain(tile_images).filter_map(|image| path_in_mod(image.attribute("source")?)).collect()
}

/// Converts a path from a tileset's folder to a path in the mod, unless it leads out of the mod.
fn path_in_mod(relative_path: &str) -> Option<String> {
    let mut parts = vec![FOLDER];
    for part in relative_path.split('/') {
        match part {
            "." => {}
            ".." => {
                parts.pop()?;
            }
            _ => parts.push(part),
        }
    }
    let path = parts.join("/");
    paths::stays_inside(&path).then_some(path)
}
