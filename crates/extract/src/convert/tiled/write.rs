//! Writes .tmx and .tsx files.

use std::fmt::Write;

use anyhow::Result;
use idformats::asset::Level;
use idformats::{Entry, PlaneStyle};
use quick_xml::escape::escape;

use super::tilesets::{Art, FIRST_LINK, Plane, Tileset, Tilesets};
use super::{FOLDER, link, tileset_path};
use crate::convert::png::{self, Colors};
use crate::convert::sheet;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

fn int_properties<'a>(
    indent: &str,
    properties: impl IntoIterator<Item = (&'a str, i64)>,
) -> String {
    let mut xml = format!("{indent}<properties>\n");
    for (name, value) in properties {
        let _ =
            writeln!(xml, "{indent} <property name=\"{name}\" type=\"int\" value=\"{value}\"/>");
    }
    xml + indent + "</properties>\n"
}

pub fn export_level(level: &Level, tilesets: &Tilesets<'_>, path: &str) -> String {
    let (width, height, cell) = (level.width(), level.height(), tilesets.cell());
    let first_gid = |name: &str| {
        tilesets.sets().iter().find(|set| set.name == name).map_or(0, |set| set.first_gid)
    };
    let (mut layers, mut objects) = (String::new(), 0);
    for ((plane, values), id) in tilesets.planes().iter().zip(level.planes()).zip(1..) {
        let (Some(values), name) = (values, plane.legend.name) else { continue };
        if plane.legend.style == PlaneStyle::Actors {
            layers += &format!(" <objectgroup id=\"{id}\" name=\"{name}\" color=\"#ffaa00\">\n");
            for (i, &value) in values.iter().enumerate().filter(|(_, value)| **value != 0) {
                objects += 1;
                let gid =
                    plane.has_icon(value).then(|| first_gid(plane.tileset) + usize::from(value));
                layers +=
                    &object(objects, (i % width * cell, i / width * cell), cell, value, gid, level);
            }
            layers += " </objectgroup>\n";
            continue;
        }
        layers += &format!(
            " <layer id=\"{id}\" name=\"{name}\" width=\"{width}\" height=\"{height}\">\n  <data encoding=\"csv\">"
        );
        for (i, &value) in values.iter().enumerate() {
            let gid = if plane.is_empty(value) {
                0
            } else {
                first_gid(plane.tileset_of(value)) + usize::from(value)
            };
            let _ = write!(
                layers,
                "{}{}{gid}",
                if i > 0 { "," } else { "" },
                if i % width == 0 { "\n" } else { "" }
            );
        }
        layers += "\n</data>\n </layer>\n";
    }
    let reference = |set: &Tileset| {
        format!(
            " <tileset firstgid=\"{}\" source=\"{}\"/>\n",
            set.first_gid,
            link(path, &tileset_path(set.name))
        )
    };
    format!(
        "{DECLARATION}<map version=\"1.8\" orientation=\"orthogonal\" renderorder=\"right-down\" width=\"{width}\" \
         height=\"{height}\" tilewidth=\"{cell}\" tileheight=\"{cell}\" infinite=\"0\" backgroundcolor=\"#000000\" \
         nextlayerid=\"4\" nextobjectid=\"{}\">\n <properties>\n  <property name=\"name\" value=\"{}\"/>\n \
         </properties>\n{}{layers}</map>\n",
        objects + 1,
        escape(level.name()),
        tilesets.sets().iter().map(reference).collect::<String>(),
    )
}

/// An actor with its icon, a link with its target, or else a bare value.
fn object(
    id: usize,
    (x, y): (usize, usize),
    cell: usize,
    value: u16,
    gid: Option<usize>,
    level: &Level,
) -> String {
    let size = format!("width=\"{cell}\" height=\"{cell}\"");
    if let Some(gid) = gid {
        // Tiled places a tile object by its bottom edge.
        return format!(
            "  <object id=\"{id}\" gid=\"{gid}\" x=\"{x}\" y=\"{}\" {size}/>\n",
            y + cell
        );
    }
    let [target_x, target_y] = value.to_be_bytes();
    let is_link = value >= FIRST_LINK
        && usize::from(target_x) < level.width()
        && usize::from(target_y) < level.height();
    let (name, properties) = match is_link {
        true => (
            "link",
            int_properties("   ", [("target_x", target_x.into()), ("target_y", target_y.into())]),
        ),
        false => ("value", int_properties("   ", [("value", value.into())])),
    };
    format!(
        "  <object id=\"{id}\" name=\"{name}\" x=\"{x}\" y=\"{y}\" {size}>\n{properties}  </object>\n"
    )
}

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
