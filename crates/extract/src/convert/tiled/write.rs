//! Writes .tmx files.

use idformats::PlaneStyle;
use idformats::asset::Level;
use quick_xml::escape::escape;

use super::objects::ObjectLayer;
use super::tilesets::{Plane, Tileset, Tilesets};
use super::{link, tileset_path};

pub(super) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub fn export_level(level: &Level, slot: usize, tilesets: &Tilesets<'_>, path: &str) -> String {
    let (width, height, cell) = (level.width(), level.height(), tilesets.cell());
    let (mut layers, mut objects) = (String::new(), 0);
    for ((plane, values), id) in tilesets.planes_in(slot).zip(level.planes()).zip(1..) {
        let (Some(values), name) = (values, plane.legend.name) else { continue };
        if plane.legend.style == PlaneStyle::Actors {
            let layer = ObjectLayer { level, plane, tilesets, values };
            let (xml, count) = layer.export(id);
            (layers, objects) = (layers + &xml, count);
            continue;
        }
        layers += &format!(
            " <layer id=\"{id}\" name=\"{name}\" width=\"{width}\" height=\"{height}\">\n  <data encoding=\"csv\">"
        );
        write_cells(&mut layers, values, width, plane, tilesets);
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
         nextlayerid=\"5\" nextobjectid=\"{}\">\n <properties>\n  <property name=\"name\" value=\"{}\"/>\n \
         </properties>\n{}{layers}</map>\n",
        objects + 1,
        escape(level.name()),
        tilesets.sets().iter().map(reference).collect::<String>(),
    )
}

fn write_cells(
    csv: &mut String,
    values: &[u16],
    width: usize,
    plane: &Plane,
    tilesets: &Tilesets<'_>,
) {
    let gid = |value: u16| match plane.is_empty(value) {
        true => 0,
        false => tilesets.first_gid(plane.tileset_of(value)) + usize::from(value),
    };
    let mut digits = itoa::Buffer::new();
    for row in values.chunks(width.max(1)) {
        csv.push('\n');
        for run in row.chunk_by(u16::eq) {
            let text = digits.format(gid(run[0]));
            for _ in run {
                csv.push_str(text);
                csv.push(',');
            }
        }
    }
    if csv.ends_with(',') {
        csv.pop();
    }
}
