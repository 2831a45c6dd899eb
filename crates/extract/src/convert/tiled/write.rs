//! Writes .tmx files.

use std::fmt::Write;

use idformats::PlaneStyle;
use idformats::asset::Level;
use quick_xml::escape::escape;

use super::tilesets::{FIRST_LINK, Tileset, Tilesets};
use super::{link, tileset_path};

pub(super) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub(super) fn int_properties<'a>(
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
