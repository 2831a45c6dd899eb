//! Gives the tileset of a sheet the tiles that the sheet has gained, and leaves the rest of the
//! file alone.
//!
//! Tiled cuts as many tiles as the image has. But it offers the game's properties only for those
//! that have a `<tile>` element.

use std::ops::Range;

use super::read_tileset::has_only_zeros;
use super::xml::Element;

const START_TAG: &str = "<tile id=\"";
const END_TAG: &str = "</tile>";

/// The id after the last one that has an element in the text of a sheet's tileset.
pub fn listed_tile_count(source: &str) -> Option<usize> {
    let (_, id, _) = last_tile(source)?;
    Some(id + 1)
}

/// Gives `current` as many tiles as `generated` has. A tile whose properties the modder has set is
/// never taken out. Returns `None` if nothing has to change.
pub fn with_tiles_of_sheet(current: &str, generated: &str) -> Option<String> {
    let wanted_count = listed_tile_count(generated)?;
    let mut updated = current.to_owned();
    while let Some((span, id, element)) = last_tile(&updated)
        && id >= wanted_count
        && has_only_zeros(&element)
    {
        updated.replace_range(span, "");
    }

    let (last_span, last_id, _) = last_tile(&updated)?;
    if let Some(start) = generated.find(&format!("{START_TAG}{}\"", last_id + 1)) {
        let (generated_last_span, ..) = last_tile(generated)?;
        let gained = &generated[generated[..start].trim_end().len()..generated_last_span.end];
        updated.insert_str(last_span.end, gained);
    }
    if updated == current {
        return None;
    }

    for (element, attribute) in [("<tileset ", "tilecount"), ("<image ", "height")] {
        let new_value = &generated[attribute_span(generated, element, attribute)?];
        updated.replace_range(attribute_span(&updated, element, attribute)?, new_value);
    }
    Some(updated)
}

/// The last `<tile>` element: its place with the white space in front of it, its id and its content.
fn last_tile(source: &str) -> Option<(Range<usize>, usize, Element)> {
    let start = source.rfind(START_TAG)?;
    let end = start + source[start..].find(END_TAG)? + END_TAG.len();
    let element = Element::parse(&source[start..end], "tile").ok()?;
    let id = element.required_number("id").ok()?;
    Some((source[..start].trim_end().len()..end, id, element))
}

/// The place of an attribute's value in the first element whose tag starts with `tag_start`.
fn attribute_span(source: &str, tag_start: &str, attribute: &str) -> Option<Range<usize>> {
    let tag = source.find(tag_start)?;
    let tag_len = source[tag..].find('>')?;
    let name = format!(" {attribute}=\"");
    let start = tag + source[tag..tag + tag_len].find(&name)? + name.len();
    Some(start..start + source[start..].find('"')?)
}
