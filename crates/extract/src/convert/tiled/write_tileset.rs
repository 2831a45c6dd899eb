//! Writes .tsx files and their icons.

use anyhow::Result;
use idformats::Entry;
use quick_xml::escape::escape;

use super::tilesets::{Art, Plane, Tileset, Tilesets};
use super::write::{DECLARATION, int_properties};
use super::{FOLDER, link, tileset_path};
use crate::convert::png::{self, Colors};
use crate::convert::sheet;

/// The .tsx files and their icons, by path. `image_path` says where an entry's PNG is.
pub fn export_tilesets(
    tilesets: &Tilesets<'_>,
    mut image_path: impl FnMut(&Entry) -> Result<String>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let (mut files, cell) = (Vec::new(), tilesets.cell());
    let Some(palette) = tilesets.palette() else { return Ok(files) };
    for set in tilesets.sets() {
        let (name, path) = (set.name, tileset_path(set.name));
        let plane = set.plane.map(|i| &tilesets.planes()[i]);
        let image = |target: &str, (width, height): (usize, usize)| {
            format!(
                "<image source=\"{}\" width=\"{width}\" height=\"{height}\"/>",
                escape(link(&path, target))
            )
        };
        let (mut body, mut count, mut columns) = (String::new(), 0, 0);
        if let Some(Plane { legend, tiles: Some(tiles), .. }) = plane
            && let Some(sheet) = &legend.sheet
        {
            body = format!(
                " {}\n{}",
                image(&image_path(sheet)?, sheet::tiles_size(tiles)),
                tile_properties(tilesets, set)
            );
            (count, columns) = (tiles.tiles.len(), tiles.columns);
        }
        for &value in set.ids.iter().flatten() {
            let target = match tilesets.art(plane, value) {
                Art::Picture(entry) => image_path(entry)?,
                Art::Icon(icon) => {
                    let colors = Colors::new(palette.clone(), true, Some(&icon));
                    let target = format!("{FOLDER}/icons/{name}_{value}.png");
                    files.push((target.clone(), png::export(&icon, &colors)?));
                    target
                }
                Art::Nothing | Art::Tile(_) => continue,
            };
            let symbol = plane.and_then(|plane| plane.symbol(value));
            let label =
                symbol.map(|symbol| [&[symbol.name], &symbol.traits[..]].concat().join(", "));
            let label = label.map(|label| format!(" type=\"{label}\"")).unwrap_or_default();
            body += &format!(
                " <tile id=\"{value}\"{label}>\n  {}\n </tile>\n",
                image(&target, (cell, cell))
            );
            count += 1;
        }
        let xml = format!(
            "{DECLARATION}<tileset version=\"1.8\" name=\"{name}\" tilewidth=\"{cell}\" tileheight=\"{cell}\" \
             tilecount=\"{count}\" columns=\"{columns}\">\n{body}</tileset>\n"
        );
        files.push((path, xml.into_bytes()));
    }
    Ok(files)
}

/// Every tile lists every property, zeros included, so that Tiled offers them all for editing.
fn tile_properties(tilesets: &Tilesets<'_>, set: &Tileset) -> String {
    let (Some(properties), Some(plane)) = (tilesets.content.tile_properties(), set.plane) else {
        return String::new();
    };
    let tile = |tile: usize| {
        let values = properties
            .names(plane)
            .iter()
            .filter_map(|&name| Some((name, properties.get(plane, tile, name)?)));
        format!(" <tile id=\"{tile}\">\n{} </tile>\n", int_properties("  ", values))
    };
    (0..tilesets.planes()[plane].count()).map(tile).collect()
}
