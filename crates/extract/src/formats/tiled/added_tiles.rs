//! Exchanges the tiles of a tileset that show added assets, and leaves the rest of the file alone.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::xml::Element;
use super::{flats, tileset_path};

/// What the path of an added asset's image has in it.
const ADDED_FOLDER: &str = "/added/";
/// The tilesets whose tiles are whole walls or sprites.
const TILESETS_OF_IMAGES: [&str; 3] = ["walls", "objects", flats::TILESET];

/// One `<tile>` element of a tileset that is a collection of images.
struct Tile {
    /// The element's place in the file, with the white space in front of it.
    span: Range<usize>,
    /// The path of the tile's image.
    image: String,
}

/// Whether the tileset at `path` is one that can show added assets.
pub fn may_show_additions(path: &str) -> bool {
    TILESETS_OF_IMAGES.iter().any(|name| tileset_path(name) == path)
}

/// Whether the text of a tileset, or the path of an image, names an added asset.
pub fn shows_additions(text: &str) -> bool {
    text.contains(ADDED_FOLDER)
}

/// Gives `current` the tiles that `generated` has wherever one of the two shows an added asset.
/// Returns `None` if nothing has to change.
pub fn with_added_tiles(current: &str, generated: &str) -> Option<String> {
    let (old_tiles, new_tiles) = (tiles_in(current), tiles_in(generated));
    let end_of_tiles = current[..current.rfind("</tileset>")?].trim_end().len();

    let mut replacements: Vec<(Range<usize>, &str)> = Vec::new();
    for id in old_tiles.keys().chain(new_tiles.keys()).collect::<BTreeSet<_>>() {
        let (old, new) = (old_tiles.get(id), new_tiles.get(id));
        let old_image = old.map(|tile| tile.image.as_str());
        let new_image = new.map(|tile| tile.image.as_str());
        let is_added =
            old_image.is_some_and(shows_additions) || new_image.is_some_and(shows_additions);
        if !is_added || old_image == new_image {
            continue;
        }
        // A new tile goes in front of the next higher one, since Tiled offers them in that order.
        let following = old_tiles.range(id..).next();
        let insertion = following.map_or(end_of_tiles, |(_, tile)| tile.span.start);
        let span = old.map_or(insertion..insertion, |tile| tile.span.clone());
        replacements.push((span, new.map_or("", |tile| &generated[tile.span.clone()])));
    }
    if replacements.is_empty() {
        return None;
    }

    replacements.sort_by_key(|(span, _)| (span.start, span.end));
    let mut updated = current.to_owned();
    for (span, element) in replacements.into_iter().rev() {
        updated.replace_range(span, element);
    }
    let old_count = format!("tilecount=\"{}\"", old_tiles.len());
    let new_count = format!("tilecount=\"{}\"", tiles_in(&updated).len());
    Some(updated.replacen(&old_count, &new_count, 1))
}

/// The tiles that have an image, by their ids. An element that cannot be read is passed over.
fn tiles_in(source: &str) -> BTreeMap<usize, Tile> {
    const END_TAG: &str = "</tile>";

    let mut tiles = BTreeMap::new();
    let mut searched_len = 0;
    for (end_tag_start, _) in source.match_indices(END_TAG) {
        let search_start = searched_len;
        searched_len = end_tag_start + END_TAG.len();
        let Some(offset) = source[search_start..end_tag_start].rfind("<tile ") else { continue };
        let start = search_start + offset;
        if let Ok(element) = Element::parse(&source[start..searched_len], "tile")
            && let Ok(id) = element.required_number("id")
            && let Some(image) = element.child("image").and_then(|image| image.attribute("source"))
        {
            let span = source[..start].trim_end().len()..searched_len;
            tiles.insert(id, Tile { span, image: image.into() });
        }
    }
    tiles
}
